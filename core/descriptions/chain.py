"""The body as a chain: where each joint is along it, which way it bends, and each link's size.

A gait is a curve along the body, and each joint bends by as much as that curve turns within the
joint's span: the stretch that is nearer to it than to any other joint of its plane.
"""

from collections.abc import Sequence
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from .parts import Axis, Layout, Link

MAX_UNBENT_SHARE = 0.5
"""The share of the body that may lie between two joints of a plane, if it is to form a wave."""


class Chain:
    """The geometry of a straight body, from the head, in SI units. Its arrays are read-only.

    There is one link more than there are joints. Two joints in one place have a link of no length
    between them.
    """

    def __init__(self, axes: Sequence[Axis], links: Sequence[Link]) -> None:
        self.axes, self.links, self.joints = tuple(axes), tuple(links), len(axes)
        self.is_yaw = _frozen([axis == "yaw" for axis in axes])
        self.lengths = _frozen([link.length for link in links])
        self.radii = _frozen([link.radius for link in links])
        self.masses = _frozen([link.mass for link in links])
        self.stations = _frozen(np.cumsum([0.0, *self.lengths]))
        """(joints + 2,) the distance from the head's tip to itself, each joint and the tail's."""
        self.length, self.mass = _tidy(self.stations[-1]), _tidy(self.masses.sum())
        self.centre_weights = _frozen(np.convolve(self.lengths, (0.5, 0.5)) / self.length)
        """(joints + 2,) the weights on those points that give the centre of the backbone."""
        places, spans = self.stations[1:-1].copy(), np.zeros(self.joints)
        planes = [plane for plane in (self.is_yaw, ~self.is_yaw) if plane.any()]
        for plane in planes:
            places[plane], spans[plane] = _spans(places[plane], self.length / len(links) * 2)
        self.spans = _frozen(spans)
        """Each joint's span."""
        self.spacing = _tidy(spans.mean() / len(planes))
        """l, the mean length of body for each joint. With equal links, it is their length."""
        middle = (self.stations[1] + self.stations[-2]) / 2
        self.offsets = _frozen(((places - middle) / self.spacing).round(9))
        """c, the middle of each joint's span, in spacings from the body's middle to the tail."""
        self.weights = _frozen((spans / spans.mean()).round(9))
        """w, each joint's span over the mean. A joint with more body to bend must bend further."""
        self.greatest_weight = float(self.weights.max())

    def unbent_share(self, axis: Axis) -> float:
        """The longest stretch with no joint of one axis, as a share of the body's length."""
        own = self.stations[1:-1][self.is_yaw == (axis == "yaw")]
        return float(np.diff([0.0, *own, self.length]).max() / self.length)

    def why_no_wave(self, axis: Axis) -> str | None:
        """Why the joints of one axis cannot carry a wave along the body, or None if they can."""
        count, needed = self.axes.count(axis), min(3, self.joints // 2)
        if count < needed:
            return f"has {count or 'no'} {axis} joint{'s' * (count != 1)}, and needs {needed}"
        if needed == 3 and (share := self.unbent_share(axis)) > MAX_UNBENT_SHARE + 1e-6:
            return f"has no {axis} joint along {share:.0%} of its body"
        return None


def axes_of(layout: Layout, joints: int) -> tuple[Axis, ...]:
    """Each joint's axis."""
    if isinstance(layout, tuple):
        return layout
    return tuple("yaw" if layout == "planar" or n % 2 else "pitch" for n in range(joints))


def layout_name(layout: Layout) -> Literal["alternating", "planar", "two_axis", "irregular"]:
    """The name of a layout, which may be a list of axes."""
    if isinstance(layout, str):
        return layout
    if axes_of("planar", len(layout)) == layout:
        return "planar"
    return "alternating" if axes_of("alternating", len(layout)) == layout else "irregular"


def as_chain(body: Chain | int) -> Chain:
    """The chain itself, or for a count of joints, an alternating one with equal links."""
    return body if isinstance(body, Chain) else _alternating(body)


@cache
def _alternating(joints: int) -> Chain:
    link = Link.model_construct(length=1.0, radius=0.5, mass=1.0)
    return Chain(axes_of("alternating", joints), [link] * (joints + 1))


def _spans(places: Array, lone_span: float) -> tuple[Array, Array]:
    """The middle and the length of each span, for the joints of one plane at `places`."""
    if places[-1] == places[0]:
        return places, np.full(len(places), lone_span / len(places))
    halves = np.diff(places) / 2
    edges = np.array([places[0] - halves[0], *(places[:-1] + halves), places[-1] + halves[-1]])
    return (edges[1:] + edges[:-1]) / 2, np.diff(edges)


def _tidy(value: float) -> float:
    """Without the rounding errors of a long sum."""
    return float(f"{value:.12g}")


def _frozen(values: ArrayLike) -> np.ndarray:
    array = np.array(values)
    array.flags.writeable = False
    return array

"""The posed shapes to which a world is lowered.

The simulator, the robot's map, the emulator's pictures and the page all read these, and none of
them knows what kinds of solid a world may have.
"""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..quantities.kinds import Point

Vector = tuple[float, float, float]
Role = Literal["ground", "rubble", "obstacle", "pole"]
"""Ground and rubble are crawled over, a pole is climbed, and an obstacle should not be touched."""

_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)], float)
_CIRCLE = np.array([(math.cos(a), math.sin(a)) for a in np.linspace(0, math.tau, 25)[1:]])


class Shape(NamedTuple):
    """A box, or a cylinder about its own z axis. Lengths are in m."""

    form: Literal["box", "cylinder"]
    centre: Vector
    half_sizes: Vector
    """Along its own x, y and z. A cylinder's first two are its radius."""
    x_axis: Vector = (1.0, 0.0, 0.0)
    z_axis: Vector = (0.0, 0.0, 1.0)
    """Its own axes, as unit vectors. An obstacle must be upright."""
    role: Role = "obstacle"
    name: str = ""
    """How a message names the solid that it is part of, as in "the pole 'mast'"."""
    is_hidden: bool = False
    """Whether it is left off the robot's map."""
    friction: float | None = None
    """Its own coefficient of friction, in place of the world's."""
    travel: Point = (0.0, 0.0)
    speed: float = 0.0
    """One that moves goes by `travel` and back again at this speed in m/s, for ever."""

    @property
    def axes(self) -> Array:
        """Its own x, y and z, as the rows of a matrix."""
        return np.array([self.x_axis, np.cross(self.z_axis, self.x_axis), self.z_axis])

    @property
    def turn(self) -> complex:
        """The direction of an upright shape's own x, as a unit complex number."""
        return complex(*self.x_axis[:2])

    @property
    def top(self) -> float:
        """The height of the middle of its upper face."""
        return self.centre[2] + self.half_sizes[2] * self.z_axis[2]

    def place_at(self, time: ArrayLike) -> Any:
        """Its centre as x + iy, at a time or at each of several, in s from the start."""
        span = complex(*self.travel)
        legs = np.asarray(time) * (self.speed / abs(span) if span else 0.0)
        return complex(*self.centre[:2]) + span * (1 - np.abs(legs % 2 - 1))

    def rims(self, time: float = 0.0) -> Array:
        """(2, k, 3) the corners of its lower and its upper face, anticlockwise, at a time in s."""
        rim, place = _SQUARE if self.form == "box" else _CIRCLE, complex(self.place_at(time))
        own = np.array([np.column_stack([rim, np.full(len(rim), z)]) for z in (-1, 1)])
        return own * self.half_sizes @ self.axes + (place.real, place.imag, self.centre[2])

    def gap(self, point: Point) -> float:
        """The distance from a point to an upright shape, as seen from above: negative inside."""
        offset = (complex(*point) - complex(*self.centre[:2])) / self.turn
        if self.form == "cylinder":
            return abs(offset) - self.half_sizes[0]
        dx, dy = abs(offset.real) - self.half_sizes[0], abs(offset.imag) - self.half_sizes[1]
        return math.hypot(max(dx, 0), max(dy, 0)) + min(max(dx, dy), 0)


def upright_box(
    at: Point, size: Sequence[float], angle: float, heights: tuple[float, float], **more: Any
) -> Shape:
    """A box of a full width and depth, turned by an angle in rad, between two heights."""
    (low, high), x_axis = heights, (math.cos(angle), math.sin(angle), 0.0)
    half_sizes = size[0] / 2, size[1] / 2, (high - low) / 2
    return Shape("box", (*at, (low + high) / 2), half_sizes, x_axis, **more)


def upright_cylinder(at: Point, radius: float, heights: tuple[float, float], **more: Any) -> Shape:
    """A cylinder between two heights."""
    low, high = heights
    return Shape("cylinder", (*at, (low + high) / 2), (radius, radius, (high - low) / 2), **more)

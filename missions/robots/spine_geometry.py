"""Measures a spine as it would lie if straight: its axes and signs, and each link's size.

A joint's origin may be anywhere along its axis, and a file may be drawn in any pose. So a link's
length and direction are those of the common normal of the axes at its ends.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.parts import Axis
from ..parsing.problems import Problems
from .mechanism import moved, no_snake, rotation_about, transform, unit
from .spine import Spine

_AXIS_TOLERANCE = math.radians(20)
"""How far an axis may be from where a snake has it, in rad. A chosen tolerance."""
_STRAIGHT = math.radians(10)
"""A smaller bend at a joint is taken to come from parts that are slightly off centre."""
_ONE_PLACE = 0.03
"""A pitch and a yaw joint are in one place if they are within this share of a long link."""
_SQUARE = 1.25
"""A section is square if its corners are this much further out than its sides, of up to √2."""


@dataclass
class SpineGeometry:
    """A straight body, from the head, in SI units."""

    axes: list[Axis]
    signs: list[int]
    straight_angles: list[float]
    """The file's angle of each joint at which the body is straight."""
    lengths: list[float]
    radii: list[float | None]
    """None for a link with no shape."""
    is_square: bool


def measure_spine(spine: Spine, problems: Problems) -> SpineGeometry:
    """Raises MissionError if a joint neither pitches nor yaws."""
    hinges = spine.hinges
    # Each axis becomes the one about which a positive angle turns the tail's side.
    pairs = zip(hinges, spine.parts, strict=False)
    axes = np.array([hinge.axis if hinge.parent is part else -hinge.axis for hinge, part in pairs])
    places = np.array([hinge.position for hinge in hinges])
    normals = _common_normals(spine, places, axes)
    poses, bends = _straighten(places, axes, normals)
    places = np.array([moved(pose, place) for pose, place in zip(poses, places, strict=False)])
    axes = np.array([pose[:3, :3] @ axis for pose, axis in zip(poses, axes, strict=False)])
    along = _long_axis(
        places, [pose[:3, :3] @ n for pose, n in zip(poses[1:], normals, strict=False)]
    )
    if max(map(abs, bends)):
        worst = int(np.abs(bends).argmax())
        problems.warn(
            hinges[worst].place,
            f"the body is drawn bent, by {abs(math.degrees(bends[worst])):.0f} deg here. "
            "Angles are counted from straight, so give a real robot offsets in its rig file",
        )
    left, up = _cross_axes(spine, along, axes, problems)
    is_yaw = np.abs(axes @ up) > np.abs(axes @ left)
    matches = np.where(is_yaw, axes @ up, axes @ left)
    for hinge, match in zip(hinges, matches, strict=True):
        if abs(match) < math.cos(_AXIS_TOLERANCE):
            why = f"each joint must pitch or yaw, and the axis of '{hinge.name}' is between the two"
            raise no_snake(hinge.place, why)
    frame = np.array([along, left, up]).T
    clouds = [
        [moved(pose, shape) @ frame for shape in part.shapes]
        for pose, part in zip(poses, spine.parts, strict=True)
    ]
    if any(bends):  # Then nothing says how the end links lie.
        clouds[0] = clouds[-1] = []
    stations = places @ along
    inner = np.abs(np.diff(stations))
    inner[(inner < _ONE_PLACE * np.median(inner[inner >= inner.mean()])) & np.diff(is_yaw)] = 0.0
    for n in np.flatnonzero((inner < 1e-6) & ~np.diff(is_yaw)):
        raise no_snake(
            hinges[n + 1].place, f"'{hinges[n + 1].name}' has the same axis as the joint before it"
        )
    sections = [_section(cloud) for cloud in clouds]
    squares = [section[1] for section in sections if section]
    return SpineGeometry(
        axes=["yaw" if each else "pitch" for each in is_yaw],
        signs=[1 if match > 0 else -1 for match in matches],
        straight_angles=bends,
        lengths=[
            _end_length(clouds, stations, inner, -1),
            *inner.tolist(),
            _end_length(clouds, stations, inner, 1),
        ],
        radii=[section and section[0] for section in sections],
        is_square=2 * sum(squares) > len(squares),
    )


def _common_normals(spine: Spine, places: Array, axes: Array) -> list[Array]:
    """The direction of each link between two joints, toward the tail."""
    gaps, normals = np.diff(places, axis=0), []
    reach = float(np.linalg.norm(gaps, axis=1).mean())
    if reach < 1e-6:
        raise no_snake(spine.hinges[1].place, "all its joints are in one place")
    for n, (gap, (before, after)) in enumerate(zip(gaps, pairwise(axes), strict=True)):
        across = np.cross(before, after)
        is_parallel = np.linalg.norm(across) < 0.5
        normal = unit(gap - (gap @ before) * before if is_parallel else across)
        # Where two axes cross, only the joints further off show which way the body runs.
        is_crossing = abs(gap @ normal) < 0.1 * reach
        hint = places[min(n + 2, len(gaps))] - places[max(n - 1, 0)] if is_crossing else gap
        normals.append(normal if hint @ normal >= 0 else -normal)
    for n, hinge in enumerate(spine.hinges):
        chord = places[min(n + 2, len(gaps))] - places[max(n - 2, 0)]
        if abs(unit(chord) @ axes[n]) > 0.8:
            why = f"the joint '{hinge.name}' twists the body, and a snake's only bend it"
            raise no_snake(hinge.place, why)
    return normals


def _straighten(
    places: Array, axes: Array, normals: list[Array]
) -> tuple[list[Array], list[float]]:
    """The transform that puts each part in line, and the angle of each joint that does so.

    The two end joints have a normal on only one side, so they stay as they are drawn.
    """
    poses, bends = [np.eye(4), np.eye(4)], [0.0]
    for place, axis, (before, after) in zip(places[1:], axes[1:], pairwise(normals), strict=False):
        bend = math.atan2(np.cross(after, before) @ axis, after @ before)
        bends.append(bend if abs(bend) > _STRAIGHT else 0.0)
        turn = rotation_about(axis, bends[-1])
        poses.append(poses[-1] @ transform(turn, place - turn @ place))
    return [*poses, poses[-1]], [*bends, 0.0]


def _long_axis(places: Array, normals: list[Array]) -> Array:
    """The direction from head to tail."""
    weights = np.abs(np.vecdot(np.diff(places, axis=0), np.array(normals)))
    return unit((weights + 1e-9) @ np.array(normals))


def _cross_axes(spine: Spine, along: Array, axes: Array, problems: Problems) -> tuple[Array, Array]:
    """The body's left and up. Up is near the file's z, unless the joints say otherwise."""
    first = unit(axes[0] - (axes[0] @ along) * along)
    second, is_like_first = np.cross(along, first), np.abs(axes @ first) > math.sqrt(0.5)
    is_upright = abs(along[2]) < 0.5
    first_yaws = is_upright and abs(first[2]) > abs(second[2]) + 1e-6
    yaws = int((is_like_first == first_yaws).sum())
    # CAD often has y up. A body that could not steer, or is upended, has most of its joints yaw.
    if 2 * yaws < len(axes) - 1 and (yaws < 3 or not is_upright):
        first_yaws = not first_yaws
        if is_upright:
            problems.warn(
                spine.hinges[0].place,
                "with z up, too few joints would yaw, so the robot is taken to be drawn on its "
                "side. Lay a real one down with most of its joints' axes upright",
            )
    up = first if first_yaws else second
    up = -up if up[2] < -0.5 else up
    return np.cross(up, along), up


def _section(shapes: list[Array]) -> tuple[float, bool] | None:
    """A link's radius and whether it is square, from its shapes in the body's frame.

    Slender shapes, such as a feeler or an axle, are left out.
    """
    if not shapes:
        return None
    bulks = [np.prod(np.ptp(shape, axis=0)) for shape in shapes]
    points = np.vstack(
        [s for s, bulk in zip(shapes, bulks, strict=True) if bulk >= 0.1 * max(bulks)]
    )
    halves = np.ptp(points, axis=0) / 2
    if halves.min() <= 0:
        return None
    # Files often leave a shape unturned, so its longest side is its length whichever way it lies.
    x, y, z = ((points - points.min(axis=0)) / halves - 1).T
    is_square = min(np.hypot(a, b).max() for a, b in ((y, z), (x, y), (x, z))) > _SQUARE
    return float(np.median(halves)), bool(is_square)


def _end_length(clouds: list[list[Array]], stations: Array, inner: Array, side: int) -> float:
    """The length of the head's link for a `side` of −1, or of the tail's for 1.

    It is how far its shapes reach, less the amount by which other links' pass their next joint.
    """

    def reach(link: int, joint: int) -> float:
        return float((side * (np.vstack(clouds[link])[:, 0] - stations[joint])).max())

    usual, end = float(np.median(inner[inner > 0])), 0 if side < 0 else -1
    # Where short and long links alternate, an end link is like the second one in.
    second, first = inner[::-side][1:2].sum(), inner[end]
    usual = float(second) if second > 2 * first or 0 < second < first / 2 else usual
    overhangs = [
        reach(n, n if side > 0 else n - 1)
        for n in range(1, len(stations))
        if clouds[n] and inner[n - 1]
    ]
    if not clouds[end] or not overhangs:
        return usual
    length = reach(end, end) - float(np.median(overhangs))
    # Shapes that are not where their links are say nothing about the ends.
    is_sensible = 0.2 * usual < length < 6 * usual and abs(np.median(overhangs)) < usual
    return length if is_sensible else usual

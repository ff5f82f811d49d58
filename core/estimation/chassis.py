"""The virtual chassis: one steady frame for a body that never stops changing shape."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..descriptions.robot import Robot
from ..descriptions.world import MappedPole
from ..kinematics import backbone_of, link_frames, marker_weights, nearest_rotations

MIN_MARKERS = 3


class Chassis(NamedTuple):
    """The body's centre in m, and its direction."""

    x: float
    y: float
    height: float | None
    axis: float | None
    """The direction of the long axis from head to tail, in rad. A tight coil has none."""


def fit_chassis(markers: Array) -> Chassis | None:
    """The centroid and principal axis of (m, 3) markers in order, or None with under three seen.

    Seen from above, the axis is at ½·atan2(2·Sxy, Sxx − Syy) for the scatter matrix S.
    """
    # For ten points, plain Python is three times as quick as NumPy.
    seen = [marker for marker in markers.tolist() if not math.isnan(marker[0])]
    if len(seen) < MIN_MARKERS:
        return None
    x = y = z = sxx = sxy = syy = 0.0
    for marker_x, marker_y, marker_z in seen:
        x, y, z = x + marker_x, y + marker_y, z + marker_z
    x, y, z = x / len(seen), y / len(seen), z / len(seen)
    for marker_x, marker_y, _ in seen:
        dx, dy = marker_x - x, marker_y - y
        sxx, sxy, syy = sxx + dx * dx, sxy + dx * dy, syy + dy * dy
    height = None if math.isnan(z) else z
    # The scatter's eigenvalues are within a quarter of their sum, so it is nearly round.
    if math.hypot(2 * sxy, sxx - syy) < 0.25 * (sxx + syy):
        return Chassis(x, y, height, None)
    axis = math.atan2(2 * sxy, sxx - syy) / 2
    head, tail = seen[0], seen[-1]
    if math.cos(axis) * (tail[0] - head[0]) + math.sin(axis) * (tail[1] - head[1]) < 0:
        axis += math.pi
    return Chassis(x, y, height, axis)


def slope_of(scatter: Array, length: float) -> float:
    """The slope in rad of the plane through points on a body, given their (3, 3) covariance."""
    (xx, xy, xz), (_, yy, yz), _ = scatter.tolist()
    # The ridge leaves out the slope across a body that is too straight to show it.
    xx, yy = xx + (0.03 * length) ** 2, yy + (0.03 * length) ** 2
    return math.atan2(math.hypot(yy * xz - xy * yz, xx * yz - xy * xz), xx * yy - xy * xy)


def is_compact(robot: Robot, markers: Array) -> bool:
    """Whether (m, 3) markers lie as close together as a coil's: within 0.2 body lengths, RMS."""
    offsets = (markers - np.add.reduce(markers) / len(markers)).ravel()
    return math.sqrt(offsets @ offsets / len(markers)) < 0.2 * robot.length


def ring_markers(robot: Robot, pole: MappedPole, count: int, height: float) -> Array:
    """The markers of a coil as cameras report it: a level ring round the pole, at its height.

    The bands of a coil cannot be told apart. `height` is NaN if it could not be measured.
    """
    turns = np.arange(count) * (math.tau / count)
    ring = np.column_stack([np.cos(turns), np.sin(turns), np.zeros(count)])
    return (pole.diameter / 2 + robot.link.radius) * ring + (*pole.at, height)


def fill_hidden(markers: Array, shape: Array) -> Array:
    """The markers, with each hidden one where the body's `shape` puts it.

    Without them the centroid would jump toward the markers that are left. `shape` is the same
    (m, 3) points in any frame. The map from it to the world is fitted as a linear one, which needs
    neither the body's roll nor the markers' heights.
    """
    hidden = np.isnan(markers[:, 0])
    seen, known = markers[~hidden], shape[~hidden]
    if len(seen) < MIN_MARKERS:
        return markers
    middle, origin = seen.sum(axis=0) / len(seen), known.sum(axis=0) / len(seen)
    known = known - origin
    scatter = known.T @ known
    # The ridge settles the directions in which a flat or straight body has no extent.
    scatter.flat[::4] += 1e-3 * scatter.trace()
    placed = (shape - origin) @ np.linalg.solve(scatter, known.T) @ (seen - middle) + middle
    return np.where(hidden[:, None], placed, markers)


def place_body(robot: Robot, angles: Array, markers: Array) -> tuple[Array, Array] | None:
    """The backbone and the links' orientations that best fit (m, 3) markers, by Kabsch's method.

    Markers with no height put the body on the floor. It is None with under three seen.
    """
    is_seen, frames = ~np.isnan(markers[:, 0]), link_frames(robot, angles)
    if is_seen.sum() < MIN_MARKERS:
        return None
    points, seen = backbone_of(robot, frames), np.nan_to_num(markers[is_seen])
    shape = (marker_weights(robot.chain, len(markers)) @ points)[is_seen]
    covariance = (seen - seen.mean(axis=0)).T @ (shape - shape.mean(axis=0))
    # A straight body shows no roll, and is taken to be upright.
    covariance[2] += 1e-4 * robot.length**2 * frames[:, :, 2].mean(axis=0)
    rotation = nearest_rotations(covariance)
    points = (points - shape.mean(axis=0)) @ rotation.T + seen.mean(axis=0)
    if np.isnan(markers[is_seen, 2]).any():
        points[:, 2] += robot.link.radius - points[:, 2].min()
    return points, rotation @ frames

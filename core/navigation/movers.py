"""Finds the threats that move."""

import math
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array
from ..messages import Scan
from .distance_field import Points
from .regions import Polygon

# These were tuned on the crossing obstacles of benchmarks/terrain.py.
MEMORY = 0.4
"""How long ago the scan is with which a new one is compared, in s."""
JOINING_DISTANCE = 0.15
"""Points that are nearer to each other than this belong to one thing, in m."""
MAX_SIZE = 1.3
"""The widest thing that is taken to move, in m."""
MIN_INTRUSION, MIN_POINTS = 0.05, 3
"""A thing moves if that many of its points are this far, in m, into floor that was seen empty."""
FIT_TIME = 0.8
"""Over how many seconds a velocity is fitted."""
FORGET_AFTER = 1.5
"""Seconds after which a thing that is no longer seen to move is dropped."""
_CAMERA_ERROR = 0.05
"""How far what overhead cameras see of a still thing may jump between scans, in m."""
_OUTLINE_NOISE = 0.02
"""How far outside a thing's outline a scanner's noise may put its points, in m."""
_OUTER_RAYS, _LATER_RAYS = np.array([[-1], [0], [0], [1]]), np.array([[0], [0], [1], [1]])


@dataclass(eq=False)
class Mover:
    """A moving threat, as a disc."""

    place: complex
    radius: float
    velocity: complex = 0j
    moved_at: float = -math.inf
    """When it was last seen to move, in s."""
    seen: deque[tuple[float, complex]] = field(default_factory=deque)


class MoverTracker:
    """Follows each small group of scanned points that moves.

    What is seen of a still thing shifts as the robot goes round it. So a thing counts as moving
    only if it is where an earlier scan saw clear floor, or the floor is now clear where it was.
    """

    def __init__(self) -> None:
        self.movers: list[Mover] = []
        self._scans: deque[tuple[float, Scan, Points]] = deque()

    def update(self, scan: Scan, points: Points, time: float) -> Points:
        """Take in a scan, of which `points` are not on the map. Returns those that keep still."""
        while len(self._scans) > 1 and time - self._scans[1][0] >= MEMORY - 1e-6:
            self._scans.popleft()
        self._scans.append((time, scan, points))
        _, earlier, earlier_points = self._scans[0]
        if not len(points) and not self.movers:
            return points
        is_still, unseen = np.ones(len(points), bool), list(self.movers)
        signs = _signs_of_motion(scan, points, earlier, earlier_points)
        for group in _groups(points, scan) if signs.sum() >= MIN_POINTS or unseen else ():
            place, radius = _disc(points[group], scan)
            near = [
                each for each in unseen if abs(each.place - place) < JOINING_DISTANCE + each.radius
            ]
            has_moved = signs[group].sum() >= MIN_POINTS
            if 2 * radius > MAX_SIZE or not (near or has_moved):
                continue
            if near:
                unseen.remove(mover := min(near, key=lambda each: abs(each.place - place)))
            else:
                self.movers.append(mover := Mover(place, radius))
            mover.moved_at = time if has_moved else mover.moved_at
            _follow(mover, place, radius, time)
            is_still[group] = False
        for mover in unseen:
            then, place = mover.seen[-1]
            mover.place = place + mover.velocity * (time - then)
        self.movers = [each for each in self.movers if time - each.moved_at <= FORGET_AFTER]
        return points[is_still]


def _signs_of_motion(scan: Scan, points: Points, earlier: Scan, earlier_points: Points) -> Array:
    """Each point scores 1 if the floor there was clear, and 1 for each that has left its side."""
    if not len(points):
        return np.zeros(0)
    signs = is_seen_empty(points, MIN_INTRUSION, earlier).astype(float)
    gone = earlier_points[is_seen_empty(earlier_points, MIN_INTRUSION, scan)]
    if len(gone):
        distances = np.abs(gone[:, None] - points)
        np.add.at(signs, distances.argmin(axis=1), distances.min(axis=1) < 2 * JOINING_DISTANCE)
    return signs


def is_seen_empty(points: Points, depth: float | Array, scan: Scan) -> np.ndarray:
    """Whether a scan saw clear floor at each point, and for `depth` m beyond.

    For a range scanner, the rays on both sides of a point must pass it, and those beside it.
    """
    if scan.origin is None or scan.ranges is None:
        if scan.view is None or not len(points):
            return np.zeros(len(points), bool)
        from scipy.spatial import KDTree

        hits = KDTree(scan.points[np.isfinite(scan.points).all(axis=1)])
        distances = hits.query(np.column_stack([np.real(points), np.imag(points)]))[0]
        return np.minimum(distances, Polygon(scan.view, True).gaps(points)) > depth + _CAMERA_ERROR
    offsets, count = points - complex(*scan.origin), len(scan.ranges)
    distances, per_radian = np.abs(offsets), count / math.tau
    before = (np.angle(offsets) * per_radian + (count - 0.5)).astype(int)
    aside = (np.arctan2(_OUTLINE_NOISE, distances) * per_radian).astype(int) + 1
    rays = before + aside * _OUTER_RAYS + _LATER_RAYS
    return np.minimum.reduce(scan.ranges.take(rays, mode="wrap")) > distances + depth


def _groups(points: Points, scan: Scan) -> list[np.ndarray]:
    """The indices of each run of points that are near each other."""
    if not len(points):
        return []
    if scan.origin is None:
        from scipy.ndimage import label

        places = np.array([np.real(points), np.imag(points)])
        cells = ((places - places.min(axis=1, keepdims=True)) / (JOINING_DISTANCE / 2)).astype(int)
        grid = np.zeros(cells.max(axis=1) + 1, bool)
        grid[*cells] = True
        labels = np.asarray(label(grid, np.ones((3, 3)))[0])[*cells]  # pyright: ignore
        return [np.flatnonzero(labels == each) for each in np.unique(labels)]
    # A scanner's points come in order round it, so the last run may go on into the first.
    groups = np.split(
        np.arange(len(points)), np.flatnonzero(np.abs(np.diff(points)) > JOINING_DISTANCE) + 1
    )
    if len(groups) > 1 and abs(points[0] - points[-1]) <= JOINING_DISTANCE:
        groups[0] = np.concatenate([groups.pop(), groups[0]])
    return groups


def _disc(points: Points, scan: Scan) -> tuple[complex, float]:
    """The disc of which the points may be the near side."""
    middle = complex(points.mean())
    if scan.origin is None:
        return middle, float(np.abs(points - middle).max())
    origin = complex(*scan.origin)
    away = (middle - origin) / (abs(middle - origin) or 1)
    offsets = (points - origin) / away
    radius = max(float(np.ptp(offsets.imag)) / 2, 0.02)
    across = (offsets.imag.max() + offsets.imag.min()) / 2
    return origin + away * complex(offsets.real.min() + radius, across), radius


def _follow(mover: Mover, place: complex, radius: float, time: float) -> None:
    mover.place, mover.radius = place, max(radius, 0.9 * mover.radius)
    mover.seen.append((time, place))
    while time - mover.seen[0][0] > FIT_TIME:
        mover.seen.popleft()
    (then, first), count = mover.seen[0], len(mover.seen)
    mover.velocity = (place - first) / (time - then) if count > 2 and time > then else 0j

"""Finds the threats that move, and a way to keep clear of where they are going.

Points are complex numbers, x + iy, in m.
"""

import cmath
import math
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array, wrap
from ..messages import Scan
from .footprint import Footprint
from .surroundings import Surroundings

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
HORIZON = 4.0
"""How far ahead a collision is looked for, in s."""
_CAMERA_ERROR = 0.05
"""How far what overhead cameras see of a still thing may jump between scans, in m."""
_OUTLINE_NOISE = 0.02
"""How far outside a thing's outline a scanner's noise may put its points, in m."""
_TURN_RATE = 0.8
"""How fast a robot is taken to turn, in rad/s."""
_WAITING_COST = 0.9
"""Waiting is as bad as leaving the wanted direction by this many radians."""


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
    """Follows each small group of scanned points, and tells those that move.

    What is seen of a still thing shifts as the robot goes round it. So a thing counts as moving
    only if it is where an earlier scan saw clear floor, or the floor is now clear where it was.
    """

    def __init__(self) -> None:
        self.movers: list[Mover] = []
        self._things: list[tuple[Mover, deque[Array]]] = []
        self._scans: deque[tuple[float, Scan]] = deque()

    def update(self, scan: Scan, points: Array, time: float) -> Array:
        """Take in a scan, of which `points` are not on the map. Returns those that keep still."""
        while len(self._scans) > 1 and time - self._scans[1][0] >= MEMORY - 1e-6:
            self._scans.popleft()
        earlier = self._scans[0][1] if self._scans else None
        self._scans.append((time, scan))
        if not len(points) and not self._things:
            return points
        is_still, unseen = np.ones(len(points), bool), list(self._things)
        for group in _groups(points @ (1, 1j), scan):
            own = points[group]
            place, radius = _disc(own @ (1, 1j), scan)
            near = [
                each
                for each in unseen
                if abs(each[0].place - place) < JOINING_DISTANCE + each[0].radius
            ]
            if 2 * radius > MAX_SIZE:
                continue
            if near:
                unseen.remove(thing := min(near, key=lambda each: abs(each[0].place - place)))
            else:
                self._things.append(thing := (Mover(place, radius), deque(maxlen=4)))
            mover, outlines = thing
            has_come = (
                earlier is not None
                and is_seen_empty(own, MIN_INTRUSION, earlier).sum() >= MIN_POINTS
            )
            has_left = (
                bool(outlines)
                and is_seen_empty(outlines[0], MIN_INTRUSION, scan).sum() >= MIN_POINTS
            )
            mover.moved_at = time if has_come or has_left else mover.moved_at
            outlines.append(own)
            _follow(mover, place, radius, time)
            is_still[group] = time - mover.moved_at > FORGET_AFTER
        for mover, _ in unseen:
            then, place = mover.seen[-1]
            mover.place = place + mover.velocity * (time - then)
        self._things = [
            (mover, outlines)
            for mover, outlines in self._things
            if time - mover.seen[-1][0]
            < (FORGET_AFTER if time - mover.moved_at < FORGET_AFTER else MEMORY)
        ]
        self.movers = [mover for mover, _ in self._things if time - mover.moved_at <= FORGET_AFTER]
        return points[is_still]


def is_seen_empty(points: Array, depth: float | Array, scan: Scan) -> np.ndarray:
    """Whether a scan saw clear floor at each of (k, 2) points, and for `depth` m beyond.

    For a range scanner, the rays on both sides of a point must pass it, and those beside it.
    """
    if scan.origin is None or scan.ranges is None:
        if scan.view is None or not len(points):
            return np.zeros(len(points), bool)
        seen = Surroundings(np.column_stack([scan.points, np.zeros(len(scan.points))]), scan.view)
        return seen.gaps(points, float(np.max(depth)) + _CAMERA_ERROR) > depth + _CAMERA_ERROR
    offsets, count = (points - scan.origin) @ (1, 1j), len(scan.ranges)
    before = np.floor(np.angle(offsets) / math.tau * count - 0.5).astype(int)
    distances = np.abs(offsets)
    aside = np.ceil(np.arctan2(_OUTLINE_NOISE, distances) / math.tau * count).astype(int)
    rays = [before - aside, before, before + 1, before + 1 + aside]
    return np.take(scan.ranges, rays, mode="wrap").min(axis=0) > distances + depth


def _groups(points: np.ndarray, scan: Scan) -> list[np.ndarray]:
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


def _disc(points: np.ndarray, scan: Scan) -> tuple[complex, float]:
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


def give_way(
    place: complex,
    heading: float,
    aim: complex,
    before: float | None,
    movers: list[Mover],
    around: Surroundings,
    footprint: Footprint,
) -> float | None:
    """The bearing in rad nearest to the aim's that keeps clear of the movers, or None to wait.

    Each bearing is tried at a steady speed, after the time to turn to it. `before` is the last
    choice, which is kept unless another is clearly better.
    """
    wanted = cmath.phase(aim - place)
    bearings = np.array(
        [wanted, wanted, heading, heading + math.pi, *(wanted + np.arange(1, 12) * math.tau / 12)]
    )
    speeds = np.full(len(bearings), 0.85 * footprint.speed)
    speeds[1] = 0.0
    # It reverses at once, and steers through small angles as it goes.
    turns = np.abs(np.angle(np.exp(2j * (bearings - heading)))) / 2
    delays = 0.3 + np.maximum(turns - 0.3, 0) / _TURN_RATE
    times = np.linspace(0, HORIZON, 21)
    travelled = speeds[:, None] * np.maximum(times - delays[:, None], 0)
    tracks = place + np.exp(1j * bearings)[:, None] * travelled
    gaps = np.min(
        [np.abs(tracks - each.place - each.velocity * times) - each.radius for each in movers],
        axis=0,
    )
    # A gap that is already small is no reason to do anything but widen it.
    shortfalls = np.maximum(1 - (gaps[:, 1:] - footprint.length / 2) / footprint.margin, 0)
    costs = np.abs(np.angle(np.exp(1j * (bearings - wanted)))) + 0.3 * delays
    costs[1] = _WAITING_COST
    costs += 4 * shortfalls.max(axis=1) + 4 * shortfalls.mean(axis=1)
    soon = tracks[1:, 1:9].ravel()
    walls = around.gaps(np.column_stack([soon.real, soon.imag]), footprint.radius).reshape(-1, 8)
    costs[1:] += (
        20
        * np.maximum(min(footprint.radius, walls[0, 0]) - walls.min(axis=1), 0)
        / footprint.margin
    )
    if before is None:
        costs[1] -= 0.3
    else:
        costs[speeds > 0] -= 0.3 * np.array(
            [abs(wrap(each - before)) < 0.3 for each in bearings[speeds > 0]]
        )
    best = int(costs.argmin())
    return None if best == 1 else float(bearings[best])

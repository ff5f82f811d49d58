"""Line-of-sight guidance along a chain of waypoints (Xiao et al.)."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple, Self

import numpy as np

from ..arrays import Array, clamp, wrap
from ..quantities.kinds import Point

_SPACING = 0.08
"""The most distance between the points of a `stretch`, in m."""


class Passage(NamedTuple):
    """A leg that is too narrow for the usual gait, and is taken along the body's own length."""

    gap: float
    """The least distance from the body's middle line to a restricted place, in m."""
    gait: str
    """The narrow gait that fits."""
    has_room: bool
    """Whether there is room to turn on the spot."""
    direction: int = 1
    """1 if the head is to lead, and −1 for the tail."""
    bend: float = 0.0
    """The curvature to which the body is to be bent, in 1/m to the left."""


class Path:
    """Straight legs from a start through waypoints, and the progress along them, in m.

    `acceptance` is how near a waypoint counts as reaching it, and `lookahead` how far ahead to aim.
    """

    def __init__(
        self, start: Point, waypoints: Sequence[Point], acceptance: float, lookahead: float
    ) -> None:
        self.points = [start, *waypoints]
        self.acceptance = acceptance
        self.lookahead = lookahead
        self.target = 1
        """The current waypoint, counted from 1."""
        self.arrived = False
        self.passages: dict[int, Passage] = {}
        """The narrow legs, by the waypoint at which each ends."""
        self.marks = _marks(self.points)
        """How far along the path each point is."""
        self._directions = _directions(self.points)
        self._bearing: float | None = None
        self._angle_circled = 0.0
        self._has_missed = False
        self._may_miss = True
        """Whether a waypoint that is narrowly missed is left, since the robot cannot turn back."""

    @property
    def is_on_last_leg(self) -> bool:
        return self.target == len(self.points) - 1

    @property
    def passage(self) -> Passage | None:
        """The current leg, if it is narrow."""
        return self.passages.get(self.target)

    @property
    def bearing(self) -> float:
        """The direction of the current leg, in rad."""
        return math.atan2(*self._directions[self.target][::-1])

    @property
    def laps(self) -> float:
        """How many times the robot has gone round the current waypoint."""
        return abs(self._angle_circled) / math.tau

    def restarted_at(self, position: Point) -> Self:
        """A copy with the same progress, whose current leg begins at `position`."""
        return self.with_point(self.target - 1, position)

    def with_point(self, number: int, point: Point) -> Self:
        """A copy with the same progress, in which one point is moved. The start is number 0."""
        start, *waypoints = *self.points[:number], point, *self.points[number + 1 :]
        path = type(self)(start, waypoints, self.acceptance, self.lookahead)
        path.target, path.arrived, path.passages = self.target, self.arrived, dict(self.passages)
        return path

    def move_point(self, number: int, point: Point) -> None:
        """Move one point of this path."""
        self.points[number] = point
        self.marks, self._directions = _marks(self.points), _directions(self.points)

    def advance(self, position: Point) -> None:
        """Take the next waypoint for each that is reached. Only the last may not be missed."""
        while not self.arrived:
            self._watch_waypoint(position)
            may_miss = self._may_miss and not self.is_on_last_leg
            if self.distance(position) > self.acceptance and not (
                may_miss and self._has_missed_narrowly(position)
            ):
                return
            self.skip()

    def skip(self) -> None:
        """Go on to the next waypoint, or count the last one as reached."""
        if self.is_on_last_leg:
            self.arrived = True
            return
        self.target += 1
        self._bearing, self._angle_circled, self._has_missed = None, 0.0, False

    def distance(self, position: Point) -> float:
        """The distance to the current waypoint."""
        return math.dist(position, self.points[self.target])

    def cross_track(self, position: Point) -> float:
        """The signed distance from the current leg, positive to its left."""
        return self._along_and_across(position)[1]

    def progress(self, position: Point) -> float:
        """How far along the path the nearest point of the current leg is."""
        begins, ends = self.marks[self.target - 1], self.marks[self.target]
        return clamp(begins + self._along_and_across(position)[0], begins, ends)

    def aim(self, position: Point) -> Point:
        """The forward crossing of the leg with the look-ahead circle, never past the waypoint.

        From further off than the look-ahead, it is the nearest point of the leg. Once the robot
        has been beyond the waypoint, the leg no longer matters and it is the waypoint itself.
        """
        if self._has_missed:
            return self.points[self.target]
        along, across = self._along_and_across(position)
        return self._on_leg(self.target, along + math.sqrt(max(self.lookahead**2 - across**2, 0)))

    def point_at(self, distance: float) -> Point:
        """The point at a distance along the path."""
        leg = bisect_left(self.marks, distance, 1, len(self.marks) - 1)
        if distance >= self.marks[leg]:
            return self.points[leg]
        return self._on_leg(leg, distance - self.marks[leg - 1])

    def stretch(self, begin: float, end: float) -> Array:
        """(k, 2) evenly spaced points between two distances along the path, ends included."""
        end = min(end, self.marks[-1])
        count = max(math.ceil((end - begin) / _SPACING), 1)
        places = np.arange(count + 1) * ((end - begin) / count) + begin
        points = np.empty((count + 1, 2))
        for axis, values in enumerate(zip(*self.points, strict=True)):
            points[:, axis] = np.interp(places, self.marks, values)
        return points

    def _has_missed_narrowly(self, position: Point) -> bool:
        """Whether the waypoint was narrowly overshot, or has been circled once."""
        return (
            self._has_missed and self.distance(position) <= 2 * self.acceptance
        ) or self.laps >= 1

    def _watch_waypoint(self, position: Point) -> None:
        self._has_missed = self._has_missed or self._is_beyond(position)
        x, y = self.points[self.target]
        bearing = math.atan2(y - position[1], x - position[0])
        if self._bearing is not None:
            self._angle_circled += wrap(bearing - self._bearing)
        self._bearing = bearing

    def _is_beyond(self, position: Point) -> bool:
        length = self.marks[self.target] - self.marks[self.target - 1]
        return self._along_and_across(position)[0] >= length

    def _on_leg(self, leg: int, along: float) -> Point:
        if along >= self.marks[leg] - self.marks[leg - 1]:
            return self.points[leg]
        (x, y), (cos, sin), along = self.points[leg - 1], self._directions[leg], max(along, 0.0)
        return x + along * cos, y + along * sin

    def _along_and_across(self, position: Point) -> tuple[float, float]:
        (x, y), (cos, sin) = self.points[self.target - 1], self._directions[self.target]
        dx, dy = position[0] - x, position[1] - y
        return dx * cos + dy * sin, dy * cos - dx * sin


class PathToGoal(Path):
    """A path of which only the goal matters, so the way to it is always planned."""


def _marks(points: Sequence[Point]) -> list[float]:
    return [0.0, *accumulate(math.dist(*leg) for leg in pairwise(points))]


def _directions(points: Sequence[Point]) -> list[Point]:
    """The unit vector of the leg that ends at each point. One of no length keeps the one before."""
    directions = [(1.0, 0.0)]
    for (x0, y0), (x1, y1) in pairwise(points):
        length = math.hypot(x1 - x0, y1 - y0)
        directions.append(((x1 - x0) / length, (y1 - y0) / length) if length else directions[-1])
    return directions

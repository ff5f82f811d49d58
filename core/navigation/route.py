"""A planned way: the body's pose at close stations, and the gait that fits at each."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..quantities.kinds import Point
from .distance_field import Points
from .footprint import ROD_POINTS, NarrowGait
from .line_of_sight import Passage, Path

_SEARCHED = 8
"""How many stations on either side of the last one are searched for the nearest."""


class Departure(NamedTuple):
    """How the body lies when a route is planned."""

    place: complex
    facing: float | None = None
    """The direction in which its head points, in rad."""
    direction: int = 0
    """1 while it travels head first, −1 tail first, and 0 in any other gait."""
    is_settled: bool = False
    """Whether it is already in the widest of its narrow gaits."""


class Poses(NamedTuple):
    """Evenly spaced stations."""

    places: Points
    """The body's centre."""
    headings: Array
    """The direction in which a body that travels lengthwise points, in rad, with no jumps."""

    @property
    def spacing(self) -> float:
        return float(np.abs(np.diff(self.places)).mean())

    def rods(self, gait: NarrowGait) -> Points:
        """(n, k) points along the middle of the rod that a gait sweeps at each station."""
        along = gait.half_length * ROD_POINTS
        aside = self.bends(gait)[:, None] * (along**2 - (along**2).mean()) / 2
        return self.places[:, None] + np.exp(1j * self.headings)[:, None] * (along + 1j * aside)

    def bends(self, gait: NarrowGait) -> Array:
        """The curvature to which a gait bends the body at each station, in 1/m to the left."""
        count, span = len(self.headings), math.ceil(0.7 * gait.half_length / self.spacing)
        if not gait.bending or not span:
            return np.zeros(count)
        padded = np.concatenate(
            [[self.headings[0]] * span, self.headings, [self.headings[-1]] * span]
        )
        turns = (padded[2 * span :] - padded[:count]) / (2 * span * self.spacing)
        return np.clip(gait.bending * turns, -1 / gait.half_length, 1 / gait.half_length)


class Route(Path):
    """A path from the planner, whose waypoints are its stations. None need be visited exactly."""

    def __init__(
        self,
        poses: Poses,
        swept: Points,
        gaps: Array,
        passages: dict[int, Passage],
        acceptance: float,
        lookahead: float,
    ) -> None:
        start, *rest = zip(poses.places.real.tolist(), poses.places.imag.tolist(), strict=True)
        super().__init__(start, rest, acceptance, lookahead)
        self.poses, self.passages = poses, passages
        self.swept = swept
        """(n, k) the points that must be clear at each station: the centre, or the whole rod."""
        self.expected_gaps = gaps
        """The body's least gap at each station, when it was planned."""
        self.goal = complex(poses.places[-1])
        """The point that it was planned to. It ends near that."""
        self.revision = -1
        """That of the map on which it was planned."""

    def advance(self, position: Point) -> None:
        """Take the next station for each that is passed. It never goes back, nor arrives."""
        while not self.is_on_last_leg and self._is_beyond(position):
            self.target += 1

    def distance(self, position: Point) -> float:
        """The distance to its end, along it."""
        return (
            math.dist(position, self.points[self.target]) + self.marks[-1] - self.marks[self.target]
        )

    def aim(self, position: Point) -> Point:
        """The point that is the look-ahead further along it."""
        return self.point_at(self.progress(position) + self.lookahead)

    def nearest(self, place: complex) -> tuple[float, complex]:
        """How far along it the nearest point of the stretch round the robot is, and that point."""
        first = max(self.target - _SEARCHED, 0)
        near = self.poses.places[first : self.target + _SEARCHED]
        legs = np.diff(near)
        shares = np.clip(np.real((place - near[:-1]) * legs.conj()) / np.abs(legs) ** 2, 0, 1)
        points = near[:-1] + shares * legs
        leg = int(np.abs(points - place).argmin())
        return self.marks[first + leg] + shares[leg] * abs(legs[leg]), complex(points[leg])

    def pose_at(self, distance: float) -> tuple[complex, float]:
        """The body's centre and heading at a distance along it."""
        last = len(self.points) - 1
        station = min(max(distance / self.marks[-1], 0.0), 1.0) * last
        first = min(int(station), last - 1)
        share, (places, headings) = station - first, self.poses
        place = places[first] + share * (places[first + 1] - places[first])
        heading = headings[first] + share * (headings[first + 1] - headings[first])
        return complex(place), float(heading)

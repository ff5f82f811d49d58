"""How much floor a robot needs."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..descriptions.robot import Robot
from ..gaits.lengthwise import MIN_JOINTS, SWINGS, lengthwise_wave
from ..gaits.mobility import lengthwise_mobility, usual_mobility


class NarrowGait(NamedTuple):
    """A gait for gaps that are too narrow for the usual one."""

    name: str
    radius: float
    """How far its line of travel must be from restricted places, in m."""
    slowness: float
    """The usual gait's speed over this one's."""


class Footprint(NamedTuple):
    """The room that a robot needs for planning. Lengths are in m."""

    radius: float
    """The centre of the body must stay this far from restricted places."""
    margin: float
    """The room that it keeps beyond that where it can, for errors of steering."""
    length: float
    """The body's length."""
    turning_radius: float = 0.0
    """The radius of its tightest turn. 0 if it can turn in place."""
    speed: float = 0.3
    """The speed of its usual gait, in m/s."""
    narrow_gaits: tuple[NarrowGait, ...] = ()
    """Its gaits for gaps, from the widest to the narrowest."""

    @classmethod
    def of(cls, robot: Robot, margin: float | None = None) -> "Footprint":
        """The footprint of a robot, in shares of its length that benchmarks/obstacles.py checks.

        A sidewinder is a disc as wide as it is long. A planar snake is as wide as its wave.
        """
        length, usual = robot.length, usual_mobility(robot)
        if not usual.spin_rate:
            return cls(usual.width / 2, margin or 0.15 * length, length, 0.6 * length, usual.speed)
        # It slithers only with room to spare. Where it must crawl, it may brush the sides.
        spares = {"slither": 0.03 if robot.gaits.slither.width else 0.065, "crawl": -0.015}
        narrow = []
        for name in SWINGS if robot.joints >= MIN_JOINTS else ():
            gait = lengthwise_mobility(robot, lengthwise_wave(robot, name))
            radius = gait.width / 2 + spares[name] * length
            narrow.append(NarrowGait(name, radius, max(usual.speed / gait.speed, 1.0)))
        return cls(
            usual.width / 2, margin or 0.25 * length, length, 0.0, usual.speed, tuple(narrow)
        )

    @property
    def narrow_gap(self) -> float:
        """Below this gap a narrow gait is safer, if one fits, though the usual one might do."""
        return self.radius + 0.15 * self.margin

    @property
    def waypoint_gap(self) -> float:
        """Below this gap a waypoint is crowded, and is moved or left out."""
        return self.radius + self.margin / 4

    @property
    def least_gap(self) -> float:
        """How far the line of its narrowest gait must be from restricted places."""
        return self.narrow_gaits[-1].radius if self.narrow_gaits else self.radius

    def gait_for(self, gap: float) -> str:
        """The name of the widest narrow gait that fits a gap, or else of the narrowest."""
        fitting = (gait.name for gait in self.narrow_gaits if gait.radius <= gap)
        return next(fitting, self.narrow_gaits[-1].name)

    @property
    def preferred_gap(self) -> float:
        """The gap that keeps the whole margin."""
        return self.radius + self.margin

    @property
    def acceptable_gap(self) -> float:
        """The gap at which a path is left as it is."""
        return self.radius + self.margin / 2

    @property
    def lookahead(self) -> float:
        """How far ahead to aim on a planned path."""
        return 0.5 * self.length

    @property
    def horizon(self) -> float:
        """How much of the path ahead is watched: the scanner's reach, or more for a long body."""
        return 4 * max(self.length, 1.0)

    @property
    def detour_lead(self) -> float:
        """How far before a threat to leave the path."""
        return 1.5 * self.length


def default_acceptance(robot: Robot) -> float:
    """How near a waypoint counts as reaching it, in m: 0.16 of the body, in whole centimetres."""
    return max(round(0.16 * robot.length, 2), 0.01)


def default_lookahead(robot: Robot, acceptance: float) -> float:
    """How far ahead to aim, in m: about half the body, and beyond the acceptance radius."""
    return max(0.55 * robot.length, 1.5 * acceptance)


@cache
def backbone_matrix(count: int, points_per_gap: int = 3) -> Array:
    """The matrix that takes evenly spaced markers to points from the head's tip to the tail's.

    The tips are taken to be half a spacing beyond the end markers.

    Caching it saves 30 µs on each reading of a `ptem.` signal.
    """
    places = np.linspace(-0.5, count - 0.5, count * points_per_gap + 1)
    before = np.clip(np.floor(places), 0, count - 2).astype(int)
    matrix, rows = np.zeros((len(places), count)), np.arange(len(places))
    matrix[rows, before] = 1 - (places - before)
    matrix[rows, before + 1] = places - before
    return matrix

"""How much floor each of a robot's gaits needs."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array, clamp
from ..descriptions.robot import Robot
from ..gaits.lengthwise import BENDING, MIN_JOINTS, SWINGS, lengthwise_wave
from ..gaits.mobility import lengthwise_mobility, usual_mobility

# The room that is kept for errors of steering, in body lengths. These were tuned on the first seeds
# of benchmarks/buildings.py, and are scored on others.
_SPARE, _TURNING_SPARE = 0.065, 0.14
_USUAL_RISK, _NARROW_RISK = 4.0, 2.0
"""With none of its margin left, a gait costs this many times its own time more."""
_CONTACT_COST = 3.0
"""How many times more again the least gap costs."""
_SQUEEZE = 0.85
"""The share of its width to which walls may press the narrowest gait."""
_SETTLING_TIME = 1.0
"""About how long a gait takes to get up to speed after a turn on the spot, in s."""

ROD_POINTS = np.linspace(-1, 1, 9)
"""Where along a narrow gait's rod its gaps are measured, in half lengths from its middle."""


class NarrowGait(NamedTuple):
    """A gait for where the usual one does not fit. It sweeps a rod with round ends. In m."""

    name: str
    half_width: float
    half_length: float
    """That of the rod's middle line, which stops short of its round ends."""
    slowness: float
    """The usual gait's speed over this one's."""
    bending: float = 0.0
    """The share of the way's curvature to which it bends the body, to get round corners."""


class Footprint(NamedTuple):
    """The room that a robot needs for planning. Lengths are in m."""

    radius: float
    """The usual gait sweeps a disc of this radius about the body's centre."""
    margin: float
    """The room that it keeps beyond that where it can, for errors of steering."""
    length: float
    """The body's length."""
    turning_radius: float = 0.0
    """The radius of its tightest turn. 0 if it can turn in place."""
    speed: float = 0.3
    """The speed of its usual gait, in m/s."""
    narrow_gaits: tuple[NarrowGait, ...] = ()
    """Its gaits for narrow places, from the widest to the narrowest."""
    change_cost: float = 0.0
    """How far the usual gait goes in the time that a change to or from a narrow one takes."""

    @classmethod
    def of(cls, robot: Robot, margin: float | None = None) -> "Footprint":
        """The footprint of a robot, from what its gaits can do."""
        length, usual = robot.length, usual_mobility(robot)
        radius = usual.width / 2
        if not usual.spin_rate:
            return cls(radius, margin or 0.15 * length, length, 0.6 * length, usual.speed)
        narrow = []
        for name, swing in SWINGS.items() if robot.joints >= MIN_JOINTS else ():
            gait = lengthwise_mobility(robot, lengthwise_wave(robot, name))
            # A wave whose tangent swings by θ shortens the body to J₀(θ), or about 1 − θ²/4.
            half_length = length / 2 * (1 - swing**2 / 4) - gait.width / 4
            slowness = max(usual.speed / gait.speed, 1.0)
            # A wave that has not been measured may sway, but it is no reason to refuse a gap.
            is_guessed = not getattr(robot.gaits, name).width and name != list(SWINGS)[-1]
            sizes = gait.width / 2 + is_guessed * _SPARE / 2 * length, max(half_length, 0.0)
            narrow.append(NarrowGait(name, *sizes, slowness, BENDING[name]))
        change = usual.speed * (math.pi / 2 / usual.spin_rate + _SETTLING_TIME)
        margin = margin or 0.25 * length
        return cls(radius, margin, length, 0.0, usual.speed, tuple(narrow), change)

    @property
    def least_gap(self) -> float:
        """The gap below which there is no way. Its narrowest gait may brush the sides."""
        return _SQUEEZE * self.narrow_gaits[-1].half_width if self.narrow_gaits else self.radius

    @property
    def turning_gap(self) -> float:
        """The gap from which a turn on the spot is safe, though the body drifts as it turns."""
        return self.radius + _TURNING_SPARE * self.length if self.narrow_gaits else self.radius

    @property
    def usual_gap(self) -> float:
        """The gap below which a narrow gait takes over from the usual one."""
        return self.radius + self.spare if self.narrow_gaits else self.radius

    @property
    def acceptable_gap(self) -> float:
        """The gap at which a path is left as it is."""
        return max(self.radius + self.margin / 2, self.usual_gap)

    @property
    def preferred_gap(self) -> float:
        """The gap that keeps the whole margin."""
        return max(self.radius + self.margin, self.turning_gap + 0.04 * self.length)

    @property
    def cell(self) -> float:
        """The spacing of a distance field that is fine enough for it."""
        return clamp(self.least_gap / 1.5, 0.01, 0.05 * max(self.length, 1.0))

    @property
    def spacing(self) -> float:
        """The distance between the stations of a route."""
        return self.length / 12

    @property
    def lookahead(self) -> float:
        """How far ahead to aim on a route."""
        return 0.5 * self.length

    @property
    def horizon(self) -> float:
        """How much of the path ahead is watched: the scanner's reach, or more for a long body."""
        return 4 * max(self.length, 1.0)

    @property
    def detour_lead(self) -> float:
        """How far before a threat to leave the path."""
        return 1.5 * self.length

    def costs(self, gaps: Array) -> Array:
        """The cost of a metre of travel at each gap, in metres of open floor.

        It is the time that the widest gait which fits would take, and more as its margin runs out.
        """
        roomy = np.linspace(self.usual_gap, self.preferred_gap, 4)
        knots = {
            gap: 1 + _USUAL_RISK * self._shortfall(gap, self.radius) ** 2 for gap in roomy.tolist()
        }
        widest, cost = 0.99 * self.usual_gap, knots[self.usual_gap]
        for gait in self.narrow_gaits:  # Each takes over just below where the last one ends.
            for gap in np.linspace(widest, min(gait.half_width + self.spare, widest), 4).tolist():
                risk = _NARROW_RISK * self._shortfall(gap, gait.half_width) ** 2
                knots[gap] = cost = max(gait.slowness * (1 + risk), cost)
            widest = 0.99 * min(knots)
        knots[min(self.least_gap, self.usual_gap)] = _CONTACT_COST * cost
        return np.interp(gaps, *np.array(sorted(knots.items())).T)

    @property
    def spare(self) -> float:
        """The clearance that a gait needs so as not to touch."""
        return _SPARE * self.length

    def _shortfall(self, gap: float, half_width: float) -> float:
        """The share of the margin that is used up."""
        return max(1 - (gap - half_width) / self.margin, 0.0)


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

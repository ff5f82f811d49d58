"""Where the body's centre can stop, at a goal or near it."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..quantities.kinds import show
from .distance_field import Points
from .footprint import ROD_POINTS, Footprint
from .surroundings import Surroundings

GOAL_SHARE = 0.6
"""How far from its goal a route may end, as a share of the acceptance radius. The rest is for
errors of steering."""

_BEARINGS = np.exp(1j * np.arange(16) * math.tau / 16)
_HEADINGS = np.arange(12) * math.pi / 12


class NoPath(Exception):
    """No route could be planned. The message says why."""


class GoalRestricted(NoPath):
    """The goal is inside something, as far as the robot can tell."""


class Arrival(NamedTuple):
    """A place to stop at."""

    place: complex
    clearances: Array | None = None
    """The rod's clearance at each of `_HEADINGS`, in m, if the body cannot turn there."""

    def heading_near(self, wanted: float) -> float | None:
        """The roomy heading that is nearest to the one wanted, or None if any will do. In rad."""
        if self.clearances is None:
            return None
        turns = (_HEADINGS - wanted + math.pi / 2) % math.pi - math.pi / 2
        is_roomy = self.clearances >= 0.6 * self.clearances.max() - 0.005
        is_roomy |= self.clearances == self.clearances.max()
        return wanted + float(turns[np.where(is_roomy, np.abs(turns), math.inf).argmin()])


def check_goal(goal: complex, around: Surroundings) -> float:
    """Return the gap at a goal. Raises GoalRestricted if it is in a restricted place."""
    if (gap := around.least_gap(np.array([goal]))) > 0:
        return gap
    raise GoalRestricted(f"the goal {shown(goal)} is {around.map.why_restricted(goal)}")


def arrival(
    goal: complex, acceptance: float, around: Surroundings, footprint: Footprint
) -> Arrival:
    """The best place to stop. Raises GoalRestricted.

    It is within the acceptance radius if the body fits there, and else as near as it fits.
    """
    gap = check_goal(goal, around)
    if gap >= footprint.preferred_gap:
        return Arrival(goal)
    near = GOAL_SHARE * acceptance
    radii = np.arange(0, min(near, footprint.length) + footprint.length / 2, 0.6 * footprint.cell)
    places = goal + radii[:, None] * _BEARINGS
    gaps = around.gaps(places)
    # A place counts only if no wall stands between it and the goal.
    is_in_sight = np.minimum.accumulate(gaps) > min(gap, footprint.least_gap) - footprint.cell / 4
    is_free = is_in_sight & (gaps >= footprint.least_gap)
    if not is_free.any():
        needs = f"and the robot needs {2 * footprint.least_gap:.2f} m"
        raise GoalRestricted(
            f"the goal {shown(goal)} is inside or too near an obstacle: its edge is {gap:.2f} m "
            f"away, {needs} to pass"
        )
    places, gaps = places[is_free], gaps[is_free]
    misses = np.abs(places - goal)
    clearances, rooms = _clearances(places, around, footprint), gaps - footprint.radius
    is_cramped = gaps < footprint.usual_gap
    if clearances is not None:
        rooms = np.where(is_cramped, clearances.max(axis=1), footprint.margin + rooms)
    # First it must fit, then be near enough, and then have room to spare.
    scores = (
        1000 * np.maximum(footprint.spare / 4 * (clearances is not None) - rooms, 0)
        + 100 * np.maximum(misses - near - 1e-9, 0)
        + 3 * np.maximum(1.5 * footprint.margin - rooms, 0)
        + misses
    )
    best = int(scores.argmin())
    rod = clearances[best] if clearances is not None and is_cramped[best] else None
    return Arrival(complex(places[best]), rod)


def shown(point: complex) -> str:
    """A point as a user would write it."""
    return show((point.real, point.imag))


def _clearances(places: Points, around: Surroundings, footprint: Footprint) -> Array | None:
    """(k, headings) the clearance of the narrowest gait, or None if the robot has none."""
    if not footprint.narrow_gaits:
        return None
    gait = footprint.narrow_gaits[-1]
    rods = np.outer(np.exp(1j * _HEADINGS), ROD_POINTS * gait.half_length)
    return around.gaps(places[:, None, None] + rods).min(axis=2) - gait.half_width

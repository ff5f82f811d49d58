"""Plans paths to a goal, and detours that leave a path to pass a threat."""

import cmath
import math
from collections.abc import Mapping
from contextlib import suppress
from itertools import pairwise

import numpy as np

from ..quantities.kinds import Point
from .arc_planner import plan_arcs
from .footprint import Footprint
from .grid_planner import GoalRestricted, NoPath, check_goal, plan
from .line_of_sight import SPACING, Path, PlannedPath
from .surroundings import Surroundings

_MAX_ARC_LENGTH = 8.0
"""How much of a path is planned in arcs, in body lengths. The rest stays in straight legs."""


class Detour(PlannedPath):
    """A planned path that ends on the leg to waypoint `leg` of the path that it leaves."""

    def __init__(self, planned: PlannedPath, leg: int, passes: Mapping[int, float]) -> None:
        start, *rest = planned.points
        super().__init__(start, rest, planned.acceptance, planned.lookahead)
        self.leg, self.passages = leg, planned.passages
        self.passes = passes
        """For each earlier waypoint, how far along the detour it is left behind."""


def plan_path(
    start: Point,
    heading: float | None,
    goal: Point,
    acceptance: float,
    around: Surroundings,
    footprint: Footprint,
) -> PlannedPath:
    """Plan a path from `start` to within `acceptance` m of `goal`.

    In arcs if the robot needs them and there is room, or else in legs. Raises NoPath.
    """
    corners, passages = plan(start, goal, acceptance, around, footprint)
    planned = PlannedPath(start, corners, acceptance, footprint.lookahead)
    planned.passages = passages
    if not footprint.turning_radius or heading is None or len(corners) == 1:
        return planned
    reach = _MAX_ARC_LENGTH * footprint.length
    end = planned.point_at(reach)
    arcs = plan_arcs(start, heading, [end], acceptance, around, footprint)
    if arcs is None:
        return planned
    rest = [at for at, mark in zip(planned.points, planned.marks, strict=True) if mark > reach]
    return PlannedPath(start, [*arcs.points[:-1], end, *rest], acceptance, footprint.lookahead)


def plan_detour(
    path: Path,
    position: Point,
    heading: float | None,
    around: Surroundings,
    footprint: Footprint,
    aim: Point | None = None,
) -> Detour:
    """Plan a way round the threats ahead, and back onto the path.

    `aim` is the point on an earlier detour for which the robot is steering.
    Waypoints at which the robot does not fit are left out. Raises NoPath.
    """
    numbers = range(path.target, len(path.points))
    if footprint.turning_radius and heading is not None:
        detour = _detour_in_arcs(path, position, heading, around, footprint, aim)
        if detour is not None:
            return detour
    leg = next((n for n in numbers if fits_at(path, n, around, footprint)), numbers[-1])
    begin = path.progress(position) if leg == path.target else path.marks[leg - 1]
    rejoin = _rejoin_distance(path, begin, leg, around, footprint)

    def detour_to(goal: Point) -> Detour:
        planned = plan_path(position, None, goal, path.acceptance, around, footprint)
        return Detour(planned, leg, dict.fromkeys(range(path.target, leg), 0.0))

    if rejoin < path.marks[leg]:
        with suppress(NoPath):  # That part of the leg is cut off, but the waypoint may not be.
            return detour_to(path.point_at(rejoin))
    return detour_to(path.points[leg])


def _detour_in_arcs(
    path: Path,
    position: Point,
    heading: float,
    around: Surroundings,
    footprint: Footprint,
    aim: Point | None,
) -> Detour | None:
    """A detour for a robot that cannot turn in place, or None if there is no room for one."""
    numbers, begin = range(path.target, len(path.points)), path.progress(position)
    # It must begin to turn before a waypoint, for a threat that is just beyond it.
    rejoin = _rejoin_distance(path, begin, numbers[-1], around, footprint)
    rejoin = min(max(rejoin, begin + 4 * footprint.turning_radius), path.marks[-1])
    leg = next(number for number in numbers if path.marks[number] >= rejoin)
    on_the_way = range(path.target, leg)
    # The search's grid must have room at a waypoint itself, and not only somewhere near it.
    needed = footprint.waypoint_gap
    gaps = around.gaps(np.array(path.points), needed)
    visited = [number for number in on_the_way if gaps[number] >= needed]
    goals = [*(path.points[n] for n in visited), path.point_at(rejoin)]
    curvature = None
    if aim is not None and aim != position:  # That of the arc to it, as in pure pursuit.
        offset = (complex(*aim) - complex(*position)) * cmath.rect(1, -heading)
        curvature = 2 * offset.imag / abs(offset) ** 2
    arcs = plan_arcs(position, heading, goals, path.acceptance, around, footprint, curvature)
    if arcs is None:
        return None
    points = [*arcs.points[:-1], goals[-1]]
    planned = PlannedPath(position, points, path.acceptance, footprint.lookahead)
    passes = dict.fromkeys(on_the_way, 0.0) | dict(zip(visited, arcs.passes, strict=False))
    return Detour(planned, leg, passes)


def fits_at(path: Path, waypoint: int, around: Surroundings, footprint: Footprint) -> bool:
    """Whether the robot fits within the acceptance radius of a waypoint."""
    try:
        check_goal(path.points[waypoint], path.acceptance, around, footprint)
    except GoalRestricted:
        return False
    return True


def _rejoin_distance(
    path: Path, begin: float, waypoint: int, around: Surroundings, footprint: Footprint
) -> float:
    """How far along the path it is well past the threats ahead, or else at that waypoint."""
    end = min(begin + 2 * footprint.horizon, path.marks[waypoint])
    gaps = around.gaps(path.stretch(begin, end), footprint.preferred_gap)
    tight = np.flatnonzero(gaps < footprint.preferred_gap).tolist() or [0]
    run = math.ceil(footprint.length / SPACING)
    for here, following in pairwise([*tight, len(gaps)]):
        if following - here > 2 * run:
            return begin + (end - begin) * (here + run) / (len(gaps) - 1)
    return path.marks[waypoint]

"""Plans a short path that keeps a robot's footprint clear of restricted places."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..quantities.kinds import LENGTH, Point, show
from .cost_grid import CostGrid
from .discs import BULGE, gaps_from
from .footprint import Footprint
from .line_of_sight import Passage
from .passages import fit_crossing
from .surroundings import Surroundings, depths_within, straight_line

_MAX_LINE_POINTS = 400
"""The most points at which the straight line is tested before a grid is built."""
_GOAL_SHARE = 0.7
"""How far into the acceptance circle a path must get, as a share of its radius from the centre."""
_MAX_CLOSINGS = 2
"""How often a search is repeated without the gaps that no straight way fits."""


class Plan(NamedTuple):
    """The corners of a path after its start, and its legs through gaps, as on a `Path`."""

    corners: list[Point]
    passages: dict[int, Passage]


class NoPath(Exception):
    """No path could be planned. The message says why."""


class GoalRestricted(NoPath):
    """The robot does not fit at the goal."""


def plan(
    start: Point, goal: Point, acceptance: float, around: Surroundings, footprint: Footprint
) -> Plan:
    """A path from `start` that ends with `goal`. Floor not yet seen counts as free.

    The search covers the floor round the two ends, and widens only if that holds no way.
    """
    check_goal(goal, acceptance, around, footprint)
    ends = np.array([start, goal], np.float64)
    if _is_line_clear(ends, acceptance, around, footprint):
        return Plan([goal], {})
    discs, spare = around.discs, footprint.preferred_gap + 0.5
    corners = [ends, discs[:, :2] - discs[:, 2:], discs[:, :2] + discs[:, 2:]]
    everything = np.vstack(corners if around.view is None else [ends, around.view])
    lowest, highest = everything.min(axis=0) - spare, everything.max(axis=0) + spare
    border = 4 * spare
    while True:
        low = np.maximum(ends.min(axis=0) - border, lowest)
        high = np.minimum(ends.max(axis=0) + border, highest)
        grid = CostGrid(low, high, around, footprint)
        found, totals = _search(grid, ends, acceptance, around, footprint)
        if found is not None:
            return found
        is_enclosed = not grid.touches_edge(np.isfinite(totals))
        if is_enclosed or ((low == lowest).all() and (high == highest).all()):
            raise NoPath(_explain_no_path(goal, is_enclosed, around, grid, footprint))
        border *= 3


def _search(
    grid: CostGrid, ends: Array, acceptance: float, around: Surroundings, footprint: Footprint
) -> tuple[Plan | None, Array]:
    """The plan between two ends on one grid, or None, and the cost of reaching each node."""
    closed = np.zeros(len(grid.nodes), bool) if footprint.narrow_gaits else None
    closings = 0
    while True:
        totals, before = grid.search(int(grid.nodes_at(complex(*ends[0]))), closed)
        nodes = _trace_back(grid, totals, before, ends[1], acceptance)
        if not nodes:
            return None, totals
        points = np.vstack([ends[0], grid.nodes[nodes[1:-1]], ends[1]])
        if closed is None:
            return Plan(_shorten(points, grid), {}), totals
        if found := _with_passages(points, closed, grid, around, footprint):
            return found, totals
        closings += 1
        closed = closed if closings <= _MAX_CLOSINGS else None


def check_goal(goal: Point, acceptance: float, around: Surroundings, footprint: Footprint) -> None:
    """Raises GoalRestricted if the robot cannot fit within the acceptance radius of the goal."""
    point = np.array([goal], np.float64)
    gaps = gaps_from(goal, around.discs)
    gap = float(gaps.min(initial=math.inf))
    depth = math.inf if around.view is None else float(depths_within(around.view, point)[0])
    if min(gap, depth) > 0:
        turns = np.arange(16) * (math.tau / 16)
        rim = point + _GOAL_SHARE * acceptance * np.column_stack([np.cos(turns), np.sin(turns)])
        if around.gaps(np.vstack([point, rim]), footprint.radius).max() >= footprint.radius:
            return
    needs = f"the robot needs {_show_length(footprint.radius)}"
    if gap <= 0:
        why = "inside an obstacle"
    elif depth <= 0:
        why = "outside the cameras' view"
    elif depth < gap:
        why = f"only {_show_length(depth)} from the edge of the cameras' view, and {needs}"
    else:
        is_sensed = gaps.argmin() >= len(gaps) - around.sensed
        where = "inside or too near" if is_sensed else "too near"
        why = f"{where} an obstacle: its edge is {_show_length(gap)} away, and {needs}"
    raise GoalRestricted(f"the goal {show(goal)} is {why}")


def nearest_room(point: Point, around: Surroundings, footprint: Footprint) -> Point | None:
    """A place near a crowded point at which the robot fits, or None if it is shut in.

    It climbs the gap from the point, so it never goes through what crowds it.
    """
    turns = np.exp(1j * np.arange(16) * (math.tau / 16)) * 0.02 * footprint.length
    place, wanted = np.array(point, np.float64), footprint.radius + footprint.margin / 3
    gap = float(around.gaps(place[None], wanted)[0])
    while 0 < gap < wanted and math.dist(place, point) < footprint.length:
        ring = place + np.column_stack([turns.real, turns.imag])
        gaps = around.gaps(ring, 2 * wanted)
        if gaps.max() <= gap:
            break
        place, gap = ring[gaps.argmax()], float(gaps.max())
    return (float(place[0]), float(place[1])) if gap >= footprint.radius else None


def _is_line_clear(
    ends: Array, acceptance: float, around: Surroundings, footprint: Footprint
) -> bool:
    """Whether the straight line between two ends keeps the whole margin, until it has arrived."""
    start, length = ends[0], math.dist(*ends)
    end = ends[1] + (start - ends[1]) * min(_GOAL_SHARE * acceptance / (length or 1.0), 1.0)
    spacing = max(length / _MAX_LINE_POINTS, footprint.radius / 4)
    line, reach = straight_line(start, end, spacing), footprint.preferred_gap + spacing / 2
    # A short part is near only a few discs, so the rest are never measured.
    parts = np.array_split(line, math.ceil(len(line) / 20))
    return all(around.gaps(part, reach).min() >= reach for part in parts)


def _trace_back(
    grid: CostGrid, totals: Array, before: np.ndarray, goal: Array, acceptance: float
) -> list[int]:
    """The nodes from the start to the nearest one to the goal that was reached, if it is near."""
    misses = np.where(np.isfinite(totals), np.hypot(*(grid.nodes - goal).T), math.inf)
    nodes = [int(misses.argmin())]
    if misses[nodes[0]] > max(_GOAL_SHARE * acceptance + grid.cell / 2, grid.cell):
        return []
    while before[nodes[-1]] >= 0:
        nodes.append(int(before[nodes[-1]]))
    return nodes[::-1]


def _with_passages(
    points: Array, closed: np.ndarray, grid: CostGrid, around: Surroundings, footprint: Footprint
) -> Plan | None:
    """The plan for a grid's steps, with a straight leg through each gap.

    It is None if some gap has none. The nodes there are then added to `closed`.
    """
    gaps = grid.gaps.ravel()[grid.nodes_at(points @ (1, 1j))]
    narrow = max(grid.needed, footprint.narrow_gap)
    edges = np.flatnonzero(np.diff(gaps < narrow, prepend=False, append=False))
    plan, lead, done, fits = Plan([], {}), points[:0], 0, True
    for first, end in edges.reshape(-1, 2).tolist():
        steps = points[max(first - 1, 0) : end + 1]
        # Leaving the side of a threat, or ending near one, takes no narrow gait.
        near_end = gaps[0] if first == 0 else gaps[-1] if end == len(points) else narrow
        is_direct = math.dist(steps[0], steps[-1]) < 1.5 * (narrow - near_end) + 3 * grid.cell
        is_edge = (
            near_end < narrow and is_direct and gaps[first:end].min() > near_end - grid.cell / 2
        )
        if is_edge or end <= done:
            continue
        is_inside = first == 0 and gaps[0] < 0.8 * grid.needed
        crossing = fit_crossing(steps, is_inside, grid, around, footprint)
        if crossing is None and gaps[first:end].min() >= grid.needed:
            continue
        if crossing is None:
            tightest = points[first + gaps[first:end].argmin()]
            closed |= np.hypot(*(grid.nodes - tightest).T) < grid.needed
            fits = False
            continue
        before, after = points[done : max(first, done + 1)], points[min(end, len(points) - 1) :]
        kept = before[: max(_nearest(before, crossing.entry), done == 0)]
        plan.corners.extend(_shorten(np.vstack([lead, kept, crossing.entry]), grid))
        plan.corners.append(crossing.exit)
        plan.passages[len(plan.corners)] = crossing.passage
        lead = np.array([crossing.exit])
        done = min(len(points) - len(after) + _nearest(after, crossing.exit) + 1, len(points) - 1)
    plan.corners.extend(_shorten(np.vstack([lead, points[done:]]), grid))
    return plan if fits else None


def _nearest(points: Array, place: Point) -> int:
    return int(np.hypot(*(points - place).T).argmin())


def _shorten(points: Array, grid: CostGrid) -> list[Point]:
    """Replace each run of steps by a straight leg that costs no more and is no tighter."""
    gaps = grid.gaps_at(points)
    costs, lengths = grid.costs(gaps), np.hypot(*np.diff(points, axis=0).T)
    totals = np.concatenate([[0], np.cumsum(lengths * (costs[1:] + costs[:-1]) / 2)])

    def is_as_good(first: int, last: int) -> bool:
        line_gaps = grid.gaps_at(straight_line(points[first], points[last], grid.cell / 2))
        cost = grid.costs(line_gaps).mean() * math.dist(points[first], points[last])
        # A straight leg is shorter than steps, and must not spend that saving on the margin.
        tightest = gaps[first : last + 1].min() - grid.cell / 4
        return cost <= 1.01 * (totals[last] - totals[first]) and line_gaps.min() >= tightest

    corners, first, end = [], 0, len(points) - 1
    while first < end:
        good, bad = (end, end) if is_as_good(first, end) else (first + 1, end)
        while bad - good > 1:
            middle = (good + bad) // 2
            good, bad = (middle, bad) if is_as_good(first, middle) else (good, middle)
        corners.append((float(points[good, 0]), float(points[good, 1])))
        first = good
    return corners


def _explain_no_path(
    goal: Point, is_enclosed: bool, around: Surroundings, grid: CostGrid, footprint: Footprint
) -> str:
    """The reason to give when a search has failed."""
    width = f"no gap on its map is safely over {_show_length(2 * grid.needed)} wide"
    if grid.least < grid.needed:
        width += f", or straight and over {_show_length(2 * footprint.least_gap + 2 * BULGE)}"
    if is_enclosed and around.view is not None:
        why = f"within the cameras' view {width}"
    elif is_enclosed:
        why = f"the robot is walled in, and {width}"
    elif around.sensed:
        why = f"it is walled in or inside an obstacle seen only from outside, and {width}"
    else:
        why = f"it is walled in, and {width}"
    return f"there is no way through to {show(goal)}: {why}"


def _show_length(length: float) -> str:
    return show(round(length, 2), LENGTH)

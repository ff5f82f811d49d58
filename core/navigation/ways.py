"""Finds the quickest way for the body's centre across the floor, or says why there is none."""

import math
from collections.abc import Sequence

import numpy as np

from .arrival import GoalRestricted, NoPath, shown
from .distance_field import Bounds, DistanceField, Points
from .footprint import Footprint
from .grid_search import GridGraph, Toll
from .surroundings import Surroundings

_UNEXPLORED_COST = 3.0
"""The least cost of a metre of floor that may hide obstacles. Were it as cheap as open floor, the
robot would pass by every narrow door in search of the end of the wall."""
_CANDIDATES = 40
"""How many of the nodes nearest to an end are tried for a straight step to it."""


def find_way(
    start: complex,
    stop: complex,
    goal: complex,
    around: Surroundings,
    footprint: Footprint,
    tolls: Sequence[Toll] = (),
) -> Points:
    """Points from `start` to `stop`, which is near the goal. Raises NoPath.

    The search covers the floor round the two ends, and widens only if that holds no way.
    """
    ends, border = Bounds.of([start, stop]), footprint.horizon
    everything = around.map.bounds_with(ends).grown(around.map.reach + footprint.margin)
    while True:
        bounds = ends.grown(border).within(everything)
        graph = GridGraph(field := around.field_over(bounds))
        least = max(footprint.least_gap, graph.least_sure_gap)
        first, last = (_node_by(end, graph, field, least) for end in (start, stop))
        unexplored = _UNEXPLORED_COST * around.map.is_unexplored(graph.points)
        weights = graph.weights(np.maximum(footprint.costs(graph.gaps), unexplored), least, tolls)
        if footprint.narrow_gaits:
            weights += footprint.change_cost * graph.crossings(footprint.usual_gap)
        search = graph.search(weights, first)
        if math.isfinite(search.totals[last]):
            return _joined(start, graph.points[search.way_to(last)], stop, footprint)
        back = graph.search(weights, last)
        if search.is_enclosed or back.is_enclosed or bounds == everything:
            break
        border *= 3

    # A passage that is only just wide enough may look closed on the grid, so it is measured.
    weights = graph.weights_by_gap(lambda gaps: np.exp(20 * (1 - gaps.clip(0, least) / least)))
    way = graph.points[graph.search(weights, first).way_to(last)]
    tightest, gap = _tightest_place(way, field, least, around)
    if gap >= footprint.least_gap:
        return _joined(start, way, stop, footprint)
    words = f"there is no way through to {shown(goal)}: "
    where = " within the cameras' view" * (around.map.view is not None)
    where += _describe(tightest, gap, footprint)
    # Of the two ends, that with the less floor round it is the one that is walled in.
    if search.is_enclosed and not (back.is_enclosed and back.area < search.area):
        raise NoPath(f"{words}the robot is walled in{where}")
    if len(around.map.sensed):
        raise GoalRestricted(f"{words}it is walled in or inside an obstacle that was sensed{where}")
    raise NoPath(f"{words}it is walled in{where}")


def _node_by(place: complex, graph: GridGraph, field: DistanceField, least: float) -> int:
    """The nearest node that the robot fits at, and can step to with no wall between."""
    distances = np.where(graph.gaps >= least, np.abs(graph.points - place), math.inf)
    count = min(_CANDIDATES, len(distances) - 1)
    nodes = np.argpartition(distances, count)[:count]
    nodes = nodes[np.argsort(distances[nodes], kind="stable")]
    steps = field.gaps(place + np.linspace(0, 1, 16)[:, None] * (graph.points[nodes] - place))
    is_open = steps.min(axis=0) >= min(steps[0, 0], least) - field.cell / 3
    is_open &= np.isfinite(distances[nodes])
    return int(nodes[is_open.argmax()] if is_open.any() else np.abs(graph.points - place).argmin())


def _joined(start: complex, nodes: Points, stop: complex, footprint: Footprint) -> Points:
    """The way with its true ends, in place of the nodes that are next to those."""
    is_apart = np.minimum(np.abs(nodes - start), np.abs(nodes - stop)) > 2 * footprint.cell
    return np.concatenate([[start], nodes[is_apart], [stop if stop != start else stop + 1e-6]])


def _tightest_place(
    way: Points, field: DistanceField, least: float, around: Surroundings
) -> tuple[complex, float]:
    """The middle of the narrowest passage on a way between nodes, and the exact gap there."""
    shares, tightest = np.linspace(0, 1, 9)[:, None], (complex(way[0]), math.inf)
    for begin, step in zip(way[:-1].tolist(), np.diff(way).tolist(), strict=True):
        along = begin + shares * step
        if field.gaps(along).min() < least + field.cell:
            sections = along + 1j * step / abs(step) * field.cell * np.linspace(-1, 1, 11)
            gaps = around.exact_gaps(sections)
            row = int(gaps.max(axis=1).argmin())
            if gaps[row].max() < tightest[1]:
                tightest = complex(sections[row, gaps[row].argmax()]), float(gaps[row].max())
    return tightest


def _describe(tightest: complex, gap: float, footprint: Footprint) -> str:
    """The end of a refusal, which names the tightest place on the widest way."""
    at = shown(complex(round(tightest.real, 2), round(tightest.imag, 2)))
    if gap < 0.7 * footprint.cell:
        return f", with no opening. The least that is in the way is at {at}"
    needs = f"the robot needs {2 * footprint.least_gap:.2f} m"
    return f". The widest way narrows to {2 * gap:.2f} m at {at}, and {needs}"

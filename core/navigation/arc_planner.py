"""Plans in arcs, for a robot that cannot turn in place: a beam search over position and heading.

Points are complex numbers, x + iy. The body is an arc of the curvature being steered, so its head
and tail swing wide of the path of its centre, and all three are kept clear.

The costs and limits are design choices, not from a paper. benchmarks/obstacles.py checks them.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..quantities.kinds import Point
from .cost_grid import CostGrid
from .footprint import Footprint
from .surroundings import Surroundings

_BEAM_WIDTH = 200
"""How many states are kept after each step."""
_MAX_STEPS = 120
"""The longest search. A step is a tenth of the body, so this is 12 body lengths."""
_CURVATURES = np.linspace(-1, 1, 5)
"""The curvatures to choose from at each step, as shares of the tightest."""
_STEERING_LAG = 2
"""For this many steps the robot keeps its curvature, since a new one takes time to pass down it."""
_CURVATURE_COST = 0.3
"""The extra cost of a metre of the tightest turn, in metres."""
_MISS_COST = 6.0
"""The cost of each metre by which a waypoint is missed, in metres."""
_CLEARANCE_SHARE = 0.6
"""The share of the footprint's radius that is kept clear. It is below 1, since the head and tail
are placed exactly."""


class Arcs(NamedTuple):
    """A planned path of arcs."""

    points: list[Point]
    """The end of each step, after the start."""
    passes: list[float]
    """How far along them each goal is reached or left behind, in m."""


def plan_arcs(
    start: Point,
    heading: float,
    goals: Sequence[Point],
    acceptance: float,
    around: Surroundings,
    footprint: Footprint,
    curvature: float | None = None,
) -> Arcs | None:
    """A path forward through the goals, or None. All but the last may be missed, at a cost.

    `curvature` is that of a turn that the robot is making, in 1/m to the left.
    """
    places, border = np.array([start, *goals], np.float64), 2.5 * footprint.length
    grid = CostGrid(places.min(axis=0) - border, places.max(axis=0) + border, around, footprint)
    targets, last = places[1:, 0] + 1j * places[1:, 1], len(goals) - 1
    cost_to_go = np.array([grid.search(int(grid.nodes_at(each)))[0] for each in targets])
    for number in reversed(range(last)):
        cost_to_go[number] += cost_to_go[number + 1, grid.nodes_at(targets[number])]

    step, gaps = footprint.length / 10, grid.gaps.ravel()
    capture = max(acceptance / 2, 0.6 * step)
    curvatures = _CURVATURES / footprint.turning_radius
    moves, turns = step * np.exp(0.5j * step * curvatures), np.exp(1j * step * curvatures)
    along = footprint.length * np.array([[-0.45], [0.0], [0.45]])
    body = along + 1j * curvatures * (along**2 / 2 - footprint.length**2 / 24)

    at: NDArray = np.array([complex(*start)])
    facing: NDArray = np.array([np.exp(1j * heading)])
    stage: NDArray = np.zeros(1, int)
    cost: NDArray = np.zeros(1)
    needed = min(_CLEARANCE_SHARE * footprint.radius, gaps[grid.nodes_at(at[0])])
    history = []
    for number in range(_MAX_STEPS):
        parents, choices = np.divmod(np.arange(len(at) * len(_CURVATURES)), len(_CURVATURES))
        if number < _STEERING_LAG and curvature is not None:
            choices[:] = np.abs(curvatures - curvature).argmin()
        stage, before = stage[parents], at[parents]
        at, facing = before + facing[parents] * moves[choices], facing[parents] * turns[choices]
        clearance = gaps[grid.nodes_at(at + facing * body[:, choices])].min(axis=0)
        bending = _CURVATURE_COST * _CURVATURES[choices] ** 2
        cost = cost[parents] + step * (grid.costs(clearance) + bending)

        distance = np.abs(at - targets[stage])
        is_receding = (distance > np.abs(before - targets[stage])) & (distance < footprint.length)
        is_done = (distance <= capture) | (is_receding & (stage < last))
        cost += is_done * _MISS_COST * np.maximum(distance - capture, 0)
        stage = stage + is_done
        rest = cost_to_go[np.minimum(stage, last), grid.nodes_at(at)]
        totals = np.where(clearance >= needed, cost + np.where(stage > last, 0, rest), math.inf)

        kept = _prune(totals, at / step, facing, stage)
        if not len(kept):
            return None
        history.append((at[kept], stage[kept], parents[kept]))
        # The search ends once an arrival is as good as any other is likely to be.
        arrivals = np.flatnonzero((stage[kept] > last) & (totals[kept] <= totals[kept[0]] + 1))
        if len(arrivals):
            return _trace_back(history, int(arrivals[0]), step)
        stage = np.minimum(stage, last)
        at, facing, stage, cost = at[kept], facing[kept], stage[kept], cost[kept]
    return None


def _prune(totals: Array, cells: NDArray, facing: NDArray, stage: NDArray) -> NDArray:
    """The indices of the cheapest states, best first, one for each place, heading and goal."""
    order = np.argsort(totals, kind="stable")[: np.isfinite(totals).sum()]
    corner = np.rint(1.5 * (cells - cells[0]))
    bins = np.real(corner) + 1e3 * np.imag(corner) + 1e6 * np.rint(8 * np.angle(facing))
    firsts = np.unique((bins + 1e8 * stage)[order], return_index=True)[1]
    return order[np.sort(firsts)[:_BEAM_WIDTH]]


def _trace_back(history: list[tuple[NDArray, ...]], state: int, step: float) -> Arcs:
    """Follow a final state's parents back to the start."""
    points, stages = [], []
    for at, stage, parents in reversed(history):
        points.append((float(at[state].real), float(at[state].imag)))
        stages.append(int(stage[state]))
        state = parents[state]
    passes = [step * (1 + sum(each <= goal for each in stages)) for goal in range(stages[0])]
    return Arcs(points[::-1], passes)

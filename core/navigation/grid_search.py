"""Dijkstra's search over a distance field."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from .distance_field import DistanceField, Points

_MOVES = (1, 0), (0, 1), (1, 1), (1, -1)


class Toll(NamedTuple):
    """A disc, in which each metre of travel costs `cost` m more."""

    centre: complex
    radius: float
    cost: float


class GridGraph:
    """One node for each 2 × 2 block of a field: that with the largest gap.

    The nodes then line the middle of every passage, though there are only a quarter as many.
    Each is joined to its eight neighbours by edges that are at most 3√2 cells long.
    """

    def __init__(self, field: DistanceField) -> None:
        values = field.values
        columns, rows = self._shape = values.shape[0] // 2, values.shape[1] // 2
        blocks = [values[a : 2 * columns : 2, b : 2 * rows : 2] for a in (0, 1) for b in (0, 1)]
        best = np.argmax(blocks, axis=0).astype(np.int32)
        i = 2 * np.arange(columns, dtype=np.int32)[:, None] + best // 2
        j = 2 * np.arange(rows, dtype=np.int32) + best % 2
        gaps = values[i, j]
        self.points: Points = (field.origin + field.cell * (i + 1j * j)).ravel()
        self.gaps: Array = gaps.ravel().astype(float)
        self.least_sure_gap = 1.1 * field.cell
        """An edge with this gap at its ends and its middle cannot cross a wall, however thin."""

        # Edges that would leave the grid have no end, and no length.
        numbers = np.arange(columns * rows, dtype=np.int32).reshape(columns, rows)
        self._ends = np.zeros((columns, rows, len(_MOVES)), np.int32)
        self._lengths = np.full(self._ends.shape, math.inf, np.float32)
        self._edge_gaps = np.zeros(self._ends.shape, np.float32)
        for move, (right, up) in enumerate(_MOVES):
            here = slice(0, columns - right), slice(max(-up, 0), rows - max(up, 0))
            there = slice(right, columns), slice(max(up, 0), rows - max(-up, 0))
            x, y = i[here] + i[there], j[here] + j[there]
            middle = (values[x // 2, y // 2] + values[(x + 1) // 2, (y + 1) // 2]) / 2
            self._edge_gaps[*here, move] = np.minimum(np.minimum(gaps[here], gaps[there]), middle)
            self._lengths[*here, move] = np.hypot(i[there] - i[here], j[there] - j[here])
            self._ends[*here, move] = numbers[there]
        self._ends = self._ends.reshape(-1, len(_MOVES))
        self._edge_gaps = self._edge_gaps.reshape(-1, len(_MOVES))
        self._lengths = field.cell * self._lengths.reshape(-1, len(_MOVES))

    def weights(self, costs: Array, least_gap: float, tolls: Sequence[Toll] = ()) -> Array:
        """The edges' costs, given that of a metre at each node. Below `least_gap` there is none."""
        for toll in tolls:
            costs = costs + toll.cost * (np.abs(self.points - toll.centre) < toll.radius)
        weights = self._lengths * (costs[:, None] + costs[self._ends]) / 2
        weights[self._edge_gaps < least_gap] = math.inf
        return weights

    def weights_by_gap(self, cost: Callable[[Array], Array]) -> Array:
        """The edges' costs, given that of a metre as a function of each edge's least gap."""
        return self._lengths * cost(self._edge_gaps.astype(float))

    def crossings(self, gap: float) -> NDArray[np.bool_]:
        """Whether each edge has one end above a gap and one below."""
        is_above = self.gaps >= gap
        return is_above[:, None] != is_above[self._ends]

    def search(self, weights: Array, start: int) -> "Search":
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        is_edge, count = np.isfinite(weights), len(self.points)
        firsts = np.concatenate([[0], np.cumsum(is_edge.ravel())[len(_MOVES) - 1 :: len(_MOVES)]])
        edges = weights[is_edge], self._ends[is_edge], firsts.astype(np.int32)
        graph = csr_array(edges, shape=(count, count))
        totals, before = dijkstra(graph, directed=False, indices=start, return_predecessors=True)
        is_reached = np.isfinite(totals).reshape(self._shape)
        is_enclosed = not (is_reached[[0, -1]].any() or is_reached[:, [0, -1]].any())
        return Search(totals, before, is_enclosed)


class Search(NamedTuple):
    """The cheapest ways from one node."""

    totals: Array
    """The cost of reaching each node, which is infinite if it cannot be reached."""
    before: NDArray[np.int32]
    is_enclosed: bool
    """Whether no way leads to the edge of the grid."""

    @property
    def area(self) -> int:
        """How many nodes can be reached."""
        return int(np.isfinite(self.totals).sum())

    def way_to(self, node: int) -> list[int]:
        """The nodes from the start to this one."""
        nodes = [node]
        while (node := int(self.before[node])) >= 0:
            nodes.append(node)
        return nodes[::-1]

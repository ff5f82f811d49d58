"""A patch of floor as a grid of gaps, and the cheapest ways across it."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Array
from .discs import near
from .footprint import Footprint
from .surroundings import Surroundings, depths_within

MIN_CELL = 0.05
"""The side of a cell, in m. It is less for a narrow robot, and more beyond `MAX_CELLS`."""
MAX_CELLS = 100_000
"""The most nodes in a grid, which bounds the time of one search."""
PROXIMITY_COST = 4.0
"""The extra cost of a metre with none of the margin left, in metres. Chosen so that a path goes a
long way round to keep its margin."""

_MOVES = [(di, dj) for di in (-1, 0, 1) for dj in (-1, 0, 1) if di or dj]


class CostGrid:
    """A grid between the corners `low` and `high`, in m, for planning round restricted places.

    Each node holds its exact gap to the nearest restricted place, up to a roomy one.
    """

    def __init__(self, low: Array, high: Array, around: Surroundings, footprint: Footprint) -> None:
        finest = min(MIN_CELL, footprint.radius / 2)
        self.cell = max(finest, math.sqrt((high - low).prod() / MAX_CELLS))
        self._low, self._footprint = low, footprint
        # On a coarse grid a step between two free nodes must still not jump a thin wall.
        self.needed = max(footprint.radius, 0.75 * self.cell)
        self.least = min(max(footprint.least_gap - self.cell / 2, 0.75 * self.cell), self.needed)
        """The least gap of a node on a narrow way. The nearest node may be off its middle."""
        self._preferred_gap = self.needed + footprint.margin
        xs, ys = (np.arange(low[axis], high[axis] + self.cell, self.cell) for axis in (0, 1))
        self.nodes = np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=-1).reshape(-1, 2)
        self.gaps = np.full((len(xs), len(ys)), self._preferred_gap)
        self._inflate(near(np.array([low, high]), around.discs, self._preferred_gap), xs, ys)
        if around.view is not None:
            depths = depths_within(around.view, self.nodes)
            np.minimum(self.gaps, depths.reshape(self.gaps.shape), out=self.gaps)

    def _inflate(self, discs: Array, xs: Array, ys: Array) -> None:
        """Lower the gaps of the nodes near each disc."""
        reaches = discs[:, 2:] + self._preferred_gap
        firsts = np.maximum(np.ceil((discs[:, :2] - reaches - self._low) / self.cell), 0)
        ends = np.maximum(np.ceil((discs[:, :2] + reaches - self._low) / self.cell), 0)
        windows = np.hstack([firsts, ends]).astype(int).tolist()
        places = xs[:, None] + 1j * ys
        for (x, y, radius), (i0, j0, i1, j1) in zip(discs.tolist(), windows, strict=True):
            window = self.gaps[i0:i1, j0:j1]
            np.minimum(window, np.abs(places[i0:i1, j0:j1] - complex(x, y)) - radius, out=window)

    def nodes_at(self, points: ArrayLike) -> NDArray[np.intp]:
        """The nearest node to each point, given as x + iy."""
        places = (np.asarray(points) - complex(*self._low)) / self.cell + (0.5 + 0.5j)
        i, j = np.real(places).astype(np.intp), np.imag(places).astype(np.intp)
        return np.asarray(np.ravel_multi_index((i, j), self.gaps.shape, mode="clip"))

    def gaps_at(self, points: Array) -> Array:
        """The gaps at (k, 2) points, interpolated between the nodes, in m."""
        from scipy.ndimage import map_coordinates

        places = ((points - self._low) / self.cell).T
        return np.asarray(map_coordinates(self.gaps, places, order=1, mode="nearest"))

    def costs(self, gaps: Array) -> Array:
        """The cost of one metre of travel at each of these gaps: 1 where there is room."""
        lowest = self.needed if self._footprint.narrow_gaits else -math.inf
        shortfalls = self._preferred_gap - np.maximum(gaps, lowest)
        costs = 1 + PROXIMITY_COST * (shortfalls / self._footprint.margin) ** 2
        # A narrow gait costs its extra time, and more toward the sides.
        slowness, widest = np.zeros_like(gaps), self.needed
        for gait in self._footprint.narrow_gaits:
            slowness, widest = np.where(gaps < widest, gait.slowness, slowness), gait.radius
        return costs + slowness * (2 - gaps / self.needed)

    def search(
        self, start: int, closed: NDArray[np.bool_] | None = None
    ) -> tuple[Array, NDArray[np.int32]]:
        """The least cost from a node to every other, and the node before each on the way.

        It takes narrow ways, but not through the nodes that are `closed`. With None it takes none.
        A step may end too near a threat only if it widens the gap. So a robot that starts inside
        a margin can leave it, but none can enter one.
        """
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        (rows, columns), count = self.gaps.shape, self.gaps.size
        own_costs = self.costs(self.gaps)
        gaps, costs = np.pad(self.gaps, 1, constant_values=-math.inf), np.pad(own_costs, 1)
        limits = self.needed
        if closed is not None:
            limits = np.where(closed.reshape(rows, columns), self.needed, self.least)
        least = np.minimum(self.gaps, limits)
        weights = np.empty((rows, columns, len(_MOVES)))
        for move, (di, dj) in enumerate(_MOVES):
            there = slice(1 + di, 1 + di + rows), slice(1 + dj, 1 + dj + columns)
            weight = (own_costs + costs[there]) * (math.hypot(di, dj) * self.cell / 2)
            weights[..., move] = np.where(gaps[there] >= least, weight, math.inf)
        offsets = np.array([di * columns + dj for di, dj in _MOVES], np.int32)
        ends = np.clip(np.arange(count, dtype=np.int32)[:, None] + offsets, 0, count - 1)
        firsts = np.arange(count + 1, dtype=np.int32) * len(_MOVES)
        graph = csr_array((weights.ravel(), ends.ravel(), firsts), shape=(count, count))
        return dijkstra(graph, indices=start, return_predecessors=True)

    def touches_edge(self, reached: NDArray[np.bool_]) -> bool:
        """Whether any of the nodes reached is on the grid's border."""
        reached = reached.reshape(self.gaps.shape)
        return bool(reached[[0, -1]].any() or reached[:, [0, -1]].any())

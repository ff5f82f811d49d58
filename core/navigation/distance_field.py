"""A grid that holds the distance to the nearest restricted place.

In this folder a point is a complex number, x + iy, in m. A *gap* is the distance from a point to
the nearest restricted place, and is negative inside one.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array

Points = NDArray[np.complexfloating]

_CHUNK = 100_000
"""The most nodes that are measured at once, which bounds the memory."""


class Bounds(NamedTuple):
    """A rectangle along the axes, by its lower left and upper right corners."""

    low: complex
    high: complex

    @classmethod
    def of(cls, points: Iterable[complex] | Points) -> Self:
        """The least rectangle that holds the points."""
        points = np.asarray(points if isinstance(points, np.ndarray) else list(points))
        x, y = np.real(points), np.imag(points)
        return cls(complex(x.min(), y.min()), complex(x.max(), y.max()))

    @classmethod
    def round(cls, centre: complex, radius: float) -> "Bounds":
        return cls(centre, centre).grown(radius)

    @property
    def area(self) -> float:
        return (self.high - self.low).real * (self.high - self.low).imag

    def grown(self, by: float) -> "Bounds":
        return Bounds(self.low - by * (1 + 1j), self.high + by * (1 + 1j))

    def holds(self, other: "Bounds") -> bool:
        left, right = other.low - self.low, self.high - other.high
        return min(left.real, left.imag, right.real, right.imag) >= 0

    def within(self, other: "Bounds") -> "Bounds":
        """The part of it that is inside another."""
        low = complex(max(self.low.real, other.low.real), max(self.low.imag, other.low.imag))
        high = complex(min(self.high.real, other.high.real), min(self.high.imag, other.high.imag))
        return Bounds(low, high)


class DistanceField(NamedTuple):
    """Node [i, j] is at `origin` + `cell`·(i + j·1j), and `values` holds its gap."""

    origin: complex
    cell: float
    values: NDArray[np.float32]

    @classmethod
    def filled(cls, bounds: Bounds, cell: float, gap: float) -> Self:
        """A field with one gap everywhere. Fields of one `cell` have their nodes in common."""
        low, high = bounds.low / cell, bounds.high / cell
        i, j = 2 * math.floor(low.real / 2), 2 * math.floor(low.imag / 2)
        shape = math.ceil(high.real) - i + 2, math.ceil(high.imag) - j + 2
        return cls(cell * complex(i, j), cell, np.full(shape, gap, np.float32))

    @property
    def bounds(self) -> Bounds:
        columns, rows = self.values.shape
        return Bounds(self.origin, self.origin + self.cell * complex(columns - 1, rows - 1))

    def window(self, bounds: Bounds) -> "DistanceField":
        """The nodes within a rectangle. It shares their values with this field."""
        low, high = (bounds.low - self.origin) / self.cell, (bounds.high - self.origin) / self.cell
        i, j = (max(2 * math.floor(each / 2), 0) for each in (low.real, low.imag))
        values = self.values[i : max(int(high.real) + 2, 0), j : max(int(high.imag) + 2, 0)]
        return DistanceField(self.origin + self.cell * complex(i, j), self.cell, values)

    def lower(self, gaps: Callable[[Points], Array]) -> None:
        """Lower each node to the gap that a function gives there, where that is less."""
        columns, rows = self.values.shape
        ys = self.origin + 1j * self.cell * np.arange(rows)
        step = max(_CHUNK // max(rows, 1), 1)
        for first in range(0, columns * bool(rows), step):
            part = self.values[first : first + step]
            xs = self.cell * np.arange(first, first + len(part))
            np.minimum(part, gaps(xs[:, None] + ys), out=part, casting="same_kind")

    def lower_round(self, discs: Array, reach: float) -> None:
        """Lower the nodes within `reach` m of (n, 3) discs to their distance from those."""
        columns, rows = self.values.shape
        xs = (self.cell * np.arange(columns, dtype=np.float32))[:, None]
        ys = self.cell * np.arange(rows, dtype=np.float32)
        for x, y, radius in (discs - (self.origin.real, self.origin.imag, 0)).tolist():
            i, j = self._span(x, radius + reach), self._span(y, radius + reach)
            part = self.values[i, j]
            np.minimum(part, np.sqrt((xs[i] - x) ** 2 + (ys[j] - y) ** 2) - radius, out=part)

    def _span(self, middle: float, half: float) -> slice:
        first, last = (middle - half) / self.cell, (middle + half) / self.cell
        return slice(max(math.ceil(first), 0), max(math.floor(last) + 1, 0))

    def gaps(self, points: Points) -> Array:
        """The gaps at any points, by bilinear interpolation. Beyond the edge they are the edge's.

        Along the middle of a passage this may be half a cell too little.
        """
        columns, rows = self.values.shape
        places = (points - self.origin) / self.cell
        x = np.minimum(np.maximum(np.real(places), 0), columns - 1.001)
        y = np.minimum(np.maximum(np.imag(places), 0), rows - 1.001)
        i, j = x.astype(np.intp), y.astype(np.intp)
        # Taking from a flat array costs a third of indexing by two.
        corners = self.values.take(np.add.outer((0, 1, rows, rows + 1), i * rows + j))
        left, right = corners[::2] + (y - j) * (corners[1::2] - corners[::2])
        return left + (x - i) * (right - left)

"""What has been sensed, as one small disc for each square of floor that holds points."""

import copy
import math

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from .discs import as_discs, as_points, gaps_from
from .distance_field import Points

CLUSTER_SIZE = 0.04
"""The side of one cluster's square, in m. It is small, so that doorways stay open."""
CAPACITY = 20_000
"""The most clusters to keep, which bounds the cost of a tick."""
_MIN_RADIUS = 0.005
"""The least radius of a cluster, in m. The noise of the points already thickens a wall."""


class Clusters:
    """A cluster is a disc about the first point that was seen in its square.

    The discs are large enough to leave no hole in a wall that is wider than `hole` m.
    """

    def __init__(self, size: float, capacity: int, hole: float) -> None:
        # The points of two squares that touch are at most two diagonals apart.
        self._radius = max(math.sqrt(2) * size - hole / 2, _MIN_RADIUS)
        self.discs = as_discs(())
        """It is replaced, and never changed."""
        self._size, self._capacity = size, capacity
        self._taken: set[complex] = set()

    def outside(self, points: Points) -> Points:
        """The points whose squares have no cluster."""
        is_taken = list(map(self._taken.__contains__, _squares(points, self._size)))
        return points[~np.array(is_taken, bool)]

    def add(self, points: Points) -> Array:
        """Make a cluster for each square that has its first point, and return the new discs."""
        new = []
        for square, point in zip(_squares(points, self._size), points.tolist(), strict=True):
            if square not in self._taken:
                self._taken.add(square)
                new.append((point.real, point.imag, self._radius))
        added = as_discs(new)
        if new:
            self.discs = np.vstack([self.discs, added])
        if len(self.discs) > self._capacity:
            added = np.vstack([added, self._merge_distant(complex(points.mean()))])
        return added

    def snapshot(self) -> "Clusters":
        """A copy of the discs alone, to which nothing is to be added."""
        other = copy.copy(self)
        other._taken = set()
        return other

    def remove(self, rows: NDArray[np.intp]) -> None:
        self._taken -= set(_squares(as_points(self.discs[rows]), self._size))
        self.discs = np.delete(self.discs, rows, axis=0)

    def _merge_distant(self, here: complex) -> Array:
        """Replace the far half by fewer discs that hold them all, and return those."""
        by_distance = self.discs[np.argsort(gaps_from(here, self.discs), kind="stable")]
        near, far = np.split(by_distance, [self._capacity // 2])
        points, size = as_points(far), 2 * self._size
        while len(set(_squares(points, size))) > self._capacity // 4:
            size *= 2
        _, firsts, groups = np.unique(_squares(points, size), True, True)
        merged = far[firsts]
        np.maximum.at(merged[:, 2], groups, np.abs(points - points[firsts][groups]) + far[:, 2])
        self.discs = np.vstack([near, merged])
        self._taken = set(_squares(as_points(self.discs), self._size))
        return merged


def _squares(points: Points, size: float) -> list[complex]:
    """A name for the square of floor that each point is in."""
    return np.rint(points / size).tolist()

"""The restricted places at one moment, and distances to them."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..quantities.kinds import Point
from .discs import least_gaps


class Surroundings(NamedTuple):
    """All that a path must keep clear of: (n, 3) discs, and the edge of the cameras' view."""

    discs: Array
    view: Array | None = None
    """(v, 2) outline beyond which everything is restricted."""
    sensed: int = 0
    """How many of the discs, at the end, were sensed. Those may be the face of something solid."""

    def gaps(self, points: Array, reach: float = math.inf) -> Array:
        """The distance from each of (k, 2) points to the nearest restricted place, in m.

        It is negative inside one.

        A gap above `reach` may be overstated, which saves looking at distant discs.
        """
        gaps = least_gaps(points, self.discs, reach)
        return gaps if self.view is None else np.minimum(gaps, depths_within(self.view, points))


def depths_within(outline: Array, points: Array) -> Array:
    """How far each of (k, 2) points is inside a polygon: negative outside."""
    corners = outline[:, :1] + 1j * outline[:, 1:]
    sides = np.roll(corners, -1, axis=0) - corners
    offsets = points[:, 0] + 1j * points[:, 1] - corners
    products = offsets * sides.conj()
    shares = np.clip(products.real / np.maximum(np.abs(sides) ** 2, 1e-12), 0, 1)
    distances = np.abs(offsets - shares * sides).min(axis=0)
    # A point is inside if a ray from it along +x crosses an odd number of sides.
    spans = (offsets.imag < 0) != (offsets.imag < sides.imag)
    crossings = (spans & (products.imag * sides.imag > 0)).sum(axis=0)
    return np.where(crossings % 2, distances, -distances)


def straight_line(start: Point | Array, end: Point | Array, spacing: float) -> Array:
    """(k, 2) points from `start` to `end`, both included, less than `spacing` apart."""
    shares = _shares_of_ends(math.ceil(math.dist(start, end) / spacing) + 2)
    return shares.dot(np.array([start, end]))


@lru_cache(maxsize=64)
def _shares_of_ends(count: int) -> Array:
    return np.linspace((1.0, 0.0), (0.0, 1.0), count)

"""Geometry on discs: (n, 3) arrays of x, y and radius, in m."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ..arrays import Array
from ..descriptions.shapes import Shape
from ..quantities.kinds import Point

Disc = tuple[float, float, float]

BULGE = 0.02
"""How far the discs that cover a box stand out from it, in m. Less would need more discs."""
_FEW_PAIRS = 2000
"""So many distances between points and discs cost less than choosing the discs that are near."""


def as_discs(discs: Iterable[Disc]) -> Array:
    """An (n, 3) array of discs, even if there are none."""
    return np.array(list(discs), np.float64).reshape(-1, 3)


def gaps_from(point: Point, discs: Array) -> Array:
    """(n,) distances from a point to each disc's outline: negative inside."""
    dx, dy = discs[:, 0] - point[0], discs[:, 1] - point[1]
    return np.sqrt(dx * dx + dy * dy) - discs[:, 2]


def least_gaps(points: Array, discs: Array, reach: float = math.inf) -> Array:
    """(k,) distances from each of (k, 2) points to the nearest outline: infinite with no discs.

    A gap above `reach` may be overstated, which saves looking at distant discs.
    """
    if reach < math.inf and len(discs) * len(points) > _FEW_PAIRS:
        discs = near(points, discs, reach)
    dx, dy = discs[:, :1] - points[:, 0], discs[:, 1:2] - points[:, 1]
    return (np.sqrt(dx * dx + dy * dy) - discs[:, 2:]).min(axis=0, initial=math.inf)


def near(points: Array, discs: Array, reach: float) -> Array:
    """The discs that may be within `reach` of any of (k, 2) points."""
    (left, bottom), (right, top) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    reaches = discs[:, 2] + reach
    across = np.abs(discs[:, 0] - (left + right) / 2) - (right - left) / 2
    along = np.abs(discs[:, 1] - (bottom + top) / 2) - (top - bottom) / 2
    return discs.compress(np.maximum(across, along) <= reaches, axis=0)


def enclose(discs: Array) -> Disc:
    """The disc about their centroid that holds them all."""
    x, y = discs[:, :2].mean(axis=0).tolist()
    return x, y, float((gaps_from((x, y), discs) + 2 * discs[:, 2]).max())


def cover(shape: Shape) -> Iterator[Disc]:
    """Discs that cover an upright shape. Those of a box lie on its medial axis.

    A disc at a depth t inside a side, with radius t + b, covers ±√(2tb + b²) of that side.
    """
    if shape.form == "cylinder":
        yield *shape.centre[:2], shape.half_sizes[0]
        return
    for x, y, radius in _cover_box(*shape.half_sizes[:2]):
        centre = complex(*shape.centre[:2]) + shape.turn * complex(x, y)
        yield centre.real, centre.imag, radius


def _cover_box(half_x: float, half_y: float) -> Iterator[Disc]:
    depth = min(half_x, half_y)
    covered = math.sqrt(2 * depth * BULGE + BULGE**2)
    spine_x, spine_y = half_x - depth, half_y - depth
    steps = math.ceil((spine_x + spine_y) / covered)
    for step in range(steps + 1):
        share = 2 * step / steps - 1 if steps else 0.0
        yield share * spine_x, share * spine_y, depth + BULGE
    while depth > covered:
        covered = max(covered - 2 * BULGE, BULGE)
        depth = (covered**2 - BULGE**2) / (2 * BULGE)
        for side_x, side_y in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            yield side_x * (half_x - depth), side_y * (half_y - depth), depth + BULGE

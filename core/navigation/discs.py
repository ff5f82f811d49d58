"""Geometry on discs: (n, 3) arrays of x, y and radius, in m."""

import math
from collections.abc import Iterable

import numpy as np

from ..arrays import Array
from .distance_field import Bounds, Points

_MAX_PAIRS = 1_000_000
"""The most distances between points and discs that are worked out at once."""


def as_discs(discs: Iterable[tuple[float, float, float]]) -> Array:
    """An (n, 3) array of discs, even if there are none."""
    return np.array(list(discs), np.float64).reshape(-1, 3)


def as_points(rows: Array) -> Points:
    """The first two columns of an array, as x + iy."""
    return np.array(rows[:, :2], float, order="C").view(complex)[:, 0]


def gaps_from(point: complex, discs: Array) -> Array:
    """(n,) distances from a point to each disc's outline: negative inside."""
    dx, dy = discs[:, 0] - point.real, discs[:, 1] - point.imag
    return np.sqrt(dx * dx + dy * dy) - discs[:, 2]


def least_gaps(points: Points, discs: Array) -> Array:
    """The distance from each point to the nearest outline: infinite with no discs."""
    least, step = np.full(points.shape, math.inf), max(_MAX_PAIRS // max(points.size, 1), 1)
    for first in range(0, len(discs), step):
        some = discs[first : first + step]
        gaps = np.abs(points[..., None] - as_points(some)) - some[:, 2]
        least = np.minimum(least, gaps.min(axis=-1))
    return least


def overlapping(discs: Array, bounds: Bounds) -> Array:
    """The discs that may reach into a rectangle."""
    middle, half = (bounds.low + bounds.high) / 2, (bounds.high - bounds.low) / 2
    across = np.abs(discs[:, 0] - middle.real) - half.real
    along = np.abs(discs[:, 1] - middle.imag) - half.imag
    return discs.compress(np.maximum(across, along) <= discs[:, 2], axis=0)

"""The array type and the small functions on numbers that everything shares.

On a few joints, NumPy's time goes in being called. So code that runs on every tick makes few calls,
uses `dot`, which costs a third of `@`, and keeps its constants as arrays, which halves a product.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def wrap(angle: float) -> float:
    """The same direction as `angle`, within [−π, π)."""
    return (angle + math.pi) % math.tau - math.pi


def clamp(value: float, low: float, high: float) -> float:
    """The number nearest to `value` from `low` to `high`."""
    value = low if low > value else value
    return high if high < value else value


def clip_size(values: Array, most: float) -> Array:
    """The values nearest to these that are within ±`most`."""
    low, high = _bounds(most)
    return np.minimum(np.maximum(values, low), high)


@lru_cache(maxsize=16)
def _bounds(most: float) -> tuple[Array, Array]:
    return np.array(-most), np.array(most)


def weighted_sum(rows: Array, *weights: float) -> Array:
    """The first row times the first weight, plus the second times the second, and so on."""
    return np.array(weights).dot(rows)


def whole_nanoseconds(seconds: float) -> float:
    """A time rounded to nanoseconds, so that fifty ticks of 0.02 s are exactly 1 s."""
    return round(seconds * 1e9) / 1e9 if math.isfinite(seconds) else seconds

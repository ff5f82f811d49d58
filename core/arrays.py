"""The array type and the small functions on numbers that everything shares."""

import math

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def wrap(angle: float) -> float:
    """The same direction as `angle`, within [−π, π)."""
    return (angle + math.pi) % math.tau - math.pi


def clamp(value: float, low: float, high: float) -> float:
    """The number nearest to `value` from `low` to `high`."""
    return min(max(value, low), high)


def clip(values: Array, low: Array | float, high: Array | float) -> Array:
    """`clamp` for an array. On a few joints, NumPy's own `clip` takes twice as long."""
    return np.minimum(np.maximum(values, low), high)


def whole_nanoseconds(seconds: float) -> float:
    """A time rounded to nanoseconds, so that fifty ticks of 0.02 s are exactly 1 s."""
    return round(seconds * 1e9) / 1e9 if math.isfinite(seconds) else seconds

"""Keeps a gait going straight where it has no path to follow."""

from ...core.arrays import wrap
from .locomotion import STEERING_GAIN


class HeadingHold:
    """Steers the body's axis back to where it first was."""

    def __init__(self, stride: float) -> None:
        self._stride = stride
        self._held: float | None = None
        self._settling = 0.0

    def release(self) -> None:
        """Let the heading change. The averaged axis takes a cycle to show where it has got to."""
        self._held, self._settling = None, self._stride

    def curvature(self, axis: float | None, distance: float) -> float:
        """The curvature to steer in 1/m, after a signed distance in m. `axis` may be unknown."""
        if axis is None:
            return 0.0
        self._settling -= abs(distance)
        if self._held is None or self._settling > 0:
            self._held = axis
        curvature = STEERING_GAIN * wrap(self._held - axis) / self._stride
        return curvature if distance >= 0 else -curvature

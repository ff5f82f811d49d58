"""Senses that a body which should be still is sliding down its pole."""

import math

from ..context import Context
from ..estimators.ekf import CoilEstimator

MAX_DROP = 0.015
"""The measured drop that counts as a slip, in m: several times the noise of the height."""
MAX_SHIFT = 0.003
"""The RMS shift of the joints that counts as a slip, in rad: two steps of a 12-bit encoder."""
SHIFT_MEMORY = 0.15
"""Seconds over which the joints may move that far. A relaxing grip moves them more slowly."""
REACTION_TIME = 0.3
"""Seconds that a tighter grip is given to take effect."""


class SlipDetector:
    """Watches the joints, which shift when friction lets go of them, and the measured height."""

    def __init__(self, run: Context) -> None:
        """The body must be at rest."""
        self._run, self._ekf = run, run.estimator(CoilEstimator)
        self._angles, self._foot_load = run.observation.angles, self._ekf.foot_load
        self._height = run.signal("robot.height") or 0.0
        self._slipped_at = -math.inf

    def is_slipping(self) -> bool:
        """Whether a new slip has begun. Call it once a tick."""
        run, angles = self._run, self._run.observation.angles
        height = run.signal("robot.height") or 0.0
        moved = angles - self._angles
        shift = math.sqrt(moved.dot(moved) / len(moved))
        self._angles = self._angles + min(run.dt / SHIFT_MEMORY, 1.0) * moved
        if run.time < self._slipped_at + REACTION_TIME:
            self._height = height
        elif shift > MAX_SHIFT or height < self._height - MAX_DROP:
            self._slipped_at = run.time
            return True
        return False

    def has_landed(self) -> bool:
        """Whether the lower end has taken the body's weight since it was at rest."""
        return self._ekf.foot_load > self._foot_load + 0.9

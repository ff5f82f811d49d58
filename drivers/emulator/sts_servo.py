"""An emulated Feetech STS, which approaches each goal within a speed and an acceleration."""

import math

from ...core.arrays import clamp
from ...core.descriptions.servo import Servo
from ..servos.tables import STS_ACCELERATION, STS_GOAL_SPEED, STS_MAX_ACCELERATION
from .bus_servo import BusServo

_FACTORY_MAX_ACCELERATION = 50
"""What owners have read from new servos. Feetech's memory table leaves the register out."""
_ACCELERATION_UNIT = 100
"""In steps/s². It is published for the acceleration, and is assumed for its maximum."""


class StsServo(BusServo):
    """Its position loop follows a trapezoidal profile. A limit of 0 is no limit."""

    _setpoint = _speed = 0.0

    def advance(self, dt: float) -> float:
        if not self.is_on:
            self._setpoint, self._speed = self._angle, 0.0
            return self._setpoint
        step, error = self.table.step, self.goal - self._setpoint
        limits = (self[STS_ACCELERATION] or math.inf, self[STS_MAX_ACCELERATION] or math.inf)
        acceleration = min(limits) * _ACCELERATION_UNIT * step
        top_speed = (self[STS_GOAL_SPEED] or math.inf) * step
        # It goes no faster than would let it brake in time, nor past the goal within this step.
        braking = math.sqrt(2 * acceleration * abs(error)) if error else 0.0
        wanted = math.copysign(min(top_speed, braking, abs(error) / dt), error)
        self._speed += clamp(wanted - self._speed, -acceleration * dt, acceleration * dt)
        self._setpoint += self._speed * dt
        return self._setpoint

    def hold(self, goal: float, servo: Servo) -> None:
        super().hold(goal, servo)
        self._setpoint = self.goal

    def reboot(self) -> None:
        super().reboot()
        self[STS_MAX_ACCELERATION] = _FACTORY_MAX_ACCELERATION

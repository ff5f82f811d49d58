"""The signals of the servos' loads and health."""

import math

import numpy as np

from ...core.quantities.kinds import Temperature, Torque, Voltage
from ..context import Context
from ..estimator import Estimator, signal_named

_LOAD_MEMORY, _LOAD_PERIOD = 1.0, 0.09
"""Seconds over which each servo's load is averaged, and between the samples for that."""
_SATURATED = 0.8
"""A mean load above this share of the stall torque is saturation: a sine wave's is 0.64."""
_SATURATION_MEMORY = 2.0
"""Seconds for which saturation is remembered, since a grip that gives way unloads its servos."""


class ServoMonitor(Estimator):
    """What the servos report."""

    def start(self, run: Context) -> None:
        self._run = run
        self._loads, self._loads_at = run.straight(), run.observation.time
        self._saturated_joint, self._saturated_at = 0, -math.inf

    def update(self, run: Context) -> None:
        torques, time = run.observation.torques, run.observation.time
        if torques is None or time < self._loads_at + _LOAD_PERIOD:
            return
        share, self._loads_at = min((time - self._loads_at) / _LOAD_MEMORY, 1.0), time
        self._loads += share * (np.abs(torques) - self._loads)
        if self._loads[joint := self._loads.argmax()] >= _SATURATED * run.robot.servo.torque:
            self._saturated_joint, self._saturated_at = int(joint), time

    def saturation(self) -> str:
        """A clause for a failure's reason that names a servo which has had no torque to spare."""
        joint, torque = self._saturated_joint, self._run.robot.servo.torque
        if self._run.observation.time - self._saturated_at > _SATURATION_MEMORY:
            return ""
        return f"; servo {joint + 1} is saturated, at its stall torque of {torque:.3g} Nm"

    @signal_named("robot.torque")
    def torque(self) -> Torque | None:
        """The size of the load on the most loaded joint."""
        torques = self._run.observation.torques
        return None if torques is None else max(map(abs, torques.tolist()))

    @signal_named("robot.temperature")
    def temperature(self) -> Temperature | None:
        """The temperature of the hottest servo."""
        temperatures = self._run.observation.temperatures
        return None if temperatures is None else max(temperatures.tolist())

    @signal_named("robot.voltage")
    def voltage(self) -> Voltage | None:
        """The lowest supply voltage at any servo."""
        voltages = self._run.observation.voltages
        return None if voltages is None else min(voltages.tolist())

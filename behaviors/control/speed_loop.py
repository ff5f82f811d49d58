"""Holds a speed, as the outer loop of Haghshenas-Jaryani and Sevil does."""

import math

from ...core.gaits import Mobility


class SpeedLoop:
    """Asks a gait for v_d·exp(∫k·(1 − v/v_d) dt), so that its measured speed v becomes v_d.

    The measured speed lags by half a cycle and the body's momentum by a second or two, so k is
    the lesser of a gain for each cycle and one for each second.
    """

    GAIN_A_CYCLE = 0.6
    GAIN_A_SECOND = 0.4

    def __init__(self, mobility: Mobility, speed: float) -> None:
        self._mobility, self._wanted = mobility, speed
        self._asked = min(speed, mobility.speed)
        self._cycles = 0.0

    def reset(self) -> None:
        """Note a stop, after which the body must get up to speed before that is corrected."""
        self._cycles = 0.0

    def update(self, speed: float | None, dt: float) -> float:
        """Take in the measured speed, and return the speed to ask the gait for, in m/s."""
        cycles = self._asked / self._mobility.stride * dt
        self._cycles = 0.0 if speed is None else self._cycles + cycles
        if speed is not None and self._cycles > 2:
            shortfall = max(1 - speed / self._wanted, -1.0)
            gain = min(self.GAIN_A_CYCLE * cycles, self.GAIN_A_SECOND * dt)
            self._asked = min(self._asked * math.exp(shortfall * gain), self._mobility.speed)
        return self._asked

"""Finds falls in the true path of the body's centre."""

import math

from ...core.arrays import Array

LEAST_DROP = 0.15
"""How far the centre must drop without a pause, in m: three times the highest kerb it climbs."""
LEAST_SPEED = 1.0
"""The downward speed that it must reach, in m/s: that of a free fall of 5 cm."""
_DROPPING = 0.2
"""The downward speed above which a drop goes on, in m/s."""
_MOST_LISTED = 5


class FallDetector:
    """A fall is a drop that is both long and fast, which no gait makes."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._falls: list[str] = []
        self._height, self._ticks = -math.inf, 0
        self._start: tuple[float, float, float, float] | None = None
        """The time and the x, y and z at which the present drop began."""
        self._fastest = 0.0

    def add(self, centres: Array) -> None:
        """Take in the centre's (ticks, 3) places, in m."""
        for x, y, z in centres.tolist():
            speed = (self._height - z) / self._period
            if speed > _DROPPING:
                self._start = self._start or (self._ticks * self._period, x, y, self._height)
                self._fastest = max(self._fastest, speed)
            elif self._start:
                self._falls += self._present_fall()
                self._start, self._fastest = None, 0.0
            self._height, self._ticks = z, self._ticks + 1

    def warnings(self) -> list[str]:
        """A line for each of the first few falls, one that is still going on included."""
        falls = self._falls + self._present_fall()
        more = len(falls) - _MOST_LISTED
        return falls[:_MOST_LISTED] + [f"the robot fell {len(falls)} times in all"] * (more > 0)

    def _present_fall(self) -> list[str]:
        if self._start is None or self._fastest < LEAST_SPEED:
            return []
        time, x, y, top = self._start
        if (drop := top - self._height) < LEAST_DROP:
            return []
        return [f"the robot fell {drop:.2f} m near [{x:z.2f}, {y:z.2f}], at {time:.1f} s"]

"""Holds a driver that would go faster to real time, so that it can be watched."""

import time

from ..core.messages import Command
from .driver import Driver
from .wrapper import DriverWrapper

_MAX_CATCH_UP = 0.1
"""The most lateness that is made up for by hurrying, in s. Chosen so that no stall ends in a
visible rush."""


class PacedDriver(DriverWrapper):
    """Sleeps after each tick until real time catches up.

    It changes only the wall time that a run takes.
    """

    def __init__(self, inner: Driver) -> None:
        super().__init__(inner)
        self.is_real_time, self._due = True, 0.0

    def open(self) -> Command | None:
        in_force = self.inner.open()
        self._due = time.perf_counter()
        return in_force

    def apply(self, command: Command) -> None:
        self.inner.apply(command)
        now = time.perf_counter()
        self._due = max(self._due + self.setup.period, now - _MAX_CATCH_UP)
        if self._due > now:
            time.sleep(self._due - now)

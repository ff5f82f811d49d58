"""The clock of a loop that runs in real time."""

import time


class Rate:
    """Keeps a loop to a period, in s.

    Deadlines are whole periods from the start, so lateness never adds up.
    """

    def __init__(self, period: float) -> None:
        self._period = period
        self.deadline = time.perf_counter() + period
        """When the next tick is due."""
        self.ticks = self.overruns = 0
        self.worst_overrun = 0.0
        """The most by which a tick has missed its deadline, in s."""

    def wait(self) -> None:
        """Return when the next tick is due. Deadlines that are long gone are not made up for."""
        late = time.perf_counter() - self.deadline
        self.ticks += 1
        if late > 0:
            self.overruns += 1
            self.worst_overrun = max(self.worst_overrun, late)
            self.deadline += late // self._period * self._period
        else:
            time.sleep(-late)
        self.deadline += self._period

"""A pseudo-terminal that stands in for the USB adapter."""

import fcntl
import os
import select
import struct
import sys
import tempfile
import termios
import time
import tty
from contextlib import suppress
from pathlib import Path

from .link import Link

_TCGETS2, _TERMIOS2 = 0x802C542A, struct.Struct("40xI")
"""Linux's request for a terminal's settings, which end with its rate as a plain number."""
_MAX_PAUSE = 0.1
"""The most that one gap between calls adds to the servos' clock, in s."""


class PseudoTerminal:
    """A serial device at `path`, whose replies come as late as a real wire would make them.

    Like a name under /dev/serial/by-id, `path` is a link that lasts when the device is replugged.
    """

    def __init__(self, link: Link) -> None:
        self._link = link
        self._folder = tempfile.TemporaryDirectory(prefix="serpenoid-")
        self.path = str(Path(self._folder.name, "port"))
        self._ends: tuple[int, int] | None = None
        """The master, and the client's end. Holding that open lets clients come and go."""
        self._free_at = self._uptime = self._read_at = 0.0
        self._back_at: float | None = 0.0
        self._replies: list[tuple[float, bytes]] = []
        self._plug_in()

    def serve(self, until: float) -> None:
        """Wait for one thing to do, but not past a `perf_counter` time, and do it."""
        if self._back_at is not None and time.perf_counter() >= self._back_at:
            self._plug_in()
        wait = min(until, self._replies[0][0]) if self._replies else until
        watched = [self._ends[0]] if self._ends else []
        is_ready = select.select(watched, [], [], max(0.0, wait - time.perf_counter()))[0]
        if self._ends is None:
            return
        master, slave = self._ends
        if is_ready:
            self._receive(os.read(master, 4096), _baud_of(slave))
        if report := self._link.report(time.perf_counter()):
            self._replies.append((0.0, report))
        while self._replies and self._replies[0][0] <= time.perf_counter():
            with suppress(BlockingIOError):  # Nobody is reading, and the buffer is full.
                os.write(master, self._replies.pop(0)[1])

    def uptime(self) -> float:
        """The servos' clock, in s.

        It skips pauses of this process, which are no silence on the bus.
        """
        now = time.perf_counter()
        self._uptime += min(now - self._read_at, _MAX_PAUSE)
        self._read_at = now
        return self._uptime

    def unplug(self, duration: float | None = None) -> None:
        """Remove the device, as if the adapter had been pulled out, for good or for so many s."""
        self._back_at = duration and time.perf_counter() + duration
        if self._ends is not None:
            Path(self.path).unlink()
            self._replies.clear()
            for end in self._ends:
                os.close(end)
            self._ends = None

    def close(self) -> None:
        self.unplug()
        self._folder.cleanup()

    def _plug_in(self) -> None:
        master, slave = self._ends = os.openpty()
        tty.setraw(slave)
        os.set_blocking(master, False)
        Path(self.path).symlink_to(os.ttyname(slave))
        self._back_at = None

    def _receive(self, data: bytes, baud: int) -> None:
        now = time.perf_counter()
        reply, duration = self._link.exchange(data, max(baud, 1), self.uptime())
        self._free_at = max(self._free_at, now) + duration
        if reply:
            self._replies.append((self._free_at, reply))


def _baud_of(terminal: int) -> int:
    if sys.platform != "linux":
        return termios.tcgetattr(terminal)[5]
    return _TERMIOS2.unpack(fcntl.ioctl(terminal, _TCGETS2, bytes(_TERMIOS2.size)))[0]

"""A serial port that explains its failures, and rides out an adapter that drops out briefly."""

import errno
import os
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import serial

from ..driver import DriverFault

STOP_PATIENCE = 2.0
"""How long a port that has gone is waited for when the robot must be made safe, in s."""
_POLL_TIME = 0.001
"""The timeout of one read of the port, in s, and so how often a deadline is looked at."""
_MAX_READ = 4096
_REOPEN_INTERVAL = 0.02
_OPEN_ERRORS = {
    errno.ENOENT: "there is no such device. Is the adapter plugged in?",
    errno.EACCES: "permission is denied. On Linux, join the group that owns it, often dialout",
    errno.EAGAIN: "another program is using it",
    errno.EBUSY: "another program is using it",
}
Result = TypeVar("Result")


def wire_time(count: int, baud: int) -> float:
    """How long `count` bytes take to send, in s. Each has a start bit and a stop bit."""
    return 10 * count / baud


class Port:
    """An open port. One that fails is reopened for `patience` s, and then DriverFault is raised."""

    def __init__(self, name: str, baud: int, patience: float = 0.0) -> None:
        self.name, self.baud, self.patience = name, baud, patience
        self.dropouts = 0
        self._free_at = 0.0
        try:
            self._serial = self._open()
        except (OSError, ValueError) as error:
            cause = _OPEN_ERRORS.get(getattr(error, "errno", None) or 0, error)
            raise DriverFault(f"cannot open the port {name}: {cause}") from None

    def set_baud(self, baud: int) -> bool:
        """Change the rate. Returns whether the adapter can run at it."""
        self.drain()
        try:
            self._serial.baudrate = baud
        except (OSError, ValueError):
            return False
        self.baud = baud
        return True

    def drain(self) -> None:
        """Wait until all that was written has left."""
        time.sleep(max(0.0, self._free_at - time.perf_counter()))

    def write(self, data: bytes) -> float:
        """Send bytes. Returns the `perf_counter` time at which the last will have left."""
        self._attempt(lambda: self._serial.write(data))
        self._free_at = max(self._free_at, time.perf_counter()) + wire_time(len(data), self.baud)
        return self._free_at

    def read(self, wanted: int = 0) -> bytes:
        """All that has arrived, after waiting up to a millisecond for `wanted` bytes."""
        return self._attempt(lambda: self._read(wanted))

    def close(self) -> None:
        with suppress(OSError):
            self._serial.close()

    def _read(self, wanted: int) -> bytes:
        data = self._serial.read(max(wanted, self._serial.in_waiting))
        # A socket says only whether anything is waiting, and not how much.
        while "://" in self.name and len(data) < _MAX_READ and self._serial.in_waiting:
            data += self._serial.read(self._serial.in_waiting)
        return data

    def _open(self) -> serial.Serial:
        # The timeout is fixed, since each change of it reconfigures the port.
        port = serial.serial_for_url(self.name, self.baud, timeout=_POLL_TIME, do_not_open=True)
        port.exclusive = True
        if not self.name.startswith("rfc2217:"):
            port.write_timeout = 0.5
        port.open()
        # On Linux this cuts an FTDI adapter's latency timer from 16 ms to 1 ms.
        with suppress(AttributeError, NotImplementedError, ValueError, OSError):
            port.set_low_latency_mode(True)  # pyright: ignore[reportAttributeAccessIssue]
        return port

    def _attempt(self, action: Callable[[], Result]) -> Result:
        cause: object = "it is closed"
        if self._serial.is_open:
            try:
                return action()
            except OSError as error:
                cause = os.strerror(error.errno) if error.errno else error
        deadline = time.perf_counter() + self.patience
        while True:
            self.close()  # While it is open, the adapter would come back under another name.
            with suppress(OSError, ValueError):
                self._serial = self._open()
                result = action()
                self.dropouts += 1
                return result
            if time.perf_counter() > deadline:
                raise DriverFault(
                    f"the port {self.name} is disconnected: is the adapter unplugged? ({cause})"
                )
            time.sleep(_REOPEN_INTERVAL)

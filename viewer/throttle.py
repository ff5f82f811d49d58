"""Bounds on the work that requests can make, since the server shares its process with the tick."""

import threading
import time
from io import BufferedIOBase


class Throttle:
    """Lets threads through at no more than a rate, in Hz. The others sleep."""

    def __init__(self, rate: float) -> None:
        self._period, self._due = 1 / rate, 0.0
        self._lock = threading.Lock()

    def wait(self) -> None:
        with self._lock:
            now = time.monotonic()
            turn = max(self._due, now)
            self._due = turn + self._period
        if turn > now:
            time.sleep(turn - now)


class LimitedLines(BufferedIOBase):
    """A stream whose lines may add up to `allowance` bytes. Parsing more would hold a tick up."""

    def __init__(self, stream: BufferedIOBase) -> None:
        self._stream, self.allowance = stream, 0

    def readline(self, size: int | None = -1) -> bytes:
        line = self._stream.readline(self.allowance + 1)
        self.allowance -= len(line)
        if self.allowance < 0:
            raise ConnectionAbortedError("the request's headers are too long")
        return line

    def read(self, size: int | None = -1) -> bytes:
        return self._stream.read(size)

    def close(self) -> None:
        self._stream.close()

"""The lines for the page, kept so that any browser can read them from any point at its own pace."""

import tempfile
import threading
from collections.abc import Generator
from contextlib import suppress

_READ_BYTES = 1 << 18


class Spool:
    """A growing stream of bytes with one writer and any number of readers.

    It is kept in a temporary file, so that memory stays flat, or in memory if the disk is full.
    """

    def __init__(self) -> None:
        self._file = None
        with suppress(OSError):
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._bytes_in_file = 0
        self._overflow = bytearray()
        self._is_complete = False
        self._readers = 0
        self.expects_reader = False
        """Whether a browser is on its way, so that a short run waits for it to arrive."""
        self._changed = threading.Condition()

    def add(self, lines: bytes) -> None:
        with self._changed:
            written = 0
            if self._file is not None and not self._overflow:
                with suppress(OSError):
                    self._file.seek(self._bytes_in_file)
                    written = self._file.write(lines)
            self._bytes_in_file += written
            self._overflow += lines[written:]
            self._changed.notify_all()

    def complete(self) -> None:
        """Mark the end of the stream, so that readers stop waiting for more."""
        with self._changed:
            self._is_complete = True
            self._changed.notify_all()

    def close(self, timeout: float) -> None:
        """Give the readers up to `timeout` seconds to reach the end, then discard the stream."""
        self.complete()
        with self._changed:
            self._changed.wait_for(lambda: not (self._readers or self.expects_reader), timeout)
            self._bytes_in_file, self._overflow = 0, bytearray()
            if self._file is not None:
                self._file.close()

    def read(self, offset: int = 0, patience: float | None = None) -> Generator[bytes, None, None]:
        """Yield the stream from a byte on, in blocks, waiting for more until it is complete.

        An empty line is yielded whenever nothing has been added for `patience` seconds.
        """
        with self._changed:
            self._readers += 1
            self.expects_reader = False
        try:
            while (block := self._read_block(offset, patience)) != b"":
                yield block or b"\n"
                offset += len(block or b"")
        finally:
            with self._changed:
                self._readers -= 1
                self._changed.notify_all()

    def _read_block(self, offset: int, timeout: float | None) -> bytes | None:
        """The next block, which is empty at the end. None if it has not come in time."""
        with self._changed:
            if not self._changed.wait_for(
                lambda: self._is_complete or offset < self._bytes_in_file + len(self._overflow),
                timeout,
            ):
                return None
            if self._file is not None and offset < self._bytes_in_file:
                self._file.seek(offset)
                return self._file.read(min(_READ_BYTES, self._bytes_in_file - offset))
            start = offset - self._bytes_in_file
            return bytes(self._overflow[start : start + _READ_BYTES])

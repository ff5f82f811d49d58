"""Turns Ctrl-C, SIGTERM and SIGHUP into an orderly end."""

import ctypes
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
_SIGACTION = getattr(ctypes.CDLL(None), "sigaction", None) if os.name == "posix" else None
"""The C library's sigaction(2), or None where there is none."""
_SIGACTION_SIZE = 512
"""Bytes of room for a `struct sigaction`, which is only copied, never read. glibc's takes 152."""


@contextmanager
def handling_interrupts(stop: Callable[[str], None], pass_on: bool) -> Iterator[None]:
    """Call `stop` on a signal, in place of breaking off whatever is being written to the robot.

    A third signal does break in, for a leaf that never returns. The host's handlers are restored
    afterwards. With `pass_on` the first signal is then raised again, so that the program round the
    run also ends as it would have. Off the main thread this does nothing.
    """
    received: list[int] = []

    def handle(number: int, frame: FrameType | None) -> None:
        received.append(number)
        stop(f"interrupted by {signal.Signals(number).name}")
        if len(received) == 3:
            raise KeyboardInterrupt

    with _handling(handle):
        yield
    if received and pass_on:
        signal.raise_signal(received[0])


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off any number of signals until the block has ended. The block must end by itself."""
    received: list[int] = []
    with _handling(lambda number, frame: received.append(number)):
        yield
    if received:
        signal.raise_signal(received[0])


@contextmanager
def _handling(handler: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    with ExitStack() as undo:
        for number in _SIGNALS if threading.current_thread() is threading.main_thread() else ():
            # A signal that is ignored, as under nohup, stays so.
            if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:
                _install(number, handler, undo)
        yield


def _install(number: int, handler: Callable[..., None], undo: ExitStack) -> None:
    """Install a signal handler, and push onto `undo` what restores the host's own.

    `signal.signal` knows only the handlers that Python installed, not those of C code such as rclpy
    or faulthandler. So the real disposition, with its flags and mask, is saved too, and put back
    after Python's.
    """
    saved = ctypes.create_string_buffer(_SIGACTION_SIZE)
    if _SIGACTION is not None and _SIGACTION(number, None, saved) == 0:
        undo.callback(_SIGACTION, number, saved, None)
    previous = signal.signal(number, handler)
    undo.callback(signal.signal, number, signal.SIG_DFL if previous is None else previous)

"""Plans in another process, so that no tick of a real robot waits for a plan.

A thread would not do, since SciPy's search holds Python's lock. Nor would multiprocessing, which
runs the user's script again unless that is guarded.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any


class PlannerProcess:
    """Does one calculation at a time. Unless it is to `start_now`, it starts with the first."""

    def __init__(self, start_now: bool) -> None:
        self._process = _start() if start_now else None
        self._courier = ThreadPoolExecutor(1, "serpenoid-planner")
        self._is_closed = False

    def submit(self, work: Callable[[], Any]) -> Future[Any]:
        """Start a calculation, which must pickle. Nothing that it reads may change after this."""
        return self._courier.submit(self._carry, work)

    def close(self) -> None:
        self._is_closed = True
        if self._process is not None:
            self._process.kill()
        self._courier.shutdown(cancel_futures=True)
        if self._process is not None:
            with suppress(OSError), self._process:
                self._process.kill()

    def _carry(self, work: Callable[[], Any]) -> Any:
        try:
            process = self._process = self._process or _start()
            assert process.stdin is not None and process.stdout is not None
            pickle.dump(work, process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            result, error = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            # The process is gone. A late tick is better than a robot that has no plan.
            return None if self._is_closed else work()
        if error is not None:
            raise error
        return result


def _start() -> "subprocess.Popen[bytes]":
    command = sys.executable, "-c", f"from {__name__} import _serve; _serve()"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


def _serve() -> None:
    """Answer each calculation on standard input, until the run closes that."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The run decides what Ctrl-C ends.
    import scipy.ndimage
    import scipy.sparse.csgraph  # noqa: F401  (so that the first plan does not wait for them)

    with suppress(EOFError, BrokenPipeError):
        while True:
            work = pickle.load(sys.stdin.buffer)
            try:
                answer = work(), None
            except Exception as error:
                answer = None, error
            pickle.dump(answer, sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
            sys.stdout.buffer.flush()

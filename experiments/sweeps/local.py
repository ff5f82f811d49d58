"""Runs tasks in worker processes on this machine.

concurrent.futures gives up on every run when one worker dies, and leaves its workers behind
when the parent is killed. With one pipe to each worker, a death at either end is just an EOF.
"""

import gc
import multiprocessing
import os
import signal
from collections import Counter, deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from itertools import count
from multiprocessing.connection import Connection, wait

from .job import Job, Outcome, worker_died
from .rows import Task

_MAX_WORKER_DEATHS = 3
"""How many workers may die on one task before it is a fault. Chosen to rule out a chance kill."""


def run_locally(job: Job, tasks: Sequence[Task], workers: int) -> Generator[Outcome, None, None]:
    """Run the tasks in up to `workers` processes, and yield each outcome once, as it ends.

    A task whose worker dies is run again.
    """
    waiting, deaths = deque(tasks), Counter[Task]()
    busy: dict[object, _Worker] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                worker = _Worker(job)
                busy[worker.pipe] = worker
                worker.submit(waiting.popleft())
            for pipe in wait([worker.pipe for worker in busy.values()]):
                worker = busy[pipe]
                task, outcome = worker.task, worker.collect()
                if outcome is not None and waiting:
                    worker.submit(waiting.popleft())
                else:
                    busy.pop(pipe).stop()
                deaths[task] += outcome is None
                if outcome is not None or deaths[task] == _MAX_WORKER_DEATHS:
                    yield outcome or worker_died(task)
                else:
                    waiting.appendleft(task)
    finally:
        for worker in busy.values():
            worker.stop()


class _Worker:
    """A process that runs one task at a time, and the pipe to it."""

    def __init__(self, job: Job) -> None:
        # A fork would copy the progress bar's thread and the other workers' pipes.
        context = multiprocessing.get_context("spawn")
        self.pipe, worker_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(job, worker_end), daemon=True)
        self._process.start()
        worker_end.close()

    def submit(self, task: Task) -> None:
        self.task = task
        with suppress(OSError):  # If it is dead, `collect` finds out.
            self.pipe.send(task)

    def collect(self) -> Outcome | None:
        """Receive the outcome of its task, or None if it has died."""
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            return None

    def stop(self) -> None:
        self.pipe.close()
        self._process.terminate()
        self._process.join(2)
        self._process.kill()


def _serve(job: Job, pipe: Connection) -> None:
    """A worker's main loop: receive a task and send its outcome, until the pipe closes."""
    is_running = False

    def stop(number: int, frame: object) -> None:
        """Unwind a run, so that its temporary files are removed. At any other time, just go."""
        nonlocal is_running
        if not is_running:
            os._exit(0)
        is_running = False
        raise KeyboardInterrupt  # No run mistakes this for its own error.

    # Ctrl-C reaches the whole process group, and is the parent's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, stop)
    with suppress(EOFError, OSError, KeyboardInterrupt):
        for runs in count():
            task, is_running = pipe.recv(), True
            outcome, is_running = job.run(task), False
            pipe.send(outcome)
            # A run leaves cycles that hold MuJoCo's buffers, whose size the collector cannot see.
            gc.collect()
            if runs == 0:
                gc.freeze()  # Not searching the imports again saves about 50 ms a run.

"""Runs tasks on a Dask cluster."""

from collections.abc import Callable, Generator, Sequence
from itertools import islice
from typing import Any

from .errors import SweepError
from .job import Job, Outcome, worker_died
from .rows import Task

_CONNECT_TIMEOUT = 10
"""Seconds to wait for the scheduler. Chosen so that a mistyped address is soon reported."""


def require_dask() -> Any:
    """Import and return Dask's `distributed`, or raise SweepError saying how to install it."""
    try:
        import distributed
    except ImportError:
        raise SweepError(
            "--cluster needs Dask. Install serpenoid with its 'cluster' extra, "
            'or run: pip install "dask[distributed]"'
        ) from None
    return distributed


def run_on_cluster(
    job: Job, tasks: Sequence[Task], address: str, report: Callable[[str], None]
) -> Generator[Outcome, None, None]:
    """Run the tasks on the Dask scheduler at `address`, and yield each outcome once, as it ends.

    Dask itself moves work off a worker that dies. `report` is given messages for the user.
    """
    distributed = require_dask()
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SweepError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            report(f"waiting for a worker to join {address}")
        suspects: list[Task] = []
        yield from _run(client, job, tasks, suspects, alone=False)
        # A task may only have shared a worker with one that kills it, so each is tried alone.
        fatal: list[Task] = []
        yield from _run(client, job, suspects, fatal, alone=True)
        yield from map(worker_died, fatal)


def _run(
    client: Any, job: Job, tasks: Sequence[Task], killed: list[Task], alone: bool
) -> Generator[Outcome, None, None]:
    """Run tasks, one at a time if `alone`. Those that Dask gives up on are added to `killed`."""
    distributed = require_dask()
    waiting, task_of = iter(tasks), {}
    done = distributed.as_completed(loop=client.loop)

    def submit_more() -> None:
        # Only a few are submitted ahead, which keeps memory flat however many tasks there are.
        capacity = 1 if alone else 2 * sum(client.nthreads().values()) + 2
        for task in islice(waiting, max(capacity - len(task_of), 0)):
            future = client.submit(Job.run_remotely, job, task, pure=False)
            task_of[future] = task
            done.add(future)

    submit_more()
    for future in done:
        task = task_of.pop(future)
        try:
            outcome = future.result()
        except distributed.KilledWorker:
            killed.append(task)
        except Exception as error:
            raise SweepError(
                f"the cluster could not run seed {task.seed}: {error!r}. Is the scheduler up, "
                "and does every worker have this version of serpenoid?"
            ) from None
        else:
            yield outcome
        submit_more()

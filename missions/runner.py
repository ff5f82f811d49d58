"""Runs a loaded mission from start to end."""

import gc
import os
from collections.abc import Callable, Sequence

from ..drivers.driver import Driver, Setup
from ..drivers.interrupts import handling_interrupts
from .language.loader import load, prepare
from .language.mission import Mission
from .runtime.execution import Execution
from .runtime.input_feed import InputQueue
from .runtime.summary import Summary
from .runtime.watcher import Watcher

DriverMaker = Callable[[Setup], Driver]


def simulator(setup: Setup) -> Driver:
    """The MuJoCo driver for a setup."""
    from ..drivers.sim import Simulator  # MuJoCo is imported only when it is needed.

    return Simulator(setup)


def run(
    mission: Mission | str | os.PathLike[str],
    seed: int | None = None,
    *,
    driver: DriverMaker = simulator,
    watchers: Sequence[Watcher] = (),
    record: bool | str | os.PathLike[str] | None = False,
    inputs: InputQueue | None = None,
) -> Summary:
    """Run a mission and return its summary. The robot is left safe however it ends.

    A `seed` draws the values under `vary` and the sensors' noise. `driver` is a Driver class.
    `record` is a new file to record the run in, or True for one under runs/.
    `inputs` is a `queue.SimpleQueue` of `(name, value)`, which any thread may fill during the run.
    On Ctrl-C the robot is made safe first, and then KeyboardInterrupt is raised as usual.
    """
    if not isinstance(mission, Mission):
        mission = load(mission, seed=seed)
    elif seed is not None and seed != mission.seed:
        mission = prepare(mission.recipe, seed)
    return execute(mission, driver, watchers, owns_process=False, record=record, inputs=inputs)


def execute(
    mission: Mission,
    driver: DriverMaker,
    watchers: Sequence[Watcher],
    owns_process: bool,
    record: bool | str | os.PathLike[str] | None = False,
    inputs: InputQueue | None = None,
) -> Summary:
    """Run a loaded mission. With `owns_process`, a signal ends the run and is not passed on."""
    body = driver(setup_of(mission))
    for leaf in {spec.leaf for spec in mission.tree.walk() if spec.leaf}:
        leaf.prepare(body.is_real_time)
    if record not in (False, None):
        from .records.recorder import Recorder  # `check` has no use for MCAP.

        # First, so that the other watchers see the record's path in the summary.
        watchers = [Recorder(None if record is True else record), *watchers]
    execution = Execution(mission, body, watchers, inputs=inputs)
    if owns_process:
        # Searching all that has been imported for garbage would hold up a tick by 50 ms. What a
        # run makes is searched a little at a time, as is Python's default.
        gc.freeze()
        gc.set_threshold(700)
    with handling_interrupts(execution.abort, pass_on=not owns_process):
        return execution.run_to_end()


def setup_of(mission: Mission) -> Setup:
    """What a driver is told about a mission."""
    return Setup(mission.robot, mission.world, mission.period, mission.seed or 0)

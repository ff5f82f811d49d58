"""Runs a recorded mission again in the simulator, with all that its operator did."""

from collections import deque
from collections.abc import Iterable
from typing import Any

from ...behaviors.context import Context
from ...behaviors.teleoperation import OperatorCommand
from ..language.loader import prepare
from ..language.mission import Mission, Recipe
from ..language.plugins import Plugin
from ..parsing.files import Files
from ..runtime.execution import Execution
from ..runtime.watcher import Watcher
from .header import full_name
from .record import Record


def recorded_mission(
    record: Record, robot: str | None = None, plugins: Iterable[Plugin] = ()
) -> Mission:
    """The mission of a record, with its settings and its seed. Raises MissionError.

    Its text comes from the record. A robot file is read from the disk, and no plugin is loaded
    but those given.
    """
    header = record.mission
    sources = {
        full_name(name): "\n".join(lines).encode() for name, lines in header["sources"].items()
    }
    path = full_name(header.get("file") or header["nodes"][0]["file"])
    robot = robot or header.get("robot_option")
    recipe = Recipe(path, header["settings"], robot, tuple(plugins), Files(sources))
    return prepare(recipe, header["seed"])


class Repetition(Watcher):
    """Gives a run the inputs, the steering, the pauses and the stop of a recorded one."""

    def __init__(self, record: Record) -> None:
        self._inputs = deque(record.events.get("inputs", ()))
        self._commands = deque(record.events.get("operator", ()))
        self._period, self._summary = record.mission["period"], record.summary
        self._end = float(record.time[-1]) if len(record.time) else 0.0
        # The simulated world goes on during a pause, so each must last as long again.
        self._driver_times = record.observation["driver_time"] if "backbone" in record.truth else ()

    def started(self, execution: Execution) -> None:
        execution.input_feed.playback = self._deliver
        self._pause_until_due(execution, 0.0)

    def ticked(self, execution: Execution) -> None:
        run, summary = execution.run, self._summary
        self._pause_until_due(execution, run.observation.time + self._period)
        if run.ticks and run.time >= self._end - 1e-9:
            if summary is None:
                execution.abort("the record stops here")
            elif summary["status"] in ("aborted", "fault"):
                execution.abort(summary["reason"])

    def _pause_until_due(self, execution: Execution, driver_time: float) -> None:
        due = self._driver_times[execution.run.ticks : execution.run.ticks + 1]
        execution.paused = any(driver_time < time - self._period / 2 for time in due)

    def _deliver(self, run: Context) -> None:
        now = run.time + 1e-9
        while self._inputs and self._inputs[0]["time"] <= now:
            event = self._inputs.popleft()
            run.inputs.set(event["name"], _with_tuples(event["value"]))
        while self._commands and self._commands[0]["time"] <= now:
            event = self._commands.popleft()
            run.operator.is_present, run.inputs.is_attended = event["steers"], event["answers"]
            run.operator.command = OperatorCommand(
                **{key: event[key] for key in OperatorCommand._fields if key in event}
            )


def _with_tuples(value: Any) -> Any:
    """A value from JSON as the mission holds it."""
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value

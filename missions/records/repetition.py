"""Runs a recorded mission again in the simulator, with all that its operator did."""

import math
import os
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...behaviors.context import Context
from ...behaviors.teleoperation import OperatorCommand
from ...core.descriptions.floor_plan import StoredMap
from ...core.descriptions.robot import Robot
from ..language.loader import prepare
from ..language.mission import Mission, Recipe
from ..language.plugins import Plugin
from ..parsing.files import Files
from ..runtime.execution import Execution
from ..runtime.summary import Summary, plain
from ..runtime.watcher import Watcher
from .header import full_name
from .record import Record

_ROUNDING = 1e-4
"""The step to which a record rounds joint angles, in rad."""


def recorded_mission(
    record: Record, robot: str | None = None, plugins: Sequence[Plugin] = ()
) -> Mission:
    """The mission of a record, with its settings and its seed. Raises MissionError.

    Its text and its map come from the record, as does its robot unless another is named. No plugin
    is loaded but those given.
    """
    header = record.mission
    sources = {
        full_name(name): "\n".join(lines).encode() for name, lines in header["sources"].items()
    }
    path = full_name(header.get("file") or header["nodes"][0]["file"])
    for plugin in plugins:  # Code comes from the disk alone, whatever a record holds.
        sources.pop(os.path.normpath(str(plugin)), None)
    recipe = Recipe(path, header["settings"], robot, tuple(plugins), Files(sources))
    if stored := header["world"].get("map"):
        recipe = replace(recipe, resolved_map=StoredMap.model_validate(stored))
    if robot is None:
        own = Robot.model_validate(header["robot"])
        recipe = replace(recipe, robot=header.get("robot_option"), resolved_robot=own)
    return prepare(recipe, header["seed"])


class Repetition(Watcher):
    """Gives a run the inputs, the steering, the pauses and the stop of a recorded one."""

    def __init__(self, record: Record) -> None:
        self._inputs = deque(record.events.get("inputs", ()))
        self._commands = deque(record.events.get("operator", ()))
        self._period, self._summary = record.mission["period"], record.summary
        self._ticks, self._angles = len(record.time), record.command.get("angles", ())
        self._diverged_at: float | None = None
        # The simulated world goes on during a pause, so each must last as long again.
        self._driver_times: list[float] = []
        self._last_driver_time = -math.inf
        if "backbone" in record.truth:
            self._driver_times = record.observation["driver_time"].tolist()
        if self._summary and self._summary.get("truth") and "end" in record.events:
            self._last_driver_time = record.events["end"][0]["driver_time"]

    def started(self, execution: Execution) -> None:
        execution.input_feed.playback = self._deliver
        self._pause_until_due(execution, 0.0)
        execution.paused |= not self._ticks

    def ticked(self, execution: Execution) -> None:
        run, summary = execution.run, self._summary
        if not execution.paused:
            self._compare_command(run)
        self._pause_until_due(execution, run.observation.time + self._period)
        if run.ticks < self._ticks:
            return
        if run.observation.time < self._last_driver_time - self._period / 2:
            execution.paused = True  # It was stopped during a pause.
        elif summary is None:
            execution.abort("the record stops here")
        elif summary["status"] in ("aborted", "fault"):
            execution.abort(summary["reason"])

    def differences(self, summary: Summary) -> list[str]:
        """A sentence for each way in which the new run differed from the recorded one."""
        found, then = [], self._summary
        if self._diverged_at is not None:
            found.append(f"the commands differ from the record's from {self._diverged_at:.2f} s on")
        if then is None:
            return found
        if (then["status"], then["ticks"]) != (summary.status, summary.ticks):
            ending = f"{then['status']} after {then['time']:.1f} s"
            found.append(f"the recorded run ended otherwise: {ending}")
        if then.get("truth") and summary.truth:
            if apart := math.dist(then["truth"]["position"], summary.truth.position):
                found.append(f"it ended {apart:.2g} m from where the recorded run did")
        else:
            found.append("the recorded run was not simulated, so its body moved otherwise")
        for key in ("variables", "log"):
            if then[key] != plain(getattr(summary, key)):
                found.append(f"the recorded run ended with other values in its {key}")
        return found

    def _compare_command(self, run: Context) -> None:
        if self._diverged_at is None and 0 < run.ticks <= len(self._angles):
            then, now = self._angles[run.ticks - 1], run.command.angles
            if len(then) != len(now) or np.abs(then - now).max() > _ROUNDING:
                self._diverged_at = run.time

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

"""The orders with which a page steers, sets inputs and answers questions."""

import threading
from typing import Any

from ...behaviors.teleoperation import OperatorCommand
from ...missions.records.format import Json
from ...missions.runtime.execution import Execution
from ...missions.runtime.input_feed import parse_input

_SHARES = ("forward", "turn", "climb", "look_left", "look_up")
_MAX_LAG = 1.0
"""A page that has not heard from the run for this many mission seconds may not steer it."""


class Conflict(Exception):
    """An order makes sense, but cannot be carried out now. The message says why."""


class OperatorOrders:
    """Checks each order on the server's thread, and passes it to the run's input feed.

    Its methods raise ValueError for an order that is wrong, or Conflict.
    """

    def __init__(self, execution: Execution) -> None:
        self._mission, self._run = execution.mission, execution.run
        self._feed = execution.input_feed
        self._feed.remote.connect()
        self._lock = threading.Lock()
        self._latest = ("", 0)
        """The page that steered last, and the count of that order."""
        self._asked: int | None = None
        """The number of the question that waits for an answer."""

    def question(self) -> Json | None:
        """The question that waits for an answer. Call it after each tick, from the tick loop."""
        with self._lock:
            question = self._feed.open_question()
            self._asked = question and question.number
        return question and question._asdict()

    def steer(self, page: str, count: int, seen: float, controls: Json) -> None:
        """Take a page's `count`th state of its controls, sent when it showed the time `seen`."""
        command = _read_command(controls)
        if command.is_held and not seen >= self._run.time - self._mission.period - _MAX_LAG:
            raise Conflict("this page is too far behind the robot to steer it")
        with self._lock:
            # Each order has its own connection, so a press can arrive after its release.
            if page == self._latest[0] and count <= self._latest[1]:
                return
            if not self._feed.remote.send(page, command):
                raise Conflict("someone else is steering")
            self._latest = page, count

    def set(self, name: str, value: Any) -> None:
        """Set an input. Words and text are taken as they are, and never as an expression."""
        if name not in self._mission.inputs:
            raise ValueError(f"there is no input '{name}'")
        kind = self._mission.signals[f"input.{name}"].kind
        if kind.form in ("word", "text") and isinstance(value, str):
            self._feed.post(name, kind.convert(value))
        else:
            self._feed.post(*parse_input(self._mission, name, value))

    def answer(self, number: int, is_yes: bool) -> None:
        """Answer one question. A second click must not answer the next, which nobody has seen."""
        with self._lock:
            if number != self._asked:
                raise Conflict("that question is no longer waiting")
            self._asked = None
            self._feed.reply(number, is_yes)


def _read_command(controls: Json) -> OperatorCommand:
    for name, value in controls.items():
        if name in _SHARES:
            if type(value) not in (int, float) or not -1 <= value <= 1:
                raise ValueError(f"{name} must be a number from -1 to 1")
        elif (name, type(value)) not in (("gait", str), ("hand_back", bool)):
            raise ValueError(f"the controls are {', '.join(_SHARES)}, gait and hand_back")
    return OperatorCommand(**controls)

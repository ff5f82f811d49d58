"""Brings inputs into a run between ticks: from a queue, an operator and the world's events."""

import time
from collections import deque
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Any

from ...behaviors.context import Context
from ...behaviors.inputs import ANSWER, Question
from ...drivers.driver import Driver
from ..language.mission import Mission
from ..language.variables import read_input
from ..parsing.overrides import read_setting
from ..parsing.problems import MissionError, Problems
from ..parsing.values import Scope
from .remote_control import RemoteControl

InputQueue = SimpleQueue[tuple[str, Any] | None]
"""Holds the name and value of each input to set. None says that no more will come."""

_MAX_PER_TICK = 100
"""The most inputs that one tick takes, so that a flood cannot hold it up."""


def parse_input(mission: Mission, name: Any, value: Any) -> tuple[str, Any]:
    """An input's own name, and a value or its text as that input's type. Raises ValueError."""
    problems = Problems()
    scope = Scope(problems, mission.signals, mission.scope.poles, places=mission.scope.places)
    try:
        with problems.collecting():
            setting = read_setting(str(name), value, problems)
        return read_input(*setting, scope)
    except MissionError as error:
        raise ValueError(error.diagnostics[0].message) from None
    except (AttributeError, TypeError, RecursionError):  # It has no form in JSON.
        raise ValueError(f"{name} cannot be a {type(value).__name__}") from None


class InputFeed:
    """Sets one run's inputs. A real robot gets none of the staged ones."""

    def __init__(
        self, mission: Mission, run: Context, driver: Driver, queue: InputQueue | None
    ) -> None:
        self._mission, self._run, self._queue = mission, run, queue
        self._staged = deque(mission.staged_inputs if driver.is_simulated else ())
        self._may_race = not driver.is_real_time
        self._delivered_at = 0.0
        self._posted = deque[tuple[str, Any]](maxlen=_MAX_PER_TICK)
        self._replies = deque[tuple[int, bool]](maxlen=_MAX_PER_TICK)
        self.remote = RemoteControl()
        """Takes an operator's steering."""
        self.playback: Callable[[Context], None] | None = None
        """If set, it gives the run all its inputs, in place of every other source."""

    def post(self, name: str, value: Any) -> None:
        """Set an input before the next tick, to a value of its own type. Any thread may call it."""
        self._posted.append((name, value))

    def reply(self, question: int, is_yes: bool) -> None:
        """Answer the question of that number, and no other. Any thread may call it.

        The reply is dropped unless that question is still the one shown on the next tick.
        """
        self._replies.append((question, is_yes))

    def pending_inputs(self) -> dict[str, Any]:
        """The values that have been posted, and that the next tick will set."""
        return dict(self._posted.copy())

    def open_question(self) -> Question | None:
        """The question that waits, unless a reply is on its way. Call it between ticks."""
        question = self._run.inputs.question
        return None if question and question.number in dict(self._replies.copy()) else question

    def deliver(self) -> None:
        """Set the inputs that have arrived or are due. A bad one is logged, and ignored."""
        inputs, staged = self._run.inputs, self._staged
        inputs.were_read, inputs.question = False, None
        if self.playback is not None:
            self.playback(self._run)
            return
        if staged:
            while staged and staged[0].time <= self._run.time + 1e-9:
                inputs.set(*staged.popleft()[1:])
            inputs.is_answer_staged = any(each.name == ANSWER for each in staged)
        if self._queue is not None:
            self._drain()
            inputs.is_attended = self._queue is not None
            self._delivered_at = time.monotonic()
        while self._posted:
            inputs.set(*self._posted.popleft())
        inputs.replies.clear()
        while self._replies:
            inputs.replies.setdefault(*self._replies.popleft())
        if self.remote.is_connected:
            inputs.is_attended = self._run.operator.is_present = True
            self._run.operator.command = self.remote.take()
            self._delivered_at = time.monotonic()

    def wait_for_person(self) -> None:
        """Hold a simulated tick to real time. Call it if the tree read an input."""
        if not self._may_race:
            return
        if self.remote.is_connected or (self._queue and not self._staged):
            time.sleep(max(self._delivered_at + self._mission.period - time.monotonic(), 0))

    def _drain(self) -> None:
        for _ in range(_MAX_PER_TICK):
            if self._queue is None:
                return
            try:
                self._take(self._queue.get_nowait())
            except Empty:
                return
            except ValueError as error:
                self._run.log(f"an input is ignored: {error}")

    def _take(self, item: Any) -> None:
        match item:
            case None:
                self._queue = None
            case (name, value):
                self._run.inputs.set(*parse_input(self._mission, name, value))
            case _:
                raise ValueError(f"{item!r} is not a name and a value")

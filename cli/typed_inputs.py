"""Reads a run's inputs from standard input, one `NAME=VALUE` to a line."""

import os
import sys
import threading
from queue import SimpleQueue

from ..behaviors.inputs import ANSWER, Question
from ..behaviors.leaves.general import Ask
from ..missions.language.mission import Mission
from ..missions.runtime.execution import Execution
from ..missions.runtime.input_feed import InputQueue, parse_input
from ..missions.runtime.watcher import Watcher

_ANSWERS = {"y": True, "yes": True, "n": False, "no": False}
_PIPE_WAIT = 0.1
"""How long the first tick waits for what is already in a pipe, in s."""


class TypedInputs(Watcher):
    """Fills `queue` from a thread. It is None if the mission takes no input, or nobody can type."""

    def __init__(self, mission: Mission) -> None:
        self._names = list(mission.inputs)
        self._asks = any(spec.leaf and issubclass(spec.leaf, Ask) for spec in mission.tree.walk())
        self._file = _readable_stdin() if self._names or self._asks else None
        self.is_terminal = self._file is not None and os.isatty(self._file)
        self._question: Question | None = None
        self.queue: InputQueue | None = None if self._file is None else SimpleQueue()

    def started(self, execution: Execution) -> None:
        if self._file is None or self.queue is None:
            return
        self._execution = execution
        thread = threading.Thread(target=self._read, args=(self._file, self.queue), daemon=True)
        thread.start()
        if not self.is_terminal:
            thread.join(_PIPE_WAIT)
            return
        if self._names:
            print(f"Type NAME=VALUE to set an input: {', '.join(self._names)}", file=sys.stderr)
        if self._asks:
            print("Type yes or no to answer a question", file=sys.stderr)

    def ticked(self, execution: Execution) -> None:
        self._question = execution.input_feed.open_question()

    def _read(self, file: int, queue: InputQueue) -> None:
        # Unbuffered, since a daemon thread that holds a buffer's lock crashes Python's exit.
        try:
            with open(file, "rb", buffering=0, closefd=False) as lines:
                for line in lines:
                    self._put(line.decode("utf-8-sig", "replace").strip(), queue)
        except OSError:  # The terminal is gone.
            pass
        queue.put(None)

    def _put(self, line: str, queue: InputQueue) -> None:
        name, equals, value = (part.strip() for part in line.partition("="))
        if not equals and name.lower() in _ANSWERS:
            name, value = ANSWER, name
        if name == ANSWER and self.is_terminal:
            self._reply(_ANSWERS.get(value.lower(), value))
        elif name == ANSWER:
            queue.put((name, _ANSWERS.get(value.lower(), value)))
        elif value:
            queue.put((name, value))
        elif line:
            print(f"{line!r} is ignored: write NAME=VALUE", file=sys.stderr)

    def _reply(self, answer: bool | str) -> None:
        """Answer the question that waits. In the queue, it could meet one that nobody has seen."""
        execution, question = self._execution, self._question
        try:
            if question is None:
                raise ValueError("no question is waiting")
            is_yes = parse_input(execution.mission, ANSWER, answer)[1]
            execution.input_feed.reply(question.number, is_yes)
        except ValueError as error:
            print(f"That is ignored: {error}", file=sys.stderr)


def _readable_stdin() -> int | None:
    """Standard input's descriptor, or None if there is none that may be read."""
    try:
        file = sys.stdin.fileno()
        # A job in the background would be stopped if it read its terminal, with the robot moving.
        is_job = os.name == "posix" and os.isatty(file) and os.tcgetpgrp(file) != os.getpgrp()
    except (AttributeError, OSError, ValueError):
        return None
    return None if is_job else file

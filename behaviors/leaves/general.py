"""Leaves that do not move the robot."""

from typing import Annotated, Any

from py_trees.common import Status

from ...core.quantities.kinds import Duration, Kind, Text
from ..context import Context
from ..expressions.expression import Condition
from ..inputs import ANSWER, Question
from ..leaf import Leaf
from ..review_context import ReviewContext


class Check(Leaf):
    """The guard: succeeds at once if a condition is true, and otherwise fails."""

    shorthand = "condition"
    condition: Condition
    """What must be true. Unknown is not true."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.instant = True

    def tick(self, run: Context) -> Status:
        value = self.condition.evaluate(run)
        if value:
            return Status.SUCCESS
        return self.fail(self.condition.why_not("check", value, run), "condition")


class Wait(Leaf):
    """Does nothing for a while. The robot holds its last command."""

    shorthand = "duration"
    duration: Duration
    """How long to wait, in mission time."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.can_fail = "duration" not in use.known

    def tick(self, run: Context) -> Status:
        return Status.SUCCESS if self.elapsed >= self.duration else Status.RUNNING


class Idle(Leaf):
    """Does nothing until it is halted."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.can_succeed = use.can_fail = False

    def tick(self, run: Context) -> Status:
        return Status.RUNNING


class Succeed(Leaf):
    """Succeeds at once."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.instant, use.can_fail = True, False

    def tick(self, run: Context) -> Status:
        return Status.SUCCESS


class Fail(Leaf):
    """Fails at once."""

    shorthand = "reason"
    reason: Text | None = None
    """Why. `$name` and `${expression}` in it are filled in."""
    kind: Text = "other"
    """What `failure.kind` will be: a built-in kind, or a word of your own."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.instant, use.can_succeed = True, False

    def tick(self, run: Context) -> Status:
        return self.fail(self.reason or f"fail was reached at {run.time:.1f} s", self.kind)


class Set(Leaf):
    """Gives variables new values. All the values are worked out before any variable changes."""

    shorthand = "values"
    values: Annotated[dict[str, Any], Kind("assignments")]
    """Each variable's name, and an expression for its value."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.instant, use.can_fail = True, "values" not in use.known

    def tick(self, run: Context) -> Status:
        for slot, value in self.values.items():
            run.store_of(slot)[slot] = value
        return Status.SUCCESS


class Log(Succeed):
    """Adds a line to the run's log."""

    shorthand = "text"
    text: Text
    """`$name` and `${expression}` in it are filled in."""

    def tick(self, run: Context) -> Status:
        run.log(self.text)
        return Status.SUCCESS


class Ask(Leaf):
    """Asks a person, and succeeds on yes and fails on no. With nobody to answer, it fails at once.

    The answer is the built-in input `answer`. Each one is used once. One that is given on the page
    or in a terminal is only for the question that was shown.
    """

    shorthand = "question"
    question: Text
    """It goes in the log. `$name` and `${expression}` in it are filled in."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.slow = True

    def start(self, run: Context) -> None:
        run.log(self.question)
        self._asked = Question(len(run.messages), self.question)

    def tick(self, run: Context) -> Status:
        run.inputs.take_reply(self._asked)
        answer, inputs = run.signal(f"input.{ANSWER}"), run.inputs
        if answer is None and (inputs.is_attended or inputs.is_answer_staged):
            inputs.question = inputs.question or self._asked
            return Status.RUNNING
        if answer is None:
            return self.fail(f"there is nobody to answer '{self.question}' at {run.time:.1f} s")
        if inputs.answers:
            inputs.answers.popleft()
        if answer:
            return Status.SUCCESS
        return self.fail(f"the answer to '{self.question}' is no at {run.time:.1f} s", "condition")

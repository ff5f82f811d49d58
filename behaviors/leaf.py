"""What a leaf is: parameters, and three hooks."""

from typing import Any, ClassVar, Self

from py_trees.common import Status

from ..core.descriptions.robot import Robot
from ..core.quantities.kinds import show
from .context import Context
from .failure import Reason
from .parameterized import Parameterized
from .review_context import ReviewContext


class Leaf(Parameterized):
    """A node that does something. Each start gets a fresh copy, so state may be kept on `self`.

    Annotated attributes are its parameters, and the docstring under each is its help.
    """

    shorthand: ClassVar[str | None] = None
    """The parameter that `keyword: VALUE` sets, with no mapping."""

    elapsed = 0.0
    """Mission seconds since this leaf started, less the time for which it was suspended."""
    _reason: Reason | None = None
    _failure_kind = "other"

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        """Check one use of this leaf before the robot moves, and say how it behaves."""

    @classmethod
    def prepare(cls, is_real_time: bool) -> None:
        """Do anything slow, such as a large import, before the first tick of a run."""

    def __copy__(self) -> Self:
        # A guard is copied on every tick. The default way costs a fifth of testing it.
        fresh = object.__new__(type(self))
        vars(fresh).update(vars(self))
        return fresh

    def start(self, run: Context) -> None:
        """Called before the first tick."""

    def carry_on_from(self, run: Context, earlier: Any) -> None:
        """Called after `start` when an `interrupt` is over.

        `earlier` is the copy that it stopped.
        """

    def tick(self, run: Context) -> Status:
        """Do one tick's work, and return RUNNING, SUCCESS or `self.fail(why)`."""
        raise NotImplementedError(f"{type(self).__name__} must define tick(self, run)")

    def stop(self, run: Context) -> None:
        """Called exactly once for each start, however it ends. It may not move the joints."""

    def fail(self, reason: Reason, kind: str = "other") -> Status:
        """Return FAILURE. The reason goes in the summary, and the kind is `failure.kind`."""
        self._reason, self._failure_kind = reason, kind
        return Status.FAILURE


class Gait(Leaf):
    """A leaf that drives the joints for as long as it runs. Only one can run at a time."""

    layouts: ClassVar[tuple[str, ...]] = ("alternating", "planar", "two_axis", "irregular")
    """The robot layouts on which it works. A list of axes that has no name is irregular."""

    @classmethod
    def why_unsuited(cls, robot: Robot) -> str | None:
        """Why a body cannot do this gait, as words to follow its name, or None if it can."""
        if robot.layout_name in cls.layouts:
            return None
        needed = " or ".join(cls.layouts)
        return f"needs a robot that is {needed}, but {robot.name} is {robot.layout_name}"


class SpatialGait(Gait):
    """A gait that lifts or rolls the body, with joints that pitch and joints that yaw."""

    abstract = True

    @classmethod
    def why_unsuited(cls, robot: Robot) -> str | None:
        return robot.why_flat and f"is a 3-D gait, but {robot.name} {robot.why_flat}"


class Guard(Leaf):
    """A leaf that answers a question at once."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.instant = True

    def holds(self, run: Context) -> bool | None:
        """True succeeds. False fails, and so does None, which means unknown."""
        raise NotImplementedError(f"{type(self).__name__} must define holds(self, run)")

    def tick(self, run: Context) -> Status:
        read = run.signals_read = {}
        try:
            answer = self.holds(run)
        finally:
            run.signals_read = None
        if answer:
            return Status.SUCCESS
        verdict, time = "is unknown" if answer is None else "does not hold", run.time

        def reason() -> str:
            kinds = run.signal_kinds
            facts = ", ".join(f"{name} is {show(read[name], kinds.get(name))}" for name in read)
            return f"{self.keyword} {verdict} at {time:.1f} s{facts and f' ({facts})'}"

        return self.fail(reason, "condition")

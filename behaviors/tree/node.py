"""The lifecycle that every node shares."""

from collections.abc import Iterator, Sequence
from typing import Any, Final, Literal

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from ..context import Context
from ..expressions.expression import Expression
from ..failure import Failure, Reason
from .spec import NodeSpec

RUNNING, SUCCESS, FAILURE, HALTED = Status.RUNNING, Status.SUCCESS, Status.FAILURE, Status.INVALID
SUSPENDED: Final = "suspended"
Standing = Status | Literal["suspended"]
"""How a node is shown: by its status, for which py_trees has no word if it is suspended."""


class BadArgument(Exception):
    """A value that was only known at a node's start is unusable. The node fails."""


class Node(Behaviour):
    """A py_trees behaviour. Subclasses define `initialise`, `update` and `terminate`.

    Parents call `step` and `halt`. These cost a fraction of py_trees' generators, never visit an
    idle node, and call `terminate` exactly once for each `initialise`. A node that a parent has
    suspended is still RUNNING, and resumes at its next step.
    """

    def __init__(self, spec: NodeSpec, run: Context, children: Sequence["Node"] = ()) -> None:
        super().__init__(spec.label)
        self.spec, self.run = spec, run
        self.nodes = list(children)
        self.children = list(children)
        for child in children:
            child.parent, child.reports = self, child.spec is not spec
        self.failure = Failure(spec, "failed")
        """The latest failure in it or below it."""
        self.reports = True
        """Modifiers wrap a node in others with the same spec. Only the outermost reports."""
        self._ticked_at = -2
        self._reported: Status | None = None
        """The answer that watchers last heard. None if they have heard something else since."""
        self._suspended_at: float | None = None

    @property
    def has_run(self) -> bool:
        """Whether it has ever been ticked."""
        return self._ticked_at >= 0

    @property
    def is_wrapper(self) -> bool:
        """Whether it applies modifiers to its first child."""
        return bool(self.nodes) and self.nodes[0].spec is self.spec

    @property
    def is_suspended(self) -> bool:
        """Whether it waits for an interrupt to end, be that its own or an ancestor's."""
        return self._suspended_at is not None or (self.is_wrapper and self.nodes[0].is_suspended)

    def innermost(self) -> "Node":
        """The leaf or composite that its modifiers wrap."""
        return self.nodes[0].innermost() if self.is_wrapper else self

    def step(self) -> Status:
        """Tick this node once, and return its status."""
        run = self.run
        try:
            if self.status is not RUNNING:
                self.status = RUNNING
                self.initialise()
            elif self._suspended_at is not None:
                pause, self._suspended_at = run.time - self._suspended_at, None
                self.resume(pause)
            status = self.update()
        except BadArgument as error:
            status = self.fail(str(error))
        self.status = status
        if status is not RUNNING:
            self.terminate(status)
            if status is FAILURE and isinstance(self.parent, Node):
                self.parent.failure = self.failure
        # The same answer as on the tick before is not reported again.
        has_changed = status is not self._reported or run.ticks - self._ticked_at > 1
        self._ticked_at = run.ticks
        if run.visited is not None:
            run.visited.append(self)
        if has_changed and self.reports:
            self._reported = status
            run.report(self, self.failure.reason if status is FAILURE else self.remark())
        return status

    def report(self, reason: str | None = None) -> None:
        """Tell watchers, in mid-tick, that this node is suspended or is trying again."""
        self.run.report(self, reason)
        # Whatever it ends with is now news, even if it ended the same way on the tick before.
        if (outermost := self._outermost())._reported is not RUNNING:
            outermost._reported = None

    def _outermost(self) -> "Node":
        """The wrapper that reports for it."""
        parent = self.parent
        return parent._outermost() if not self.reports and isinstance(parent, Node) else self

    def step_after(self, failure: Failure | None) -> Status:
        """Tick this node as the handler of a failure, which the `failure.` signals describe."""
        run, outer = self.run, self.run.failure
        run.failure = run.handled_failure = failure
        status = self.step()
        run.failure = outer
        return status

    def suspend(self) -> None:
        """Stop the leaves below this node and its clocks, but keep its place."""
        if self.status is RUNNING and self._suspended_at is None:
            for child in self.nodes:
                child.suspend()
            self._suspended_at = self.run.time
            self._report_stop()

    def resume(self, pause: float) -> None:
        """Get ready to carry on, after being suspended for `pause` seconds."""

    def halt(self) -> None:
        """Stop this node and all below it, if it is running."""
        if self.status is RUNNING:
            for child in self.nodes:
                child.halt()
            self.status, self._suspended_at = HALTED, None
            self.terminate(HALTED)
            self._report_stop()

    def _report_stop(self) -> None:
        """Tell watchers of a suspension or a halt, after which any answer is news."""
        if self.reports:
            self._reported = None
            self.run.report(self, None)

    def tick(self) -> Iterator[Behaviour]:
        """py_trees' tick: step, and yield each node that was ticked, children before parents."""
        visited = self.run.visited = []
        try:
            self.step()
        finally:
            self.run.visited = None
        yield from visited

    def stop(self, new_status: Status) -> None:
        self.halt()

    def tip(self) -> Behaviour | None:
        active = (node for node in self.nodes if node._suspended_at is None)
        running = next((child for child in active if child.status is RUNNING), None)
        return running.tip() if running else super().tip()

    def waiting_for(self) -> str:
        """What would end the running leaf below it, with the values, for a timeout's reason."""
        tip = self.tip()
        for spec in tip.spec.lineage() if isinstance(tip, Node) else ():
            if until := spec.modifiers.get("until"):
                return f", waiting until {until.text}{until.explain(self.run)()}"
            if spec is self.spec:
                break
        return ""

    def remark(self) -> str | None:
        """A note on why it succeeded, for the record, or None."""
        return self.nodes[0].remark() if self.is_wrapper else None

    def fail(self, reason: Reason, kind: str = "other") -> Status:
        """Return FAILURE, with this node as the cause."""
        self.failure = Failure(self.spec, reason, kind)
        return FAILURE

    def argument(self, name: str, expression: Expression) -> Any:
        """The value of an argument or modifier now. Raises BadArgument."""
        if expression.is_constant:
            return expression.value
        run = self.run
        value = expression.evaluate(run)
        if value is None:
            values = expression.explain(run)()
            raise BadArgument(f"{name}: {expression.text} is unknown at {run.time:.1f} s{values}")
        try:
            return expression.kind.convert(value)
        except ValueError as error:
            raise BadArgument(f"{name} {error}, from {expression.text}") from None

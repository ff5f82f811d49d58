"""The one behaviour that wraps every leaf."""

from copy import copy
from typing import Any

from py_trees.common import Status

from ...core.arrays import whole_nanoseconds
from ...core.quantities.parameters import parameters_of
from ..context import Context
from ..failure import Failure
from ..leaf import Leaf
from ..review import review
from ..review_context import ReviewContext
from .node import FAILURE, RUNNING, SUCCESS, BadArgument, Node
from .spec import NodeSpec


class InvalidStatus(TypeError):
    """A tick returned something that is no status. No frame of the user's is left to show."""


class LeafNode(Node):
    """Starts a fresh copy of a leaf each time, and stops each copy exactly once."""

    def __init__(self, spec: NodeSpec, run: Context, template: Leaf | None = None) -> None:
        """A `template` stands in for the spec's own leaf and arguments."""
        super().__init__(spec, run)
        self.leaf: Leaf | None = None
        self._template = template
        self._began = 0.0
        self._suspended_leaf: Leaf | None = None

    def initialise(self) -> None:
        run = self.run
        run.acting = self
        self._unstarted = self._template or self._make()
        leaf = self.leaf = copy(self._unstarted)
        self._began = run.time
        leaf.start(run)

    def suspend(self) -> None:
        if self.leaf is not None:
            self._suspended_leaf = self.leaf
            self.terminate(RUNNING)
        super().suspend()

    def resume(self, pause: float) -> None:
        """Start the leaf again, with the arguments and the elapsed time that it had."""
        run, earlier = self.run, self._suspended_leaf
        assert earlier is not None
        run.acting = self
        self._began += pause
        leaf = self.leaf = copy(self._unstarted)
        leaf.elapsed = whole_nanoseconds(run.time - self._began)
        leaf.start(run)
        leaf.carry_on_from(run, earlier)

    def update(self) -> Status:
        run, leaf = self.run, self.leaf
        assert leaf is not None
        run.acting = self
        leaf.elapsed = whole_nanoseconds(run.time - self._began)
        status = FAILURE if run.refused is self else leaf.tick(run)
        if run.refused is self:
            run.refused = None
            run.proposals.pop(self, None)
            status = self.fail(
                f"{self.spec.label} would let go of the pole at {run.time:.1f} s, so its command "
                "is refused and the grip kept: first climb down to height 0"
            )
        elif status is FAILURE:
            run._fired.add((self.spec, "guard"))
            reason = leaf._reason or f"{self.spec.label} failed at {run.time:.1f} s"
            self.failure = Failure(self.spec, reason, leaf._failure_kind)
        elif status is not RUNNING and status is not SUCCESS:
            raise InvalidStatus(
                f"{type(leaf).__name__}.tick returned {status!r}. "
                "It must return Status.RUNNING, Status.SUCCESS or Status.FAILURE"
            )
        run.acting = None
        return status

    def terminate(self, new_status: Status) -> None:
        leaf, self.leaf = self.leaf, None
        self.run.acting = None
        if leaf is not None:
            try:
                leaf.stop(self.run)
            except Exception as error:  # The other leaves must still be stopped.
                self.run.errors.append((self, error))

    def _make(self) -> Leaf:
        """The leaf with its arguments as they are now. One with constant arguments is kept."""
        kind, expressions = self.spec.leaf, self.spec.arguments
        assert kind is not None
        conditions = {name for name, given in expressions.items() if given.kind.form == "condition"}
        labels = {kind.shorthand: kind.keyword}
        arguments: dict[str, Any] = {
            name: given if name in conditions else self.argument(labels.get(name, name), given)
            for name, given in expressions.items()
        }
        leaf = kind(**arguments)
        if all(given.is_constant or name in conditions for name, given in expressions.items()):
            self._template = leaf
            return leaf
        values = {name: getattr(leaf, name) for name in parameters_of(kind)}
        known = {name: value for name, value in values.items() if value is not None}
        for finding in review(
            kind, ReviewContext(self.run.robot, self.run.map, known, arguments)
        ).findings:
            if finding.severity == "error":
                raise BadArgument(finding.message)
        return leaf

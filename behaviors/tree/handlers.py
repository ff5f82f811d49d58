"""The modifiers that run other nodes around their own: `interrupt` and `finally`."""

from typing import NamedTuple

from py_trees.common import Status

from ...core.navigation import Path
from ..context import Context
from ..failure import Failure
from .node import FAILURE, HALTED, RUNNING, SUCCESS, Node


class PathBookmark(NamedTuple):
    """The path that was in force, to put back after a handler has followed another."""

    path: Path | None
    avoids_threats: bool
    target_pole: str | None

    @classmethod
    def of(cls, run: Context) -> "PathBookmark":
        state = run.gait_state
        return cls(state.path, state.avoids_threats, state.target_pole)

    def restore(self, run: Context) -> None:
        if run.gait_state.path is not self.path:
            run.follow(self.path, self.avoids_threats, resume=True)
        run.gait_state.target_pole = self.target_pole


class InterruptDecorator(Node):
    """Suspends its first child to run one of the others, each of which is an interrupt's `do`.

    The handlers that have begun form a stack, since an earlier one may suspend a later one.
    """

    def initialise(self) -> None:
        self._stack: list[Node] = []
        self._bookmarks: dict[Node, PathBookmark] = {}
        self._is_interrupted = False

    @property
    def is_suspended(self) -> bool:
        return (self.status is RUNNING and self._is_interrupted) or super().is_suspended

    def update(self) -> Status:
        finished: list[Node] = []
        while True:
            if handler := self._triggered():
                # One whose `when` is still true starts again, but not twice in one tick.
                self._top().suspend()
                if handler in finished:
                    return RUNNING
                self._stack.append(handler)
            if not self._stack:
                break
            if not self._is_interrupted:
                self._is_interrupted = True
                self.report()
            if (status := self._step_handler(self._top())) is not SUCCESS:
                return status
            finished.append(self._stack.pop())
        self._end_interruption()
        return self.nodes[0].step()

    def terminate(self, new_status: Status) -> None:
        for child in self.nodes:
            child.halt()
        self._end_interruption()

    def _end_interruption(self) -> None:
        """Have the next answer reported, which may be that of a `finally` round this node."""
        if self._is_interrupted:
            self._is_interrupted, self._outermost()._reported = False, None

    def _top(self) -> Node:
        return self._stack[-1] if self._stack else self.nodes[0]

    def _triggered(self) -> Node | None:
        """The first handler whose `when` is true, of those before the one that is running."""
        for handler in self.nodes[1:]:
            if self._stack and handler is self._stack[-1]:
                break
            if handler.spec.modifiers["when"].evaluate(self.run):
                self.run._fired.add((handler.spec, "when"))
                return handler
        return None

    def _step_handler(self, handler: Node) -> Status:
        before = PathBookmark.of(self.run)
        status = handler.step()
        # Only its own changes are undone: a sibling under `parallel` may set a path meanwhile.
        if PathBookmark.of(self.run) != before:
            self._bookmarks.setdefault(handler, before)
        if status is SUCCESS and handler in self._bookmarks:
            self._bookmarks.pop(handler).restore(self.run)
        return status


class FinallyDecorator(Node):
    """Runs its second child once its first has ended."""

    def initialise(self) -> None:
        self._has_ended = False
        self._own_failure: Failure | None = None

    def update(self) -> Status:
        main, cleanup = self.nodes
        if not self._has_ended:
            if (status := main.step()) is RUNNING:
                return status
            self._has_ended = True
            self._own_failure = main.failure if status is FAILURE else None
        own = self._own_failure
        status = cleanup.step() if own is None else cleanup.step_after(own)
        if own is None or status is RUNNING:
            return status
        is_second = status is FAILURE
        self.failure = self.failure.noting(f", after: {own.reason}") if is_second else own
        return FAILURE

    def terminate(self, new_status: Status) -> None:
        if new_status is HALTED and not self._has_ended:
            self._last_tick(self.nodes[1])

    def _last_tick(self, cleanup: Node) -> None:
        """Tick once, leaving the joints and the path to the node that has displaced this one."""
        run, bookmark = self.run, PathBookmark.of(self.run)
        before, run.is_halting = (run.is_halting, run.failure), True
        try:
            cleanup.step_after(None)
        except Exception as error:  # The other nodes must still be halted.
            run.errors.append((run.acting or cleanup, error))
        cleanup.halt()
        run.is_halting, run.failure = before
        bookmark.restore(run)

"""Nodes that decide which of their children run."""

from functools import cached_property
from typing import Any

from py_trees.common import Status

from ..expressions.expression import Expression
from ..failure import Failure
from .node import FAILURE, RUNNING, SUCCESS, Node

MAX_LOOP_NODES = 100_000
"""How many nodes the loops of one tick may go through. They then carry on at the next tick."""


class Sequence(Node):
    """Runs its children in turn until one fails. It resumes at the running child."""

    _index = 0

    def initialise(self) -> None:
        self._index = 0

    def update(self) -> Status:
        while self._index < len(self.nodes):
            status = self.nodes[self._index].step()
            if status is not SUCCESS:
                return status
            self._index += 1
        self._index = 0
        return SUCCESS


class ByBody(Sequence):
    """Stands for the first of its children whose gaits the robot can do.

    The choice is made when the mission is loaded, and the other children are left out.
    """


class Fallback(Node):
    """Tries its children in turn until one succeeds. It resumes at the running child."""

    def initialise(self) -> None:
        self._index = 0
        self._cause: Failure | None = None

    def update(self) -> Status:
        self._index, self._cause, status = self._try_from(self._index, self._cause)
        return status

    def _try_from(self, first: int, cause: Failure | None) -> tuple[int, Failure | None, Status]:
        """Step children while they fail. Returns the last one's index, cause and status."""
        run, outer, index, status = self.run, self.run.failure, first, FAILURE
        for index in range(first, len(self.nodes)):
            run.failure = cause or outer
            if (status := self.nodes[index].step()) is not FAILURE:
                break
            # A child that only declines to handle a failure passes that failure on.
            if self.failure.spec.tests_failure and self.failure.kind == "condition":
                self.failure = cause or self.failure
            else:
                cause = self.failure
        run.failure = outer
        return index, cause, status


class ResumableSequence(Sequence):
    """A sequence that keeps its place through a halt or a failure."""

    def initialise(self) -> None:
        pass


class ReactiveSequence(Node):
    """A sequence that starts from its first child on every tick, and halts one it displaces."""

    _latest: Node | None = None

    def update(self) -> Status:
        status, child = SUCCESS, None
        for child in self.nodes:
            if (status := child.step()) is not SUCCESS:
                break
        self._latest = _displace(self._latest, child)
        return status


class ReactiveFallback(Fallback):
    """A fallback that starts from its first child on every tick, and halts one it displaces."""

    _latest: Node | None = None

    def update(self) -> Status:
        index, _, status = self._try_from(0, None)
        self._latest = _displace(self._latest, self.nodes[index])
        return status


def _displace(old: Node | None, new: Node | None) -> Node | None:
    """Halt the child that was ticked last before, if it is not the one now. Returns the new one."""
    if old is not None and old is not new:
        old.halt()
    return new


class Parallel(Node):
    """Ticks its unfinished children until all, or `need` of them, have succeeded.

    It ends, halting the rest, as soon as the outcome is certain.
    """

    def initialise(self) -> None:
        need = self.spec.arguments.get("need")
        self._wanted = len(self.nodes) if need is None else self.argument("need", need)
        self._unfinished = list(self.nodes)

    def update(self) -> Status:
        if self._wanted > len(self._unfinished):
            return self.fail(f"needs {self._wanted} successes from {len(self.nodes)} children")
        still_running = []
        hopeful = len(self._unfinished)
        for child in self._unfinished:
            status = child.step()
            if status is RUNNING:
                still_running.append(child)
                continue
            hopeful -= 1
            self._wanted -= status is SUCCESS
            if self._wanted == 0 or self._wanted > hopeful:
                return status
        self._unfinished = still_running
        return RUNNING

    def terminate(self, new_status: Status) -> None:
        for child in self.nodes:
            child.halt()


class Race(Parallel):
    """Ticks all its children. The first to finish decides, and the rest are halted."""

    def update(self) -> Status:
        for child in self.nodes:
            status = child.step()
            if status is not RUNNING:
                return status
        return RUNNING


class Invert(Node):
    """Swaps its child's success and failure."""

    def update(self) -> Status:
        child, time = self.nodes[0], self.run.time
        status = child.step()
        if status is SUCCESS:
            return self.fail(
                lambda: f"invert: {_describe(child)} succeeded at {time:.1f} s", "condition"
            )
        return SUCCESS if status is FAILURE else status


def _describe(node: Node) -> str:
    condition = node.spec.arguments.get("condition")
    return f"{node.spec.label} {condition.text}" if condition else node.spec.label


class ForEach(Node):
    """Runs `do` for each value `in` a list, with `$item` bound to it, until one fails.

    With `resume: true` it keeps its place through a halt or a failure.
    """

    _items: tuple[Any, ...] = ()
    _index = 0

    def initialise(self) -> None:
        arguments = self.spec.arguments
        resumes = "resume" in arguments and self.argument("resume", arguments["resume"])
        if not resumes or self._index == len(self._items):
            self._items, self._index = self.argument("in", arguments["in"]), 0

    def update(self) -> Status:
        run = self.run
        while self._index < len(self._items):
            # A round that is under way is always stepped, so that no gait misses a tick.
            if self.nodes[0].status is not RUNNING:
                if run._loop_nodes >= MAX_LOOP_NODES:
                    return RUNNING
                run._loop_nodes += self._body_size
            run.bound[self.spec] = self._items[self._index]
            status = self.nodes[0].step()
            if status is not SUCCESS:
                return status
            self._index += 1
        return SUCCESS

    @cached_property
    def _body_size(self) -> int:
        return sum(1 for _ in self.nodes[0].spec.walk())


class Subtree(Node):
    """Works out a subtree's changing arguments and its variables, then runs its tree."""

    def initialise(self) -> None:
        for name, expression in self.spec.arguments.items():
            if is_fixed_at_start(expression):
                self.run.bound[self.spec, name] = self.argument(name, expression)
        for name, first in self.spec.variables.items():
            self.run.bound[self.spec, name] = first.evaluate(self.run)

    def update(self) -> Status:
        return self.nodes[0].step()


def is_fixed_at_start(argument: Expression) -> bool:
    """Whether a subtree's argument is worked out once, when the subtree starts."""
    return not argument.is_constant and argument.kind.form != "condition"


COMPOSITES: dict[str, type[Node]] = {
    "sequence": Sequence,
    "fallback": Fallback,
    "reactive_sequence": ReactiveSequence,
    "reactive_fallback": ReactiveFallback,
    "resumable_sequence": ResumableSequence,
    "parallel": Parallel,
    "race": Race,
    "invert": Invert,
    "for_each": ForEach,
    "by_body": ByBody,
}

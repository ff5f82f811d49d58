"""The modifiers that may stand beside any node."""

import math
from typing import NamedTuple

from py_trees.common import Status

from ...core.quantities import units
from ...core.quantities.kinds import BOOLEAN, CONDITION, Kind, show
from ..context import Context
from .node import FAILURE, RUNNING, SUCCESS, Node
from .spec import NodeSpec


class Modifier(NamedTuple):
    """The declaration of one modifier."""

    kind: Kind | None
    """The type of its value. None if it holds nodes."""
    help: str


MODIFIERS = {
    "name": Modifier(Kind("text"), "A label for views, logs and mocks."),
    "optional": Modifier(BOOLEAN, "If true, failure counts as success."),
    "skip_if": Modifier(CONDITION, "Tested at the start: if true, succeed without running."),
    "require": Modifier(CONDITION, "Tested at the start: unless true, fail without running."),
    "finally": Modifier(
        None,
        "A node to run once this one has ended, however it ended. If it fails, so does this one. "
        "After a halt from outside it gets one tick, and cannot move the joints.",
    ),
    "while": Modifier(CONDITION, "Tested before every tick: once not true, halt and fail."),
    "until": Modifier(CONDITION, "Tested before every tick: once true, halt and succeed."),
    "interrupt": Modifier(
        None,
        "Tested before every tick: once `when` is true, suspend this node, run `do` to its end, "
        "and carry on. If `do` fails, so does this node. In a list, an earlier entry may interrupt "
        "a later one's `do`.",
    ),
    "repeat": Modifier(
        Kind("number", units.RATIO, whole=True, at_least=0),
        "Run this many times, or `forever`, at most once a tick. A failure ends it.",
    ),
    "attempts": Modifier(
        Kind("number", units.RATIO, whole=True, at_least=1),
        "Try at most this many times in all, at most once a tick.",
    ),
    "recovery": Modifier(None, "A node to run between attempts. If it fails, so does this one."),
    "timeout": Modifier(
        Kind("number", units.DURATION, above=0),
        "Halt and fail a try that is still running after this much mission time.",
    ),
}
"""Every modifier, in the order in which they apply from the outside in."""
MAY_BE_HIDDEN = ("interrupt", "finally")
"""The modifiers whose names a user's subtree or leaf may take."""


class ConditionDecorator(Node):
    """Applies some of `optional`, `skip_if`, `require`, `while` and `until` to its child."""

    _decided_by: str | None = None

    def __init__(self, spec: NodeSpec, run: Context, child: Node, keys: set[str]) -> None:
        super().__init__(spec, run, [child])
        self._conditions = {key: spec.modifiers[key] for key in keys}
        self._tested_when_running = [key for key in ("while", "until") if key in keys]
        self._tested_at_start = [key for key in ("skip_if", "require") if key in keys]
        self._tested_at_start += self._tested_when_running

    def update(self) -> Status:
        self._decided_by = None
        run, child = self.run, self.nodes[0]
        is_running = child.status is RUNNING
        for key in self._tested_when_running if is_running else self._tested_at_start:
            condition = self._conditions[key]
            value = condition.evaluate(run)
            if key in ("skip_if", "until"):
                if value:
                    self._decided_by = key
                    run._fired.add((self.spec, key))
                    child.halt()
                    return SUCCESS
            elif not value:
                run._fired.add((self.spec, key))
                status = self.fail(condition.why_not(key, value, run, is_running), "condition")
                if is_running:
                    child.halt()
                break
        else:
            status = child.step()
        optional = self._conditions.get("optional") if status is FAILURE else None
        if optional is not None and optional.evaluate(run):
            self._decided_by = "optional"
            return SUCCESS
        return status

    def remark(self) -> str | None:
        key = self._decided_by
        if key == "optional":
            return f"it is optional, and failed: {self.failure.reason}"
        return f"{key}: {self._conditions[key].text} is true" if key else super().remark()


class RetryDecorator(Node):
    """Applies `repeat`, `attempts` and `timeout` to its first child.

    The second is the `recovery`.
    """

    def initialise(self) -> None:
        self._rounds_left = self._setting("repeat", 1)
        self._attempts = self._setting("attempts", 1)
        self._failed = 0
        self._recovering = False
        self._began = self.run.time

    def resume(self, pause: float) -> None:
        self._began += pause

    def update(self) -> Status:
        if self._rounds_left == 0:
            return SUCCESS
        if not self._recovering:
            status = self._update_try()
            if status is SUCCESS:
                self._rounds_left -= 1
                self._failed = 0
                return SUCCESS if self._rounds_left == 0 else RUNNING
            if status is RUNNING or not self._may_try_again():
                return status
            if len(self.nodes) == 1:
                return RUNNING
        status = self.nodes[1].step_after(self._cause)
        self._recovering = status is RUNNING
        if status is FAILURE:
            self.failure = self.failure.noting(f", while recovering from: {self._cause.reason}")
        return FAILURE if status is FAILURE else RUNNING

    def _update_try(self) -> Status:
        child, now = self.nodes[0], self.run.time
        if child.status is not RUNNING:
            self._timeout, self._began = self._setting("timeout", math.inf), now
        status = child.step()
        if status is RUNNING and now - self._began >= self._timeout - 1e-9:
            busy = child.tip()
            is_inner = isinstance(busy, Node) and busy.spec is not self.spec
            where = f" in {busy.name}" if busy and is_inner else ""
            reason = f"timeout: still running{where} after {show(self._timeout)} s, at {now:.1f} s"
            reason += child.waiting_for()
            child.halt()
            self.run._fired.add((self.spec, "timeout"))
            return self.fail(reason, "timeout")
        return status

    def _may_try_again(self) -> bool:
        self._failed += 1
        if self._attempts == 1:
            return False
        self._cause = self.failure
        self.failure = self._cause.noting(f" (attempt {self._failed} of {self._attempts})")
        if self._failed < self._attempts:
            self.report(self.failure.reason)
        return self._failed < self._attempts

    def _setting(self, key: str, default: float) -> float:
        expression = self.spec.modifiers.get(key)
        return default if expression is None else self.argument(key, expression)

"""Reads what a step may `expect`, as checks on a trial."""

from collections.abc import Callable, Iterator

from py_trees.common import Status

from ...behaviors.tree.node import SUSPENDED
from ...behaviors.tree.spec import NodeSpec
from ...core.quantities.kinds import CONDITION, WORD, Kind, show
from ..language.mission import Mission
from ..parsing.document import YamlList, YamlNode, YamlScalar, is_null
from ..parsing.keys import describe, match_keys
from ..parsing.problems import Problems, error_at
from ..parsing.values import Scope, read_value
from .cases import Expectation
from .mocks import nodes_called
from .trial import Trial

EXPECT_KEYS = {
    "status": "Of the whole tree: running, success, failure or timeout.",
    "running": "A node that must be running, by name or type, or a list of them.",
    "not_running": "A node that must not be running, or a list of them.",
    "suspended": "A node that an interrupt must have suspended, or a list of them.",
    "ran": "Nodes that must have started so far, in this order among others.",
    "never_ran": "A node that must not have started so far, or a list of them.",
    "that": "A condition that must be true, or a list of them.",
    "failed": "The node that the failure is blamed on, or one that contains it.",
    "reason": "Text that the reason for the failure must contain.",
    "log": "The whole log as a list, or text that one line of it must contain.",
}
_MAY_BE_LISTS = ("running", "not_running", "suspended", "never_ran", "that")
_MAX_SHOWN = 12
"""The most starts that a message lists."""
STATUS = Kind("word", choices=("running", "success", "failure", "timeout"))

Check = tuple[str, Callable[[Trial], str | None]]
"""What is expected, in words, and the function that checks it. See `Expectation.mismatch`."""


def read_expectations(
    node: YamlNode | None, mission: Mission, scope: Scope, problems: Problems
) -> Iterator[Expectation]:
    """Read a step's `expect`. Wrong entries are reported, and left out."""
    for key, pair in match_keys(node, EXPECT_KEYS, "expect", problems).items():
        is_many = isinstance(pair.value, YamlList) and key in _MAY_BE_LISTS
        for value in getattr(pair.value, "items", ()) if is_many else [pair.value]:
            with problems.catching():
                if is_null(value):
                    raise error_at(pair.key, f"'{key}' needs a value")
                yield Expectation(key, value, *_read_check(key, value, mission, scope))


def _read_check(key: str, node: YamlNode, mission: Mission, scope: Scope) -> Check:
    if key == "status":
        return _status(read_value(node, STATUS, scope, key).value)
    if key == "that":
        return _that(node, scope)
    if key == "ran":
        return _ran(node, mission)
    if key == "log" and isinstance(node, YamlList):
        lines = [_text(item, key) for item in node.items]
        return f"the log {lines}", lambda trial: None if trial.log == lines else str(trial.log)
    text = _text(node, key)
    if key == "log":
        return (
            f"a log line with '{text}'",
            lambda trial: None if any(text in line for line in trial.log) else str(trial.log),
        )
    if key == "reason":
        return (
            f"a reason with '{text}'",
            lambda trial: None if text in (trial.reason or "") else _outcome(trial),
        )
    try:
        return _node_check(key, text, mission)
    except LookupError as error:
        raise error_at(node, str(error)) from None


def _text(node: YamlNode, key: str) -> str:
    if not isinstance(node, YamlScalar) or not node.text:
        raise error_at(node, f"{key} must be {WORD.noun}, not {describe(node)}")
    return node.text


def _outcome(trial: Trial) -> str:
    return f"{trial.outcome} ({trial.reason})" if trial.reason else trial.outcome


def _status(wanted: str) -> Check:
    return f"status {wanted}", lambda trial: None if trial.outcome == wanted else _outcome(trial)


def _that(node: YamlNode, scope: Scope) -> Check:
    condition = read_value(node, CONDITION, scope, "that")

    def mismatch(trial: Trial) -> str | None:
        value = condition.evaluate(trial.context)
        return None if value else f"it {show(value)}{condition.explain(trial.context)()}"

    return condition.text, mismatch


def _ran(node: YamlNode, mission: Mission) -> Check:
    items = node.items if isinstance(node, YamlList) else [node]
    if not items:
        raise error_at(node, "'ran' needs at least one node")
    labels, specs = [_text(item, "ran") for item in items], set[NodeSpec]()
    for item, label in zip(items, labels, strict=True):
        try:
            specs.update(nodes_called(label, mission.tree))
        except LookupError as error:
            raise error_at(item, str(error)) from None

    def mismatch(trial: Trial) -> str | None:
        if trial.ran(*labels):
            return None
        started = [spec.label for spec in trial._started if spec in specs]
        shown = ", ".join(started[:_MAX_SHOWN]) + ", …" * (len(started) > _MAX_SHOWN)
        return f"the starts {shown}" if started else "that none of them started"

    return f"the starts {', '.join(labels)}", mismatch


def _node_check(key: str, label: str, mission: Mission) -> Check:
    """The check for a key that names a node. Raises LookupError if no node matches."""
    specs = nodes_called(label, mission.tree)

    def find_blamed(trial: Trial) -> str | None:
        if trial.blamed is None:
            return _outcome(trial)
        return None if any(spec in specs for spec in trial.blamed.lineage()) else trial.blamed.path

    def find_running(trial: Trial) -> str | None:
        wanted = SUSPENDED if key == "suspended" else Status.RUNNING
        if any(trial.status_of(spec) == wanted for spec in specs) == (key != "not_running"):
            return None
        if trial.outcome != "running":
            return _outcome(trial)
        return f"{' and '.join(trial.running) or 'no leaf'} running"

    if key == "never_ran":
        return (
            f"{label} never to start",
            lambda trial: None if trial.never_ran(label) else "that it did",
        )
    if key == "failed":
        return f"a failure in {label}", find_blamed
    return f"{label} {key.replace('_', ' ')}", find_running

"""Mocks: leaves with scripted answers that stand in for nodes."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, Self, get_args

from py_trees.common import Status

from ...behaviors.context import Context
from ...behaviors.leaf import Leaf
from ...behaviors.tree.spec import NodeSpec
from ...core.descriptions.base import FieldError
from ...core.quantities.kinds import WORD, Duration, Kind
from ...core.quantities.parameters import kind_of
from ...core.spelling import keyword, suggest

Answer = Literal["success", "failure", "running"]
Script = str | Status | Sequence[str | Status] | Mapping[str, Any]
"""A mock: a status, a list with one for each tick, or a mapping with the keys of `MOCK_KEYS`."""

ANSWER = Kind("word", choices=get_args(Answer))
MOCK_KEYS = {
    "status": "How it ends: success or failure. With running, it never does.",
    "after": "For how long it runs before it ends.",
    "kind": "The `failure.kind` of its failure, such as blocked.",
    "reason": "The reason for its failure.",
    "starts": "In place of the others: a list with one mock for each start. The last repeats.",
}
MOCK_KINDS = {"status": ANSWER, "after": kind_of(Duration), "kind": WORD, "reason": Kind("text")}


class Turn(NamedTuple):
    """What a mock does from one start: it runs for `after` s, and then gives an answer a tick."""

    answers: tuple[str, ...]
    after: float = 0.0
    kind: str = "other"
    reason: str = "the mock failed"

    @property
    def has_unused_answers(self) -> bool:
        """Whether it ends before its last answer, as when those were meant for later starts."""
        return any(answer != "running" for answer in self.answers[:-1])


def turns_of(script: Script) -> list[Turn]:
    """What a mock does from each start. Raises ValueError, which may be a FieldError."""
    if not (isinstance(script, Mapping) and "starts" in script):
        return [_turn_of(script)]
    for key in script.keys() - {"starts"}:
        raise FieldError(key, f"'{key}' cannot go beside 'starts'. Put it in one of the starts")
    if isinstance(starts := script["starts"], str | Status | Mapping) or not starts:
        raise FieldError("starts", "starts needs a list, with one mock for each start")
    return [_turn_of(each) for each in starts]


def _turn_of(script: Script) -> Turn:
    if not isinstance(script, Mapping):
        answers = [script] if isinstance(script, str | Status) else script
        if not answers:
            raise ValueError("a mock needs at least one status")
        return Turn(tuple(_convert("status", each) for each in answers))
    for key in script.keys() - MOCK_KINDS.keys():
        raise FieldError(key, f"this mock can have no '{key}'.{suggest(key, MOCK_KINDS, 'keys')}")
    values = {key: _convert(key, value) for key, value in script.items()}
    if (status := values.pop("status", None)) is None:
        raise ValueError(f"a mock needs 'starts', or a 'status': {ANSWER.noun}")
    for key in values.keys() & {"kind", "reason"} if status != "failure" else ():
        raise FieldError(key, f"only a mock whose status is failure has a {key}")
    if "after" in values and status == "running":
        raise FieldError("after", "a mock that is running never ends, so it has no 'after'")
    return Turn((status,), **values)


def _convert(key: str, value: Any) -> Any:
    value = value.name if isinstance(value, Status) else value
    try:
        return MOCK_KINDS[key].convert(str(value).lower() if key == "status" else value)
    except ValueError as error:
        raise FieldError(key, f"a mock's {key} {error}") from None


class Mock(Leaf):
    """A leaf that plays one turn from each start. The last turn, and its last answer, repeat.

    All the nodes that it stands in for count their starts together.
    """

    def __init__(self, turns: Sequence[Turn]) -> None:
        super().__init__()
        self._turns, self._counter = turns, object()

    def start(self, run: Context) -> None:
        self._turn: Turn | None = None
        self._ticks = 0

    def carry_on_from(self, run: Context, earlier: Self) -> None:
        self._turn, self._ticks = earlier._turn, earlier._ticks

    def tick(self, run: Context) -> Status:
        if (turn := self._turn) is None:  # Not in `start`, which is also called after an interrupt.
            starts = run.bound[self._counter] = run.bound.get(self._counter, 0) + 1
            turn = self._turn = self._turns[min(starts, len(self._turns)) - 1]
        if self.elapsed < turn.after - 1e-9:
            return Status.RUNNING
        answer = turn.answers[min(self._ticks, len(turn.answers) - 1)]
        self._ticks += 1
        return self.fail(turn.reason, turn.kind) if answer == "failure" else Status[answer.upper()]


def nodes_called(label: str, tree: NodeSpec) -> list[NodeSpec]:
    """The nodes with that name, type or path. Raises LookupError if there are none."""
    wanted, specs = keyword(label), list(tree.walk())
    found = [
        spec
        for spec in specs
        if wanted in (keyword(spec.label), keyword(spec.type))
        or ("/" in label and label in (spec.path, spec.path.replace("/recovery/", "/")))
    ]
    if not found:
        labels = dict.fromkeys(name for spec in specs for name in (spec.label, spec.type))
        raise LookupError(
            f"no node has the name or type '{label}'.{suggest(label, labels, 'nodes')}"
        )
    return found


def build_mocks(mocks: Mapping[str, Script], tree: NodeSpec) -> dict[NodeSpec, Leaf]:
    """The mock that replaces each node. A mock for a node's name wins over one for its type."""
    chosen: dict[NodeSpec, Leaf] = {}
    for label, script in mocks.items():
        try:
            mock = Mock(turns_of(script))
        except ValueError as error:
            raise ValueError(f"in the mock for '{label}', {error}") from None
        for spec in nodes_called(label, tree):
            if spec not in chosen or keyword(label) != keyword(spec.type):
                chosen[spec] = mock
    return chosen

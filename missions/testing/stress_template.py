"""A stress case as it is written, and the ordinary case that a set of choices makes of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ...core.diagnostics import Span
from ...core.quantities import units
from ...core.quantities.kinds import Kind
from ...core.spelling import keyword
from ..parsing.descriptions import read_constant
from ..parsing.document import Pair, YamlList, YamlMap, YamlNode, YamlScalar, is_null, span_fields
from ..parsing.keys import items_of, match_keys
from ..parsing.overrides import Variation, read_variations
from ..parsing.problems import error_at
from ..parsing.values import Scope
from .stress_events import EVENT_DRAWS, Details

STRESS_KEYS = {
    "runs": "How many times to run the case.",
    "events": "With `simulate`: the kinds of event, of which each run stages up to three.",
}
EVENT_KIND = Kind("word", choices=tuple(EVENT_DRAWS))
_RUNS = Kind("number", units.RATIO, whole=True, at_least=1)


@dataclass(frozen=True, eq=False)
class Range:
    """A signal or an input that a step gives as `between` or `one_of`."""

    step: int
    section: str
    """`signals` or `inputs`."""
    variation: Variation


class Ending(NamedTuple):
    """How an `any` mock ends from one start, counted from 0. The default is the plainest."""

    mock: str
    start: int
    after: float = 0.0
    failure_kind: str | None = None


class Change(NamedTuple):
    """A new value for a range, `delay` s into its step. Until then it has its first option."""

    range: Range
    delay: float
    value: YamlNode


class Staged(NamedTuple):
    """An event that is added to the world, `time` s into the run."""

    kind: str
    time: float
    details: Details


class Seed(NamedTuple):
    """What draws the mission's `vary` and the sensors' noise."""

    number: int


Choice = Ending | Change | Staged | Seed


class StressTemplate:
    """A case with its `any` mocks and its ranges found. Mistakes go to the scope's problems.

    `own_events` is how many events its world has already.
    """

    def __init__(
        self, place: Span, pairs: Mapping[str, Pair], scope: Scope, own_events: int = 0
    ) -> None:
        self._place, self.scope, self._own_events = place, scope, own_events
        self._parts = {key: pair.value for key, pair in pairs.items() if key != "stress"}
        self.runs, self.event_kinds = (
            _read_stress(pairs["stress"], scope) if "stress" in pairs else (0, [])
        )
        mocks = _entries(self._parts.get("mock"))
        self.mocks = {label: node for label, node in mocks.items() if _is_any(node)}
        """The mocks that are `any`, by their labels."""
        self._steps: list[YamlNode] = getattr(self._parts.get("steps"), "items", [])
        self.ranges = list(self._find_ranges())

    @property
    def open_places(self) -> list[Span]:
        """Where it leaves something to be chosen."""
        return [*self.mocks.values(), *(each.variation.key for each in self.ranges)]

    def filled(self, choices: Sequence[Choice], lengths: Mapping[int, float] = {}) -> YamlMap:
        """The ordinary case. `lengths` has the seconds of each timed step, by its index."""
        parts: dict[str, Any] = dict(self._parts)
        for seed in (each for each in choices if isinstance(each, Seed)):
            parts["seed"] = seed.number
        if staged := [each for each in choices if isinstance(each, Staged)]:
            own = parts.get("set")
            own = own if isinstance(own, YamlMap) else _as_yaml({}, self._place)
            parts["set"] = _with(own, self._settings(staged))
        if self.mocks:
            endings = [each for each in choices if isinstance(each, Ending)]
            played = {
                label: _as_yaml(_script([e for e in endings if e.mock == label]), node)
                for label, node in self.mocks.items()
            }
            parts["mock"] = _with(parts["mock"], played)
        if self.ranges:
            changes = [each for each in choices if isinstance(each, Change)]
            parts["steps"] = [
                piece
                for index in range(len(self._steps))
                for piece in self._split(index, changes, lengths.get(index))
            ]
        case = _as_yaml(parts, self._place)
        assert isinstance(case, YamlMap)
        return case

    def expect_an_end(self, root: str) -> None:
        """If it expects nothing, and its last step is not timed, expect the tree to end."""
        steps = self._steps or [_as_yaml({}, self._place)]
        expects = "always" in self._parts or any(_part(step, "expect") for step in steps)
        is_timed = _part(steps[-1], "for") or _part(steps[-1], "ticks")
        is_well_formed = isinstance(steps[-1], YamlMap) and (self._steps or self._has_no_steps)
        if is_well_formed and not expects and not is_timed:
            self._steps = [*steps[:-1], _with(steps[-1], {"expect": {"not_running": root}})]
            self._parts["steps"] = _as_yaml(self._steps, self._place)

    @property
    def _has_no_steps(self) -> bool:
        steps = self._parts.get("steps")
        return is_null(steps) or isinstance(steps, YamlList)

    def _settings(self, staged: Sequence[Staged]) -> dict[str, Any]:
        """The entries of `set` that add these events to the world's own."""
        events = [{"kind": kind, "time": _seconds(time), **rest} for kind, time, rest in staged]
        if not self._own_events:
            return {"world.events": events}
        return {f"world.events.{n}": each for n, each in enumerate(events, self._own_events)}

    def _find_ranges(self) -> Iterator[Range]:
        for index, step in enumerate(self._steps):
            for section in ("signals", "inputs"):
                if isinstance(given := _part(step, section), YamlMap):
                    drawn = {k: p for k, p in given.pairs.items() if isinstance(p.value, YamlMap)}
                    for variation in read_variations(replace(given, pairs=drawn), self.scope):
                        yield Range(index, section, variation)

    def _split(self, index: int, changes: Sequence[Change], length: float | None) -> list[YamlNode]:
        """A step as several, with a new one at each change. The last has its expectations."""
        step = self._steps[index]
        values: dict[float, dict[str, dict[str, YamlNode]]] = {}
        plain = [Change(each, 0, each.variation.options[0]) for each in self.ranges]
        for each, delay, value in sorted([*plain, *changes], key=lambda change: change.delay):
            if each.step == index:
                section = values.setdefault(delay, {}).setdefault(each.section, {})
                section[each.variation.key.text] = value
        if not values:
            return [step]
        first = {name: _with(_part(step, name), given) for name, given in values.pop(0).items()}
        if not values:
            return [_with(step, first)]
        own = {keyword(key): node for key, node in _entries(step).items()}
        opening = {name: own.pop(name) for name in ("signals", "inputs") if name in own} | first
        pieces: list[dict[str, Any]] = [opening, *values.values()]
        for piece, begin, end in zip(pieces, [0, *values], [*values, length], strict=True):
            if end is not None:
                piece["for"] = _seconds(end - begin)
        if "expect" in own:
            pieces[-1]["expect"] = own["expect"]
        return [_as_yaml(piece, step) for piece in pieces]


def _read_stress(pair: Pair, scope: Scope) -> tuple[int, list[str]]:
    """The number of runs, and the kinds of event."""
    pairs = {"runs": pair}
    if isinstance(pair.value, YamlMap):
        pairs = match_keys(pair.value, STRESS_KEYS, "stress", scope.problems)
    if "runs" not in pairs or is_null(pairs["runs"].value):
        raise error_at(pair.key, "stress needs a number of runs")
    kinds = []
    for node in (
        items_of(pairs["events"].value, "events", scope.problems) if "events" in pairs else ()
    ):
        if is_null(node):
            raise error_at(node, f"an event must be {EVENT_KIND.noun}")
        kinds.append(read_constant(node, EVENT_KIND, scope, "an event"))
    return read_constant(pairs["runs"].value, _RUNS, scope, "the number of runs"), kinds


def _script(endings: Sequence[Ending]) -> Any:
    """The mock that plays these endings, and succeeds at once from any other start."""
    if not endings:
        return "success"
    starts: list[Any] = ["success"] * (max(each.start for each in endings) + 2)
    for _, start, after, kind in endings:
        turn = {"status": "failure" if kind else "success"}
        turn |= {"kind": kind} if kind and kind != "other" else {}
        turn |= {"after": _seconds(after)} if after else {}
        starts[start] = turn if len(turn) > 1 else turn["status"]
    return {"starts": starts}


def _seconds(duration: float) -> str:
    # Rounded down, since a step that is a hair too long gets one more tick.
    return f"{int(duration * 1e6 + 1e-3) / 1e6:.12g} s"


def _is_any(node: YamlNode) -> bool:
    return isinstance(node, YamlScalar) and keyword(node.text) == "any"


def _entries(node: YamlNode | None) -> dict[str, YamlNode]:
    return {k: pair.value for k, pair in node.pairs.items()} if isinstance(node, YamlMap) else {}


def _part(node: YamlNode, key: str) -> YamlNode | None:
    pair = node.get(key) if isinstance(node, YamlMap) else None
    return pair.value if pair and not is_null(pair.value) else None


def _with(node: YamlNode | None, values: Mapping[str, Any]) -> YamlMap:
    """A mapping with these values put in. Its keys stay where they were written."""
    assert isinstance(node, YamlMap)
    pairs = dict(node.pairs)
    for name, value in values.items():
        old = node.pairs.get(name) or node.get(name)
        key = old.key if old else YamlScalar(*span_fields(node), name)
        pairs[key.text] = Pair(key, _as_yaml(value, key))
    return replace(node, pairs=pairs)


def _as_yaml(value: Any, place: Span) -> YamlNode:
    """Plain data as if it were written at a place. Nodes within it keep their own."""
    if isinstance(value, YamlNode):
        return value
    if isinstance(value, dict):
        return _with(YamlMap(*span_fields(place)), value)
    if isinstance(value, list):
        return YamlList(*span_fields(place), [_as_yaml(each, place) for each in value])
    return YamlScalar(*span_fields(place), str(value))

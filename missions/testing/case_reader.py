"""Reads and checks a test file."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...behaviors.expressions.expression import Expression
from ...core.diagnostics import Span
from ...core.quantities import units
from ...core.quantities.kinds import BOOLEAN, CONDITION, WORD, Kind
from ...core.spelling import find_name, suggest
from ..language.builder import MISSION_KEYS
from ..language.loader import locate, prepare
from ..language.mission import Mission, Recipe
from ..language.plugins import Plugin, is_file
from ..language.variables import read_input
from ..library import bundled
from ..parsing.descriptions import read_constant
from ..parsing.document import (
    Pair,
    YamlList,
    YamlMap,
    YamlNode,
    YamlScalar,
    is_null,
    read_document,
    span_fields,
)
from ..parsing.files import Files, resolve_path
from ..parsing.keys import describe, items_of, match_file_keys, match_keys, pairs_of
from ..parsing.problems import MissionError, Problems, error_at
from ..parsing.values import Scope, read_value
from .cases import Case, Step, Stress
from .expectations import read_expectations
from .mocks import ANSWER, MOCK_KEYS, MOCK_KINDS, Script, nodes_called, turns_of
from .stress_template import Change, StressTemplate
from .truth import TRUTH_SIGNALS

FILE_KEYS = {
    "mission": "A mission file, or a bundled mission's name. Or write a `tree` here instead.",
    "plugins": "Python files or modules that the tests need. The command line must allow them.",
    "tests": "The list of cases.",
}
CASE_KEYS = {
    "name": "What the case shows.",
    "mock": "Nodes to replace, by type or name: a status, a list of them, a mapping, or `any`.",
    "simulate": "Use real physics. The default is a fake robot with none.",
    "set": "Parameters or dotted paths to replace, as with `--set`.",
    "seed": "Draws the values under `vary`, and the sensors' noise.",
    "stress": "How many times to run it, drawing `any`, `between`, `one_of` and `vary` afresh.",
    "always": "A condition that must not be false on any tick, or a list of them.",
    "steps": "What happens, in order.",
}
STEP_KEYS = {
    "signals": "Values that override the estimators until they are changed, or `unknown`.",
    "inputs": "Inputs to set, as a person would. `answer` answers an `ask`.",
    "for": "How long to tick. With neither this nor `ticks`, until the tree ends.",
    "ticks": "How many times to tick.",
    "expect": "What must hold at the end of the step.",
}
_SECONDS = Kind("number", units.DURATION, above=0)
_TICKS = Kind("number", units.RATIO, whole=True, at_least=1)
_SEED = Kind("number", units.RATIO, whole=True, at_least=0)


def is_test_file(path: Path) -> bool:
    return path.name.lower().endswith((".test.yaml", ".test.yml"))


def read_test_file(
    path: str, plugins: Sequence[Plugin] = (), allow_plugins: bool = False
) -> list[Case]:
    """Read the cases of a test file.

    The plugins that it names are loaded only with `allow_plugins`, or if they are among `plugins`.
    Raises MissionError with every problem in it or its mission.
    """
    problems, files, cases = Problems(), Files(), []
    with problems.collecting():
        root = read_document(files.source(path), problems)
        pairs = match_file_keys(root, FILE_KEYS | MISSION_KEYS, "a test file", problems)
        tests = pairs.pop("tests", None)
        nodes = items_of(tests.value, "tests", problems) if tests else []
        if not nodes and not problems.errors:
            raise error_at(
                tests.key if tests else Span(root.source), "there are no tests in this file"
            )
        if named := pairs.pop("plugins", None):
            plugins = [*plugins, *_read_plugins(named.value, plugins, allow_plugins)]
        reader = _CaseReader(_read_recipe(root, pairs, files, plugins), problems)
        for number, node in enumerate(nodes, 1):
            with problems.catching():
                cases.append(reader.read(node, number))
    return cases


def _read_plugins(node: YamlNode, given: Sequence[Plugin], is_allowed: bool) -> Iterator[str]:
    """The plugins that a test file names, less those that are given already."""
    known = {_identity(str(plugin)) for plugin in given}
    for item in node.items if isinstance(node, YamlList) else [node]:
        if not isinstance(item, YamlScalar) or is_null(item):
            raise error_at(item, f"a plugin is a Python file or a module, not {describe(item)}")
        name = resolve_path(item.source, item.text) if is_file(item.text) else item.text
        if _identity(name) in known:
            continue
        if not is_allowed:
            raise error_at(
                item,
                "a file alone never runs code. To load the plugins that test files name, give "
                "--allow-plugins, or to pytest --serpenoid-allow-plugins",
            )
        yield name


def _identity(plugin: str) -> str:
    return os.path.realpath(plugin) if is_file(plugin) else plugin


def _read_recipe(
    root: YamlNode, pairs: dict[str, Pair], files: Files, plugins: Sequence[Plugin]
) -> Recipe:
    """The recipe of the mission under test, which the file either names or contains."""
    named = pairs.pop("mission", None)
    if named is None:
        if "tree" not in pairs:
            raise error_at(Span(root.source), "a test file needs 'mission', or a 'tree' of its own")
        document = YamlMap(*span_fields(root), pairs)
        return Recipe(root.source.name, plugins=tuple(plugins), files=files, document=document)
    for key in pairs.keys() - {"name", "description"}:
        raise error_at(
            pairs[key].key, f"'{key}' cannot go with 'mission'. Use 'set' in a case to change it"
        )
    node = named.value
    if not isinstance(node, YamlScalar) or not node.text:
        raise error_at(node, f"mission must be a path or a bundled name, not {describe(node)}")
    path = resolve_path(node.source, node.text)
    if not os.path.isfile(path):  # noqa: PTH113  (never raises)
        name = find_name(node.text, bundled("missions"))
        path = bundled("missions")[name] if name else locate(os.path.join(".", path))  # noqa: PTH118
    files.read(path, node)
    return Recipe(path, plugins=tuple(plugins), files=files)


class _CaseReader:
    """Reads the cases of one file. Neighbours with no `set` and one `seed` share a mission."""

    def __init__(self, recipe: Recipe, problems: Problems) -> None:
        self._recipe, self._problems = recipe, problems
        self._latest: dict[YamlNode | None, Mission] = {}
        """The mission that was last loaded for each `set`."""

    def read(self, node: YamlNode, number: int) -> Case:
        problems, literals = self._problems, Scope(self._problems)
        if isinstance(node, YamlMap) and node.get("stress"):
            return self._read_stress(node, number)
        pairs = match_keys(node, CASE_KEYS, "a test", problems)
        for place in StressTemplate(node, pairs, literals).open_places:
            raise error_at(place, "`any`, `between` and `one_of` need `stress` in their case")
        return self._read_ordinary(node, number)

    def _read_stress(self, node: YamlMap, number: int) -> Case:
        """Read it as the run that makes no choice, and check each value that might be chosen."""
        problems, errors_before = self._problems, self._problems.errors
        pairs = match_keys(node, CASE_KEYS, "a test", problems)
        values = {key: pair.value for key, pair in pairs.items()}
        settings, seed = values.get("set"), _optional(values, "seed", _SEED, Scope(problems))
        mission = self._mission(settings, seed)
        scope = replace(mission.scope, problems=problems)
        template = StressTemplate(node, pairs, scope, len(mission.world.events))
        if problems.errors != errors_before:
            raise MissionError([])  # They have been reported.
        template.expect_an_end(mission.tree.label)
        case = self._read_ordinary(template.filled([]), number)
        for each in template.ranges if problems.errors == errors_before else ():
            for value in (*each.variation.options, each.variation.draw(0, template.scope).value):
                self._read_ordinary(template.filled([Change(each, 0, value)]), number)
        if template.event_kinds and not case.simulate:
            raise error_at(pairs["stress"].key, "events need physics. Add `simulate: true`")
        is_seeded = case.simulate or bool(self._mission(settings, seed or 0).draws)
        if problems.errors == errors_before and not (is_seeded or template.open_places):
            raise error_at(
                pairs["stress"].key,
                "every run would be the same. Give a mock as `any`, or a signal or an input as "
                "`between` or `one_of`",
            )

        def read_later(filled: YamlNode) -> Case:
            reader = _CaseReader(self._recipe, Problems())
            reader._latest[settings] = mission
            run = reader._read_ordinary(filled, number)
            reader._problems.raise_errors()
            return run

        return replace(case, stress=Stress(template, read_later, is_seeded))

    def _read_ordinary(self, node: YamlNode, number: int) -> Case:
        problems, literals = self._problems, Scope(self._problems)
        errors_before = problems.errors
        pairs = match_keys(node, CASE_KEYS, "a test", problems)
        values = {key: pair.value for key, pair in pairs.items()}
        mission = self._mission(values.get("set"), _optional(values, "seed", _SEED, literals))
        simulate = bool(
            _optional(values, "simulate", BOOLEAN, replace(mission.scope, problems=problems))
        )
        signals = {**TRUTH_SIGNALS, **mission.signals} if simulate else mission.signals
        scope = replace(mission.scope, problems=problems, signals=signals, timers=[])
        steps = [
            self._read_step(step, mission, scope)
            for step in items_of(values.get("steps"), "steps", problems)
        ]
        mocks = self._read_mocks(values.get("mock"), mission, scope)
        always = _read_always(pairs["always"], scope) if "always" in pairs else {}
        name = (
            getattr(values.get("name"), "text", "")
            or _optional(values, "name", WORD, literals)
            or f"test {number}"
        )
        can_fail = always or any(step.expectations for step in steps)
        if problems.errors == errors_before and not can_fail:
            problems.error(
                values.get("name", node), f"'{name}' expects nothing, so it could never fail"
            )
        steps = steps or [Step(node, {}, [], None, None, [])]
        return Case(name, node, mission, mocks, simulate, steps, always, scope.timers)

    def _mission(self, settings: YamlNode | None, seed: int | None) -> Mission:
        mission = self._latest.get(settings)
        if mission is None or mission.seed != seed:
            pairs = pairs_of(settings, "set", self._problems)
            mission = self._latest[settings] = prepare(replace(self._recipe, settings=pairs), seed)
        return mission

    def _read_mocks(
        self, node: YamlNode | None, mission: Mission, scope: Scope
    ) -> dict[str, Script]:
        mocks = {}
        for label, (key, value) in pairs_of(node, "mock", self._problems).items():
            try:
                nodes_called(label, mission.tree)
            except LookupError as error:
                self._problems.error(key, f"this mock matches nothing: {error}")
            with self._problems.catching():
                mocks[label] = _read_mock(key, value, scope)
        return mocks

    def _read_step(self, node: YamlNode, mission: Mission, scope: Scope) -> Step:
        problems = self._problems
        pairs = match_keys(node, STEP_KEYS, "a step", problems)
        values = {key: pair.value for key, pair in pairs.items()}
        if "for" in pairs and "ticks" in pairs:
            problems.error(pairs["ticks"].key, "give 'for' or 'ticks', not both")
        inputs = []
        for pair in pairs_of(values.get("inputs"), "inputs", problems).values():
            with problems.catching():
                inputs.append(read_input(*pair, scope))
        return Step(
            node,
            self._read_signals(values.get("signals"), replace(scope, signals=mission.signals)),
            inputs,
            _optional(values, "for", _SECONDS, scope),
            _optional(values, "ticks", _TICKS, scope),
            list(read_expectations(values.get("expect"), mission, scope, problems)),
        )

    def _read_signals(self, node: YamlNode | None, scope: Scope) -> dict[str, Any]:
        signals = {}
        for text, (key, value) in pairs_of(node, "signals", self._problems).items():
            name = find_name(text, scope.signals)
            if name is None:
                self._problems.error(
                    key, f"there is no signal '{text}'.{suggest(text, scope.signals)}"
                )
                continue
            kind = scope.signals[name].kind
            if isinstance(value, YamlList) and value.items and kind.form not in ("point", "list"):
                signals[name] = [_signal_value(each, kind, scope, name) for each in value.items]
            else:
                signals[name] = _signal_value(value, kind, scope, name)
        return signals


def _read_mock(key: YamlNode, node: YamlNode, scope: Scope, is_start: bool = False) -> Script:
    """A mock as `build_mocks` takes it. `key` is blamed if it is empty. Raises MissionError."""
    problems, errors_before = scope.problems, scope.problems.errors
    pairs: dict[str, Pair] = {}
    if isinstance(node, YamlMap):
        pairs = match_keys(node, MOCK_KINDS if is_start else MOCK_KEYS, "a mock", problems)
        script: Any = {
            name: [_read_mock(each, each, scope, True) for each in items_of(value, name, problems)]
            if name == "starts"
            else read_constant(value, MOCK_KINDS[name], scope, name)
            for name, (_, value) in pairs.items()
        }
    else:
        written = node.items if isinstance(node, YamlList) else [node]
        script = [read_constant(each, ANSWER, scope, "a mock's status") for each in written]
        if problems.errors == errors_before and not (script and all(script)):
            raise error_at(key, f"a mock needs a status: {ANSWER.noun}")
    if problems.errors == errors_before:
        try:
            turns_of(script)
        except ValueError as error:
            blamed = pairs.get(getattr(error, "key", ""))
            raise error_at(blamed.key if blamed else key, str(error)) from None
    return script


def _read_always(pair: Pair, scope: Scope) -> dict[Expression, Span]:
    conditions: dict[Expression, Span] = {}
    nodes = pair.value.items if isinstance(pair.value, YamlList) else [pair.value]
    if not nodes or any(map(is_null, nodes)):
        raise error_at(pair.key, "always needs a condition, or a list of them")
    for node in nodes:
        with scope.problems.catching():
            conditions[read_value(node, CONDITION, scope, "always")] = node
    return conditions


def _signal_value(node: YamlNode, kind: Kind, scope: Scope, name: str) -> Any:
    """One value for a signal: a constant, infinity, or None for `unknown`."""
    word = node.text.lower() if isinstance(node, YamlScalar) else ""
    if word in ("inf", ".inf", "infinite") and kind.form == "number":
        return math.inf
    return None if word == "unknown" else read_constant(node, kind, scope, name)


def _optional(values: dict[str, YamlNode], key: str, kind: Kind, scope: Scope) -> Any:
    return read_constant(values[key], kind, scope, key) if key in values else None

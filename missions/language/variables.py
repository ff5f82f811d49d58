"""Reads the names whose values change during a run: variables and inputs."""

from collections.abc import Collection, Mapping
from typing import Any

from ...behaviors.estimator import Signal
from ...behaviors.expressions.compiler import BOOLEAN_WORDS
from ...behaviors.expressions.expression import Expression, constant
from ...behaviors.inputs import ANSWER
from ...behaviors.registry import ANSWER_SIGNAL
from ...core.quantities.kinds import ANY, BOOLEAN, Kind
from ...core.spelling import find_name, suggest
from ..parsing.document import YamlNode, YamlScalar, is_null
from ..parsing.keys import describe, pairs_of
from ..parsing.problems import error_at
from ..parsing.values import Binding, Scope, read_value
from .parameters import check_name, read_parameters

INPUT_PREFIX = "input."


def read_variables(
    node: YamlNode | None, scope: Scope, parameters: Collection[str]
) -> dict[str, Expression]:
    """Read a `variables` section. Returns each one's first value, whose type it keeps."""
    values, problems = {}, scope.problems
    for name, (key, first) in pairs_of(node, "variables", problems).items():
        check_name(key, problems)
        if name in parameters:
            problems.error(key, f"'{name}' is both a parameter and a variable")
        else:
            values[name] = _first_value(first, ANY, scope, name)
    return values


def _first_value(node: YamlNode | None, kind: Kind, scope: Scope, name: str) -> Expression:
    """A first value, which sets the type unless one is declared. One that is wrong is unknown."""
    text = node.text if isinstance(node, YamlScalar) else ""
    if kind == ANY and text.lower() in BOOLEAN_WORDS and text not in (*scope.poles, *scope.places):
        kind = BOOLEAN
    with scope.problems.catching():
        if node is not None:
            return read_value(node, kind, scope, name)
    return constant("null", kind, None)


def named_variable(node: YamlNode, scope: Scope, role: str) -> Binding:
    """The variable that an argument of `type: variable` names. Raises MissionError."""
    if not isinstance(node, YamlScalar) or is_null(node):
        raise error_at(node, f"{role} must be the name of a variable, not {describe(node)}")
    text = node.text.removeprefix("$")
    variables = {name: each for name, each in scope.references.items() if each.is_variable}
    if name := find_name(text, variables):
        return variables[name]
    hint = suggest(text, variables) or " Declare it under 'variables'."
    raise error_at(node, f"{role} must name a variable, but there is none called '{text}'.{hint}")


def read_inputs(node: YamlNode | None, scope: Scope) -> tuple[dict[str, Any], dict[str, Signal]]:
    """Read an `inputs` section. Returns each one's default, and the signals that they are."""
    defaults, signals = {}, {}
    for name, declared in read_parameters(node, scope.problems, "inputs").items():
        assert declared.key is not None
        if name == ANSWER:
            scope.problems.error(declared.key, f"'{ANSWER}' is built in, and needs no declaration")
            continue
        if declared.kind.form in ("condition", "variable"):
            scope.problems.error(declared.key, f"an input cannot be {declared.kind.noun}")
            continue
        first = _first_value(declared.default, declared.kind, scope, name)
        kind = first.kind if declared.kind == ANY else declared.kind
        defaults[name] = first.value
        signals[INPUT_PREFIX + name] = Signal(
            INPUT_PREFIX + name, kind, declared.help or "An input."
        )
    return defaults, signals


def read_input(key: YamlScalar, node: YamlNode, scope: Scope) -> tuple[str, Any]:
    """The name of the input that `key` means, and a value for it. Raises MissionError."""
    signals = inputs_among(scope.signals)
    name = find_name(key.text.removeprefix(INPUT_PREFIX), signals)
    if name is None:
        hint = suggest(key.text, signals, "inputs")
        raise error_at(key, f"there is no input '{key.text}'.{hint}")
    constants = Scope(
        scope.problems, {}, scope.poles, scope.references, only_constants=True, places=scope.places
    )
    return name, read_value(node, signals[name].kind, constants, name).value


def inputs_among(signals: Mapping[str, Signal]) -> dict[str, Signal]:
    """The signals that are inputs, by the inputs' names."""
    return {ANSWER: ANSWER_SIGNAL} | {
        name.removeprefix(INPUT_PREFIX): signal
        for name, signal in signals.items()
        if name.startswith(INPUT_PREFIX)
    }

"""Reads the arguments that a leaf or a subtree is called with."""

from collections.abc import Mapping

from ...behaviors.context import Context
from ...behaviors.expressions.expression import Expression, combine, constant
from ...behaviors.tree.modifiers import MODIFIERS
from ...core.quantities.kinds import Kind
from ...core.quantities.parameters import Parameter
from ...core.spelling import find_name, suggest
from ..parsing.descriptions import contains_mappings, read_constant, report_missing
from ..parsing.document import YamlList, YamlMap, YamlNode, is_null
from ..parsing.keys import describe, match_keys, pairs_of
from ..parsing.values import Scope, read_value
from .outline import Outline, misplaced_modifier


def written_arguments(
    outline: Outline, parameters: Mapping[str, Parameter], shorthand: str | None, scope: Scope
) -> dict[str, YamlNode]:
    """The YAML of each argument. Those that are null are left out, to take their defaults."""
    body, owner, problems = outline.body, outline.keyword, scope.problems
    is_shorthand = shorthand is not None and (
        not isinstance(body, YamlMap)
        or parameters[shorthand].kind.form == "assignments"
        # `log: note: done` is a mapping by mistake, and is best explained as text.
        or (parameters[shorthand].kind.form == "text" and not _names_any(body, parameters))
    )
    if body is None or is_null(body):
        written = {}
    elif shorthand and is_shorthand:
        written = {shorthand: body}
    elif isinstance(body, YamlMap):
        pairs = match_keys(
            body,
            parameters,
            owner,
            problems,
            "parameter",
            lambda key: misplaced_modifier(key, owner),
        )
        written = {name: pair.value for name, pair in pairs.items()}
    else:
        example = f"a mapping such as {{{next(iter(parameters), '')}: …}}"
        problems.error(
            body, f"{owner} takes {example if parameters else 'no arguments'}, not {describe(body)}"
        )
        return {}
    written = {name: node for name, node in written.items() if not is_null(scope.trace(node)[0])}
    report_missing(parameters, written, body, outline.key, owner, problems)
    return written


def _names_any(body: YamlMap, parameters: Mapping[str, Parameter]) -> bool:
    """Whether a mapping is empty, or has a key that resembles a parameter or a modifier."""
    known = [*parameters, *MODIFIERS]
    return not body.pairs or any(suggest(key, known) for key in body.pairs)


def read_argument(node: YamlNode, kind: Kind, scope: Scope, role: str) -> Expression | None:
    """Read one argument as an expression. If it is wrong, report that and return None."""
    if kind.form == "assignments":
        return _read_assignments(node, kind, scope)
    if contains_mappings(kind):
        value = read_constant(node, kind, scope, role)
        return None if value is None else constant(_flow_text(node), kind, value)
    with scope.problems.catching():
        return read_value(node, kind, scope, role)
    return None


def _flow_text(node: YamlNode) -> str:
    """A value that has been read, on one line."""
    if isinstance(node, YamlMap):
        pairs = (f"{key}: {_flow_text(pair.value)}" for key, pair in node.pairs.items())
        return f"{{{', '.join(pairs)}}}"
    return (
        f"[{', '.join(map(_flow_text, node.items))}]" if isinstance(node, YamlList) else node.text
    )


def _read_assignments(node: YamlNode, kind: Kind, scope: Scope) -> Expression | None:
    """Read the mapping of a `set` leaf, as an expression that gives each slot's new value."""
    problems, values = scope.problems, {}
    errors_before = problems.errors
    variables = {name: each for name, each in scope.references.items() if each.is_variable}
    for text, (key, value) in pairs_of(node, "set", problems).items():
        if name := find_name(text.removeprefix("$"), variables):
            values[name] = read_argument(value, variables[name].kind, scope, name)
        elif find_name(text, scope.references):
            problems.error(key, f"'{text}' is a constant. Declare it under 'variables' to set it")
        else:
            hint = suggest(text, variables) or " Declare it under 'variables'."
            problems.error(
                key, misplaced_modifier(text, "set") or f"there is no variable '{text}'.{hint}"
            )
    if problems.errors != errors_before:
        return None
    parts = {name: value for name, value in values.items() if value is not None}

    def evaluate(run: Context) -> dict[object, object] | None:
        now = {name: part.evaluate(run) for name, part in parts.items()}
        is_unknown = any(now[name] is None and not parts[name].is_constant for name in parts)
        return None if is_unknown else {variables[name].slot: now[name] for name in now}

    text = ", ".join(f"{name} = {part.text}" for name, part in parts.items())
    return combine(text, kind, evaluate, list(parts.values()))

"""Reads YAML mappings as declared descriptions: robots, worlds, rigs and the like.

Problems are reported, not raised. What is right is still read, so that later checks can go on.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from ...core.descriptions.base import Description, FieldError
from ...core.diagnostics import Span
from ...core.quantities.kinds import Kind
from ...core.quantities.parameters import Parameter, parameters_of
from .document import Pair, YamlList, YamlMap, YamlNode, YamlScalar, is_null, span_fields
from .keys import is_misspelt, items_of, match_file_keys, match_keys, pairs_of
from .problems import Problems
from .values import Scope, read_value

Model = TypeVar("Model", bound=BaseModel)


def read_description(
    model: type[Model], node: YamlNode, scope: Scope, owner: str, is_file: bool = False
) -> Model | None:
    """Read a mapping as an instance of `model`, or return None if that cannot be made.

    `owner` is what messages call it. A whole file, `is_file`, may also have `version` and `x-`
    keys.
    """
    problems, parameters = scope.problems, parameters_of(model)
    errors_before, node = problems.errors, spelt_out(model, node)
    pairs = (match_file_keys if is_file else match_keys)(node, parameters, owner, problems)
    values = read_settings(parameters, pairs, node, scope, owner)
    for name, kind in (
        model.dependent_kinds(values).items() if issubclass(model, Description) else ()
    ):
        values[name] = read_constant(pairs[name].value, kind, scope, name)
    try:
        return model(**values)
    except ValidationError as error:
        # After an earlier mistake, these would only be its echoes.
        for detail in error.errors() if problems.errors == errors_before else ():
            cause = detail.get("ctx", {}).get("error")
            key = cause.key if isinstance(cause, FieldError) else next(iter(detail["loc"]), "")
            message = str(cause) if cause else f"{key}: {detail['msg']}"
            problems.error(pairs[key].key if key in pairs else node, message)
        return None


def spelt_out(model: type[BaseModel], node: YamlNode) -> YamlNode:
    """The mapping that a model's shorthand stands for, as in `servo: MX-64`.

    Any other node stays.
    """
    key = getattr(model, "shorthand", None)
    if key is None or not isinstance(node, YamlScalar) or is_null(node):
        return node
    return YamlMap(*span_fields(node), {key: Pair(replace(node, text=key), node)})


def read_settings(
    parameters: Mapping[str, Parameter],
    pairs: Mapping[str, Pair],
    node: YamlNode,
    scope: Scope,
    owner: str,
) -> dict[str, Any]:
    """Read each entry as a constant, leaving out those that are null or wrong."""
    given = [name for name, pair in pairs.items() if not is_null(scope.trace(pair.value)[0])]
    if isinstance(node, YamlMap) or is_null(node):
        report_missing(parameters, given, node, node, owner, scope.problems)
    values = {
        name: read_constant(pairs[name].value, parameters[name].kind, scope, name) for name in given
    }
    return {name: value for name, value in values.items() if value is not None}


def report_missing(
    parameters: Mapping[str, Parameter],
    given: Collection[str],
    node: YamlNode | None,
    span: Span,
    owner: str,
    problems: Problems,
) -> None:
    """Report, at `span`, each required parameter that is neither given nor misspelt."""
    for name, parameter in parameters.items():
        if parameter.required and name not in given and not is_misspelt(name, node, parameters):
            wanted = "" if parameter.kind.form == "any" else f", {parameter.kind.noun}"
            problems.error(span, f"{owner} needs '{name}'{wanted}")


def read_constant(node: YamlNode, kind: Kind, scope: Scope, role: str) -> Any:
    """Read a value that must be known before the run. Returns None if it is null or wrong."""
    problems, item = scope.problems, kind.item
    if kind.description is not None:
        return read_description(kind.description, node, scope, role)
    if kind.form == "table" and item is not None:
        pairs = pairs_of(node, role, problems)
        entries = {key: read_constant(pair.value, item, scope, key) for key, pair in pairs.items()}
        return {key: value for key, value in entries.items() if value is not None}
    if item is not None and contains_mappings(item):
        nodes = items_of(node, role, problems)
        values = [read_constant(each, item, scope, f"an item of {role}") for each in nodes]
        return tuple(value for value in values if value is not None)
    if item is not None and kind.form == "word" and isinstance(scope.trace(node)[0], YamlList):
        kind = Kind("list", item=item)
    with problems.catching():
        return read_value(node, kind, replace(scope, only_constants=True), role).value
    return None


def contains_mappings(kind: Kind) -> bool:
    """Whether values of this kind contain mappings, which no expression can."""
    return kind.form in ("description", "table") or (
        kind.item is not None and contains_mappings(kind.item)
    )

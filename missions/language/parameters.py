"""Reads and checks the `params` of a mission or a subtree."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ...behaviors.expressions.syntax import NAME_PATTERN
from ...core.quantities.kinds import ANY, BARE_NUMBER, BOOLEAN, CONDITION, PLACE, POINT, WORD, Kind
from ...core.quantities.parameters import Parameter
from ...core.quantities.units import NAMED_DIMENSIONS, RATIO
from ...core.spelling import keyword, suggest
from ..parsing.document import YamlMap, YamlNode, YamlScalar, scalars_in
from ..parsing.keys import describe, match_keys, pairs_of
from ..parsing.problems import Problems

PARAMETER_KEYS = {
    "type": "What its value must be.",
    "default": "Its value unless another is given. With no default, one must be given.",
    "help": "One line about it.",
}
TYPES = {
    **{keyword(name): Kind("number", dimension) for name, dimension in NAMED_DIMENSIONS.items()},
    "number": BARE_NUMBER,
    "integer": Kind("number", RATIO, whole=True),
    "boolean": BOOLEAN,
    "word": WORD,
    "text": Kind("text"),
    "point": POINT,
    "pole": Kind("pole"),
    "place": PLACE,
    "list": Kind("list", item=ANY),
    "condition": CONDITION,
    "variable": Kind("variable"),
}
_SYNONYMS = {
    **dict.fromkeys(("bool", "truth", "truth_value"), "boolean"),
    **dict.fromkeys(("int", "whole_number", "count"), "integer"),
    **dict.fromkeys(("str", "string"), "word"),
    "float": "number",
    "time": "duration",
    "distance": "length",
    "points": "list_of_points",
}


@dataclass(frozen=True)
class WrittenParameter(Parameter):
    """A parameter that is declared in YAML. Its `default` is the YAML node that was written."""

    key: YamlScalar | None = None
    help: str = ""


def read_parameters(
    node: YamlNode | None, problems: Problems, section: str = "params"
) -> dict[str, WrittenParameter]:
    """Read a `params` section: `name: DEFAULT`, or `name: {type, default, help}`."""
    parameters = {}
    for name, (key, value) in pairs_of(node, section, problems).items():
        check_name(key, problems)
        if not isinstance(value, YamlMap):
            parameters[name] = WrittenParameter(name, ANY, False, value, key)
            continue
        pairs = match_keys(value, PARAMETER_KEYS, f"the parameter '{name}'", problems)
        kind = _read_type(pairs["type"].value, problems) if "type" in pairs else ANY
        default = pairs["default"].value if "default" in pairs else None
        summary = getattr(pairs["help"].value, "text", "") if "help" in pairs else ""
        parameters[name] = WrittenParameter(name, kind, default is None, default, key, summary)
    return parameters


def _read_type(node: YamlNode, problems: Problems) -> Kind:
    name = keyword(node.text) if isinstance(node, YamlScalar) else ""
    name = _SYNONYMS.get(name, name)
    if name in TYPES:
        return TYPES[name]
    item = name.removeprefix("list_of_").removesuffix("s")
    if name.startswith("list_of_") and (item := _SYNONYMS.get(item, item)) in TYPES:
        return Kind("list", item=TYPES[item])
    problems.error(node, f"there is no type {describe(node)}.{suggest(name, TYPES, 'types')}")
    return ANY


def check_name(key: YamlScalar, problems: Problems) -> None:
    """Report a name that could not be used as `$name`."""
    if not re.fullmatch(NAME_PATTERN, key.text.replace("-", "_")):
        problems.error(key, f"'{key.text}' cannot follow a $: use letters, digits and underscores")


def warn_of_unused(
    parameters: Iterable[WrittenParameter], users: Iterable[YamlNode], problems: Problems
) -> None:
    """Warn of each parameter that no value under `users` mentions.

    This searches the text, so that a mistake elsewhere does not make a parameter look unused.
    """
    # One that names a variable may be only set, which takes no dollar sign.
    parameters = [each for each in parameters if each.kind.form != "variable"]
    mentioned = set()
    for scalar in (s for user in users for s in scalars_in(user)) if parameters else ():
        if "$" in scalar.text:
            mentioned.add(keyword(scalar.text[1:]))
            for name in re.findall(rf"\$\{{?({NAME_PATTERN})", scalar.text):
                mentioned |= {keyword(name), keyword(re.split(r"\W", name)[0])}
    for parameter in parameters:
        if parameter.key and keyword(parameter.name) not in mentioned:
            problems.warn(parameter.key, unused(parameter.name))


def unused(name: str) -> str:
    """The warning for a parameter that nothing mentions."""
    return f"the parameter '{name}' is never used"

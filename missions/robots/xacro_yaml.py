"""Reads the YAML that a xacro file loads.

A mission's scalars stay text until a type is declared for them. Here none is, so they get PyYAML's
types, as they do in ROS: `no` is false, `010` is 8, and `"01"` is text.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import yaml

from ...core.diagnostics import Source, Span
from ..parsing.problems import Problems, error_at
from ..parsing.yaml_errors import explain_yaml_error
from .xacro_expressions import as_text
from .xacro_scopes import XacroError

_UNITS = {
    "!radians": 1.0,
    "!degrees": math.pi / 180,
    "!meters": 1.0,
    "!millimeters": 0.001,
    "!foot": 0.3048,
    "!inches": 0.0254,
}
"""The tags that may come before an expression, with the size of each unit in rad or m."""


def read_yaml(
    source: Source, problems: Problems, evaluate: Callable[[str], Any], spend: Callable[[int], None]
) -> Any:
    """A YAML file's value. Raises MissionError or XacroError.

    `evaluate` works out the expression after a unit's tag, and `spend` is told of the work done.
    """

    def place(node: yaml.Node) -> Span:
        return Span(source, node.start_mark.line + 1, node.start_mark.column + 1)

    class Loader(yaml.SafeLoader):
        def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
            node, seen = super().compose_mapping_node(anchor), set[str]()
            for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
                if key.value in seen and key.value != "<<":
                    problems.warn(place(key), f"'{key.value}' is repeated, and the last one counts")
                seen.add(key.value)
            return node

        def flatten_mapping(self, node: yaml.MappingNode) -> None:
            super().flatten_mapping(node)
            spend(len(node.value))  # In PyYAML 6.0, merges of merges double at each line.

        def construct_scalar(self, node: Any) -> str:
            return as_text(super().construct_scalar(node))

    def measure(loader: Loader, node: yaml.Node) -> float:
        try:
            return float(evaluate(loader.construct_scalar(node))) * _UNITS[node.tag]
        except XacroError as error:
            raise error_at(place(node), str(error)) from None

    for tag in _UNITS:
        Loader.add_constructor(tag, measure)
    spend(len(source.text))
    try:
        return shielded(yaml.load(source.text, Loader))
    except yaml.YAMLError as error:
        raise error_at(*explain_yaml_error(error, source)) from None
    except (ValueError, TypeError, LookupError, AttributeError) as error:
        # PyYAML raises these for a scalar that is not what its tag says.
        raise error_at(Span(source), f"a value in this file cannot be read: {error}") from None


def shielded(value: Any) -> Any:
    """A copy of a list or a mapping, which hands out only copies of those within it.

    So a macro that loops by emptying `settings.ids` finds it full again at its next call.
    """
    if isinstance(value, dict):
        return _ShieldedDict(value)
    return _ShieldedList(value) if isinstance(value, list) else value


class _ShieldedDict(dict[Any, Any]):
    def __getitem__(self, key: Any) -> Any:
        return shielded(super().__getitem__(key))


class _ShieldedList(list[Any]):
    def __getitem__(self, index: Any) -> Any:
        return shielded(super().__getitem__(index))

    def __iter__(self) -> Iterator[Any]:
        return map(shielded, super().__iter__())

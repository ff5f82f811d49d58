"""Expands xacro: properties, macros, blocks, conditions, arguments and includes.

ROS's own xacro evaluates Python, so it is not used. Each element that comes out keeps its place in
the file that it was written in.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...core.spelling import suggest
from ..parsing.document import YamlList, YamlMap, YamlNode, read_document
from ..parsing.files import Files
from ..parsing.problems import Problems, error_at
from ..parsing.xml_elements import Element, read_elements
from .packages import find_file
from .xacro_expressions import FUNCTIONS, MAX_SIZE, XacroError, as_text, evaluate

MAX_STEPS = 1_000_000
"""The most work in an expansion. An element, an attribute or a character of `${…}` is a step."""
_SIMULATION_ONLY = re.compile(
    r"gazebo|\bgz\b|_gz|ignition|trans(mission)?s?\b|control|material|colou?r|plugin", re.I
)
"""Matches the names of files that configure a simulator, and do not describe the body."""
_IGNORED = ("gazebo", "transmission", "ros2_control", "material")
_URDF_TAGS = re.compile(
    "link|joint|inertial?|mass|origin|visual|collision|geometry|box|cylinder|sphere|mesh|axis|limit"
)
"""Tags that are never a call of a macro, though a macro may have their name."""
_SUBSTITUTION = re.compile(r"\$(\$+[{(])|\$\{([^}]*)\}|\$\(([^)]*)\)")
_PARAMETER = re.compile(
    r"""([^\s:=]+)(?:\s*:?=\s*(\^\|?)?((?:'[^']*'|"[^"]*"|\$\{[^}]*\}|\$\([^)]*\)|[^\s'"])*))?"""
)


@dataclass(eq=False)
class _Scope:
    """The properties and macros of a file or of one call of a macro."""

    parent: "_Scope | None" = None
    values: dict[str, Any] = field(default_factory=dict)
    macros: dict[str, Element] = field(default_factory=dict)

    def chain(self) -> list["_Scope"]:
        scopes: list[_Scope] = [self]
        while (parent := scopes[-1].parent) is not None:
            scopes.append(parent)
        return scopes


@dataclass(eq=False)
class _Lazy:
    """A property's text, which is worked out when it is first used."""

    text: str
    is_being_read: bool = False


def expand_xacro(
    root: Element, files: Files, problems: Problems, arguments: Mapping[str, str] | None = None
) -> Element:
    """The element with all its xacro expanded. Raises MissionError.

    `arguments` take the place of the file's defaults.
    """
    try:
        return _Expander(root, files, problems, arguments or {}).root()
    except RecursionError:
        raise error_at(
            root, "macros or includes call each other without end, or too deeply"
        ) from None


class _Expander:
    def __init__(
        self, root: Element, files: Files, problems: Problems, arguments: Mapping[str, str]
    ) -> None:
        self._root, self._files, self._problems = root, files, problems
        self._arguments, self._known_arguments = dict(arguments), set[str]()
        self._steps = 0
        self._has_skipped_include = False
        self._functions = FUNCTIONS | {"load_yaml": self._load_yaml, "arg": self._argument}

    def root(self) -> Element:
        children = self._expand(self._root.children, scope := _Scope())
        # The robot's name may use a property or an argument that is declared inside it.
        named = self._expand([replace(self._root, children=[])], scope)[0]
        for name in sorted(self._arguments.keys() - self._known_arguments):
            hint = suggest(name, sorted(self._known_arguments), "arguments")
            raise error_at(self._root, f"this file has no argument '{name}'.{hint}")
        return replace(named, children=children)

    def _expand(self, elements: list[Element], scope: _Scope) -> list[Element]:
        expanded = []
        for element in elements:
            try:
                self._spend(1 + len(element.attributes))
                expanded += self._expand_one(element, scope)
            except XacroError as error:
                raise error_at(element, str(error)) from None
        return expanded

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MAX_STEPS:
            raise XacroError(f"expanding this passes the limit of {MAX_STEPS:,} steps")

    def _expand_one(self, element: Element, scope: _Scope) -> list[Element]:
        def attribute(name: str) -> Any:
            if name not in element.attributes:
                raise XacroError(f'<{element.tag}> needs {name}="…"')
            return self._substitute(element.attributes[name], scope)

        match element.tag:
            case "xacro:property":
                self._define(as_text(attribute("name")), element, scope)
            case "xacro:macro":
                scope.macros[as_text(attribute("name")).removeprefix("xacro:")] = element
            case "xacro:arg":
                self._known_arguments.add(element.name)
                if element.name not in self._arguments and "default" in element.attributes:
                    self._arguments[element.name] = as_text(attribute("default"))
            case "xacro:if" | "xacro:unless":
                is_wanted = _truth(attribute("value")) == (element.tag == "xacro:if")
                return self._expand(element.children, scope) if is_wanted else []
            case "xacro:include":
                return self._include(as_text(attribute("filename")), element, scope)
            case "xacro:insert_block":
                name = as_text(attribute("name"))
                blocks = (
                    each.values[f"*{name}"] for each in scope.chain() if f"*{name}" in each.values
                )
                if (block := next(blocks, None)) is None:
                    raise XacroError(f"there is no block '{name}'")
                return self._expand(block, scope)
            case "xacro:call":
                given = {k: v for k, v in element.attributes.items() if k != "macro"}
                return self._call(
                    as_text(attribute("macro")), replace(element, attributes=given), scope
                )
            case tag if tag.startswith("xacro:"):
                return self._call(tag.removeprefix("xacro:"), element, scope)
            case tag if tag in _IGNORED:
                pass
            case tag if not _URDF_TAGS.fullmatch(tag) and any(
                tag in s.macros for s in scope.chain()
            ):
                return self._call(tag, element, scope)  # Old files leave out the prefix.
            case _:
                attributes = {key: as_text(attribute(key)) for key in element.attributes}
                children = self._expand(element.children, scope)
                return [replace(element, attributes=attributes, children=children)]
        return []

    def _define(self, name: str, element: Element, scope: _Scope) -> None:
        given, scopes = element.attributes, scope.chain()
        owner = {"global": scopes[-1], "parent": scope.parent}.get(given.get("scope", "")) or scope
        is_known = any(name in each.values for each in scopes)
        text = given.get("value", given.get("default"))
        if text is None:
            owner.values[f"*{name}"] = element.children
        elif "value" in given or not is_known:
            is_lazy = owner is scope and given.get("lazy_eval", "true").lower() != "false"
            owner.values[name] = _Lazy(text) if is_lazy else _literal(self._substitute(text, scope))

    def _include(self, name: str, element: Element, scope: _Scope) -> list[Element]:
        path = find_file(name, element.source.name, self._files)
        package, file = name.partition("//")[2].partition("/")[0], name.rpartition("/")[2]
        if path is None and _SIMULATION_ONLY.search(f"{package} {file}"):
            self._has_skipped_include = True
            self._problems.warn(
                element,
                f"there is no file '{name}'. It seems to be only for a simulator, "
                "so it is left out",
            )
            return []
        if path is None:
            raise XacroError(f"there is no file '{name}' beside this one, or in a folder above it")
        source = self._files.source(path, element)
        self._spend(len(source.text) // 10)
        children = read_elements(source).children
        if "ns" not in element.attributes:
            return self._expand(children, scope)
        space, inner = as_text(self._substitute(element.attributes["ns"], scope)), _Scope(scope)
        expanded = self._expand(children, inner)
        scope.values[space] = {
            key: self._look_up(key, inner) for key in inner.values if key[0] != "*"
        }
        for key, macro in inner.macros.items():
            scope.macros[f"{space}.{key}"] = macro
            scope.values[f"*{space}.{key}"] = inner
        return expanded

    def _call(self, name: str, call: Element, scope: _Scope) -> list[Element]:
        owner = next((each for each in scope.chain() if name in each.macros), None)
        if owner is None and self._has_skipped_include and _could_be_skipped(name):
            return []
        if owner is None:
            raise XacroError(f"there is no macro '{name}'.{suggest(name, _macro_names(scope))}")
        macro, home = owner.macros[name], owner.values.get(f"*{name}" if "." in name else "")
        inner = _Scope(scope if home is None else _Scope(scope, home.values, home.macros))
        self._spend(len(declared := as_text(macro.attributes.get("params", ""))) // 4)
        parameters = _PARAMETER.findall(declared)
        if unknown := call.attributes.keys() - {each[0] for each in parameters}:
            raise XacroError(f"the macro '{name}' has no parameter '{min(unknown)}'")
        blocks = self._expand(call.children, scope)
        for key, inherits, default in parameters:
            if key.startswith("*") and blocks:
                block = blocks.pop(0)
                inner.values[f"*{key.lstrip('*')}"] = block.children if key[1] == "*" else [block]
            elif key in call.attributes:
                inner.values[key] = _literal(self._substitute(call.attributes[key], scope))
            elif inherits and any(key in each.values for each in scope.chain()):
                inner.values[key] = self._look_up(key, scope)
            elif default:
                inner.values[key] = _literal(self._substitute(default, scope))
            elif not key.startswith("*"):  # A missing block may have been for a simulator.
                raise XacroError(f"the macro '{name}' needs '{key}'")
            else:
                inner.values[f"*{key.lstrip('*')}"] = []
        return self._expand(macro.children, inner)

    def _substitute(self, text: str, scope: _Scope) -> Any:
        """The text with each `${…}` and `$(…)` worked out. One that stands alone keeps its type."""

        def value_of(found: re.Match[str]) -> Any:
            self._spend(len(found[0]))
            if found[1] is not None:
                return found[1]
            inner = as_text(self._substitute(found[2] or found[3] or "", scope))
            if found[2] is None:
                return self._ros_argument(inner, scope)
            return self._evaluate(inner, scope)

        if found := _SUBSTITUTION.match(text):
            if found.end() == len(text):
                return value_of(found)
        elif "$" not in text:
            return text
        return as_text(_SUBSTITUTION.sub(lambda each: as_text(value_of(each)), as_text(text)))

    def _evaluate(self, text: str, scope: _Scope) -> Any:
        return evaluate(text, lambda name: self._look_up(name, scope), self._functions, self._spend)

    def _look_up(self, name: str, scope: _Scope) -> Any:
        owner = next((each for each in scope.chain() if name in each.values), None)
        if owner is None:
            raise KeyError(name)
        if isinstance(lazy := owner.values[name], _Lazy):
            if lazy.is_being_read:
                raise XacroError(f"the property '{name}' is defined in terms of itself")
            lazy.is_being_read = True
            owner.values[name] = _literal(self._substitute(lazy.text, owner))
        return owner.values[name]

    def _ros_argument(self, text: str, scope: _Scope) -> Any:
        """The value of a `$(…)`. The environment is not read, lest it end up in a record."""
        match text.split():
            case ["find" | "find-pkg-share", package]:
                return f"package://{package}"
            case ["arg", name]:
                return self._argument(name)
            case ["optenv", _, *default]:
                return " ".join(default)
            case ["dirname" | "cwd"]:
                return "."
            case ["eval", *words]:
                return self._evaluate(" ".join(words), scope)
        raise XacroError(
            f"$({text}) is not supported: only find, arg, optenv, dirname and eval are"
        )

    def _argument(self, name: str) -> str:
        self._known_arguments.add(name)
        if name not in self._arguments:
            raise XacroError(
                f"the argument '{name}' has no default. Give it after the file's name, as in "
                f'--robot "{Path(self._root.source.name).name} {name}:=VALUE"'
            )
        return self._arguments[name]

    def _load_yaml(self, name: str) -> Any:
        if (path := find_file(name, self._root.source.name, self._files)) is None:
            raise XacroError(f"there is no file '{name}' beside this one")
        source = self._files.source(path, self._root)
        self._spend(len(source.text))
        return self._plain(read_document(source, self._problems))

    def _plain(self, node: YamlNode) -> Any:
        self._spend(1)
        if isinstance(node, YamlMap):
            return {_literal(key): self._plain(pair.value) for key, pair in node.pairs.items()}
        if isinstance(node, YamlList):
            return [self._plain(item) for item in node.items]
        return _literal(node.text)


def _macro_names(scope: _Scope) -> list[str]:
    return [name for each in scope.chain() for name in each.macros]


def _could_be_skipped(name: str) -> bool:
    """Whether an unknown macro may be from a simulator's file, and is no part of the body."""
    return bool(_SIMULATION_ONLY.search(name)) or not re.search(
        r"link|joint|segment|module|body", name, re.I
    )


def _literal(value: Any) -> Any:
    """A text as the number or truth value that it spells, or else as it is."""
    if not isinstance(value, str) or len(value) > MAX_SIZE:
        return value
    if len(value) >= 2 and value[0] == value[-1] == "'":
        return value[1:-1]
    if re.fullmatch(r"\s*[-+]?[0-9]{1,30}\s*", value):
        return int(value)
    if (
        re.fullmatch(r"\s*[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?\s*", value[:100])
        and len(value) < 100
    ):
        return float(value)
    return {"true": True, "True": True, "false": False, "False": False}.get(value, value)


def _truth(value: Any) -> bool:
    if isinstance(value := _literal(value), str):
        raise XacroError(f"'{value}' is neither true nor false")
    return bool(value)

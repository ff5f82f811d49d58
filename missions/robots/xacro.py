"""Expands xacro's elements: properties, macros, blocks, conditions, arguments and includes.

ROS's own xacro evaluates Python, so it is not used, but the tests hold this reader to it. Each
element that comes out keeps its place in the file that it was written in.
"""

import keyword
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...core.spelling import suggest
from ..parsing.files import Files
from ..parsing.problems import MissionError, Problems, error_at
from ..parsing.xml_elements import Element, read_elements
from .packages import matching_files
from .xacro_expressions import as_text
from .xacro_scopes import Lazy, Macro, Parameter, Scope, XacroError
from .xacro_text import Substituter, boolean, literal

_SIMULATION_ONLY = re.compile(
    r"gazebo|\bgz\b|_gz|ignition|trans(mission)?s?\b|control|material|colou?r|plugin", re.I
)
"""Matches the names of files that configure a simulator, and do not describe the body."""
_UNUSED_SECTIONS = ("gazebo", "transmission", "ros2_control", "material")
"""The elements that say nothing of the body, so that a fault in one need not stop the import."""
_URDF_TAGS = re.compile(
    "link|joint|inertial?|mass|origin|visual|collision|geometry|box|cylinder|sphere|mesh|axis|limit"
    "|parent|child|dynamics|mimic|calibration|safety_controller"
)
"""Tags that are never a call of a macro, though a macro may have their name."""
_ATTRIBUTES = {
    "xacro:property": ("name", "value", "default", "remove", "scope", "lazy_eval"),
    "xacro:macro": ("name", "params"),
    "xacro:arg": ("name", "default"),
    "xacro:if": ("value",),
    "xacro:unless": ("value",),
    "xacro:include": ("filename", "ns", "optional"),
    "xacro:insert_block": ("name",),
    "xacro:attribute": ("name", "value"),
}
_PARAMETER = re.compile(
    r"""([^\s:=]+) (?: \s* :?= \s* (\^\|?)?
    ( \$\{.*?\}(?!\S) | \$\(.*?\)(?!\S) | (?: '[^']*' | "[^"]*" | [^\s'"] )* ))?""",
    re.VERBOSE,
)
"""Matches a macro's parameter: its name, the `^` by which it inherits, and its default."""
_XML_NAME = re.compile(r"(?!\d)[\w:][\w.:-]*")
_WILDCARD = re.compile(r"[*?[]")


def expand_xacro(
    root: Element, files: Files, problems: Problems, arguments: Mapping[str, str] | None = None
) -> Element:
    """The element with all its xacro expanded. Raises MissionError.

    `arguments` take the place of the file's defaults.
    """
    try:
        return _Expander(root, files, problems, arguments or {}).root()
    except XacroError as error:
        raise error_at(root, str(error)) from None
    except RecursionError:
        raise error_at(
            root, "macros or includes call each other without end, or too deeply"
        ) from None


class _Expander:
    def __init__(
        self, root: Element, files: Files, problems: Problems, arguments: Mapping[str, str]
    ) -> None:
        self._root, self._files, self._problems = root, files, problems
        self._substituter = Substituter(root, files, problems, arguments)
        self._has_skipped_include = False
        self._is_in_body = root.tag == "robot"
        """Whether the elements at hand are URDF's own, and not a simulator's."""

    def root(self) -> Element:
        scope, expanded = Scope(self._substituter.built_ins), _emptied(self._root, {})
        self._expand(self._root, scope, expanded, is_own=True)
        # The robot's name may use a property or an argument that is declared inside it.
        expanded.attributes = self._attributes(self._root, scope) | expanded.attributes
        self._substituter.check_arguments()
        return expanded

    def _expand(self, source: Element, scope: Scope, output: Element, is_own: bool = False) -> None:
        """Expand all that is inside `source`, and add it to `output`.

        `is_own` says that `output` is made from `source` itself, and not from an element around it.
        """
        element = source
        try:
            self._add_text(source.text, scope, output)
            for element in source.children:
                self._substituter.place = element
                self._substituter.spend(1 + len(element.attributes))
                self._expand_one(element, scope, output, is_own)
                self._add_text(element.tail, scope, output)
        except XacroError as error:
            raise error_at(element, str(error)) from None

    def _add_text(self, text: str, scope: Scope, output: Element) -> None:
        if text.strip():
            output.add_text(self._substituter.text(text, scope))
            # Each addition copies the text that is already there.
            gathered = output.children[-1].tail if output.children else output.text
            self._substituter.spend(1 + len(gathered) // 100)

    def _expand_one(self, element: Element, scope: Scope, output: Element, is_own: bool) -> None:
        def text(name: str) -> str:
            return self._substituter.text(_required(element, name), scope)

        self._check_attributes(element)
        match element.tag:
            case "xacro:property":
                self._define(text("name"), element, scope)
            case "xacro:macro":
                declared = as_text(element.attributes.get("params", ""))
                self._substituter.spend(len(declared) // 4)
                parameters = [Parameter(n, bool(i), d) for n, i, d in _PARAMETER.findall(declared)]
                scope.macros[text("name").removeprefix("xacro:")] = Macro(element, parameters)
            case "xacro:arg":
                self._substituter.known_arguments.add(name := text("name"))
                if name not in self._substituter.arguments and "default" in element.attributes:
                    self._substituter.arguments[name] = text("default")
            case "xacro:if" | "xacro:unless":
                condition = self._substituter.value(_required(element, "value"), scope)
                if boolean(condition) == (element.tag == "xacro:if"):
                    self._repeat_side_effects(element, scope)
                    self._expand(element, scope, output)
            case "xacro:include":
                self._include(text("filename"), element, scope, output)
            case "xacro:insert_block":
                self._insert(_required(element, "name"), scope, output)
            case "xacro:element":
                renamed = replace(element, tag=_xml_name(text("xacro:name")))
                self._expand_one(_without(renamed, "xacro:name"), scope, output, is_own)
            case "xacro:attribute":
                name, value = _xml_name(text("name")), text("value")
                if is_own:
                    output.attributes[name] = value
                else:
                    self._substituter.warn(
                        f"the attribute '{name}' is left out, as in ROS: <xacro:attribute> must "
                        "be directly inside the element that it is for"
                    )
            case "xacro:call":
                call = replace(element, tag=f"xacro:{text('macro')}")
                self._expand_one(_without(call, "macro"), scope, output, is_own)
            case tag if tag.startswith("xacro:"):
                if found := self._find_macro(tag.removeprefix("xacro:"), scope):
                    self._expand(found[0].body, self._bind(element, *found, scope), output)
            case tag if tag in _UNUSED_SECTIONS:
                output.children.append(self._unused_section(element, scope))
            case tag if (
                self._is_in_body and scope.find_macro(tag) and not _URDF_TAGS.fullmatch(tag)
            ):
                self._substituter.warn(
                    f"<{tag}> is taken for a call of the macro, as in ROS 1. Write <xacro:{tag}>"
                )
                self._expand_one(replace(element, tag=f"xacro:{tag}"), scope, output, is_own)
            case _:
                output.children.append(self._plain(element, scope))

    def _check_attributes(self, element: Element) -> None:
        known = _ATTRIBUTES.get(element.tag, element.attributes)
        for name in element.attributes:
            if name not in known and not name.startswith("xmlns"):
                hint = suggest(name, known, "attributes")
                self._substituter.warn(f"<{element.tag}> has no attribute '{name}'.{hint}")

    def _attributes(self, element: Element, scope: Scope) -> dict[str, str]:
        return {
            name: self._substituter.text(text, scope)
            for name, text in element.attributes.items()
            if not name.startswith("xacro:") and name != "xmlns:xacro"
        }

    def _repeat_side_effects(self, element: Element, scope: Scope) -> None:
        """Work out a condition or a macro's defaults once more, as ROS does on entering either.

        That shows in the result if they change a list, or are the first to use a lazy property.
        """
        self._attributes(element, scope)

    def _plain(self, element: Element, scope: Scope) -> Element:
        expanded = _emptied(element, self._attributes(element, scope))
        self._expand(element, scope, expanded, is_own=True)
        return expanded

    def _unused_section(self, element: Element, scope: Scope) -> Element:
        """A simulator's section. It is expanded since it may define properties, or be a block."""
        was_in_body, self._is_in_body = self._is_in_body, False
        try:
            return self._plain(element, scope)
        except (MissionError, XacroError) as error:
            self._substituter.spend(0)  # To pass the limit is no fault of this section alone.
            why = error.diagnostics[0].message if isinstance(error, MissionError) else str(error)
            self._problems.warn(
                element, f"{why.rstrip('.')}. So this <{element.tag}> is left empty"
            )
            return _emptied(element, {})
        finally:
            self._is_in_body = was_in_body

    def _define(self, name: str, element: Element, scope: Scope) -> None:
        given, substitute = element.attributes, self._substituter.value
        if not name.isidentifier() or keyword.iskeyword(name):
            raise XacroError(f"'{name}' cannot be a property's name, since ${{…}} could not use it")
        is_removed = boolean(substitute(given.get("remove") or "false", scope))
        if ("value" in given) + ("default" in given) + is_removed > 1:
            raise XacroError(f"give the property '{name}' only one of value, default and remove")
        if name in scope and (is_removed or "default" in given):
            if is_removed:
                scope.remove(name)
            return
        text, owner = given.get("value", given.get("default")), scope.target(given.get("scope", ""))
        is_lazy = boolean(substitute(given.get("lazy_eval") or "true", scope))
        if owner is None:
            self._substituter.warn(
                f"'{name}' is left out, as in ROS: there is no parent scope here"
            )
        elif text is None:
            owner.values[f"**{name}"] = element
        elif not is_lazy or given.get("scope") in ("global", "parent"):
            owner.values[name] = literal(substitute(text, scope))
        elif isinstance(value := literal(text), str):
            owner.values[name] = Lazy(lambda: literal(substitute(value, scope)))
        else:
            owner.values[name] = value

    def _insert(self, name: str, scope: Scope, output: Element) -> None:
        # As in ROS, a block of many elements wins over a single one, even from further out.
        key = next((key for key in (f"**{name}", f"*{name}") if key in scope), None)
        if key is None:
            raise XacroError(f"there is no block '{name}'")
        self._expand(scope[key], scope, output)

    def _include(self, name: str, element: Element, scope: Scope, output: Element) -> None:
        if element.children:
            self._substituter.warn("what is inside <xacro:include> is left out")
        paths = self._included_paths(name, boolean(element.attributes.get("optional", "false")))
        if space := self._substituter.text(element.attributes.get("ns", ""), scope):
            outer, scope = scope, Scope(scope, is_namespace=True)
            outer.values[space] = outer.macros[space] = scope
        for path in paths:
            source = self._files.source(path, element)
            self._substituter.spend(len(source.text) // 10)
            with self._substituter.reading(path):
                self._expand(read_elements(source), scope, output)

    def _included_paths(self, name: str, is_optional: bool) -> list[str]:
        folder, _, file = name.rpartition("/")
        if "*" in folder or "?" in folder:
            raise XacroError(f"a wildcard may be only in the last part of '{name}'")
        if is_optional or _WILDCARD.search(file):
            paths = matching_files(name, self._substituter.current_file, self._files)
        else:
            paths = list(filter(None, [self._substituter.find(name)]))
        if paths or is_optional:
            return paths
        package = name.partition("//")[2].partition("/")[0]
        if _WILDCARD.search(file):
            self._substituter.warn(f"no file matches '{name}'")
        elif _SIMULATION_ONLY.search(f"{package} {file}"):
            self._has_skipped_include = True
            self._substituter.warn(
                f"there is no file '{name}'. It seems to be only for a simulator, so it is left out"
            )
        else:
            raise XacroError(f"there is no file '{name}' beside this one, or in a folder above it")
        return []

    def _find_macro(self, name: str, scope: Scope) -> tuple[Macro, Scope] | None:
        """A macro and the scope to call it in, or None if it went with a file that was left out."""
        if found := scope.find_macro(name):
            return found
        if not self._has_skipped_include or not _could_be_skipped(name):
            raise XacroError(f"there is no macro '{name}'.{suggest(name, scope.macros)}")
        self._substituter.warn(f"the macro '{name}' may be in a missing file, so it is left out")
        return None

    def _bind(self, call: Element, macro: Macro, home: Scope, scope: Scope) -> Scope:
        """The scope of a macro's body, with a value for each parameter. `scope` is the caller's."""
        inner, name = Scope(home), call.tag.removeprefix("xacro:")
        self._substituter.spend(len(macro.parameters))
        for key, text in call.attributes.items():
            if not any(key == each.name for each in macro.parameters):
                raise XacroError(f"the macro '{name}' has no parameter '{key}'")
            inner.values[key] = literal(self._substituter.value(text, scope))
        inner.values |= self._blocks(call, macro, scope)
        for key, inherits, default in macro.parameters:
            if key in inner.values:
                continue
            if inherits and key in scope:
                inner.values[key] = literal(scope[key])
            elif default:
                inner.values[key] = literal(self._substituter.value(default, scope))
            else:
                raise XacroError(f"the macro '{name}' needs '{key}'")
        self._repeat_side_effects(macro.body, inner)
        return inner

    def _blocks(self, call: Element, macro: Macro, scope: Scope) -> dict[str, Any]:
        """For each parameter that takes a block, an element that holds what is to be inserted."""
        name, empty = call.tag.removeprefix("xacro:"), _emptied(call, {})
        self._expand(call, scope, given := _emptied(call, {}))
        keys = [each.name for each in macro.parameters if each.name.startswith("*")]
        for extra in given.children[len(keys) :]:
            raise XacroError(f"the macro '{name}' has no parameter for the block <{extra.tag}>")
        # A block may have been a call of a macro that was left out.
        for key in () if self._has_skipped_include else keys[len(given.children) :]:
            raise XacroError(f"the macro '{name}' needs a block for '{key.lstrip('*')}'")
        return dict.fromkeys(keys, empty) | {
            key: block
            if key.startswith("**")
            else replace(empty, children=[replace(block, tail="")])
            for key, block in zip(keys, given.children, strict=False)
        }


def _required(element: Element, name: str) -> str:
    if name not in element.attributes:
        raise XacroError(f'<{element.tag}> needs {name}="…"')
    return element.attributes[name]


def _xml_name(name: str) -> str:
    if not _XML_NAME.fullmatch(name):
        raise XacroError(f"'{name}' cannot be the name of an element or an attribute")
    return name


def _emptied(element: Element, attributes: dict[str, str]) -> Element:
    """A new element in the same place and with the same tag, which holds nothing yet."""
    return replace(element, attributes=attributes, children=[], text="", tail="")


def _without(element: Element, attribute: str) -> Element:
    return replace(
        element, attributes={k: v for k, v in element.attributes.items() if k != attribute}
    )


def _could_be_skipped(name: str) -> bool:
    """Whether an unknown macro may be from a simulator's file, and is no part of the body."""
    return bool(_SIMULATION_ONLY.search(name)) or not re.search(
        r"link|joint|segment|module|body", name, re.I
    )

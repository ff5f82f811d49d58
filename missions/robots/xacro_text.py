"""Works out the `${…}` and `$(…)` in xacro's attributes and text."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ...core.diagnostics import Span
from ...core.spelling import suggest
from ..parsing.files import Files
from ..parsing.problems import Problems, error_at
from .packages import find_file
from .xacro_expressions import BASIC, MATH, PYTHON, as_text, evaluate
from .xacro_scopes import Scope, XacroError
from .xacro_yaml import read_yaml, shielded

MAX_STEPS = 1_000_000
"""The most work in an expansion. An element, an attribute or a character of `${…}` is a step."""
_PIECE = re.compile(
    r"\$(?P<escaped>\$+[{(])|\$\{(?P<expression>[^}]*)\}|\$\((?P<command>[^)]*)\)"
    r"|(?P<unclosed>\$[{(])|(?P<plain>[^$]+|\$+)"
)
_BOOLEANS = {"true": True, "True": True, "false": False, "False": False}


class Substituter:
    """Substitutes text for one expansion, whose arguments, open files and steps it keeps."""

    def __init__(
        self, root: Span, files: Files, problems: Problems, arguments: Mapping[str, str]
    ) -> None:
        self.place = root
        """The element that is being expanded, which is blamed for any warning."""
        self.arguments = dict(arguments)
        self.known_arguments = set[str]()
        """The arguments that the files declare or use."""
        self._root, self._files, self._problems = root, files, problems
        self._open_files, self._steps = [root.source.name], 0
        self._other_names = {"abs": abs, "arg": self._argument}
        file_functions = {
            "load_yaml": self._load_yaml,
            "abs_filename": self._absolute,
            "dotify": lambda mapping: shielded(dict(mapping)),
        }
        in_xacro = file_functions | {
            "arg": self._argument,
            "tokenize": _tokenize,
            "fatal": _fatal,
            "warning": self._report,
            "error": self._report,
            "message": lambda *words, **options: "",
            "print_location": lambda: "",
        }
        modules = {"math": MATH, "python": PYTHON, "xacro": in_xacro}
        spaces = {name: Scope(values=values) for name, values in modules.items()}
        self.built_ins = Scope(values=MATH | BASIC | file_functions | spaces)
        """The scope that lies around all others."""

    @property
    def current_file(self) -> str:
        """The file that is being read. As in ROS, a macro's is its caller's."""
        return self._open_files[-1]

    @contextmanager
    def reading(self, path: str) -> Iterator[None]:
        """Make an included file the current one."""
        self._open_files.append(path)
        try:
            yield
        finally:
            self._open_files.pop()

    def find(self, name: str) -> str | None:
        """The path of a file: from the current one, or else from where it is named, or the root."""
        starts = (self.current_file, self.place.source.name, self._root.source.name)
        return next(filter(None, (find_file(name, each, self._files) for each in starts)), None)

    def warn(self, message: str) -> None:
        """Warn at the element that is being expanded."""
        self._problems.warn(self.place, message)

    def spend(self, steps: int) -> None:
        """Count work against the limit. Raises XacroError past it."""
        self._steps += steps
        if self._steps > MAX_STEPS:
            raise XacroError(f"expanding this passes the limit of {MAX_STEPS:,} steps")

    def check_arguments(self) -> None:
        """Raise MissionError if an argument was given that no file has."""
        for name in sorted(self.arguments.keys() - self.known_arguments):
            hint = suggest(name, sorted(self.known_arguments), "arguments")
            raise error_at(self._root, f"this file has no argument '{name}'.{hint}")

    def value(self, text: str, scope: Scope) -> Any:
        """The text with each `${…}` and `$(…)` worked out. One that stands alone keeps its type."""
        if "$" not in text:
            return text
        values = [self._piece(found, scope) for found in _PIECE.finditer(as_text(text))]
        return values[0] if len(values) == 1 else as_text("".join(map(as_text, values)))

    def text(self, text: str, scope: Scope) -> str:
        """Like `value`, but always as text."""
        return as_text(self.value(text, scope)) if "$" in text else text

    def _piece(self, found: re.Match[str], scope: Scope) -> Any:
        kind = found.lastgroup or ""
        if kind == "plain":
            self.spend(1)
            return found[0]
        self.spend(len(found[0]))
        if kind == "unclosed":
            raise XacroError(f"the '{found[0]}' in '{found.string.strip()}' is not closed")
        if kind == "escaped":
            return found[kind]
        inner = self.text(found[kind], scope)
        return self._command(inner) if kind == "command" else self._evaluate(inner, scope)

    def _evaluate(self, text: str, scope: Scope) -> Any:
        def look_up(name: str) -> Any:
            is_other = name in self._other_names and name not in scope
            return self._other_names[name] if is_other else scope[name]

        return evaluate(text, look_up, self.spend)

    def _command(self, text: str) -> str:
        """The value of a `$(…)`. None comes from the environment, lest it end up in a record."""
        match text.split():
            case ["find" | "find-pkg-share", package]:
                return f"package://{package}"
            case ["arg", name]:
                return self._argument(name)
            case ["optenv", name, *default]:
                if name in os.environ:
                    self.warn(f"{name} is set, but is not read: $({text}) gives its default")
                return " ".join(default)
            case ["dirname"]:
                return "."
            case ["cwd"]:
                self.warn("$(cwd) is taken to be the folder of this file")
                return "."
            case ["eval", _, *_]:
                expression = text.strip().removeprefix("eval")
                return as_text(evaluate(expression, self._name_in_eval, self.spend))
        raise XacroError(
            f"$({text}) is not supported: only find, arg, optenv, dirname, cwd and eval are"
        )

    def _name_in_eval(self, name: str) -> Any:
        """In `$(eval …)` a name is an argument, not a property, and is typed as roslaunch does."""
        if name in MATH or name in _BOOLEANS:
            return (MATH | _BOOLEANS)[name]
        text = self._argument(name)
        with suppress(ValueError):
            return float(text) if "." in text else int(text)
        return _BOOLEANS.get(text.lower(), text)

    def _argument(self, name: str) -> str:
        self.known_arguments.add(name)
        if name not in self.arguments:
            raise XacroError(
                f"the argument '{name}' has no default. Give it after the file's name, as in "
                f'--robot "{Path(self._root.source.name).name} {name}:=VALUE"'
            )
        return self.arguments[name]

    def _load_yaml(self, filename: Any) -> Any:
        if not isinstance(filename, str):
            raise XacroError(f"load_yaml needs a file's name, not {as_text(filename)}")
        if (path := self.find(filename)) is None:
            raise XacroError(f"there is no file '{filename}' beside {self.current_file}")
        source = self._files.source(path, self.place)
        return read_yaml(
            source, self._problems, lambda text: self._evaluate(text, self.built_ins), self.spend
        )

    def _absolute(self, name: str) -> str:
        here = self.current_file
        # It is remembered so that a recorded run can be repeated from another working folder.
        folder = self._files.remember(("folder", here), lambda: str(Path(here).absolute().parent))
        return name if "://" in name else str(Path(folder, name))

    def _report(self, *words: Any, **options: Any) -> str:
        self.warn(" ".join(map(as_text, words)))
        return ""


def literal(value: Any) -> Any:
    """The number or boolean that a text spells, or the text without its single quotes."""
    if not isinstance(value, str):
        return value
    if len(value) >= 2 and value[0] == value[-1] == "'":
        return value[1:-1]
    # To Python, a name such as 1_2 would be a number.
    for kind in () if "_" in value else (int, float):
        with suppress(ValueError):
            return kind(value)
    return _BOOLEANS.get(value, value)


def boolean(value: Any) -> bool:
    """Whether a condition holds. Raises XacroError for a text that is no boolean or number."""
    if not isinstance(value, str):
        return bool(value)
    try:
        return _BOOLEANS[value] if value in _BOOLEANS else bool(float(value))
    except ValueError:
        raise XacroError(f"'{value}' is neither true nor false") from None


def _tokenize(text: str, sep: str = ",; ", skip_empty: bool = True) -> list[str]:
    words = re.split(f"[{re.escape(sep)}]", text) if sep else [text]
    return [word for word in words if word or not skip_empty]


def _fatal(*words: Any) -> None:
    raise XacroError(" ".join(map(as_text, words)))

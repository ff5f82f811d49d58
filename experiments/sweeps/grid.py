"""A sweep's grid: every combination of some settings' values."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import Any, NamedTuple

from ...core.quantities.kinds import ANY, POINT, WORD, Kind
from ...core.spelling import keyword
from ...missions.language.mission import Recipe
from ...missions.parsing.overrides import read_setting
from ...missions.parsing.problems import MissionError, Problems
from ...missions.parsing.values import Scope, read_value
from .errors import SweepError

MAX_CELLS = 1000
"""Each cell is checked before any run starts, and this many take about half a minute."""
_RANGE = re.compile(r"[-\d.][\w. ]*?((:|\.\.+) ?[-\d][\w. ]*)+")
_QUANTITY = re.compile(r"\d+ ?[a-zA-Z°]+")
_CLOSERS = {"[": "]", "{": "}", "(": ")", '"': '"', "'": "'"}


class Level(NamedTuple):
    """One value of a key."""

    text: str
    """The value as it was typed."""
    value: Any
    """In SI units, if it is a number, a point or a boolean. Otherwise its text."""
    kind: Kind | None = None


Cell = tuple[Level, ...]
"""One value for each key."""


@dataclass(frozen=True)
class Grid:
    """With no keys it has one cell, which changes nothing."""

    keys: tuple[str, ...] = ()
    levels: tuple[tuple[Level, ...], ...] = ()

    @classmethod
    def parse(cls, options: Sequence[str]) -> "Grid":
        """Read each `KEY=A,B,C`. Raises SweepError."""
        axes: dict[str, list[str]] = {}
        for option in options:
            key, equals, values = (part.strip() for part in option.partition("="))
            if not (key and equals) or "" in (texts := list(_split(values))):
                raise SweepError(f"--grid needs KEY=A,B,C, such as height=0.5m,1m, not '{option}'")
            if keyword(key) in map(keyword, axes):
                raise SweepError(f"--grid gives {key} twice. List all its values together")
            if len(texts) == 1 and _RANGE.fullmatch(texts[0]):
                raise SweepError(f"--grid takes no range. List the values of {key}, with commas")
            axes[key] = texts
        if (count := math.prod(map(len, axes.values()))) > MAX_CELLS:
            sides = " × ".join(str(len(texts)) for texts in axes.values())
            raise SweepError(
                f"this grid has {count:,} cells ({sides}), and the most is {MAX_CELLS:,}"
            )
        levels = tuple(tuple(_level(key, text) for text in axes[key]) for key in axes)
        return cls(tuple(axes), levels)

    def with_texts(self, is_text: Callable[[str], bool]) -> "Grid":
        """The grid with the values of some keys left as text. Raises SweepError for a repeat."""
        levels = tuple(
            tuple(_level(key, each.text, WORD) for each in own) if is_text(key) else own
            for key, own in zip(self.keys, self.levels, strict=True)
        )
        for key, own in zip(self.keys, levels, strict=True):
            values = [level.value for level in own]
            if twice := [level.text for n, level in enumerate(own) if level.value in values[:n]]:
                raise SweepError(f"--grid {key} has the value {twice[0]} twice")
        return replace(self, levels=levels)

    def cells(self) -> list[Cell]:
        """Every combination. The last key changes fastest."""
        return list(product(*self.levels))

    def label(self, cell: Cell) -> str:
        return ", ".join(f"{key}={level.text}" for key, level in zip(self.keys, cell, strict=True))

    def has_decimal_comma(self) -> bool:
        """Whether two values may be one that was split, as 0,5Hz would be."""
        pairs = (pair for levels in self.levels for pair in pairwise(levels))
        return any(a.text.isdecimal() and _QUANTITY.fullmatch(b.text) for a, b in pairs)

    def find(self, values: Sequence[Any]) -> int | None:
        """The number of the cell with these values, which a spreadsheet may have rounded."""
        number = 0
        for levels, value in zip(self.levels, values, strict=True):
            places = [n for n, each in enumerate(levels) if each.value == value]
            places += [n for n, each in enumerate(levels) if _is_near(each.value, value)]
            if not places:
                return None
            number = number * len(levels) + places[0]
        return number

    def recipe(self, base: Recipe, cell: Cell) -> Recipe:
        """The recipe of one cell. A robot's name is as for `--robot`, and the rest as `--set`."""
        settings = {key: level.text for key, level in zip(self.keys, cell, strict=True)}
        is_named = not settings.get("robot", "{").startswith("{")
        robot = settings.pop("robot") if is_named else base.robot
        return replace(base, settings={**base.settings, **settings}, robot=robot)

    def check_against(self, base: Recipe) -> None:
        """Raise SweepError if a key is also given by another option."""
        given = {keyword(key): "--set" for key in base.settings}
        given |= {"robot": "--robot"} if base.robot else {}
        for key in self.keys:
            if option := given.get(keyword(key)):
                raise SweepError(f"{key} is given by both --grid and {option}")


def _is_near(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, int | float) and isinstance(theirs, int | float):
        return math.isclose(ours, theirs, rel_tol=1e-6)
    return str(ours).lower().split() == str(theirs).lower().split()


def _split(text: str) -> Iterator[str]:
    """The parts between the commas that are outside brackets and quotes."""
    closers, start = [], 0
    for index, letter in enumerate(text):
        if closers and letter == closers[-1]:
            closers.pop()
        elif letter in _CLOSERS and closers[-1:] not in (['"'], ["'"]):
            closers.append(_CLOSERS[letter])
        elif letter == "," and not closers:
            yield text[start:index].strip()
            start = index + 1
    yield text[start:].strip()


def _level(key: str, text: str, kind: Kind = ANY) -> Level:
    problems = Problems()
    try:
        kind = POINT if text.startswith("[") else kind
        found = read_value(read_setting(key, text, problems).value, kind, Scope(problems), key)
    except MissionError:  # It is a word or a mapping, or else checking its cell will say what.
        return Level(text, text)
    if found.is_constant and found.kind.form in ("number", "boolean", "point"):
        return Level(
            text, list(found.value) if found.kind.form == "point" else found.value, found.kind
        )
    return Level(text, text)

"""Diagnostics: what a check found in a file, a leaf's arguments or a rig, and how it is shown."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

_WIDEST_LINE = 160
_LONGEST_MESSAGE = 600


@dataclass(frozen=True, eq=False)
class Source:
    """A named text, such as a file or a command-line option."""

    name: str
    text: str = ""
    is_bundled: bool = False
    """Part of a bundled subtree, which is no place to send a user."""

    @cached_property
    def lines(self) -> list[str]:
        return re.split("\r\n|[\r\n\x85\u2028\u2029]", self.text)


@dataclass(slots=True, eq=False)
class Span:
    """A stretch of a source. Lines and columns count from 1, and the end is just past it."""

    source: Source
    line: int = 1
    column: int = 1
    end_line: int = 1
    end_column: int = 1

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}"


@dataclass(frozen=True, eq=False)
class Diagnostic:
    """One result of a check. As text it is a compiler's message, with the line and carets."""

    severity: Literal["error", "warning", "ok"]
    message: str
    span: Span = field(default_factory=lambda: Span(Source("")))
    """Where it is in a file, if it is about one."""
    parameter: str | None = None
    """The leaf's parameter that it is about."""
    item: int | None = None
    """The index within that parameter, if it is a list."""
    fix: Callable[[], str] | None = None
    """Sets it right, and returns what was done. Only `serpenoid doctor` offers fixes."""

    def __str__(self) -> str:
        span = self.span
        heading = f"{span.source.name}:{span.line}:{span.column}: {self.severity}: {self._brief}"
        line = self._source_line
        if not line.strip():
            return printable(heading)
        start = span.column - 1
        end = span.end_column - 1 if span.end_line == span.line else len(line)
        first = 0 if start < _WIDEST_LINE - 20 else start - _WIDEST_LINE // 2
        line = printable(line[first : first + _WIDEST_LINE])
        before, under = line[: start - first], line[start - first : end - first]
        carets = " " * text_width(before) + "^" * max(1, text_width(under))
        return f"{printable(heading)}\n{span.line:5} | {line}\n      | {carets}"

    def as_json(self) -> dict[str, Any]:
        span = self.span
        return {
            "file": span.source.name,
            "line": span.line,
            "column": span.column,
            "end_line": span.end_line,
            "end_column": span.end_column,
            "severity": self.severity,
            "message": self._brief,
            "source": self._source_line[:_LONGEST_MESSAGE],
        }

    @property
    def _source_line(self) -> str:
        lines = self.span.source.lines
        return lines[self.span.line - 1] if self.span.line <= len(lines) else ""

    @property
    def _brief(self) -> str:
        half, message = _LONGEST_MESSAGE // 2, self.message
        return message if len(message) <= 2 * half else f"{message[:half]}…{message[-half:]}"


def printable(text: str) -> str:
    """Text from a file, without the control characters that a terminal would act on."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def text_width(text: str) -> int:
    """The width of a text, in the columns of a terminal."""
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )

"""Fits lines to a terminal, which would otherwise break them anywhere, even inside a number."""

import os
import re
from typing import TextIO

from ...core.diagnostics import text_width

_WORD = re.compile(r"\s*(\S*\d (?:[mckµ]?(?:m|s|g|V|N|Nm|Hz)|min|deg|degC|rad)\b\S*|\S+)")
"""A word with the space before it. A number and its unit count as one."""


def wrap(text: str, width: int, indent: int = 0) -> list[str]:
    """Break a line between words, to `width` columns. The later lines are indented."""
    lines = [""]
    for word in _WORD.finditer(text):
        if not lines[-1] or text_width(lines[-1] + word[0]) <= width:
            lines[-1] += word[0]
        else:
            lines.append(" " * min(indent, width - text_width(word[1])) + word[1])
    return lines


def shorten(text: str, width: int) -> str:
    """Cut a line to `width` columns between words, with an ellipsis for the rest."""
    return text if text_width(text) <= width else f"{wrap(text, width - 1)[0]}…"


def print_wrapped(text: str, file: TextIO, indent: int = 0) -> None:
    """Print a line, wrapped if it goes to a terminal. In a pipe it stays one line."""
    try:
        width = os.get_terminal_size(file.fileno()).columns
    except (OSError, ValueError):
        width = 0
    print("\n".join(wrap(text, width, indent)) if width else text, file=file)

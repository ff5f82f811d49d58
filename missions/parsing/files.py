"""The one place where users' files are read and decoded."""

import codecs
import os
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from ...core.diagnostics import Source, Span
from ...core.spelling import suggest
from .problems import error_at

Result = TypeVar("Result")

MAX_FILE_BYTES = 5_000_000
"""Chosen to be far above any mission, and to refuse a wrong file before it fills the memory."""

_BOM_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Bytes that Windows-1252 lacks, a whole word of high bytes as in other code pages, or real UTF-8.
_NOT_CP1252 = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\x9f\xa1-\xff]{4}|[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\xbf]{2}"
)


@dataclass
class Files:
    """Reads each file once and keeps its bytes.

    A loaded mission can therefore be rebuilt for another seed, or on another machine, even
    after its files have changed.
    """

    contents: dict[str, bytes] = field(default_factory=dict)
    derived: dict[tuple[str, ...], Any] = field(default_factory=dict)
    """What was looked up or worked out from files that are not kept, such as a mesh's outline."""

    def remember(self, key: tuple[str, ...], work_out: Callable[[], Result]) -> Result:
        """The result of `work_out`, which is called only the first time for each key."""
        if key not in self.derived:
            self.derived[key] = work_out()
        return self.derived[key]

    def read(self, path: str, named_at: Span | None = None) -> bytes:
        """A file's bytes. Raises MissionError at `named_at`, the span that names the file."""
        key = os.path.normpath(path)
        if key not in self.contents:
            self.contents[key] = read_from_disk(path, named_at or Span(Source(path)))
        return self.contents[key]

    def source(self, path: str, named_at: Span | None = None, is_bundled: bool = False) -> Source:
        """A file's decoded text. Raises MissionError."""
        name = os.path.normpath(path)
        return Source(name, decode(self.read(path, named_at), name), is_bundled)


def resolve_path(source: Source, path: str) -> str:
    """Resolve a path that is written in a file, relative to that file's folder."""
    return str(Path(source.name).parent / os.path.expanduser(path))  # noqa: PTH111  (never raises)


def read_from_disk(path: str, span: Span, limit: int = MAX_FILE_BYTES) -> bytes:
    """A file's bytes, if there are at most `limit`. Raises MissionError at `span`."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        neighbours = Path(path).parent.glob(f"*{Path(path).suffix}")
        near = suggest(Path(path).name, (other.name for other in neighbours))
        if Path(f"{path}.txt").is_file():  # Notepad adds it, and Windows hides it.
            near = f" There is '{path}.txt': remove its .txt"
        raise error_at(span, f"there is no file '{path}'.{near}") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise error_at(span, f"cannot read '{path}': {cause}") from None
    if len(data) > limit:
        raise error_at(span, f"'{path}' is larger than the limit of {limit // 10**6} MB")
    return data


def decode(data: bytes, name: str) -> str:
    """Decode a file's bytes, detecting the encoding. Raises MissionError.

    It may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252.
    """
    marked = [encoding for mark, encoding in _BOM_ENCODINGS if data.startswith(mark)]
    unmarked = "utf-8" if 0 not in data[:2] else "utf-16-be" if data[0] == 0 else "utf-16-le"
    encoding = marked[0] if marked else unmarked
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or _NOT_CP1252.search(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise error_at(
                Span(Source(name), line),
                "the encoding here is not plainly UTF-8, UTF-16 or Windows-1252. Save it as UTF-8",
            ) from None
        text = data.decode("cp1252")
    # Web pages leave no-break spaces, and a DOS editor may end a file with Ctrl-Z.
    return unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a").replace("\xa0", " "))

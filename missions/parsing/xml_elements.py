"""Parses XML into elements that know their line and column."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from ...core.diagnostics import Source, Span
from .problems import error_at

MAX_DEPTH = 400
"""The deepest nesting of elements. MJCF nests a body in the one before, so it needs hundreds."""


@dataclass(slots=True, eq=False)
class Element(Span):
    """An XML element, and the span of its opening tag."""

    tag: str = ""
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Element"] = field(default_factory=list)
    text: str = ""
    """The text before its first child."""
    tail: str = ""
    """The text between its end and the next tag."""

    @property
    def name(self) -> str:
        return self.attributes.get("name", "")

    def add_text(self, text: str) -> None:
        """Put text after all that this element holds."""
        if self.children:
            self.children[-1].tail += text
        else:
            self.text += text

    def all(self, path: str) -> Iterator["Element"]:
        """The descendants at a path such as `collision/geometry`."""
        tag, _, rest = path.partition("/")
        for child in self.children:
            if child.tag == tag:
                yield from child.all(rest) if rest else [child]

    def walk(self) -> Iterator["Element"]:
        """This element and all below it, in the order of the file."""
        pending: list[Element] = [self]
        while pending:
            yield (element := pending.pop())
            pending += reversed(element.children)

    def first(self, path: str) -> "Element | None":
        """The first descendant at `path`, if there is one."""
        return next(self.all(path), None)

    def numbers(self, path: str, attribute: str, count: int = 1) -> list[float] | None:
        """Read `count` numbers from an attribute of the descendant at `path`.

        An empty path means this element. Returns None if the attribute is missing, and raises
        MissionError if it is malformed.
        """
        element = self.first(path) if path else self
        if element is None or (text := element.attributes.get(attribute)) is None:
            return None
        try:
            values = [float(word) for word in text.split()]
        except ValueError:
            values = []
        if len(values) != count or not all(abs(value) < 1e30 for value in values):
            wanted = "a number" if count == 1 else f"{count} numbers with spaces between"
            raise error_at(element, f"{attribute} must be {wanted}, not '{text}'")
        return values

    def number(self, path: str, attribute: str, default: float = math.nan) -> float:
        """Like `numbers`, for one number with a default."""
        return (self.numbers(path, attribute) or [default])[0]


def read_elements(source: Source) -> Element:
    """Parse an XML file, and return its root element. Raises MissionError."""
    parser, open_elements = expat.ParserCreate(), [Element(source)]

    def here(width: int = 1) -> tuple[Source, int, int, int, int]:
        line, column = parser.CurrentLineNumber, parser.CurrentColumnNumber + 1
        return source, line, column, line, column + width

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(*here(len(tag) + 1), tag, attributes)
        if len(open_elements) > MAX_DEPTH:
            raise error_at(element, f"elements are nested more than {MAX_DEPTH} levels deep")
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def refuse_entity(*_: object) -> NoReturn:
        # A few lines of entities can expand to gigabytes, or read other files.
        raise error_at(
            Span(*here()), "this file may not declare XML entities: write their text out"
        )

    parser.buffer_text, parser.buffer_size = True, 1 << 20
    parser.CharacterDataHandler = lambda text: open_elements[-1].add_text(text)
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: open_elements.pop()
    parser.EntityDeclHandler = refuse_entity
    # The text is already decoded, and ROS lets comments and blank lines precede the declaration.
    text = re.sub(
        r"<\?xml\s[^<>]*>", lambda found: re.sub(r"\S", " ", found[0]), source.text, count=1
    )
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        place = Span(source, error.lineno, error.offset + 1, error.lineno, error.offset + 2)
        why, last = expat.ErrorString(error.code), open_elements[-1]
        hint = f". <{last.tag}> on line {last.line} is still open" * (why == "mismatched tag")
        raise error_at(place, f"this is not valid XML: {why}{hint}") from None
    return open_elements[0].children[0]

"""Parses YAML into nodes that know their line and column.

Scalars stay text, because the declared type decides how each is read: `no` may be a pole's name.
Building from the parser's events lets a limit stop a file before it has cost much, and no tag
is ever acted on.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import yaml

from ...behaviors.expressions.syntax import MAX_DEPTH, comma_advice
from ...core.diagnostics import Source, Span
from ...core.spelling import find_name
from .problems import Problems, error_at
from .yaml_errors import explain_yaml_error

MAX_VALUES = 1_000_000
"""A limit on a file's size with aliases expanded, chosen to bound its time and memory."""
# One level of a tree can take three of YAML: `parallel: {of: [NODE]}`.
_MAX_YAML_DEPTH = 3 * MAX_DEPTH + 10
_PLAIN_TAGS = {
    None,
    "!",
    *(f"tag:yaml.org,2002:{t}" for t in ("str", "int", "float", "bool", "null", "seq", "map")),
}
_NULLS = {"", "~", "null", "Null", "NULL"}
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass(slots=True, eq=False)
class YamlScalar(Span):
    """A single value, kept as text."""

    text: str = ""
    is_plain: bool = True
    """Written with no quotes."""

    def part(self, start: int, end: int) -> Span:
        """The span of `text[start:end]`, or of the whole scalar if it is folded or escaped."""
        lines = self.source.lines
        line = lines[self.line - 1] if self.line <= len(lines) else ""
        begins = self.column - 1 + (not self.is_plain)
        if not line.startswith(self.text, begins):
            return self
        return Span(self.source, self.line, begins + start + 1, self.line, begins + end + 1)


@dataclass(slots=True, eq=False)
class YamlList(Span):
    """A YAML sequence."""

    items: list["YamlNode"] = field(default_factory=list)


class Pair(NamedTuple):
    """One entry of a mapping."""

    key: YamlScalar
    value: "YamlNode"


@dataclass(slots=True, eq=False)
class YamlMap(Span):
    """A YAML mapping, with its entries by the text of their keys."""

    pairs: dict[str, Pair] = field(default_factory=dict)

    def get(self, key: str) -> Pair | None:
        """The entry with that key, in any letter case."""
        name = find_name(key, self.pairs)
        return None if name is None else self.pairs[name]


YamlNode = YamlScalar | YamlList | YamlMap


def is_null(node: YamlNode | None) -> bool:
    """Whether a value is missing, empty, or an unquoted `null` or `~`."""
    return node is None or (isinstance(node, YamlScalar) and node.is_plain and node.text in _NULLS)


def span_fields(span: Span) -> tuple[Source, int, int, int, int]:
    """A span's source, line, column, end line and end column, to make a new node there."""
    return span.source, span.line, span.column, span.end_line, span.end_column


def flow_text(node: YamlNode) -> str:
    """A node as one line of YAML, which reads back as the same node."""
    if isinstance(node, YamlMap):
        pairs = (f"{flow_text(key)}: {flow_text(value)}" for key, value in node.pairs.values())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(node, YamlList):
        return f"[{', '.join(map(flow_text, node.items))}]"
    if node.is_plain and set(node.text).isdisjoint(",[]{}?:\n"):
        return node.text or "null"
    return json.dumps(node.text, ensure_ascii=False)


def scalars_in(node: YamlNode) -> Iterator[YamlScalar]:
    """Every scalar value below a node. One that is aliased comes once."""
    pending, seen = [node], set()
    while pending:
        node = pending.pop()
        if isinstance(node, YamlScalar):
            yield node
        elif node not in seen:
            seen.add(node)
            pending += (
                node.items if isinstance(node, YamlList) else [p.value for p in node.pairs.values()]
            )


def read_document(source: Source, problems: Problems, text: str | None = None) -> YamlNode:
    """Parse a YAML file, and return its root. Raises MissionError if it cannot be parsed.

    Lesser errors go to `problems`. If `text` is given, it is parsed in place of the source's own.
    """
    builder = _Builder(source, problems)
    try:
        parser = _Loader(source.text if text is None else text)
        for event in iter(parser.get_event, None):
            builder.handle_event(event)
    except (yaml.YAMLError, UnicodeError) as error:
        raise error_at(*explain_yaml_error(error, source)) from None
    documents = [document for document in builder.documents if not is_null(document)]
    if len(documents) > 1:
        raise error_at(documents[1], "a second YAML document begins here: a file holds only one")
    return documents[0] if documents else YamlScalar(source)


class _OpenCollection(NamedTuple):
    """A list or mapping whose end has not been reached."""

    event: Any
    children: list[YamlNode]
    values_before: int


class _Builder:
    """Builds nodes from the parser's events, counting values against the limits."""

    def __init__(self, source: Source, problems: Problems) -> None:
        self.documents: list[YamlNode] = []
        self._source, self._problems = source, problems
        self._open: list[_OpenCollection] = []
        self._anchors: dict[str, tuple[YamlNode, int]] = {}
        self._values = 0

    def handle_event(self, event: Any) -> None:
        kind = type(event)
        if kind is yaml.ScalarEvent:
            node = YamlScalar(*self._span_fields(event), event.value, not event.style)
            self._count(event, 1)
            self._add(node, event, 1)
        elif kind in (yaml.SequenceStartEvent, yaml.MappingStartEvent):
            if len(self._open) >= _MAX_YAML_DEPTH:
                raise self._error(event, f"this is nested more than {MAX_DEPTH} levels deep")
            self._open.append(_OpenCollection(event, [], self._values))
            self._count(event, 1)
        elif kind in (yaml.SequenceEndEvent, yaml.MappingEndEvent):
            self._close(event)
        elif kind is yaml.AliasEvent:
            if event.anchor not in self._anchors:
                raise self._error(event, f"no anchor '&{event.anchor}' is complete by this point")
            node, size = self._anchors[event.anchor]
            self._count(event, size)
            (self._open[-1].children if self._open else self.documents).append(node)

    def _span_fields(self, event: Any) -> tuple[Source, int, int, int, int]:
        start, end = event.start_mark, event.end_mark
        return self._source, start.line + 1, start.column + 1, end.line + 1, end.column + 1

    def _error(self, event: Any, message: str) -> Exception:
        return error_at(Span(*self._span_fields(event)), message)

    def _count(self, event: Any, values: int) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            limit = f"the limit of {MAX_VALUES:,} YAML values, with its aliases expanded"
            raise self._error(event, f"the file passes {limit}")

    def _add(self, node: YamlNode, event: Any, size: int) -> None:
        if event.tag not in _PLAIN_TAGS:
            tag = event.tag.replace("tag:yaml.org,2002:", "!!")
            hint = "" if tag.startswith("!!") else ". To negate a condition, write 'not'"
            raise self._error(event, f"YAML tags such as '{tag}' are not allowed{hint}")
        if event.anchor:
            self._anchors[event.anchor] = node, size
        (self._open[-1].children if self._open else self.documents).append(node)

    def _close(self, end: Any) -> None:
        start, children, values_before = self._open.pop()
        place = self._span_fields(start)[:3] + self._span_fields(end)[3:]
        is_mapping = isinstance(start, yaml.MappingStartEvent)
        if start.flow_style and len(children) > 1 + is_mapping:
            children = self._rejoin_split_values(children, 1 + is_mapping)
        elif children and not start.flow_style:
            # A block's end is reported where the next thing begins.
            last = max(children, key=lambda child: child.end_line)
            place = (*place[:3], max(last.end_line, place[1]), last.end_column)
        node = YamlMap(*place, self._pairs(children)) if is_mapping else YamlList(*place, children)
        self._add(node, start, self._values - values_before)

    def _rejoin_split_values(self, children: list[YamlNode], stride: int) -> list[YamlNode]:
        """Mend values such as `max(a, b)` and `1,5`. `stride` is 1 in a list, and 2 in a mapping.

        Report each value that a comma inside {…} or […] has cut, and join it up again.
        """
        kept: list[YamlNode] = []
        for index in range(0, len(children), stride):
            entry = children[index : index + stride]
            before, piece = kept[-1] if kept else None, entry[0]
            if not (
                isinstance(before, YamlScalar) and before.is_plain and isinstance(piece, YamlScalar)
            ):
                kept += entry
                continue
            lone_key = stride == 2 and isinstance(entry[1], YamlScalar) and not entry[1].text
            if before.text.count("(") > before.text.count(")") and (lone_key or stride == 1):
                text = f"{before.text}, {piece.text}"
                message = "YAML splits this at its comma: quote this expression"
                if re.fullmatch(r"\([^()]*\)", text):
                    text = f"[{text[1:-1]}]"
                    message = f"write a point as {text}"
            elif lone_key and re.search(r"\d$", before.text) and re.match(r"\d", piece.text):
                text = f"{before.text}.{piece.text}"
                message = comma_advice(f"{before.text},{piece.text}")
            else:
                kept += entry
                continue
            kept[-1] = YamlScalar(*span_fields(before)[:3], *span_fields(piece)[3:], text)
            self._problems.error(kept[-1], message)
        return kept

    def _pairs(self, children: list[YamlNode]) -> dict[str, Pair]:
        """Pair up alternating keys and values, and apply `<<` merges."""
        pairs: dict[str, Pair] = {}
        merged: dict[str, Pair] = {}
        for key, value in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key, YamlScalar):
                self._problems.error(key, "a key must be a word, not a list or a mapping")
            elif key.text == "<<" and key.is_plain:
                for other in value.items if isinstance(value, YamlList) else [value]:
                    if isinstance(other, YamlMap):
                        merged = other.pairs | merged
                    else:
                        self._problems.error(key, "'<<' merges a mapping, or a list of mappings")
            elif key.text in pairs:
                first = pairs[key.text].key.line
                self._problems.error(key, f"duplicate key '{key.text}': it is on line {first} too")
            else:
                pairs[key.text] = Pair(key, value)
        return merged | pairs

"""Draws a tree as SVG, from the top down.

The page's graph has the same layout, in viewer/web/graph/layout.js. A test holds the two together.
"""

import re
from dataclasses import dataclass, field
from html import escape
from itertools import zip_longest

from ...behaviors.tree.spec import NodeSpec
from ...core.diagnostics import printable, text_width
from .drawing import Row, rows

_TITLE_WIDTH, _DETAIL_WIDTH = 7.3, 6.1
"""The width of one character of 12 px and of 10 px monospace, in px."""
_TITLE_HEIGHT, _LINE_HEIGHT, _PADDING, _GAP, _DROP, _MARGIN = 26, 12, 10, 12, 28, 16
"""The layout, in px. The gap is between neighbours, and the drop between levels."""
_MAX_TITLE, _MAX_ENTRY_LINES, _MAX_LINES = 80, 4, 9
"""An entry is one argument or modifier. A long one must not crowd the others out."""
_NEXT_KEY = re.compile(r", (?=\w+: )")
_LINE = re.compile(r"[^ ].{0,27}(?=(?<!\d) |$)|[^ ].{0,27}")
"""As many words as fit in 28 characters, without parting a number from its unit."""
_STYLE = """
text { font: 600 12px ui-monospace, Menlo, Consolas, "Liberation Mono", monospace; fill: #1f2933;
       text-anchor: middle }
.details { font-size: 10px; font-weight: 400; fill: #52606d }
path { fill: none; stroke: #8793a1 }
.handler { stroke-dasharray: 4 3 }
.composite { fill: #eef1f5; stroke: #7b8794 }
.subtree { fill: #ece7fb; stroke: #7a5fd0; stroke-width: 2 }
.gait { fill: #dff5e7; stroke: #2f9461 }
.leaf { fill: #e2eefc; stroke: #3c7fd0 }
"""


@dataclass
class _Box:
    """One node's rectangle, in px. `x` is its middle, and `y` its top."""

    row: Row
    title: str
    lines: list[str]
    children: list["_Box"] = field(default_factory=list)
    x: float = 0.0
    y: float = 0.0

    @property
    def width(self) -> float:
        widths = (_DETAIL_WIDTH * text_width(line) for line in self.lines)
        return max([_TITLE_WIDTH * text_width(self.title), *widths]) + 2 * _PADDING

    @property
    def height(self) -> int:
        return _TITLE_HEIGHT + _LINE_HEIGHT * len(self.lines)


def as_svg(tree: NodeSpec, fold: bool = False) -> str:
    """Draw a tree as an SVG document. To `fold` leaves out the insides of subtrees."""
    boxes: dict[NodeSpec, _Box] = {}
    for row in rows(tree, fold):
        boxes[row.spec] = _box_for(row)
        if row.spec.parent in boxes:
            boxes[row.spec.parent].children.append(boxes[row.spec])
    outline = _spread(boxes[tree])
    left, right = min(low for low, _ in outline), max(high for _, high in outline)
    boxes[tree].x = _MARGIN - left
    level, top = [boxes[tree]], _MARGIN
    while level:
        for box in level:
            box.y = top
            for child in box.children:
                child.x += box.x
        top += max(box.height for box in level) + _DROP
        level = [child for box in level for child in box.children]

    width, height = right - left + 2 * _MARGIN, top - _DROP + _MARGIN
    size = f'width="{width:.0f}" height="{height}" viewBox="0 0 {width:.0f} {height}"'
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size}>\n<style>{_STYLE}</style>',
            '<rect width="100%" height="100%" fill="#fff"/>',
            *(_edge(box, child) for box in boxes.values() for child in box.children),
            *map(_node, boxes.values()),
            "</svg>",
        ]
    )


def _box_for(row: Row) -> _Box:
    spec = row.spec
    title = f"{spec.role}: {spec.label}" if spec.role else spec.label
    details = ", ".join(filter(None, [spec.type * (spec.label != spec.type), spec.details()]))
    title, details = (re.sub("[\ufffe\uffff]", " ", printable(text)) for text in (title, details))
    entries = (_cut(_LINE.findall(entry), _MAX_ENTRY_LINES) for entry in _NEXT_KEY.split(details))
    lines = _cut([line for entry in entries for line in entry], _MAX_LINES)
    return _Box(row, f"{title[: _MAX_TITLE - 1]}…" if len(title) > _MAX_TITLE else title, lines)


def _cut(lines: list[str], most: int) -> list[str]:
    return lines if len(lines) <= most else [*lines[: most - 1], f"{lines[most - 1]}…"]


def _spread(box: _Box) -> list[tuple[float, float]]:
    """Pack a box's subtrees side by side under it, as Reingold and Tilford do.

    It sets each child's `x` relative to its parent, and returns the left and right of each level.
    """
    outline: list[tuple[float, float]] = []
    for child in box.children:
        own = _spread(child)
        gaps = (right + _GAP - left for (_, right), (left, _) in zip(outline, own, strict=False))
        child.x = max(gaps, default=0.0)
        moved = [(left + child.x, right + child.x) for left, right in own]
        outline = [((old or new)[0], (new or old)[1]) for old, new in zip_longest(outline, moved)]
    middle = box.children[-1].x / 2 if box.children else 0.0
    for child in box.children:
        child.x -= middle
    below = [(left - middle, right - middle) for left, right in outline]
    return [(-box.width / 2, box.width / 2), *below]


def _edge(parent: _Box, child: _Box) -> str:
    style = ' class="handler"' if child.row.spec.role else ""
    start = f"M{parent.x:.1f} {parent.y + parent.height}"
    return f'<path{style} d="{start} V{child.y - _DROP / 2} H{child.x:.1f} V{child.y}"/>'


def _node(box: _Box) -> str:
    size = f'width="{box.width:.1f}" height="{box.height}" rx="{12 if box.row.spec.leaf else 3}"'
    parts = [
        f'<rect class="{box.row.style}" x="{box.x - box.width / 2:.1f}" y="{box.y}" {size}/>',
        f'<text x="{box.x:.1f}" y="{box.y + 17}">{escape(box.title)}</text>',
    ]
    for number, line in enumerate(box.lines):
        y = box.y + 30 + _LINE_HEIGHT * number
        parts.append(f'<text class="details" x="{box.x:.1f}" y="{y}">{escape(line)}</text>')
    return "".join(parts)

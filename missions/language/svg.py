"""Draws a tree as SVG, with one row for each node, indented as in the text drawing."""

import re
from html import escape

from ...behaviors.tree.spec import NodeSpec
from ...core.diagnostics import text_width
from .drawing import Row, rows

_TITLE_WIDTH, _DETAIL_WIDTH = 7.3, 6.1
"""The width of one character of 12 px and of 10 px monospace, in px."""
_BOX_HEIGHT, _ROW_HEIGHT, _INDENT, _PADDING, _MARGIN = 22, 28, 28, 10, 16
"""The sizes of the drawing, in px."""
_MAX_TITLE = 80
_STYLE = """
text { font: 600 12px ui-monospace, Menlo, Consolas, "Liberation Mono", monospace; fill: #1f2933 }
.details { font-size: 10px; font-weight: 400; fill: #52606d }
path { fill: none; stroke: #8793a1 }
.handler { stroke-dasharray: 4 3 }
.composite { fill: #eef1f5; stroke: #7b8794 }
.subtree { fill: #ece7fb; stroke: #7a5fd0; stroke-width: 2 }
.gait { fill: #dff5e7; stroke: #2f9461 }
.leaf { fill: #e2eefc; stroke: #3c7fd0 }
"""


def as_svg(tree: NodeSpec, fold: bool = False) -> str:
    """Draw a tree as an SVG document. To `fold` leaves out the insides of subtrees."""
    corners: dict[NodeSpec | None, tuple[int, int]] = {}
    parts, width = [], 0.0
    for number, row in enumerate(rows(tree, fold)):
        x, y = _MARGIN + _INDENT * len(row.is_last), _MARGIN + _ROW_HEIGHT * number
        corners[row.spec] = x, y
        if parent := corners.get(row.spec.parent):
            style = ' class="handler"' if row.spec.role else ""
            start = f"M{parent[0] + _INDENT // 2} {parent[1] + _BOX_HEIGHT}"
            parts.append(f'<path{style} d="{start} V{y + _BOX_HEIGHT // 2} H{x}"/>')
        node, right = _node(row, x, y)
        parts.append(node)
        width = max(width, right + _MARGIN)
    height = 2 * _MARGIN + _ROW_HEIGHT * (len(corners) - 1) + _BOX_HEIGHT
    size = f'width="{width:.0f}" height="{height}" viewBox="0 0 {width:.0f} {height}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size}>\n<style>{_STYLE}</style>'
    return "\n".join([head, '<rect width="100%" height="100%" fill="#fff"/>', *parts, "</svg>"])


def _node(row: Row, x: int, y: int) -> tuple[str, float]:
    """A box with the node's title and its details beside it, and where those end, in px."""
    # XML allows neither of these two characters.
    title, details = (re.sub("[\ufffe\uffff]", " ", text) for text in (row.title, row.details))
    title = f"{title[: _MAX_TITLE - 1]}…" if len(title) > _MAX_TITLE else title
    width, baseline = _TITLE_WIDTH * text_width(title) + 2 * _PADDING, y + 15
    size = f'width="{width:.1f}" height="{_BOX_HEIGHT}" rx="{11 if row.spec.leaf else 3}"'
    parts = [
        f'<rect class="{row.style}" x="{x}" y="{y}" {size}/>',
        f'<text x="{x + _PADDING}" y="{baseline}">{escape(title)}</text>',
    ]
    beside = x + width + _PADDING
    if details:
        parts.append(
            f'<text class="details" x="{beside:.1f}" y="{baseline}">{escape(details)}</text>'
        )
    return "".join(parts), beside + _DETAIL_WIDTH * text_width(details)

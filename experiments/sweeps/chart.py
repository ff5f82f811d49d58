"""An SVG chart's frame, axes and marks. Colours are attributes, so a saved one stands alone."""

import math
import re
from html import escape

INK, FAINT, GOOD, BAD, WARNING = "#1f2933", "#d9dee5", "#1f7fb8", "#d9480f", "#f5b400"
WIDTH, HEIGHT = 520, 320


def ticks(low: float, high: float) -> list[float]:
    """About five round numbers that span a range."""
    span = (high - low) or abs(high) or 1.0
    decade = 10 ** math.floor(math.log10(span / 5))
    step = next(decade * size for size in (1, 2, 5, 10) if span / (decade * size) <= 6)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return [n * step for n in range(first, max(last, first + 1) + 1)]


class Chart:
    """Collects marks. Positions run from 0 to 1 across the plot, and from 0 to 1 up it."""

    def __init__(self, title: str, across: str, up: str, left: int = 62, right: int = 24) -> None:
        self.left, self.right, self.top, self.bottom = left, WIDTH - right, 46, HEIGHT - 46
        self._title, self.marks = title, []
        self.text(WIDTH / 2, 17, title, 'font-size="14" font-weight="600"')
        self.text(self.x(0.5), HEIGHT - 8, across, 'font-weight="600"')
        turned = f'font-weight="600" transform="rotate(-90 14 {self.y(0.5)})"'
        self.text(14, self.y(0.5), up, turned)

    def x(self, position: float) -> float:
        return round(self.left + position * (self.right - self.left), 1)

    def y(self, position: float) -> float:
        return round(self.bottom - position * (self.bottom - self.top), 1)

    def text(self, x: float, y: float, text: str, attributes: str = "") -> None:
        self.marks.append(f'<text x="{x}" y="{y}" {attributes}>{escape(text)}</text>')

    def line(self, path: str) -> None:
        self.marks.append(f'<path class="grid" stroke="{FAINT}" d="{path}"/>')

    def label_across(self, labels: list[tuple[float, str]]) -> None:
        """Label places on the horizontal axis, leaving out any that would run into the last."""
        free_from = -math.inf
        for position, text in sorted(labels):
            if self.x(position) - 3.4 * len(text := _short(text)) >= free_from:
                self.text(self.x(position), self.bottom + 18, text)
                free_from = self.x(position) + 3.4 * len(text) + 4

    def label_up(self, position: float, text: str) -> None:
        self.text(self.left - 6, self.y(position) + 4, _short(text), 'text-anchor="end"')

    def scale_up(self, values: list[float]) -> tuple[float, float]:
        """Draw a vertical axis that takes in 0 and the values. Returns its low end and its span."""
        marks = ticks(min(0.0, *values), max(0.0, *values))
        low, span = marks[0], marks[-1] - marks[0]
        for mark in marks:
            self.line(f"M{self.left} {self.y((mark - low) / span)}H{self.right}")
            self.label_up((mark - low) / span, f"{mark:.4g}")
        return low, span

    def dot(self, x: float, y: float, tip: str) -> None:
        title = f"<title>{escape(tip)}</title>"
        self.marks.append(
            f'<circle class="good" fill="{GOOD}" cx="{x}" cy="{y}" r="3.5">{title}</circle>'
        )

    def cross(self, x: float, y: float, tip: str) -> None:
        """The mark of a failure."""
        shape = f'stroke="{BAD}" stroke-width="2.5" d="M{x} {y}m-4-4l8 8m0-8l-8 8"'
        self.marks.append(f'<path class="bad" {shape}><title>{escape(tip)}</title></path>')

    def triangle(self, x: float, y: float, tip: str) -> None:
        """The mark of a warning."""
        shape = f'fill="{WARNING}" stroke="{INK}" stroke-width=".7" d="M{x} {y}m0-5l5.5 9h-11z"'
        self.marks.append(f'<path class="warned" {shape}><title>{escape(tip)}</title></path>')

    def legend(self, warned: bool, failed: bool) -> None:
        """Say what the marks of trouble mean, so that a saved plot stands alone."""
        if warned:
            self.triangle(10, HEIGHT - 12, "")
            self.text(20, HEIGHT - 8, "had warnings", 'text-anchor="start"')
        if failed:
            self.cross(WIDTH - 88, HEIGHT - 12, "")
            self.text(WIDTH - 78, HEIGHT - 8, "had failures", 'text-anchor="start"')

    def svg(self) -> str:
        size = f'viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}" height="{HEIGHT}"'
        style = f'font-family="sans-serif" font-size="12" text-anchor="middle" fill="{INK}"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} {style} role="img" '
            f'aria-label="{escape(self._title)}"><rect class="paper" width="100%" height="100%" '
            f'fill="#fff"/>{"".join(self.marks)}</svg>'
        )


def _short(text: str) -> str:
    """A value as a label: short, and with a space before its unit."""
    text = re.sub(r"^([-\d.]+)([a-zA-Z]+)$", r"\1 \2", text)
    return text if len(text) <= 14 else f"{text[:6]}…{text[-7:]}"

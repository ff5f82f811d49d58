"""A sweep's plots: each run against a varied value, or each cell's mean over one key or two."""

import math
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import product
from typing import Any

import numpy as np

from ...core.quantities import units
from ...core.quantities.kinds import Kind, show
from .chart import BAD, GOOD, INK, Chart, ticks
from .grid import Grid, Level
from .measures import Measure
from .results import Results
from .rows import Row

_BINS = 5
"""A value that takes no more than this many different numbers is plotted as categories."""
_SHADES = np.array([(240, 247, 251), (158, 202, 225), (49, 130, 189), (8, 48, 107)])
"""A heat map's colours, from the least to the most. They darken evenly, so they print in grey."""
_UNRANKED = "#f3d5c8"
"""The colour of a cell in which no run succeeded."""


def scatter_plots(results: Results, measure: Measure, kinds: Mapping[str, Kind]) -> Iterator[str]:
    """One plot for each varied value, whose unit `kinds` gives. With none, one against the seed."""
    series: dict[str, list[tuple[Any, Row]]] = {}
    for row in results.rows:
        for key, value in list(row.varied()) or ([] if kinds else [("seed", row.seed)]):
            series.setdefault(key, []).append((value, row))
    for key, points in series.items():
        yield _scatter(key, points, measure, kinds.get(key) or kinds.get(key[:-2]))


def grid_plots(results: Results, measure: Measure, grid: Grid) -> Iterator[str]:
    """A line for one key. For more, a heat map of the first two for each cell of the rest."""
    by_cell, sizes = results.by_cell(), [len(levels) for levels in grid.levels]
    if len(sizes) == 1:
        yield _line(grid.keys[0], grid.levels[0], [by_cell[n] for n in range(sizes[0])], measure)
        return
    numbers = np.arange(math.prod(sizes)).reshape(*sizes[:2], -1)
    compared = _compared(list(by_cell.values()), measure)
    means = [mean for own in compared if (mean := own.mean(measure)) is not None]
    rest = Grid(grid.keys[2:], grid.levels[2:])
    for layer, fixed in enumerate(rest.cells()):
        cells = [[by_cell[n] for n in column] for column in numbers[:, :, layer].tolist()]
        title = f"{measure.title}, {rest.label(fixed)}".removesuffix(", ")
        yield _heat_map(title, grid, cells, measure, compared, (min(means), max(means)))


def _compared(cells: Sequence[Results], measure: Measure) -> list[Results]:
    """The cells whose figures can be ranked. One that fails at once would seem the quickest."""
    successful = [own for own in cells if own.successes and own.values(measure)]
    return successful if successful and measure.column != "status" else list(cells)


def _count(own: Results) -> str:
    return f"{own.successes} of {len(own.rows)}"


def _line(key: str, levels: Sequence[Level], cells: Sequence[Results], measure: Measure) -> str:
    chart = Chart(measure.title, key, "mean, least and most")
    low, span = chart.scale_up([value for own in cells for value in own.values(measure)])
    is_numeric = len(levels) > 1 and all(
        each.kind and each.kind.form == "number" for each in levels
    )
    if is_numeric:
        values = np.array([level.value for level in levels], float)
        places = (0.06 + 0.88 * (values - values.min()) / np.ptp(values)).tolist()
    else:
        places = [(n + 0.5) / len(levels) for n in range(len(levels))]
    chart.label_across([(at, level.text) for at, level in zip(places, levels, strict=True)])
    points, compared = [], _compared(cells, measure)
    for at, level, own in sorted(zip(places, levels, cells, strict=True), key=lambda each: each[0]):
        if own.failures:
            chart.text(chart.x(at), chart.top + 13, _count(own), f'class="count" fill="{BAD}"')
        _mark_trouble(
            chart, chart.x(at) + 7 * bool(own.warned and own.failures), chart.top - 10, own
        )
        if (values := own.values(measure)) and own in compared:
            ys = [chart.y((float(f(values)) - low) / span) for f in (min, np.mean, max)]
            points.append((chart.x(at), *ys, f"{key}={level.text}", own))
    if is_numeric:
        outline = [f"{p[0]},{p[1]}" for p in points] + [f"{p[0]},{p[3]}" for p in points[::-1]]
        middle = " ".join(f"{p[0]},{p[2]}" for p in points)
        chart.marks.append(f'<polygon fill="{GOOD}" opacity=".2" points="{" ".join(outline)}"/>')
        chart.marks.append(
            f'<polyline fill="none" stroke="{GOOD}" stroke-width="2" points="{middle}"/>'
        )
    for x, least, mean, most, label, own in points:
        chart.marks.append(
            f'<path stroke="{GOOD}" d="M{x} {least}V{most}m-3 0h6M{x - 3} {least}h6"/>'
        )
        chart.dot(x, mean, _tip(label, own, measure))
    chart.legend(any(own.warned for own in cells), any(own.failures for own in cells))
    return chart.svg()


def _heat_map(
    title: str,
    grid: Grid,
    cells: list[list[Results]],
    measure: Measure,
    compared: Sequence[Results],
    limits: tuple[float, float],
) -> str:
    """`cells` has a column for each value of the first key, from the bottom up."""
    low, high = limits
    (across, up), (columns, rows) = grid.keys[:2], grid.levels[:2]
    chart = Chart(title, across, up, 34 + 7 * min(max(len(each.text) for each in rows), 14), 78)
    width, height = chart.x(1 / len(columns)) - chart.left, chart.bottom - chart.y(1 / len(rows))
    chart.label_across([((n + 0.5) / len(columns), each.text) for n, each in enumerate(columns)])
    for n in range(0, len(rows), math.ceil(14 / height)):
        chart.label_up((n + 0.5) / len(rows), rows[n].text)
    for (i, column), (j, row) in product(enumerate(columns), enumerate(rows)):
        own = cells[i][j]
        mean = own.mean(measure) if own in compared else None
        x, y = chart.x(i / len(columns)), chart.y((j + 1) / len(rows))
        lines, share = [_count(own)] if own.failures else [], 0.0
        if mean is not None:
            lines, share = (
                [f"{mean:.3g}", *lines],
                (mean - low) / (high - low) if high > low else 0.3,
            )
        elif not lines:
            continue
        tip = escape(_tip(f"{across}={column.text}, {up}={row.text}", own, measure))
        box = f'x="{x}" y="{y}" width="{width - 1:.1f}" height="{height - 1:.1f}"'
        fill = _UNRANKED if mean is None else _shade(share)
        chart.marks.append(f'<rect {box} fill="{fill}"><title>{tip}</title></rect>')
        lines = lines[: int(height / 15)] if width > 40 else []
        for number, line in enumerate(lines):
            ink = f'class="inside" fill="{"#fff" if share > 0.55 else INK}"'
            middle = y + height / 2 + 4 + 14 * (number - (len(lines) - 1) / 2)
            chart.text(round(x + width / 2, 1), round(middle, 1), line, ink)
        _mark_trouble(chart, round(x + width - 9, 1), round(y + min(9, height / 2), 1), own)
    _colour_bar(chart, low, high)
    every = [own for column in cells for own in column]
    chart.legend(any(own.warned for own in every), any(own.failures for own in every))
    return chart.svg()


def _colour_bar(chart: Chart, low: float, high: float, steps: int = 24) -> None:
    for step in range(steps):
        box = f'x="{chart.right + 12}" y="{chart.y((step + 1) / steps)}" width="12"'
        height = chart.bottom - chart.y(1 / steps) + 0.5
        chart.marks.append(
            f'<rect {box} height="{height:.1f}" fill="{_shade((step + 0.5) / steps)}"/>'
        )
    for share in (0.0, 0.5, 1.0):
        value = f"{low + share * (high - low):.3g}"
        chart.text(chart.right + 29, chart.y(share) + 4, value, 'text-anchor="start"')


def _shade(share: float) -> str:
    stops = np.linspace(0, 1, len(_SHADES))
    return "#" + "".join(f"{round(np.interp(share, stops, each)):02x}" for each in _SHADES.T)


def _tip(label: str, own: Results, measure: Measure) -> str:
    if not (values := own.values(measure)):
        return f"{label}: {_count(own)} succeeded"
    spread = f"{min(values):.3g} to {max(values):.3g} in {len(values)} runs"
    return f"{label}: {own.mean(measure):.3g} {measure.unit} ({spread})"


def _mark_trouble(chart: Chart, x: float, y: float, own: Results) -> None:
    if own.warned:
        chart.triangle(x, y, "\n".join(text for text, _ in own.warning_groups()))
    if failures := own.failures:
        tip = f"{len(failures)} of {len(own.rows)} did not succeed: {failures[0].reason}"
        chart.cross(x - 14 * bool(own.warned), y, tip)


def _scatter(
    key: str, points: Sequence[tuple[Any, Row]], measure: Measure, kind: Kind | None
) -> str:
    """Each run's figure and outcome against one varied value, under the success rate there."""
    chart, rows = Chart(measure.title, key, ""), [row for _, row in points]
    positions, labels, bins = _horizontal_axis([value for value, _ in points], kind)
    placed = list(zip(rows, positions, strict=True))
    low, span = chart.scale_up([measure.of(row) or 0.0 for row in rows])
    chart.label_across(labels)
    for edge in range(bins + 1):
        chart.line(f"M{chart.x(edge / bins)} {chart.top}V{chart.bottom}")
    for number in range(bins):
        if inside := [row for row, at in placed if min(int(at * bins), bins - 1) == number]:
            chart.text(chart.x((number + 0.5) / bins), chart.top - 8, f"{Results(inside).rate:.0%}")
    for row, at in sorted(placed, key=lambda pair: not pair[0].succeeded):
        mark = chart.cross if not row.succeeded else chart.triangle if row.warnings else chart.dot
        tip = f"seed {row.seed}: {'; '.join([row.reason or row.status, *row.warnings])}"
        mark(chart.x(at), chart.y(((measure.of(row) or 0.0) - low) / span), tip)
    return chart.svg()


def _horizontal_axis(
    values: Sequence[Any], kind: Kind | None
) -> tuple[list[float], list[tuple[float, str]], int]:
    """Lay out an axis: each value's position from 0 to 1, the placed labels, and the bin count."""
    is_numeric = all(
        isinstance(value, int | float) and not isinstance(value, bool) for value in values
    )
    if is_numeric and len(set(values)) > _BINS:
        scale = math.degrees(1) if kind and kind.dimension == units.ANGLE else 1.0
        marks = ticks(min(values) * scale, max(values) * scale)
        low, span = marks[0], marks[-1] - marks[0]
        labels = [((tick - low) / span, show(tick / scale, kind)) for tick in marks]
        return [(value * scale - low) / span for value in values], labels, len(marks) - 1
    names = dict.fromkeys(show(v, kind) for v in sorted(values, key=None if is_numeric else str))
    middles = {name: (index + 0.5) / len(names) for index, name in enumerate(names)}
    # Spread sideways by the golden ratio, so that equal outcomes do not hide each other.
    positions = [
        middles[show(v, kind)] + (n * 0.618 % 1 - 0.5) / 2 / len(names)
        for n, v in enumerate(values)
    ]
    return positions, [(middle, name) for name, middle in middles.items()], len(names)

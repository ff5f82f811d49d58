"""A sweep's report, as one page that needs no network."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from ...core.quantities.kinds import Kind
from .grid import Grid
from .measures import Measure
from .plots import grid_plots, scatter_plots
from .results import Results
from .rows import Row

_WARNED, _FAILED = '<span class="warned">▲</span>', '<span class="bad">✕</span>'
_GRID_LEGEND = (
    f"Means over all runs of a cell. {_WARNED} Some had warnings. {_FAILED} Some failed, and it "
    "says how many succeeded. A cell with no success is not compared with the others."
)
_SCATTER_LEGEND = (
    f'<span class="good">●</span> succeeded, {_WARNED} with warnings, {_FAILED} did not. '
    "Above each plot is the success rate in that part of it."
)


class Replay(NamedTuple):
    """The ways to see one run again."""

    label: str
    page: str | None
    """The path of its replay from the sweep's folder, if it has one."""
    command: str


def sweep_page(
    name: str,
    results: Results,
    grid: Grid,
    measures: Sequence[Measure],
    kinds: Mapping[str, Kind],
    replay: Callable[[Row], Replay],
) -> str:
    """The page's HTML.

    `kinds` gives the unit of each varied value, and `replay` the ways to see a run again.
    """
    options, sections = [], []
    for measure in filter(results.values, measures):
        plots = (
            grid_plots(results, measure, grid)
            if grid.keys
            else scatter_plots(results, measure, kinds)
        )
        figures = "".join(f"<figure>{svg}<button>Save SVG</button></figure>" for svg in plots)
        sections.append(f'<div class="plots"{" hidden" * bool(sections)}>{figures}</div>')
        options.append(f"<option>{escape(measure.title)}")
    style, script = (Path(__file__).with_suffix(s).read_text("utf-8") for s in (".css", ".js"))
    spread = results.spread() or ""
    return "\n".join(
        [
            '<!doctype html><html lang="en"><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">',
            f"<title>Sweep of {escape(name)}</title><style>{style}</style>",
            f"<h1>{escape(name)}</h1><p>{results.headline()}</p><p>{spread.capitalize()}</p>",
            f'<h2><label>Plot <select autocomplete="off">{"".join(options)}</select></label></h2>',
            f"<p>{_GRID_LEGEND if grid.keys else _SCATTER_LEGEND}</p>",
            *sections,
            _warnings(results),
            _failures(results, replay),
            f"<script>{script}</script>",
        ]
    )


def _warnings(results: Results) -> str:
    rows = [f"<tr><td>{count}<td>{escape(text)}" for text, count in results.warning_groups()]
    heading = "<h2>Warnings</h2><table><tr><th>Runs<th>For example"
    return f"{heading}{''.join(rows)}</table>" if rows else ""


def _failures(results: Results, replay: Callable[[Row], Replay]) -> str:
    rows = [
        f"<tr><td>{len(group)}<td><code>{escape(group[0].node)}</code><br>{escape(group[0].reason)}"
        f"<td>{''.join(_replay(replay(row)) for row in group)}"
        for group in results.failure_groups()
    ]
    heading = "<h2>Failures</h2><table><tr><th>Runs<th>Node and reason<th>Replay"
    return f"{heading}{''.join(rows)}</table>" if rows else ""


def _replay(replay: Replay) -> str:
    label = escape(replay.label)
    link = f'<a href="{quote(replay.page)}">{label}</a>' if replay.page else f"{label} (no record)"
    return f"<p>{link}<br><code>{escape(replay.command)}</code>"

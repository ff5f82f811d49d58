"""Shows a sweep: its progress, and its report."""

import math
import sys
from statistics import fmean, stdev

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from ...core.diagnostics import printable
from ...experiments.sweeps.measures import COST_OF_TRANSPORT, NET_COST, NET_SPEED, SPEED
from ...experiments.sweeps.sweep import Sweep

_REPLAYS_SHOWN = 5


def run_with_progress(sweep: Sweep, jobs: int | None) -> bool:
    """Run a sweep, showing its progress. Returns False if it was interrupted."""
    before, runs = sweep.results(), sweep.size
    done, failed = len(before.rows), len(before.failures)
    if done:
        _print_line(f"resuming: {done} of {runs} runs are already done")
    if left_out := sweep.left_out:
        _print_line(
            f"runs.csv keeps {left_out} runs of other seeds or cells, which are not counted"
        )
    columns = (
        BarColumn(),
        MofNCompleteColumn(),
        TextColumn("{task.description}"),
        TimeRemainingColumn(),
    )
    bar = Progress(
        *columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    )
    task = bar.add_task("", total=runs, completed=done)
    try:
        with bar:
            for row in sweep.run(jobs, _print_line):
                done, failed = done + 1, failed + (not row.succeeded)
                bar.update(task, completed=done, description=f"{failed} failed")
                if bar.disable:
                    _print_line(f"{done}/{runs}  {sweep.label(row)}: {row.status}")
    except KeyboardInterrupt:
        resume = "Run the same command to resume." if sweep.store else "With --out it could resume."
        _print_line(f"interrupted after {done} of {runs} runs. {resume}")
        return False
    return True


def _print_line(text: str) -> None:
    print(text, file=sys.stderr)


def print_report(sweep: Sweep) -> None:
    """Print the success rate, and each group of failures with commands that replay them."""
    results = sweep.results()
    lines = [f"{sweep.name}: {results.headline()}"]
    if spread := results.spread():
        lines.append(f"  {spread}")
    if sweep.grid.keys:
        lines += ["", *_table_of_cells(sweep)]
    if warnings := results.warning_groups():
        lines += ["", *(f"{count} × warning, such as: {text}" for text, count in warnings)]
    for group in results.failure_groups():
        first, rest = group[0], group[_REPLAYS_SHOWN:]
        lines += [
            "",
            f"{len(group)} × {first.status} {first.node and f'in {first.node}'}",
            f"  {first.reason}",
        ]
        lines += [f"    {sweep.replay_command(row)}" for row in group[:_REPLAYS_SHOWN]]
        if rest and sweep.grid.keys:
            lines.append(f"    and {len(rest)} more")
        elif rest:
            lines.append(f"    and with the seeds {', '.join(str(row.seed) for row in rest)}")
    if sweep.store:
        records = "; records of the failures are in records/" * bool(results.failures)
        lines += ["", f"See index.html and runs.csv in {sweep.store.folder}{records}"]
    print("\n".join(map(printable, lines)))


def _table_of_cells(sweep: Sweep) -> list[str]:
    """A line for each cell, with its means and their standard deviations."""
    measures, cells = (SPEED, NET_SPEED, COST_OF_TRANSPORT, NET_COST), sweep.grid.cells()
    titles = "speed (m/s)", "net speed", "cost of transport", "net cost"
    rows = [[*sweep.grid.keys, "succeeded", *titles, "warnings"]]
    for number, own in sweep.results().by_cell().items():
        means = (_mean_and_spread(own.values(each)) for each in measures)
        counts = f"{own.successes} of {len(own.rows)}", str(own.warned or "")
        rows.append([*(level.text for level in cells[number]), counts[0], *means, counts[1]])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _mean_and_spread(values: list[float]) -> str:
    if len(values) < 2:
        return f"{values[0]:.3g}" if values else "-"
    mean = fmean(values)
    decimals = max(2 - math.floor(math.log10(abs(mean) or 1)), 0)
    return f"{mean:.{decimals}f} ± {stdev(values):.{decimals}f}"

"""`serpenoid sweep`: runs a mission over many seeds, in each cell of a grid."""

import json
import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from ..exits import FAILED, INTERRUPTED, refuse
from ..options import (
    AsJson,
    MissionName,
    Plugins,
    RobotName,
    Settings,
    locate_mission,
    read_settings,
)
from . import RUNNING

GROUP = RUNNING


def command(
    mission: MissionName,
    runs: Annotated[int, typer.Option(min=1, help="Run seeds 0 to this minus 1.")] = 20,
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Worker processes. Default: one for each core.")
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Keep a CSV, failures' records and plots. It can resume."),
    ] = None,
    min_success: Annotated[
        float, typer.Option(min=0, max=1, help="Exit with 1 below this success rate.")
    ] = 1.0,
    settings: Settings = None,
    robot: RobotName = None,
    plugins: Plugins = None,
    as_json: AsJson = False,
    grid: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B,C", help="Run the seeds for each combination of values."),
    ] = None,
) -> None:
    """Run a mission over many seeds, and report how often and why it fails.

    Example: serpenoid sweep rescue --runs 10 --grid height=0.5m,1m,1.5m --out results
    """
    from ...experiments.sweeps.errors import SweepError
    from ...experiments.sweeps.grid import Grid
    from ...experiments.sweeps.sweep import Sweep
    from ...missions.language.mission import Recipe
    from ..display.sweep import print_report, run_with_progress

    try:
        cells = Grid.parse(grid or ())
        recipe = Recipe(
            locate_mission(mission), read_settings(settings), robot, (*(plugins or ()),)
        )
        with closing(Sweep(recipe, cells, runs, out, cluster, _replay_page)) as sweep:
            for warning in sweep.warnings:
                print(warning, file=sys.stderr)
            is_complete = run_with_progress(sweep, jobs)
    except SweepError as error:
        refuse(str(error))
    if as_json:
        print(json.dumps(sweep.as_json()))
    else:
        print_report(sweep)
    if not is_complete:
        raise typer.Exit(INTERRUPTED)
    if sweep.results().rate < min_success:
        raise typer.Exit(FAILED)


def _replay_page(record: Path) -> str:
    from ...viewer.lines import replay_lines
    from ...viewer.page import offline_page

    return offline_page(replay_lines(record)[1])

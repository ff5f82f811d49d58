"""`serpenoid repeat`: runs a record's mission again, with all that its operator did."""

import sys
from typing import Annotated

import typer

from .. import viewing
from ..exits import BY_STATUS
from ..options import AsJson, Plugins, RobotName
from ..viewing import RecordFile
from . import RUNNING

GROUP = RUNNING


def command(
    original: RecordFile,
    robot: RobotName = None,
    plugins: Plugins = None,
    record: Annotated[
        str | None, typer.Option(metavar="FILE", help="Record the new run here.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run a recorded mission again in the simulator, with its inputs, answers and steering.

    Example: serpenoid repeat runs/ --record again.mcap
    """
    from ...missions import read_record
    from ...missions.records.repetition import Repetition, recorded_mission
    from ...missions.runner import execute, simulator
    from ..display.progress import progress_display
    from ..display.summary import print_summary

    path = viewing.find_record(original)
    read = read_record(path)
    viewing.warn_if_cut_short(path, read)
    mission = recorded_mission(read, robot, plugins or ())
    repetition = Repetition(read)
    watchers = [repetition, progress_display()]
    summary = execute(mission, simulator, watchers, owns_process=True, record=record)
    differences = repetition.differences(summary)
    summary.warnings += differences if as_json else []
    print_summary(mission, summary, as_json)
    for text in differences:
        print(f"warning: {text}", file=sys.stderr)
    raise typer.Exit(BY_STATUS[summary.status])

"""`serpenoid export`: writes a record's signals as CSV."""

from typing import Annotated

import typer

from .. import viewing
from ..viewing import RecordFile
from . import RUNNING

GROUP = RUNNING


def command(
    record: RecordFile,
    csv: Annotated[str, typer.Option(metavar="FILE", help="Where to write, or - for the screen.")],
    joints: Annotated[
        bool, typer.Option("--joints", help="Add each joint's command, angle and torque.")
    ] = False,
) -> None:
    """Write a record's signals as CSV: a row for each tick, in SI units.

    Example: serpenoid export runs/ --csv signals.csv
    """
    from ...missions.records.reader import read_filtered
    from ...missions.records.signals_csv import only_signals, signals_and_joints, write_csv

    path = viewing.find_record(record)
    read = read_filtered(path, signals_and_joints if joints else only_signals)
    viewing.warn_if_cut_short(path, read)
    with viewing.output_file(csv) as file:
        write_csv(read, file, joints)

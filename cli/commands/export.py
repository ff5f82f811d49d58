"""`serpenoid export`: writes a record as CSV, or as a ROS 2 bag."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from .. import viewing
from ..exits import refuse
from ..outputs import output_file
from ..viewing import RecordFile
from . import RUNNING

GROUP = RUNNING


def command(
    record: RecordFile,
    csv: Annotated[
        str | None, typer.Option(metavar="FILE", help="Where to write, or - for the screen.")
    ] = None,
    rosbag: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A new folder for a ROS 2 bag of the body.")
    ] = None,
    joints: Annotated[
        bool, typer.Option("--joints", help="Add each joint's command, angle and torque.")
    ] = False,
) -> None:
    """Write a record's signals as CSV, in SI units, or its body's motion as a ROS 2 bag.

    Example: serpenoid export runs/ --csv signals.csv
    """
    from ...missions.records.reader import read_filtered
    from ...missions.records.rosbag import write_rosbag
    from ...missions.records.signals_csv import only_signals, signals_and_joints, write_csv

    if csv is None and rosbag is None:
        refuse("give --csv FILE or --rosbag DIR")
    path = viewing.find_record(record)
    read = read_filtered(path, iter if rosbag else signals_and_joints if joints else only_signals)
    viewing.warn_if_cut_short(path, read)
    if rosbag is not None:
        write_rosbag(read, rosbag)
        print(f"wrote {rosbag}", file=sys.stderr)
    if csv is not None:
        with output_file(csv) as file:
            write_csv(read, file, joints)

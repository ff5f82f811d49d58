"""`serpenoid identify`: fits the servos' figures to a real run, and writes a robot file."""

import json
import math
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from ..exits import FAILED, refuse
from ..fitting import RobotOutput, check_output, progress_bar, write_output, wrote
from ..options import AsJson, RobotArgument, Settings, read_settings
from . import ROBOTS

if TYPE_CHECKING:
    from ...experiments.calibration.identification import Identification

_UNITS = {
    "lag": (1000, "ms"),
    "delay": (1000, "ms"),
    "backlash": (math.degrees(1), "deg"),
    "friction": (1, "Nm"),
    "stiffness": (1, "Nm/rad"),
}
"""For each figure: the factor from SI to the unit shown, and that unit."""

GROUP = ROBOTS


def command(
    robot: RobotArgument,
    out: RobotOutput,
    records: Annotated[
        list[str] | None,
        typer.Argument(metavar="[RECORD]...", help="Records of runs on the floor."),
    ] = None,
    commands: Annotated[
        str | None, typer.Option(metavar="CSV", help="A log of the commanded angles, with times.")
    ] = None,
    angles: Annotated[
        str | None, typer.Option(metavar="CSV", help="A log of the measured angles, with times.")
    ] = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Fit the servos' lag, delay, backlash and friction to a real run, and write a robot file.

    Example: serpenoid identify snake.urdf runs/patrol.mcap --out snake.yaml
    """
    if (commands is None) != (angles is None) or not (records or commands):
        refuse("give a record of a run, or both --commands CSV and --angles CSV")
    from ...core.diagnostics import printable
    from ...missions.parsing.files import Files
    from ...missions.parsing.problems import Problems
    from ...missions.robots.loader import load_robot, robot_argument, robot_source

    problems, source = Problems(), robot_source(robot_argument(robot), Files())
    body = load_robot(robot, problems, read_settings(settings))
    check_output(out)
    for warning in problems.sorted():
        print(warning, file=sys.stderr)

    from ...experiments.calibration.fitting import CalibrationError
    from ...experiments.calibration.identification import identify
    from ...experiments.calibration.logs import log_of_csv, log_of_record
    from ...missions.robots.writer import robot_text

    logs, notes = [log_of_record(path, body) for path in records or ()], list[str]()
    logs += [log_of_csv(commands, angles, body, notes)] if commands and angles else []
    for note in notes:
        print(printable(note), file=sys.stderr)
    try:
        with progress_bar() as progress:
            fit = identify(body, logs, progress)
    except CalibrationError as error:
        refuse(printable(str(error)), FAILED)
    backup = write_output(out, robot_text(fit.robot, None if settings else source, "servo", out))
    if as_json:
        figures = {name: each._asdict() for name, each in fit.estimates.items()}
        errors = {"before": fit.rms_before, "after": fit.rms_after}
        files = {"out": str(out), "backup": backup and str(backup)}
        print(json.dumps(files | {"rms": errors, "figures": figures, "remarks": fit.remarks}))
        return
    _print_table(fit)
    print(f"{wrote(out, backup)}. Next: serpenoid calibrate {out} --out {out}")


def _print_table(fit: "Identification") -> None:
    print(f"{'':24}{'before':>14}{'after':>14}")
    label = f"RMS error over {fit.seconds:.0f} s"
    print(f"{label:24}{fit.rms_before:10.3f} rad{fit.rms_after:10.3f} rad")
    for name, each in fit.estimates.items():
        scale, unit = _UNITS[name]
        before, after = (f"{float(f'{value * scale:.3g}'):g} {unit}" for value in each[:2])
        spread = f"± {float(f'{each.error * scale:.2g}'):g}"
        if not each.is_known:
            other = f" from {each.confused_with}" if each.confused_with else ""
            spread += f": the data cannot tell it{other}"
        print(f"{name:24}{before:>14}{after:>14}  {spread}")
    if not all(each.is_known for each in fit.estimates.values()):
        print("To tell more, log the same gait at a slow and at a fast frequency, with stops.")
    for remark in fit.remarks:
        print(f"Note: {remark}.")

"""`serpenoid calibrate`: fits the gaits to a robot, and writes its robot file."""

import json
import math
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from ..exits import FAILED, INTERRUPTED, refuse
from ..fitting import RobotOutput, check_output, progress_bar, write_output, wrote
from ..options import AsJson, RobotArgument, Settings, read_settings
from . import ROBOTS

if TYPE_CHECKING:
    from ...core import Robot
    from ...experiments.calibration.fitting import Fit

_DEGREES = math.degrees(1)
_ROWS = {
    "speed": ("speed", 1, "{:.3f} m/s"),
    "stride": ("stride", 1, "{:.3f} m"),
    "slip": ("drift toward the tail", _DEGREES, "{:.1f} deg"),
    "veer": ("veer with no steering", _DEGREES, "{:.1f} deg/s"),
    "turn_rate": ("turn rate", _DEGREES, "{:.1f} deg/s"),
    "turn_drift": ("drift in a turn", 100, "{:.1f} cm/s"),
    "course_time": ("time on a test path", 1, "{:.1f} s"),
    "cross_track_rms": ("cross-track RMS on it", 100, "{:.1f} cm"),
    "trim": ("trim", 1, "{:.4f} rad"),
    "curvature_per_taper": ("a in 1/R = a·k", 1, "{:.1f} /m/rad"),
    "slither_speed": ("slithering speed", 1, "{:.3f} m/s"),
    "slither_width": ("and its width", 100, "{:.0f} cm"),
    "crawl_speed": ("crawling speed", 1, "{:.3f} m/s"),
    "crawl_width": ("and its width", 100, "{:.0f} cm"),
    "climb_per_radian": ("climb per radian", 100, "{:.2f} cm"),
}
"""For each measurement: its label, the factor from SI to the unit shown, and its format."""

GROUP = ROBOTS


def command(
    robot: RobotArgument,
    out: RobotOutput,
    settings: Settings = None,
    as_json: AsJson = False,
    rig: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Measure this real robot's stride with a tape measure."),
    ] = None,
) -> None:
    """Fit the gaits to a robot in the simulator, or measure them on a real one.

    Example: serpenoid calibrate snake.urdf --out snake.yaml
    """
    from ...core.diagnostics import printable
    from ...missions.parsing.files import Files
    from ...missions.parsing.problems import Problems
    from ...missions.robots.loader import RECALIBRATE, load_robot, robot_argument, robot_source

    problems, source = Problems(), robot_source(robot_argument(robot), Files())
    body = load_robot(robot, problems, read_settings(settings))
    check_output(out)
    for warning in problems.sorted():
        if RECALIBRATE not in warning.message:
            print(warning, file=sys.stderr)

    from ...experiments.calibration.fitting import CalibrationError, calibrate
    from ...missions.robots.writer import robot_text

    try:
        if rig is None:
            with progress_bar() as progress:
                fit = calibrate(body, progress)
        else:
            fit = _by_tape(body, rig)
    except CalibrationError as error:
        refuse(printable(str(error)), FAILED)
    backup = write_output(out, robot_text(fit.robot, None if settings else source, out=out))
    if as_json:
        files = {"out": str(out), "backup": backup and str(backup)}
        print(json.dumps(files | {"before": fit.before, "after": fit.after}))
        return
    _print_table(fit)
    print(wrote(out, backup))


class _Terminal:
    """The dialogue about the tape measure, on standard input and standard error."""

    def say(self, text: str) -> None:
        print(text, file=sys.stderr)

    def wait(self, instruction: str) -> None:
        typer.prompt(f"{instruction}, then press Enter", "", show_default=False, err=True)

    def length(self, question: str) -> float:
        from ...core.quantities.kinds import Length
        from ...core.quantities.parameters import kind_of

        while True:
            text = typer.prompt(f"{question} (cm)", err=True).strip().replace(",", ".")
            try:
                length = kind_of(Length).convert(f"{text} cm" if text[-1:].isdigit() else text)
            except ValueError:
                length = -1.0
            if 0 <= length < math.inf:
                return length
            self.say("Give a distance, such as 142 or 1.42 m")


def _by_tape(robot: "Robot", rig: str) -> "Fit":
    from ...experiments.calibration.tape_measure import calibrate_by_tape
    from ...missions.rigs import real_robot

    try:
        return calibrate_by_tape(robot, lambda mission: real_robot(mission, rig), _Terminal())
    except typer.Abort:
        refuse("the calibration was stopped, and nothing is written", INTERRUPTED)


def _print_table(fit: "Fit") -> None:
    print(f"{'':24}{'before':>14}{'after':>14}")
    for key in fit.after:
        label, scale, form = _ROWS[key]
        values = (fit.before[key], fit.after[key])
        cells = ("-" if value is None else form.format(value * scale) for value in values)
        print(f"{label:24}" + "".join(f"{cell:>14}" for cell in cells))

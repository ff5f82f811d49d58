"""`serpenoid calibrate`: fits the gaits to a robot, and writes its robot file."""

import json
import math
import sys
from typing import TYPE_CHECKING

from ..exits import FAILED, refuse
from ..fitting import RobotOutput, check_output, progress_bar, write_output, wrote
from ..options import AsJson, RobotArgument, Settings, read_settings
from . import ROBOTS

if TYPE_CHECKING:
    from ...experiments.calibration.fitting import Fit

_DEGREES = math.degrees(1)
_ROWS = {
    "speed": ("speed", 1, "{:.3f} m/s"),
    "stride": ("stride", 1, "{:.3f} m"),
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
    robot: RobotArgument, out: RobotOutput, settings: Settings = None, as_json: AsJson = False
) -> None:
    """Fit the gaits to a robot in the simulator, and write a robot file.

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
        with progress_bar() as progress:
            fit = calibrate(body, progress)
    except CalibrationError as error:
        refuse(printable(str(error)), FAILED)
    backup = write_output(out, robot_text(fit.robot, None if settings else source))
    if as_json:
        files = {"out": str(out), "backup": backup and str(backup)}
        print(json.dumps(files | {"before": fit.before, "after": fit.after}))
        return
    _print_table(fit)
    print(wrote(out, backup))


def _print_table(fit: "Fit") -> None:
    print(f"{'':24}{'before':>14}{'after':>14}")
    for key in fit.after:
        label, scale, form = _ROWS[key]
        values = (fit.before[key], fit.after[key])
        cells = ("-" if value is None else form.format(value * scale) for value in values)
        print(f"{label:24}" + "".join(f"{cell:>14}" for cell in cells))

"""The whole calibration: search, measure, and compare with what the robot had."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from statistics import fmean
from typing import Any

from ...core.arrays import clamp
from ...core.descriptions.calibration import (
    Calibration,
    FittedBody,
    SerpentineCalibration,
    SidewindingCalibration,
    TurningCalibration,
)
from ...core.descriptions.robot import Robot
from ...core.gaits.ground import ground_gaits
from ...core.gaits.lengthwise import MIN_JOINTS, SWINGS
from ...core.gaits.undulation import Undulation
from .lengthwise import best_lengthwise, measure_lengthwise
from .measurements import FRICTIONS, measure_sidewinding, measure_turning, refined_trim
from .runs import climb_per_radian, follow_test_path, steady_motion
from .search import best_sidewinding, best_turning

Progress = Callable[[str, float], None]
"""A callback that is given the present stage, and the share of the whole that is finished."""

_SEARCH_BUDGET = 2000.0
"""The work allowed for a search, as joints × seconds in a cycle × candidates.

A search's time grows with that product. It is chosen to keep the time about the same for any body.
"""
_PATH_COST_NOISE = 0.06
"""The margin by which the derived waves must beat the searched ones on the test path.

It stands for how much that cost varies in the simulator between waves that are equally good.
"""
_MIN_PROGRESS = 0.02
"""The least travel in body lengths, or turn in rad, for each cycle. Chosen to mean "moving"."""


class CalibrationError(Exception):
    """The robot does not move well enough to be measured. The message says what to check."""


@dataclass(frozen=True)
class Fit:
    """The result of a calibration."""

    robot: Robot
    """The robot with its new gaits."""
    before: dict[str, float | None]
    after: dict[str, float | None]
    """What was measured with the old gaits and the new, in SI units. None where a run failed."""


def calibrate(
    robot: Robot, progress: Progress = lambda stage, done: None, candidates: int | None = None
) -> Fit:
    """Search for a robot's best gaits and measure them. Raises CalibrationError.

    A robot always gives the same fit. `candidates` is how many sidewinding waves to try.
    """
    # Measuring a turn takes a heading, whatever sensors the robot has.
    tracked = robot.sensors.model_copy(update={"tracker": "overhead", "imu": False})
    if robot.sensors.tracker == "none":
        fit = calibrate(robot.model_copy(update={"sensors": tracked}), progress, candidates)
        return replace(fit, robot=robot.model_copy(update={"gaits": fit.robot.gaits}))
    if not robot.can_sidewind:
        progress("measuring the stride", 0.0)
        return _fit_planar(robot)
    derived = _with_gaits(robot)
    if candidates is None:
        work = robot.joints * max(1, robot.joints / 24) / ground_gaits(derived).frequency
        candidates = int(clamp(_SEARCH_BUDGET / work, 4, 60))
    steps = count(1)

    def reporter(stage: str) -> Callable[[], None]:
        return lambda: progress(stage, min(0.08 + 0.75 * next(steps) / (1.6 * candidates), 0.83))

    progress("measuring the present gaits", 0.0)
    before = _performance(robot)
    searched = best_sidewinding(derived, candidates, reporter("searching for a sidewinding wave"))
    turns = max(int(0.6 * candidates), 6)
    searched = best_turning(searched, turns, reporter("searching for a turning wave"))
    progress("measuring the new gaits", 0.85)
    measured = map(_fill_in_gaits, (searched, derived))
    # The search sees only steady motion, so it is compared with the derived waves on a path.
    finalists = [(each, _performance(each)) for each in measured if each]
    if not finalists:
        raise CalibrationError(
            f"{robot.name} does not sidewind and turn in the simulator with any wave tried. "
            "It needs at least 6 joints, and servos strong and stiff enough to lift them"
        )
    searched_cost, derived_cost = (_path_cost(finalists[n][1], robot) for n in (0, -1))
    best, after = finalists[-1 if derived_cost < searched_cost - _PATH_COST_NOISE else 0]
    progress("slithering and crawling", 0.9)
    narrow = {name: best_lengthwise(best, name) for name in SWINGS}
    best = _with_gaits(robot, **dict(best.gaits) | narrow)
    for name in SWINGS if robot.joints >= MIN_JOINTS else ():
        for figures, each in ((before, robot), (after, best)):
            motion = measure_lengthwise(each, name)
            figures[f"{name}_speed"], figures[f"{name}_width"] = motion.headway, motion.width
    progress("climbing a pole", 0.95)
    climb = climb_per_radian(best)
    before["climb_per_radian"], after["climb_per_radian"] = robot.gaits.climb_per_radian, climb
    gaits = dict(best.gaits) | {"climb_per_radian": climb, "fitted_to": _body_of(robot)}
    return Fit(_with_gaits(robot, **gaits), before, after)


def _fit_planar(robot: Robot) -> Fit:
    """Measure a planar robot's stride, from which its speed loop starts.

    The wave stays as it is, since a mission sets the speed.
    """
    motion = steady_motion(robot, "serpentine", 0.7, cycles=8)
    stride = motion.speed / motion.frequency
    if stride < _MIN_PROGRESS * robot.length:
        raise CalibrationError(
            f"{robot.name} makes no headway in the simulator. It needs a skin that grips more "
            "across the body than along it, such as {along: 0.05, across: 0.5}"
        )
    fitted = _with_gaits(
        robot, serpentine=SerpentineCalibration(stride=stride), fitted_to=_body_of(robot)
    )
    before = {"speed": motion.speed, "stride": Undulation.of(robot).stride}
    return Fit(fitted, dict(before), dict(before, stride=stride))


def _fill_in_gaits(robot: Robot) -> Robot | None:
    """Measure the robot's waves, and fill in every gait value. None if they do not work."""
    gaits = ground_gaits(robot)
    found = measure_sidewinding(robot, (-0.4, -0.15, 0.0, 0.15, 0.4), cycles=3)
    rate = fmean(motion.turn_rate for motion in measure_turning(robot, cycles=3))
    is_moving = min(found.slowest / robot.length, rate) / gaits.frequency > _MIN_PROGRESS
    if not is_moving or found.curvature_per_taper >= 0 or abs(found.drift) > 0.75:
        return None
    wave, turning, widest = gaits.wave, gaits.turning_wave, gaits.widest_taper
    trim = refined_trim(robot, clamp(found.trim, -widest, widest), found.curvature_per_taper)
    return _with_gaits(
        robot,
        sidewinding=SidewindingCalibration(
            amplitude=wave.amplitude,
            dorsal_amplitude=wave.dorsal_amplitude,
            spatial_frequency=wave.spatial_frequency,
            frequency=gaits.frequency,
            trim=clamp(trim, -widest, widest),
            curvature_per_taper=found.curvature_per_taper,
            speed=found.speed,
            slip=found.drift,
        ),
        turning=TurningCalibration(
            dorsal_amplitude=turning.dorsal_amplitude, dorsal_ratio=turning.dorsal_ratio, rate=rate
        ),
    )


def _performance(robot: Robot) -> dict[str, float | None]:
    """Measure the figures that `calibrate` prints, in SI units, as means over the floors."""
    unsteered = f"conical_sidewinding: {{taper: {ground_gaits(robot).trim:.6f}}}"
    straight = [steady_motion(robot, unsteered, each, 3) for each in FRICTIONS]
    turning, runs = measure_turning(robot, 3), [follow_test_path(robot, each) for each in FRICTIONS]
    arrived, gaits = all(run.status == "success" for run in runs), ground_gaits(robot)
    offsets = [run.truth.cross_track_rms or 0.0 for run in runs if run.truth]
    return {
        "speed": fmean(motion.speed for motion in straight),
        "veer": fmean(abs(motion.turn_rate) for motion in straight),
        "turn_rate": fmean(motion.turn_rate for motion in turning),
        "turn_drift": fmean(motion.speed for motion in turning),
        "course_time": fmean(run.time for run in runs) if arrived else None,
        "cross_track_rms": fmean(offsets) if arrived else None,
        "trim": gaits.trim,
        "curvature_per_taper": gaits.curvature_per_taper,
    }


def _path_cost(measured: dict[str, float | None], robot: Robot) -> float:
    """The cost of following the test path: ln(time) + 4 × cross-track RMS in body lengths.

    The weight is chosen, not fitted: 2.5% of a body length costs as much as 10% of the time.
    """
    time, offset = measured["course_time"], measured["cross_track_rms"]
    if time is None or offset is None:
        return math.inf
    return math.log(time) + 4 * offset / robot.length


def with_measured(robot: Robot, **gaits: dict[str, float]) -> Robot:
    """A copy of the robot with these values set in its gaits, and the rest of them kept."""
    changed = {
        name: getattr(robot.gaits, name).model_copy(update=each) for name, each in gaits.items()
    }
    return _with_gaits(robot, **dict(robot.gaits) | changed | {"fitted_to": _body_of(robot)})


def _with_gaits(robot: Robot, **gaits: Any) -> Robot:
    """A copy of the robot whose `gaits` section holds only these values."""
    return robot.model_copy(update={"gaits": Calibration(**gaits)})


def _body_of(robot: Robot) -> FittedBody:
    return FittedBody(**{name: getattr(robot, name) for name in FittedBody.model_fields})

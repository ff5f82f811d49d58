"""Fits the servos' figures, so that the simulator's joints move as a real robot's did.

The whole body is simulated on the floor, because its loads pass for lag and friction in a model of
one joint.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array, clamp
from ...core.descriptions.robot import Robot
from ...core.descriptions.servo import Servo
from ...drivers.driver import DriverFault
from .fitting import CalibrationError, Progress
from .logs import Log
from .replay import PERIOD, replay, tick_times
from .servo_fit import FIGURES, ROUNDS, Estimate, ServoSpace, least_squares, rms, with_figures

JOINT_SECONDS = 180
"""How much is replayed in each try, as seconds × joints. It keeps a fit within a minute."""
MIN_MOTION = 0.03
"""The least standard deviation of the commands that can show anything, in rad."""
POOR_FIT = 0.5
"""A fit is poor if its error is above this share of the joints' own motion."""
USELESS_FIT = 0.9
"""Above this share, joints that stood still would fit nearly as well."""
_SETTLING = 0.5
"""Seconds at the start of a replay that are not compared."""
_MEMORY = 0.5
"""For how many seconds an error persists, so that its samples count as one."""
_USUAL_AMPLITUDE = 0.5
"""The usual amplitude of a gait's joints, in rad."""


@dataclass(frozen=True)
class Identification:
    """The result of a fit."""

    robot: Robot
    """The robot with its new servo."""
    estimates: dict[str, Estimate]
    rms_before: float
    rms_after: float
    """The simulator's error over the logs, in rad."""
    seconds: float
    """How much of the logs that is."""
    remarks: list[str]
    """What limits the fit, in words."""


def identify(
    robot: Robot, logs: Sequence[Log], progress: Progress = lambda stage, done: None
) -> Identification:
    """Fit a robot's servos to logs of it on the floor. Raises CalibrationError."""
    budget = clamp(JOINT_SECONDS / robot.joints / max(robot.joints / 24, 1), 3, 20)
    pieces = _liveliest(logs, budget)
    measured = _measured(pieces)
    _check_motion(pieces, measured)
    space, tries = ServoSpace(robot.servo), iter(range(10**6))
    total = ROUNDS * (len(FIGURES) + 1) + 6

    def errors(point: Array) -> Array:
        progress("fitting the servos", min(next(tries) / total, 0.9))
        return _simulated(_with_servo(robot, space.servo(point)), pieces) - measured

    samples = measured.size * PERIOD / _MEMORY
    start = min(_first_guesses(space, pieces), key=lambda each: rms(errors(each)))
    point, curvature = least_squares(errors, space, start, samples)
    servo = space.servo(point)
    progress("comparing before and after", 0.9)
    whole = _liveliest(logs, 3 * budget)
    fitted = _with_servo(robot, _fast_enough(servo, robot.servo, logs))
    before, after = (rms(_simulated(each, whole) - _measured(whole)) for each in (robot, fitted))
    if after > before:  # The file's own figures are already as good as can be found.
        fitted, after = _with_servo(robot, _fast_enough(robot.servo, robot.servo, logs)), before
    unexplained = after / rms(_measured(whole) - _measured(whole).mean(axis=0))
    remarks = _remarks(robot, fitted, unexplained)
    estimates = space.estimates(fitted.servo, np.linalg.inv(curvature).astype(np.float64))
    if unexplained > USELESS_FIT:
        raise CalibrationError(f"the data are not explained by any servo, and {remarks[-1]}")
    if unexplained > POOR_FIT and not any(each.is_known for each in estimates.values()):
        raise CalibrationError(f"the data cannot tell any figure, and {remarks[-1]}")
    seconds = PERIOD * sum(len(times) for _, times in whole)
    return Identification(fitted, estimates, before, after, seconds, remarks)


_Pieces = list[tuple[Log, Array]]
"""Stretches of logs, each with the times of its ticks."""


def _liveliest(logs: Sequence[Log], seconds: float) -> _Pieces:
    """From each log, or from the four longest, the stretch in which the commands move most."""
    timed = sorted(((log, tick_times(log)) for log in logs), key=lambda each: -len(each[1]))[:4]
    pieces = []
    for log, times in timed:
        count = min(round((seconds / len(timed) + _SETTLING) / PERIOD), len(times))
        if count * PERIOD < _SETTLING + 1:
            continue
        # The root favours a stretch that is always moving over one with a single leap.
        motion = np.sqrt(np.abs(np.diff(log.commands.held_at(times), axis=0))).sum(axis=1)
        sums = np.cumsum([0.0, *motion])
        start = int((sums[count - 1 :] - sums[: len(sums) - count + 1]).argmax())
        pieces.append((log, times[start : start + count]))
    if not pieces:
        raise CalibrationError("the data cannot tell anything: log at least 2 s on the floor")
    return pieces


def _measured(pieces: _Pieces) -> Array:
    return np.vstack([log.measured.at(times)[round(_SETTLING / PERIOD) :] for log, times in pieces])


def _simulated(robot: Robot, pieces: _Pieces) -> Array:
    try:
        return np.vstack([replay(robot, *piece)[round(_SETTLING / PERIOD) :] for piece in pieces])
    except DriverFault as fault:
        raise CalibrationError(f"the log cannot be replayed: {fault}") from None


def _check_motion(pieces: _Pieces, measured: Array) -> None:
    """Refuse data that show nothing, or whose joints do not answer their own commands."""
    log, times = pieces[0]
    sent, seen = log.commands.held_at(times), log.measured.at(times)
    is_driven = sent.std(axis=0) > MIN_MOTION
    if not is_driven.any():
        raise CalibrationError(
            "the data cannot tell anything: the commands hardly move. Log a gait"
        )
    if seen[:, is_driven].std(axis=0).max() < MIN_MOTION / 10:
        raise CalibrationError("the data cannot tell anything: the measured angles do not move")
    if rms(sent - seen) < 1e-4:
        raise CalibrationError(
            "the data cannot tell anything: the angles are the commands themselves"
        )
    # A servo's speed has the sign of its error, so an angle that follows does so with a delay.
    rates, sent, seen = (
        np.gradient(seen, axis=0),
        sent - sent.mean(axis=0),
        seen - seen.mean(axis=0),
    )
    in_phase = (sent * seen).sum(axis=0) / (
        np.linalg.norm(sent, axis=0) * np.linalg.norm(seen, axis=0) + 1e-12
    )
    behind = (sent * rates).sum(axis=0) / (
        np.linalg.norm(sent, axis=0) * np.linalg.norm(rates, axis=0) + 1e-12
    )
    if (wrong := np.flatnonzero(is_driven & (in_phase + behind < -0.3)) + 1).size:
        raise CalibrationError(
            f"the angles of joint{'s' * (len(wrong) > 1)} {', '.join(map(str, wrong))} do not "
            "follow their commands. Check the columns' order and signs, and that the files are "
            "not swapped"
        )
    if np.median(behind[is_driven]) < -0.1:
        raise CalibrationError(
            "the angles move before their commands. Check that the files are not swapped, and "
            "that they share a clock"
        )


def _first_guesses(space: ServoSpace, pieces: _Pieces) -> list[Array]:
    """The file's figures, and the log's own lateness shared in several ways by lag and delay.

    At one frequency those two trade against each other, which leaves the fit with false minima.
    """
    (log, times), shifts = pieces[0], np.arange(0.01, 0.8, 0.01)
    seen = log.measured.at(times)
    likeness = [
        np.sum(log.commands.at(times - shift) * (seen - seen.mean(axis=0))) for shift in shifts
    ]
    late = float(shifts[np.argmax(likeness)])
    shared = [
        [math.log(lag * late) / 0.1, delay * late / 0.01, *space.start[2:]]
        for lag, delay in ((1.4, 0.0), (1.0, 0.1), (0.7, 0.3), (0.5, 0.4), (0.25, 0.65))
    ]
    return [np.clip(each, space.lowest, space.highest) for each in (space.start, *shared)]


def _fast_enough(servo: Servo, old: Servo, logs: Sequence[Log]) -> Servo:
    """The servo, with a `speed` that does not slow the joints a second time.

    That limits the commands. They may be as fast as the log's. And a joint that lags more than was
    thought moves more slowly than its goal, so the goal may be faster by as much.
    """
    rates = np.vstack([np.diff(log.commands.at(tick_times(log)), axis=0) / PERIOD for log in logs])
    fastest = float(np.percentile(np.abs(rates).max(axis=1), 90))
    if servo.lag > 1.2 * old.lag:
        made_up = old.speed * math.hypot(1, old.speed / _USUAL_AMPLITUDE * servo.lag)
        is_rated = old.model or "no_load_speed" in old.model_fields_set
        fastest = max(fastest, min(made_up, old.no_load_speed if is_rated else 2 * old.speed))
    if fastest <= 1.1 * servo.speed:
        return servo
    kept = {"damping": servo.lag * servo.stiffness, "inertia": servo.inertia}
    return with_figures(
        servo, kept | {"speed": fastest, "no_load_speed": max(servo.no_load_speed, fastest)}
    )


def _remarks(robot: Robot, fitted: Robot, unexplained: float) -> list[str]:
    remarks = []
    if fitted.servo.speed != robot.servo.speed:
        remarks.append(
            f"servo.speed is raised from {robot.servo.speed:.2g} to {fitted.servo.speed:.2g} "
            "rad/s. It limits the commands, and the fitted lag now does that slowing"
        )
    if unexplained > POOR_FIT:
        remarks.append(
            f"the fit is poor: its error is {unexplained:.0%} of the joints' motion. Check the "
            "robot's masses and torque, that it ran on a level floor and touched nothing, "
            "and that few ticks were late"
        )
    return remarks


def _with_servo(robot: Robot, servo: Servo) -> Robot:
    return robot.model_copy(update={"servo": servo})

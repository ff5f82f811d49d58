"""Stays on a pole with the least grip that statics allows (after Suzuki et al.)."""

import importlib
from typing import Annotated

import numpy as np
from annotated_types import Ge

from ...core.arrays import Array, clamp, clip_size
from ...core.climbing.posture import in_pole_frame
from ...core.climbing.statics import least_grip
from ...core.gaits import HelixParameters
from ...core.kinematics import forward_kinematics
from ...core.quantities.kinds import POSITIVE, Duration
from ..context import Context
from ..control.climb_monitor import height_of
from ..control.helix_command import commanded_coil
from ..control.routine import GaitFailure, Routine
from ..control.slip_detector import SlipDetector
from ..estimators.ekf import CoilEstimator
from ..review_context import ReviewContext
from .pole_gait import PoleGait

_SETTLING_TIME = 0.25
"""Seconds for the body to come to rest before its posture is read."""
_RELAXING_TIME = 0.6
"""The time constant with which the grip relaxes, in s: slowly, so that a slip starts gently."""
_LOAD_GAIN = 2.0
"""How fast a shortfall of torque is made up, in 1/s."""
MAX_SLIDE = 0.07
"""A measured slide of more than this fails the hold, in m."""
DEFAULT_FRICTION = 0.3


class SqueezeHold(PoleGait):
    """Stays on the pole with the least safe grip. It tightens at a slip, and fails after a slide.

    It relaxes the grip only while the height is measured.
    """

    shorthand = "duration"
    duration: Duration | None = None
    """Succeed after this long. Without it, it runs until halted."""
    friction: Annotated[float, POSITIVE] | None = None
    """The coefficient to assume, 0.3 by default. If one is given that no grip suits, it fails."""
    safety_factor: Annotated[float, Ge(1)] = 1.2
    """The grip is for a friction this many times smaller."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.can_succeed, use.needs_feedback = "duration" in use.given, True

    @classmethod
    def prepare(cls, is_real_time: bool) -> None:
        importlib.import_module("scipy.optimize")

    def routine(self, run: Context) -> Routine:
        if not (run.signal("ekf.gripping") or run.signal("ekf.coiled")):
            raise GaitFailure("there is no pole in the robot's grip to hold")
        coil = commanded_coil(run)
        self._gait = coil and HelixParameters(*coil)
        was_aloft, steps, top = run.signal("ekf.gripping"), self._hold(run), height_of(run)
        was_measured = run.signal("robot.height_measured")
        while self.duration is None or self.elapsed < self.duration:
            height = height_of(run)
            if not run.signal("ekf.gripping" if was_aloft else "ekf.coiled"):
                raise GaitFailure("the robot slid off its hold", "slipped")
            if not was_measured and run.signal("robot.height_measured"):
                top, was_measured = height, True  # This corrects the count, and is no slide.
            if height < top - MAX_SLIDE:
                self._propose(run, run.observation.angles + _strongest(run, run.observation.angles))
                raise GaitFailure(
                    f"the robot slid off its hold, from {top:.2f} m to {height:.2f} m,", "slipped"
                )
            yield next(steps)

    def _hold(self, run: Context) -> Routine:
        goals = run.command.angles
        settling = _SETTLING_TIME + 3 * run.robot.servo.lag
        began = self.elapsed
        while self.elapsed < began + settling or not run.estimator(CoilEstimator).coiled():
            yield self._propose(run, goals)
        angles, slip = run.observation.angles, SlipDetector(run)
        offsets, strongest = goals - angles, _strongest(run, angles)
        torques, warning = self._solve(run, angles)
        if warning is not None:
            run.log(warning)
        if torques is None and self.friction is not None:
            began = self.elapsed
            while self.elapsed < began + settling:  # The command in force outlasts this leaf.
                yield self._propose(run, angles + strongest)
            raise GaitFailure(f"{warning},", "overloaded")
        if warning is not None:
            offsets, torques = strongest, None
        firm, scale = offsets, 1.0
        while True:
            is_measured = run.signal("robot.height_measured")
            if slip.is_slipping():
                # First back to the grip that it came with, and then halfway to the strongest.
                offsets = firm = (
                    firm if torques is not None and is_measured else (firm + strongest) / 2
                )
                torques = None
            elif not is_measured:
                offsets = firm  # A slip could not be seen.
            elif torques is not None:
                scale = self._scale_to_load(run, torques, scale)
                wanted = scale * torques / run.robot.servo.stiffness
                offsets = offsets + min(run.dt / _RELAXING_TIME, 1.0) * (wanted - offsets)
            if slip.has_landed() and not is_measured:
                raise GaitFailure("the robot slid off its hold, and is on the floor,", "slipped")
            yield self._propose(run, angles + offsets)

    def _scale_to_load(self, run: Context, torques: Array, scale: float) -> float:
        """Raise the offsets' scale while the servos exert less than `torques`, as worn ones do."""
        if (measured := run.observation.torques) is None:
            return scale
        share = float(measured.dot(torques) / torques.dot(torques))
        return clamp(scale + run.dt * _LOAD_GAIN * (1 - share), 1.0, 2.5)

    def _solve(self, run: Context, angles: Array) -> tuple[Array | None, str | None]:
        """The joint torques of the least grip, and a warning if the safe one is too much."""
        robot, servo = run.robot, run.robot.servo
        posture = in_pole_frame(
            forward_kinematics(robot, angles), run.estimator(CoilEstimator).is_head_up
        )
        # A position servo's torque is its stiffness times its offset, and its goal has a range.
        lowest = np.maximum(servo.stiffness * (-servo.range - angles), -servo.torque)
        highest = np.minimum(servo.stiffness * (servo.range - angles), servo.torque)
        friction, warning = self.friction or DEFAULT_FRICTION, None
        for margin in (self.safety_factor, 1.0):
            grip = least_grip(
                posture, robot.chain, friction / margin, lowest, highest, 0.15 * robot.link.radius
            )
            if grip is not None:
                return grip.torques, warning
            warning = (
                f"no grip within the servos' {servo.torque:g} Nm holds at a friction of "
                f"{friction / margin:.2g}, so the strongest is kept"
            )
        return None, warning

    def _propose(self, run: Context, goals: Array) -> None:
        run.propose(clip_size(goals, run.robot.servo.range), True, self._gait)


def _strongest(run: Context, angles: Array) -> Array:
    """The offsets that curl every joint further, the most bent one with all its torque."""
    servo = run.robot.servo
    return angles * min(servo.torque / servo.stiffness, 0.6) / max(np.abs(angles).max(), 0.1)

"""What an operator can ask of `teleop` on the floor: to drive, and to look round."""

import math

import numpy as np

from ...core.arrays import Array, clamp
from ...core.gaits.looking import base_angles, look_angles
from ..context import Context
from ..estimators.pose import PoseEstimator
from ..teleoperation import OperatorCommand
from .climb_monitor import is_on_pole
from .leveller import Leveller
from .locomotion import Locomotion
from .pilot import Pilot
from .routine import GaitFailure

LOOK_RATE = math.radians(45)
"""How fast the gaze moves at full stick, in rad/s."""
MAX_GAZE = math.radians(60)
"""The furthest that it looks to a side, up or down, in rad. Further, the neck tips the base."""
POSING_RATE = 1.5
"""The fastest that a joint moves into the looking posture, in rad/s."""


def hold_still(run: Context) -> None:
    """Make the angles that were last sent the goal, with any grip that they have."""
    last = run.command
    run.propose(last.angles, last.grip or run.is_hanging(), last.gait, release=last.release)


class Motion:
    """Something that the robot does for as long as a control is held.

    It is advanced only by `step`, so it can be left at any moment and carried on later.
    """

    def __init__(self, run: Context) -> None:
        self._run = run

    @classmethod
    def check(cls, run: Context) -> None:
        """Raise GaitFailure if it cannot begin now. By default it must be on the ground."""
        if run.command.grip or run.is_hanging() or is_on_pole(run):
            raise GaitFailure("the robot is on a pole: descend first")

    def step(self, command: OperatorCommand) -> None:
        """Propose the angles for one tick. Raises GaitFailure, with words for the operator."""
        raise NotImplementedError

    def rest(self) -> None:
        """Stop, because the control has been let go."""
        hold_still(self._run)

    def end(self) -> None:
        """Put back what it changed in the gait state. It may not move the joints."""


class Driving(Motion):
    """A ground gait under a throttle and a wheel.

    Backing with the wheel held retraces the arc. The wheel alone turns on the spot, if it can.
    """

    def __init__(self, run: Context, gait: Locomotion) -> None:
        super().__init__(run)
        self._pilot = Pilot(run, gait)
        self._pilot.pause()
        if run.gait_state.lengthwise is gait:
            run.gait_state.direction = 1  # The operator expects the head to lead.

    def step(self, command: OperatorCommand) -> None:
        mobility = self._pilot.mobility
        tightest = 1 / max(mobility.turning_radius, 1e-3)
        if command.is_velocity:
            speed, rate = command.forward, command.turn
            curvature = rate / speed if speed else rate * tightest
        else:
            speed, rate = command.forward * mobility.speed, command.turn * mobility.spin_rate
            curvature = command.turn * tightest
        if mobility.spin_rate and (not speed or abs(curvature) > 2 * tightest):
            self._pilot.spin(clamp(rate, -mobility.spin_rate, mobility.spin_rate))
            return
        try:
            speed = clamp(speed, -mobility.speed, mobility.speed)
            self._pilot.drive(speed, clamp(curvature, -tightest, tightest))
        except GaitFailure as failure:
            run = self._run
            run.gait_state.watchdog.trip(run.ticks, str(failure), failure.kind)
            raise GaitFailure(f"it {failure}") from None

    def rest(self) -> None:
        # The joints lag the wave, and have momentum. Halfway to their goals they stop soonest.
        run = self._run
        run.propose((run.command.angles + run.observation.angles) / 2, gait=run.command.gait)
        self._pilot.pause()

    def end(self) -> None:
        self._pilot.stop()


class Looking(Motion):
    """Forms the base of `look`, raises the head, and then moves the gaze with the stick."""

    def __init__(self, run: Context) -> None:
        super().__init__(run)
        self._leveller = Leveller()
        self._yaw = self._pitch = 0.0
        self._is_inverted: bool | None = None
        """Unknown until the base is formed, whose bends show which way up the body lies."""

    def step(self, command: OperatorCommand) -> None:
        run = self._run
        if self._leveller.step(run):
            return
        if self._is_inverted is None:
            if self._approach(base_angles(run.robot)):
                self._is_inverted = run.estimator(PoseEstimator).is_inverted()
            return
        most, step = min(MAX_GAZE, run.robot.servo.range), LOOK_RATE * run.dt
        self._yaw = clamp(self._yaw + step * command.look_left, -most, most)
        self._pitch = clamp(self._pitch + step * command.look_up, -most, most)
        self._approach(look_angles(run.robot, self._yaw, self._pitch, self._is_inverted))

    def _approach(self, goal: Array) -> bool:
        """Move the joints straight toward a goal, and return whether they have reached it."""
        run, last = self._run, self._run.command.angles
        furthest, step = float(np.abs(goal - last).max()), POSING_RATE * run.dt
        run.propose(goal if furthest <= step else last + (goal - last) * step / furthest)
        return furthest <= step

"""Slithering and crawling, which travel head first and so fit where sidewinding cannot."""

import math
from typing import Annotated, ClassVar

from ...core.arrays import clamp
from ...core.descriptions.robot import Robot
from ...core.gaits import Mobility
from ...core.gaits.lengthwise import (
    CRAB_GAIN,
    MIN_JOINTS,
    STRIDE_ERROR,
    TAIL_FIRST_SHARE,
    TURN_GAIN,
    LengthwiseName,
    Steering,
    lengthwise_wave,
)
from ...core.gaits.mobility import lengthwise_mobility
from ...core.gaits.parameters import CALIBRATED_STRIDE_ERROR, LengthwiseParameters, striding
from ...core.navigation import Path
from ...core.navigation.route import Route
from ...core.quantities.kinds import POSITIVE, Frequency, JointAngle
from ..context import Context
from ..estimators.pose import PoseEstimator
from ..parameterized import Parameterized
from .locomotion import STEERING_GAIN
from .pose_tracker import Motion, PoseTracker
from .sidewinding import SpatialLocomotion

# These were tuned on the first seeds of benchmarks/buildings.py, and are scored on others.
FREE_STEERING = 0.12
"""The share of the steering that has the same effect once the drive is off."""
MAX_STEERING = 0.6
"""Steering widens the wave, so no more than this is used."""
SHARP_TURN = math.radians(50)
"""From this heading error on it drives less, and at twice that it only turns."""
MAX_RIGHTINGS = 2
"""How often it tries to roll off its back, before it mirrors its wave instead."""


class LengthwiseSettings(Parameterized):
    """The parameters with which a mission changes a slither or a crawl."""

    amplitude: Annotated[JointAngle, POSITIVE] | None = None
    """The amplitude of the lateral joints. Less is narrower and slower."""
    frequency: Frequency | None = None
    """Cycles a second. The default is all that the servos can follow."""


class Slither(LengthwiseSettings, SpatialLocomotion):
    """Steers by turning. On a narrow route it also moves sideways."""

    wave_name: ClassVar[LengthwiseName] = "slither"

    @classmethod
    def why_unsuited(cls, robot: Robot) -> str | None:
        is_short = robot.joints < MIN_JOINTS
        short = f"needs {MIN_JOINTS} joints, but {robot.name} has {robot.joints}"
        return super().why_unsuited(robot) or (short if is_short else None)

    def mobility(self, robot: Robot) -> Mobility:
        wave = lengthwise_wave(robot, self.wave_name, self.amplitude)
        return lengthwise_mobility(robot, wave)._replace(frequency=self.frequency or wave.frequency)

    def start(self, run: Context) -> None:
        super().start(run)
        self._wave = lengthwise_wave(run.robot, self.wave_name, self.amplitude)
        self._pose = run.estimator(PoseEstimator)
        self._is_inverted, self._rightings = self._pose.is_inverted(), 0
        self._bend = 0.0
        """The body's bend in 1/m, which follows the one asked for within half a cycle."""
        self._forward, self._sense = 0.0, 0
        """The share of the drive that is on, and whether the head leads or, with −1, the tail."""
        tick, before = run.gait_state.last_lengthwise
        if tick == run.ticks - 1 and isinstance(before, Slither):  # It carries straight on.
            self._forward, self._sense, self._bend = before._forward, before._sense, before._bend
        self._tracker = PoseTracker(self._mobility, run.robot.length)
        self._tracked: object = None

    def drive(self, run: Context, speed: float, curvature: float) -> None:
        self._step(run, speed, Motion(1.0, curvature))

    def spin(self, run: Context, rate: float) -> None:
        self._forward = 0.0
        super().spin(run, rate)

    def steer(self, run: Context, speed: float, error: float, path: Path | None) -> None:
        if not (isinstance(path, Route) and path.passage):
            forward = clamp(2 - abs(error) / SHARP_TURN, 0, 1)
            self._step(run, speed, Motion(forward, STEERING_GAIN * error / self._wave.stride))
            return
        if self._tracked != (path, self._pose.placed_at):  # A camera sees it on one tick in three.
            self._tracked = path, self._pose.placed_at
            position, heading = self._pose.position(), run.signal("robot.heading")
            if position is not None and heading is not None:
                self._tracker.correct(path, complex(*position) - self._pose.sway(), heading)
        self._step(run, speed, self._tracker.step(run.dt))

    def _step(self, run: Context, speed: float, motion: Motion) -> None:
        """Propose one tick of a motion, with the wave as quick as for `speed` in m/s."""
        forward, curvature, slip, bend = motion
        state, wave, backing = run.gait_state, self._wave, -1 if speed < 0 else 1
        cycles, sense = abs(speed) / wave.stride * run.dt, state.direction * backing
        if sense != self._sense:
            self._sense, self._forward = sense, 0.0
        # The drive presses the body down, so without it the same steering does far more.
        gain = FREE_STEERING + (1 - FREE_STEERING) * self._forward
        turn = clamp(
            gain * backing * curvature * run.robot.length / TURN_GAIN, -MAX_STEERING, MAX_STEERING
        )
        crab = clamp(gain * slip / CRAB_GAIN, -MAX_STEERING, MAX_STEERING)
        # All at once, the drive would swing the body round.
        self._forward = clamp(forward, self._forward - 2 * cycles, self._forward + cycles)
        state.phase += sense * math.tau * cycles
        self._bend += (bend - self._bend) * min(2 * cycles, 1)
        steering = Steering(self._forward, turn, crab, self._bend)
        angles = wave.angles(run.robot, state.phase, sense, steering, self._is_inverted)

        stride = wave.stride * complex(self._forward, CRAB_GAIN * crab)
        stride *= 1.0 if sense > 0 else TAIL_FIRST_SHARE
        is_measured = getattr(run.robot.gaits, self.wave_name).stride and not self.amplitude
        error = CALIBRATED_STRIDE_ERROR if is_measured and sense > 0 else STRIDE_ERROR
        # With the drive off it only turns, and has no stride to count.
        travel = striding(stride if self._forward > 0.5 else None, error)
        gait = LengthwiseParameters(state.phase, wave.amplitude, turn, crab, **travel)
        run.propose(angles, gait=gait)
        run.gait_state.last_lengthwise = run.ticks, self

    def _get_ready(self, run: Context, has_room: bool) -> bool:
        """Roll off its back too. Where there is no room for that, the wave is mirrored instead."""
        state = run.gait_state
        if run.ticks % 10 == 0 and not state.is_rolled:
            self._is_inverted = self._pose.is_inverted()
            if self._is_inverted and has_room and self._rightings < MAX_RIGHTINGS:
                run.log("the robot is on its back, and rolls over")
                self._leveller.turn_over(run)
                self._rightings += 1
        is_rolling = self._leveller.step(run)
        if is_rolling and not state.is_rolled:
            self._is_inverted = self._pose.is_inverted()
        return is_rolling

    def _effort(self, run: Context) -> float:
        return max(self._forward, 0.5)


class Crawl(Slither):
    """A slither with a narrower and slower wave."""

    wave_name = "crawl"

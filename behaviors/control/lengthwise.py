"""Slithering and crawling, which travel head first and so fit where sidewinding cannot."""

import math
from typing import Annotated, ClassVar

from ...core.arrays import clamp, wrap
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
from ...core.quantities.kinds import POSITIVE, Frequency, JointAngle
from ..context import Context
from ..estimators.pose import PoseEstimator
from ..parameterized import Parameterized
from .locomotion import STEERING_GAIN
from .sidewinding import SpatialLocomotion

# These were tuned on the gaps of benchmarks/terrain.py.
MAX_STEERING, MAX_STEERING_IN_GAP = 0.6, 0.25
"""Steering widens the wave, so less of it is allowed in a gap."""
SHARP_TURN = math.radians(50)
"""From this heading error on it drives less, and at twice that it only turns."""
LINING_UP_CYCLES = 8
"""The longest that it waits before a gap to be straight in front of it."""
MAX_RIGHTINGS = 2
"""How often it tries to roll off its back, before it mirrors its wave instead."""


class LengthwiseSettings(Parameterized):
    """The parameters with which a mission changes a slither or a crawl."""

    amplitude: Annotated[JointAngle, POSITIVE] | None = None
    """The amplitude of the lateral joints. Less is narrower and slower."""
    frequency: Frequency | None = None
    """Cycles a second. The default is all that the servos can follow."""


class Slither(LengthwiseSettings, SpatialLocomotion):
    """Steers by turning. In a gap it also moves sideways, to keep to the middle."""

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
        self._forward, self._sense = 0.0, 0
        """The share of the drive that is on, and whether the head leads or, with −1, the tail."""
        self._is_lined_up, self._cycles = False, 0.0

    def drive(self, run: Context, speed: float, curvature: float) -> None:
        self._step(run, speed, 1.0, curvature, 0.0, MAX_STEERING)

    def spin(self, run: Context, rate: float) -> None:
        self._forward = 0.0
        super().spin(run, rate)

    def steer(self, run: Context, speed: float, error: float, path: Path | None) -> None:
        gain, position = STEERING_GAIN / self._wave.stride, self._pose.position()
        heading = run.signal("robot.heading")
        if path is None or path.passage is None or position is None or heading is None:
            forward = clamp(2 - abs(error) / SHARP_TURN, 0, 1)
            self._step(run, speed, forward, gain * error, 0.0, MAX_STEERING)
            return
        # In a gap, the body is held on the centre line. Before it goes in, it waits to be on that.
        mean = complex(*position) - self._pose.sway()
        offset, error = path.cross_track((mean.real, mean.imag)), wrap(path.bearing - heading)
        if not self._is_lined_up:
            slack = max(path.passage.gap - self._wave.half_width, 0.025 * run.robot.length)
            is_straight = abs(offset) + abs(error) * run.robot.length / 2 < slack
            is_over = self._cycles > LINING_UP_CYCLES or not path.passage.has_room
            self._is_lined_up = is_over or (self._cycles > 1 and is_straight)
        forward = float(self._is_lined_up)
        self._step(run, speed, forward, gain * error, -gain * offset, MAX_STEERING_IN_GAP)

    def _step(
        self, run: Context, speed: float, forward: float, curvature: float, slip: float, most: float
    ) -> None:
        """Propose one tick, with the share `forward` of the drive on and at `most` this steering.

        `slip` is the travel to the left, over the travel ahead.
        """
        state, wave, backing = run.gait_state, self._wave, -1 if speed < 0 else 1
        cycles, sense = abs(speed) / wave.stride * run.dt, state.direction * backing
        if sense != self._sense:
            self._sense, self._forward = sense, 0.0
        # The drive presses the body down, so without it the same steering does far more.
        gain = 0.3 + 0.7 * self._forward
        turn = clamp(gain * backing * curvature * run.robot.length / TURN_GAIN, -most, most)
        crab = clamp(gain * slip / CRAB_GAIN, -most, most)
        # All at once, the drive would swing the body round.
        self._forward, self._cycles = min(forward, self._forward + cycles), self._cycles + cycles
        state.phase += sense * math.tau * cycles
        steering = Steering(self._forward, turn, crab)
        angles = wave.angles(run.robot, state.phase, sense, steering, self._is_inverted)

        stride = wave.stride * complex(self._forward, CRAB_GAIN * crab)
        stride *= 1.0 if sense > 0 else TAIL_FIRST_SHARE
        is_measured = getattr(run.robot.gaits, self.wave_name).stride and not self.amplitude
        error = CALIBRATED_STRIDE_ERROR if is_measured and sense > 0 else STRIDE_ERROR
        # With the drive off it only turns, and has no stride to count.
        travel = striding(stride if self._forward > 0.5 else None, error)
        gait = LengthwiseParameters(state.phase, wave.amplitude, turn, crab, **travel)
        run.propose(angles, gait=gait)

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
        return self._forward


class Crawl(Slither):
    """A slither with a narrower and slower wave."""

    wave_name = "crawl"

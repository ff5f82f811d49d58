"""The gaits that travel head first or tail first, and so fit where sidewinding cannot."""

import cmath
import math
from typing import Annotated, ClassVar

from py_trees.common import Status

from ...core.arrays import clamp, wrap
from ...core.descriptions.robot import Robot
from ...core.gaits.ground import fastest_frequency
from ...core.gaits.lengthwise import (
    CRAB_GAIN,
    MIN_JOINTS,
    TURN_GAIN,
    LengthwiseName,
    Steering,
    lengthwise_wave,
)
from ...core.gaits.levelling import Levelling
from ...core.navigation.line_of_sight import Path
from ...core.quantities.kinds import POSITIVE, Duration, Frequency, JointAngle
from ..context import Context
from ..estimators.line_of_sight import LineOfSight
from ..use import Use
from .ground_gait import FloorGait
from .steppers import LengthwiseStepper

# These were tuned on the gaps of benchmarks/terrain.py.
STEERING_GAIN = 0.9
"""The share of an error that is steered away in one cycle."""
MAX_STEERING, MAX_STEERING_IN_GAP = 0.6, 0.25
"""Steering widens the wave: at 0.4, by about a quarter."""
SHARP_TURN = math.radians(50)
"""From this heading error on it drives less, and at twice that it only turns."""
LINING_UP_CYCLES = 8
"""The longest that it waits before a gap to be straight in front of it."""
MAX_RIGHTINGS = 2


class _LengthwiseGait(FloorGait):
    """Follows the path by turning. In a gap it also moves sideways, to keep to the middle."""

    wave_name: ClassVar[LengthwiseName]

    duration: Duration | None = None
    """Succeed after this long. Without it, it runs until halted."""
    amplitude: Annotated[JointAngle, POSITIVE] | None = None
    """The amplitude of the lateral joints. Less is narrower and slower."""
    frequency: Frequency | None = None
    """Cycles a second. The default is all that the servos can follow."""

    @classmethod
    def why_unsuited(cls, robot: Robot) -> str | None:
        is_short = robot.joints < MIN_JOINTS
        short = f"needs {MIN_JOINTS} joints, but {robot.name} has {robot.joints}"
        return super().why_unsuited(robot) or (short if is_short else None)

    @classmethod
    def review(cls, use: Use) -> None:
        use.can_succeed, robot = "duration" in use.given, use.robot
        if robot.undulates or (frequency := use.known.get("frequency")) is None:
            return
        wave = lengthwise_wave(robot, cls.wave_name, use.known.get("amplitude"))
        if frequency > 1.05 * (fastest := fastest_frequency(robot, wave.amplitude)):
            limit = f"the servos of {robot.name} can follow only {fastest:.2f} Hz"
            use.warn(f"{limit}, so the wave will be clipped", "frequency")

    def start(self, run: Context) -> None:
        self._stepper = LengthwiseStepper(run, self.wave_name, self.amplitude)
        self._wave = self._stepper.wave
        self._frequency = self.frequency or self._wave.frequency
        self.begin(run, self._frequency, self._wave.stride)
        self._state.lengthwise = self
        self._held_axis: float | None = None
        self._is_inverted, self._rightings = self._pose.is_inverted(), 0
        self._righting: Levelling | None = None
        self._is_lined_up, self._cycles = False, 0.0
        self._last_place: complex | None = None

    def stop(self, run: Context) -> None:
        if self._state.lengthwise is self:
            self._state.lengthwise = None

    def tick(self, run: Context) -> Status:
        if self.duration is not None and self.elapsed >= self.duration:
            return Status.SUCCESS
        sight = run.estimator(LineOfSight)
        path = sight.detour or sight.path if run.signal("los.arrived") is False else None
        if status := self.not_ready(run) or self._right_itself(run, path):
            return status
        if path is None:
            return self._drive(run, self._hold_heading(run))
        if status := self.path_held_up(run, run.dt):
            return status
        error, heading = run.signal("los.heading_error"), run.signal("robot.heading")
        position = self._pose.position()
        if error is None or heading is None or position is None:
            return self.wait_for_heading(run)
        if path.passage is None:
            forward = clamp(2 - abs(error) / SHARP_TURN, 0, 1)
            steering = self._steering(run, forward, error, 0.0, MAX_STEERING)
        else:
            steering = self._keep_to_middle(run, path, complex(*position), heading)
        place, self._last_place = self._last_place, complex(*position)
        if place is not None:
            gained = (self._last_place - place) * cmath.rect(1, -heading)
            self._watchdog.add_strides(gained.real / self._wave.stride)
        self._watchdog.without_stride += run.dt * steering.forward
        if self._watchdog.without_stride > self._timeout:
            gained = f"has gained less than {self._wave.stride:.2f} m in {self._timeout:.0f} s"
            return self.fail_all(run, gained + self.why_stuck())
        return self._drive(run, steering)

    def _right_itself(self, run: Context, path: Path | None) -> Status | None:
        """Roll off its back. Where there is no room, the wave is mirrored instead."""
        if run.ticks % 10 == 0 and self._righting is None:
            self._is_inverted = self._pose.is_inverted()
            is_in_gap = path is not None and path.passage is not None
            if self._is_inverted and not is_in_gap and self._rightings < MAX_RIGHTINGS:
                run.log("the robot is on its back, and rolls over")
                self._righting = Levelling(run.robot, run.command.angles, turn_over=True)
                self._rightings += 1
        if self._righting is None:
            return None
        run.propose(self._righting.step(run.dt))
        self._state.is_rolled = False
        if self._righting.is_done:
            self._righting, self._is_inverted = None, self._pose.is_inverted()
        return Status.RUNNING

    def _hold_heading(self, run: Context) -> Steering:
        axis = self._pose.axis()
        self._held_axis = axis if self._held_axis is None else self._held_axis
        if axis is None or self._held_axis is None:
            return Steering()
        return self._steering(run, 1.0, wrap(self._held_axis - axis), 0.0, MAX_STEERING)

    def _keep_to_middle(self, run: Context, path: Path, place: complex, heading: float) -> Steering:
        """Hold the body on the gap's centre line. Before it goes in, it waits to be on that."""
        assert path.passage is not None
        mean = place - self._pose.sway()
        offset, error = path.cross_track((mean.real, mean.imag)), wrap(path.bearing - heading)
        if not self._is_lined_up:
            slack = max(path.passage.gap - self._wave.half_width, 0.025 * run.robot.length)
            is_straight = abs(offset) + abs(error) * run.robot.length / 2 < slack
            is_settled = self._cycles > 1 and is_straight
            self._is_lined_up = (
                is_settled or self._cycles > LINING_UP_CYCLES or not path.passage.has_room
            )
        if self._is_lined_up:
            return self._steering(run, 1.0, error, offset, MAX_STEERING_IN_GAP)
        return self._steering(run, 0.0, error, offset, MAX_STEERING_IN_GAP)

    def _steering(
        self, run: Context, forward: float, error: float, offset: float, most: float
    ) -> Steering:
        """For a heading error in rad, and an offset in m to the left of where it should be."""
        # The drive presses the body down, so without it the same steering does far more.
        gain = STEERING_GAIN * (0.3 + 0.7 * self._stepper.forward) / self._wave.stride
        turn, crab = gain * error * run.robot.length / TURN_GAIN, -gain * offset / CRAB_GAIN
        return Steering(forward, clamp(turn, -most, most), clamp(crab, -most, most))

    def _drive(self, run: Context, steering: Steering) -> Status:
        self._watchdog.without_position, cycles = 0.0, self._frequency * run.dt
        self._cycles += cycles
        self._stepper.step(cycles, self._state.direction, steering, self._is_inverted)
        return Status.RUNNING


class Slither(_LengthwiseGait):
    """Travels head first along the path, or tail first after a `reversal`.

    With no path it holds its heading. If it has rolled onto its back, it rights itself.
    """

    wave_name = "slither"


class Crawl(_LengthwiseGait):
    """As `slither`, with a narrower and slower wave."""

    wave_name = "crawl"

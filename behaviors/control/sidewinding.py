"""Sidewinding, which is steered by tapering its wave into a cone, and turning on the spot."""

import cmath
import math
from dataclasses import replace
from typing import Annotated

from annotated_types import Le

from ...core.arrays import clamp
from ...core.descriptions.robot import Robot
from ...core.gaits import Mobility, SidewindingParameters, Wave, sidewinding
from ...core.gaits.ground import GroundGaits, fastest_frequency, ground_gaits
from ...core.gaits.mobility import sidewinding_mobility
from ...core.gaits.parameters import CALIBRATED_STRIDE_ERROR, DERIVED_STRIDE_ERROR, striding
from ...core.gaits.recovery import STEEP, USUAL, WaveVariant
from ...core.navigation import Path
from ...core.quantities.kinds import NOT_NEGATIVE, POSITIVE, Angle, Frequency, JointAngle
from ...core.quantities.parameters import parameters_of
from ..context import Context
from ..estimators.pose import PoseEstimator
from ..leaf import SpatialGait
from ..parameterized import Parameterized
from .locomotion import Locomotion

STEERING_GAIN = 1.8
"""The turn in one cycle, over the heading error. It is tuned on benchmarks/rescue.py."""
_TURNING_DRIFT = 0.12
"""About how many strides a turn in place drifts in a cycle."""
_TILT_PERIOD = 0.19
"""The least seconds between readings of the ground's tilt, which is costly."""


class WaveSettings(Parameterized):
    """The parameters with which a mission changes the sidewinding wave."""

    amplitude: Annotated[JointAngle, POSITIVE] | None = None
    """The amplitude of the lateral joints. The default is the robot's."""
    dorsal_amplitude: Annotated[JointAngle, NOT_NEGATIVE] | None = None
    """The amplitude of the joints that lift the body. By default it scales with `amplitude`."""
    spatial_frequency: Annotated[Angle, POSITIVE, Le(math.pi / 2)] | None = None
    """The wave's phase from one joint to the next. The default is the robot's."""
    frequency: Frequency | None = None
    """Cycles a second. The default is the robot's, slowed where the servos could not keep up."""


class Sidewinding(WaveSettings, Locomotion):
    """Travels across the body's length. Unless its wave is given, it varies that when stuck."""

    taper: Angle | None = None
    """A fixed taper, in place of steering."""
    dorsal_ratio: float | None = None
    """That of the wave with which it turns on the spot, in place of the robot's."""

    @classmethod
    def why_unsuited(cls, robot: Robot) -> str | None:
        return SpatialGait.why_unsuited(robot)

    def mobility(self, robot: Robot) -> Mobility:
        return sidewinding_mobility(robot, self._gaits_of(robot))

    def start(self, run: Context) -> None:
        super().start(run)
        self._gaits = gaits = self._gaits_of(run.robot)
        self._turning_wave = gaits.turning_wave
        if self.dorsal_ratio is not None:
            self._turning_wave = replace(gaits.turning_wave, dorsal_ratio=self.dorsal_ratio)
        self._is_own_wave = all(getattr(self, name) is None for name in parameters_of(WaveSettings))
        self._variant, self._tilt, self._tilt_due = USUAL, None, run.time
        self._cone: tuple[float, float] | None = None
        """The taper and the frequency of the last step. None if that was a turn on the spot."""
        self._pause(run)

    def drive(self, run: Context, speed: float, curvature: float) -> None:
        gaits, state, taper = self._gaits, run.gait_state, self.taper
        if taper is None:
            # A strong cone rolls over against a step.
            widest = gaits.widest_taper * (0.5 if self._variant.is_struggling else 1.0)
            wanted = state.direction * curvature - state.veer.curvature
            taper = clamp(gaits.trim + wanted / gaits.curvature_per_taper, -widest, widest)
        # The servos must be able to follow the cone's wide end.
        frequency = self.frequency or min(
            gaits.frequency, fastest_frequency(run.robot, gaits.wide_end(run.robot, taper))
        )
        frequency *= speed / self._mobility.speed * self._variant.pace
        self._cone = taper, frequency
        bearing = state.direction * (math.pi / 2 + state.drift.angle)
        stride = cmath.rect(gaits.stride_at(taper), bearing)
        self._step(run, gaits.wave, frequency, state.direction * math.pi / 2, taper, stride)

    def spin(self, run: Context, rate: float) -> None:
        gaits, wave, pace = self._gaits, self._turning_wave, self._variant.pace
        if pace < 0:  # It backs away from whatever is in the way of the turn.
            self.drive(run, self._mobility.speed, 0.0)
        else:
            # The halves of the body sidewind opposite ways. Which goes left depends on the ratio.
            shift = 0.0 if (rate > 0) == (wave.dorsal_ratio < 1) else math.pi
            self._step(run, wave, pace * abs(rate) / gaits.turn_per_cycle, shift, 0.0, 0j)
        self._cone = None

    def steer(self, run: Context, speed: float, error: float, path: Path | None) -> None:
        self.drive(run, speed, STEERING_GAIN * error / self._gaits.stride)

    def _gaits_of(self, robot: Robot) -> GroundGaits:
        changes = {name: getattr(self, name) for name in parameters_of(WaveSettings)}
        return ground_gaits(robot, **changes)

    def _step(
        self,
        run: Context,
        wave: Wave,
        frequency: float,
        shift: float,
        taper: float,
        stride: complex,
    ) -> None:
        state, variant = run.gait_state, self._variant
        state.phase += math.tau * frequency * run.dt
        if variant is not USUAL:
            swing, lift = variant.swing * wave.amplitude, variant.lift * wave.dorsal_amplitude
            wave = replace(wave, amplitude=swing, dorsal_amplitude=lift)
        is_measured = self._is_own_wave and variant is USUAL and run.robot.gaits.sidewinding.speed
        error = CALIBRATED_STRIDE_ERROR if is_measured else DERIVED_STRIDE_ERROR
        travel = striding(stride * variant.swing, error)
        travel["doubt"] = travel["doubt"] or _TURNING_DRIFT * self._gaits.stride
        gait = SidewindingParameters(state.phase, wave.amplitude, taper, **travel)
        run.propose(sidewinding(run.robot.chain, wave, state.phase, shift, taper), gait=gait)

    def _adapt(self, run: Context, dt: float, is_stuck: bool) -> None:
        gaits, state, pose = self._gaits, run.gait_state, run.estimator(PoseEstimator)
        position, axis = pose.position(), pose.axis()
        if position is None or axis is None:
            self._pause(run)
        elif self._cone is not None:
            taper, frequency = self._cone
            at, cycles, is_seen = complex(*position), abs(frequency) * dt, not pose.is_reckoned
            strides = state.drift.update(at, axis, state.direction, cycles, gaits.stride, is_seen)
            self._recover(run, strides, cycles)
            if self.taper is None and run.robot.gaits.sidewinding.trim is None and frequency > 0:
                steered = (taper - gaits.trim) * gaits.curvature_per_taper
                state.veer.update(axis, state.direction, steered, cycles, gaits)
        elif is_stuck or self._variant.pace < 0:
            self._recover(run, 0.0, abs(self._variant.pace) * gaits.frequency * dt)
        # A wave that the mission gives is left as it is, and so is one whose progress is unknown.
        may_vary = self._is_own_wave and self.taper is None and axis is not None
        if not may_vary and state.recovery.variant is not USUAL:
            state.recovery.reset()
        self._variant: WaveVariant = state.recovery.variant

    def _recover(self, run: Context, strides: float, cycles: float) -> None:
        if self._is_own_wave and self.taper is None:
            if run.time >= self._tilt_due:
                self._tilt, self._tilt_due = run.signal("robot.tilt"), run.time + _TILT_PERIOD
            run.gait_state.recovery.update(strides, cycles, self._tilt)

    def _pause(self, run: Context) -> None:
        run.gait_state.drift.reset()
        run.gait_state.veer.reset()

    def _effort(self, run: Context) -> float:
        return 1.0 if self._variant is USUAL else 0.5

    def _why_stuck(self, run: Context) -> str:
        tried = [each.name for each in run.gait_state.recovery.tried if each is not USUAL]
        tilt = self._tilt or 0.0
        slope = f" on a slope of {math.degrees(tilt):.0f} deg" * (tilt > STEEP)
        return slope + super()._why_stuck(run) + f" (it tried {', '.join(tried)})" * bool(tried)


class SpatialLocomotion(Locomotion):
    """The base of the other 3-D gaits, which turn on the spot as a sidewinder does."""

    @classmethod
    def why_unsuited(cls, robot: Robot) -> str | None:
        return SpatialGait.why_unsuited(robot)

    def start(self, run: Context) -> None:
        super().start(run)
        self._turner = Sidewinding()
        self._turner.start(run)

    def spin(self, run: Context, rate: float) -> None:
        if not self._leveller.step(run):
            self._turner.spin(run, rate)

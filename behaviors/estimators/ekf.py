"""The `ekf.` signals: the coil that the joints make, and what it says about the pole inside.

The thresholds were read from simulated climbs of `modsnake16`: see benchmarks/poles.py.
"""

import math
from typing import Annotated

import numpy as np

from ...core.arrays import Array
from ...core.climbing.coil import Coil, inner_diameter, rise_per_radian, standing_height, turns
from ...core.climbing.ekf import CoilFilter, end_flattening
from ...core.climbing.gait_parameters import climb_scale
from ...core.estimation.coil_height import FLOOR_DEPTH, CoilHeight
from ...core.gaits import HelixParameters
from ...core.quantities.kinds import POSITIVE, Angle, AngularSpeed, Duration, Length
from ..context import Context
from ..estimator import Estimator, signal, signal_named
from .pose import PoseEstimator

UPDATE_PERIOD = 0.049
"""The least seconds between updates of the filter: the paper's 20 Hz, or a third of 50 Hz."""
IDLE_PERIOD = 0.19
"""The least seconds between fits while no helix is driven and no pole is held."""
LOAD_SMOOTHING = 0.08
"""The time constant of `foot_load`, in s."""
MIN_SQUEEZE = 0.012
"""The least shortfall of amplitude that shows a pole, in rad. An empty coil has less."""
SLACK_DEBOUNCE = 0.25
"""For how many seconds a coil must seem slack before it counts as slack."""
WELL_FORMED_RESIDUAL = 0.08
"""The most residual at which the diameter is measured, in rad."""
BENT_RESIDUAL = 0.1
"""The residual at which something is bending the coil, in rad: twice that of a free climb."""
SQUEEZE_DEFLECTION = 0.1
"""The share of the squeeze by which the joints bend further without the coil getting thinner."""
FLOOR_FLATTENING = 0.02
"""How far the body's weight flattens the end that it stands on, in rad.

A free end has under half.
"""
CRUSHED_TWIST = 0.22
"""The share of its twist that a coil loses when it is driven hard into the floor."""
LEDGE_RATIO = 0.75
"""A coil that is thinner than this share of its pole's foot is above a ledge."""


class CoilEstimator(Estimator):
    """Fits the helix gait to the joint angles, and feels the pole through it."""

    keyword = "ekf"

    noise: Annotated[Angle, POSITIVE] = 0.035
    """How far a joint strays from the ideal helix. More makes the estimate smoother and later."""
    stall_after: Duration = 0.4
    """How long the phase must stand still to count as stalled."""
    start_height: Annotated[Length, POSITIVE] | None = None
    """Where a robot that starts coiled is, if the tracker cannot say. By default, at the foot."""

    def start(self, run: Context) -> None:
        self.is_head_up = True
        """Whether the head is the upper end, as a mount leaves it. Sensors may correct that."""
        self.foot_load = 0.0
        """How hard something pushes up on the coil's lower end. Above 1, it is no noise.

        It is felt only while no tracker gives the height.
        """
        self._run, self._pose = run, run.estimator(PoseEstimator)
        self._filter = CoilFilter(run.observation.angles, self.noise, run.robot.chain)
        self._fitted_at = self._slack_since = -math.inf
        self._moved_at = run.observation.time
        self._squeeze = self._progress = self._fitted_phase = 0.0
        self._height = CoilHeight(self.start_height or 0.0, self._pose.stale_after)
        self._diameter: float | None = None
        self._climb_scale = climb_scale(run.robot)
        self._is_coiled = self._is_aloft = self._is_stalled = self._is_measured = False

    def update(self, run: Context) -> None:
        was_coiled, dt = self._is_coiled, run.observation.time - self._fitted_at
        is_helix = was_coiled or isinstance(run.command.gait, HelixParameters)
        if dt < (UPDATE_PERIOD if is_helix else IDLE_PERIOD):
            if is_helix:
                self._filter.predict(run.dt)
            return
        dt, self._fitted_at = dt if run.ticks else run.dt, run.observation.time
        self._fit(run, is_helix, dt)
        rolled = self.coil.phase - self._fitted_phase if run.ticks else 0.0
        self._fitted_phase = self.coil.phase
        self._detect_stall(run, rolled, dt)
        if self._is_coiled:
            self._update_height(run, rolled, dt)
        elif was_coiled or not run.ticks:
            self._height, self._is_aloft = CoilHeight(0.0, self._pose.stale_after), False

    @property
    def coil(self) -> Coil:
        return self._filter.coil

    @property
    def errors(self) -> Array:
        """Each joint's angle less the coil's, in rad. That of a limp joint counts as 0."""
        return self._filter.errors

    @property
    def height(self) -> CoilHeight | None:
        """The coil's height, and whether it is measured. None unless coiled."""
        return self._height if self._is_coiled else None

    @property
    def upward(self) -> int:
        """The sign of the phase rate that climbs."""
        return 1 if (self.coil.twist < 0) == self.is_head_up else -1

    def is_wound(self) -> bool:
        """Whether the body has the shape of a coil, with or without a pole inside."""
        coil = self.coil
        return turns(self._run.robot, coil) > 0.8 and self._filter.residual < 0.3 * coil.amplitude

    def is_bent(self) -> bool:
        """Whether something forces the coil out of shape. One limp joint does not count."""
        return self._filter.residual > BENT_RESIDUAL

    def _fit(self, run: Context, is_helix: bool, dt: float) -> None:
        observation = run.observation
        if is_helix:
            fresh = (
                None
                if observation.ages is None
                else (observation.ages < run.dt / 2).astype(np.float64)
            )
            self._filter.update(observation.angles, run.dt, fresh)
        else:
            self._filter.restart(observation.angles)
        self._detect_pole(run)
        flattening = 0.0
        if self._is_coiled and not self._height.is_measured:
            flattening = end_flattening(run.robot.chain, self.coil, self.errors, self.is_head_up)
        share = -math.expm1(-dt / LOAD_SMOOTHING)
        self.foot_load += share * (flattening / FLOOR_FLATTENING - self.foot_load)

    def _detect_pole(self, run: Context) -> None:
        """A pole shows as a well-formed coil that cannot close as far as it is told to."""
        coil, observation, is_squeezing = self.coil, run.observation, False
        if self.is_wound():
            goals, angles = run.command.angles, observation.angles
            if (outlier := self._filter.outlier) is not None:
                goals, angles = np.delete(goals, outlier), np.delete(angles, outlier)
            # Only the part of the goals that is in phase with the body counts. The rest rolls it.
            self._squeeze = coil.amplitude * (float(goals.dot(angles) / angles.dot(angles)) - 1)
            # A coil that is still closing lags its command too.
            lag = 0.0 if self._is_coiled else 0.4 * max(self._filter.amplitude_rate, 0.0)
            is_squeezing = self._squeeze - lag > MIN_SQUEEZE
            is_squeezing &= self._is_coiled or run.command.grip or not run.ticks
        if is_squeezing:
            self._slack_since = observation.time
            amplitude = float(coil.amplitude - SQUEEZE_DEFLECTION * self._squeeze)
            # A hanging coil that something bends out of shape says little about the pole.
            is_well_formed = self._filter.residual < WELL_FORMED_RESIDUAL
            self._is_measured = self._is_aloft and (self._is_measured or is_well_formed)
            if is_well_formed or not self._is_measured:
                self._diameter = max(inner_diameter(run.robot, amplitude, coil.twist), 0.0)
        self._is_coiled = observation.time - self._slack_since < SLACK_DEBOUNCE

    def _detect_stall(self, run: Context, rolled: float, dt: float) -> None:
        gait, now = run.command.gait, run.observation.time
        driven = gait.phase_rate if isinstance(gait, HelixParameters) else 0.0
        if not driven or run.command.is_held:
            self._moved_at, self._is_stalled, self._progress = now, False, 0.0
            return
        # The share of the driven rate that is achieved, over the last fifth of a second.
        self._progress += (rolled / driven - dt * self._progress) / max(0.2, dt)
        if self._progress > (0.45 if self._is_stalled else 0.3):
            self._moved_at = now
        # An arc on the floor takes a while to form and to get rolling.
        self._is_stalled = now - self._moved_at > self.stall_after * (1 if run.command.grip else 4)

    def _update_height(self, run: Context, rolled: float, dt: float) -> None:
        robot, gait, height = run.robot, run.command.gait, self._height
        foot, margin = standing_height(robot, self.coil), 2 * robot.link.radius
        mounted = gait.height if isinstance(gait, HelixParameters) else None
        is_mounting = mounted is not None and not run.command.is_held
        if is_mounting and not height.is_measured:
            height.value = mounted or 0.0
        rise = self.upward * rolled * self._climb_scale * rise_per_radian(robot, self.coil)
        height.update(run.observation, rise, self._pose.pole_base())
        if (body := self._pose.inertial) is not None:
            height.tilt = body.coil_rise()
            if body.is_falling and not height.is_measured:
                height.value -= body.sinking * dt
        if abs(height.tilt) > margin:
            self.is_head_up = height.tilt > 0
        if height.is_measured:
            self._is_aloft = height.value > foot + margin / (2 if self._is_aloft else 1)
        else:
            self._feel_floor(run, foot)
            height.value = max(height.value, foot - FLOOR_DEPTH)
            # With nothing to say otherwise, a coil that starts the run is taken to hang.
            self._is_aloft |= not run.ticks or height.value > foot + margin
            self._is_aloft &= not height.is_on_floor
        self._is_aloft &= not is_mounting

    def _feel_floor(self, run: Context, foot: float) -> None:
        """The floor flattens the lower end of a coil that is driven down. So does a ledge."""
        gait, name = run.command.gait, run.gait_state.target_pole
        is_resisted = False
        if isinstance(gait, HelixParameters) and gait.phase_rate * self.upward < 0:
            is_crushed = self.coil.twist / (gait.twist or math.nan) < 1 - CRUSHED_TWIST
            is_stuck = self._is_stalled and self._height.expects_floor(foot)
            is_resisted = self.foot_load > 1 or is_crushed or is_stuck
        if name is not None and (self._diameter or 0) < LEDGE_RATIO * run.map.poles[name].diameter:
            is_resisted = False
        self._height.feel_floor(is_resisted and not run.command.is_held, foot, run.observation.time)

    def unverified(self, run: Context) -> str | None:
        if not self._is_coiled or self._height.is_measured:
            return None
        return (
            f"the height on the pole, {self._height.value:.2f} m, was counted from the coil's "
            "turns and not measured"
        )

    @signal_named("robot.height")
    def body_height(self) -> Length | None:
        """The height of the centre of the body above the floor, or on a pole, above its foot."""
        if self._is_coiled:
            return self._height.value
        if (tracked := self._pose.tracked_height) is not None:
            return tracked - self._pose.pole_base()
        return self._run.robot.link.radius if self._pose.tracked() else None

    @signal_named("robot.height_measured")
    def is_height_measured(self) -> bool:
        """Whether a tracker gives `robot.height`. If not, it is counted, and cannot show a slip."""
        if self._is_coiled:
            return self._height.is_measured
        return self._pose.tracked_height is not None

    @signal
    def amplitude(self) -> Angle:
        """The amplitude of the helix that best fits the joints."""
        return self._filter.coil.amplitude

    @signal
    def phase(self) -> Angle:
        """The phase of that helix. It keeps counting past a full turn."""
        return self._filter.coil.phase

    @signal
    def phase_rate(self) -> AngularSpeed:
        """How fast the body rolls about its own backbone."""
        return self._filter.phase_rate

    @signal
    def twist(self) -> Angle:
        """The twist of that helix, from one joint to the next. 0 is a flat arc."""
        return self._filter.coil.twist

    @signal
    def residual(self) -> Angle:
        """The RMS of what the helix leaves unexplained in the joint angles."""
        fit = self._filter
        return math.hypot(fit.residual, fit.outlier_error / math.sqrt(self._run.robot.joints))

    @signal
    def diameter(self) -> Length | None:
        """The diameter of the pole inside the coil, as the joints feel it.

        Unknown unless `coiled`.
        """
        return self._diameter if self._is_coiled else None

    @signal
    def coiled(self) -> bool:
        """Whether the body is wound round a pole and squeezes it, if only at its foot."""
        return self._is_coiled

    @signal
    def gripping(self) -> bool:
        """Whether the body hangs on a pole: it is coiled, and off the floor."""
        return self._is_aloft

    @signal
    def stalled(self) -> bool:
        """Whether a pole gait is being driven and its phase is not advancing."""
        return self._is_stalled

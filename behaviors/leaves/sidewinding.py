"""Sidewinding, steered by tapering the wave into a cone."""

import math

from py_trees.common import Status

from ...core.arrays import wrap
from ...core.gaits.footing import USUAL, Footing, Tread
from ...core.quantities.kinds import Angle, Duration
from ..context import Context
from ..estimators.line_of_sight import LineOfSight
from ..use import Use
from .ground_gait import GroundGait

STEERING_GAIN = 1.8
"""The turn in one cycle, over the heading error. Tuned on benchmarks/rescue.py."""
HOLDING_SHARE = 0.6
"""The share of that gain with which it holds a heading, which has no look-ahead to damp it."""
MAX_UNSTEERED = 0.1
"""For how many seconds a wave is kept while neither the position nor the aim is new."""


class ConicalSidewinding(GroundGait):
    """Sidewinds along the path, steering by tapering the wave. With no path it holds its heading.

    It flattens its wave on a slope, and with a tracker it tries other waves when it is stuck.
    """

    taper: Angle | None = None
    """Run open loop, with the amplitude growing by this much from each joint to the next."""
    duration: Duration | None = None
    """Succeed after this long. Without it, it runs until halted."""

    @classmethod
    def review(cls, use: Use) -> None:
        super().review(use)
        use.can_succeed = "duration" in use.given
        at_ends = abs(use.known.get("taper", 0.0)) * (use.robot.joints - 1) / 2
        if at_ends > use.robot.servo.range:
            use.error(
                f"this taper changes the amplitude at the body's ends by "
                f"{math.degrees(at_ends):.0f} deg, more than the joints' range. "
                "A taper is in radians for each joint, such as 0.03",
                "taper",
            )

    def start(self, run: Context) -> None:
        super().start(run)
        self._sight, self._held_axis = run.estimator(LineOfSight), None
        self._inputs: object = None
        self._wave: tuple[float, float, Tread] | None = None
        """The frequency, taper and tread that were last chosen, for those inputs."""
        self._dt = 0.0
        """Seconds since then."""

    def tick(self, run: Context) -> Status:
        if self.duration is not None and self.elapsed >= self.duration:
            return Status.SUCCESS
        if (status := self.not_ready(run)) is not None:
            return status
        sight, self._dt = self._sight, self._dt + run.dt
        inputs = self._pose.placed_at, sight.aim, sight.must_wait, self._state.direction
        if self._wave is None or inputs != self._inputs or self._dt > MAX_UNSTEERED:
            self._wave, self._inputs = None, inputs
            status, self._dt = self._choose_wave(run), 0.0
        if self._wave is not None:
            self._stepper.travel(*self._wave)
        return status or Status.RUNNING

    def _choose_wave(self, run: Context) -> Status:
        """Set `_wave`, unless it must wait or fail."""
        if self.taper is not None:
            return self._sidewind(run, self.taper)
        gaits = self._gaits
        error, arrived = run.signal("los.heading_error"), run.signal("los.arrived")
        if arrived or (error is None and arrived is None):
            return self._hold_heading(run)
        if (status := self.path_held_up(run, self._dt)) is not None:
            return status
        if error is None:
            return self.wait_for_heading(run)
        self._watchdog.without_stride += self.stuck_time(self._dt)
        if self._watchdog.without_stride > self._timeout:
            gained = f"has gained less than {gaits.stride:.2f} m in over {self._timeout:.0f} s"
            return self.fail_all(run, gained + self.why_stuck())
        return self._steer(run, error)

    def _hold_heading(self, run: Context) -> Status:
        """Keep the body's axis as it first was, if it is known, and so go straight."""
        axis = self._pose.axis()
        self._held_axis = axis if self._held_axis is None else self._held_axis
        if axis is None or self._held_axis is None:
            return self._sidewind(run, self._gaits.trim)
        return self._steer(run, HOLDING_SHARE * wrap(self._held_axis - axis))

    def _steer(self, run: Context, error: float) -> Status:
        # A strong cone rolls over against a step.
        share = 0.5 if self._state.footing.is_struggling else 1.0
        taper = self._stepper.taper_for(STEERING_GAIN * error / self._gaits.stride, share)
        return self._sidewind(run, taper, True)

    def _sidewind(self, run: Context, taper: float, adapts: bool = False) -> Status:
        gaits, state = self._gaits, self._state
        frequency = self.frequency or self._stepper.frequency_at(taper)
        if not adapts and state.footing.tread is not USUAL:
            state.footing = Footing()
        frequency *= state.footing.tread.pace
        position, axis = self._pose.position(), self._pose.axis()
        if position is None or axis is None:
            state.drift.reset()
            state.veer.reset()
        else:
            at, cycles = complex(*position), abs(frequency) * self._dt
            is_seen = not self._pose.is_reckoned
            strides = state.drift.update(at, axis, state.direction, cycles, gaits.stride, is_seen)
            self._watchdog.add_strides(strides)
            if adapts:
                self.keep_footing(run, strides, cycles)
            if adapts and run.robot.gaits.sidewinding.trim is None and frequency > 0:
                steered = (taper - gaits.trim) * gaits.curvature_per_taper
                state.veer.update(axis, state.direction, steered, cycles, gaits)
        self._watchdog.without_position = 0.0
        self._wave = frequency, taper, state.footing.tread
        return Status.RUNNING

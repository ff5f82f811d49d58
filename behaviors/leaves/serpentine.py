"""The planar snake's gait."""

import math
from typing import Annotated

from annotated_types import Le
from py_trees.common import Status

from ...core.arrays import wrap
from ...core.descriptions.robot import Robot
from ...core.gaits.undulation import SpeedLoop, Undulation
from ...core.quantities.kinds import POSITIVE, Angle, Duration, Frequency, JointAngle, Point, Speed
from ..context import Context
from ..estimators.line_of_sight import LineOfSight
from ..estimators.pose import PoseEstimator
from ..leaf import Gait
from ..use import Use
from .ground_gait import MIN_TIMEOUT_CYCLES
from .steppers import SerpentineStepper

_KEPT = 0.85
"""The share of the amplitude that the joints are kept to while it holds a speed."""
_MIN_REACHED = 0.7
"""With less of the amplitude than this, a simulated snake loses over half of its speed."""


class Serpentine(Gait):
    """Undulates along the path, or on a heading. With neither it goes straight, open loop."""

    speed: Annotated[Speed, POSITIVE] | None = None
    """Hold this speed by changing the frequency. The amplitude makes up for the servos' lag."""
    heading: Angle | None = None
    """Hold this heading, in place of following the path."""
    duration: Duration | None = None
    """Succeed after this long. Without it, it runs until halted."""
    amplitude: Annotated[JointAngle, POSITIVE] | None = None
    """The amplitude of each joint. The default is 15 deg, or more where the servos are soft."""
    spatial_frequency: Annotated[Angle, POSITIVE, Le(math.pi)] | None = None
    """The wave's phase from one joint to the next. The default is 72 deg."""
    frequency: Frequency | None = None
    """Cycles a second, in place of `speed`. The default is 1 Hz, if the servos can follow it."""

    @classmethod
    def why_unsuited(cls, robot: Robot) -> str | None:
        if not robot.undulates:
            return (
                f"needs a planar robot or one with a skin, but {robot.name} is {robot.layout_name}"
            )
        why = robot.chain.why_no_wave("yaw")
        return why and f"bends the body from side to side, but {robot.name} {why}"

    @classmethod
    def review(cls, use: Use) -> None:
        use.can_succeed = "duration" in use.given
        use.needs_position = "speed" in use.given or "heading" in use.given
        robot, known = use.robot, use.known
        if "speed" in use.given and "frequency" in use.given:
            use.error("give serpentine either 'speed' or 'frequency', not both", "frequency")
        if robot.undulates and (not robot.skin or robot.skin.across <= robot.skin.along):
            use.warn(
                f"{robot.name} grips no more across its body than along it, so it will make little "
                "headway in the simulator. Give it a skin, such as {along: 0.05, across: 0.5}"
            )
        if "amplitude" in use.given and "amplitude" not in known:
            return
        wave = Undulation.of(robot, known.get("amplitude"), known.get("spatial_frequency"))
        frequency = known.get("frequency") or min(1.0, wave.fastest)
        reached = wave.amplitude / wave.amplitude_to_send(frequency)
        if reached < _MIN_REACHED and "speed" not in use.given:
            use.warn(
                f"the servos of {robot.name} are too soft for this wave: the joints will reach "
                f"only {reached:.0%} of its amplitude. Raise servo.stiffness, or give a speed"
            )
        limit = f"the servos of {robot.name} can follow only {wave.fastest:.2f} Hz"
        if known.get("frequency", 0) > 1.05 * wave.fastest:
            use.warn(f"{limit}, so the wave will be clipped", "frequency")
        if known.get("speed", 0) > (top := wave.fastest_at_full_amplitude * wave.stride):
            use.warn(
                f"the servos of {robot.name} can follow only a wave that gives about {top:.2f} m/s",
                "speed",
            )

    def start(self, run: Context) -> None:
        self._pose, self._state = run.estimator(PoseEstimator), run.gait_state
        self._wave = Undulation.of(run.robot, self.amplitude, self.spatial_frequency)
        self._loop = SpeedLoop(self._wave, self.speed) if self.speed else None
        self._stepper = SerpentineStepper(run, self._wave)
        self._without_heading = self._stuck = 0.0
        self._last_progress_at: Point | None = None
        self._direction = self._state.direction

    def tick(self, run: Context) -> Status:
        if self.duration is not None and self.elapsed >= self.duration:
            return Status.SUCCESS
        if self.heading is None and (why := run.estimator(LineOfSight).impasse):
            return self.fail(why, "no_path")
        if self.heading is None and run.estimator(LineOfSight).must_wait:
            run.propose(run.command.angles, gait=run.command.gait)
            return Status.RUNNING
        is_steered = self.heading is not None or run.signal("los.arrived") is False
        error = self._heading_error(run) if is_steered else 0.0
        if error is None:
            return self._wait_for_heading(run)
        frequency = self._frequency(run)
        if is_steered and self._is_stuck(run, frequency):
            return self.fail(
                f"at {run.time:.1f} s serpentine has made no headway for {self._stuck:.0f} s: "
                "the robot is blocked, or its skin does not grip",
                "blocked",
            )
        wave, direction, trailers = self._wave, self._direction, self._stepper.trailers
        self._without_heading, self._state.period = 0.0, 1 / frequency
        if is_steered and trailers.is_needed:
            error -= trailers.lead(run.observation.angles, direction)
        self._stepper.bend_toward(direction * wave.bias_for(error), frequency * run.dt)
        if self._loop is not None:  # Or a quicker wave would shrink, and be slower.
            wave = wave._replace(
                amplitude=max(wave.amplitude, _KEPT * wave.amplitude_to_send(frequency))
            )
        measured = run.signal("robot.speed") if trailers.is_needed else None
        self._stepper.step(wave, frequency, direction, measured or wave.stride * frequency)
        return Status.RUNNING

    def _heading_error(self, run: Context) -> float | None:
        if self.heading is None:
            return run.signal("los.heading_error")
        heading = run.signal("robot.heading")
        return None if heading is None else wrap(self.heading - heading)

    def _frequency(self, run: Context) -> float:
        has_stopped = self._without_heading or self._direction != self._state.direction
        self._direction = self._state.direction
        if self._loop is None:
            return self.frequency or min(1.0, self._wave.fastest)
        self._loop.update(None if has_stopped else run.signal("robot.speed"), run.dt)
        return self._loop.frequency

    def _wait_for_heading(self, run: Context) -> Status:
        self._without_heading += run.dt
        if (waited := self._without_heading) >= self._pose.lost_after:
            return self.fail(
                f"at {run.time:.1f} s serpentine held still for {waited:.1f} s with no heading",
                "lost",
            )
        run.propose(run.command.angles, gait=run.command.gait)
        return Status.RUNNING

    def _is_stuck(self, run: Context, frequency: float) -> bool:
        position = self._pose.position()
        if position and (
            not self._last_progress_at
            or math.dist(position, self._last_progress_at) > self._wave.stride / 2
        ):
            self._last_progress_at, self._stuck = position, 0.0
        self._stuck += run.dt
        return self._stuck > max(self._pose.stuck_after, MIN_TIMEOUT_CYCLES / frequency)

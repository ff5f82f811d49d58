"""What sidewinding and turning share: their wave, and when they wait or give up."""

import math
from typing import Annotated

from annotated_types import Le
from py_trees.common import Status

from ...core.gaits.footing import STEEP, USUAL, Footing
from ...core.gaits.ground import fastest_frequency, ground_gaits, lifting_torque
from ...core.quantities.kinds import NOT_NEGATIVE, POSITIVE, Angle, Frequency, JointAngle
from ..context import Context
from ..estimators.line_of_sight import LineOfSight
from ..estimators.pose import PoseEstimator
from ..leaf import SpatialGait
from ..use import Use
from .steppers import LevellingStepper, SidewindingStepper

BLOCKED = "the robot is blocked, or the floor is too slippery, steep or rough"

_WAVE = ("amplitude", "dorsal_amplitude", "spatial_frequency", "frequency")
MIN_TIMEOUT_CYCLES = 6
"""A slow gait is allowed at least this many cycles to make progress."""
_MIN_JOINTS = 6
_TILT_PERIOD = 0.19
"""The least seconds between readings of the ground's tilt, which is costly."""


class FloorGait(SpatialGait):
    """The base of the 3-D gaits that travel over the floor: when they wait, and when they fail."""

    abstract = True

    def begin(self, run: Context, frequency: float, stride: float) -> None:
        """Start a wave of that frequency in Hz, which travels `stride` m in a cycle."""
        self._pose, self._state = run.estimator(PoseEstimator), run.gait_state
        self._watchdog, self._stride = self._state.watchdog, stride
        self._timeout = max(self._pose.stuck_after, MIN_TIMEOUT_CYCLES / frequency)
        self._leveller = LevellingStepper()
        self._state.period = 1 / frequency
        self._state.drift.reset()
        self._state.veer.reset()

    def not_ready(self, run: Context) -> Status | None:
        """The status to return if the wave cannot be driven on this tick, or else None."""
        failure = self._watchdog.failure
        # A fallback must not hide one gait's failure by starting the other.
        if failure is not None and failure[0] == run.ticks:
            return self.fail(*failure[1:])
        return Status.RUNNING if self._leveller.step(run) else None

    def path_held_up(self, run: Context, dt: float) -> Status | None:
        """The status if the path cannot be followed now, or else None.

        Call it when steering, with the seconds since the last time.
        """
        sight, watchdog = run.estimator(LineOfSight), self._watchdog
        if sight.impasse:
            return self.fail(sight.impasse, "no_path")
        if sight.must_wait:
            self._state.drift.reset()
            self._state.veer.reset()
            run.propose(run.command.angles)
            return Status.RUNNING
        position, path = self._pose.position(), sight.detour or sight.path
        if position is None or path is None:
            return None
        distance = path.distance(position)
        watchdog.approach((path, path.target), distance, self._stride, dt)
        if watchdog.without_approach <= 3 * self._timeout:
            return None
        return self.fail_all(
            run,
            f"is {distance:.2f} m from its waypoint, and has come no nearer for "
            f"{watchdog.without_approach:.0f} s{self.why_stuck()}",
        )

    def stuck_time(self, dt: float) -> float:
        """What `dt` seconds count for toward failing. Trying other treads earns more time."""
        return dt if self._state.footing.tread is USUAL else dt / 2

    def why_stuck(self) -> str:
        """The end of the reason for a failure to make progress."""
        return f": {BLOCKED}"

    def wait_for_heading(self, run: Context) -> Status:
        """Hold still while the heading is unknown, and fail if that lasts."""
        self._state.drift.reset()
        self._state.veer.reset()
        self._watchdog.without_position += run.dt
        waited = self._watchdog.without_position
        if waited < self._pose.lost_after:
            run.propose(run.command.angles)
            return Status.RUNNING
        cause = "the body is coiled" if run.signal("robot.tracked") else self._pose.why_lost()
        return self.fail_all(run, f"held still for {waited:.1f} s with no heading: {cause}", "lost")

    def fail_all(self, run: Context, what: str, kind: str = "blocked") -> Status:
        """Fail, and make any other ground gait that is tried on this tick fail the same way."""
        saturation = self._pose.saturation()
        reason = f"at {run.time:.1f} s {self.keyword} {what}{saturation}"
        kind = "overloaded" if saturation and kind == "blocked" else kind
        self._watchdog.trip(run.ticks, reason, kind)
        return self.fail(reason, kind)


class GroundGait(FloorGait):
    """The base of the gaits that drive the sidewinding wave."""

    abstract = True

    amplitude: Annotated[JointAngle, POSITIVE] | None = None
    """The amplitude of the lateral joints. The default is the robot's."""
    dorsal_amplitude: Annotated[JointAngle, NOT_NEGATIVE] | None = None
    """The amplitude of the joints that lift the body. By default it scales with `amplitude`."""
    spatial_frequency: Annotated[Angle, POSITIVE, Le(math.pi / 2)] | None = None
    """The wave's phase from one joint to the next. The default is the robot's."""
    frequency: Frequency | None = None
    """Cycles a second. The default is the robot's, slowed where the servos could not keep up."""

    @classmethod
    def review(cls, use: Use) -> None:
        frequency, robot = use.known.get("frequency"), use.robot
        if not robot.undulates and robot.joints < _MIN_JOINTS:
            use.warn(
                f"{robot.name} has {robot.joints} joints, too few to form a wave: "
                f"it takes {_MIN_JOINTS} to sidewind or turn"
            )
        if not robot.undulates and robot.servo.torque < lifting_torque(robot):
            use.warn(
                f"{robot.name} is too weak to lift its body: a wave needs a torque of at least "
                f"{lifting_torque(robot):.2g} Nm, and its servos give {robot.servo.torque:g} Nm"
            )
        if frequency is None or ("amplitude" in use.given and "amplitude" not in use.known):
            return
        wave = ground_gaits(robot, **{name: use.known.get(name) for name in _WAVE}).wave
        fastest = fastest_frequency(robot, wave.amplitude)
        if frequency > 1.05 * fastest:
            use.warn(
                f"at an amplitude of {math.degrees(wave.amplitude):.0f} deg the servos of "
                f"{robot.name} can follow only {fastest:.2f} Hz, so the wave will be clipped",
                "frequency",
            )

    def start(self, run: Context) -> None:
        self._stepper = SidewindingStepper(run, **{name: getattr(self, name) for name in _WAVE})
        self._gaits = self._stepper.gaits
        self.begin(run, self._gaits.frequency, self._gaits.stride)
        self._tilt: float | None = None
        self._tilt_due = run.time
        if not self._stepper.is_own_wave:
            self._state.footing = Footing()  # A wave that the mission gives is left as it is.

    def keep_footing(self, run: Context, progress: float, cycles: float) -> None:
        """Choose the tread, given the usual cycles' worth of progress made in `cycles` more."""
        if self._stepper.is_own_wave:
            if run.time >= self._tilt_due:
                self._tilt, self._tilt_due = run.signal("robot.tilt"), run.time + _TILT_PERIOD
            self._state.footing.update(progress, cycles, self._tilt)

    def why_stuck(self) -> str:
        tried = [tread.name for tread in self._state.footing.tried if tread is not USUAL]
        tilt = math.degrees(self._tilt or 0.0)
        slope = f" on a slope of {tilt:.0f} deg" if (self._tilt or 0.0) > STEEP else ""
        return slope + super().why_stuck() + f" (it tried {', '.join(tried)})" * bool(tried)

"""The driver whose body is a real robot."""

import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import Array
from ...core.limiter import limit
from ...core.messages import Command, Observation
from ..dependencies import require
from ..driver import Driver, DriverFault, Setup
from ..ros.node import ros_module
from ..servos.families import FAMILIES
from ..servos.interface import ServoFamily
from ..servos.models import weaker_than
from .description import Rig
from .imu import RigImu
from .joints import Joints
from .limits import HOW_TO_DESCEND, LimitMonitor
from .motion import FollowingMonitor, MotionMonitor
from .pose_topic import PoseTracker
from .rate import Rate
from .safety import leave_safe

if TYPE_CHECKING:
    from ..vision.tracker import Tracker

_MIN_COIL_ANGLE = 0.15
"""The mean joint angle, in rad, below which the body is taken to be too straight to hold a pole."""
_RANGE_MARGIN = 0.35
"""How far beyond its range a joint may read at the start, in rad. Chosen to pass a limp joint that
lies against its stop, and to catch a horn that is a quarter turn out."""
_REACH_MARGIN = 0.005
"""How far a servo's position limits may fall short of the joint's range, in rad: three steps."""
_READING_SHARE = 0.7
"""The share of a tick in which missed replies may be asked for again. The rest is left for the
tree."""


def to_stderr(text: str) -> None:
    print(text, file=sys.stderr)


class RigDriver(Driver):
    """Servos, and whichever of cameras, motion capture and an IMU the rig has.

    `log` is given what the operator should know, as it happens. `family` is the class for a
    plugin's servos. `warnings` are those of the rig file, which have been shown already.
    """

    def __init__(
        self,
        setup: Setup,
        rig: Rig,
        log: Callable[[str], None] = to_stderr,
        family: type[ServoFamily] | None = None,
        warnings: Sequence[str] = (),
    ) -> None:
        super().__init__(setup)
        if rig.cameras:
            require("cv2")
        if rig.uses_ros:
            ros_module("rclpy")
        self._rig, self._log, self._warnings = rig, log, list(warnings)
        self._servos = (family or FAMILIES[rig.family])(rig, setup.period)
        self._limits, self._motion = LimitMonitor(self._servos, self._warn), MotionMonitor()
        self._following = FollowingMonitor(rig, setup.period, self._warn)
        self._joints = Joints(rig, setup.robot)
        self._tracker: Tracker | PoseTracker | None = None
        self._imu: RigImu | None = None
        self._rate = Rate(setup.period)
        self._sent: Command | None = None
        """The last command sent. None until the servos have been touched."""
        self._start_time = self._observed_at = self._dt = 0.0

    def prepare(self) -> Array | None:
        """Connect to every device, and raise DriverFault for whatever forbids a run. Nothing moves.

        Returns the servos' goals if an earlier run left them gripping a pole.
        """
        servos = self._servos
        servos.connect()
        self._check_pose()
        self._check_reach()
        if warning := weaker_than(self.setup.robot.servo, servos.models):
            self._warn(warning)
        held = self._held_grip()
        gripping = held is not None
        self._limits.check(Command(self._angles(), gripping), time.perf_counter())
        with self._unless_gripping(gripping, "no IMU"):
            self._open_imu(gripping)
        with self._unless_gripping(gripping, "no cameras" if self._rig.cameras else "no pose"):
            self._open_tracker()
        return held

    def open(self) -> Command:
        held, servos = self.prepare(), self._servos
        gripping = held is not None
        # The body may have been moved while the sensors were opening.
        servos.read(math.inf)
        goals = servos.readings.angles.copy() if held is None else held
        self._sent = Command(self._joints.from_servos(goals), gripping)
        servos.engage(goals, self.setup.robot, gripping)
        if self._imu is not None:
            self._imu.restart()
        self._start_time = self._observed_at = time.perf_counter()
        self._limits.start(self._start_time)
        self._rate = Rate(self.setup.period)
        return self._sent

    def observe(self) -> Observation:
        assert self._sent is not None
        now, readings = time.perf_counter(), self._servos.readings
        self._dt, self._observed_at = now - self._observed_at, now
        self._servos.read(self._rate.deadline - (1 - _READING_SHARE) * self.setup.period)
        self._limits.check(self._sent, now)
        observation = Observation(now - self._start_time, self._angles())
        if self._servos.has_feedback:
            if not readings.misses.all():  # Silence is the limits' to report.
                self._motion.check(self._sent, observation.angles, now)
                self._following.check(self._sent, observation.angles)
            if readings.misses.any():
                observation.ages = np.maximum(now - readings.times, 0.0)
            if not np.isnan(readings.torques).any():
                observation.torques = readings.torques * self._joints.signs
            if self._servos.has_health:
                observation.temperatures = readings.temperatures.copy()
                observation.voltages = readings.voltages.copy()
        else:
            observation.angles_estimated = True
        if self._tracker is not None:
            self._tracker.complete(observation, now)
        if self._imu is not None:
            observation.imu = self._imu.read(now)
        return observation

    def apply(self, command: Command) -> None:
        if command.is_relaxed:
            self._relax(command)
        else:
            self._drive(command)
        self._rate.wait()

    def _relax(self, command: Command) -> None:
        assert self._sent is not None
        if not self._sent.is_relaxed:
            leave_safe(self._servos, gripping=False, warn=self._warn)
        self._sent = command

    def _drive(self, command: Command) -> None:
        assert self._sent is not None
        if self._sent.is_relaxed:
            # The goals are set to where the joints now lie, so that none jumps.
            self._sent = Command(self._angles())
            self._servos.engage(self._servos.readings.angles.copy(), self.setup.robot, False)
        angles, soft_start = command.angles, self._rig.limits.soft_start
        elapsed = self._observed_at - self._start_time
        share = min(1.0, elapsed / soft_start) if soft_start else 1.0
        # A large step can brown a servo out, so the limit holds whoever the caller is.
        dt = min(self._dt, 2 * self.setup.period)
        angles = limit(angles, self._sent.angles, self.setup.robot.servo, share * dt)
        self._sent = replace(command, angles=angles)
        self._servos.write(self._joints.to_servos(angles), command.grip)

    def close(self, gripping: bool) -> None:
        try:
            if self._sent is not None:
                leave_safe(self._servos, gripping or self._sent.grip, self._warn)
        finally:
            if self._imu is not None:
                self._imu.close()
            self._servos.disconnect()
            if self._tracker is not None:
                self._tracker.close()
        rate = self._rate
        if rate.overruns:
            self._log(
                f"{rate.overruns} of {rate.ticks} ticks ({rate.overruns / rate.ticks:.1%}) overran "
                f"their deadline, the worst by {rate.worst_overrun * 1000:.0f} ms"
            )

    def statistics(self) -> dict[str, float]:
        return {"overruns": self._rate.overruns, **self._servos.statistics()}

    def warnings(self) -> list[str]:
        return list(dict.fromkeys(self._warnings))

    def _warn(self, text: str) -> None:
        self._warnings.append(text)
        self._log(f"warning: {text}")

    def _angles(self) -> Array:
        return self._joints.from_servos(self._servos.readings.angles)

    def _held_grip(self) -> Array | None:
        """The servos' goals if an earlier run left them gripping a pole, or else None.

        Raises DriverFault if they hold a bend and the mission has no pole, since going limp at the
        end would drop a robot that does hang on one.
        """
        held = self._servos.held_goals()
        if held is None or np.abs(self._joints.from_servos(held)).mean() <= _MIN_COIL_ANGLE:
            return None
        found = "the servos' torque is already on, and they hold the body bent"
        cure = "If the robot is on the floor, run `serpenoid release --rig FILE` and start again"
        if not self.setup.world.poles:
            raise DriverFault(
                f"{found}, but this mission has no pole. {cure}. "
                f"If it is on a pole, {HOW_TO_DESCEND} and whose world has that pole"
            )
        self._warn(f"{found}, which is taken for a grip on a pole. {cure}")
        return held

    @contextmanager
    def _unless_gripping(self, gripping: bool, lack: str) -> Iterator[None]:
        """A sensor that is dead or has moved must not keep a robot up a pole."""
        try:
            yield
        except DriverFault as fault:
            if not gripping:
                raise
            self._warn(f"{fault}. The run goes on with {lack}, so that it can descend")

    def _open_imu(self, gripping: bool) -> None:
        if self._rig.imu is None:
            return
        with ExitStack() as stack:
            imu = stack.enter_context(closing(RigImu(self._rig, self._servos, self._warn)))
            for finding in imu.check(imu.zero()):
                if finding.severity == "error":
                    raise DriverFault(finding.message)
                if finding.severity == "warning" and not gripping:
                    self._warn(finding.message)
            self._imu = imu
            stack.pop_all()

    def _open_tracker(self) -> None:
        rig, robot = self._rig, self.setup.robot
        if rig.pose:
            with ExitStack() as stack:
                poses = stack.enter_context(closing(PoseTracker(rig.pose, robot)))
                poses.open()
                self._tracker = poses
                stack.pop_all()
        elif rig.cameras:
            from ..vision.tracker import Tracker  # OpenCV is imported only when it is needed.

            cameras = Tracker(rig, robot, self.setup.world.map(), self._warn)
            cameras.open(self._angles(), rig.limits.frame_age)
            self._tracker = cameras

    def _check_pose(self) -> None:
        """Refuse a joint that reads far outside its range, which means a wrong horn or offset."""
        angles, bound = self._angles(), self.setup.robot.servo.range
        joint = int(np.abs(angles).argmax())
        if abs(angles[joint]) > bound + _RANGE_MARGIN:
            raise DriverFault(
                f"{self._rig.label(joint)} reads {math.degrees(angles[joint]):.0f} deg, far beyond "
                f"the joint's range of {math.degrees(bound):.0f} deg. Check its horn and its offset"
            )

    def _check_reach(self) -> None:
        """Refuse a servo whose position limits are narrower than its joint's range.

        A servo refuses a goal beyond its own limits, and in a sync write nobody is told.
        """
        bound = self.setup.robot.servo.range
        for joint, (low, high) in enumerate(self._servos.angle_ranges):
            offset = self._rig.servos[joint].offset
            reach = min(high - offset, offset - low)
            if reach < min(bound, math.pi - abs(offset)) - _REACH_MARGIN:
                raise DriverFault(
                    f"{self._rig.label(joint)} is set to turn only {math.degrees(reach):.0f} deg, "
                    f"but the robot's range is {math.degrees(bound):.0f} deg. Widen the servo's "
                    "position limits, or narrow the robot file's range"
                )

"""Gaits that go nowhere: holding a shape, looking round, and letting the servos rest."""

import math

import numpy as np
from py_trees.common import Status

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.gaits.looking import base_angles, look_angles, neck_joints
from ...core.quantities.kinds import Angle, Duration, JointAngle
from ..context import Context
from ..control.leveller import Leveller
from ..estimators.pose import PoseEstimator
from ..estimators.servos import ServoMonitor
from ..leaf import Gait, SpatialGait
from ..review_context import ReviewContext

TOLERANCE = math.radians(15)
"""How near its angle each joint must come. A soft servo sags by several degrees under load."""
SETTLING_TIME = 2.0
"""How long the joints have to arrive after their goals have, in s."""


class Pose(Gait):
    """Eases the joints into a shape, and succeeds once each is within 15° of it."""

    shorthand = "angles"
    angles: tuple[Angle, ...] | None = None
    """One for each joint, from the head. The default is a straight body."""
    duration: Duration | None = None
    """How long to take. The default is 1 s, or longer if the servos need it."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.slow, robot = True, use.robot
        if (angles := use.known.get("angles")) is None:
            return
        if len(angles) != robot.joints:
            message = f"pose has {len(angles)} angles, but {robot.name} has {robot.joints} joints"
            use.error(message, "angles")
        for index, angle in enumerate(angles):
            if abs(angle) > robot.servo.range + 1e-9:
                use.error(
                    f"angle {index + 1} is {math.degrees(angle):.0f} deg, beyond the joints' range "
                    f"of {math.degrees(robot.servo.range):.0f} deg. A bare angle is in radians",
                    "angles",
                    index,
                )

    def start(self, run: Context) -> None:
        goal = run.straight() if self.angles is None else np.array(self.angles)
        self._easing = _Easing(
            run, goal, self.elapsed, 1.0 if self.duration is None else self.duration
        )

    def tick(self, run: Context) -> Status:
        return self._easing.tick(run, self)


class Look(SpatialGait):
    """Raises the head and points it, on a base that does not tip over. The head then stays up."""

    yaw: JointAngle = 0.0
    """To the left of where the head would point if the body were straight."""
    pitch: JointAngle = 0.0
    """Above the level."""
    duration: Duration | None = None
    """Succeed after this long, if the head is there by then. The default is as soon as it is."""

    @classmethod
    def why_unsuited(cls, robot: Robot) -> str | None:
        short = f"needs 3 yaw joints behind its second pitch joint, and {robot.name} has fewer"
        return super().why_unsuited(robot) or (None if neck_joints(robot.chain) else short)

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.slow = True

    def start(self, run: Context) -> None:
        self._leveller = Leveller()
        self._easing: _Easing | None = None
        self._is_raising = False

    def tick(self, run: Context) -> Status:
        if self._leveller.step(run):
            return Status.RUNNING
        if self._easing is None:
            # The base comes first. Its bends also show which way up the body lies.
            goal = base_angles(run.robot)
            neck = slice((neck_joints(run.robot.chain) or (0, 0, 0))[2] + 1, None)
            is_formed = np.allclose(goal[neck], run.command.angles[neck], atol=0.01)
            goal, end = (run.command.angles, 0.0) if is_formed else (goal, self.elapsed + 1)
            self._easing = _Easing(run, goal, self.elapsed, end)
        status = self._easing.tick(run, self)
        if status is Status.SUCCESS and not self._is_raising:
            is_inverted = run.estimator(PoseEstimator).is_inverted()
            goal = look_angles(run.robot, self.yaw, self.pitch, is_inverted)
            self._easing, self._is_raising = (
                _Easing(run, goal, self.elapsed, self.elapsed + 1),
                True,
            )
            return Status.RUNNING
        is_early = status is Status.SUCCESS and self.elapsed < (self.duration or 0.0)
        return Status.RUNNING if is_early else status


class _Easing:
    """Moves the joints smoothly to a goal, between two of a leaf's elapsed times."""

    def __init__(self, run: Context, goal: Array, begin: float, end: float) -> None:
        self._start, self._goal, self._began = run.command.angles, goal, begin
        # The easing's peak speed is 1.5 times its mean.
        least = 1.5 * float(np.abs(goal - self._start).max()) / run.robot.servo.speed
        self._length = max(end - begin, least, run.dt)

    def tick(self, run: Context, leaf: Gait) -> Status:
        """Propose the next angles. It succeeds once the joints arrive, or fails if they stick."""
        time = leaf.elapsed - self._began
        share = min(time / self._length, 1.0)
        run.propose(self._start + (self._goal - self._start) * share**2 * (3 - 2 * share))
        errors = np.abs(run.observation.angles - self._goal)
        if share >= 1 - 1e-9 and errors.max() <= TOLERANCE:
            return Status.SUCCESS
        if time < self._length + SETTLING_TIME:
            return Status.RUNNING
        saturation = run.estimator(ServoMonitor).saturation()
        return leaf.fail(
            f"joint {errors.argmax() + 1} is still {math.degrees(errors.max()):.0f} deg from its "
            f"pose at {run.time:.1f} s{saturation}",
            "overloaded" if saturation else "blocked",
        )


class Relax(Gait):
    """Turns the servos' torque off, so that they cool. On a pole it is refused, and fails.

    When it ends, the servos hold the body as it then lies.
    """

    shorthand = "duration"
    duration: Duration | None = None
    """Succeed after this long. Without it, it runs until halted."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.can_succeed = "duration" in use.given

    def tick(self, run: Context) -> Status:
        run.relax()
        is_over = self.duration is not None and self.elapsed >= self.duration
        return Status.SUCCESS if is_over else Status.RUNNING

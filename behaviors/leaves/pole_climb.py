"""Winds onto a pole, climbs or descends it by feel, and gets off (Rollinson and Choset)."""

import math
from collections.abc import Generator
from typing import Annotated

from ...core.climbing.gait_parameters import climb_per_radian, turns_round
from ...core.gaits import HelixParameters
from ...core.quantities.kinds import (
    NOT_NEGATIVE,
    POSITIVE,
    AngularSpeed,
    Duration,
    JointAngle,
    Length,
    PoleName,
)
from ..context import Context
from ..estimators.ekf import CoilEstimator
from ..estimators.pose import PoseEstimator
from ..use import Use
from .climb_monitor import MIN_GAIN, ClimbMonitor, clearance_of, height_of, is_at_foot, is_on_pole
from .helix_controller import Compliance, HelixController
from .pole_gait import GaitFailure, PoleGait, Routine, commanded_coil
from .pole_review import review_climb
from .rolling import gap_to, offset_of, roll_clear, roll_up_to

TEST_HEIGHT = 0.25
"""How far it rolls up to measure its slip, in m: ten times the error of feeling the floor."""
MAX_BLIND_SLIP = 0.33
"""With more slip than this, a counted height is too unsure to climb by.

A coil that never leaves the floor measures only about 0.4, as it sags before it feels the floor.
"""
SLIPPERY, SLIDING_LOAD = 0.2, 0.3
"""With more than this slip, a coil cannot press on the floor steadily. Then a mean `foot_load`
above this, on the way down, shows the floor: that of a hanging coil is below 0."""
PROBE_DEPTH = 0.06
"""How far it reaches down to make sure that it is not on the floor, in m."""
SUSPECT_LOAD = 1.3
"""A `foot_load` that a free climb seldom has, and that a fall to the floor does."""
STOPPING_TIME = 0.6
"""How long it waits at the end of a descent, in s: longer than an old height is believed."""
MAX_OVERSHOOT = 0.08
"""How far below its goal a descent may end, in m."""


class PoleClimb(PoleGait):
    """Winds onto a pole if on the ground, then climbs or descends to a height."""

    shorthand = "height"
    pole: PoleName | None = None
    """The pole to climb. The default is the nearest."""
    height: Annotated[Length, NOT_NEGATIVE]
    """The height of the body's centre. 0 gets off the pole and rolls clear of it."""
    compliance: Compliance = "full"
    """What yields to the world: the coil's shape and its phase, its shape alone, or nothing."""
    squeeze: Annotated[JointAngle, POSITIVE] | None = None
    """How much tighter than the felt coil to command. The default suits the robot's weight."""
    phase_rate: Annotated[AngularSpeed, POSITIVE] | None = None
    """The fastest that the body may roll. The default is all that the servos can follow."""
    patience: Annotated[Duration, POSITIVE] = 30.0
    """How long to wait while held still, before failing."""

    @classmethod
    def review(cls, use: Use) -> None:
        review_climb(use)

    def routine(self, run: Context) -> Routine:
        self._name = self.pole or nearest_pole(run)
        self._label = "the pole" if self._name is None else f"'{self._name}'"
        self._foot = 0.0 if self._name is None else run.map.poles[self._name].diameter
        self._helix = HelixController(run, self.compliance, self.squeeze, self.phase_rate)
        run.gait_state.target_pole = self._name
        if self.height == 0:
            yield from self._get_off(run)
            return
        ekf = run.estimator(CoilEstimator)
        if not is_on_pole(run) and ekf.is_wound() and commanded_coil(run) is None:
            # Someone has wound the robot round the pole by hand.
            yield from self._helix.tighten(ekf.start_height or 0.0)
        elif not is_on_pole(run):
            yield from self._mount(run)
        elif (held := nearest_pole(run)) not in (self._name, None):
            raise GaitFailure(f"cannot climb {self._label} while it is on '{held}'")
        if self.height > height_of(run):
            yield from self._climb(run)
        elif self.height < height_of(run) - MIN_GAIN:
            yield from self._descend(run)
        self._helix.stand()

    def _mount(self, run: Context) -> Routine:
        if self._name is None:
            raise GaitFailure(
                "the robot is on the ground, and no pole is named or known to be near"
            )
        pole, side = run.map.poles[self._name], rolling_side(run)
        offset, reach = offset_of(run, pole.at), 0.12 * run.robot.length
        if not side or (offset and abs(gap_to(run, pole, offset, side)) > reach):
            yield from roll_up_to(run, self._name)
        self._helix = HelixController(run, self.compliance, self.squeeze, self.phase_rate)
        yield from self._helix.wind_on(pole.diameter, rolling_side(run) or 1)
        # A coil that has closed beside the pole squeezes itself, and feels much the same.
        pose = run.estimator(PoseEstimator)
        position = pole.at if pose.is_reckoned else pose.position() or pole.at
        if (
            not is_on_pole(run)
            or math.dist(position, pole.at) > pole.diameter + run.robot.link.radius
        ):
            wraps = turns_round(run.robot, pole.diameter)
            cause = f"the body reaches only {wraps:.0%} of the way round it"
            cause = cause if wraps < 1 else "the coil did not close on it"
            raise GaitFailure(f"missed the mount on {self._label}: {cause},", "slipped")

    def _climb(self, run: Context) -> Routine:
        """Climb. Where the height is only counted, check it against the floor on the way."""
        ekf, tested_at = run.estimator(CoilEstimator), -math.inf
        if ekf.height and ekf.height.slip is None and clearance_of(run) < TEST_HEIGHT:
            yield from self._test_slip(run)
        monitor = ClimbMonitor(run, self._label, 1, self.patience)
        while True:
            monitor.check()
            monitor.check_in_place()
            height = height_of(run)
            is_there = height >= self.height
            is_doubtful = is_there or ekf.foot_load > SUSPECT_LOAD
            is_due = height > tested_at + TEST_HEIGHT / 2 and clearance_of(run) > TEST_HEIGHT / 2
            if is_doubtful and is_due and not run.signal("robot.height_measured"):
                if (yield from self._is_floor_near(run)):
                    raise GaitFailure(
                        f"slipped on {self._label}: it is back on the floor, "
                        f"not {height:.2f} m up,",
                        "slipped",
                    )
                tested_at = height
            elif is_there:
                return
            yield self._helix.climb(1, self._foot)

    def _is_floor_near(self, run: Context) -> Generator[None, None, bool]:
        """Reach down a little, and return whether the floor is there."""
        ekf, loads = run.estimator(CoilEstimator), []
        for _ in self._reach_down(run, PROBE_DEPTH):
            loads.append(ekf.foot_load)
            yield
        is_slippery = ekf.height is not None and (ekf.height.slip or 0.0) > SLIPPERY
        return is_at_foot(run) or (is_slippery and sum(loads) > SLIDING_LOAD * len(loads))

    def _test_slip(self, run: Context) -> Routine:
        """Roll up a little and back to the floor. What is missing on the way down has slipped."""
        monitor = ClimbMonitor(run, self._label, 1, self.patience)
        while clearance_of(run) < TEST_HEIGHT and height_of(run) < self.height + PROBE_DEPTH:
            if run.signal("robot.height_measured"):
                return
            monitor.check()
            yield self._helix.climb(1, self._foot)
        yield from self._reach_down(run, TEST_HEIGHT + 2 * PROBE_DEPTH)
        height = run.estimator(CoilEstimator).height
        slip = (height and height.slip) or 0.0
        if slip > MAX_BLIND_SLIP:
            what = "has not left the floor" if slip > 0.7 else f"slips back by {slip:.0%} or more"
            raise GaitFailure(
                f"{what} as it rolls up {self._label}: the pole is too slippery,", "slipped"
            )

    def _reach_down(self, run: Context, distance: float) -> Routine:
        """Roll down by a distance in m, or until the floor is felt."""
        ekf, monitor = (
            run.estimator(CoilEstimator),
            ClimbMonitor(run, self._label, -1, self.patience),
        )
        end = ekf.upward * ekf.coil.phase - distance / climb_per_radian(run.robot, ekf.coil)
        while not is_at_foot(run) and (ekf.upward * ekf.coil.phase > end or ekf.foot_load > 1):
            monitor.check()
            yield self._helix.climb(-1, self._foot)

    def _descend(self, run: Context) -> Routine:
        monitor = ClimbMonitor(run, self._label, -1, self.patience)
        while height_of(run) > self.height and not is_at_foot(run):
            monitor.check()
            monitor.check_in_place()
            yield self._helix.climb(-1, self._foot)
        # A slide passes the goal too, so it must be seen to stop there.
        arrived = run.time
        while run.time - arrived < STOPPING_TIME:
            monitor.check_in_place()
            yield self._helix.stand()
        if height_of(run) < self.height - MAX_OVERSHOOT:
            raise GaitFailure(f"slipped on {self._label} down to {height_of(run):.2f} m", "slipped")

    def _get_off(self, run: Context) -> Routine:
        """Descend, unwind and roll clear. A slide is no failure here, since it leads down too."""
        monitor = ClimbMonitor(run, self._label, -1, self.patience)
        while is_on_pole(run) and not is_at_foot(run):
            monitor.check()
            yield self._helix.climb(-1, self._foot)
        side = None
        if is_on_pole(run) or run.command.grip:
            side = -run.estimator(CoilEstimator).upward
            yield from self._helix.wind_off(side)
        if side is not None or (self._name and run.estimator(PoseEstimator).axis() is not None):
            yield from roll_clear(run, self._name, side, descending=True)


def rolling_side(run: Context) -> int:
    """Which way the last gait rolled: 1, −1, or 0 if it was no rolling arc."""
    gait = run.command.gait
    rate = gait.phase_rate if isinstance(gait, HelixParameters) else 0.0
    return 0 if run.command.grip else (rate > 0) - (rate < 0)


def nearest_pole(run: Context) -> str | None:
    """The name of the nearest pole. With no position, that of the only one, or else None."""
    poles, position = run.map.poles, run.estimator(PoseEstimator).position()
    if position is None:
        return next(iter(poles)) if len(poles) == 1 else None
    return min(poles, key=lambda name: math.dist(poles[name].at, position), default=None)

"""The routines that get onto a pole, move along it and get off, for leaves and `teleop` alike."""

import math
from collections.abc import Generator

from ...core.climbing.gait_parameters import climb_per_radian, turns_round
from ..context import Context
from ..estimators.ekf import CoilEstimator
from ..estimators.pose import PoseEstimator
from .climb_monitor import MIN_GAIN, ClimbMonitor, clearance_of, height_of, is_at_foot, is_on_pole
from .helix_command import commanded_coil, rolling_side
from .helix_controller import Compliance, HelixController
from .pole_approach import gap_to, offset_of, roll_clear, roll_up_to
from .routine import GaitFailure, Routine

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


class Climber:
    """Works on one pole, by default the nearest. The other arguments are those of `pole_climb`."""

    def __init__(
        self,
        run: Context,
        pole: str | None = None,
        compliance: Compliance = "full",
        squeeze: float | None = None,
        phase_rate: float | None = None,
        patience: float = math.inf,
    ) -> None:
        self._run, self._ekf, self._patience = run, run.estimator(CoilEstimator), patience
        self.pole = run.gait_state.target_pole = pole or nearest_pole(run)
        self.label = "the pole" if self.pole is None else f"'{self.pole}'"
        self._foot = 0.0 if self.pole is None else run.map.poles[self.pole].diameter
        self.helix = HelixController(run, compliance, squeeze, phase_rate)
        self.is_winding = False
        """Whether a coil is half made or half undone, so that its routine must not be dropped."""

    @property
    def needs_mount(self) -> bool:
        """Whether the robot is on the ground, and has not been wound round the pole by hand."""
        is_wound_by_hand = self._ekf.is_wound() and commanded_coil(self._run) is None
        return not is_on_pole(self._run) and not is_wound_by_hand

    def get_on(self, side: int | None = None) -> Routine:
        """Grip the pole, unless it does already. Given a `side` to roll to, it is touching it."""
        if self.needs_mount:
            yield from self._mount(side)
        elif not is_on_pole(self._run):
            yield from self._wind(self.helix.tighten(self._ekf.start_height or 0.0))
        elif (held := nearest_pole(self._run)) not in (self.pole, None):
            raise GaitFailure(f"cannot climb {self.label} while it is on '{held}'")

    def move_to(self, height: float) -> Routine:
        """Climb or descend until the body's centre is at a height in m."""
        if height > height_of(self._run):
            yield from self._climb(height)
        elif height < height_of(self._run) - MIN_GAIN:
            yield from self._descend(height)
        self.helix.stand()

    def get_off(self) -> Routine:
        """Descend, unwind and roll clear. A slide is no failure here, since it leads down too."""
        run, side = self._run, None
        monitor = ClimbMonitor(run, self.label, -1, self._patience)
        while is_on_pole(run) and not is_at_foot(run):
            monitor.check()
            yield self.helix.climb(-1, self._foot)
        if is_on_pole(run) or run.command.grip:
            side = -self._ekf.upward
            yield from self._wind(self.helix.wind_off(side))
        if side is not None or (self.pole and run.estimator(PoseEstimator).axis() is not None):
            yield from roll_clear(run, self.pole, side, descending=True)

    def _wind(self, steps: Routine) -> Routine:
        self.is_winding = True
        yield from steps
        self.is_winding = False

    def _mount(self, side: int | None) -> Routine:
        run = self._run
        if self.pole is None:
            raise GaitFailure(
                "the robot is on the ground, and no pole is named or known to be near"
            )
        pole, reach = run.map.poles[self.pole], 0.12 * run.robot.length
        if side is None:
            side, offset = rolling_side(run), offset_of(run, pole.at)
            if not side or (offset and abs(gap_to(run, pole, offset, side)) > reach):
                yield from roll_up_to(run, self.pole)
                side = rolling_side(run) or 1
        yield from self._wind(self.helix.wind_on(pole.diameter, side))
        # A coil that has closed beside the pole squeezes itself, and feels much the same.
        pose = run.estimator(PoseEstimator)
        position = pole.at if pose.is_reckoned else pose.position() or pole.at
        is_beside = math.dist(position, pole.at) > pole.diameter + run.robot.link.radius
        if is_beside or not is_on_pole(run):
            wraps = turns_round(run.robot, pole.diameter)
            cause = f"the body reaches only {wraps:.0%} of the way round it"
            cause = cause if wraps < 1 else "the coil did not close on it"
            raise GaitFailure(f"missed the mount on {self.label}: {cause},", "slipped")

    def _climb(self, height: float) -> Routine:
        """Climb. Where the height is only counted, check it against the floor on the way."""
        run, ekf, tested_at = self._run, self._ekf, -math.inf
        if ekf.height and ekf.height.slip is None and clearance_of(run) < TEST_HEIGHT:
            yield from self._test_slip(height)
        monitor = ClimbMonitor(run, self.label, 1, self._patience)
        while True:
            monitor.check()
            monitor.check_in_place()
            present = height_of(run)
            is_there = present >= height
            is_suspect = is_there or ekf.foot_load > SUSPECT_LOAD
            is_due = present > tested_at + TEST_HEIGHT / 2 and clearance_of(run) > TEST_HEIGHT / 2
            if is_suspect and is_due and not run.signal("robot.height_measured"):
                if (yield from self._is_floor_near()):
                    raise GaitFailure(
                        f"slipped on {self.label}: it is back on the floor, "
                        f"not {present:.2f} m up,",
                        "slipped",
                    )
                tested_at = present
            elif is_there:
                return
            yield self.helix.climb(1, self._foot)

    def _is_floor_near(self) -> Generator[None, None, bool]:
        """Reach down a little, and return whether the floor is there."""
        run, ekf, loads = self._run, self._ekf, []
        for _ in self._reach_down(PROBE_DEPTH):
            loads.append(ekf.foot_load)
            yield
        is_slippery = ekf.height is not None and (ekf.height.slip or 0.0) > SLIPPERY
        return is_at_foot(run) or (is_slippery and sum(loads) > SLIDING_LOAD * len(loads))

    def _test_slip(self, height: float) -> Routine:
        """Roll up a little and back to the floor. What is missing on the way down has slipped."""
        run = self._run
        monitor = ClimbMonitor(run, self.label, 1, self._patience)
        while clearance_of(run) < TEST_HEIGHT and height_of(run) < height + PROBE_DEPTH:
            if run.signal("robot.height_measured"):
                return
            monitor.check()
            yield self.helix.climb(1, self._foot)
        yield from self._reach_down(TEST_HEIGHT + 2 * PROBE_DEPTH)
        slip = (self._ekf.height and self._ekf.height.slip) or 0.0
        if slip > MAX_BLIND_SLIP:
            what = "has not left the floor" if slip > 0.7 else f"slips back by {slip:.0%} or more"
            raise GaitFailure(
                f"{what} as it rolls up {self.label}: the pole is too slippery,", "slipped"
            )

    def _reach_down(self, distance: float) -> Routine:
        """Roll down by a distance in m, or until the floor is felt."""
        run, ekf = self._run, self._ekf
        monitor = ClimbMonitor(run, self.label, -1, self._patience)
        end = ekf.upward * ekf.coil.phase - distance / climb_per_radian(run.robot, ekf.coil)
        while not is_at_foot(run) and (ekf.upward * ekf.coil.phase > end or ekf.foot_load > 1):
            monitor.check()
            yield self.helix.climb(-1, self._foot)

    def _descend(self, height: float) -> Routine:
        run = self._run
        monitor = ClimbMonitor(run, self.label, -1, self._patience)
        while height_of(run) > height and not is_at_foot(run):
            monitor.check()
            monitor.check_in_place()
            yield self.helix.climb(-1, self._foot)
        # A slide passes the goal too, so it must be seen to stop there.
        arrived = run.time
        while run.time - arrived < STOPPING_TIME:
            monitor.check_in_place()
            yield self.helix.stand()
        if height_of(run) < height - MAX_OVERSHOOT:
            raise GaitFailure(f"slipped on {self.label} down to {height_of(run):.2f} m", "slipped")


def nearest_pole(run: Context) -> str | None:
    """The name of the nearest pole. With no position, that of the only one, or else None."""
    poles, position = run.map.poles, run.estimator(PoseEstimator).position()
    if position is None:
        return next(iter(poles)) if len(poles) == 1 else None
    return min(poles, key=lambda name: math.dist(poles[name].at, position), default=None)

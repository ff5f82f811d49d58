"""Chooses a ground gait's speed and curvature, and notices when it gets nowhere."""

import cmath
import math
from collections.abc import Callable

from ...core.arrays import clamp, wrap
from ...core.gaits import Striding
from ...core.gaits.progress import Headway
from ...core.navigation import Path
from ...core.navigation.route import Route
from ..context import Context
from ..estimators.line_of_sight import LineOfSight
from ..estimators.pose import PoseEstimator
from .heading_hold import HeadingHold
from .locomotion import Locomotion
from .routine import GaitFailure
from .speed_loop import SpeedLoop

MAX_UNSTEERED = 0.1
"""For how many seconds the steering is kept while neither the position nor the aim is new."""
BRAKING_TIME = 0.4
"""A turn slows down when its end is this many seconds away, and sooner under a late camera."""
MIN_SPIN = 0.12
"""The slowest that it turns on the spot, as a share of the full rate."""
APPROACH_PATIENCE, ESCAPE_PATIENCE = 3, 6
"""How many times the usual allowance it may take to near its waypoint, and to get anywhere."""


class Pilot:
    """Drives one locomotion until `stop`. Each method that moves it does one tick.

    They raise GaitFailure when it is blocked or lost, or has no path. With `speed`, in m/s, it
    holds that measured speed. Unless it `may_stall`, travel with no path must make progress too.
    """

    def __init__(
        self, run: Context, gait: Locomotion, speed: float | None = None, may_stall: bool = False
    ) -> None:
        self._run, self._gait, self._may_stall = run, gait, may_stall
        self._state, self._progress = run.gait_state, run.gait_state.watchdog
        self._pose, self._sight = run.estimator(PoseEstimator), run.estimator(LineOfSight)
        gait.start(run)
        self.mobility = mobility = gait._mobility
        self._state.period = 1 / mobility.frequency
        if self._state.usual.is_sideways and not mobility.is_sideways:
            self._state.lengthwise = gait
        self._hold, self._turning = HeadingHold(mobility.stride), Headway()
        self._speed_loop = SpeedLoop(mobility, speed) if speed else None
        self._is_spinning, self._direction = False, self._state.direction
        self._place: complex | None = None
        """Where the robot was when its progress was last checked."""
        self._axis: float | None = None
        self._spun = 0.0
        """How far an operator has turned it on the spot, in rad, until it lay along `_axis`."""
        self._error: float | None = None
        """The heading error that is being steered away, which was worked out from `_inputs`."""
        self._inputs: object = None
        self._unchecked = 0.0

    @property
    def has_path(self) -> bool:
        """Whether line of sight gives something to steer toward."""
        arrived = self._run.signal("los.arrived")
        return self._run.signal("los.heading_error") is not None if arrived is None else not arrived

    @property
    def path(self) -> Path | None:
        """The path that is being followed, which may be a detour."""
        return self._sight.detour or self._sight.path

    def follow_path(self) -> None:
        """Steer toward the point that line of sight aims at."""
        path = self.path
        if self._gait._get_ready(self._run, has_room=path is None or path.passage is None):
            return
        if (dt := self._time_to_check()) is not None or self._error is None:
            self._error = None
            if self.is_held_up(dt or 0.0):
                return
            self._error = self._run.signal("los.heading_error")
            if self._error is None:
                self._wait_for_heading()
                return
            self._check_travel(dt or 0.0)
        self._gait.steer(self._run, self._cruising_speed(), self._error, path)

    def follow_heading(self, heading: float) -> None:
        """Steer toward a heading in rad."""
        if self._gait._get_ready(self._run, has_room=True):
            return
        if (present := self._run.signal("robot.heading")) is None:
            self._wait_for_heading()
            return
        self._check_travel(self._run.dt)
        self._gait.steer(self._run, self._cruising_speed(), wrap(heading - present), None)

    def go_straight(self, holds_heading: bool = True) -> None:
        """Travel with nowhere to go. It needs no position, but holds its heading if it has one."""
        run = self._run
        if self._gait._get_ready(run, has_room=True):
            return
        if (dt := self._time_to_check()) is not None:
            self._check_travel(dt, may_stall=self._may_stall)
        speed, axis = self._cruising_speed(), self._pose.axis() if holds_heading else None
        self._gait.drive(run, speed, self._hold.curvature(axis, speed * run.dt))

    def drive(self, speed: float, curvature: float) -> None:
        """Travel as an operator says, in m/s and 1/m. With no curvature it holds its heading."""
        run, mobility = self._run, self.mobility
        self._set_spinning(False)
        if self._gait._get_ready(run, has_room=False):
            return
        if curvature:
            self._hold.release()
        else:
            curvature = self._hold.curvature(self._pose.axis(), speed * run.dt)
        self._check_progress(run.dt * abs(speed) / mobility.speed, -1 if speed < 0 else 1)
        self._gait.drive(run, speed, curvature)

    def back_off(self) -> None:
        """Travel straight backward, with no check of progress."""
        if not self._gait._get_ready(self._run, has_room=False):
            self._gait.drive(self._run, -self.mobility.speed, 0.0)

    def spin(self, rate: float) -> None:
        """Turn on the spot as an operator says, in rad/s."""
        self._set_spinning(True)
        self._hold.release()
        self._place = None
        if self._gait._get_ready(self._run, has_room=False):
            return
        last, self._axis = self._axis, self._pose.axis()
        if last is not None and self._axis is not None:
            full_rate, period = self.mobility.spin_rate, self._state.period
            self._spun += math.copysign(1, rate) * wrap(self._axis - last)
            step, dt = full_rate * period / 4, self._run.dt * abs(rate) / full_rate
            stalled = self._turning.update(-self._spun, step, dt, memory=step)
            if stalled > (allowance := self._progress.allowance(period)):
                self._turning.reset()
                raise self._blocked(f"has not turned for {allowance:.0f} s")
        self._gait.spin(self._run, rate)

    def turn(self, remaining: Callable[[], float | None], tolerance: float) -> bool:
        """Turn on the spot, and return whether the angle `remaining` is within the tolerance.

        That angle is in rad to the left, or None while it is unknown.
        """
        run, gait, full_rate = self._run, self._gait, self.mobility.spin_rate
        if gait._get_ready(run, has_room=False):
            return False
        if (error := remaining()) is None:
            self._wait_for_heading()
            return False
        if abs(error) <= tolerance:
            return True
        period, self._progress.without_position = self._state.period, 0.0
        stalled = self._turning.update(
            abs(error), full_rate * period / 4, run.dt * gait._effort(run)
        )
        if stalled > (allowance := self._progress.allowance(period)):
            off = f"is still {math.degrees(abs(error)):.0f} deg off"
            raise self._blocked(f"{off} after over {allowance:.0f} s without progress")
        gait._adapt(run, run.dt, is_stuck=stalled > 2 * period)
        self._set_spinning(True)
        lateness = min(run.observation.time - self._pose.placed_at, 1.0)
        rate = clamp(abs(error) / (BRAKING_TIME + 2.5 * lateness), MIN_SPIN * full_rate, full_rate)
        gait.spin(run, math.copysign(rate, error))
        return False

    def is_held_up(self, dt: float) -> bool:
        """Check `dt` more seconds of progress along the path. Returns True while it must wait."""
        sight, progress = self._sight, self._progress
        if sight.why_no_path:
            raise GaitFailure(sight.why_no_path, "no_path")
        if sight.must_wait:
            self._hold_still()
            return True
        if (position := self._pose.position()) is None or (path := self.path) is None:
            return False
        stride, allowance = self.mobility.stride, progress.allowance(self._state.period)
        distance, leg = path.distance(position), None if isinstance(path, Route) else path.target
        stalled = progress.approach((path, leg), distance, stride, dt)
        if stalled > APPROACH_PATIENCE * allowance:
            away = f"is {distance:.2f} m from its waypoint"
            raise self._blocked(f"{away}, and has come no nearer for {stalled:.0f} s")
        goal = self._state.path and self._state.path.points[-1], sight.waypoint()
        radius = min(self._run.robot.length / 2, 3 * stride)
        if (stalled := progress.escape(goal, position, radius, dt)) > ESCAPE_PATIENCE * allowance:
            raise self._blocked(f"has been nowhere new for {stalled:.0f} s")
        length = self._run.robot.length
        allowed = ESCAPE_PATIENCE * max(allowance, length / self.mobility.speed)
        if (stalled := progress.leave(goal, position, length, dt)) > allowed:
            raise self._blocked(f"has not left the spot for {stalled:.0f} s")
        return False

    def pause(self) -> None:
        """Note that the robot has been left to stand, and may be moved by hand."""
        self._gait._pause(self._run)
        self._hold.release()
        self._place = None

    def stop(self) -> None:
        """Put back what it changed in the gait state. It does not move the joints."""
        self._set_spinning(False)
        if self._state.lengthwise is self._gait:
            self._state.lengthwise = None

    def _time_to_check(self) -> float | None:
        """The seconds since the last check if there is news, or else None.

        A camera gives a position on one tick in three. Checking only then saves 5% of a tick.
        """
        sight, self._unchecked = self._sight, self._unchecked + self._run.dt
        inputs = self._pose.placed_at, sight.aim, sight.must_wait, self._state.direction
        if inputs == self._inputs and self._unchecked <= MAX_UNSTEERED:
            return None
        dt, self._inputs, self._unchecked = self._unchecked, inputs, 0.0
        return dt

    def _cruising_speed(self) -> float:
        if self._speed_loop is None:
            return self.mobility.speed
        if self._direction != self._state.direction:
            self._direction = self._state.direction
            self._speed_loop.reset()
        speed = self._speed_loop.update(self._run.signal("robot.speed"), self._run.dt)
        self._state.period = self.mobility.stride / speed
        return speed

    def _check_travel(self, dt: float, may_stall: bool = False) -> None:
        self._progress.without_position = 0.0
        stalled = 0.0 if may_stall else self._check_progress(dt * self._gait._effort(self._run), 1)
        self._gait._adapt(self._run, dt, is_stuck=stalled > 2 * self._state.period)

    def _check_progress(self, dt: float, sense: int) -> float:
        """Return for how long it has not gained a stride: ahead, or with a `sense` of −1, back."""
        position, heading = self._pose.position(), self._run.signal("robot.heading")
        last, self._place = self._place, position and complex(*position)
        if self._place is None or heading is None:
            return 0.0
        gained = 0.0 if last is None else ((self._place - last) * cmath.rect(sense, -heading)).real
        stalled = self._progress.travel(gained / self.mobility.stride, dt)
        if stalled > (allowance := self._progress.allowance(self._state.period)):
            raise self._blocked(f"has made no headway for {allowance:.0f} s")
        return stalled

    def _blocked(self, what: str) -> GaitFailure:
        return GaitFailure(what + self._gait._why_stuck(self._run), "blocked")

    def _wait_for_heading(self) -> None:
        """Hold still while the heading is unknown, and fail if that lasts."""
        self._progress.without_position += self._run.dt
        if (waited := self._progress.without_position) >= self._progress.lost_after:
            is_coiled = self._run.signal("robot.tracked")
            cause = "the body is coiled" if is_coiled else self._pose.why_lost()
            raise GaitFailure(f"held still for {waited:.1f} s with no heading: {cause}", "lost")
        self._hold_still()

    def _hold_still(self) -> None:
        command, self._place = self._run.command, None
        self._gait._pause(self._run)
        if self._speed_loop is not None:
            self._speed_loop.reset()
        # A wave that stands still tells dead reckoning that a body on wheels is coasting to rest.
        self._run.propose(
            command.angles, gait=command.gait if isinstance(command.gait, Striding) else None
        )

    def _set_spinning(self, is_spinning: bool) -> None:
        if is_spinning or self._is_spinning:
            self._state.is_turning = self._is_spinning = is_spinning

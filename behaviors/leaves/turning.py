"""The gaits that change the direction of travel on the spot: turning and reversal."""

import math
from dataclasses import replace
from typing import Annotated, Self

from annotated_types import Le
from py_trees.common import Status

from ...core.arrays import clamp, wrap
from ...core.quantities.kinds import NOT_NEGATIVE, POSITIVE, Angle, Place
from ..context import Context
from ..estimators.line_of_sight import LineOfSight
from ..leaf import Gait
from ..use import Use
from .ground_gait import GroundGait

DEFAULT_TOLERANCE = math.radians(15)
BRAKING_TIME = 0.4
"""It slows down when the goal is this many seconds away, and sooner under a late camera."""
MIN_PACE = 0.12
"""The slowest that it turns, as a share of its full pace."""


class _Turning(GroundGait):
    """Turns on the spot until `_error` is within the tolerance."""

    def start(self, run: Context) -> None:
        super().start(run)
        self._wave, self._tolerance = self._gaits.turning_wave, DEFAULT_TOLERANCE
        self._least_error, self._stuck = math.inf, 0.0

    def _error(self, run: Context) -> float | None:
        """The angle still to turn in rad, positive to the left. None while it is unknown."""
        raise NotImplementedError

    def turn(self, run: Context) -> Status:
        if (status := self.not_ready(run)) is not None:
            return status
        error = self._error(run)
        if error is None:
            return self.wait_for_heading(run)
        if abs(error) <= self._tolerance:
            return Status.SUCCESS
        gaits = self._gaits
        if abs(error) < self._least_error - gaits.turn_per_cycle / 4:
            self._least_error, self._stuck = abs(error), 0.0
        self._stuck += self.stuck_time(run.dt)
        if self._stuck > self._timeout:
            off = f"is still {math.degrees(abs(error)):.0f} deg off"
            waited = f"after over {self._timeout:.0f} s without progress"
            return self.fail_all(run, f"{off} {waited}{self.why_stuck()}")
        self._state.is_turning = True
        rate = gaits.turn_per_cycle * gaits.frequency
        braking_time = BRAKING_TIME + 2.5 * min(run.observation.time - self._pose.placed_at, 1.0)
        pace = clamp(abs(error) / (rate * braking_time), MIN_PACE, 1)
        tread = self._state.footing.tread
        pace = tread.pace * (pace if tread.pace > 0 else 1)
        if self._stuck > 2 * self._state.period or tread.pace < 0:
            self.keep_footing(run, 0.0, abs(tread.pace) * gaits.frequency * run.dt)
        self._watchdog.without_position, tread = 0.0, self._state.footing.tread
        if pace < 0:
            self._stepper.travel(pace * gaits.frequency, 0.0, tread)
        else:
            self._stepper.turn(self._wave, pace * gaits.frequency, error > 0, tread)
        return Status.RUNNING

    def stop(self, run: Context) -> None:
        self._state.is_turning = False


class TurnInPlace(_Turning):
    """Turns by an angle, toward a point or pole, or by default toward the path."""

    by: Angle | None = None
    """Turn by this much, which may be more than a full turn. Positive is to the left."""
    toward: Place | None = None
    """Turn until the direction of travel points here."""
    either_side: bool = False
    """With `toward`: bring the nearer flank square to the place, reversing if it is behind."""
    within: Annotated[Angle, POSITIVE, Le(math.pi)] | None = None
    """Succeed once the error is this small. The default is 15 deg, or a third of a small `by`."""
    dorsal_ratio: Annotated[float, NOT_NEGATIVE] | None = None
    """The dorsal wave's spatial frequency over the lateral wave's. The default is the robot's."""

    @classmethod
    def review(cls, use: Use) -> None:
        super().review(use)
        use.needs_position = True
        if "by" in use.given and "toward" in use.given:
            use.error("give turn_in_place either 'by' or 'toward', not both", "toward")
        if use.known.get("either_side") and "toward" not in use.given:
            use.error("either_side needs 'toward'", "either_side")
        if use.known.get("dorsal_ratio") == 1:
            use.error("with a dorsal_ratio of 1 the robot does not turn", "dorsal_ratio")
        by = use.known.get("by", 0.0)
        if abs(by) >= 10 and by.is_integer():
            use.warn(f"a bare angle is in radians: did you mean {by:g} deg?", "by")

    def start(self, run: Context) -> None:
        super().start(run)
        if self.dorsal_ratio is not None:
            self._wave = replace(self._wave, dorsal_ratio=self.dorsal_ratio)
        small = (
            DEFAULT_TOLERANCE
            if self.by is None
            else clamp(abs(self.by) / 3, math.radians(1), DEFAULT_TOLERANCE)
        )
        self._tolerance = self.within or small
        self._remaining = self.by or 0.0
        self._heading: float | None = None

    def carry_on_from(self, run: Context, earlier: Self) -> None:
        if self.by is not None:
            self._remaining, self._heading = earlier._remaining, earlier._heading

    def tick(self, run: Context) -> Status:
        if self.by is None and self.toward is None:
            arrived = run.signal("los.arrived")
            if arrived:
                return Status.SUCCESS
            if (status := self.path_held_up(run, run.dt)) is not None:
                return status
            if arrived is None and run.signal("los.heading_error") is None:
                return self.fail(
                    "there is no path to turn to: set one, or give 'by' or 'toward'", "no_path"
                )
        return self.turn(run)

    def _error(self, run: Context) -> float | None:
        if self.by is None and self.toward is None:
            return run.signal("los.heading_error")
        heading = run.signal("robot.heading")
        if heading is None:
            return None
        if self.toward is None:
            self._remaining -= 0.0 if self._heading is None else wrap(heading - self._heading)
            self._heading = heading
            return self._remaining
        position = self._pose.position()
        if position is None:
            return None
        x, y = run.map.locate(self.toward)
        error = wrap(math.atan2(y - position[1], x - position[0]) - heading)
        if not self.either_side:
            return error
        error = wrap(error + self._state.drift.heading_offset)
        if self._heading is None and abs(error) > math.pi / 2:
            self._state.direction *= -1
            error = wrap(error + math.pi)
        self._heading = heading
        return error


class LineUp(_Turning):
    """Turns until the head points along the current leg of the path, for `slither` or `crawl`.

    Where there is no room to turn, it only chooses which end is to lead.
    """

    @classmethod
    def review(cls, use: Use) -> None:
        super().review(use)
        use.needs_position = True

    def tick(self, run: Context) -> Status:
        if run.signal("los.arrived") is None:
            return self.fail("there is no path to line up with: set one", "no_path")
        return self.path_held_up(run, run.dt) or self.turn(run)

    def _error(self, run: Context) -> float | None:
        sight, axis = run.estimator(LineOfSight), self._pose.axis()
        if (path := sight.detour or sight.path) is None or axis is None:
            return None
        error = wrap(path.bearing - axis - math.pi)
        is_cramped = path.passage is not None and not path.passage.has_room
        self._state.direction = -1 if is_cramped and abs(error) > math.pi / 2 else 1
        return 0.0 if is_cramped else error


class Reversal(Gait):
    """Flips the direction of travel, without turning the body."""

    @classmethod
    def review(cls, use: Use) -> None:
        use.instant, use.can_fail = True, False

    def tick(self, run: Context) -> Status:
        run.gait_state.direction *= -1
        run.gait_state.drift.reset()
        run.gait_state.veer.reset()
        return Status.SUCCESS

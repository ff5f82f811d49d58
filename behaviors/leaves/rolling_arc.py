"""Rolls sideways over the floor in a shallow arc (Xiao et al.)."""

from ...core.quantities.kinds import Duration, PoleName
from ..context import Context
from ..control.pilot import Pilot
from ..control.pole_approach import approach, roll_clear
from ..control.rolling import Rolling
from ..control.routine import GaitFailure, Routine
from ..review_context import ReviewContext
from .pole_gait import PoleGait


class RollingArc(PoleGait):
    """Rolls sideways in an arc: up to a pole, away from one, or in the direction of travel."""

    shorthand = "toward"
    toward: PoleName | None = None
    """Roll until this pole touches the middle of the arc, turning to face it where needed."""
    away_from: PoleName | None = None
    """Roll until there is room to turn without touching this pole."""
    duration: Duration | None = None
    """Succeed after this long at the latest. With no pole and no duration, it runs until halted."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        poles = {"toward", "away_from"} & {*use.given}
        use.needs_position = bool(poles)
        use.can_succeed = bool(poles) or "duration" in use.given
        if use.known.keys() >= {"toward", "away_from"}:
            use.error("give either 'toward' or 'away_from', not both", "away_from")

    def routine(self, run: Context) -> Routine:
        if run.signal("ekf.gripping"):
            raise GaitFailure("rolling would drop the robot off its pole, which it still grips")
        steps = self._steps(run)
        while self.duration is None or self.elapsed < self.duration:
            if next(steps, "ended"):
                return
            yield

    def _steps(self, run: Context) -> Routine:
        if self.toward is not None:
            yield from approach(run, self.toward)
        elif self.away_from is not None:
            yield from roll_clear(run, self.away_from)
        else:
            pilot = Pilot(run, Rolling(), may_stall=self.duration is not None)
            try:
                while True:
                    yield pilot.go_straight(holds_heading=False)
            except GaitFailure as failure:
                run.gait_state.watchdog.trip(run.ticks, str(failure), failure.kind)
                raise

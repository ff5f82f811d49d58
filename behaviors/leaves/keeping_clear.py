"""The leaves with which `track_path` keeps clear of threats, and gets free of them."""

from py_trees.common import Status

from ...core.quantities.kinds import Duration
from ..context import Context
from ..control.lengthwise import Slither
from ..control.locomotion import Locomotion
from ..control.pilot import Pilot
from ..control.serpentine import Serpentine
from ..control.sidewinding import Sidewinding
from ..estimators.line_of_sight import LineOfSight
from ..leaf import Gait, Guard, Leaf
from ..review_context import ReviewContext


class WayIsClear(Guard):
    """Holds unless `los.stale` or `ptem.moving`.

    While it is ticked, only the tree plans again and gives way. Otherwise line of sight does both.
    """

    def holds(self, run: Context) -> bool:
        run.estimator(LineOfSight)._watched_at = run.ticks
        return not (run.signal("los.stale") or run.signal("ptem.moving"))


class PlanAgain(Leaf):
    """Plans a new route for the path in force, if `los.stale`. It fails if there is none."""

    stuck: bool = False
    """Plan in any case, and keep away from the place just ahead if there is another way."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.instant = use.needs_position = True

    def tick(self, run: Context) -> Status:
        sight = run.estimator(LineOfSight)
        sight._plan(self.stuck)
        return self.fail(sight.why_no_path, "no_path") if sight.why_no_path else Status.SUCCESS


class GiveWay(Leaf):
    """For this tick, turns the aim aside or has the gait wait, to keep clear of what moves."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.instant, use.needs_position, use.can_fail = True, True, False

    def tick(self, run: Context) -> Status:
        run.estimator(LineOfSight)._give_way()
        return Status.SUCCESS


class BackOff(Gait):
    """Travels backward in the gait that suits the place, whatever the path says."""

    shorthand = "duration"
    duration: Duration = 2.5
    """For how long."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.can_fail = False

    def start(self, run: Context) -> None:
        gait: Locomotion = Sidewinding() if run.gait_state.usual.is_sideways else Serpentine()
        if run.signal("los.narrow") and not Slither.why_unsuited(run.robot):
            gait = Slither()
        self._pilot = Pilot(run, gait)

    def tick(self, run: Context) -> Status:
        if self.elapsed >= self.duration:
            return Status.SUCCESS
        self._pilot.back_off()
        return Status.RUNNING

    def stop(self, run: Context) -> None:
        if hasattr(self, "_pilot"):  # `start` may have raised.
            self._pilot.stop()

"""Leaves that give line of sight a path."""

import importlib
from typing import Annotated

from annotated_types import MinLen
from py_trees.common import Status

from ...core.gaits.ground import steering_warning
from ...core.navigation.footprint import default_acceptance, default_lookahead
from ...core.navigation.line_of_sight import Path, PathToGoal
from ...core.quantities.kinds import LENGTH, POSITIVE, Duration, Length, Place, Point, show
from ..context import Context
from ..estimators.line_of_sight import LineOfSight
from ..estimators.pose import PoseEstimator
from ..estimators.ptem import ThreatEstimator
from ..leaf import Leaf
from ..review_context import ReviewContext
from ..tree.handlers import PathBookmark


class _PathLeaf(Leaf):
    """The base of the leaves that may need the planner."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.needs_position = True
        if why := steering_warning(use.robot):
            use.warn(f"{use.robot.name} may not manage a path until it is calibrated: {why}")

    @classmethod
    def prepare(cls, is_real_time: bool) -> None:
        # Most paths never need the planner, so a simulated run waits until one does.
        for module in ("ndimage", "sparse.csgraph", "spatial") if is_real_time else ():
            importlib.import_module(f"scipy.{module}")


class SetPath(_PathLeaf):
    """Gives line of sight a path that begins at the robot."""

    shorthand = "waypoints"
    waypoints: Annotated[tuple[Point, ...], MinLen(1)]
    """The points to pass, in order."""
    acceptance: Annotated[Length, POSITIVE] | None = None
    """How near a waypoint counts as reaching it. The default is 0.16 of a body length."""
    lookahead: Annotated[Length, POSITIVE] | None = None
    """How far ahead to aim. The default suits the robot's length and the acceptance radius."""
    avoid: bool = True
    """Bend the path round threats."""
    resume: bool = False
    """If it last set this same path, and that was left unfinished, go on from where it was."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        super().review(use)
        use.instant = True
        acceptance, lookahead = use.known.get("acceptance"), use.known.get("lookahead")
        if "acceptance" not in use.given:
            acceptance = default_acceptance(use.robot)
        if acceptance is not None and lookahead is not None and lookahead <= acceptance:
            use.error(
                f"the lookahead, {show(lookahead, LENGTH)}, must be above the acceptance radius, "
                f"{show(acceptance, LENGTH)}",
                "lookahead",
            )
        use.waypoints = use.known.get("waypoints", ())
        for index, point in enumerate(use.waypoints):
            if (inside := use.map.obstacle_at(point)) is not None:
                use.warn(f"waypoint {index + 1} is inside {inside}", "waypoints", index)

    def tick(self, run: Context) -> Status:
        earlier: Path | None = run.bound.get(run.acting)
        is_same = earlier is not None and tuple(earlier.points[1:]) == self.waypoints
        if earlier and is_same and not run.estimator(LineOfSight).progress_on(earlier).arrived:
            run.follow(earlier, self.avoid, resume=True)
            return Status.SUCCESS
        start = run.estimator(PoseEstimator).position() or self.waypoints[0]
        acceptance = self.acceptance or default_acceptance(run.robot)
        lookahead = self.lookahead or default_lookahead(run.robot, acceptance)
        path = Path(start, self.waypoints, acceptance, lookahead)
        run.follow(path, self.avoid)
        if self.resume:
            run.bound[run.acting] = path
        return Status.SUCCESS


class PlanPath(_PathLeaf):
    """Plans a path from the robot over the threat map, and gives it to line of sight.

    It fails if the goal is in an obstacle, or if there is no way through.
    """

    shorthand = "to"
    to: Place
    """The goal: a point or a pole."""
    acceptance: Annotated[Length, POSITIVE] | None = None
    """How near the goal counts as reaching it: 0.16 of a body length, or 0.75 for a pole."""
    patience: Duration = 6.0
    """How long to wait for the position, if tracking is lost."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        super().review(use)
        to = use.known.get("to")
        use.waypoints = () if to is None or to in use.map.poles else [use.map.locate(to)]
        if "to" in use.known and (inside := use.map.obstacle_at(use.map.locate(use.known["to"]))):
            use.warn(f"the goal is inside {inside}", "to")

    def start(self, run: Context) -> None:
        self._before, self._path = PathBookmark.of(run), None

    def tick(self, run: Context) -> Status:
        sight = run.estimator(LineOfSight)
        if self._path is None:
            if (position := run.estimator(PoseEstimator).position()) is None:
                why = "a path begins at the robot, but robot.x and robot.y are unknown"
                return Status.RUNNING if self.elapsed < self.patience else self.fail(why, "lost")
            lookahead = run.estimator(ThreatEstimator).footprint.lookahead
            self._path = PathToGoal(
                position, [run.map.locate(self.to)], self._reach(run), lookahead
            )
            run.follow(self._path, avoid=True)
            sight._plan()
        if why := sight.why_no_path:
            self._before.restore(run)
            return self.fail(why, "no_path")
        return Status.RUNNING if sight._is_planning else Status.SUCCESS

    def _reach(self, run: Context) -> float:
        """The acceptance radius, in m."""
        if self.acceptance is None and isinstance(self.to, str) and self.to in run.map.poles:
            return 0.75 * run.robot.length + run.map.poles[self.to].diameter / 2
        return self.acceptance or default_acceptance(run.robot)

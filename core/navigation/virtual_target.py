"""The point that the robot chases: ahead on its path, or on a route that was planned."""

import math

from ..quantities.kinds import LENGTH, Point, show
from .arrival import GOAL_SHARE, GoalRestricted, NoPath, check_goal
from .footprint import Footprint
from .line_of_sight import Path, PathToGoal
from .lookout import Lookout
from .route import Route
from .surroundings import Surroundings
from .turn_constraint import TurnConstraint

_MAX_LAPS = 3
"""How many times the robot may circle a waypoint before the path is given up."""


class VirtualTarget:
    """Runs ahead of the robot. With `avoid`, it takes a route wherever a leg is not clear.

    Call `advance` and `aim` at each new position, and `look_ahead` a few times a second. It does
    not plan: when it `is_stale`, plan a route to its `destinations` and give that to `take`.
    """

    def __init__(self, path: Path, footprint: Footprint, avoid: bool, around: Surroundings) -> None:
        self.path, self.around = path, around
        self.route: Route | None = None
        self.is_stale = False
        """Whether the way ahead is too tight as it is, or the robot has strayed from its route."""
        self.why_no_path: str | None = None
        """Why the path cannot be followed."""
        self.warnings: list[str] = []
        """A line for each waypoint that was not reached. Whoever reads them takes them away."""
        self._footprint, self._avoid = footprint, avoid
        self._lookout = Lookout(path, around, footprint)
        self._turning = TurnConstraint(footprint, path.acceptance)
        self._leg = 0
        """The number of the waypoint that the route leads to, or toward."""
        self._nearest = math.inf
        """How near the robot has been to the current waypoint, in m."""
        path._may_miss = footprint.turning_radius > 0
        if avoid:
            try:
                check_goal(complex(*path.points[-1]), around)
            except NoPath as error:
                self.why_no_path = str(error)

    def advance(self, position: Point) -> None:
        """Move on along the path, and along any route, as far as the robot has come."""
        path, route, first = self.path, self.route, self.path.target
        self._nearest = min(self._nearest, path.distance(position))
        path.advance(position)
        why = "it cannot turn tightly enough"
        if route is not None:
            route.advance(position)
            if path.target == first and not path.arrived and self._is_past(route, position):
                why = "its body fits no nearer"
                path.skip()
        for number in range(first, path.target + path.arrived):
            nearest = min(self._nearest, math.dist(position, path.points[number]))
            if nearest > path.acceptance:
                self.warnings.append(
                    f"came only within {nearest:.2f} m of {self._name(number)}: {why}"
                )
            self._leave_waypoint()
        if path.laps >= _MAX_LAPS and not path.arrived:
            self.why_no_path = (
                f"the robot has circled {show(path.points[path.target])} {_MAX_LAPS} times without "
                f"coming within {show(path.acceptance, LENGTH)} of it: allow a larger acceptance"
            )
        if self.route is not None and self._has_rejoined(self.route, position):
            self.route = None

    def aim(self, position: Point, heading: float | None) -> Point | None:
        """Where the target is, or None if the path cannot be followed."""
        if self.why_no_path is not None:
            return None
        followed = self.route or self.path
        aim = followed.aim(position)
        if not self._footprint.turning_radius or heading is None:
            return aim
        is_waypoint = aim == followed.points[-1 if self.route else followed.target]
        return self._turning.reachable_aim(position, heading, aim, is_waypoint)

    def is_blocked(self, position: Point) -> bool:
        """Whether the usual gait does not fit along the path ahead, or a planned one is stale."""
        if self.path.arrived or self.why_no_path is not None:
            return not self.path.arrived
        is_planned = isinstance(self.path, PathToGoal)
        return self.is_stale if is_planned else self._lookout.is_blocked(position)

    def look_ahead(self, position: Point, heading: float | None) -> None:
        """Find out whether the way ahead has become stale."""
        if not self._avoid or self.why_no_path is not None or self.path.arrived:
            return
        lookout, route = self._lookout, self.route
        if route is None:
            self.is_stale |= isinstance(self.path, PathToGoal) or lookout.is_leg_stale(position)
        else:
            self.is_stale |= lookout.leg() > self._leg or lookout.is_route_stale(route, position)
        if self._footprint.turning_radius and heading is not None:
            self._turning.update(position, heading, (route or self.path).aim(position), self.around)

    def destinations(self, position: Point) -> list[complex]:
        """Where a new route may end, from the best place to the worst."""
        self._leg = self._lookout.leg()
        if isinstance(self.path, PathToGoal):
            return [complex(*self.path.points[-1])]
        return self._lookout.destinations(position)

    def take(self, route: Route) -> None:
        """Follow a route that was planned to one of its `destinations`."""
        self.route, self.is_stale = route, False

    def give_up(self, error: NoPath) -> None:
        """Leave out a waypoint that is inside an obstacle, or else the whole path."""
        path, self.route, self.is_stale = self.path, None, False
        if isinstance(error, GoalRestricted) and not path.is_on_last_leg:
            name = self._name(path.target)
            self.warnings.append(f"left out {name}: there is no room for the robot there")
            path.skip()
            self._leave_waypoint()
        else:
            self.why_no_path = str(error)

    def _leave_waypoint(self) -> None:
        self._nearest, self.is_stale = math.inf, False
        if self.route is not None and isinstance(self.path, PathToGoal):
            self.route.arrived = True
        elif self.path.target > self._leg or self.path.arrived:
            self.route = None

    def _is_past(self, route: Route, position: Point) -> bool:
        """Whether the robot is as near to the waypoint as its route goes, and short of it."""
        path = self.path
        if self._leg > path.target:
            return path._is_beyond(position) and path.distance(position) > self._nearest
        if route.distance(position) >= (1 - GOAL_SHARE) * path.acceptance:
            return False
        waypoint = path.points[path.target]
        is_short = math.dist(route.points[-1], waypoint) > GOAL_SHARE * path.acceptance + 1e-6
        if route.goal != complex(*waypoint) or not is_short:
            return False
        # From afar it may have seen too little, so it settles for less only by a plan made here.
        self.is_stale = route.marks[-1] > self._footprint.length / 2
        return not self.is_stale

    def _has_rejoined(self, route: Route, position: Point) -> bool:
        """Whether a route that ends on the current leg is all but over."""
        if self._leg != self.path.target or route.goal == complex(*self.path.points[self._leg]):
            return False
        return route.passage is None and route.distance(position) < route.lookahead

    def _name(self, number: int) -> str:
        what = "the goal" if isinstance(self.path, PathToGoal) else f"waypoint {number}"
        return f"{what}, {show(self.path.points[number])}"

"""The `los.` signals: how the robot stands to its path."""

import cmath
import math
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from weakref import WeakKeyDictionary

from ...core.arrays import wrap
from ...core.navigation.arrival import NoPath
from ...core.navigation.giving_way import give_way
from ...core.navigation.line_of_sight import Path, PathToGoal
from ...core.navigation.planner import plan_to_any
from ...core.navigation.route import Departure, Route
from ...core.navigation.virtual_target import VirtualTarget
from ...core.quantities.kinds import Angle, Length, Point
from ..context import Context
from ..estimator import Estimator, signal, signal_named
from .pose import PoseEstimator
from .ptem import ThreatEstimator

_LOOK_PERIOD = 0.25
"""Seconds between tests of the path ahead for threats."""
_MAX_PLANNING = 0.5
"""For how many seconds a real robot keeps to a stale route, while it plans another."""


class LineOfSight(Estimator):
    """Follows the current path, and picks the point to aim at: the virtual target.

    The nodes `plan_again` and `give_way` keep it clear of threats. It does their work itself for
    a tree that never asks `way_is_clear`.
    """

    keyword = "los"

    def start(self, run: Context) -> None:
        self.path: Path | None = None
        """The path in force, with the robot's progress along it. After `plan_path`, its route."""
        self.aim: Point | None = None
        """The virtual target."""
        self.detour: Path | None = None
        """The route that the target is taking in place of a leg."""
        self.why_no_path: str | None = None
        """Why the path cannot be followed. A gait that follows it should fail with these words."""
        self.must_wait = False
        """Whether a gait that follows the path should hold still, for a threat or for a plan."""
        self._run, self._pose = run, run.estimator(PoseEstimator)
        self._threats = run.estimator(ThreatEstimator)
        self._target: VirtualTarget | None = None
        self._position: Point | None = None
        self._look_at = 0.0
        self._inputs: object = None
        """What the aim was worked out from."""
        self._progress = WeakKeyDictionary[Path, Path]()
        """For each path that a leaf still keeps, the copy on which the robot has advanced."""
        self._watched_at = -math.inf
        """The tick on which the tree last asked `way_is_clear`."""
        self._planning: tuple[Future[Route], int, float] | None = None
        """The plan that is being made, its waypoint, and until when the robot may travel on."""
        self._troubles: list[complex] = []
        """Where the robot has been stuck on this path."""
        self._is_evading = False
        self._evasion: float | None = None
        """The bearing that keeps clear of moving threats, or None to wait."""

    def path_changed(self, run: Context) -> None:
        self.path = given = run.gait_state.path
        if given is not None and run.gait_state.resumes_path:
            self.path = self.progress_on(given)
        self._target = self._planning = self._inputs = self.detour = self.why_no_path = None
        self._troubles = []
        self.update(run)

    def progress_on(self, path: Path) -> Path:
        """A path that was given to `run.follow`, with the robot's progress along it."""
        return self._progress.get(path, path)

    def update(self, run: Context) -> None:
        if self.path is None:
            self.aim, self.must_wait = None, False
            return
        position = self._pose.position()
        heading = run.signal("robot.heading") if self._threats.footprint.turning_radius else None
        inputs = position, heading, run.gait_state.recovery.variant
        is_due = (run.time >= self._look_at and not self.path.arrived) or self._is_planning
        # A camera gives a new position on only one tick in three.
        if not (is_due or inputs != self._inputs or self._threats.map.movers or self._is_evading):
            return
        self._inputs, self._position = inputs, position
        if position is None:
            self.aim, self.must_wait = None, False
            return
        if self.path.arrived and self._target is not None:
            self.aim, self.must_wait = self._target.path.points[-1], False
            return
        self._target = self._target or self._begin(self.path, position)
        self._collect_plan(self._target)
        self._follow(self._target, position)
        self._is_evading &= bool(self._threats.map.movers)
        if run.ticks > self._watched_at + 1:
            if self.stale():
                self._plan()
            self._give_way()

    def _begin(self, path: Path, position: Point) -> VirtualTarget:
        """Start on a copy of the path that begins at the robot."""
        path, state = path.restarted_at(position), self._run.gait_state
        self._progress[state.path or path], self._look_at = path, self._run.time
        around = self._threats.on_way_to(path.points[-1])
        return VirtualTarget(path, self._threats.footprint, state.avoids_threats, around)

    def _follow(self, target: VirtualTarget, position: Point) -> None:
        """Advance along the path, look for threats if that is due, and choose the aim."""
        run, followed = self._run, (target.path.target, target.route)
        heading = run.signal("robot.heading") if self._threats.footprint.turning_radius else None
        target.advance(position)
        if run.time >= self._look_at or followed != (target.path.target, target.route):
            self._look_at = run.time + _LOOK_PERIOD
            target.look_ahead(position, heading)
        while target.warnings:
            run.warn(target.warnings.pop(0))
        self.path, self.detour, self.why_no_path = target.path, target.route, target.why_no_path
        if isinstance(target.path, PathToGoal):
            self.path, self.detour = target.route or target.path, None
        self.aim = target.path.points[-1] if target.path.arrived else target.aim(position, heading)
        self.must_wait = self._planning is not None and run.time >= self._planning[2]
        if run.gait_state.recovery.variant.is_struggling and self.aim is not None:
            # It slides along a step as it works at it, and turning back would pull it off again.
            way = target.route or target.path
            if way.distance(position) > 2 * way.lookahead:
                ahead = cmath.rect(way.lookahead, way.bearing)
                self.aim = position[0] + ahead.real, position[1] + ahead.imag

    @property
    def _is_planning(self) -> bool:
        return self._planning is not None

    def _plan(self, was_stuck: bool = False) -> None:
        """Plan a route from where the robot is, unless the one in force is still good.

        On a real robot the route arrives some ticks later.
        """
        run, target, position = self._run, self._target, self._position
        if target is None or position is None:
            return
        if was_stuck and run.gait_state.avoids_threats and not target.path.arrived:
            target.is_stale = True
            self._troubles.append(complex(*(self.aim or position)))
        for _ in target.path.points:  # A plan that leaves out a waypoint is followed by another.
            if not target.is_stale or self._is_planning:
                return
            may_travel = _MAX_PLANNING if target.route else 0.0
            future = (run._submit or _at_once)(self._work(target, position))
            self._planning = future, target.path.target, run.time + may_travel
            self._collect_plan(target)
            self._follow(target, position)

    def _work(self, target: VirtualTarget, position: Point) -> Callable[[], Route]:
        """The planner with its arguments, which can be sent to another process."""
        start, goals = self._departure(position), target.destinations(position)
        around = target.around.snapshot() if self._run._submit else target.around
        more = self._threats.footprint, tuple(self._troubles)
        return partial(plan_to_any, start, goals, target.path.acceptance, around, *more)

    def _departure(self, position: Point) -> Departure:
        axis, state, place = self._pose.axis(), self._run.gait_state, complex(*position)
        if state.lengthwise:  # Its axis is then a mean over a cycle, so its place must be one too.
            place -= self._pose.sway()
        facing = None if axis is None else axis + math.pi
        is_slithering = bool(state.lengthwise) and not self.tight()
        return Departure(place, facing, state.direction * state.is_head_first, is_slithering)

    def _collect_plan(self, target: VirtualTarget) -> None:
        """Give the target the plan that was being made, if it is ready and is still wanted."""
        if self._planning is None or not self._planning[0].done():
            return
        (future, waypoint, _), self._planning = self._planning, None
        if waypoint == target.path.target and not target.path.arrived:
            try:
                target.take(future.result())
                self._look_at = self._run.time + _LOOK_PERIOD
            except NoPath as error:
                target.give_up(error)
                self._look_at = self._run.time

    def _give_way(self) -> None:
        """Turn the aim aside, or wait, if a moving threat would meet the robot."""
        run, threats = self._run, self._threats
        if not (threats.map.movers and run.gait_state.avoids_threats) or self.narrow():
            self._is_evading = False
            return
        heading = run.signal("robot.heading")
        if not (self._target and self.aim and self._position) or heading is None:
            return
        place, aim = complex(*self._position), complex(*self.aim)
        wanted = cmath.phase(aim - place)
        if run.observation.scan is not None:
            before = self._evasion if self._is_evading else wanted
            around = self._target.around
            self._evasion = give_way(place, heading, aim, before, around, threats.footprint)
            self._is_evading = self._evasion != wanted
        if self._is_evading and self._evasion is None:
            self.must_wait = True
        elif self._is_evading and self._evasion is not None:
            aside = place + cmath.rect(threats.footprint.lookahead, self._evasion)
            self.aim = aside.real, aside.imag

    @property
    def impasse(self) -> str | None:
        """Another name for `why_no_path`."""
        return self.why_no_path

    @signal_named("ptem.blocked")
    def is_blocked(self) -> bool | None:
        """Whether a restricted place lies across the path ahead."""
        if self._target is None or self._position is None:
            return None
        return self._target.is_blocked(self._position)

    @signal
    def heading_error(self) -> Angle | None:
        """The bearing of the aim point minus `robot.heading`. Positive means turn left."""
        heading = self._run.signal("robot.heading")
        if self.aim is None or self._position is None or heading is None:
            return None
        (x, y), (aim_x, aim_y) = self._position, self.aim
        return wrap(math.atan2(aim_y - y, aim_x - x) - heading)

    @signal
    def cross_track(self) -> Length | None:
        """The distance from the current leg, positive to its left."""
        return self.path.cross_track(self._position) if self.path and self._position else None

    @signal
    def distance(self) -> Length | None:
        """The distance to the current waypoint."""
        target, position = self._target, self._position
        return target.path.distance(position) if target and position else None

    @signal
    def waypoint(self) -> int | None:
        """The number of the current waypoint, from 1."""
        return 1 if isinstance(self.path, Route) else self.path and self.path.target

    @signal
    def arrived(self) -> bool | None:
        """Whether the last waypoint has been reached."""
        return self.path.arrived if self.path else None

    @signal
    def narrow(self) -> bool | None:
        """Whether the way here is too narrow for sidewinding, so that one end must lead."""
        path = self.detour or self.path
        return path and path.passage is not None and not path.arrived

    @signal
    def tight(self) -> bool | None:
        """Whether it is too narrow to slither through as well, so that the robot must crawl."""
        path = self.detour or self.path
        return path and path.passage is not None and path.passage.gait == "crawl"

    @signal
    def lined_up(self) -> bool | None:
        """Whether the robot is travelling along its length, with the end first that should be."""
        path, state = self.detour or self.path, self._run.gait_state
        wanted = path.passage.direction if path and path.passage else state.direction
        return path and state.is_head_first and state.direction == wanted

    @signal
    def stale(self) -> bool | None:
        """Whether the way ahead is too tight, or the robot has strayed. Unknown without `avoid`."""
        if self._target is None or not self._run.gait_state.avoids_threats:
            return None
        return self._target.is_stale and not self._is_planning


def _at_once(work: Callable[[], Route]) -> Future[Route]:
    """Plan now, so that a simulated run does not depend on how long it takes."""
    future = Future[Route]()
    try:
        future.set_result(work())
    except NoPath as error:
        future.set_exception(error)
    return future

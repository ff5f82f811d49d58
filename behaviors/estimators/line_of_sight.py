"""The `los.` signals: how the robot stands to its path."""

import cmath
import math
from weakref import WeakKeyDictionary

from ...core.arrays import wrap
from ...core.navigation.line_of_sight import Path
from ...core.navigation.movers import give_way
from ...core.navigation.surroundings import Surroundings
from ...core.navigation.virtual_target import VirtualTarget
from ...core.quantities.kinds import Angle, Length, Point
from ..context import Context
from ..estimator import Estimator, signal, signal_named
from .pose import PoseEstimator
from .ptem import ThreatEstimator

_LOOK_PERIOD = 0.25
"""Seconds between tests of the path ahead for threats."""


class LineOfSight(Estimator):
    """Follows the current path, and picks the point to aim at: the virtual target."""

    keyword = "los"

    def start(self, run: Context) -> None:
        self.path: Path | None = None
        """The path in force, with the robot's progress along it."""
        self.aim: Point | None = None
        """The virtual target."""
        self.detour: Path | None = None
        """The way round a threat that the target is taking."""
        self.why_no_path: str | None = None
        """Why the path cannot be followed. A gait that follows it should fail with these words."""
        self.must_wait = False
        """Whether a gait that follows the path should hold still, to let a moving threat pass."""
        self._is_evading = False
        self._evasion: float | None = None
        """The bearing that keeps clear of moving threats, or None to wait."""
        self._run, self._pose = run, run.estimator(PoseEstimator)
        self._threats = run.estimator(ThreatEstimator)
        self._target: VirtualTarget | None = None
        self._position: Point | None = None
        self._around: tuple[int, Surroundings] | None = None
        self._look_at = 0.0
        self._inputs: object = None
        """What the aim was worked out from."""
        self._given: Path | None = None
        self._progress = WeakKeyDictionary[Path, Path]()
        """For each path that a leaf still keeps, the copy on which the robot had advanced."""

    def path_changed(self, run: Context) -> None:
        if self._given is not None and self.path is not None and self.path is not self._given:
            self._progress[self._given] = self.path
        self.path = self._given = given = run.gait_state.path
        if given is not None and run.gait_state.resumes_path:
            self.path = self.progress_on(given)
        self._target = self._around = self._inputs = self.detour = self.why_no_path = None
        self.update(run)

    def progress_on(self, path: Path) -> Path:
        """A path that was given to `run.follow`, with the robot's progress along it."""
        if path is self._given and self.path is not path and self.path is not None:
            return self.path
        return self._progress.get(path, path)

    def update(self, run: Context) -> None:
        if self.path is None:
            self.aim, self.must_wait = None, False
            return
        position = self._pose.position()
        heading = run.signal("robot.heading") if self._threats.footprint.turning_radius else None
        inputs = position, heading, run.gait_state.footing.variant
        # A camera gives a new position on only one tick in three.
        is_due = run.time >= self._look_at and not self.path.arrived
        if is_due or inputs != self._inputs or self._threats.map.movers or self._is_evading:
            self._inputs, self._position = inputs, position
            self.aim, self.must_wait = None, False
            if position is not None:
                self._follow(run, self.path, position, heading)

    def _follow(self, run: Context, path: Path, position: Point, heading: float | None) -> None:
        """Advance along the path, and choose the aim."""
        if self._target is not None and path.arrived:
            self.aim = path.points[-1]
            return
        target = self._target = self._target or self._begin(path, position)
        target.advance(position)
        if run.time >= self._look_at and not target.path.arrived:
            self._look_at = run.time + _LOOK_PERIOD
            target.look_ahead(position, heading, self._surroundings(target.path))
        while target.notes:
            run.log(target.notes.pop(0))
        self.aim = target.aim(position, heading)
        self.path, self.detour, self.why_no_path = target.path, target.detour, target.why_no_path
        if run.gait_state.footing.variant.is_struggling and self.aim is not None:
            # It slides along a step as it works at it, and turning back would pull it off again.
            followed = self.detour or self.path
            if followed.distance(position) > 2 * followed.lookahead:
                ahead = cmath.rect(followed.lookahead, followed.bearing)
                self.aim = position[0] + ahead.real, position[1] + ahead.imag
        if self._threats.map.movers and run.gait_state.avoids_threats and not self.narrow():
            self._give_way(run, position)
        else:
            self._is_evading = False

    def _give_way(self, run: Context, position: Point) -> None:
        """Turn the aim aside, or wait, if a moving threat would meet the robot."""
        heading = run.signal("robot.heading")
        if self.aim is None or self.path is None or heading is None:
            return
        place, aim, threats = complex(*position), complex(*self.aim), self._threats
        wanted = cmath.phase(aim - place)
        if run.observation.scan is not None:
            before = self._evasion if self._is_evading else wanted
            around = self._surroundings(self.path)
            self._evasion = give_way(
                place, heading, aim, before, threats.map.movers, around, threats.footprint
            )
            self._is_evading = self._evasion != wanted
        if self._is_evading and self._evasion is None:
            self.must_wait = True
        elif self._is_evading and self._evasion is not None:
            aside = place + cmath.rect(threats.footprint.lookahead, self._evasion)
            self.aim = aside.real, aside.imag

    def _begin(self, path: Path, position: Point) -> VirtualTarget:
        """Start on a copy of the path that begins at the robot."""
        path, state = path.restarted_at(position), self._run.gait_state
        self._look_at, around = self._run.time, self._surroundings(path)
        target = VirtualTarget(path, self._threats.footprint, state.avoids_threats, around)
        if state.resumes_path:
            target.plan_again()
        return target

    def _surroundings(self, path: Path) -> Surroundings:
        revision = self._threats.map.revision
        if self._around is None or self._around[0] != revision:
            self._around = revision, self._threats.on_way_to(path.points[-1])
        return self._around[1]

    @property
    def impasse(self) -> str | None:
        """Another name for `why_no_path`."""
        return self.why_no_path

    @signal_named("ptem.blocked")
    def is_blocked(self) -> bool | None:
        """Whether a restricted place lies across the path ahead."""
        if self._target is None or self._position is None:
            return None
        return self._target.is_blocked(self._position, self._surroundings(self._target.path))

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
        return self.path.distance(self._position) if self.path and self._position else None

    @signal
    def waypoint(self) -> int | None:
        """The number of the current waypoint, from 1."""
        return self.path.target if self.path else None

    @signal
    def arrived(self) -> bool | None:
        """Whether the last waypoint has been reached."""
        return self.path.arrived if self.path else None

    @signal
    def narrow(self) -> bool | None:
        """Whether the current leg goes through a gap that is too narrow to sidewind through."""
        path = self.detour or self.path
        return path and path.passage is not None and not path.arrived

    @signal
    def tight(self) -> bool | None:
        """Whether it is too narrow to slither through as well, so that the robot must crawl."""
        path = self.detour or self.path
        return path and path.passage is not None and path.passage.gait == "crawl"

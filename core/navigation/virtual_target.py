"""The point that the robot chases: ahead on its path, or on a way round a threat."""

import math

import numpy as np

from ..arrays import Array
from ..quantities.kinds import LENGTH, Point, show
from .detours import Detour, plan_detour, plan_path
from .footprint import Footprint
from .grid_planner import NoPath, check_goal, nearest_room
from .line_of_sight import SPACING, Path, PlannedPath
from .surroundings import Surroundings, straight_line
from .turn_constraint import TurnConstraint

_MAX_LAPS = 3
"""How many times the robot may circle its goal before the path is given up."""
_GAP_TOLERANCE = 0.025
"""A gap must shrink by this much to count as tighter, since noise makes clusters grow. In m."""


class VirtualTarget:
    """Runs ahead along a path. With `avoid`, it leaves a leg that passes too near a threat.

    Call `advance` and `aim` on every tick, and `look_ahead` a few times a second.
    """

    def __init__(self, path: Path, footprint: Footprint, avoid: bool, around: Surroundings) -> None:
        """`around` is what was known when the path was made."""
        self.path = path
        self._avoid = avoid
        self.detour: Detour | None = None
        self.why_no_path: str | None = None
        """Why the path cannot be followed."""
        self.notes: list[str] = []
        """Lines for the log. Whoever reads them takes them away."""
        self._footprint = footprint
        self._surroundings_when_planned = around
        turns_wide = footprint.turning_radius > 0
        self._turning = TurnConstraint(footprint, path.acceptance) if turns_wide else None
        self._blocked: bool | None = None
        self._wanted: dict[int, Point] = {}
        """Each waypoint that has been moved away from a threat, as it was given."""
        if avoid:
            self._make_room(len(path.points) - 1, around)
            try:
                check_goal(self.path.points[-1], path.acceptance, around, footprint)
            except NoPath as error:
                self.why_no_path = str(error)

    def plan_again(self) -> None:
        """Have the next look ahead replace a planned path, as the robot has been taken off it."""
        self._blocked = isinstance(self.path, PlannedPath) or None

    def advance(self, position: Point) -> None:
        """Move on along the path, and along any detour, as far as the robot has come."""
        path = self.path
        if self.detour is None or self.detour.passage is None:
            path.advance(position)
            if self._is_as_near_as_is_safe(position):
                path.skip()
        for number in [each for each in self._wanted if each < path.target or path.arrived]:
            wanted = self._wanted.pop(number)
            missed_by = math.dist(position, wanted)
            self.notes.append(
                f"passed waypoint {number}, {show(wanted)}, at {missed_by:.2f} m: "
                "an obstacle crowds it, and nearer is not safe"
            )
        if path.laps >= _MAX_LAPS and not path.arrived:
            self.why_no_path = (
                f"the robot has circled {show(path.points[-1])} {_MAX_LAPS} times without coming "
                f"within {show(path.acceptance, LENGTH)} of it: allow a larger acceptance"
            )
        if self.detour is not None:
            self._follow_detour(self.detour, position)

    def aim(self, position: Point, heading: float | None) -> Point | None:
        """Where the target is, or None if the path cannot be followed."""
        if self.why_no_path is not None:
            return None
        path = self.path
        aim = (self.detour or path).aim(position)
        if self._turning is None or heading is None:
            return aim
        return self._turning.reachable_aim(position, heading, aim, aim == path.points[path.target])

    def is_blocked(self, position: Point, around: Surroundings) -> bool:
        """Whether the robot does not fit along the path ahead, detours aside."""
        path = self.path
        if path.arrived or self.why_no_path is not None:
            return not path.arrived
        if self._blocked is None:
            begin = path.progress(position)
            end = min(begin + self._footprint.horizon, max(path.marks[-1] - path.acceptance, begin))
            # A leg through a gap was fitted to that gap, and `look_ahead` watches it.
            end = min([end, *(path.marks[leg - 1] for leg in path.passages if leg >= path.target)])
            way = path.stretch(begin, max(begin, end))
            self._blocked = (
                end >= begin
                and not path.passage
                and _violates_gap(way, around, self._footprint.radius)
            )
        return self._blocked

    def look_ahead(self, position: Point, heading: float | None, around: Surroundings) -> None:
        """Find a way round whatever is now in the way, or else set `why_no_path`."""
        was_blocked, self._blocked = self._blocked, None
        if not self._avoid or self.why_no_path is not None:
            return
        if not isinstance(self.path, PlannedPath) and not (self.detour and self.detour.passage):
            self._make_room(self.path.target, around)
        path, footprint = self.path, self._footprint
        try:
            if not isinstance(path, PlannedPath):
                if self._needs_detour(position, around):
                    aim = self.detour and self.detour.aim(position)
                    self.detour = plan_detour(path, position, heading, around, footprint, aim)
                    self._surroundings_when_planned = around
            elif was_blocked:  # The tree has seen `ptem.blocked`, and has not planned again.
                goal, acceptance = path.points[-1], path.acceptance
                self.path = plan_path(position, heading, goal, acceptance, around, footprint)
                self._surroundings_when_planned, self._blocked = around, False
            else:  # A new path is clear, or the tree would plan again on every tick.
                self._blocked = was_blocked is False and self._is_stale(path, position, around)
        except NoPath as error:
            self.detour, self.why_no_path = None, str(error)
        if self._turning is not None and heading is not None:
            aim = (self.detour or self.path).aim(position)
            self._turning.update(position, heading, aim, around)

    def _make_room(self, number: int, around: Surroundings) -> None:
        """Move a waypoint at which there is no room to turn, to the nearest place with some."""
        path, footprint = self.path, self._footprint
        needed = footprint.waypoint_gap
        if (
            isinstance(path, PlannedPath)
            or around.gaps(np.array([path.points[number]]), needed)[0] >= needed
        ):
            return
        if self._turning is not None and number < len(path.points) - 1:
            return  # Moved back from the threat, it would bring the robot up facing that threat.
        wanted = self._wanted.get(number, path.points[number])
        room = nearest_room(wanted, around, footprint)
        if room is None and self._wanted.pop(number, None):
            self.path = path.with_point(number, wanted)
        elif room is not None and math.dist(room, path.points[number]) > _GAP_TOLERANCE:
            self._wanted[number] = wanted
            self.path, self.detour = path.with_point(number, room), None

    def _is_as_near_as_is_safe(self, position: Point) -> bool:
        """Whether the robot is beside a moved waypoint, and as near as that to the given one."""
        path = self.path
        if (wanted := self._wanted.get(path.target)) is None:
            return False
        is_beside = path.distance(position) < self._footprint.radius
        least = math.dist(path.points[path.target], wanted) + path.acceptance / 2
        return is_beside and math.dist(position, wanted) <= least

    def _needs_detour(self, position: Point, around: Surroundings) -> bool:
        """Whether the way just ahead is too tight, so that a new detour must be planned."""
        if self.detour is not None:
            return self._is_stale(self.detour, position, around)
        path, footprint = self.path, self._footprint
        aim = path.aim(position)
        begin = path.progress(aim)
        # A robot that turns in place can leave the next leg until it gets there.
        end = min(begin + footprint.detour_lead, path.marks[-1 if self._turning else path.target])
        way = np.vstack([straight_line(position, aim, SPACING), path.stretch(begin, end)])
        return _violates_gap(way, around, footprint.acceptable_gap)

    def _follow_detour(self, detour: Detour, position: Point) -> None:
        """Skip the waypoints that the detour has passed, and end it once it rejoins the path."""
        path = self.path
        detour.advance(position)
        progress = detour.progress(position)
        while path.target < detour.leg and progress >= detour.passes[path.target]:
            if path.distance(position) > 2 * path.acceptance:
                waypoint = f"waypoint {path.target}, {show(path.points[path.target])}"
                self.notes.append(f"left out {waypoint}: there is no room for the robot there")
            path.skip()
        ends_on_leg = path.target == detour.leg and detour.points[-1] != path.points[detour.leg]
        is_through = detour.target > max(detour.passages, default=0)
        has_rejoined = (
            ends_on_leg and is_through and detour.marks[-1] - progress <= detour.lookahead
        )
        if has_rejoined or path.arrived or path.target > detour.leg:
            self.detour = None

    def _is_stale(self, planned: PlannedPath, position: Point, around: Surroundings) -> bool:
        """Whether a path is tighter than when it was planned, or the robot has strayed off it."""
        footprint, begin = self._footprint, planned.progress(position)
        if planned.passage is not None:
            return not self._keep_passage(planned, begin, around)
        chord = straight_line(position, planned.aim(position), SPACING)
        ahead = planned.stretch(begin, begin + self._footprint.horizon)
        gaps = around.gaps(np.vstack([chord, ahead]), footprint.acceptable_gap)
        if gaps.min() >= footprint.acceptable_gap:
            return False
        chord_gaps, gaps = gaps[: len(chord)], gaps[len(chord) :]
        expected = self._surroundings_when_planned.gaps(ahead, footprint.preferred_gap)
        if (gaps < np.minimum(expected - _GAP_TOLERANCE, footprint.acceptable_gap)).any():
            return True
        allowed = min(footprint.radius, chord_gaps[0], gaps[: len(chord)].min())
        return bool(chord_gaps.min() < allowed - _GAP_TOLERANCE)

    def _keep_passage(self, planned: PlannedPath, begin: float, around: Surroundings) -> bool:
        """Fit the leg through a gap to what is now known. Returns False if the gap has closed.

        The body may be in the gap, where it cannot turn, so the leg keeps its line. It is made
        longer if the gap is longer than could be seen.
        """
        footprint, leg, passage = self._footprint, planned.target, planned.passages[planned.target]
        steps = np.arange(0, 2 * footprint.length, SPACING / 2)
        beyond = planned.points[leg] + np.outer(
            steps, (math.cos(planned.bearing), math.sin(planned.bearing))
        )
        rooms = around.gaps(beyond, footprint.preferred_gap)
        is_roomy = rooms >= footprint.acceptable_gap
        if (
            not is_roomy[0]
            and is_roomy.any()
            and rooms[: is_roomy.argmax()].min() > footprint.least_gap
        ):
            x, y = beyond[is_roomy.argmax()].tolist()
            planned.move_point(leg, (x, y))
        gap = float(around.gaps(planned.stretch(begin, planned.marks[leg]), footprint.radius).min())
        if gap < passage.gap - _GAP_TOLERANCE:
            planned.passages[leg] = passage._replace(gap=gap, gait=footprint.gait_for(gap))
        return gap >= footprint.least_gap / 2


def _violates_gap(way: Array, around: Surroundings, needed: float) -> bool:
    """Whether a way gets nearer to a threat than is needed. Leaving one briskly does not count."""
    gaps = around.gaps(way, needed)
    if gaps.min() >= needed:
        return False
    widening = gaps[0] + np.arange(len(gaps)) * (SPACING / 4)
    least = np.maximum(np.maximum.accumulate(gaps), widening) - _GAP_TOLERANCE
    return bool((gaps < np.minimum(least, needed)).any())

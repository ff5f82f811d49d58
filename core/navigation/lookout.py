"""Watches the way ahead: whether it has become too tight, and where it is clear again."""

import cmath
import math
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..quantities.kinds import Point
from .discs import as_points
from .footprint import Footprint
from .line_of_sight import Path
from .route import Route
from .surroundings import Surroundings

_GAP_TOLERANCE = 0.02
"""A gap must shrink by this much to count as tighter, since noise makes walls grow. In m."""
_TOLERANCE_A_METRE = 0.04
"""It must shrink by this much more for each metre that it lies ahead, as more will yet be seen."""


class Lookout:
    """Tests one path, and the routes that are planned for it, against its surroundings."""

    def __init__(self, path: Path, around: Surroundings, footprint: Footprint) -> None:
        self._path, self._around, self._footprint = path, around, footprint
        self._spare: tuple[object, float] = None, 0.0
        self._blocked: tuple[object, bool] = None, False

    def is_blocked(self, position: Point) -> bool:
        """Whether the usual gait does not fit along the path ahead."""
        path, footprint = self._path, self._footprint
        # A record reads this on every tick, so the look is taken once for each cell of progress.
        begin = path.progress(position) // footprint.cell * footprint.cell
        if self._blocked[0] != (state := (begin, self._around.map.revision)):
            end = min(begin + footprint.horizon, max(path.marks[-1] - path.acceptance, begin))
            self._blocked = state, self._least_gap(path.stretch(begin, end)) < footprint.radius
        return self._blocked[1]

    def is_leg_stale(self, position: Point) -> bool:
        """Whether the way to the aim, and a little beyond, is too near a threat."""
        path, footprint = self._path, self._footprint
        if abs(path.cross_track(position)) < self._spare_width():
            return False
        aim = path.aim(position)
        begin = path.progress(aim)
        beyond = path.stretch(begin, min(begin + footprint.detour_lead, path.marks[self.leg()]))
        way = np.vstack([np.linspace(position, aim, 8), beyond])
        return self._least_gap(way) < footprint.acceptable_gap

    def is_route_stale(self, route: Route, position: Point) -> bool:
        """Whether the robot has strayed, or the route is tighter than when it was planned."""
        footprint, is_narrow = self._footprint, route.passage is not None
        if abs(route.cross_track(position)) > max(footprint.margin, 2 * footprint.spare):
            chord = np.linspace(position, route.aim(position), 8)
            if is_narrow or self._least_gap(chord) < footprint.acceptable_gap:
                return True
        if is_narrow and route.is_on_last_leg and route._is_beyond(position):
            return True
        return self._around.map.revision != route.revision and self._has_narrowed(route)

    def leg(self) -> int:
        """The number of the waypoint that a route is to lead to. It is mostly the current one.

        A body that cannot turn in place would run its head into a threat just beyond a waypoint, so
        it is led on toward the next one, if that is not behind.
        """
        path, footprint = self._path, self._footprint
        if not footprint.turning_radius or path.is_on_last_leg:
            return path.target
        here, following = (complex(*each) for each in path.points[path.target :][:2])
        head = cmath.rect(footprint.length / 2, path.bearing)
        is_onward = ((following - here) / head).real > 0
        gap = self._around.gaps(here + head * np.linspace(0, 1, 7)).min()
        return path.target + bool(is_onward and gap < footprint.radius)

    def destinations(self, position: Point) -> list[complex]:
        """Where a new route may end: on the path well past the threats, or else at a waypoint."""
        path, footprint, leg = self._path, self._footprint, self.leg()
        begin = max(path.progress(position), path.marks[leg - 1])
        ahead = as_points(path.stretch(begin, min(begin + 2 * footprint.horizon, path.marks[leg])))
        clear = math.ceil(footprint.length / max(abs(ahead[1] - ahead[0]), 1e-6))
        tight = np.flatnonzero(self._around.gaps(ahead) < footprint.preferred_gap).tolist() or [0]
        for last, following in pairwise([*tight, len(ahead)]):
            if following - last > 2 * clear:
                return [complex(ahead[last + clear]), complex(*path.points[leg])]
        return [complex(*path.points[leg])]

    def _has_narrowed(self, route: Route) -> bool:
        footprint = self._footprint
        # A new route is soon stale where it leads into the unknown, so that can wait a while.
        is_new = route.marks[route.target] < footprint.length / 2 and not footprint.turning_radius
        watched = footprint.length if is_new else footprint.horizon
        ahead = slice(route.target, route.target + round(watched / footprint.spacing))
        gaps = self._around.gaps(route.swept[ahead]).min(axis=1)
        expected = route.expected_gaps[ahead]
        tolerances = _GAP_TOLERANCE + _TOLERANCE_A_METRE * footprint.spacing * np.arange(len(gaps))
        tolerances = np.maximum(np.minimum(tolerances, expected / 2), _GAP_TOLERANCE / 2)
        for row in np.flatnonzero(gaps < expected - tolerances).tolist():
            is_narrow = route.target + row in route.passages
            half_width = footprint.narrow_gaits[0].half_width if is_narrow else footprint.radius
            if gaps[row] < half_width + footprint.margin / 2:
                return True
        return False

    def _spare_width(self) -> float:
        """How far off the leg the robot may be without a look, in m. It saves 3% of a tick."""
        path = self._path
        if self._spare[0] != (state := (path.target, self._around.map.revision)):
            begin, end, gap = path.marks[path.target - 1], path.marks[self.leg()], 0.0
            if end - begin <= self._footprint.horizon:
                gap = self._least_gap(path.stretch(begin, end))
            self._spare = state, gap - self._footprint.acceptable_gap
        return self._spare[1]

    def _least_gap(self, way: Array) -> float:
        return float(self._around.gaps(as_points(way)).min())

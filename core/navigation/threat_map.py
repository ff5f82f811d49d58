"""The probabilistic threat exposure map of Haghshenas-Jaryani and Sevil.

A row of Gaussians, 1/(2πσ²)·exp(−r²/2σ²), lines everything that is known or sensed. A place is
restricted where the threat reaches the threshold. They are so steep that the nearest one decides,
so the map keeps only the distance to that one's contour: the gap.
"""

import copy
import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..descriptions.world import Map
from ..messages import Scan
from .clusters import CAPACITY, CLUSTER_SIZE, Clusters
from .discs import as_discs, as_points, gaps_from, least_gaps, overlapping
from .distance_field import Bounds, DistanceField, Points
from .movers import MEMORY, Mover, MoverTracker, is_seen_empty
from .regions import Polygon, Region, regions_of

SIGMA = 0.02
"""σ, in m."""
THRESHOLD = 1e-3
"""The default threshold, in 1/m². The Gaussians are placed so that its contour is the surface."""

_SPARE_FLOOR = 4.0
"""How far the field reaches beyond what was asked of it, so that it seldom grows. In m."""
_USUAL_NODES, _MAX_NODES = 4_000_000, 25_000_000
"""The field takes in the whole map if that needs no more than the first. Beyond the second, its
cells are made larger."""
_SURFACE_TOLERANCE = 0.03
"""A point this near a known obstacle is a sighting of it, in m."""
_POLE_TOLERANCE = 0.1
"""A point this near a pole is a sighting of it, in m. A pole may be thicker above its base."""
_SURE_SHARE = 0.88
"""The share of a scanner's range within which it can tell what moves."""
_SCAN_PERIOD = 0.15
"""While nothing moves, a scanner's sweeps are taken in no more often than this, in s. At 10 Hz that
is every other one, which saves 5% of a tick among hidden obstacles."""
_GRAZE = 0.1
"""A cluster this near to a point of the same scan is not cleared, in m."""


def contour_radius(threshold: float) -> float:
    """The distance in m from a Gaussian's centre at which it falls to a threshold."""
    return SIGMA * math.sqrt(max(-2 * math.log(math.tau * SIGMA**2 * threshold), 0.0))


class ThreatMap:
    """Known regions, sensed clusters and the edge of the cameras' view. Poles are kept apart.

    Its distance field has nodes `cell` m apart, which hold gaps of up to `reach` m.
    """

    def __init__(
        self,
        known: Map,
        cell: float = 0.05,
        reach: float = 1.0,
        threshold: float = THRESHOLD,
        cluster_size: float = CLUSTER_SIZE,
        capacity: int = CAPACITY,
    ) -> None:
        self.cell, self.reach = cell, reach
        self.revision = 0
        """Goes up whenever anything on the map changes."""
        self.view: Array | None = None
        """The outline beyond which everything is restricted."""
        self.poles = as_discs((*pole.at, pole.diameter / 2) for pole in known.poles.values())
        self._contour = contour_radius(threshold)
        self._growth = self._contour - contour_radius(THRESHOLD)
        """How far the restricted places stand out from the surfaces."""
        self._known, self._areas = regions_of(known), replace(known, obstacles=(), shapes=())
        self._scanned_at, self._range = -math.inf, 0.0
        """When a scanner's sweep was last taken in, and the furthest that it has seen, in m."""
        self._set_regions(self._known)
        # No edge of the planner's grid can pass through a hole of little more than two cells.
        self._clusters = Clusters(cluster_size, capacity, hole=2.1 * cell)
        self._tracker = MoverTracker()
        self._is_snapshot = False
        self._lookouts: set[complex] = set()
        """The places from which a scanner has looked, to the nearest half metre."""
        self._field: DistanceField | None = None
        self._known_field: DistanceField | None = None
        """The same nodes without the clusters, to put back when one of those is cleared."""

    @property
    def movers(self) -> list[Mover]:
        """The threats that are seen to move. They are not in the distance field."""
        return self._tracker.movers

    @property
    def sensed(self) -> Array:
        """The clusters, as discs."""
        return self._clusters.discs

    @property
    def discs(self) -> Array:
        """The restricted place round each cluster."""
        return np.add(self.sensed, (0, 0, self._growth))

    def moving_discs(self, seconds: float = 0.0) -> Array:
        """The discs of the moving threats now, and along their way for the next `seconds`."""
        times = np.linspace(0, seconds, 1 + math.ceil(2 * seconds)).tolist()
        places = (
            (each.place + each.velocity * t, each.radius) for each in self.movers for t in times
        )
        return as_discs((place.real, place.imag, radius) for place, radius in places)

    def threat(self, gap: float) -> float:
        """The threat at a gap in m, over the threshold."""
        radius = max(self._contour + gap, 0.0)
        return math.exp((self._contour**2 - radius**2) / (2 * SIGMA**2))

    def why_restricted(self, point: complex) -> str:
        """Where a restricted point is, in words."""
        if self.view is not None and Polygon(self.view).gaps(np.array([point]))[0] >= 0:
            return "outside the cameras' view"
        return f"inside {self._areas.obstacle_at((point.real, point.imag)) or 'an obstacle'}"

    def bounds_with(self, points: Bounds) -> Bounds:
        """The rectangle that holds these points and every edge of a restricted place."""
        corners = [*points, *(corner for region in self._known for corner in region.bounds)]
        for rows in (self.sensed, self.poles, self.view):
            corners += Bounds.of(as_points(rows)) if rows is not None and len(rows) else ()
        return Bounds.of(corners)

    def exact_gaps(self, points: Points) -> Array:
        """The gaps at points that lie close together, from the regions and clusters themselves."""
        middle = complex(points.mean())
        spread, gaps = float(np.abs(points - middle).max()), np.full(points.shape, math.inf)
        if len(sensed := self.sensed):
            distances = gaps_from(middle, sensed)
            gaps = least_gaps(points, sensed[distances <= distances.min() + 2 * spread])
        outside = np.maximum(np.abs((middle.real, middle.imag) - self._middles) - self._halves, 0)
        at_least = np.hypot(outside[:, 0], outside[:, 1]) - spread
        for row in np.argsort(at_least, kind="stable").tolist():
            if at_least[row] > max(gaps.max(), 0):
                break
            gaps = np.minimum(gaps, self._regions[row].gaps(points))
        return gaps - self._growth

    def field_over(self, bounds: Bounds) -> DistanceField:
        """The distance field, made larger first if it does not cover these bounds."""
        if self._field is not None and self._field.bounds.holds(bounds):
            return self._field
        if bounds.area > _MAX_NODES * self.cell**2:
            return self._build(bounds, math.sqrt(bounds.area / _MAX_NODES))[1]
        whole = self.bounds_with(bounds).grown(_SPARE_FLOOR)
        if whole.area > _USUAL_NODES * self.cell**2 or self._is_snapshot:
            whole = bounds.grown(_SPARE_FLOOR)
        self._known_field, self._field = self._build(whole, self.cell)
        return self._field

    def is_unexplored(self, points: Points) -> NDArray[np.bool_]:
        """Whether each point is unscanned, in a world that has shown obstacles off the map."""
        if not (self._lookouts and len(self.sensed)) or self._areas.floor_plan:
            return np.zeros(points.shape, bool)
        scanned = as_discs((each.real, each.imag, self._range) for each in self._lookouts)
        field = DistanceField.filled(Bounds.of(as_points(scanned)).grown(self._range + 1), 0.25, 1)
        field.lower_round(scanned, 0.5)
        return field.gaps(points) > 0

    def snapshot(self) -> "ThreatMap":
        """A copy that later scans leave alone. It makes a field of its own when it needs one."""
        other = copy.copy(self)
        other._clusters, other._tracker = self._clusters.snapshot(), MoverTracker()
        other._field = other._known_field = None
        other._lookouts, other._is_snapshot = set(self._lookouts), True
        return other

    def add(self, scan: Scan, time: float = 0.0) -> None:
        """Clear what a scan shows to be empty, and add the points that the map does not explain.

        `time` is when it was taken, in s.
        """
        if scan.view is not None and not np.array_equal(scan.view, self.view):  # pyright: ignore
            self.view, self._field, self.revision = scan.view, None, self.revision + 1
            self._set_regions([*self._known, Polygon(scan.view, is_outside=True)])
        if scan.origin is not None and scan.ranges is not None:
            if 0 < time - self._scanned_at < _SCAN_PERIOD and not self.movers:
                return
            self._scanned_at, lookout = (
                time,
                complex(round(2 * scan.origin[0]), round(2 * scan.origin[1])) / 2,
            )
            if lookout not in self._lookouts:
                self._lookouts.add(lookout)
                self._range = max(self._range, float(scan.ranges.max()))
        points, had_movers = as_points(scan.points), bool(self.movers)
        still = self._tracker.update(
            scan, self._unexplained(points) if len(points) else points, time
        )
        self.revision += had_movers or bool(self.movers)
        if len(self.sensed):
            self._clear(scan, points[np.isfinite(points)])
        if not len(still):  # The map explains all, as it mostly does.
            return
        new = self._clusters.outside(still)
        if len(new) and len(added := self._clusters.add(self._sure(scan, new))):
            self._stamp(self._field, added)
            self.revision += 1

    def _set_regions(self, regions: list[Region]) -> None:
        self._regions = regions
        corners = np.array([each.bounds for each in regions], complex).reshape(-1, 2)
        lows, highs = (np.column_stack([np.real(each), np.imag(each)]) for each in corners.T)
        self._middles, self._halves = (lows + highs) / 2, (highs - lows) / 2

    def _build(self, bounds: Bounds, cell: float) -> tuple[DistanceField, DistanceField]:
        """A field of the regions alone, and one with the clusters too."""
        known = DistanceField.filled(bounds, cell, self.reach + self._growth)
        for region in self._regions:
            known.window(region.bounds.grown(self.reach + self._growth)).lower(region.gaps)
        np.subtract(known.values, self._growth, out=known.values, casting="same_kind")
        field = known._replace(values=known.values.copy())
        self._stamp(field, self.sensed)
        return known, field

    def _stamp(self, field: DistanceField | None, discs: Array) -> None:
        if field is not None:
            field.lower_round(np.add(discs, (0, 0, self._growth)), self.reach)

    def _unexplained(self, points: Points) -> Points:
        """The points that are on no known obstacle and no pole."""
        points = points[np.isfinite(points)]
        if len(points) and self._known:
            self.field_over(Bounds.of(points))
            assert self._known_field is not None
            points = points[self._known_field.gaps(points) > _SURFACE_TOLERANCE - self._growth]
        if len(points) and len(self.poles):
            points = points[least_gaps(points, self.poles) > _POLE_TOLERANCE]
        return points

    def _sure(self, scan: Scan, points: Points) -> Points:
        """The points but those at the edge of a scanner's range that join nothing on the map.

        There a thing cannot be told to move, and would leave a trail that no ray passes.
        """
        if scan.origin is None or scan.ranges is None:
            return points
        is_near = np.abs(points - complex(*scan.origin)) < _SURE_SHARE * self._range
        if not is_near.all():
            field = self.field_over(Bounds.round(complex(*scan.origin), self._range))
            is_near |= field.gaps(points) + self._growth < _GRAZE
        return points[is_near]

    def _clear(self, scan: Scan, points: Points) -> None:
        """Drop the clusters that are seen to be empty, or are part of something that moves."""
        sensed = self.sensed
        rows = np.arange(len(sensed))
        if scan.origin is not None:
            rows = rows[gaps_from(complex(*scan.origin), sensed) < self._range]
        depths = sensed[rows, 2] + _SURFACE_TOLERANCE
        rows = rows[is_seen_empty(as_points(sensed[rows]), depths, scan)]
        if len(rows) and len(points):  # A ray that grazes a wall is close by it for a long way.
            rows = rows[np.abs(as_points(sensed[rows])[:, None] - points).min(axis=1) > _GRAZE]
        for mover in self.movers:
            reach = mover.radius + abs(mover.velocity) * MEMORY + _SURFACE_TOLERANCE
            rows = np.union1d(rows, np.flatnonzero(gaps_from(mover.place, sensed) < reach))
        if not len(rows):
            return
        self._clusters.remove(rows)
        self.revision += 1
        if self._field is not None and self._known_field is not None:
            reach = self.reach + self._growth + 2 * self.cell
            changed = Bounds.of(as_points(sensed[rows])).grown(reach + sensed[rows, 2].max())
            window = self._field.window(changed)
            window.values[:] = self._known_field.window(changed).values
            self._stamp(window, overlapping(self.sensed, changed.grown(reach)))

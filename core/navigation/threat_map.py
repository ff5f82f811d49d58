"""The map of what is known and what has been sensed."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..descriptions.world import Map
from ..messages import Scan
from ..quantities.kinds import Point
from .discs import Disc, as_discs, cover, enclose, gaps_from, least_gaps
from .gaussians import THRESHOLD, Gaussians, fit_gaussians
from .movers import MEMORY, Mover, MoverTracker, is_seen_empty

CLUSTER_SIZE = 0.06
"""The side of one cluster's square, in m. Chosen small, so that doorways stay open."""
CAPACITY = 5000
"""The most sensed clusters to keep, which bounds the cost of a tick."""
MIN_RADIUS = 0.02
"""The least radius of a cluster, in m: four times the simulated scanner's noise."""

_OBSTACLE_TOLERANCE = 0.03
"""A point this near a known obstacle is a sighting of it, in m."""
_POLE_TOLERANCE = 0.1
"""A point this near a pole is a sighting of it, in m. A pole may be thicker above its base."""
_SURE_SHARE = 0.88
"""The share of a scanner's range within which it can tell what moves."""
_GRAZE = 0.1
"""A cluster this near to a point of the same scan is not cleared, in m."""

Cell = tuple[int, int]


class ThreatMap:
    """One Gaussian for each known disc and each cluster of sensed points. Poles are kept apart.

    A cluster is the points in one square of the floor, so a wall becomes a row of small Gaussians.
    """

    def __init__(
        self,
        known: Map,
        threshold: float = THRESHOLD,
        cluster_size: float = CLUSTER_SIZE,
        capacity: int = CAPACITY,
    ) -> None:
        self.threshold = threshold
        self.revision = 0
        """Goes up whenever `discs` or `view` changes."""
        self.view: Array | None = None
        """The outline beyond which everything is restricted."""
        self.known = as_discs(disc for shape in known.shapes for disc in cover(shape))
        self.poles = as_discs((*pole.at, pole.diameter / 2) for pole in known.poles.values())
        self.discs = self.known
        """The contour of each Gaussian, the known ones first. It is replaced, never changed."""
        obstacles = np.add(self.known, (0, 0, _OBSTACLE_TOLERANCE))
        self._expected = np.vstack([obstacles, np.add(self.poles, (0, 0, _POLE_TOLERANCE))])
        self._cluster_size, self._capacity = cluster_size, capacity
        self._cells: list[Cell | None] = []
        """The square of each sensed disc. One that was merged has none."""
        self._clusters: dict[Cell, tuple[int, set[tuple[float, float]]]] = {}
        """For each square that may still grow, its row in `discs` and its points."""
        self._seen: set[tuple[float, float]] = set()
        self._confirmed: set[Cell | None] = set()
        """The squares that the scanner has been well within its range of."""
        self._reach = 0.0
        self._tracker = MoverTracker()

    @property
    def movers(self) -> list[Mover]:
        """The threats that are seen to move. They are not among `discs`."""
        return self._tracker.movers

    @property
    def sensed(self) -> Array:
        """The discs that come from sensed points."""
        return self.discs[len(self.known) :]

    def moving_discs(self, seconds: float = 0.0) -> Array:
        """The discs of the moving threats now, and along their way for the next `seconds`."""
        times = np.linspace(0, seconds, 1 + math.ceil(2 * seconds)).tolist()
        places = (
            (each.place + each.velocity * t, each.radius) for each in self.movers for t in times
        )
        return as_discs((place.real, place.imag, radius) for place, radius in places)

    def gaussians(self) -> Gaussians:
        return fit_gaussians(self.discs, self.threshold)

    def add(self, scan: Scan, time: float = 0.0) -> None:
        """Clear what a scan shows to be empty, and add the points that the map does not explain.

        `time` is when it was taken, in s.
        """
        view = scan.view
        if view is not None and (self.view is None or not np.array_equal(view, self.view)):
            self.view = view
            self.revision += 1
        if not math.isfinite(np.add.reduce(points := scan.points, None)):
            scan = replace(scan, points=(points := points[np.isfinite(points).all(axis=1)]))
        had_movers = bool(self.movers)
        points = self._tracker.update(scan, _outside(points, self._expected), time)
        self.revision += had_movers or bool(self.movers)
        if not len(points) and not self._cells:  # The map explains all, as it mostly does.
            return
        self._clear(scan)
        if scan.origin is None:
            points = self._not_seen_before(points)
        if len(points := _outside(points, self.sensed)):
            self._cluster(points)
            if len(self.sensed) > self._capacity:
                self._coarsen(points)
            self.revision += 1

    def _clear(self, scan: Scan) -> None:
        """Drop the sensed discs that are seen to be empty, or are part of something that moves."""
        sensed = self.sensed
        if not len(sensed):
            return
        is_gone = is_seen_empty(sensed[:, :2], sensed[:, 2] + _OBSTACLE_TOLERANCE, scan)
        if scan.origin is not None and len(scan.points):
            # A ray that grazes a wall passes close by it for a long way.
            suspects = np.flatnonzero(is_gone)
            hits = np.column_stack([scan.points, np.zeros(len(scan.points))])
            is_gone[suspects] = least_gaps(sensed[suspects, :2], hits) > _GRAZE
        if scan.origin is not None and scan.ranges is not None:
            is_gone |= self._is_unconfirmed(scan, scan.origin, float(scan.ranges.max()))
        for mover in self.movers:
            reach = mover.radius + abs(mover.velocity) * MEMORY + _OBSTACLE_TOLERANCE
            is_gone |= gaps_from((mover.place.real, mover.place.imag), sensed) < reach
        if not is_gone.any():
            return
        cells = [cell for cell, gone in zip(self._cells, is_gone.tolist(), strict=True) if not gone]
        rows = enumerate(cells, len(self.known))
        self._clusters = {cell: (row, self._clusters[cell][1]) for row, cell in rows if cell}
        self.discs, self._cells = np.vstack([self.known, sensed[~is_gone]]), cells
        self._seen.clear()
        self._confirmed &= {*cells}
        self.revision += 1

    def _is_unconfirmed(self, scan: Scan, origin: Point, reach: float) -> np.ndarray:
        """Which sensed discs were only ever at the edge of the range, and are no longer seen.

        There a thing cannot be told to move, and would leave a trail that no ray passes.
        """
        self._reach = max(self._reach, reach)
        sensed, cells = self.sensed, self._cells
        is_near = gaps_from(origin, sensed) < _SURE_SHARE * self._reach
        self._confirmed.update(cells[row] for row in np.flatnonzero(is_near).tolist())
        is_suspect = np.array([cell is not None and cell not in self._confirmed for cell in cells])
        # What joins on to something sure is the rest of a wall, and must not be forgotten.
        while len(suspects := np.flatnonzero(is_suspect)):
            joined = suspects[least_gaps(sensed[suspects, :2], sensed[~is_suspect]) < _GRAZE]
            if not len(joined):
                break
            is_suspect[joined] = False
            self._confirmed.update(cells[row] for row in joined.tolist())
        hits = np.column_stack([scan.points, np.zeros(len(scan.points))])
        is_suspect[suspects] = least_gaps(sensed[suspects, :2], hits) > _GRAZE
        return is_suspect

    def _not_seen_before(self, points: Array) -> Array:
        """The points that no earlier scan had, rounded.

        Overhead cameras send much the same points each time, from all over the map.
        """
        if len(self._seen) > 20 * self._capacity:
            self._seen.clear()
        new = {(x, y) for x, y in _rounded(points)} - self._seen
        self._seen |= new
        return np.array(sorted(new), np.float64).reshape(-1, 2)

    def _cluster(self, points: Array) -> None:
        """Add each point to the cluster of its square, and refit the discs that changed."""
        size, rows = self._cluster_size, len(self.discs)
        grown: dict[int, set[tuple[float, float]]] = {}
        for x, y in _rounded(points):
            cell = math.floor(x / size), math.floor(y / size)
            if cell not in self._clusters:
                self._clusters[cell] = rows, set()
                self._cells.append(cell)
                rows += 1
            row, members = self._clusters[cell]
            members.add((x, y))
            grown[row] = members
        discs = np.empty((rows, 3), order="F")
        discs[: len(self.discs)] = self.discs
        discs[list(grown)] = [_fit(members) for members in grown.values()]
        self.discs = discs

    def _coarsen(self, latest: Array) -> None:
        """Merge the clusters furthest from the latest points. What was restricted stays so."""
        sensed = self.sensed[np.argsort(gaps_from(latest.mean(axis=0).tolist(), self.sensed))]
        kept, far = np.split(sensed, [self._capacity // 2])
        size = self._cluster_size
        groups: dict[Cell, list[int]] = {}
        while not groups or len(groups) > self._capacity // 4:
            size *= 2
            groups = defaultdict(list)
            for row, (x, y) in enumerate((far[:, :2] // size).tolist()):
                groups[x, y].append(row)
        merged = as_discs(enclose(far[rows]) for rows in groups.values())
        self.discs = np.vstack([self.known, kept, merged])
        self._clusters, self._cells = {}, [None] * len(self.sensed)


def _outside(points: Array, discs: Array) -> Array:
    """The points that are in none of the discs."""
    if not len(points) or not len(discs):
        return points
    return points[least_gaps(points, discs, 0.0) > 0]


def _rounded(points: Array) -> list[list[float]]:
    """The points rounded to 5 mm, which bounds how many one square can hold."""
    return (np.rint(points * 200) / 200).tolist()


def _fit(members: set[tuple[float, float]]) -> Disc:
    """A cluster's disc: about its centroid, out to its furthest point plus 4 mm for rounding."""
    x, y = (sum(column) / len(members) for column in zip(*members, strict=True))
    furthest = max(math.hypot(px - x, py - y) for px, py in members)
    return x, y, max(furthest + 0.004, MIN_RADIUS)

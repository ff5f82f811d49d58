"""The restricted places that a robot is told of. Each gives its bounds and the gaps to it."""

import cmath
import math
from functools import lru_cache
from typing import Protocol

import numpy as np

from ..arrays import Array
from ..descriptions.floor_plan import FloorPlan
from ..descriptions.shapes import Shape
from ..descriptions.world import Map
from .distance_field import Bounds, DistanceField, Points

_MAX_PAIRS = 1_000_000
"""The most distances between points and sides that are worked out at once."""
_COARSEST_LATTICE = 0.051
"""A floor plan's larger cells are divided, so that the middle of a passage has nodes. In m."""
_MAX_LATTICE_NODES = 20_000_000
_EVERYWHERE = Bounds(-1e9 - 1e9j, 1e9 + 1e9j)


class Region(Protocol):
    bounds: Bounds

    def gaps(self, points: Points) -> Array:
        """The distance from each point to it, in m: negative inside."""
        ...


def regions_of(known: Map) -> list[Region]:
    """A map's obstacles, keep-out zones and floor plan. Its poles are left out."""
    regions: list[Region] = [*map(Solid, known.shapes), *map(Polygon, known.keep_out)]
    plan = known.floor_plan
    if plan is not None and (plan.occupied.any() or plan.unknown.any()):
        regions.append(_cells_of(plan))
    return regions


class Solid:
    """An upright box or cylinder."""

    def __init__(self, shape: Shape) -> None:
        self._centre, self._turn = complex(*shape.centre[:2]), shape.turn
        half_x, half_y, _ = shape.half_sizes
        # A cylinder is a box of no size, with round corners.
        is_round = shape.form == "cylinder"
        self._corner, self._rounding = (0j, half_x) if is_round else (complex(half_x, half_y), 0.0)
        cos, sin = abs(self._turn.real), abs(self._turn.imag)
        reach = complex(half_x * cos + half_y * sin, half_x * sin + half_y * cos)
        self.bounds = Bounds(self._centre - reach, self._centre + reach)

    def gaps(self, points: Points) -> Array:
        own = (points - self._centre) / self._turn
        x, y = np.abs(np.real(own)) - self._corner.real, np.abs(np.imag(own)) - self._corner.imag
        outside = np.hypot(np.maximum(x, 0), np.maximum(y, 0))
        return outside + np.minimum(np.maximum(x, y), 0) - self._rounding


class Polygon:
    """All that is inside an outline of (k, 2) corners, or with `is_outside`, all that is not."""

    def __init__(self, outline: Array, is_outside: bool = False) -> None:
        self._corners = outline[:, :1] + 1j * outline[:, 1:]
        self._sides = np.roll(self._corners, -1, axis=0) - self._corners
        self._is_outside = is_outside
        self.bounds = _EVERYWHERE if is_outside else Bounds.of(self._corners)

    def gaps(self, points: Points) -> Array:
        parts = math.ceil(points.size * len(self._corners) / _MAX_PAIRS) or 1
        gaps = [self._gaps(part) for part in np.array_split(points.ravel(), parts)]
        return np.concatenate(gaps).reshape(points.shape)

    def _gaps(self, points: Points) -> Array:
        offsets, sides = points - self._corners, self._sides
        products = offsets * sides.conj()
        shares = np.clip(products.real / np.maximum(np.abs(sides) ** 2, 1e-12), 0, 1)
        distances = np.abs(offsets - shares * sides).min(axis=0)
        # A point is inside if a ray from it along +x crosses an odd number of sides.
        spans = (offsets.imag < 0) != (offsets.imag < sides.imag)
        is_inside = (spans & (products.imag * sides.imag > 0)).sum(axis=0) % 2 == 1
        return np.where(is_inside != self._is_outside, -distances, distances)


class Cells:
    """The occupied and the unknown cells of a floor plan.

    The distance to them is exact at the corners of cells, and is interpolated between those.
    """

    def __init__(self, plan: FloorPlan) -> None:
        from cv2 import DIST_L2, DIST_MASK_PRECISE, distanceTransform

        cells = (plan.occupied | plan.unknown).T
        most = math.isqrt(_MAX_LATTICE_NODES // cells.size) or 1
        parts = min(math.ceil(plan.resolution / _COARSEST_LATTICE), most)
        cells = np.pad(cells.repeat(parts, axis=0).repeat(parts, axis=1), 1)
        around = cells[1:, 1:], cells[1:, :-1], cells[:-1, 1:], cells[:-1, :-1]
        is_outside, is_inside = ~np.logical_or.reduce(around), np.logical_and.reduce(around)
        values, depths = (
            np.asarray(distanceTransform(each.astype(np.uint8), DIST_L2, DIST_MASK_PRECISE), "f")
            for each in (is_outside, is_inside)
        )
        cell = plan.resolution / parts
        self._lattice = DistanceField(0j, cell, (values - depths) * np.float32(cell))
        self._origin, self._turn = complex(*plan.origin), cmath.rect(1, plan.angle)
        far = self._lattice.bounds.high
        corners = np.array([0, far.real, far, 1j * far.imag])
        self.bounds = Bounds.of(self._origin + self._turn * corners)

    def gaps(self, points: Points) -> Array:
        own, far = (points - self._origin) / self._turn, self._lattice.bounds.high
        x, y = np.real(own), np.imag(own)
        beyond = np.hypot(x - x.clip(0, far.real), y - y.clip(0, far.imag))
        gaps = self._lattice.gaps(own)
        return np.where(beyond > 0, np.hypot(gaps, beyond), gaps)


@lru_cache(maxsize=1)
def _cells_of(plan: FloorPlan) -> Cells:
    """The runs of a sweep share one floor plan, which is then transformed only once."""
    return Cells(plan)

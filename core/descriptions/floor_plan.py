"""A floor plan: a grid of cells that are free, occupied or unknown."""

import base64
import cmath
import math
import zlib
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Annotated, Self

import numpy as np
from annotated_types import Ge, Le
from numpy.typing import NDArray
from pydantic import Field

from ..arrays import Array
from ..quantities.kinds import Angle, Length, Point
from .base import Description
from .obstacles import WALL_HEIGHT
from .shapes import Shape, upright_box

Cells = NDArray[np.bool_]
Resolution = Annotated[Length, Ge(0.001), Le(10)]

WALLS = "a wall of the map"
"""The name of every shape of a floor plan."""


@dataclass(frozen=True, eq=False)
class FloorPlan:
    """Row 0 is at the lowest y, and column 0 at the lowest x. The floor beyond it is free."""

    occupied: Cells
    """(rows, columns) whether each cell is a wall."""
    unknown: Cells
    """(rows, columns) whether nothing is known of each cell."""
    resolution: float
    """The side of a cell, in m."""
    origin: Point = (0.0, 0.0)
    """The outer corner of cell [0, 0], in m."""
    angle: float = 0.0
    """How far it is turned anticlockwise about its origin, in rad."""

    def to_world(self, cells: Array) -> Array:
        """(..., 2) points as (column, row), counted from the origin, as (x, y) in m."""
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        return self.resolution * cells @ np.array([[cos, sin], [-sin, cos]]) + self.origin

    def obstacle_at(self, point: Point) -> str | None:
        """Words for the wall or the unknown floor that a point is in."""
        column, row = map(math.floor, self._to_cell(point))
        if not (0 <= row < self.occupied.shape[0] and 0 <= column < self.occupied.shape[1]):
            return None
        if self.occupied[row, column]:
            return WALLS
        return "an unknown part of the map" if self.unknown[row, column] else None

    @cached_property
    def boxes(self) -> NDArray[np.intp]:
        """The occupied cells, as `rectangles`."""
        return rectangles(self.occupied)

    def walls(self, is_hidden: bool = False) -> list[Shape]:
        """The occupied cells, merged into boxes."""
        return self._shapes(self.boxes, is_hidden)

    def walls_near(self, point: Point, reach: float) -> list[Shape]:
        """Those of `walls` that come within `reach` of a point, in m."""
        cell = self._to_cell(point)
        gaps = np.clip(cell, self.boxes[:, :2], self.boxes[:, 2:]) - cell
        return self._shapes(self.boxes[np.hypot(*gaps.T) * self.resolution <= reach], False)

    def _to_cell(self, point: Point) -> tuple[float, float]:
        cell = (complex(*point) - complex(*self.origin)) / cmath.rect(self.resolution, self.angle)
        return cell.real, cell.imag

    def _shapes(self, boxes: NDArray[np.intp], is_hidden: bool) -> list[Shape]:
        low, high = boxes[:, :2], boxes[:, 2:]
        centres, sizes = self.to_world((low + high) / 2), (high - low) * self.resolution
        return [
            upright_box(at, size, self.angle, (0.0, WALL_HEIGHT), name=WALLS, is_hidden=is_hidden)
            for at, size in zip(centres.tolist(), sizes.tolist(), strict=True)
        ]


def rectangles(cells: Cells) -> NDArray[np.intp]:
    """(k, 4) rectangles that cover the true cells once each.

    Each is its first column and row, and then the column and row after its last. A cell joins its
    neighbours along its row or along its column, whichever makes the longer run.
    """
    is_wide = _run_lengths(cells) >= _run_lengths(cells.T).T
    tall = _stacked_runs((cells & ~is_wide).T)[:, [1, 0, 3, 2]]
    return np.vstack([_stacked_runs(cells & is_wide), tall])


def _runs(cells: Cells) -> tuple[NDArray[np.intp], ...]:
    """The row, the first column and the column after the last, of each run of true cells."""
    rows, columns = np.diff(cells, axis=1, prepend=False, append=False).nonzero()
    return rows[::2], columns[::2], columns[1::2]


def _run_lengths(cells: Cells) -> NDArray[np.int32]:
    """For each true cell, the length of the run along its row that it is part of."""
    _, starts, ends = _runs(cells)
    lengths = np.zeros(cells.shape, np.int32)
    lengths[cells] = np.repeat((ends - starts).astype(np.int32), ends - starts)
    return lengths


def _stacked_runs(cells: Cells) -> NDArray[np.intp]:
    """Rectangles, each made of the runs in successive rows that have the same two ends."""
    runs = np.column_stack(_runs(cells))
    runs = runs[np.lexsort(runs.T)]
    is_first, is_last = np.ones((2, len(runs)), bool)
    is_first[1:] = is_last[:-1] = (np.diff(runs, axis=0) != (1, 0, 0)).any(axis=1)
    first, last = runs[is_first], runs[is_last]
    return np.column_stack([first[:, 1], first[:, 0], last[:, 2], last[:, 0] + 1])


class MapFile(Description):
    """A floor plan: the YAML file of a ROS occupancy map, or a picture in which walls are dark."""

    shorthand = "file"

    file: str
    """Its path, from the folder of the file that names it."""
    resolution: Resolution | None = None
    """The side of a pixel on the floor. A picture needs it, and a ROS map has its own."""
    origin: Point | None = None
    """Where the picture's lower left corner is. The default is a ROS map's own, or [0, 0]."""
    angle: Angle | None = None
    """Turns it anticlockwise about that corner. The default is a ROS map's own, or 0."""
    hidden: bool = False
    """Leave it off the robot's map, so that its walls must be sensed."""


class PackedCells(Description):
    """A floor plan's cells, in a form that is small and can be written as JSON."""

    rows: int
    columns: int
    data: str = Field(repr=False)
    """A byte for each cell from [0, 0], by rows, through zlib and base64: see `of`."""

    @classmethod
    def of(cls, occupied: Cells, unknown: Cells) -> Self:
        """Pack cells, as 0 for free, 1 for occupied and 2 for unknown."""
        codes = occupied.astype(np.uint8) + 2 * unknown.astype(np.uint8)
        data = base64.b64encode(zlib.compress(codes.tobytes())).decode()
        return cls(rows=codes.shape[0], columns=codes.shape[1], data=data)

    def unpack(self) -> tuple[Cells, Cells]:
        """The occupied and the unknown cells, which are read-only."""
        codes = np.frombuffer(zlib.decompress(base64.b64decode(self.data)), np.uint8)
        occupied, unknown = (codes.reshape(self.rows, self.columns) == code for code in (1, 2))
        occupied.flags.writeable = unknown.flags.writeable = False
        return occupied, unknown


class StoredMap(Description):
    """A `MapFile` once it has been read. It needs no file, so a record can hold it."""

    file: str
    resolution: float
    origin: Point
    angle: float
    hidden: bool
    cells: PackedCells

    @property
    def plan(self) -> FloorPlan:
        """Its cells, unpacked and placed in the world."""
        return _plan_of(self)  # pyright: ignore[reportArgumentType]  (it is frozen, so hashable)


@lru_cache(maxsize=2)
def _plan_of(stored: StoredMap) -> FloorPlan:
    """The runs of a sweep share one plan, which is then merged into boxes only once."""
    return FloorPlan(*stored.cells.unpack(), stored.resolution, stored.origin, stored.angle)

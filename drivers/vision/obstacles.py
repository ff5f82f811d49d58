"""Segments obstacles from the floor, on a grid that all the cameras share."""

import math
from collections.abc import Mapping

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.descriptions.world import OBSTACLE_HEIGHT, Map
from .description import CameraRig
from .opencv import cv2
from .projection import Picture, Projection, at_height, to_int

_CELL = 0.02
"""The side of a grid cell, in m. It grows if the floor would need more than `_MAX_CELLS`."""
_MAX_CELLS = 250_000
_BODY_MARGIN = 0.08
"""The margin ignored round the body, for its shadow and its motion between pictures, in m."""
_POLE_MARGIN = 0.04
"""The margin ignored round a mapped pole, for errors in its place, in m."""
_CIRCLE = np.array([(math.cos(a), math.sin(a)) for a in np.linspace(0, math.tau, 16)])


class ObstacleFinder:
    """Outlines whatever on the floor is neither the robot nor a mapped pole or wall.

    A cell is an obstacle if a camera sees something there, and none sees bare floor.
    """

    def __init__(
        self, projections: Mapping[str, Projection], rig: CameraRig, robot: Robot, map: Map
    ) -> None:
        self._settings, self._robot = rig.obstacles, robot
        outlines = {name: view.outline() for name, view in projections.items()}
        corners = np.vstack(list(outlines.values()))
        extent = np.ptp(corners, axis=0)
        self._cell = max(_CELL, math.sqrt(extent.prod() / _MAX_CELLS))
        self._origin = corners.min(axis=0) - self._cell
        columns, rows = (extent / self._cell).astype(int) + 3
        self._shape = rows, columns
        centres = self._to_points(np.dstack(np.meshgrid(np.arange(columns), np.arange(rows))))
        self._lookups = {
            name: [
                view.to_pixels(at_height(centres, height)).astype(np.float32)
                for height in dict.fromkeys([0.0, rig.obstacles.height])
            ]
            for name, view in projections.items()
        }
        covered = {name: self._fill([outline]) for name, outline in outlines.items()}
        self._visible = {
            name: covered[name] & ~self._fill(_hidden_floor(view, map))
            for name, view in projections.items()
        }
        self._sheets = self._fill([m.at + rig.floor.size * _CIRCLE for m in rig.floor.markers])
        self._previous: np.ndarray | None = None
        everywhere = np.any(list(covered.values()), axis=0)
        outline = max(_outlines(everywhere, cv2.RETR_EXTERNAL), key=cv2.contourArea)
        self.view = self._to_points(cv2.approxPolyDP(outline, 1.5, closed=True).reshape(-1, 2))
        """The outline of the floor that the cameras cover."""

    def find(self, pictures: Mapping[str, Picture], markers: Array) -> Array:
        """(k, 2) points round the obstacles. `markers` is where the body is, which is none."""
        if not self._settings.detect:
            return np.empty((0, 2))
        occupied, free = np.zeros((2, *self._shape), bool)
        for name, picture in pictures.items():
            foreground = self._foreground(name, picture)
            occupied |= foreground & self._visible[name]
            free |= ~foreground & self._visible[name]
        # Opening removes cables and specks.
        found = (occupied & ~free & ~self._body(markers)).astype(np.uint8)
        found = cv2.morphologyEx(found, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
        # The threat map never forgets, so whatever is new must be seen twice.
        confirmed = found if self._previous is None else np.minimum(found, self._previous)
        self._previous = found
        _, labels, stats, _ = cv2.connectedComponentsWithStats(confirmed)
        is_large = stats[:, cv2.CC_STAT_AREA] >= (self._settings.smallest / self._cell) ** 2
        is_large[0] = False
        edges = _outlines(is_large[labels.astype(int)], cv2.RETR_LIST)
        return self._to_points(np.vstack([np.empty((0, 2)), *edges]))

    def _foreground(self, name: str, picture: Picture) -> np.ndarray:
        """The mask of the cells that differ from the floor's colour in one camera's picture.

        An upright thing shows both on the ray to its foot and on the ray to its top.
        """
        foot, *top = (
            cv2.remap(picture, lookup, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)  # pyright: ignore
            for lookup in self._lookups[name]
        )
        sample = foot[::4, ::4][self._visible[name][::4, ::4]]
        floor = np.median(sample, axis=0)
        least = self._settings.contrast * max(floor.max(), 40)
        foreground = _channel_max(cv2.absdiff(foot, (*floor, 0))) > least  # pyright: ignore
        # The printed markers are black and white, so on them only colour counts.
        foreground[self._sheets] &= np.ptp(foot[self._sheets], axis=1) > least / 2
        for view in top:
            foreground &= _channel_max(cv2.absdiff(view, (*floor, 0))) > least  # pyright: ignore
        return foreground

    def _body(self, markers: Array) -> np.ndarray:
        """The mask of the cells that the body covers, with a margin."""
        tips = 1.5 * markers[[0, -1]] - 0.5 * markers[[1, -2]]
        line = self._to_cells(np.vstack([tips[0], markers, tips[1]]))
        width = round(2 * (self._robot.link.radius + _BODY_MARGIN) / self._cell)
        return cv2.polylines(np.zeros(self._shape, np.uint8), [line], False, 1, max(width, 1)) > 0

    def _fill(self, outlines: list[Array]) -> np.ndarray:
        cells = np.zeros(self._shape, np.uint8)
        for outline in outlines:
            cv2.fillPoly(cells, [self._to_cells(outline)], 1)
        return cells > 0

    def _to_cells(self, points: Array) -> np.ndarray:
        return to_int((points - self._origin) / self._cell)

    def _to_points(self, cells: np.ndarray) -> Array:
        return self._origin + cells * self._cell


def _hidden_floor(view: Projection, map: Map) -> list[Array]:
    """The floor behind each mapped pole, wall or tall obstacle, which would pass for more of it."""
    tall = [each for each in map.shapes if each.top > OBSTACLE_HEIGHT + 1e-6]
    if map.floor_plan:
        tall += map.floor_plan.walls_near(*view.disc())
    solids = [(each.rims()[0, :, :2], each.top) for each in tall]
    for pole in map.poles.values():
        solids.append((pole.at + (0.75 * pole.diameter + _POLE_MARGIN) * _CIRCLE, pole.height))
    below, z, outlines = view.position[:2], view.position[2], []
    for foot, height in solids:
        top = below + (foot - below) * z / max(z - 1.1 * height, z / 20)
        hull = cv2.convexHull(np.vstack([foot, top]).astype(np.float32))
        outlines.append(hull.reshape(-1, 2).astype(float))
    return outlines


def _channel_max(picture: np.ndarray) -> np.ndarray:
    """The largest channel of each pixel. It takes 0.3 ms, where `max(axis=2)` takes 10 ms."""
    return np.maximum(np.maximum(picture[..., 0], picture[..., 1]), picture[..., 2])


def _outlines(cells: np.ndarray, mode: int) -> list[np.ndarray]:
    contours, _ = cv2.findContours(cells.astype(np.uint8), mode, cv2.CHAIN_APPROX_NONE)
    return [contour.reshape(-1, 2) for contour in contours]

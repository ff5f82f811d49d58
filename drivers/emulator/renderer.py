"""Paints what one camera sees. The room is painted once, so a frame costs only the robot."""

import math
from collections.abc import Collection, Iterable

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.descriptions.shapes import Shape
from ...core.descriptions.world import World
from ...core.kinematics import station_weights
from ..vision.opencv import cv2
from ..vision.projection import Picture, Projection, at_height, to_int
from ..vision.survey import marker_cells
from .camera_layout import CameraLayout

# Blue, green, red.
_FLOOR, _PAPER, _INK = (146, 150, 152), 205, 25
_BODY, _BAND, _HEAD = (48, 46, 45), (12, 98, 222), (215, 95, 20)
_COLOURS = {"obstacle": (62, 88, 52), "pole": (84, 78, 76)}
_VIGNETTE = 0.15
"""The share of the light that is lost in the picture's corners."""
_NOISE = 3.0
"""The standard deviation of the sensor's noise, in levels of 255."""
_NOISE_ROWS = 97
"""Spare rows of noise. Each frame takes another window of them, rather than drawing its own."""
_STRAY_RADIUS = 0.022
_SHIFT = 4
"""OpenCV's count of fractional bits: shapes are placed to 2⁻⁴ of a pixel."""
_CIRCLE = np.array([(math.cos(a), math.sin(a)) for a in np.linspace(0, math.tau, 25)[1:]])


class Renderer:
    """Paints the pictures of one camera in a layout."""

    def __init__(
        self, layout: CameraLayout, name: str, robot: Robot, world: World, seed: int
    ) -> None:
        self._view, self._robot = Projection(layout.lenses[name]), robot
        self._random = np.random.default_rng([seed, 3, list(layout.lenses).index(name)])
        self.bare_floor = self._paint_floor(layout)
        """A picture of the floor with nothing standing on it."""
        self._background = self.bare_floor.copy()
        self._depth = np.full(self._background.shape[:2], np.inf, np.float32)
        """For each pixel, how far across the floor from the camera is the solid that it shows."""
        shapes = world.solids(seed)
        if world.map_:  # The lens's distortion would fold walls from far away into the picture.
            shapes += world.map_.plan.walls_near(*self._view.disc())
        self._paint_shapes(
            [each for each in shapes if not each.speed], self._background, self._depth
        )
        self._moving = [each for each in shapes if each.speed]
        shape = (self._view.height + _NOISE_ROWS, self._view.width, 3)
        noise = self._random.standard_normal(shape, np.float32)
        self._noise = np.clip(128.5 + _NOISE * noise, 0, 255).astype(np.uint8)
        self._offset = 0
        # The body is cut at every joint and at both edges of every band.
        half = layout.markers.width / robot.length / 2
        centres = (np.arange(layout.markers.count) + 0.5) / layout.markers.count
        joints = robot.chain.stations / robot.length
        cuts = np.unique(np.round([*joints, *(centres - half), *(centres + half)], 6))
        self._to_cuts = station_weights(robot.chain, np.multiply(cuts, robot.length))
        gaps = np.abs((cuts[1:] + cuts[:-1])[:, None] / 2 - centres)
        self._bands = np.where(gaps.min(axis=1) < half, gaps.argmin(axis=1), -1).tolist()

    def paint(
        self,
        backbone: Array,
        brightness: float = 1.0,
        hidden: Collection[int] = (),
        time: float = 0.0,
    ) -> Picture:
        """A picture of the body in the room. `hidden` are the indices of covered markers.

        `time` is in s on the simulator's clock, and places the obstacles that move.
        """
        picture, view = self._background.copy(), self._view
        points = self._to_cuts @ backbone
        pixels = view.to_pixels(points)
        radii = self._robot.link.radius * view.focal / np.maximum(view.depths(points), 0.1)
        if (pixels.max(axis=0) > -radii.max()).all():
            self._paint_body(picture, points, pixels, radii, hidden)
        self._paint_shapes(self._moving, picture, time=time)
        return self.expose(picture, brightness)

    def expose(self, picture: Picture, brightness: float = 1.0) -> Picture:
        """Scale a picture's brightness, and add noise that is never the same twice running."""
        self._offset = (self._offset + int(self._random.integers(1, _NOISE_ROWS))) % _NOISE_ROWS
        noise = self._noise[self._offset : self._offset + len(picture)]
        return cv2.addWeighted(picture, brightness, noise, 1, -128)  # pyright: ignore

    def _paint_body(
        self, picture: Picture, points: Array, pixels: Array, radii: Array, hidden: Collection[int]
    ) -> None:
        middles = (points[1:] + points[:-1]) / 2
        distances = np.hypot(*(middles[:, :2] - self._view.position[:2]).T)
        steps = np.diff(pixels, axis=0)
        sides = steps[:, ::-1] * (1, -1) * (radii[1:] / (np.hypot(*steps.T) + 1e-9))[:, None]
        fronts, backs = pixels[:-1], pixels[1:]
        quads = np.stack([fronts + sides, backs + sides, backs - sides, fronts - sides], axis=1)
        fine = to_int(quads * 2**_SHIFT)
        corners = np.maximum(to_int(quads.min(axis=1)) - 1, 0).tolist()
        ends = np.maximum(to_int(quads.max(axis=1)) + 2, 0).tolist()
        # From the bottom up, in layers as thick as the body, with bands over bare body in each.
        layers = (middles[:, 2] // (2 * self._robot.link.radius)).tolist()
        order = sorted(range(len(quads)), key=lambda n: (layers[n], self._bands[n] >= 0))
        for n in order:
            band = self._bands[n]
            colour = _BODY if band < 0 or band in hidden else _BAND if band else _HEAD
            cv2.fillConvexPoly(picture, fine[n], colour, cv2.LINE_AA, _SHIFT)
            patch = slice(corners[n][1], ends[n][1] + 1), slice(corners[n][0], ends[n][0] + 1)
            if (is_behind := self._depth[patch] < distances[n]).any():
                picture[patch][is_behind] = self._background[patch][is_behind]

    def _paint_floor(self, layout: CameraLayout) -> Picture:
        view = self._view
        mottle = self._random.normal(1, 0.02, (12, 16))
        x, y = np.meshgrid(np.linspace(-1, 1, 16), np.linspace(-1, 1, 12))
        light = mottle * (1 - _VIGNETTE * (x * x + y * y) / 2)
        coarse = np.rint(light[..., None] * _FLOOR).astype(np.uint8)
        picture = cv2.resize(coarse, (view.width, view.height), interpolation=cv2.INTER_CUBIC)
        for marker in layout.floor.markers:
            self._paint_sheet(picture, marker.id, marker.at, layout.floor.size)
        for stray in layout.strays:
            outline = view.to_pixels(at_height(stray + _STRAY_RADIUS * _CIRCLE, 0.0))
            cv2.fillConvexPoly(picture, to_int(outline * 2**_SHIFT), _BAND, cv2.LINE_AA, _SHIFT)
        return picture  # pyright: ignore

    def _paint_sheet(
        self, picture: np.ndarray, id: int, at: tuple[float, float], size: float
    ) -> None:
        cells = np.where(np.pad(marker_cells(id), 1, constant_values=255), _PAPER, _INK)
        sheet = np.kron(cells, np.ones((8, 8))).astype(np.uint8)[..., None].repeat(3, axis=2)
        c, s = math.cos(id), math.sin(id)  # Nobody lays them square.
        square = np.array([(-1, 1), (1, 1), (1, -1), (-1, -1)]) @ [[c, s], [-s, c]] * size * 2 / 3
        corners = self._view.to_pixels(at_height(at + square, 0.0)).astype(np.float32)
        if (corners.max(axis=0) < 0).any() or (corners.min(axis=0) > picture.shape[1::-1]).any():
            return
        own = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.float32) * len(sheet) - 0.5
        warp = cv2.getPerspectiveTransform(own, corners)
        cv2.warpPerspective(
            sheet, warp, picture.shape[1::-1], picture, borderMode=cv2.BORDER_TRANSPARENT
        )

    def _paint_shapes(
        self,
        shapes: Iterable[Shape],
        picture: Picture,
        depth: np.ndarray | None = None,
        time: float = 0.0,
    ) -> None:
        """Terrain comes first, from the bottom up, and then the rest from far to near."""
        view = self._view

        def distance(shape: Shape) -> float:
            return abs(shape.place_at(time) - complex(*view.position[:2]))

        def order(shape: Shape) -> tuple[float, float]:
            return -distance(shape) if shape.role in _COLOURS else -math.inf, shape.top

        for shape in sorted(shapes, key=order):
            rims = shape.rims(time)
            rims[..., 2] = np.maximum(rims[..., 2], 0.0)
            foot, top = (to_int(view.to_pixels(rim)) for rim in rims)
            hull = cv2.convexHull(np.vstack([foot, top]))
            if shape.role in _COLOURS:
                colour, lights = _COLOURS[shape.role], (0.75, 1.0)
                if depth is not None:
                    cv2.fillConvexPoly(depth, hull, distance(shape))
            else:  # Terrain is the floor's own colour, a little shaded, and is no obstacle.
                colour, lights = _FLOOR, (0.88, 1 + 0.05 * math.sin(80 * shape.top))
            for outline, light in zip((hull, top), lights, strict=True):
                cv2.fillConvexPoly(picture, outline, [light * c for c in colour], cv2.LINE_AA)

"""Lays out the emulated room: two cameras over the mission's area, and things on the floor."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.obstacles import OBSTACLE_HEIGHT, WALL_HEIGHT
from ...core.descriptions.robot import Robot
from ...core.descriptions.shapes import Shape
from ...core.descriptions.world import MappedPole, World
from ...core.quantities.kinds import Point
from ..vision.coil_height import MAX_ERROR, expected_error
from ..vision.description import CameraModel, Floor, FloorMarker, Markers
from ..vision.opencv import cv2
from ..vision.projection import Projection, at_height

_BAND_PIXELS = 7
"""How wide a band should look, in pixels, unless a picture would exceed `_MAX_PIXELS`."""
_MAX_PIXELS = 1_200_000
_OVERLAP = 0.5
"""The width of the floor that both cameras see, in m."""
_DISTORTION = -0.05
"""The lenses' k1. Chosen as a mild barrel distortion, for the survey to find."""
_TILTS = ((0.05, -0.03, 0.02), (-0.04, 0.05, -0.025))
"""Each camera's tilt as a rotation vector, in rad, since none hangs quite straight."""
_SHEET_PIXELS = 42
"""How wide a floor marker should look, in pixels: 7 for each of its 6 cells."""
_STRAYS = 8
_DETOUR = 1.0
"""How much more floor is covered all round in a world with a floor plan, in body lengths."""
_CLIMB_HEIGHT = 1.5
"""How far up each pole a coil should stay in view, in m."""


@dataclass(frozen=True)
class CameraLayout:
    """Where the cameras, the floor markers and the clutter are in the emulated room."""

    lenses: dict[str, CameraModel]
    """The true camera models. The rig gets those that a survey of the pictures finds."""
    markers: Markers
    floor: Floor
    strays: Array
    """(k, 2) scraps of the markers' colour."""


def lay_out(robot: Robot, world: World, places: Iterable[Point], seed: int) -> CameraLayout:
    """Place two cameras to cover the world and these places, with room to spare for the body."""
    corners: list[Any] = [world.start.at, *places, *(pole.at for pole in world.poles.values())]
    obstacles = [shape for shape in world.solids() if shape.role == "obstacle"]
    for shape in obstacles:
        outline = shape.rims()[0, :, :2]
        corners += [*outline, *(outline + shape.travel)]
    low, high = np.min(corners, axis=0), np.max(corners, axis=0)
    if world.map_:
        # A way between two places may lead round a wall, so the floor is covered further out.
        middle, margin = (low + high) / 2, _DETOUR * robot.length
        obstacles += world.map_.plan.walls_near(
            tuple(middle), math.dist(low, high) / 2 + 3 * margin
        )
        low, high = low - margin, high + margin
    spare = np.maximum(1.2 * robot.length, (4 * robot.length - (high - low)) / 2)
    low, high = low - spare, high + spare
    markers = Markers(width=round(0.375 * robot.length / Markers().count, 3))
    long = int(np.argmax(high - low))
    size = high - low
    size[long] = (size[long] + _OVERLAP) / 2
    pixel = max(markers.width / _BAND_PIXELS, math.sqrt(size.prod() / _MAX_PIXELS))
    tallest = max((pole.top for pole in world.poles.values()), default=0.0)
    # Each obstacle hides the floor behind it, and less of it from a higher camera.
    tall = [each.full_height for each in world.obstacles] + [WALL_HEIGHT] * bool(world.map_)
    steepness = max([OBSTACLE_HEIGHT, *tall]) / OBSTACLE_HEIGHT
    height = round(max(steepness * max(0.9 * size.max(), 2.5), tallest + 1.5), 2)
    names = ("west", "east") if long == 0 else ("south", "north")
    middles = (low + size / 2, high - size / 2)
    lenses = {
        name: _place_camera(middle, size, height, pixel, tilt)
        for name, middle, tilt in zip(names, middles, _TILTS, strict=True)
    }
    for pole in world.map().poles.values():
        lenses |= _cover_pole(lenses, pole, robot)
    random = np.random.default_rng([seed, 2])
    floor = _place_floor_markers(
        low, high, long, max(0.18, round(_SHEET_PIXELS * pixel, 2)), obstacles
    )
    strays = random.uniform(low, high, (_STRAYS, 2))
    sheets = [marker.at for marker in floor.markers]
    is_clear = [all(math.dist(stray, at) > floor.size for at in sheets) for stray in strays]
    return CameraLayout(lenses, markers, floor, strays[is_clear])


def _place_camera(
    middle: Array, size: Array, height: float, pixel: float, tilt: tuple[float, ...]
) -> CameraModel:
    """A camera that just covers a rectangle of the floor, with its long side across the picture."""
    across = np.array([[1.0, 0, 0], [0, -1, 0]] if size[0] >= size[1] else [[0, 1.0, 0], [1, 0, 0]])
    rotation = cv2.Rodrigues(np.array(tilt))[0] @ np.vstack([across, [0, 0, -1]])
    lens = CameraModel(
        resolution=(16, 16),
        focal=height / pixel,
        distortion=_DISTORTION,
        position=(*(middle + height * rotation[2, :2] / rotation[2, 2]), height),
        rotation=tuple(cv2.Rodrigues(rotation)[0].ravel().tolist()),
    )
    edge = middle + size / 2 * [(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)]
    return _widen(lens, np.abs(Projection(lens).to_pixels(at_height(edge, 0.0))).max(axis=0))


def _cover_pole(
    lenses: dict[str, CameraModel], pole: MappedPole, robot: Robot
) -> dict[str, CameraModel]:
    """Widen the nearest camera that can measure a coil on a pole, if its pixels allow."""
    radius = pole.diameter / 2 + 3 * robot.link.radius
    square = pole.at + radius * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])
    top = at_height(square, min(pole.height, _CLIMB_HEIGHT) + robot.length / 8)
    for name in sorted(lenses, key=lambda name: math.dist(lenses[name].position[:2], pole.at)):
        view, middle = Projection(lenses[name]), np.divide(lenses[name].resolution, 2)
        if expected_error(view, pole, 0.0) <= MAX_ERROR:
            wider = _widen(lenses[name], np.abs(view.to_pixels(top) - middle).max(axis=0))
            return {name: wider} if math.prod(wider.resolution) <= _MAX_PIXELS else {}
    return {}


def _widen(lens: CameraModel, reach: Array) -> CameraModel:
    """The same camera with a picture that reaches at least so many pixels from its middle."""
    reach = np.maximum(reach, np.divide(lens.resolution, 2))
    return lens.model_copy(update={"resolution": tuple(16 * math.ceil(n / 8) for n in reach)})


def _place_floor_markers(
    low: Array, high: Array, long: int, size: float, obstacles: list[Shape]
) -> Floor:
    """Lay a grid whose middle row both cameras see. A sheet is moved aside from an obstacle."""
    counts = (5, 4) if long == 0 else (4, 5)
    xs, ys = (np.linspace(low[n] + size, high[n] - size, counts[n]) for n in (0, 1))
    markers = []
    for id, place in enumerate((x, y) for y in ys for x in xs):
        for shift in [(0, 0), (2, 0), (-2, 0), (0, 2), (0, -2)]:
            x, y = np.round(np.add(place, np.multiply(shift, size)), 2).tolist()
            if all(obstacle.gap((x, y)) > size for obstacle in obstacles):
                markers.append(FloorMarker(id=id, at=(x, y)))
                break
    return Floor(size=size, markers=tuple(markers))

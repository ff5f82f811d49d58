"""A 360° range scanner above the head."""

import math

import mujoco
import numpy as np

from ...core.arrays import Array
from ...core.descriptions.parts import SCANNER_HEIGHT
from ...core.descriptions.terrain import ground_height, smooth_slabs
from ...core.descriptions.world import OBSTACLE_HEIGHT, World
from ...core.messages import Scan
from .scenery import SCANNED_GROUP

RANGE = 1.5
PERIOD = 0.1
RAYS = 240
RANGE_NOISE = 0.005
"""The standard deviation, in m."""
STEEPEST_GROUND = math.radians(60)
"""A surface that is less steep than this is ground. It stops a ray, and is not reported."""

_BEARINGS = (np.arange(RAYS) + 0.5) * (math.tau / RAYS)
_RAYS = np.column_stack([np.cos(_BEARINGS), np.sin(_BEARINGS), np.zeros(RAYS)])
_RANGES, _LEAST_UPWARD = np.full(RAYS, RANGE), np.full(RAYS, math.cos(STEEPEST_GROUND))
_DIRECTIONS = _RAYS[:, :2].copy()
_GROUPS = (np.arange(mujoco.mjNGROUP) == SCANNED_GROUP).astype(np.uint8)


class Scanner:
    """Gives the nearest hit of each ray. It stays level, and sees neither floor nor robot."""

    def __init__(
        self, world: World, model: mujoco.MjModel, data: mujoco.MjData, random: np.random.Generator
    ) -> None:
        self._model, self._data, self._random = model, data, random
        self._slabs = smooth_slabs(world.terrain)
        self._shapes, self._normals = np.zeros(RAYS, np.int32), np.zeros(3 * RAYS)
        self._due = 0.0

    def scan(self, time: float, head: Array) -> Scan | None:
        """A sweep from above the head's (x, y, z), if one is due."""
        if time < self._due - 1e-9:
            return None
        self._due = (math.floor(time / PERIOD + 1e-6) + 1) * PERIOD
        (x, y, z), ranges = head.tolist(), np.empty(RAYS)
        origin, results = (x, y, z + SCANNER_HEIGHT), (self._shapes, ranges, self._normals)
        rays = (np.array(origin), _RAYS.ravel(), _GROUPS, True, -1)
        mujoco.mj_multiRay(self._model, self._data, *rays, *results, RAYS, RANGE)
        ranges[ranges < 0] = RANGE
        ranges = np.minimum(ranges, _RANGES)
        (hits,) = ((ranges < _RANGES) & (self._normals[2::3] < _LEAST_UPWARD)).nonzero()
        ranges[hits] = found = ranges[hits] + RANGE_NOISE * self._random.standard_normal(len(hits))
        # A scanner that looks over the obstacles cannot say that they are not there.
        is_low = origin[2] < ground_height(self._slabs, (x, y)) + 0.75 * OBSTACLE_HEIGHT
        points = head[:2] + found[:, None] * _DIRECTIONS.take(hits, axis=0)
        return Scan(points, origin=(x, y), ranges=ranges if is_low else None)

"""The simulated tracker: overhead cameras as a rig has them, motion capture, or none."""

import math
from collections import deque

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.descriptions.terrain import ground_height, smooth_slabs
from ...core.descriptions.world import MappedPole, World
from ...core.estimation.chassis import is_compact, ring_markers
from ...core.kinematics import marker_weights
from ...core.messages import MARKERS, Observation
from ...core.quantities.kinds import Point

# These four follow the emulated rig, as benchmarks/hardware_tracking.py measures it.
FRAME_RATE = 15.0
LATENCY = 0.07
"""Seconds from the taking of a picture until its markers are known."""
MARKER_NOISE = 0.003
"""The standard deviation of a marker's position on each axis, in m."""
HEIGHT_BIAS = 0.008
"""The standard deviation of the error in a coil's height that lasts for a whole run, in m."""
_MEAN = np.full(MARKERS, 1 / MARKERS)
_NOISE_FROM_ABOVE = np.full((MARKERS, 3), (MARKER_NOISE, MARKER_NOISE, math.nan))


class Tracker:
    """Overhead cameras give no height on the floor, and only the height of a coil on a pole."""

    def __init__(self, robot: Robot, world: World, random: np.random.Generator) -> None:
        self._robot, self._random, poles = robot, random, world._mapped_poles().values()
        self._rings = [(pole, ring_markers(robot, pole, MARKERS, 0.0)) for pole in poles]
        self._slabs = smooth_slabs(world.terrain)
        self._weights = marker_weights(robot.chain, MARKERS)
        self._height_bias = random.normal(0.0, HEIGHT_BIAS)
        self._in_transit = deque[tuple[float, Array]]()
        self._fix: tuple[float, Array] | None = None
        self._frames, self._kind, self._has_height = 0, robot.sensors.tracker, robot.sensors.height
        self.sees_coil = False
        """Whether the cameras' last picture showed the body coiled round a pole."""

    def complete(self, observation: Observation, backbone: Array | None) -> None:
        """Add the latest fix. With `backbone` None the tracker is blind, and that fix grows old."""
        time, kind = observation.time, self._kind
        if kind == "mocap" and backbone is not None:
            self._fix = time, self._random.normal(self._weights.dot(backbone), MARKER_NOISE)
        elif kind == "overhead" and time * FRAME_RATE >= self._frames - 1e-6:
            markers = None if backbone is None else self._from_above(self._weights.dot(backbone))
            if markers is not None:
                # A rig waits for its first fix before the run begins.
                self._in_transit.append((time if self._frames else time - LATENCY, markers))
            self._frames = math.floor(time * FRAME_RATE + 1e-6) + 1
        while self._in_transit and self._in_transit[0][0] + LATENCY <= time + 1e-9:
            self._fix = self._in_transit.popleft()
        if self._fix is not None:
            taken, markers = self._fix
            observation.markers = markers if self._has_height else markers * (1, 1, math.nan)
            observation.marker_age = time - taken

    def _from_above(self, markers: Array) -> Array | None:
        """What the cameras make of the true markers. None for a shape that they cannot match."""
        robot, (x, y, height) = self._robot, _MEAN.dot(markers).tolist()
        above = height - (ground_height(self._slabs, (x, y)) if self._slabs else 0.0)
        for pole, ring in self._rings if above > 1.5 * robot.link.radius else ():
            if self._is_coiled_round(pole, markers, (x, y)):
                self.sees_coil, seen = True, ring.copy()
                seen[:, 2] = height + self._random.normal(self._height_bias, MARKER_NOISE)
                return seen
        self.sees_coil = False
        if above > robot.link.radius + 0.15 * robot.length:
            return None
        return markers + self._random.standard_normal(markers.shape) * _NOISE_FROM_ABOVE

    def _is_coiled_round(self, pole: MappedPole, markers: Array, centre: Point) -> bool:
        robot, at = self._robot, pole.at
        reach = pole.diameter / 2 + 3 * robot.link.radius
        if math.dist(centre, at) > reach + robot.length / 2:
            return False
        near = [x for x, y, _ in markers.tolist() if math.dist((x, y), at) < reach]
        return len(near) >= 3 and is_compact(robot, markers)

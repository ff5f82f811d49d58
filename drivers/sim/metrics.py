"""Keeps the true figures of a run for its summary."""

import copy
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Array
from ...core.descriptions.floor_plan import WALLS
from ...core.descriptions.robot import Robot
from ...core.descriptions.shapes import Shape
from ...core.quantities.units import GRAVITY
from ..driver import Truth
from .falls import FallDetector

_BATCH = 250
_Points = NDArray[np.complex128]


class TruthMetrics:
    """Works out the `Truth` of a run.

    It takes ticks in batches, which saves about 100 µs a tick.
    """

    def __init__(self, robot: Robot, shapes: Sequence[Shape], period: float) -> None:
        self._obstacles = obstacles = [shape for shape in shapes if shape.role == "obstacle"]
        self._period = period
        self._radius, self._falls = robot.link.radius, FallDetector(period)
        # Each obstacle is taken as a box with rounded corners.
        is_round = np.array([each.form == "cylinder" for each in obstacles], bool)
        halves = np.array([each.half_sizes[:2] for each in obstacles]).reshape(-1, 2)
        self._centres = np.array([complex(*each.centre[:2]) for each in obstacles])
        self._corners = halves @ (1, 1j) * ~is_round
        self._rounding = halves[:, 0] * is_round
        self._turns = np.array([each.turn for each in obstacles])
        self._is_moving = np.array([each.speed > 0 for each in obstacles], bool)
        self._centre_weights = robot.chain.centre_weights
        self._ticks: list[tuple[Array, Array, Array]] = []
        self._start: Array | None = None
        self._centre: Array | None = None
        self._max_height = self._distance = self._peak_torque = self._effort = 0.0
        self._energy, self._weight = 0.0, robot.mass * GRAVITY
        self._watts = robot.servo.stall_power / robot.servo.torque**2
        """Drive times torque, which stand for voltage and current, times this is a power."""
        self._clearance, self._count = math.inf, 0
        self._touched: dict[str, tuple[float, complex]] = {}
        """For each obstacle that was touched, when it first was, and by a link at which place."""

    def add(self, backbone: Array, torques: Array, drives: Array) -> None:
        """Take in one tick of `SimulatedServos`. The arrays are kept, so they must not change."""
        self._ticks.append((backbone, torques, drives))
        if len(self._ticks) == _BATCH:
            self._process_batch()

    def truth(self) -> Truth:
        self._process_batch()
        x, y, z = (0.0, 0.0, 0.0) if self._centre is None else self._centre.tolist()
        net = 0.0 if self._start is None else math.dist(self._start, (x, y, z))
        return Truth(
            (x, y, z),
            self._max_height,
            self._distance,
            self._clearance if self._obstacles else None,
            self._peak_torque,
            self._effort,
            energy=self._energy,
            cost_of_transport=self._cost_over(self._distance),
            net_distance=net,
            net_cost_of_transport=self._cost_over(net),
        )

    def _cost_over(self, distance: float) -> float | None:
        return self._energy / (self._weight * distance) if distance else None

    def warnings(self) -> list[str]:
        """A line for each obstacle that the body has touched, and for each fall."""
        self._process_batch()
        lines = []
        for name, (time, at) in sorted(self._touched.items(), key=lambda each: each[1][0]):
            where = f" near [{at.real:z.2f}, {at.imag:z.2f}]" if name == WALLS else ""
            lines.append(f"the robot touched {name}{where}, first at {time:.1f} s")
        return lines + self._falls.warnings()

    def clearance_now(self, backbone: Array) -> float:
        """The gap in m from the latest backbone to the nearest obstacle, which may be infinite."""
        probe = copy.copy(self)
        probe._clearance, probe._touched = math.inf, {}
        probe._count += len(self._ticks) - 1
        probe._update_clearance(backbone[None])
        return probe._clearance

    def _process_batch(self) -> None:
        if not self._ticks:
            return
        backbones, torques, drives = map(np.array, zip(*self._ticks, strict=True))
        self._ticks, squares = [], torques * torques
        centres = self._centre_weights @ backbones
        self._start = centres[0] if self._start is None else self._start
        previous = centres[:1] if self._centre is None else self._centre[None]
        steps = np.diff(centres, axis=0, prepend=previous)
        self._centre = centres[-1]
        self._falls.add(centres)
        self._distance += float(np.linalg.norm(steps, axis=1).sum())
        self._max_height = max(self._max_height, float(centres[:, 2].max()))
        self._peak_torque = max(self._peak_torque, math.sqrt(squares.max()))
        self._effort += float(squares.sum()) * self._period
        # A motor that brakes gives nothing back to the supply.
        self._energy += float(np.maximum(drives * torques, 0).sum()) * self._watts * self._period
        if self._obstacles:
            self._update_clearance(backbones)
        self._count += len(backbones)

    def _update_clearance(self, backbones: Array) -> None:
        """Lower the least clearance, exactly for each link as seen from above.

        A link that is above an obstacle is taken to be level, at the height of its lower end.
        Points are complex numbers, x + iy.
        """
        points = backbones[..., 0] + 1j * backbones[..., 1]
        middle = points.mean()
        spread = np.abs(points - middle).max()
        lower_bounds = _box_gaps((middle - self._centres) / self._turns, self._corners)
        lower_bounds -= self._rounding + self._radius + spread
        lower_bounds[self._is_moving] = -math.inf
        times = (self._count + np.arange(len(points))) * self._period
        heights = np.minimum(backbones[:, :-1, 2], backbones[:, 1:, 2])
        reach = self._radius + float(np.abs(np.diff(points)).max()) / 2
        for row in np.argsort(lower_bounds).tolist():
            if lower_bounds[row] >= max(self._clearance, 1e-9):
                break
            obstacle, corner = self._obstacles[row], self._corners[row]
            when = times if obstacle.speed else times[:1]
            offsets = (points - obstacle.place_at(when)[:, None]) / obstacle.turn
            gaps = _box_gaps(offsets, corner) if corner else np.abs(offsets)
            if gaps.min() - reach - self._rounding[row] >= max(self._clearance, 1e-9):
                continue
            gaps = np.minimum(gaps[:, :-1], gaps[:, 1:])
            # A link comes nearest to a box at one of its own ends, or at one of the box's corners.
            fronts, links = offsets[:, :-1], np.diff(offsets)
            for each in np.unique([corner, -corner, corner.conj(), -corner.conj()]):
                shares = ((each - fronts) * links.conj()).real / (np.abs(links) ** 2 + 1e-18)
                gaps = np.minimum(gaps, np.abs(fronts + shares.clip(0, 1) * links - each))
            gaps, above = gaps - self._rounding[row], heights - obstacle.top
            gaps = np.where(above > 0, np.hypot(np.maximum(gaps, 0), above), gaps) - self._radius
            self._clearance = min(self._clearance, float(gaps.min()))
            if gaps.min() <= 0:
                tick, link = np.argwhere(gaps <= 0)[0]
                if times[tick] < self._touched.get(obstacle.name, (math.inf,))[0]:
                    place = complex(points[tick, link : link + 2].mean())
                    self._touched[obstacle.name] = float(times[tick]), place


def _box_gaps(offsets: _Points, corners: _Points) -> Array:
    """The distances from points to boxes about the origin, given their corners: 0 inside."""
    across, along = np.abs(offsets.real) - corners.real, np.abs(offsets.imag) - corners.imag
    return np.hypot(np.maximum(across, 0), np.maximum(along, 0))

"""From each camera's picture to the places of the body's markers, in one metric frame."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.descriptions.world import Map, MappedPole
from ...core.estimation.chassis import is_compact, ring_markers
from ...core.kinematics import points_along
from ..driver import DriverFault
from .blobs import Blobs, find_blobs
from .coil_height import MAX_ERROR, CoilGauge, Height
from .description import CameraModel, Markers
from .matching import Mask, Points, match
from .projection import Picture, Projection, at_height

_MAX_SKEW = 0.15
"""Pictures taken within this long of each other count as one scene, in s."""
_FIX_LIFETIME = 0.4
"""How long the last fix guides the search for the next, in s."""
_MAX_JUMP = 0.25
"""The most that the markers may move between fixes, as a share of the body's length."""
_MAX_BLOBS = 80
"""The most blobs that are matched, which bounds the time taken. The nearest are kept."""


class Fix(NamedTuple):
    """Where the body's markers were at the clock time `taken`."""

    points: Array
    """(m, 2) their places on the floor in m, from head to tail."""
    seen: Mask
    """Which of them were seen. The rest are inferred from the joint angles."""
    taken: float
    is_on_pole: bool = False
    height: float = math.nan
    """The height of the body's centre in m. It is NaN unless that of a coil could be measured."""

    @property
    def markers(self) -> Array:
        """(m, 3) the markers as an observation has them: NaN if hidden, and all at one height."""
        return at_height(np.where(self.seen[:, None], self.points, np.nan), self.height)


class _Detection(NamedTuple):
    blobs: Blobs
    taken: float
    heights: dict[MappedPole, Height | None]
    """The fits of a coil that have been tried on this picture, so that none is made twice."""


class _FloorBlobs(NamedTuple):
    """The blobs of all the cameras as points on the floor, each with its picture's time."""

    points: Points
    is_head: Mask
    times: Array


class Locator:
    """Finds the body. Give it each camera's picture with `look`, and then call `locate`."""

    def __init__(
        self, lenses: Mapping[str, CameraModel], markers: Markers, robot: Robot, map: Map
    ) -> None:
        self.projections = {name: Projection(lens) for name, lens in lenses.items()}
        self._markers, self._robot, self._poles = markers, robot, list(map.poles.values())
        self._spacing = robot.length / markers.count
        self._gauges = {
            (name, pole): CoilGauge(robot, markers, pole, view)
            for name, view in self.projections.items()
            for pole in self._poles
        }
        self._detections: dict[str, _Detection] = {}
        self._last: Fix | None = None

    def look(self, name: str, picture: Picture, taken: float) -> Blobs:
        """Find and keep the blobs in one camera's picture. Raises DriverFault for a wrong size."""
        view = self.projections[name]
        if picture.shape[:2] != (view.height, view.width):
            raise DriverFault(
                f"camera '{name}' gives {picture.shape[1]}x{picture.shape[0]} pictures, but it was "
                f"calibrated at {view.width}x{view.height}. Run `serpenoid survey` again"
            )
        area = self._markers.width * 2 * self._robot.link.radius / view.pixel_size**2
        blobs = find_blobs(picture, self._markers, area)
        self._detections[name] = _Detection(blobs, taken, {})
        return blobs

    def locate(self, angles_at: Callable[[float], Array]) -> Fix | None:
        """Find the body in the latest pictures, or return None.

        `angles_at` gives the joint angles at the time of a picture.
        """
        newest = max(detection.taken for detection in self._detections.values())
        fresh = {n: each for n, each in self._detections.items() if newest - each.taken < _MAX_SKEW}
        blobs = self._merge(fresh)
        last = self._last if self._last and newest - self._last.taken < _FIX_LIFETIME else None
        previous = None if last is None or last.is_on_pole else last.points @ (1, 1j)
        # A quick gait changes the shape between one camera's picture and the next one's.
        near = [] if previous is None else blobs.times[self._is_near(blobs.points, previous)]
        angles = angles_at(float(np.mean(near)) if len(near) else newest)
        shape = _on_principal_axes(points_along(self._robot, angles, self._markers.count))
        fix, may_be_coil = None, is_compact(self._robot, shape)
        if not may_be_coil or shape[:, 2].std() < 0.2 * self._spacing:
            fix = self._on_floor(shape, blobs, previous)
        if fix is None and may_be_coil:
            fix = self._on_pole(fresh, angles_at) or self._on_floor(shape, blobs, previous)
        self._last = fix or self._last
        return fix

    def _is_near(self, points: Points, body: Points) -> Mask:
        return np.abs(points[:, None] - body).min(axis=1) < self._spacing

    def _on_floor(self, shape: Array, blobs: _FloorBlobs, previous: Points | None) -> Fix | None:
        """Match the (m, 3) shape to the blobs, for a body that lies on the floor."""
        # The body lies on its broad side, unless the gait is a vertical wave.
        for from_above in ((1, 1j, 0), (1, 0, 1j)):
            found = match(shape @ from_above, blobs.points, blobs.is_head, self._spacing, previous)
            if found is None:
                continue
            # A jump is believed only once the memory of the old place has run out.
            jump = 0.0 if previous is None else np.abs(found.points - previous).mean()
            if jump < _MAX_JUMP * self._robot.length:
                seen = found.blobs >= 0
                points = np.array([found.points.real, found.points.imag], float).T
                return Fix(points, seen, float(blobs.times[found.blobs[seen]].mean()))
        return None

    def _merge(self, fresh: dict[str, _Detection]) -> _FloorBlobs:
        """Every blob on trusted floor with its time. One that two cameras see is their mean."""
        merged: list[tuple[complex, bool, float]] = []
        for name, (blobs, taken, _) in fresh.items():
            view, earlier = self.projections[name], len(merged)
            points = view.to_floor(blobs.pixels, self._robot.link.radius)
            trusted = view.trusts(points)
            places = (points[trusted] @ (1, 1j)).tolist()
            for point, is_head in zip(places, blobs.is_head[trusted], strict=True):
                for n, (other, is_other_head, then) in enumerate(merged[:earlier]):
                    if is_head == is_other_head and abs(point - other) < 0.6 * self._spacing:
                        merged[n] = (point + other) / 2, is_head, (taken + then) / 2
                        break
                else:
                    merged.append((point, is_head, taken))
        if len(merged) > _MAX_BLOBS:
            heads = [point for point, is_head, _ in merged if is_head]
            near = [self._last.points.mean(axis=0) @ (1, 1j)] if self._last else heads or [0j]
            merged.sort(key=lambda blob: min(abs(blob[0] - place) for place in near))
        table = np.array(merged[:_MAX_BLOBS], complex).reshape(-1, 3)
        return _FloorBlobs(table[:, 0], table[:, 1] != 0, np.real(table[:, 2]))

    def _on_pole(
        self, fresh: dict[str, _Detection], angles_at: Callable[[float], Array]
    ) -> Fix | None:
        """Find the mapped pole that the coil fits, or else one with three or more blobs on it.

        Each camera's height, and its picture's time, counts by the inverse of its variance.
        """
        for pole in self._poles:
            rows = [
                (found.value, each.taken, found.error**-2)
                for name, each in fresh.items()
                if (found := self._height_on(pole, name, each, angles_at))
            ]
            if rows:
                heights, times, weights = np.array(rows).T
                height, taken = np.average([heights, times], axis=1, weights=weights).tolist()
                # Cameras that disagree by more than this show a wrong map or calibration.
                is_sure = weights.sum() >= MAX_ERROR**-2 and np.ptp(heights) < 4 * MAX_ERROR
                return self._ring(pole, taken, height if is_sure else math.nan)
        for pole in self._poles:
            if any(self._count_on(pole, name, each.blobs) >= 3 for name, each in fresh.items()):
                return self._ring(pole, max(each.taken for each in fresh.values()), math.nan)
        return None

    def _height_on(
        self, pole: MappedPole, name: str, seen: _Detection, angles_at: Callable[[float], Array]
    ) -> Height | None:
        if pole not in seen.heights:
            gauge = self._gauges[name, pole]
            seen.heights[pole] = gauge.measure(seen.blobs.masks, angles_at(seen.taken))
        return seen.heights[pole]

    def _ring(self, pole: MappedPole, taken: float, height: float) -> Fix:
        ring = ring_markers(self._robot, pole, self._markers.count, height)
        return Fix(ring[:, :2], np.ones(len(ring), bool), taken, is_on_pole=True, height=height)

    def _count_on(self, pole: MappedPole, name: str, blobs: Blobs) -> int:
        """How many blobs' rays graze the pole."""
        view = self.projections[name]
        rays, offset = view.rays(blobs.pixels), pole.at - view.position[:2]
        drops = rays @ offset / np.maximum((rays * rays).sum(axis=1), 1e-12)
        drops = np.clip(drops, view.position[2] - pole.height, view.position[2])
        misses = np.hypot(*(rays * drops[:, None] - offset).T)
        return int((misses < pole.diameter / 2 + 3 * self._robot.link.radius).sum())


def _on_principal_axes(points: Array) -> Array:
    """The points in the frame of their principal axes, with the longest axis first."""
    centred = points - points.mean(axis=0)
    return centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1]

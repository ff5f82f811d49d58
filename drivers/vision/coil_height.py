"""Measures the height of a coil on a mapped pole, from one camera's picture.

The joint angles give the coil's shape and the map gives its axis. That leaves its height h, its
turn ψ about the axis, and which end is up. For each such pose, points that sample the bands are
projected into the picture, less those behind the pole or under another turn. With P the area that
they cover and O the area that has the bands' colours, the best pose has the least mismatch

    |P − O| = |O| − Σ aᵢ·(2·O(pᵢ) − 1),

where the sample at pixel pᵢ stands for the area aᵢ. A camera that sees the coil at an angle θ from
the vertical sees it move by sin θ for each metre that it rises, so errors grow as 1 / sin θ.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, wrap
from ...core.climbing.posture import in_pole_frame, radii_from_pole
from ...core.descriptions.robot import Robot
from ...core.descriptions.world import MappedPole
from ...core.kinematics import forward_kinematics, marker_weights
from .blobs import Masks
from .description import Markers
from .opencv import cv2
from .projection import Projection, at_height

MAX_ERROR = 0.03
"""A height whose expected error is more than this is not reported, in m."""
_PLACE_ERROR = 0.005
"""How far the calibration and the coil's shape misplace it across the line of sight, in m."""
_MIN_OVERLAP = 0.5
"""The least 2·|P ∩ O| / (|P| + |O|) of a fit that is believed."""
_MIN_BANDS = 3
"""How many bands must be found where the fit puts them."""
_TURNS = 30
"""How many values of ψ the coarse search tries."""
_CANDIDATES = 3
"""How many of its poses are refined."""
_HYSTERESIS = 0.05
"""The share by which a new pose must outscore the last picture's, to take its place."""
_SOFTNESS = 0.015
"""Poses whose mismatch is within about this share of |P| of the best are averaged with it."""


class Height(NamedTuple):
    """The height of the body's centre and its expected error, in m."""

    value: float
    error: float


class _Pose(NamedTuple):
    height: float
    turn: float
    is_head_up: bool

    def is_like(self, other: "_Pose") -> bool:
        """Whether it is turned the same way, to within the coarse search's grid."""
        is_near = abs(wrap(self.turn - other.turn)) < 1.5 * math.tau / _TURNS
        return is_near and self.is_head_up == other.is_head_up


class _Samples(NamedTuple):
    """Points on the bands, for each of several poses."""

    pixels: Array
    """(poses, bands, samples, 2)."""
    areas: Array
    """(poses, bands, samples) what each stands for, in pixels. 0 if it is hidden."""


class _Match(NamedTuple):
    score: float
    pose: _Pose
    samples: _Samples


class CoilShape:
    """A coiled body in its pole's frame, with its centre at z = 0 and its head up and along x."""

    def __init__(self, robot: Robot, markers: Markers, angles: Array) -> None:
        posture = in_pole_frame(forward_kinematics(robot, angles))
        x, y, _ = posture.points[0]
        self.backbone = posture.points @ _rotations(np.array([-math.atan2(y, x)]), True)[0]
        self.body_radius = robot.link.radius
        self.inner_radius = float(radii_from_pole(posture).min()) - robot.link.radius
        self.reach = float(np.linalg.norm(posture.points, axis=1).max()) + robot.link.radius
        """The radius of a sphere that holds it all, in m."""
        centres = (np.arange(markers.count) + 0.5) / markers.count * robot.length
        joints = robot.chain.stations
        edges = centres[:, None] + np.linspace(-0.5, 0.5, 4) * markers.width
        self.bands = np.stack([np.interp(edges, joints, each) for each in self.backbone.T], -1)
        """(bands, 4, 3) points that cut each band's backbone into three."""
        count = math.ceil(robot.length / robot.link.radius)
        self.spheres = marker_weights(robot.chain, count) @ self.backbone
        """(k, 3) the centres of spheres that fill the body."""
        apart = np.abs(centres[:, None] - (np.arange(count) + 0.5) / count * robot.length)
        self.may_hide = apart > markers.width / 2 + 2 * robot.link.radius
        """(bands, k) whether a sphere is far enough along the body from a band to hide it."""


class CoilGauge:
    """Measures a coil on one pole, in one camera's pictures."""

    def __init__(self, robot: Robot, markers: Markers, pole: MappedPole, view: Projection) -> None:
        self._robot, self._markers, self._pole, self._view = robot, markers, pole, view
        # Windows along the pole, each about as large as a coil there would look.
        reach = pole.diameter / 2 + 3 * robot.link.radius
        heights = np.arange(0, min(pole.height, view.position[2] - 3 * reach), reach / 4)
        axis = np.column_stack([np.broadcast_to(pole.at, (len(heights), 2)), heights])
        scales = view.focal / np.maximum(view.depths(axis), 0.1)
        middles, reaches = view.to_pixels(axis), reach * scales[:, None]
        corners = np.hstack([middles - reaches, middles + reaches])
        self._heights, self._windows = heights, np.clip(corners, 0, 1e6).astype(int).tolist()
        self._band_areas = markers.width * 2 * robot.link.radius * scales**2
        self._last: _Pose | None = None

    def measure(self, masks: Masks, angles: Array) -> Height | None:
        """Fit the coil that these joint angles make to a picture's masks.

        Returns None if the coil is nearly under the camera, loose or not wholly in view, or if too
        few of its bands are where the fit puts them.
        """
        pole, view, last, self._last = self._pole, self._view, self._last, None
        rough = self._most_coloured_height(masks)
        if rough is None or expected_error(view, pole, rough) > 2 * MAX_ERROR:
            return None
        coil = CoilShape(self._robot, self._markers, angles)
        fit = _Fit(coil, pole, view, masks, rough)
        best = fit.best_match(rough, last)
        height = best.pose.height
        # At the foot a coil may be loose or half wound, and so off the axis.
        slack = coil.inner_radius - pole.diameter / 2 if height < 2 * coil.reach else 0.0
        if abs(slack) > MAX_ERROR / 2 * fit.sine or not _is_in_view(coil, pole, view, height):
            return None
        if not fit.is_convincing(best.samples):
            return None
        self._last = best.pose
        return Height(max(height, coil.body_radius), expected_error(view, pole, height))

    def _most_coloured_height(self, masks: Masks) -> float | None:
        """The height round which there is most of the bands' colour, or None for under a band."""
        counts = np.array(
            [
                sum(np.count_nonzero(mask[top:bottom, left:right]) for mask in masks)
                for left, top, right, bottom in self._windows
            ]
        )
        if not (counts > self._band_areas).any():
            return None
        return float(np.median(self._heights[counts >= 0.9 * counts.max()]))


def expected_error(view: Projection, pole: MappedPole, height: float) -> float:
    """The error that a camera's geometry allows in the height of a coil on a pole, in m."""
    distance = math.dist(view.position, (*pole.at, height))
    sine = math.dist(view.position[:2], pole.at) / distance
    return math.hypot(_PLACE_ERROR, 0.5 * distance / view.focal) / max(sine, 1e-6)


class _Fit:
    """Compares poses of a coil with the part of one picture that is round a rough height."""

    def __init__(
        self,
        coil: CoilShape,
        pole: MappedPole,
        view: Projection,
        masks: Masks,
        height: float,
    ) -> None:
        self._coil, self._pole, self._view = coil, pole, view
        centre = at_height(pole.at, height)
        sight = view.position - centre
        self.sine = math.hypot(*sight[:2]) / float(np.linalg.norm(sight))
        self._sideways = np.array([-sight[1], sight[0], 0]) / math.hypot(*sight[:2])
        self._step = coil.body_radius / 2
        """The step of the coarse search, across the line of sight, in m."""
        scale = view.focal / float(view.depths(centre))
        middle, reach = view.to_pixels(centre), 2 * coil.reach * scale
        self._corner = np.maximum(middle - reach, 0).astype(int)
        (left, top), (right, bottom) = self._corner, (middle + reach).astype(int) + 1
        blur = 0.2 * coil.body_radius * scale
        # Compression bleeds a band's colour about a pixel into the dark body round it.
        cross = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
        parts = (cv2.erode(mask[top:bottom, left:right], cross) for mask in masks)
        self._images = [cv2.GaussianBlur(p.astype(np.float32) / 255, (0, 0), blur) for p in parts]

    def best_match(self, height: float, last: _Pose | None) -> _Match:
        """The best pose round a rough height. Of two that fit alike, the last picture's wins."""
        poses = list(self._search(height))
        if last is not None and poses[0].is_like(last):
            return self._refine(poses[0])
        matches = [self._refine(pose) for pose in poses]
        if last is not None:
            again = self._refine(last)
            matches.append(again._replace(score=again.score * (1 + _HYSTERESIS)))
        return max(matches, key=lambda match: match.score)

    def _search(self, height: float) -> Iterator[_Pose]:
        """The best few poses on a coarse grid round a height.

        A helix looks much the same when it is screwed on by one band, so one pose is not enough.
        """
        turns = np.arange(_TURNS) * (math.tau / _TURNS)
        rotations = np.concatenate([_rotations(turns, is_head_up) for is_head_up in (False, True)])
        rises = np.arange(-7, 8) * self._step / self.sine
        samples = self._samples(rotations, height, across=2)
        scores = self._scores(samples, self._offsets(height, rises, np.zeros(1)))
        scores = scores.reshape(2, _TURNS, len(rises))
        for _ in range(_CANDIDATES):
            end, turn, rise = np.unravel_index(scores.argmax(), scores.shape)
            yield _Pose(height + float(rises[rise]), float(turns[turn]), bool(end))
            scores[end, (turn + np.arange(-1, 2)) % _TURNS] = -np.inf

    def _refine(self, pose: _Pose, may_move: bool = True) -> _Match:
        """The best pose near a given one.

        The coil may also shift sideways, since the map is never quite right.
        """
        turns = pose.turn + np.linspace(-0.8, 0.8, 5) * (math.tau / _TURNS)
        samples = self._samples(_rotations(turns, pose.is_head_up), pose.height, across=4)
        shifts = np.linspace(-self._step, self._step, 5)
        rises = np.linspace(-self._step, self._step, 7) / self.sine
        offsets = self._offsets(pose.height, rises, shifts)
        scores = self._scores(samples, offsets)
        turn, rise, shift = np.unravel_index(scores.argmax(), scores.shape)
        if may_move and rise in (0, len(rises) - 1):  # The peak may be beyond the grid.
            moved = pose._replace(height=pose.height + rises[rise], turn=turns[turn])
            return self._refine(moved, may_move=False)
        best = _Samples(samples.pixels[turn] + offsets[rise, shift], samples.areas[turn])
        weights = np.exp((scores - scores.max()) / (_SOFTNESS * best.areas.sum() + 1e-9))
        height = pose.height + float(np.average(rises, weights=weights.sum(axis=(0, 2))))
        return _Match(float(scores.max()), pose._replace(height=height, turn=turns[turn]), best)

    def _samples(self, rotations: Array, height: float, across: int) -> _Samples:
        """Sample each band on a grid that faces the camera, for (poses, 3, 3) rotations."""
        coil, view, centre = self._coil, self._view, at_height(self._pole.at, height)
        camera = view.position - centre
        sight = camera / np.linalg.norm(camera)
        bands, spheres = coil.bands @ rotations[:, None], coil.spheres @ rotations
        sides = np.cross(np.diff(bands, axis=2), sight)
        lengths = np.linalg.norm(sides, axis=-1, keepdims=True)
        spread = coil.body_radius * ((np.arange(across) + 0.5) * 2 / across - 1)[:, None]
        middles = (bands[:, :, 1:] + bands[:, :, :-1]) / 2
        points = middles[..., None, :] + spread * (sides / (lengths + 1e-9))[..., None, :]
        points = points.reshape(*bands.shape[:2], -1, 3)
        areas = np.repeat(lengths[..., 0], across, axis=2) * (2 * coil.body_radius / across)
        areas *= (view.focal / view.depths(points + centre)) ** 2

        # In the frame of the line of sight, x is sideways and z is toward the camera.
        frame = np.array([self._sideways, np.cross(sight, self._sideways), sight], np.float32).T
        own, others = points.astype(np.float32) @ frame, spheres.astype(np.float32) @ frame
        is_above = others[..., 2:] > own[:, None, :, :, 2].mean(axis=-1)
        flat, discs = own[..., :2].reshape(len(own), -1, 2).swapaxes(1, 2), others[..., :2]
        # |p − c|² = |p|² + |c|² − 2·p·c, for each sample p and each sphere c that may hide it.
        squares = np.where(is_above & coil.may_hide.T, (discs * discs).sum(-1)[..., None], np.inf)
        products = (2 * discs @ flat).reshape(*squares.shape, -1)
        gaps = (squares[..., None] - products).min(axis=1) + own[..., 0] ** 2 + own[..., 1] ** 2
        is_under = gaps < coil.body_radius**2
        depth = points[..., :2] @ camera[:2] / math.hypot(*camera[:2])
        # A ray from the far side clears the pole if it has risen above its top by then.
        rise = -(depth + coil.inner_radius) * camera[2] / math.hypot(*camera[:2])
        is_behind = (np.abs(own[..., 0]) < coil.inner_radius) & (depth < 0)
        is_behind &= height + points[..., 2] + rise < self._pole.height
        return _Samples(view.to_pixels(points + centre), areas * ~(is_under | is_behind))

    def _offsets(self, height: float, rises: np.ndarray, shifts: np.ndarray) -> Array:
        """(rises, shifts, 2) how far the coil's picture moves as it rises and shifts, in pixels."""
        centre = at_height(self._pole.at, height)
        moves = rises[:, None, None] * (0, 0, 1) + shifts[:, None] * self._sideways
        return self._view.to_pixels(centre + moves) - self._view.to_pixels(centre)

    def _scores(self, samples: _Samples, offsets: Array) -> Array:
        """(poses, rises, shifts) the sum Σ aᵢ·(2·O(pᵢ) − 1), in pixels."""
        colours = self._colours(samples.pixels, offsets)
        found = np.einsum("opbs,pbs->po", colours, samples.areas.astype(np.float32))
        scores = 2 * found - samples.areas.sum(axis=(1, 2))[:, None]
        return scores.reshape(-1, *offsets.shape[:2])

    def is_convincing(self, pose: _Samples) -> bool:
        """Whether one pose finds enough bands, and explains most of the colour round the coil."""
        found, expected = (
            (self._colours(pose.pixels, np.zeros(2))[0] * pose.areas).sum(1),
            pose.areas.sum(1),
        )
        is_found = (found > expected / 2) & (expected > expected.max() / 4)
        coloured = sum(float(image.sum()) for image in self._images)
        overlap = 2 * found.sum() / max(expected.sum() + coloured, 1.0)
        return bool(is_found.sum() >= _MIN_BANDS and overlap >= _MIN_OVERLAP)

    def _colours(self, pixels: Array, offsets: Array) -> Array:
        """O, from 0 to 1, at (…, bands, samples, 2) pixels moved by each offset in turn."""
        moves = (offsets.reshape(-1, 2) - self._corner).astype(np.float32)
        colours = []
        # The head's band is sought in the first image, and the rest in the second.
        for image, part in zip(self._images, np.split(pixels, [1], axis=-3), strict=True):
            x, y = (moves[:, n, None] + part[..., n].astype(np.float32).ravel() for n in (0, 1))
            colours.append(cv2.remap(image, x, y, cv2.INTER_LINEAR).reshape(-1, *part.shape[:-1]))
        return np.concatenate(colours, axis=-2)


def _is_in_view(coil: CoilShape, pole: MappedPole, view: Projection, height: float) -> bool:
    """Whether the cylinder that holds the coil lies within the picture."""
    radius = np.hypot(*coil.backbone[:, :2].T).max() + coil.body_radius
    turns = np.arange(12) * (math.tau / 12)
    ring = pole.at + radius * np.column_stack([np.cos(turns), np.sin(turns)])
    ends = height + coil.backbone[:, 2].min(), height + coil.backbone[:, 2].max()
    pixels = view.to_pixels(np.vstack([at_height(ring, end) for end in ends]))
    return bool(((pixels >= 0) & (pixels < (view.width, view.height))).all())


def _rotations(turns: np.ndarray, is_head_up: bool) -> Array:
    """(k, 3, 3) matrices that, from the right, stand the coil on one end and turn it about z."""
    c, s, zero, up = np.cos(turns), np.sin(turns), 0 * turns, 1 if is_head_up else -1
    return np.array([[c, s, zero], [-up * s, up * c, zero], [zero, zero, zero + up]]).transpose(
        2, 0, 1
    )

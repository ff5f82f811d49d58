"""Where to draw a real robot, of which there are no true poses."""

import numpy as np

from ..core.arrays import Array
from ..core.descriptions.robot import Robot
from ..core.descriptions.servo import Servo
from ..core.kinematics import forward_kinematics, marker_weights
from ..missions.records.format import Json
from ..missions.records.record import Record

_MAX_LATENCY = 0.2
"""Older markers than this, in s, mean that tracking is lost, and the shape must move on."""


class MeasuredBody:
    """Places the shape that the joint angles give over the markers, by least squares (Kabsch).

    While too few markers are seen, it stays where it was last seen, or else at the origin.
    """

    def __init__(self, robot: Json) -> None:
        # Only its shape is needed.
        body = {key: robot.get(key) for key in ("joints", "layout", "link", "links")}
        self._robot = Robot.model_validate(body | {"servo": Servo(torque=1, speed=1)})
        self._radius, self._joints = self._robot.link.radius, self._robot.joints
        half = self._robot.length / 2
        self._last_seen = np.array([[x * half, 0.0, np.nan] for x in (0.75, 0.25, -0.25, -0.75)])

    def backbones(self, record: Record) -> Array:
        """The head's tip, each joint and the tail's tip, in m: (observations, joints + 2, 3)."""
        seen = record.observation
        if "angles" not in seen:
            return np.empty((0, self._joints + 2, 3))
        # Markers arrive late, so they are matched with the angles from when they were seen.
        then = seen["time"] - np.nan_to_num(seen.get("marker_age", 0.0)).clip(0, _MAX_LATENCY)
        joints = np.nan_to_num(seen["angles"]).T
        angles = np.column_stack([np.interp(then, seen["time"], joint) for joint in joints])
        shapes = np.array([forward_kinematics(self._robot, row).points for row in angles])
        markers = self._latest_markers(seen.get("markers"), len(shapes))
        is_seen = np.isfinite(markers[..., :1]) & np.isfinite(markers[..., 1:2])
        weights = is_seen / is_seen.sum(axis=1, keepdims=True)
        has_height = (np.isfinite(markers[..., 2:]) | ~is_seen).all(axis=(1, 2))
        targets = np.where(np.isfinite(markers), markers, 0.0)
        targets[~has_height, :, 2] = 0.0

        model = marker_weights(self._robot.chain, markers.shape[1]) @ shapes
        origin, centre = ((weights * each).sum(axis=1, keepdims=True) for each in (model, targets))
        covariance = (weights * (model - origin)).mT @ (targets - centre)
        if not has_height.all():
            # Markers seen from above do not show how it leans, so that is taken from its shape.
            is_coiled = _signal_at(record, "ekf.gripping")[:, None] > 0.5
            ups = np.where(is_coiled, _coil_axes(shapes), _flat_normals(shapes, covariance))
            covariance[~has_height, :, 2] = ups[~has_height]
        placed = (shapes - origin) @ _best_rotations(covariance) + centre

        # With no heights from the tracker, it lies on the floor or is as high as it has climbed.
        heights = placed[..., 2]
        climbed = _signal_at(record, "robot.height")
        lift = np.maximum(self._radius - heights.min(axis=1), climbed - heights.mean(axis=1))
        heights += np.where(has_height, 0.0, lift)[:, None]
        return placed

    def _latest_markers(self, markers: Array | None, count: int) -> Array:
        """The markers of each observation, or the last usable ones where too few are seen."""
        if markers is None:
            return np.repeat(self._last_seen[None], count, axis=0)
        before = self._last_seen
        if len(before) != markers.shape[1]:
            before = np.linspace(before[0], before[-1], markers.shape[1])
        is_usable = np.isfinite(markers[..., :2]).all(axis=2).sum(axis=1) >= min(3, len(before))
        latest = np.maximum.accumulate(np.where(is_usable, np.arange(1, count + 1), 0))
        filled = np.concatenate([before[None], markers])[latest]
        self._last_seen = filled[-1]
        return filled


def _signal_at(record: Record, name: str) -> Array:
    """A signal's value at the time of each observation, with 0 for unknown."""
    values = np.nan_to_num(record.signals.get(name, 0 * record.time))
    return np.interp(record.observation["time"], record.time, values)


def _best_rotations(covariance: Array) -> Array:
    """Kabsch's rotation for each cross-covariance matrix, never a reflection."""
    left, _, right = np.linalg.svd(covariance)
    left[..., 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    return left @ right


def _flat_normals(shapes: Array, covariance: Array) -> Array:
    """The normal of each shape's flattest plane, the way up that suits the markers or the head."""
    offsets = shapes - shapes.mean(axis=1, keepdims=True)
    normals = np.linalg.eigh(offsets.mT @ offsets).eigenvectors[..., 0]
    ups = _best_rotations(covariance + np.diag([0, 0, 1e-9]))[..., 2]
    return np.where(np.vecdot(normals, ups)[:, None] < 0, -normals, normals)


def _coil_axes(shapes: Array) -> Array:
    """The axis of each helix, which is the direction in which it never bends, toward the head."""
    bends = np.diff(shapes[:, 2:] - shapes[:, :-2], axis=1)
    axes = np.linalg.eigh(bends.mT @ bends).eigenvectors[..., 0]
    return axes * np.sign(np.vecdot(axes, shapes[:, 0] - shapes[:, -1]))[:, None]

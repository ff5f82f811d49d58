"""Where to draw a real robot, of which there are no true poses, and how each link is rolled."""

import numpy as np

from ..core.arrays import Array
from ..core.descriptions.robot import Robot
from ..core.descriptions.servo import Servo
from ..core.kinematics import forward_kinematics, marker_weights, nearest_rotations
from ..missions.records.format import Json
from ..missions.records.record import Record

_MAX_LATENCY = 0.2
"""Older markers than this, in s, mean that tracking is lost, and the shape must move on."""


class MeasuredBody:
    """Places the shape that the joint angles give over the markers, by least squares (Kabsch).

    While too few markers are seen, it lies where the `robot.` signals say. If they are unknown
    too, it stays where it last was, or else at the origin.
    """

    def __init__(self, robot: Json) -> None:
        # Only its shape is needed.
        body = {key: robot.get(key) for key in ("joints", "layout", "link", "links")}
        self._robot = Robot.model_validate(body | {"servo": Servo(torque=1, speed=1)})
        self._radius, self._joints = self._robot.link.radius, self._robot.joints
        half = self._robot.length / 2
        self._last_seen = np.array([[x * half, 0.0, np.nan] for x in (0.75, 0.25, -0.25, -0.75)])
        self._travel_angle = 0.0

    def place(self, record: Record) -> tuple[Array, Array]:
        """For each observation, the backbone and the unit vector out of each link's back.

        A backbone is the head's tip, each joint and the tail's tip, in m.
        """
        seen = record.observation
        if "angles" not in seen:
            return np.empty((0, self._joints + 2, 3)), np.empty((0, self._joints + 1, 3))
        # Markers arrive late, so they are matched with the angles from when they were seen.
        then = seen["time"] - np.nan_to_num(seen.get("marker_age", 0.0)).clip(0, _MAX_LATENCY)
        joints = np.nan_to_num(seen["angles"]).T
        angles = np.column_stack([np.interp(then, seen["time"], joint) for joint in joints])
        postures = [forward_kinematics(self._robot, row) for row in angles]
        shapes, axes = (np.array(each) for each in zip(*postures, strict=True))
        markers = self._latest_markers(self._with_estimates(record))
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
        rotations = nearest_rotations(covariance)
        placed = (shapes - origin) @ rotations + centre

        # With no heights from the tracker, it lies on the floor or is as high as it has climbed.
        heights = placed[..., 2]
        climbed = _signal_at(record, "robot.height")
        lift = np.maximum(self._radius - heights.min(axis=1), climbed - heights.mean(axis=1))
        heights += np.where(has_height, 0.0, lift)[:, None]
        return placed, self._backs(shapes, axes) @ rotations

    def _backs(self, shapes: Array, axes: Array) -> Array:
        """Each link's z axis. A yaw joint turns about its links' z, and a pitch joint about y."""
        joints = np.maximum(np.arange(self._joints + 1) - 1, 0)
        along = np.diff(shapes, axis=1) / np.maximum(self._robot.chain.lengths, 1e-9)[:, None]
        is_yaw = self._robot.chain.is_yaw[joints, None]
        return np.where(is_yaw, axes[:, joints], np.cross(along, axes[:, joints]))

    def _with_estimates(self, record: Record) -> Array:
        """The markers. Where too few are seen, those of a straight body at the estimated pose."""
        times = record.observation["time"]
        markers = record.observation.get("markers", np.full((len(times), 4, 3), np.nan))
        turns = record.events.get("travel", [])
        angles = np.array([self._travel_angle, *(turn["angle"] for turn in turns)])
        self._travel_angle = angles[-1]
        if not len(record.time):
            return markers
        ticks = np.searchsorted(record.time, times).clip(max=len(record.time) - 1)
        x, y, heading = (record.signals[f"robot.{name}"][ticks] for name in ("x", "y", "heading"))
        facing = heading - angles[np.searchsorted([turn["time"] for turn in turns], times, "right")]
        ahead = self._robot.length * (0.5 - (np.arange(markers.shape[1]) + 0.5) / markers.shape[1])
        line = (x + 1j * y)[:, None] + np.exp(1j * facing)[:, None] * ahead
        estimates = np.stack([line.real, line.imag, np.full(line.shape, np.nan)], axis=2)
        return np.where(_is_usable(markers)[:, None, None], markers, estimates)

    def _latest_markers(self, markers: Array) -> Array:
        """The markers of each observation, or the last usable ones where too few are known."""
        before, count = self._last_seen, len(markers)
        if len(before) != markers.shape[1]:
            before = np.linspace(before[0], before[-1], markers.shape[1])
        latest = np.maximum.accumulate(np.where(_is_usable(markers), np.arange(1, count + 1), 0))
        filled = np.concatenate([before[None], markers])[latest]
        self._last_seen = filled[-1]
        return filled


def backs_of(quaternions: Array) -> Array:
    """The z axis of each rotation, given as w, x, y, z along the last dimension."""
    w, x, y, z = np.moveaxis(quaternions, -1, 0)
    return np.stack([2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)], axis=-1)


def _is_usable(markers: Array) -> Array:
    """Whether each observation has enough markers to place the body."""
    return np.isfinite(markers[..., :2]).all(axis=2).sum(axis=1) >= min(3, markers.shape[1])


def _signal_at(record: Record, name: str) -> Array:
    """A signal's value at the time of each observation, with 0 for unknown."""
    values = np.nan_to_num(record.signals.get(name, 0 * record.time))
    return np.interp(record.observation["time"], record.time, values)


def _flat_normals(shapes: Array, covariance: Array) -> Array:
    """The normal of each shape's flattest plane, the way up that suits the markers or the head."""
    offsets = shapes - shapes.mean(axis=1, keepdims=True)
    normals = np.linalg.eigh(offsets.mT @ offsets).eigenvectors[..., 0]
    ups = nearest_rotations(covariance + np.diag([0, 0, 1e-9]))[..., 2]
    return np.where(np.vecdot(normals, ups)[:, None] < 0, -normals, normals)


def _coil_axes(shapes: Array) -> Array:
    """The axis of each helix, which is the direction in which it never bends, toward the head."""
    bends = np.diff(shapes[:, 2:] - shapes[:, :-2], axis=1)
    axes = np.linalg.eigh(bends.mT @ bends).eigenvectors[..., 0]
    return axes * np.sign(np.vecdot(axes, shapes[:, 0] - shapes[:, -1]))[:, None]

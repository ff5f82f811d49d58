"""Forward kinematics: where the links lie for given joint angles.

Each link's frame has x along the body toward the tail, and z up when the body lies straight.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array
from .descriptions.chain import Chain
from .descriptions.robot import Robot

PITCH, YAW = (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
NOSE_FRAME = np.diag([-1.0, -1.0, 1.0])
"""Turns a link's frame into the one that sensors use, with x toward the nose, and back again."""
_IDENTITY = np.eye(3)
_CROSS_PITCH, _CROSS_YAW = np.cross(_IDENTITY, PITCH), np.cross(_IDENTITY, YAW)


class Posture(NamedTuple):
    """The positions of a chain of links, in m."""

    points: Array
    """(links + 1, 3) the head's tip, each joint and the tail's tip."""
    axes: Array
    """(links − 1, 3) the direction about which each joint turns the rest of the body."""


def joint_axes(robot: Robot) -> Array:
    """(joints, 3) each joint's axis, in the frame of the link before it."""
    return np.where(robot.chain.is_yaw[:, None], YAW, PITCH)


def link_frames(robot: Robot, angles: Array) -> Array:
    """(links, 3, 3) each link's orientation in the head link's frame."""
    # Rodrigues' formula: R = I + sin θ·K + (1 − cos θ)·K², where K·v = axis × v.
    k = np.where(robot.chain.is_yaw[:, None, None], _CROSS_YAW, _CROSS_PITCH)
    theta, frames = angles[:, None, None], [_IDENTITY]
    for rotation in _IDENTITY + np.sin(theta) * k + (1 - np.cos(theta)) * k @ k:
        frames.append(frames[-1] @ rotation)
    return np.array(frames)


def backbone_of(robot: Robot, frames: Array) -> Array:
    """(links + 1, 3) the head's tip, at the origin, each joint and the tail's tip, in m."""
    points = np.zeros((len(frames) + 1, 3))
    np.cumsum(robot.chain.lengths[:, None] * frames[:, :, 0], axis=0, out=points[1:])
    return points


def forward_kinematics(robot: Robot, angles: Array) -> Posture:
    """The posture in the head link's frame, whose origin is the head's tip."""
    frames = link_frames(robot, angles)
    axes = np.einsum("nij,nj->ni", frames[:-1], joint_axes(robot))
    return Posture(backbone_of(robot, frames), axes)


def rotation_of(quaternion: ArrayLike) -> Array:
    """The (3, 3) rotation matrix of a quaternion w, x, y, z, which need not be of unit length."""
    w, x, y, z = np.asarray(quaternion, float).tolist()
    k = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return _IDENTITY + 2 / (w * w + x * x + y * y + z * z) * (w * k + k @ k)


def quaternion_of(rotation: Array) -> Array:
    """The unit quaternion w, x, y, z of a (3, 3) rotation matrix."""
    (a, b, c), (d, e, f), (g, h, i) = rotation.tolist()
    # Each row is the quaternion times one of its own parts, and the longest is the most accurate.
    rows = np.array(
        [
            [1 + a + e + i, h - f, c - g, d - b],
            [h - f, 1 + a - e - i, b + d, c + g],
            [c - g, b + d, 1 - a + e - i, f + h],
            [d - b, c + g, f + h, 1 - a - e + i],
        ]
    )
    row = rows[rows.diagonal().argmax()]
    return row / np.linalg.norm(row)


def station_weights(chain: Chain, distances: Array) -> Array:
    """(k, joints + 2) the matrix from a posture's points to those at distances from the head."""
    units = np.eye(chain.joints + 2)
    return np.column_stack([np.interp(distances, chain.stations, unit) for unit in units])


@lru_cache(maxsize=16)
def marker_weights(chain: Chain, count: int) -> Array:
    """(count, joints + 2) the matrix from a posture's points to markers spaced evenly along it.

    Marker k, from 0, is (k + ½) / count of the way from the head's tip to the tail's.
    """
    return station_weights(chain, (np.arange(count) + 0.5) / count * chain.length)


def points_along(robot: Robot, angles: Array, count: int) -> Array:
    """(count, 3) where evenly spaced markers lie, in the head link's frame, in m."""
    return marker_weights(robot.chain, count) @ backbone_of(robot, link_frames(robot, angles))


def nearest_rotations(matrices: Array) -> Array:
    """The rotation nearest to each (3, 3) matrix, and never a reflection.

    For the cross-covariance of two sets of points, it is Kabsch's best fit of one to the other.
    """
    left, _, right = np.linalg.svd(matrices)
    left[..., 2] *= np.sign(np.linalg.det(left @ right))[..., None]
    return left @ right

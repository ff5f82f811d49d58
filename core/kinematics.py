"""Forward kinematics: where the links lie for given joint angles.

Each link's frame has x along the body toward the tail, and z up when the body lies straight.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .descriptions.chain import Chain
from .descriptions.robot import Robot

PITCH, YAW = (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


class Posture(NamedTuple):
    """The positions of a chain of links, in m."""

    points: Array
    """(links + 1, 3) the head's tip, each joint and the tail's tip."""
    axes: Array
    """(links − 1, 3) the direction about which each joint turns the rest of the body."""


def joint_axes(robot: Robot) -> Array:
    """(joints, 3) each joint's axis, in the frame of the link before it."""
    return np.where(robot.chain.is_yaw[:, None], YAW, PITCH)


def forward_kinematics(robot: Robot, angles: Array) -> Posture:
    """The posture in the head link's frame, whose origin is the head's tip."""
    axes = joint_axes(robot)
    # Rodrigues' formula: R = I + sin θ·K + (1 − cos θ)·K², where K·v = axis × v.
    k, theta = np.cross(np.eye(3), axes[:, None]), angles[:, None, None]
    frames = [np.eye(3)]
    for rotation in np.eye(3) + np.sin(theta) * k + (1 - np.cos(theta)) * k @ k:
        frames.append(frames[-1] @ rotation)
    frames = np.array(frames)
    points = np.cumsum([np.zeros(3), *(robot.chain.lengths[:, None] * frames[:, :, 0])], axis=0)
    return Posture(points, np.einsum("nij,nj->ni", frames[:-1], axes))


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
    return marker_weights(robot.chain, count) @ forward_kinematics(robot, angles).points

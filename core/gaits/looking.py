"""The posture in which a snake raises its head and points it."""

import math

import numpy as np

from ..arrays import Array
from ..descriptions.chain import Chain
from ..descriptions.robot import Robot

RAISE = math.radians(60)
"""The slope of the neck."""
BASE_SWING = 1.0
"""How far the body behind the neck swings to each side of its line, in rad."""


def neck_joints(chain: Chain) -> tuple[int, int, int] | None:
    """The joints that point the head up, raise the neck, and turn it. None if there are too few.

    The last is on the floor, so that it turns the neck about the vertical.
    """
    pitches, yaws = np.flatnonzero(~chain.is_yaw).tolist(), np.flatnonzero(chain.is_yaw).tolist()
    behind = [each for each in yaws if len(pitches) > 1 and each > pitches[1]]
    return (pitches[0], pitches[1], behind[0]) if len(behind) >= 3 else None


def base_angles(robot: Robot) -> Array:
    """The body behind the neck in an S, which does not tip over as a straight one would."""
    joints = neck_joints(robot.chain)
    assert joints is not None
    angles, chain = np.zeros(robot.joints), robot.chain
    base = np.flatnonzero(chain.is_yaw & (np.arange(robot.joints) > joints[2]))
    edges = np.append(chain.stations[1:-1][base], chain.length)
    middles = ((edges[1:] + edges[:-1]) / 2 - edges[0]) / (edges[-1] - edges[0])
    # It sets out to one side, crosses to the other and comes back, so the neck is over its middle.
    directions = BASE_SWING * np.cos(math.tau * middles)
    angles[base] = np.diff(directions, prepend=0.0)
    return angles * min(1.0, 0.9 * robot.servo.range / np.abs(angles).max())


def look_angles(robot: Robot, yaw: float, pitch: float, is_inverted: bool) -> Array:
    """The joint angles that point the head `yaw` rad to the left and `pitch` rad up."""
    joints = neck_joints(robot.chain)
    assert joints is not None
    head, neck, turn = joints
    angles, sign, most = base_angles(robot), -1 if is_inverted else 1, robot.servo.range
    raised = float(np.clip(np.clip(RAISE, pitch - most, pitch + most), 0, most))
    # A positive angle bends the head down, or to the right.
    angles[[head, neck, turn]] = sign * np.array([raised - pitch, -raised, -yaw])
    return angles

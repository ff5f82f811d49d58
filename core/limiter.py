"""Limits each command to the joints' range and speed, before it reaches the servos."""

import math

import numpy as np

from .arrays import Array, clip_size
from .descriptions.servo import Servo


def limit(wanted: Array, last: Array, servo: Servo, dt: float) -> Array:
    """The angles nearest to `wanted` that are in range and within `dt` seconds of `last`.

    A joint that starts out of range comes back at the servo's speed, not in one jump.
    Raises ValueError for the wrong number of angles, or one that is not finite.
    """
    if wanted.shape != last.shape:
        raise ValueError(f"{len(last)} joint angles are needed, but the shape is {wanted.shape}")
    size, most = float(wanted.dot(wanted)), servo.range
    if not math.isfinite(size) and not np.isfinite(wanted).all():
        joint = int(np.isfinite(wanted).argmin())
        raise ValueError(f"the angle for joint {joint + 1} is {wanted[joint]}")
    if size > most**2:  # No angle is out of range unless their norm is.
        wanted = clip_size(wanted, most)
    step = np.array(servo.speed * dt)
    return np.minimum(np.maximum(wanted, last - step), last + step)

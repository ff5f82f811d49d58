"""An IMU in the middle of the head, with the errors of an MPU-6050 whose gyro has been zeroed.

The data sheet's tolerances, ±3% of scale, ±2% across axes and ±50 mg at rest, are taken as three
standard deviations. The gyro's bias and its drift are chosen: the data sheet gives neither.
"""

import math

import mujoco
import numpy as np

from ...core.arrays import Array
from ...core.kinematics import NOSE_FRAME
from ...core.quantities.units import GRAVITY

SCALE_ERROR, CROSS_AXIS_ERROR = 0.01, 0.007
MOUNTING_ERROR = math.radians(1.0)
"""About each axis, as a board is glued in by hand."""
BIAS = np.repeat([math.radians(0.03), 0.017 * GRAVITY], 3)
"""For each of the six readings, in rad/s and m/s²."""
DRIFT = np.repeat([math.radians(0.005), 0.0], 3)
"""The random walk of that bias, for each √s."""
NOISE_DENSITY = np.repeat([math.radians(0.005), 400e-6 * GRAVITY], 3)
"""The noise for each √Hz."""


class SimulatedImu:
    """Gives the mean rate and acceleration since the last reading, as a low-pass filter would."""

    def __init__(self, data: mujoco.MjData, head: int, random: np.random.Generator) -> None:
        """`head` is the id of the body that carries it."""
        self._data, self._head, self._random = data, head, random
        mounting = np.eye(3) + np.cross(np.eye(3), random.normal(0.0, MOUNTING_ERROR, 3))
        spread = np.where(np.eye(3), SCALE_ERROR, CROSS_AXIS_ERROR)
        self._gains = [random.normal(np.eye(3), spread) @ mounting @ NOSE_FRAME for _ in range(2)]
        self._bias = random.normal(0.0, BIAS)
        self._last: tuple[Array, Array, Array] | None = None
        """The head's orientation, its place and its velocity at the last reading."""

    def read(self, dt: float) -> Array:
        """(1, 6) the sample for the `dt` s since the last call, as `Observation.imu` has it."""
        turn, place = self._data.xquat[self._head].copy(), self._data.xipos[self._head].copy()
        turned, was_at, was_moving = self._last or (turn, place, np.zeros(3))
        rates, velocity, force = np.zeros(3), (place - was_at) / dt, np.zeros(3)
        self._last = turn, place, velocity
        mujoco.mju_subQuat(rates, turn, turned)
        # A second difference is centred on the reading before, and so is this frame.
        felt = (velocity - was_moving) / dt + (0, 0, GRAVITY)
        mujoco.mju_rotVecQuat(force, felt, turned * (1, -1, -1, -1))
        walk, noise = self._random.standard_normal((2, 6))
        self._bias += DRIFT * math.sqrt(dt) * walk
        ideal = np.concatenate([self._gains[0] @ rates / dt, self._gains[1] @ force])
        return (ideal + self._bias + NOISE_DENSITY / math.sqrt(2 * dt) * noise)[None]

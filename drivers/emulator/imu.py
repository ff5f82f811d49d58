"""An emulated MPU-6050, whose registers hold what the simulated IMU feels."""

import math
from collections.abc import Sequence

import numpy as np

from ...core.arrays import Array
from ..rig import mpu6050
from ..rig.description import Mounting
from ..sim.imu import NOISE_DENSITY

_GYRO_CONFIG, _ACCEL_CONFIG = mpu6050.SAMPLE_DIVIDER + 2, mpu6050.SAMPLE_DIVIDER + 3
_GYRO_OFFSET = math.radians(3)
"""The standard deviation of the offset at power-on, in rad/s. The data sheet allows ±20 °/s."""
_FILTER_TIME, _BANDWIDTH = 0.008, 20.0
"""The low-pass filter's delay in s, and its bandwidth in Hz, at the driver's setting."""


class EmulatedMpu6050:
    """It begins asleep and at its finest ranges, as the chip does."""

    def __init__(self, mounting: Mounting, at_rest: Array, seed: int) -> None:
        self._rotation, self._random = mounting.rotation, np.random.default_rng([seed, 6])
        self._offset = np.pad(self._random.normal(0.0, _GYRO_OFFSET, 3), (0, 3))
        self._felt = at_rest.ravel() * np.repeat([0, 1], 3)
        self.is_connected = True
        self.reset()

    def reset(self) -> None:
        self.registers = bytearray(256)
        self.registers[mpu6050.POWER], self.registers[mpu6050.WHO_AM_I] = mpu6050.SLEEP, 0x68

    def feel(self, sample: Array, dt: float) -> None:
        """Take in `dt` s of motion, in the head's axes."""
        self._felt += (sample.ravel() - self._felt) * -math.expm1(-dt / _FILTER_TIME)

    def write(self, register: int, values: Sequence[int]) -> None:
        for place, value in enumerate(values, register):
            self.registers[place % 256] = value & 0xFF

    def read(self, register: int, count: int) -> list[int]:
        if register == mpu6050.SAMPLE and not self.registers[mpu6050.POWER] & mpu6050.SLEEP:
            self.registers[register : register + mpu6050.LAYOUT.size] = self._sample()
        return list(self.registers[register : register + count]) if self.is_connected else []

    def _sample(self) -> bytes:
        own = (self._felt.reshape(2, 3) @ self._rotation).ravel() + self._offset
        own = self._random.normal(own, NOISE_DENSITY * math.sqrt(_BANDWIDTH))
        gyro, accel = (self.registers[each] >> 3 & 3 for each in (_GYRO_CONFIG, _ACCEL_CONFIG))
        steps = (
            mpu6050.RATE_STEP * 2.0 ** (gyro - 3),
            mpu6050.ACCELERATION_STEP * 2.0 ** (accel - 2),
        )
        counts = np.rint(own / np.repeat(steps, 3)).clip(-32768, 32767).astype(int).tolist()
        return mpu6050.LAYOUT.pack(*counts[3:], 0, *counts[:3])

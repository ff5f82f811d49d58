"""What the simulated servos report: what real ones would, as coarsely and as seldom."""

import math

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.messages import Observation
from .servos import SimulatedServos

# The steps of a Dynamixel's registers, and how often the rig's driver reads the slow ones.
ENCODER_STEP = math.tau / 4096
LOAD_STEP = 0.001
"""The step of a load's reading, as a share of the stall torque."""
HEALTH_PERIOD = 0.4
"""Seconds between readings of temperature, in whole degrees, and of voltage, in tenths."""


class ServoSensors:
    """Reads each servo's angle, load, temperature and voltage."""

    def __init__(self, robot: Robot, servos: SimulatedServos) -> None:
        self._has_feedback, self._servos = robot.has_feedback, servos
        self._angle_step = np.array(ENCODER_STEP)
        self._load_step = np.array(LOAD_STEP * robot.servo.torque)
        self._health: tuple[Array | None, Array | None] = None, None
        self._health_due = self._read_at = 0.0
        self._servo, self._estimate = robot.servo, servos.goals

    def read(self, time: float) -> Observation:
        """Servos with no feedback report nothing, so their angles are estimated, as on a rig."""
        servos = self._servos
        if not self._has_feedback:
            self._estimate = self._servo.follow(self._estimate, servos.goals, time - self._read_at)
            self._read_at = time
            return Observation(time, self._estimate, angles_estimated=True)
        if time >= self._health_due - 1e-9:
            self._health = servos.temperatures.round(), servos.voltages.round(1)
            self._health_due = time + HEALTH_PERIOD
        angles = np.rint(servos.angles / self._angle_step) * self._angle_step
        torques = np.rint(servos.torques / self._load_step) * self._load_step
        return Observation(time, angles, None, torques, *self._health)

"""Lays a body that has rolled flat again, so that its lateral joints bend along the floor."""

import math

from ..arrays import Array
from ..descriptions.robot import Robot
from .waves import helix

BEND = 2.0
"""The angle through which the whole arc turns, in rad: enough for it to fall flat."""
SETTLING_TIME = 0.4


class Levelling:
    """Bends the body into an arc, and rolls it until only the lateral joints bend.

    That leaves the body upright or on its back, and the ground gaits work the same in both.
    """

    def __init__(self, robot: Robot, angles: Array, turn_over: bool = False) -> None:
        """With `turn_over`, a body that lies level is rolled by half a turn."""
        is_lateral = robot.chain.is_yaw
        lateral, dorsal = float(angles[is_lateral].mean()), float(angles[~is_lateral].mean())
        self._chain = robot.chain
        self._amplitude = min(BEND / (robot.joints / 2), 0.8 * robot.servo.range)
        self._rate = min(0.8 * robot.servo.speed / self._amplitude, 3.0)
        self._phase = math.atan2(lateral, dorsal)
        self._phase = math.copysign(math.pi / 2, lateral) if turn_over else self._phase
        self._to_roll = math.copysign(math.pi / 2, self._phase) - self._phase
        arc = helix(robot.chain, self._phase, self._amplitude)
        change = float(abs(angles - arc).max())
        # A new arc may balance on edge, until it is rolled.
        if turn_over or change > self._amplitude / 2:
            self._to_roll -= math.copysign(math.pi, self._to_roll)
        self._forming = change / robot.servo.speed
        self._time = 0.0

    def step(self, dt: float) -> Array:
        """The joint angles for the next `dt` seconds."""
        self._time += dt
        rolled = min(max(self._time - self._forming, 0) * self._rate, abs(self._to_roll))
        phase = self._phase + math.copysign(rolled, self._to_roll)
        return helix(self._chain, phase, self._amplitude)

    @property
    def is_done(self) -> bool:
        return self._time >= self._forming + abs(self._to_roll) / self._rate + SETTLING_TIME

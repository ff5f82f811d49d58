"""What a ground gait can do on one robot, as planners and estimators need to know it."""

import math
from typing import NamedTuple

from ..descriptions.robot import Robot
from .ground import GroundGaits, ground_gaits
from .lengthwise import TURN_GAIN, USUAL_STEERING, LengthwiseWave
from .undulation import COASTING_TIME, Undulation


class Mobility(NamedTuple):
    """How fast a gait travels, how tightly it turns, and how much room it takes."""

    stride: float
    """The distance that it travels in one cycle, in m."""
    frequency: float
    """Its cycles a second at full speed."""
    width: float
    """The width of the strip of floor that it sweeps, in m."""
    turning_radius: float
    """The radius of its tightest turn while it travels, in m."""
    spin_rate: float = 0.0
    """How fast it turns on the spot, in rad/s. It is 0 if it cannot."""
    is_sideways: bool = False
    """Whether it travels to the body's left. If not, it travels head first."""
    coasting_time: float = 0.0
    """The time constant with which the body's speed follows the wave's, in s."""

    @property
    def speed(self) -> float:
        """Its full speed, in m/s."""
        return self.stride * self.frequency


def usual_mobility(robot: Robot) -> Mobility:
    """The mobility of the gait with which a robot crosses open floor."""
    if robot.can_sidewind:
        return sidewinding_mobility(robot, ground_gaits(robot))
    return serpentine_mobility(Undulation.of(robot))


def sidewinding_mobility(robot: Robot, gaits: GroundGaits) -> Mobility:
    """A sidewinder sweeps a strip as wide as it is long."""
    radius = 1 / abs(gaits.curvature_per_taper * gaits.widest_taper)
    return Mobility(gaits.stride, gaits.frequency, robot.length, radius, gaits.spin_rate, True)


def lengthwise_mobility(robot: Robot, wave: LengthwiseWave) -> Mobility:
    """A slither or a crawl turns on the spot as a sidewinder does."""
    radius, spin_rate = robot.length / (TURN_GAIN * USUAL_STEERING), ground_gaits(robot).spin_rate
    return Mobility(wave.stride, wave.frequency, 2 * wave.half_width, radius, spin_rate)


def serpentine_mobility(wave: Undulation, frequency: float | None = None) -> Mobility:
    """A planar snake's mobility. The frequency is 1 Hz by default, if the servos can follow it."""
    robot, radius = wave.robot, 1 / max(wave.curvature_for(math.pi), 1e-6)
    width = 2 * (robot.link.radius + 0.13 * robot.length)  # As benchmarks/obstacles.py measures it.
    frequency = frequency or min(1.0, wave.fastest)
    return Mobility(wave.stride, frequency, width, radius, coasting_time=COASTING_TIME)

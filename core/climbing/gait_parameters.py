"""The settings of the pole gaits, derived from a robot's body and servos.

Numbers with no derivation beside them were tuned in the simulator, on bodies of 12 to 24 joints
and poles of 7 to 15 cm. benchmarks/poles.py and benchmarks/rescue.py run those cases.
"""

import math

import numpy as np

from ..arrays import clamp
from ..descriptions.robot import Robot
from ..quantities.units import GRAVITY
from .coil import FRONT_WIDTH, Coil, inner_diameter, rise_per_radian, slope, snug_coil

MIN_PITCH = 2.5
"""The least rise in one turn, in body radii.

It is just enough for the head to pass over the tail.
"""
MAX_SLOPE = 0.5
"""The slope in rad beyond which a coil no longer keeps its shape."""
MAX_TWO_AXIS_BEND = 0.8
"""In rad. A two-axis joint that is bent further twists as it rolls, as a Cardan joint does."""
MAX_SQUEEZE = 0.5
"""The most by which a command may exceed the coil's amplitude, in rad."""


def max_amplitude(robot: Robot) -> float:
    """The amplitude in rad at which the joint with the longest span reaches its range."""
    return robot.servo.range / robot.chain.greatest_weight


def arc_amplitude(robot: Robot) -> float:
    """The amplitude in rad that bends the body into a quarter circle. Under 0.11 it only sags."""
    return min(max(math.pi / robot.joints, 0.11), robot.servo.range)


def roll_rate(robot: Robot, amplitude: float) -> float:
    """The fastest roll that the servos can follow, in rad/s.

    Even fast servos have a limit: beyond it an arc veers, and a long one folds up.
    """
    steady = 6.5 * min(1.0, math.sqrt(16 / robot.joints))
    return min(1.05 * robot.servo.speed / max(amplitude, 1e-3), steady)


def clear_distance(robot: Robot, diameter: float) -> float:
    """How far the body's centre must be from a pole's for it to turn on the spot, in m."""
    return 0.55 * robot.length + diameter / 2 + 2 * robot.link.radius


def turns_round(robot: Robot, diameter: float) -> float:
    """How many times the body could go round a pole."""
    return robot.length / (math.pi * (diameter + 2 * robot.link.radius))


def thinnest_pole(robot: Robot) -> float:
    """The diameter inside the tightest coil that still has some range to squeeze with, in m."""
    # A short body has less grip to spare.
    amplitude = max_amplitude(robot) - (0.1 if robot.joints >= 10 else 0.3)
    if not robot.chain.lengths.all():
        amplitude = min(amplitude, MAX_TWO_AXIS_BEND)
    return max(inner_diameter(robot, amplitude, amplitude / 2 * math.tan(MAX_SLOPE)), 0.0)


def thickest_pole(robot: Robot) -> float:
    """The diameter in m that the body goes round 1.1 times. With less it cannot keep its grip."""
    return robot.length / (1.1 * math.pi) - 2 * robot.link.radius


def grip_shortfall(robot: Robot, diameter: float) -> tuple[float, float] | None:
    """The torque that a climb needs and that the servos give, in Nm, if that is too little."""
    needed = 2 * grip_torque(robot, diameter)  # Rolling uses up about half the friction.
    available = min(robot.servo.torque, robot.servo.stiffness * MAX_SQUEEZE)
    return (needed, available) if available < needed else None


def climbable_poles(robot: Robot) -> tuple[float, float] | None:
    """The least and the greatest diameter that the body can climb, in m, or None if it has none."""
    diameters = np.linspace(1.1 * thinnest_pole(robot), thickest_pole(robot), 100).tolist()
    strong = [each for each in diameters if not grip_shortfall(robot, each)]
    return (strong[0], strong[-1]) if strong and strong[0] < strong[-1] else None


def first_front(robot: Robot, diameter: float) -> float:
    """The c of the last joint that winds on at once: enough for the head's part to grip alone.

    A longer tail would drag on the floor, and curl into a loop of its own beside the pole.
    """
    links = 1.6 * robot.length / robot.chain.spacing / turns_round(robot, diameter)
    return max(links - robot.joints / 2, 2.0) + FRONT_WIDTH / 2


def touching_point(robot: Robot, diameter: float) -> float:
    """Where a pole should touch the body, in m from its middle toward the tail.

    It is toward the head on a long body, or the part that winds on first would close beside it.
    """
    trailing = max(robot.joints / 2 - first_front(robot, diameter) - 1, 0.0)
    return -0.4 * trailing * robot.chain.spacing


def mounting_coil(robot: Robot, diameter: float) -> Coil:
    """The coil to wind on with.

    It is as flat as can be, since a steep one tips over as it closes.
    """
    return _coil_within(robot, diameter, MIN_PITCH, max_amplitude(robot) + 0.05)


def climbing_coil(robot: Robot, diameter: float) -> Coil:
    """The coil to climb with: as steep as the body's length allows, since that climbs faster."""
    pitch = MIN_PITCH + clamp(4 * (turns_round(robot, diameter) - 1), 0.0, 2.5)
    # On a thin pole, the joints must keep some of their range to squeeze with.
    return _coil_within(robot, diameter, pitch, max_amplitude(robot) - 0.12)


def _coil_within(robot: Robot, diameter: float, pitch: float, amplitude: float) -> Coil:
    """The coil of a pitch, in body radii, or as much steeper as keeps it within an amplitude."""
    coil = snug_coil(robot, diameter, pitch * robot.link.radius)
    while coil.amplitude > amplitude and slope(coil) < MAX_SLOPE and pitch < 10:
        pitch += 0.25
        coil = snug_coil(robot, diameter, pitch * robot.link.radius)
    return coil


def grip_torque(robot: Robot, diameter: float) -> float:
    """The joint torque that just holds the body, in Nm: about w·R²/μ, for a weight w a metre.

    It is for μ = 0.4, and a coil of radius R round a pole of that diameter.
    """
    weight, radius = GRAVITY * robot.mass / robot.length, diameter / 2 + robot.link.radius
    return weight * radius**2 / 0.4


def default_squeeze(robot: Robot) -> float:
    """ρ, by which the commanded amplitude exceeds the measured one while climbing, in rad.

    Rolling makes the contacts slide, which uses up friction, so it is six times the holding torque.
    """
    servo = robot.servo
    wanted = min(
        max(6 * grip_torque(robot, 4 * robot.link.radius) / servo.stiffness, 0.2), 0.95 * servo.band
    )
    # Less than the least is lost where a thin pole takes the joints to the end of their range.
    return clamp(wanted, 0.1, MAX_SQUEEZE) + servo.backlash / 2


def top_climbing_speed(robot: Robot) -> float:
    """The fastest that it could climb a pole twice as thick as its body, in m/s."""
    coil = climbing_coil(robot, 4 * robot.link.radius)
    return climb_per_radian(robot, coil) * roll_rate(robot, coil.amplitude)


def climb_per_radian(robot: Robot, coil: Coil) -> float:
    """The height gained for each radian of roll, in m."""
    return rise_per_radian(robot, coil) * climb_scale(robot)


def climb_scale(robot: Robot) -> float:
    """The calibrated climb over the formula's, both on a pole twice as thick as the body."""
    if (calibrated := robot.gaits.climb_per_radian) is None:
        return 1.0
    return calibrated / rise_per_radian(robot, climbing_coil(robot, 4 * robot.link.radius))

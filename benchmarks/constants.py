"""Fits the gaits' empirical constants again: python benchmarks/constants.py

A constant is met if the value in the source lies within the range of the cases.
"""

import math
from collections.abc import Iterator
from statistics import fmean

from report import Row, on_all_cores, report

from serpenoid.core import Robot
from serpenoid.core.climbing import coil
from serpenoid.core.climbing.gait_parameters import climbing_coil
from serpenoid.core.climbing.posture import in_pole_frame, radii_from_pole
from serpenoid.core.gaits import ground, lengthwise
from serpenoid.core.kinematics import forward_kinematics
from serpenoid.experiments.calibration.lengthwise import measure_lengthwise
from serpenoid.experiments.calibration.runs import climb_per_radian, steady_motion
from serpenoid.missions import load


def body(joints: int, link_length: float = 0.055) -> Robot:
    """`modsnake16` at another size, with no calibration."""
    settings = {"robot.joints": joints, "robot.link.length": link_length, "robot.gaits": {}}
    return load("rescue", set=settings).robot


def polygon_clearance(diameter: float) -> float:
    robot = body(16)
    shape = climbing_coil(robot, diameter)
    posture = in_pole_frame(forward_kinematics(robot, shape.angles(robot.joints)))
    exact = radii_from_pole(posture).min() - robot.link.radius
    error = exact - coil.inner_diameter(robot, shape.amplitude, shape.twist) / 2
    return coil.POLYGON_CLEARANCE + error / robot.link.length


def corner_gain(link_length: float) -> float:
    robot = body(16, link_length)
    shape = climbing_coil(robot, 4 * robot.link.radius)
    corners = (climb_per_radian(robot) or math.nan) / math.cos(coil.slope(shape))
    predicted = coil.rise_per_radian(robot, shape) / math.cos(coil.slope(shape))
    return coil.CORNER_GAIN * (corners - robot.link.radius) / (predicted - robot.link.radius)


def stride_gain(joints: int) -> float:
    robot = body(joints)
    motion = steady_motion(robot, "conical_sidewinding", 0.7, 3)
    return ground.STRIDE_GAIN * motion.speed / motion.frequency / ground.ground_gaits(robot).stride


def turn_gain(joints: int) -> float:
    robot = body(joints)
    motion = steady_motion(robot, "turn_in_place: {by: 3600 deg}", 0.7, 3)
    return motion.turn_rate / motion.frequency * robot.length / ground.ground_gaits(robot).stride


def slither_gain(joints: int) -> float:
    robot = body(joints)
    motion, wave = (
        measure_lengthwise(robot, "slither"),
        lengthwise.lengthwise_wave(robot, "slither"),
    )
    return lengthwise.STRIDE_GAIN * motion.headway / motion.frequency / wave.stride


def width_gain(joints: int) -> float:
    robot = body(joints)
    motion, wave = (
        measure_lengthwise(robot, "slither"),
        lengthwise.lengthwise_wave(robot, "slither"),
    )
    radius = robot.link.radius
    gain = lengthwise.WIDTH_MARGIN * lengthwise.WIDTH_GAIN
    return gain * (motion.width / 2 - radius) / (wave.half_width - radius)


def rows() -> Iterator[Row]:
    for module, name, fit, cases in (
        (coil, "POLYGON_CLEARANCE", polygon_clearance, (0.05, 0.07, 0.1, 0.12, 0.15, 0.2)),
        (coil, "CORNER_GAIN", corner_gain, (0.045, 0.05, 0.055, 0.06, 0.07)),
        (ground, "STRIDE_GAIN", stride_gain, (8, 12, 16, 20, 24)),
        (ground, "TURN_GAIN", turn_gain, (8, 12, 16, 20, 24)),
        (lengthwise, "STRIDE_GAIN", slither_gain, (10, 12, 16, 20, 24)),
        (lengthwise, "WIDTH_GAIN", width_gain, (10, 12, 16, 20, 24)),
    ):
        values, used = on_all_cores(fit, cases, name), getattr(module, name)
        fitted = f"{fmean(values):.3g} ({min(values):.3g} to {max(values):.3g})"
        yield Row(
            f"{module.__name__.rpartition('.')[2]}.{name}",
            fitted,
            f"{used:g}",
            min(values) <= used <= max(values),
        )


if __name__ == "__main__":
    report(rows())

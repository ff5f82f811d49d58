import math

import numpy as np
import pytest

from serpenoid.core import Robot
from serpenoid.core.gaits import Wave, sidewinding
from serpenoid.core.gaits.ground import ground_gaits


def robot(joints=16, servo=(), **more):
    link = {"length": 0.055, "radius": 0.025, "mass": 0.17}
    return Robot(
        joints=joints, link=link, servo={"torque": 2.7, "speed": 3.5, **dict(servo)}, **more
    )


@pytest.mark.parametrize("servo", [{}, {"speed": 1}, {"range": 0.5}, {"torque": 0.1}])
def test_derived_gaits_are_within_the_servos_limits(servo):
    for joints in range(2, 61):
        body = robot(joints, servo)
        gaits = ground_gaits(body)
        assert 0 < gaits.wave.dorsal_amplitude < gaits.wave.amplitude < body.servo.range
        assert math.tau * gaits.frequency * gaits.wave.amplitude <= body.servo.speed
        assert abs(gaits.trim) < gaits.widest_taper
        assert 0 <= gaits.turning_wave.dorsal_ratio != 1


def test_weak_servos_get_a_shorter_wave():
    strong, weak = (ground_gaits(robot(servo={"torque": torque})).wave for torque in (5, 1))
    assert weak.spatial_frequency > 1.2 * strong.spatial_frequency


def test_what_a_robot_file_leaves_out_follows_from_what_it_gives():
    gaits = ground_gaits(robot(gaits={"sidewinding": {"amplitude": 1.0, "trim": 0.0}}))
    assert (gaits.wave.amplitude, gaits.turning_wave.amplitude, gaits.trim) == (1, 1, 0)
    assert gaits.frequency == pytest.approx(0.95 * 3.5 / math.tau)


def test_measured_values_scale_with_a_leafs_own_amplitude():
    fitted = {"amplitude": 0.5, "frequency": "1 Hz", "speed": 0.4, "trim": 0.01}
    gaits = ground_gaits(robot(gaits={"sidewinding": fitted}), amplitude=1.0)
    assert (gaits.stride, gaits.trim, gaits.frequency) == pytest.approx((0.8, 0.02, 0.5))


def test_the_wave_is_its_equation():
    c, wave = np.arange(9) - 4.0, Wave(0.5, 0.2, 0.4, dorsal_ratio=1.7)
    lateral, dorsal = (0.5 + 0.03 * c) * np.sin(0.4 * c + 2), 0.2 * np.sin(1.7 * 0.4 * c + 2 + 1.1)
    assert sidewinding(9, wave, 2, 1.1, 0.03) == pytest.approx(
        np.where(np.arange(9) % 2, lateral, dorsal)
    )

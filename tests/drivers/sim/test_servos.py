"""The geared servo, on a joint that carries next to nothing, and what the sensors give."""

import math

import numpy as np
import pytest

from serpenoid.core import Command, Robot, World
from serpenoid.drivers import Setup
from serpenoid.drivers.sim import Simulator

LINK = {"length": 0.03, "radius": 0.01, "mass": 0.005}
ICE = {"layout": "planar", "skin": {"along": 0, "across": 0}}


def observe(servo, goal, seconds=1.0, period=0.005, events=(), **keys):
    """Each observation while the first joint is sent `goal(time)`."""
    robot = Robot(**{"joints": 2, "link": LINK, "servo": servo} | (keys or ICE))
    simulator = Simulator(Setup(robot, World(events=events), period))
    simulator.open()
    seen = []
    for _ in range(round(seconds / period)):
        seen.append(simulator.observe())
        simulator.apply(Command(np.array([goal(simulator.time), 0.0])))
    return seen


def top_speed(seen, period=0.005):
    angles = np.array([each.angles[0] for each in seen])
    return (angles[10:] - angles[:-10]).max() / (10 * period)


@pytest.mark.parametrize(("volts", "rpm"), [(12, 46), (14.8, 57)])
def test_a_model_reaches_its_no_load_speed_less_its_friction(volts, rpm):
    seen = observe({"model": "XM430-W350", "voltage": volts}, lambda time: 1.5)
    assert top_speed(seen) == pytest.approx(0.975 * rpm * math.tau / 60, rel=0.02)


@pytest.mark.parametrize("layout", ["planar", "alternating"])
def test_a_small_servo_reaches_its_speed_in_any_layout(layout):
    seen = observe({"torque": 0.2, "speed": 4}, lambda time: 1.5, layout=layout)
    assert top_speed(seen) > 4


def test_a_ramp_is_followed_with_the_lag_the_delay_and_half_the_backlash():
    servo = {"torque": 2, "speed": 5, "stiffness": 4, "damping": 0.8, "friction": 0.04}
    last = observe(servo | {"delay": 0.06, "backlash": 0.1}, lambda time: 0.5 * time, 2)[-1]
    behind = 0.5 * (0.8 / 4 + 0.06) + 0.1 / 2 + 0.04 / 4
    assert 0.5 * last.time - last.angles[0] == pytest.approx(behind, abs=0.005)


def test_nothing_moves_before_the_delay_or_within_the_backlash():
    servo = {"torque": 2, "speed": 5, "delay": 0.06, "backlash": 0.1}
    assert next(each.time for each in observe(servo, lambda time: 1) if each.angles[0]) == 0.065
    assert not observe(servo, lambda time: 0.045)[-1].angles.any()


def test_a_stalled_servo_heats_and_sags():
    servo = {"torque": 0.05, "speed": 1, "stiffness": 1, "range": 0.05}
    last = observe(servo, lambda time: 1.5, 60.1, period=0.1)[-1]
    assert last.torques[0] == pytest.approx(0.05, rel=0.01)
    assert list(last.temperatures) == [round(25 + 100 * (1 - math.exp(-0.5))), 25]
    assert list(last.voltages) == [11, 12]


def test_a_dip_in_voltage_slows_it_and_then_ends():
    dip = [{"kind": "voltage", "time": 0, "value": "6 V", "duration": 0.6}]
    seen = observe("XM430-W350", lambda time: 1.5, events=dip)
    assert top_speed(seen[:100]) == pytest.approx(0.475 * 4.82, rel=0.03)
    assert [seen[tick].voltages[1] for tick in (100, -1)] == [6, 12]


def test_a_staged_temperature_cools_as_usual():
    heat = [{"kind": "temperature", "time": 1, "value": "65 degC"}]
    seen = observe("XM430-W350", lambda time: 0, 61.3, period=0.1, events=heat)
    assert [seen[tick].temperatures[0] for tick in (5, 15, -1)] == [25, 65, 49]


def test_servos_with_no_feedback_report_nothing():
    last = observe("MG996R", lambda time: 1, 0.05)[-1]
    assert (last.torques, last.temperatures, last.voltages) == (None, None, None)
    # Its angle is what its speed allows in that time.
    assert last.angles_estimated and 0.2 < last.angles[0] < 0.35


def tracked(**sensors):
    return observe("MX-28", lambda time: 0, 2, 0.02, sensors=sensors)


def test_overhead_cameras_are_slow_and_late_and_give_no_height_on_the_floor():
    seen = tracked()[10:]
    assert len({round(each.time - each.marker_age, 6) for each in seen}) == pytest.approx(27, abs=1)
    assert min(each.marker_age for each in seen) >= 0.07
    assert all(np.isnan(each.markers[:, 2]).all() for each in seen)


def test_other_trackers_and_no_scanner():
    assert all(
        each.marker_age == 0 < each.markers[:, 2].mean() for each in tracked(tracker="mocap")
    )
    assert np.isnan(tracked(tracker="mocap", height=False)[-1].markers[:, 2]).all()
    assert all(each.markers is each.scan is None for each in tracked(tracker="none"))
    assert not any(each.scan for each in tracked(scanner=False))
    assert any(each.scan for each in tracked())


def test_the_energy_of_lifting_a_weight_is_as_worked_out_by_hand():
    # A 1 kg, 20 cm head is raised by 60° in 3 s, against a body that is too heavy to tip.
    # The head is the thinner, so that its root does not rub on the floor.
    links = [{"length": 0.2, "radius": r, "mass": m} for r, m in ((0.02, 1), *[(0.025, 8)] * 2)]
    servo = {"model": "XM430-W350", "friction": 0.1, "backlash": 0}
    robot = Robot(layout=["pitch", "yaw"], links=links, servo=servo)
    simulator, speed = Simulator(Setup(robot, World(), 0.02)), math.radians(20)
    simulator.open()
    while simulator.time < 3:
        simulator.apply(Command(np.array([-speed * (simulator.time + 0.1), 0.0])))
    # The maker's figures at 12 V are 4.1 Nm and 2.3 A at a stall, and 46 rpm with no load.
    angles = np.linspace(0, -simulator.servos.angles[0], 1000)
    amps = (1 * 9.81 * 0.1 * np.cos(angles) + 0.1) * 2.3 / 4.1
    volts = amps * 12 / 2.3 + speed * 12 / (46 * math.tau / 60)
    assert simulator.true_backbone()[0, 2] > 0.19
    assert simulator.truth().energy == pytest.approx(3 * (volts * amps).mean(), rel=0.05)

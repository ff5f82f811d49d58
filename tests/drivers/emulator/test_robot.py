"""The emulated body, stepped by hand with no bus and no clock."""

import numpy as np
import pytest

from serpenoid.core import World
from serpenoid.core.descriptions.parts import Sensors
from serpenoid.core.descriptions.servo import Servo
from serpenoid.drivers import DriverFault, Setup
from serpenoid.drivers.emulator.rig_builder import build_servos, make_rig
from serpenoid.drivers.emulator.robot import EmulatedRobot
from serpenoid.drivers.rig.driver import RigDriver
from serpenoid.drivers.servos.description import Gains
from serpenoid.drivers.servos.tables import DYNAMIXEL_X as X
from serpenoid.missions.robots.loader import load_robot


def build(robot, world=None, **changes):
    robot = robot.model_copy(update=changes)
    rig = make_rig(robot, 0)
    servos, _ = build_servos(rig)
    return EmulatedRobot(Setup(robot, world or World(), 0.02), rig, servos), servos


def advance(body, seconds):
    for _ in range(round(seconds / 0.005)):
        body.step()
    for servo in body._servos:
        servo.check_protections(0.0)


def test_the_gain_register_and_the_torque_switch_set_the_simulators_stiffness(snake):
    body, servos = build(snake)
    servos[1][X.torque], servos[1][X.p_gains[0]] = 1, 400
    body.step()
    assert body.simulator.servos.stiffness[:3] == pytest.approx([0, 9.44, 0], abs=0.01)
    assert np.flatnonzero(body.simulator.model.dof_damping[-16:]).tolist() == [1]


def test_the_registers_work_whatever_the_robots_sensors_say(snake):
    sensors = Sensors(tracker="none", feedback=False, height=False)
    body, servos = build(snake, sensors=sensors, servo=Servo(model="XM430-W350"))
    servos[1][X.torque], servos[1][X.goal] = 1, 2400
    advance(body, 0.03)
    assert servos[1][X.load] > 50 and servos[1][X.position] < 2300
    advance(body, 0.6)
    assert servos[1][X.position] == pytest.approx(2400, abs=30)


@pytest.mark.parametrize(
    ("servo", "model", "voltage"),
    [
        ({"model": "XL330-M288"}, "XL330-M288", 50),
        ({"model": "XM430-W210", "voltage": 14.8}, "XM430-W210", 148),
        ({"torque": 1.0, "speed": 4.0, "voltage": 6.0}, "XL430-W250", 120),
        ({"torque": 2.0, "speed": 4.0}, "XM430-W350", 120),
    ],
)
def test_the_model_and_its_supply_follow_the_robot(snake, servo, model, voltage):
    _, servos = build(snake, servo=Servo(**servo))
    assert (servos[0].model.name, servos[0][X.voltage]) == (model, voltage)


def test_the_family_and_the_sensors_are_the_robots_own(emulate, snake):
    hobby = emulate(robot=load_robot("hobby8"), cameras=True).rig
    assert (hobby.family, hobby.baud, hobby.cameras, hobby.pca9685) == ("pwm", 57_600, {}, None)
    assert make_rig(load_robot("sts12"), 0).family == "feetech_sts"
    assert make_rig(snake.model_copy(update={"servo": Servo(model="MG996R")}), 0).pca9685
    with pytest.raises(DriverFault, match="of the family feetech_sts, not pwm"):
        make_rig(load_robot("sts12"), 0, "pwm")


@pytest.mark.parametrize(("model", "torque"), [("XM430-W350", 1), ("XL330-M288", 0)])
def test_a_dip_leaves_its_flag_and_cuts_the_torque_only_where_shutdown_says(snake, model, torque):
    world = World(events=[{"kind": "voltage", "value": 3.0, "time": 0.05, "duration": 0.1}])
    body, (servo, *_) = build(snake, world, servo=Servo(model=model))
    usual, servo[X.torque] = servo[X.voltage], 1
    advance(body, 0.1)
    assert servo[X.voltage] == 30
    advance(body, 0.1)
    assert servo[X.voltage] == pytest.approx(usual, abs=1)
    assert (servo[X.hardware_error], servo[X.torque]) == (1, torque)


def test_faults_act_on_the_simulators_servos(snake):
    body, servos = build(snake)
    body.fail_supply()
    body.overheat(3)
    servos[0][X.torque] = 1
    advance(body, 2)
    assert body.simulator.model.actuator_forcerange[0, 1] == pytest.approx(2.7 / 2)
    assert servos[3][X.temperature] == 77


@pytest.mark.parametrize(
    ("model", "given", "gains"),
    [
        ("XM430-W350", None, (800, 0)),
        ("XL430-W250", None, (640, 4000)),
        ("XL430-W250", 320, (320, 2000)),
    ],
)
def test_a_planar_robot_gets_at_least_the_factory_gain_and_keeps_its_damping(
    emulate, model, given, gains
):
    planar = load_robot("planar6")
    emulator = emulate(robot=planar.model_copy(update={"servo": Servo(model=model)}))
    rig = emulator.rig.model_copy(update={"gains": Gains(p=given)})
    driver = RigDriver(Setup(planar, World(), 0.02), rig)
    try:
        driver.open()
    finally:
        driver.close(gripping=False)
    assert {(servo[X.p_gains[0]], servo[X.d_gain]) for servo in emulator.servos} == {gains}

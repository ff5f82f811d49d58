import math

import numpy as np
import pytest

from serpenoid.core import Command, World
from serpenoid.core.descriptions.parts import Sensors
from serpenoid.drivers import DriverFault, Setup
from serpenoid.drivers.rig import imu
from serpenoid.drivers.rig.driver import RigDriver
from serpenoid.drivers.servos import pwm
from serpenoid.missions import MissionError
from serpenoid.missions.rigs import load_rig, real_robot
from serpenoid.missions.rigs.writer import rig_text

PWM = "port: COM3\nfamily: pwm\nservos: [{id: 2}, {id: 3}, {id: 4}, {id: 5}]\n"


@pytest.fixture
def with_imu(emulate, robot_of, monkeypatch):
    monkeypatch.setattr(imu, "ZEROING_TIME", 0.3)
    monkeypatch.setattr(imu, "MIN_RATE", 5.0)
    monkeypatch.setattr(pwm, "ATTACH_GAP", 0.0)

    def with_imu(model, *faults, joints=4):
        robot = robot_of(model, joints).model_copy(update={"sensors": Sensors(imu=True)})
        return robot, emulate(*faults, robot=robot)

    return with_imu


@pytest.mark.parametrize("model", ["MG996R", "STS3215"])
def test_samples_come_zeroed_and_in_the_heads_axes(with_imu, model):
    robot, emulator = with_imu(model)
    assert emulator.rig.is_imu_on_servo_board == (model == "MG996R")
    driver, said = (
        RigDriver(Setup(robot, World(), 0.02), emulator.rig, lambda text: said.append(text)),
        [],
    )
    driver.open()
    at_rest, samples = driver.observe().imu, []
    for _ in range(40):
        driver.apply(Command(np.array([-0.5, 0, 0, 0])))  # It lifts the nose.
        samples.append(driver.observe().imu)
    assert np.abs(at_rest[:, :3]).max() < math.radians(2)
    assert at_rest[0, 3:] == pytest.approx((0, 0, 9.81), abs=1)
    lifted = np.vstack(samples)[-5:, 3:].mean(axis=0)
    assert lifted == pytest.approx((9.81 * math.sin(0.5), 0, 9.81 * math.cos(0.5)), abs=1.3)

    emulator.imu.is_connected = False
    while not said:
        driver.apply(Command(np.zeros(4)))
        last = driver.observe().imu
    driver.close(gripping=False)
    assert "MPU-6050 has fallen silent" in said[0]
    assert last.shape == (0, 6)


def test_beside_a_pca9685_a_loose_imu_is_only_a_warning(with_imu):
    (robot, emulator), said = with_imu("MG996R", joints=13), []
    limits = emulator.rig.limits.model_copy(update={"reading_age": 0.5})
    rig = emulator.rig.model_copy(update={"limits": limits})
    driver = RigDriver(Setup(robot, World(), 0.04), rig, said.append)
    start = driver.open()
    emulator.imu.is_connected = False
    while not said:
        driver.observe()
        driver.apply(start)
    driver.close(gripping=False)
    assert "MPU-6050 has fallen silent" in said[0]


def test_a_missing_chip_stops_the_run_before_anything_moves(with_imu):
    robot, emulator = with_imu("MG996R", "imu")
    driver = RigDriver(Setup(robot, World(), 0.02), emulator.rig)
    with pytest.raises(DriverFault, match=r"no MPU-6050 answers at address 104.*try address: 105"):
        driver.open()
    driver.close(gripping=False)
    assert not any(servo.was_commanded for servo in emulator.servos)


def test_the_doctor_names_the_right_axes(with_imu, serpenoid, write, monkeypatch):
    _, emulator = with_imu("MG996R")
    text = rig_text(emulator.rig).replace("{forward: -y, up: z}", "{forward: y, up: x}")

    def lift_nose(*_, **__):
        emulator.imu.feel(np.array([0, 0, 0, 7.0, 0, 7.0]), 1.0)
        return True

    monkeypatch.setattr("serpenoid.cli.commands.doctor.can_ask", lambda: True)
    monkeypatch.setattr("typer.confirm", lift_nose)
    ran = serpenoid("doctor", "--rig", write(text, "rig.yaml"))
    assert ran.code == 3
    assert "write up: z" in ran.out
    assert "Write forward: -y" in ran.out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PWM + "imu: {forward: z}", "cannot both be along z"),
        (PWM + "imu: {up: w}", "up"),
        (PWM + "imu: {topic: /imu, address: 105}", "from a topic has no address"),
        ("port: COM3\nservos: [{id: 1}]\nimu: {}", "needs an Arduino of its own"),
        (PWM + "pose: {topic: /pose, link: 6}", "there are 5 links, not 6"),
        (PWM + "ros: {states: /joints}", "Write family: ros"),
        ("family: ros\nservos: [{id: 1}]", "joint 1 needs 'name'"),
        ("family: ros\nport: COM3\nservos: [{name: a}]", "a ros rig has none"),
        ("family: ros\nservos: [{name: a}, {name: a}]", "'a' is already joint 1"),
        ("servos: [{id: 1}]", "needs 'port'"),
        ("port: COM3\nservos: [{name: a}]", "joint 1 needs 'id'"),
    ],
)
def test_a_wrong_rig_file_is_refused(write, text, message):
    with pytest.raises(MissionError, match=message):
        load_rig(write(text, "rig.yaml"))


def test_a_minus_sign_is_kept(write):
    rig = load_rig(write(PWM + "imu: {forward: -X, up: +y}", "rig.yaml"))
    assert rig.imu.rotation.tolist() == [[-1, 0, 0], [0, 0, 1], [0, 1, 0]]


def test_an_imu_lets_a_rig_with_no_cameras_follow_a_path(mission, write):
    loaded = mission("robot: hobby8\ntree: {go_to: {to: [1, 0]}}")
    rig = f"port: COM3\nfamily: pwm\nservos: {[{'id': n} for n in range(2, 10)]}\n"
    with pytest.raises(MissionError, match="has no cameras, imu or pose"):
        real_robot(loaded, write(rig, "rig.yaml"))
    assert real_robot(loaded, write(rig + "imu: {}", "rig.yaml"))

"""Whatever `run` would refuse, `doctor` names, in the same words."""

import json

import pytest

from serpenoid.drivers.servos import bus
from serpenoid.drivers.servos.tables import DYNAMIXEL_X as X
from serpenoid.missions.rigs.writer import rig_text
from serpenoid.missions.robots.writer import robot_text

DEAD_SENSOR = """
from serpenoid.drivers import DriverFault, Sensor

class Nose(Sensor):
    def open(self):
        raise DriverFault("the nose is unplugged")
"""


@pytest.fixture
def emulator(emulate_model, write, monkeypatch):
    monkeypatch.setattr(bus, "_BROADCAST_WAIT", 0.05)
    emulator = emulate_model("XM430-W350")
    write(rig_text(emulator.rig), "rig.yaml")
    write(robot_text(emulator._setup.robot), "robot.yaml")
    write(DEAD_SENSOR, "nose.py")
    return emulator


@pytest.mark.parametrize(
    ("settings", "mission", "refusal"),
    [
        ({X.max_position: 2700}, "tree: idle", "servo 3 (joint 3) is set to turn only"),
        ({X.position: 0}, "tree: idle", "far beyond the joint's range"),
        ({}, "rate: 1000 Hz\ntree: idle", "but the mission's rate allows 1 ms"),
        ({}, "tree: {check: robot.x > 0}", "has no cameras, imu or pose"),
        ({}, "tree: idle", "the nose is unplugged"),
    ],
    ids=["limits", "horn", "rate", "position", "sensor"],
)
def test_the_doctor_names_it(emulator, serpenoid, write, settings, mission, refusal):
    for register, value in settings.items():
        emulator.servos[2][register] = value
    options = write(f"robot: robot.yaml\n{mission}"), "--rig", "rig.yaml", "--json"
    options += ("--plugin", "nose.py") * ("nose" in refusal)
    ran = serpenoid("run", *options, "--no-record")
    assert ran.code > 1 and refusal in ran.out + ran.err
    doctor = serpenoid("doctor", *options)
    errors = [row["text"] for row in json.loads(doctor.out) if row["level"] == "error"]
    assert doctor.code == 3 and refusal in errors[-1]


def test_with_no_mission_it_judges_by_the_robot_and_moves_nothing(emulator, serpenoid):
    doctor = ["doctor", "--rig", "rig.yaml", "--robot", "robot.yaml"]
    assert "a run at 50 Hz on a bare floor would start" in serpenoid(*doctor).out
    emulator.servos[2][X.max_position] = 2700
    assert "would be refused: servo 3 (joint 3) is set to turn only" in serpenoid(*doctor).out
    assert not any(servo.was_commanded for servo in emulator.servos)

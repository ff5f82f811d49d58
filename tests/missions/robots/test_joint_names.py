"""A robot's own names and signs for its joints, wherever its data come in or go out."""

from xml.etree import ElementTree

import numpy as np
import pytest

from serpenoid.core import Robot
from serpenoid.drivers.ros.body import urdf_of
from serpenoid.experiments.calibration.logs import log_of_csv
from serpenoid.missions import MissionError
from serpenoid.missions.rigs import real_robot
from serpenoid.missions.robots.loader import load_robot
from serpenoid.missions.robots.writer import robot_text

NAMES, SIGNS = ("neck", "hip_2", "hip_1", "tail & tip"), (-1, 1, 1, -1)
LINK = {"length": 0.08, "radius": 0.02, "mass": 0.1}
ROBOT = Robot(joints=4, link=LINK, servo="XM430-W350", joint_names=NAMES, signs=SIGNS)


def test_they_survive_a_urdf_and_a_robot_file(write):
    urdf = urdf_of(ROBOT)
    assert ElementTree.fromstring(urdf).find("joint").get("name") == "neck"
    imported = load_robot(str(write(urdf, "snake.urdf")))
    again = load_robot(str(write(robot_text(imported), "snake.yaml")))
    assert (again.joint_names, again.signs) == (NAMES, SIGNS)


def test_a_log_is_read_by_name_and_in_the_hardwares_signs(write):
    names = sorted(NAMES)
    header = ["time", *(f"{name}/{part}" for name in names for part in ("effort", "position"))]
    values = ",".join(f"9,{0.1 * (NAMES.index(name) + 1)}" for name in names)
    rows = [f"{n / 50},{values}" for n in range(20)]
    path = str(write("\n".join([",".join(header), *rows]), "log.csv"))
    log = log_of_csv(path, path, ROBOT, notes := [])
    assert log.measured.angles[0] == pytest.approx(np.multiply([0.1, 0.2, 0.3, 0.4], SIGNS))
    assert "by their names" in notes[0]


@pytest.mark.parametrize(
    ("names", "message"),
    [(sorted(NAMES), "joint 1 of snake is 'neck'"), ([*NAMES[:3], "tail"], "not 'tail'")],
)
def test_a_rig_must_list_them_from_the_head(mission, write, names, message):
    write(robot_text(ROBOT), "snake.yaml")
    loaded = mission("{robot: snake.yaml, tree: {wait: 1 s}}")
    rig = write(str({"family": "ros", "servos": [{"name": name} for name in names]}), "rig.yaml")
    with pytest.raises(MissionError, match=message):
        real_robot(loaded, rig)


def test_a_data_sheets_units_are_read(write):
    servo = "{torque: 11 kg-cm, no_load_speed: 60 deg / 0.17 s}"
    robot = load_robot(str(write(f"{{joints: 8, link: {LINK}, servo: {servo}}}", "snake.yaml")))
    assert (robot.servo.torque, robot.servo.no_load_speed) == pytest.approx((1.079, 6.16), rel=1e-3)

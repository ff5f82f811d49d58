"""Every later version must open the files in tests/stored/, and find the same values in them.

There is one file of each format for each release, as that release wrote or read it. A name ends
with its format's version, and with `b` if the second release made it in the first one's format.
Never edit one or write it again.
"""

import csv
import io
import json
import math
import shutil
from pathlib import Path

import pytest

from serpenoid.drivers.rig.guided_setup import Draft
from serpenoid.missions import load, read_record
from serpenoid.missions.rigs import load_rig

STORED = Path(__file__).with_name("stored")


def test_a_mission():
    mission = load(STORED / "mission-1.yaml")
    assert (mission.name, mission.period, mission.time_limit) == ("two stops", 0.04, 120)
    assert (mission.params["rest"], mission.params["pace"]) == (0.2, "slow")
    assert [tuple(stop) for stop in mission.params["stops"]] == [(1, 0), (1, 1)]
    assert (mission.variables, mission.warnings) == ({"visits": 0}, ())
    tuning = {estimator.keyword: dict(values) for estimator, values in mission.estimators}
    assert tuning["robot"]["stale_after"] == 1
    world = mission.world
    assert (world.friction, world.start.facing) == (0.6, pytest.approx(math.pi / 2))
    assert (world.obstacles[0].radius, world.obstacles[1].hidden) == (0.15, True)
    assert (world.poles["mast"].at, world.poles["mast"].diameter) == ((3, -2), 0.1)
    assert (world.events[0].kind, world.events[0].force) == ("push", (0, 30, 0))
    travel = next(spec for spec in mission.tree.walk() if spec.label == "travel")
    assert (travel.path, travel.type) == ("for_each/visit/sequence/travel", "follow_path")
    assert [travel.modifiers[key].value for key in ("attempts", "timeout")] == [2, 60]


def test_a_missions_seed_draws_the_same_value():
    assert load(STORED / "mission-1.yaml", seed=3).world.friction == 0.6281029511771018


def test_a_robot_with_calibrated_gaits():
    mission = load("rescue", robot=STORED / "robot-1.yaml")
    robot, gaits = mission.robot, mission.robot.gaits
    assert (robot.name, robot.joints, robot.signs[:3]) == ("shed snake", 14, (1, -1, 1))
    assert (robot.link.length, robot.link.mass) == pytest.approx((0.06, 0.17))
    assert (robot.servo.torque, robot.servo.range) == pytest.approx((3, math.radians(80)))
    assert gaits.sidewinding.model_dump(exclude_none=True) == {
        "amplitude": 0.682,
        "dorsal_amplitude": 0.219,
        "spatial_frequency": 0.445,
        "frequency": 0.887,
        "trim": -0.000879,
        "curvature_per_taper": -27.2,
        "speed": 0.376,
        "slip": -0.0272,
    }
    assert (gaits.turning.dorsal_ratio, gaits.turning.rate) == (1.8, 1.07)
    assert (gaits.climb_per_radian, gaits.fitted_to.joints) == (0.0367, 14)


def test_a_rig_with_a_calibrated_camera():
    rig = load_rig(STORED / "rig-1.yaml")
    assert (rig.port, rig.baud, rig.model, rig.ids) == ("COM3", 2_000_000, "XM430-W350", [1, 2])
    assert (rig.servos[1].sign, rig.servos[1].offset) == pytest.approx((-1, math.radians(-1.2)))
    assert (rig.gains.p, rig.limits.temperature, rig.limits.min_voltage) == (340, 65, 10.5)
    camera, model = rig.cameras["ceiling"], rig.calibration["ceiling"]
    assert (camera.source, camera.height, camera.latency) == ("0", 2.9, 0.08)
    assert (rig.markers.count, rig.markers.colour, rig.obstacles.smallest) == (8, "green", 0.05)
    assert (rig.floor.size, rig.floor.markers[2].at) == (0.2, (2, 1.5))
    assert (model.resolution, model.focal, model.distortion) == ((1280, 720), 912.5, -0.08)
    assert (model.position, model.rotation) == ((1.02, 0.74, 2.9), (3.1, 0.02, -0.05))


def test_a_test_file(serpenoid):
    ran = serpenoid("test", STORED / "cases-1.test.yaml")
    assert (ran.code, ran.out.splitlines()[-1]) == (0, "2 passed, 0 failed")
    assert "cases-1.test.yaml:4  visits both stops" in ran.out
    assert "cases-1.test.yaml:10  gives up when it is hot" in ran.out


def test_a_record():
    record = read_record(STORED / "record-1.mcap")
    assert (record.mission["format"], record.mission["seed"], len(record.time)) == (1, 1, 21)
    assert record.signals["robot.x"][-1] == pytest.approx(0.0162278)
    assert record.command["angles"][-1, :2].tolist() == [-0.1922, 0.547]
    assert record.truth["backbone"][-1, 0].tolist() == [0.3485, -0.2262, 0.0515]
    assert record.changes[-1][:4] == (0.4, 0, "sequence", "failure")
    assert record.events["log"] == [{"time": 0, "text": "setting off"}]
    assert record.summary["failed_node"]["path"] == "sequence/follow_path"


def test_a_record_exports(serpenoid):
    exported = serpenoid("export", STORED / "record-1.mcap", "--csv", "-").out
    rows = list(csv.DictReader(io.StringIO(exported)))
    assert (len(rows), rows[-1]["time"]) == (21, "0.4")


def test_a_sweep_opens_but_gains_no_runs_of_this_version(serpenoid, tmp_path):
    shutil.copytree(STORED / "sweep-1", tmp_path / "old")
    arguments = ("sweep", "old/mission.yaml", "--out", "old", "--json")
    report = json.loads(serpenoid(*arguments, "--runs", 4).out)
    reason = "check: robot.x < 0.5 m is false at 0.0 s (robot.x is {} m)"
    assert (report["runs"], report["successes"]) == (4, 2)
    assert report["failures"] == [
        {"seed": 1, "reason": reason.format(0.8532)},
        {"seed": 3, "reason": reason.format(0.7609)},
    ]
    ran = serpenoid(*arguments, "--runs", 5)
    assert (ran.code, "must not be mixed" in ran.err) == (2, True)


def test_a_mission_with_terrain_inputs_and_handlers():
    mission = load(STORED / "mission-1b.yaml")
    world = mission.world
    assert (mission.inputs["alarm"], mission.warnings) == (False, ())
    assert [each.kind for each in world.terrain] == ["ramp", "platform", "rough"]
    assert world.ground_at((3.5, 0)) == pytest.approx(0.2)
    assert (world.obstacles[0].angle, world.obstacles[1].moves.speed) == (math.radians(30), 0.3)
    assert [tuple(each) for each in mission.staged_inputs] == [
        (0.2, "alarm", True),
        (0.3, "alarm", False),
    ]
    assert [each.role for each in mission.tree.handlers] == ["interrupt", "finally"]


def test_a_robot_with_a_servo_model_and_head_first_gaits():
    robot = load(STORED / "mission-1b.yaml").robot
    assert (robot.servo.model, robot.servo.voltage, robot.sensors.imu) == ("STS3215", 7.4, True)
    assert (robot.link.shape, robot.gaits.sidewinding.speed) == ("square", 0.336)
    assert (robot.gaits.slither.stride, robot.gaits.crawl.width) == (0.284, 0.237)


def test_a_pwm_rig_and_the_progress_of_its_set_up():
    rig = load_rig(STORED / "rig-1b.yaml")
    assert (rig.family, rig.model, rig.baud, rig.ids) == ("pwm", "MG996R", 57600, list(range(8)))
    assert (rig.robot, rig.pca9685.address, rig.imu.forward) == ("hobby8", 64, "x")
    assert (rig.servos[1].sign, rig.servos[1].offset) == pytest.approx((-1, math.radians(-2.01)))
    draft = Draft.model_validate_json((STORED / "rig-1b.yaml.progress").read_bytes())
    assert (draft.ids, draft.offsets, draft.signs) == (rig.ids, [0.02, -0.035], [])


def test_a_ros_rig():
    rig = load_rig(STORED / "rig-1b-ros.yaml")
    assert [(each.name, each.sign) for each in rig.servos] == [("neck", 1), ("body", -1)]
    assert (rig.ros.commands, rig.pose.link, rig.imu.topic) == ("/arm/commands", 2, "/imu")


def test_a_test_file_with_inputs(serpenoid):
    ran = serpenoid("test", STORED / "cases-1b.test.yaml")
    assert (ran.code, ran.out.splitlines()[-1]) == (0, "1 passed, 0 failed")


def test_a_record_with_terrain_inputs_and_reckoning():
    record = read_record(STORED / "record-1b.mcap")
    assert (len(record.time), len(record.mission["ground"])) == (61, 8)
    assert record.signals["robot.y"][-1] == pytest.approx(0.2487228)
    assert record.reckoning["markers"][-1, 0].tolist() == [0.334, 0.317]
    assert record.events["inputs"][0] == {"time": 0.2, "name": "alarm", "value": True}
    assert (0.2, "go_to", "suspended") in [(c.time, c.path, c.status) for c in record.changes]
    assert record.summary["variables"] == {"alarms": 1}


def test_a_sweep_with_a_grid(serpenoid, tmp_path):
    shutil.copytree(STORED / "sweep-2", tmp_path / "old")
    arguments = ("sweep", "old/mission.yaml", "--out", "old", "--json", "--runs", 2)
    report = json.loads(serpenoid(*arguments, "--grid", "limit=0.5m,2m").out)
    assert [(cell["grid"], cell["successes"]) for cell in report["cells"]] == [
        ({"limit": 0.5}, 1),
        ({"limit": 2}, 2),
    ]
    assert "robot.x is 0.8553 m" in report["failures"][0]["reason"]
    assert (tmp_path / "old/runs.csv").read_bytes() == (STORED / "sweep-2/runs.csv").read_bytes()


def test_a_record_repeats_without_its_files(serpenoid):
    summary = json.loads(serpenoid("repeat", STORED / "record-1b.mcap", "--json").out)
    assert (summary["status"], summary["ticks"]) == ("success", 61)
    assert (summary["variables"], summary["log"]) == ({"alarms": 1}, ["done"])

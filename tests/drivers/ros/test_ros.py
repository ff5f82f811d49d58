"""Against the real rclpy, in other processes. `.ci/run` installs it, in a folder of its own."""

import json
import math
import sys
from pathlib import Path

import pytest

SERPENOID = [sys.executable, "-m", "serpenoid.cli"]
TRIP = """
robot:
  joints: 8
  link: {length: 7.5 cm, radius: 2.5 cm, mass: 90 g}
  servo: STS3215
  sensors: {imu: true}
world: {start: {at: [1, 1], facing: 30 deg}}
tree: {sequence: [{go_to: {to: [0.6, 1.7]}}, {check: robot.height_measured and robot.tilt < 8 deg}]}
"""


def emulate(start, mission, limits):
    robot = start(*SERPENOID, "emulate", mission, "--family", "ros", "--rig-out", "rig.yaml")
    assert any("Emulating" in line for line in robot.stderr)
    rig = mission.with_name("rig.yaml")
    rig.write_text(f"{rig.read_text()}limits: {limits}\n")
    return robot


def test_a_mission_drives_a_robot_over_topics(start, write):
    mission = write(TRIP)
    robot = emulate(start, mission, "{reading_age: 5 s}")
    run = start(*SERPENOID, "run", mission, "--rig", "rig.yaml", "--json", "--no-record")
    out, err = run.communicate(timeout=120)
    robot.terminate()
    assert run.returncode == 0, err
    assert json.loads(out)["unverified"] == []
    truth = json.loads(robot.communicate(timeout=30)[0])
    assert math.dist(truth["position"][:2], (0.6, 1.7)) < 0.2


def test_killing_the_robot_is_a_fault(start, write):
    mission = write("robot: hobby8\ntree: conical_sidewinding")
    robot = emulate(start, mission, "{reading_age: 1 s}")
    run = start(*SERPENOID, "run", mission, "--rig", "rig.yaml", "--json", "--no-record")
    assert any("sidewinding started" in line for line in run.stderr)
    robot.kill()
    assert run.wait(timeout=60) == 3
    assert "Check whatever publishes /joint_states" in json.loads(run.stdout.read())["reason"]


def test_a_run_is_published_and_takes_inputs_and_cmd_vel(start, write):
    tree = "tree: {teleop: , until: input.done}"
    mission = write(
        "inputs: {done: false}\nworld: {start: {at: [2, 1]}}\ntime_limit: 100 s\n" + tree
    )
    run = start(*SERPENOID, "run", mission, "--ros", "--json", "--no-record")
    listener = start(sys.executable, Path(__file__).with_name("operator_node.py"))
    out, err = listener.communicate(timeout=120)
    assert listener.returncode == 0, err
    heard, summary = json.loads(out), json.loads(run.communicate(timeout=30)[0])
    assert summary["status"] == heard["summary"]["status"] == "success"
    assert math.dist(summary["truth"]["position"][:2], (2, 1)) > 0.3
    assert math.dist(heard["pose"], summary["truth"]["position"][:2]) < 0.25
    assert heard["x"] == pytest.approx(heard["pose"][0], abs=0.15)
    assert heard["joints"] == [f"joint{n}" for n in range(1, 17)]
    assert heard["description"].startswith('<robot name="modsnake16">')
    assert "running" in heard["statuses"]
    assert summary["log"] == ["an input is ignored: 'nonsense' is not NAME=VALUE"]


@pytest.mark.parametrize(
    ("sensors", "namespace", "frames"),
    [
        ("{}", "", ["map snake/centre", "map snake/link0", "snake/link0 snake/link1"]),
        (
            "{tracker: none, imu: true}",
            "a",
            ["map a/odom", "a/odom a/snake/centre", "a/odom a/snake/link0"],
        ),
    ],
    ids=["tracked", "reckoned"],
)
def test_the_transforms_put_the_body_where_it_is(start, write, sensors, namespace, frames):
    """tf2_msgs has no wheel, so a stand-in takes the real TransformStamped messages."""
    write(f"""
        robot:
          joints: 8
          link: {{length: 7.5 cm, radius: 2.5 cm, mass: 90 g}}
          servo: STS3215
          sensors: {sensors}
        world: {{start: {{at: [2, 1], facing: 2}}}}
        tree: {{conical_sidewinding: {{duration: 1.5 s}}}}
    """)
    script = start(sys.executable, Path(__file__).with_name("tf_stand_in.py"), namespace)
    out, err = script.communicate(timeout=120)
    assert script.returncode == 0, err
    found = json.loads(out)
    assert [" ".join(pair) for pair in found["frames"][:3]] == frames
    assert found["topic"] == f"/{namespace}".rstrip("/") + "/serpenoid/pose"
    assert math.dist(found["head"], found["true_head"]) < 0.1


@pytest.mark.parametrize("options", [["--ros"], ["--rig", "rig.yaml"]])
def test_without_rclpy_it_says_what_to_install(serpenoid, write, monkeypatch, options):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    write(f"family: ros\nservos: {[{'name': f'j{n}'} for n in range(16)]}", "rig.yaml")
    ran = serpenoid("run", write("tree: succeed"), *options)
    assert (ran.code, "Install ROS 2 and ros-DISTRO-rclpy" in ran.err) == (2, True)

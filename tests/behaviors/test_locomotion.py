"""The manual's plugin gait gets all that a built-in one has, and no gait runs on for ever."""

import math
import re
from pathlib import Path

import pytest

from serpenoid.core.gaits.progress import ProgressChecker
from serpenoid.missions import MissionError, run
from serpenoid.missions.testing.fake_robot import FakeRobot

MANUAL = Path(__file__).parents[2] / "docs/how-to/write-and-test-a-leaf.md"
ZIGZAG = re.search(r"```python\n(# zigzag.py\n.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)[1]
TRIP = "{sequence: [{set_path: [[1.5, 0.3], [3, 1]]}, {zigzag: , until: los.arrived}]}"
WALL = "world: {obstacles: [{at: [1.2, 0], size: [0.2, 4]}]}"


@pytest.fixture
def zigzag(write):
    assert len(ZIGZAG.splitlines()) <= 60
    return {"robot": "planar6", "plugins": [write(ZIGZAG, "zigzag.py")]}


def test_it_follows_a_path(mission, zigzag):
    summary = run(mission(f"tree: {TRIP}", **zigzag))
    assert (summary.status, list(summary.gaits)) == ("success", ["zigzag"])
    assert math.dist(summary.truth.position[:2], (3, 1)) < 0.2


def test_teleop_drives_it(steer, zigzag):
    hold = steer("tree: {teleop: zigzag}", **zigzag)
    assert hold.run.operator.status.gaits == ("serpentine", "zigzag")
    bodies = hold(7, forward=1, turn=1).bodies
    x, y, _ = bodies[-1].mean(axis=0) - bodies[0].mean(axis=0)
    assert x > 0.5 and y > 0.3


def test_its_strides_are_counted(mission, zigzag):
    blind = {"robot.sensors.tracker": "none", "robot.sensors.imu": True}
    summary = run(mission(f"tree: {TRIP}", set=blind, **zigzag))
    assert summary.status == "success" and "counted from strides" in summary.unverified[0]
    assert math.dist(summary.truth.position[:2], (3, 1)) < 0.25 * math.hypot(3, 1)


def test_it_fails_as_blocked_against_a_wall(mission, zigzag):
    summary = run(mission(f"{WALL}\ntree: zigzag", **zigzag))
    assert (summary.failure_kind, summary.truth.min_clearance <= 0) == ("blocked", True)
    assert "zigzag has made no headway" in summary.reason


def test_its_parameters_are_checked_and_explained(mission, serpenoid, zigzag):
    with pytest.raises(MissionError, match="beyond the"):
        mission("tree: {zigzag: {amplitude: 3}}", **zigzag)
    shown = serpenoid("nodes", "zigzag", "--plugin", "zigzag.py").out
    assert "The furthest that a joint swings" in " ".join(shown.split()) and "duration" in shown


@pytest.mark.parametrize("gait", ["conical_sidewinding", "slither", "rolling_arc"])
def test_a_gait_with_no_path_and_no_end_fails_if_it_gets_nowhere(mission, gait):
    assert "no headway" in run(mission(f"tree: {gait}"), driver=FakeRobot).reason
    timed = mission(f"tree: {{{gait}: {{duration: 25 s}}}}")
    assert run(timed, driver=FakeRobot).status == "success"


def test_an_operator_is_told_when_the_robot_gets_nowhere(steer):
    hold = steer(f"{WALL}\ntree: teleop", robot="planar6")
    hold(25, forward=1)
    assert "no headway" in hold.run.operator.status.notice
    assert (hold(0.2).sent[-1] != hold(0.5, forward=-1).sent[-1]).any()


def test_an_operator_is_told_when_the_robot_will_not_turn(steer):
    hold = steer("tree: teleop", FakeRobot)
    hold(9, turn=1)
    assert not hold.run.operator.status.notice
    hold(2, turn=1)
    assert "has not turned" in hold.run.operator.status.notice


def test_going_round_in_circles_does_not_pass_for_progress():
    checker = ProgressChecker()
    circle = [(math.cos(n / 20), math.sin(n / 20)) for n in range(1500)]
    stalled = [checker.escape("goal", point, 0.4, 0.1) for point in circle]
    assert max(stalled[:250]) < 1 and stalled[-1] > 60


def test_a_reversal_does_not_hide_a_failure_in_a_gap(bench):
    signals = {"los.narrow": True, "los.arrived": False, "los.heading_error": "170 deg"}
    tree = "{track_path: , timeout: 5 s}"
    failing = dict.fromkeys(("line_up", "turn_in_place", "conical_sidewinding"), "failure")
    assert bench.run(tree, signals, mock=failing).time == 0


def test_lost_ground_must_be_made_up_but_only_by_one_stride():
    checker = ProgressChecker()
    assert [checker.travel(gain, 1.0) for gain in (0, -5, 1.5, 0.6, 0.2)] == [1, 2, 3, 1, 2]

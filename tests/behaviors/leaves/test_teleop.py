import math

import numpy as np
import pytest

from serpenoid.missions import MissionError, run
from serpenoid.missions.testing.fake_robot import FakeRobot

BLIND = {"robot.sensors.tracker": "none"}


def travel(held):
    """The body's true step as ahead + i·left of where its head pointed, and its turn in degrees."""
    points, half = held.bodies[..., :2] @ (1, 1j), held.bodies.shape[1] // 2
    facing = np.unwrap(np.angle(points[:, :half].mean(axis=1) - points[:, -half:].mean(axis=1)))
    step = (points[-1].mean() - points[0].mean()) * np.exp(-1j * facing[0])
    return step, math.degrees(facing[-1] - facing[0])


@pytest.mark.parametrize(
    ("robot", "gait", "ahead"),
    [("modsnake16", "sidewinding", 1j), ("sts12", "slither", 1), ("planar6", "serpentine", 1)],
)
def test_it_steers_like_a_car_with_no_position(steer, robot, gait, ahead):
    hold = steer(robot=robot, set=BLIND)
    step, _ = travel(hold(2, gait=gait, forward=1))
    assert (step / ahead).real > 0.2
    assert travel(hold(3, forward=1, turn=1))[1] > 25
    step, turned = travel(hold(3, forward=-1, turn=1))
    assert (step / ahead).real < -0.1 and turned < -15


def test_a_velocity_is_followed_and_a_turn_alone_is_on_the_spot(steer):
    hold = steer()
    hold(1, forward=0.2, is_velocity=True)
    step, _ = travel(hold(4, forward=0.2, is_velocity=True))
    assert abs(step) / 4 == pytest.approx(0.2, rel=0.25)
    step, turned = travel(hold(3, turn=-0.5, is_velocity=True))
    assert abs(step) < 0.15 and math.radians(turned) / 3 == pytest.approx(-0.5, rel=0.35)


@pytest.mark.parametrize(
    "controls",
    [{"forward": 1, "gait": gait} for gait in ("sidewinding", "slither", "crawl", "rolling")]
    + [{"turn": -1}, {"look_up": 1}],
)
def test_it_moves_only_while_a_control_is_held_and_within_the_limiter(steer, controls):
    hold = steer(driver=FakeRobot)
    assert not hold(0.2).sent.any()
    moving = hold(0.3, **controls).sent
    assert np.abs(np.diff(moving, axis=0)).max() <= 3.5 * 0.02 + 1e-9
    assert moving[0].any() and np.ptp(moving, axis=0).any()
    assert (hold(0.5).sent == moving[-1]).all()


def test_it_raises_its_head_and_looks_to_the_left(steer):
    body = steer()(3, look_left=1).bodies[-1]
    gaze, along = (complex(*(body[0] - body[n])[:2]) for n in (1, -1))
    assert body[0, 2] > 0.08 and np.angle(gaze / along) > 0.4


def test_it_mounts_in_spurts_keeps_its_grip_stops_at_the_top_and_gets_down(steer):
    text = "world: {poles: {mast: {at: [0, 0.25], diameter: 10 cm, height: 60 cm}}}\ntree: teleop"
    hold = steer(text, robot="sts12")
    for _ in range(3):
        hold(1.2, climb=1)
        assert np.ptp(hold(0.8).sent[15:], axis=0).max() == 0
    top = hold(5, climb=1).bodies[-1]
    assert "at the top" in hold.run.operator.status.notice
    assert top[:, 2].mean() > 0.35 and top[:, 2].max() < 0.6
    assert np.abs(hold(1.5, forward=1).bodies[-1] - top).max() < 0.02
    assert hold.run.command.grip and "descend first" in hold.run.operator.status.notice
    assert hold(8, climb=-1).bodies[-1][:, 2].max() < 0.1
    assert (hold.run.command.grip, hold.execution.ending) == (False, None)


@pytest.mark.parametrize(
    ("settings", "advice"), [({}, "bring the body's middle beside 'mast'"), (BLIND, "first roll")]
)
def test_a_climb_with_no_pole_at_hand_moves_nothing_and_says_why_once(steer, settings, advice):
    text = "world: {poles: {mast: {at: [3, 0], diameter: 10 cm, height: 1 m}}}\ntree: teleop"
    hold = steer(text, set=settings)
    assert np.ptp(hold(0.3, climb=1).sent, axis=0).max() == 0
    assert [advice in text for _, text in hold.run.messages] == [True]


def test_a_mission_hands_over_and_takes_back(steer):
    hold = steer(
        "tree: {sequence: [teleop, teleop, {log: back}, {teleop: , while: time < 1 s}]}", FakeRobot
    )
    hold(0.02, hand_back=True)
    assert hold.run.messages == []
    hold(0.02, hand_back=True)
    assert len(hold.run.messages) == 1
    hold(0.96, forward=1)
    assert hold.execution.ending.reason.startswith("while: time < 1 s")
    assert hold.run.operator.status is None


def test_the_chosen_gait_outlasts_an_interrupt(steer):
    hold = steer("tree: {teleop: , interrupt: {when: time == 0.1 s, do: {wait: 0.1}}}", FakeRobot)
    hold(0.02, gait="crawl")
    hold(0.5)
    assert hold.run.operator.status.gait == "crawl"


def test_the_chosen_gait_outlasts_a_handing_back_but_is_not_passed_to_another_node(steer):
    hold = steer("tree: {sequence: [{teleop: slither, repeat: 2}, {teleop: slither}]}", FakeRobot)
    hold(0.02, gait="crawl")
    for gait in ("crawl", "slither"):
        hold(0.02, hand_back=True)
        hold(0.1)
        assert hold.run.operator.status.gait == gait


def test_with_nobody_there_it_fails_at_once(mission):
    summary = run(mission("tree: teleop"), driver=FakeRobot)
    assert summary.time == 0 and "nobody to steer" in summary.reason


def test_a_gait_that_the_robot_lacks_is_refused(mission):
    with pytest.raises(MissionError, match=r"planar6 has no slither\. Its gaits: serpentine"):
        mission("tree: {teleop: slither}", robot="planar6")


def test_a_users_own_teleop_is_the_one_that_runs(mission):
    loaded = mission("subtrees: {teleop: {tree: {log: mine}}}\ntree: teleop")
    assert run(loaded, driver=FakeRobot).log == ["mine"]


@pytest.mark.parametrize(
    ("robot", "gait", "forward"),
    [
        ("hobby8", "sidewinding", 1),
        ("modsnake16", "slither", 1),
        ("modsnake16", "crawl", -1),
        ("planar6", "serpentine", -1),
    ],
)
def test_with_only_an_imu_it_knows_where_it_has_been_driven(steer, robot, gait, forward):
    hold = steer(robot=robot, set=BLIND | {"robot.sensors.imu": True})
    step, _ = travel(hold(6, gait=gait, forward=forward))
    place = hold.run.signal("robot.x"), hold.run.signal("robot.y")
    error = math.dist(place, hold.execution.driver.truth().position[:2])
    assert error < min(0.5 * abs(step), 2 * hold.run.signal("robot.uncertainty"))


def test_with_no_measured_height_it_tests_the_pole_for_slip_as_pole_climb_does(steer):
    text = """
        world: {poles: {mast: {at: [0, 0.25], diameter: 10 cm, height: 2 m}}}
        tree: teleop
    """
    hold = steer(text, set={"robot.sensors.height": False})
    heights = hold(25, climb=1).bodies[..., 2].mean(axis=1)
    assert (np.maximum.accumulate(heights) - heights).max() > 0.15 and heights[-1] > 0.5

"""Corners, corridors and dead ends in physics, and the nodes that keep a path clear."""

import json
import math
import time
from itertools import pairwise

import cv2
import numpy as np
import pytest

from serpenoid.core import Scan
from serpenoid.drivers.wrapper import DriverWrapper
from serpenoid.missions import run
from serpenoid.missions.runner import setup_of, simulator
from serpenoid.missions.runtime.execution import Execution
from serpenoid.missions.runtime.planner_process import PlannerProcess
from serpenoid.missions.testing.fake_robot import FakeRobot

CORRIDOR = [{"at": [2.5, y], "size": [3, 0.1]} for y in (0.45, -0.45)]
ALLEY = [{"at": [1.75, y], "size": [1.5, 0.1]} for y in (0.3, -0.3)]
ALLEY.append({"at": [2.55, 0], "size": [0.1, 0.7]})


@pytest.fixture
def go(mission):
    return lambda tree, **world: run(mission(json.dumps({"world": world, "tree": tree})), 0)


def corner(width, is_hidden):
    """A passage that is shut behind the robot, and turns left at x = 1."""
    half = (width + 0.1) / 2
    line = [(1 - half, 1.2), (1 - half, half), (-0.7, half), (-0.7, -half), (1 + half, -half)]
    line.append((1 + half, 1.2))
    return [{"from": a, "to": b, "hidden": is_hidden} for a, b in pairwise(line)]


@pytest.mark.parametrize("is_hidden", [False, True])
@pytest.mark.parametrize(("width", "may_touch"), [(0.6, False), (0.3, True)])
def test_it_takes_a_narrow_corner(go, width, may_touch, is_hidden):
    summary = go({"go_to": [1, 1]}, obstacles=corner(width, is_hidden))
    assert summary.status == "success", summary.reason
    assert math.dist(summary.truth.position[:2], (1, 1)) < 0.16
    assert may_touch or summary.truth.min_clearance > 0


def test_it_goes_to_a_waypoint_in_a_corridor_and_back(go):
    summary = go({"follow_path": [[2, 0], [0, 0]]}, obstacles=CORRIDOR)
    assert (summary.status, summary.warnings) == ("success", [])
    assert summary.truth.distance > 2 * (2 - 0.15)


def test_it_drives_out_of_a_corridor_too_narrow_to_turn_in(go):
    walls = [{"at": [0, y], "size": [3, 0.1]} for y in (0.5, -0.5)]
    summary = go({"go_to": [2.5, 0]}, obstacles=walls)
    assert (summary.status, summary.warnings) == ("success", [])


def test_it_goes_as_far_into_a_dead_end_as_it_fits_says_so_and_backs_out(go):
    summary = go({"sequence": [{"go_to": [2.35, 0]}, {"go_to": [0, 0]}]}, obstacles=ALLEY)
    assert summary.status == "success" and summary.truth.distance > 3.6
    assert "of the goal, [2.35, 0]: its body fits no nearer" in summary.warnings[0]


def test_it_finds_the_door_in_a_floor_plan_and_keeps_out_of_a_zone(go, tmp_path):
    picture = np.full((120, 80), 255, np.uint8)
    picture[:, 40:42] = 0
    picture[28:42] = picture[68:82] = 255  # Doors at y = 1.25 and, nearer, at y = −0.75.
    cv2.imwrite(str(tmp_path / "plan.png"), picture)
    plan = {"file": "plan.png", "resolution": "5 cm", "origin": [-1, -3]}
    zone = {"at": [1, -0.75], "radius": 0.3}
    tree = {"go_to": "kitchen", "while": "robot.y > -0.3 m"}
    summary = go(tree, map=plan, keep_out=[zone], places={"kitchen": [2.2, 0]})
    assert (summary.status, summary.warnings) == ("success", [])


def test_it_backs_off_from_what_it_cannot_see_and_takes_the_other_door(go):
    walls = [{"at": [1.3, y], "size": [0.1, size]} for y, size in ((-5.3, 10), (0.8, 1), (7, 10))]
    sill = {"at": [1.3, 0], "size": [0.1, 0.6], "height": 0.08, "hidden": True}
    summary = go({"go_to": [2.6, 0]}, obstacles=[*walls, sill])
    assert summary.status == "success", summary.reason
    assert "back_off" in summary.gaits


@pytest.mark.parametrize(
    ("tree", "mock", "is_planned"),
    [
        ("go_to: [0, 4]", {}, True),
        ("go_to: [0, 4]", {"plan_again": "success"}, False),
        ("[plan_path: [0, 4], conical_sidewinding]", {}, True),
    ],
)
def test_planning_again_is_the_trees_work_if_it_has_the_node(bench, tree, mock, is_planned):
    trial = bench.start(tree, mock=mock).run(0.1)
    trial.feed(scan=Scan(np.array([[0.0, 0.9]])))
    widest = max(abs(x) for x, _ in trial.run(1).context.estimator("los").path.points)
    assert (widest > 0.2, trial.signal("los.stale")) == (is_planned, not is_planned)


@pytest.mark.parametrize(
    ("signals", "node"), [({"los.stale": True}, "plan_again"), ({"ptem.moving": True}, "give_way")]
)
def test_each_can_be_mocked(bench, signals, node):
    trial = bench.run("go_to: [0, 4]", signals, mock={node: "failure"}, seconds=1)
    assert (trial.outcome, trial.reason) == ("failure", "the mock failed")


class Real(DriverWrapper):
    """Another driver, which is taken for a real robot."""

    def __init__(self, inner):
        super().__init__(inner)
        self.is_real_time, self.is_simulated = True, False


@pytest.mark.parametrize(("goal", "status"), [("[0, 3]", None), ("[0, 1.5]", "failure")])
def test_a_real_robot_ticks_on_and_holds_still_while_it_plans(mission, goal, status):
    ring = [{"from": a, "to": b} for a, b in pairwise([(-1, 1), (1, 1), (0, 2.4), (-1, 1)])]
    loaded = mission(f"world: {json.dumps({'obstacles': ring})}\ntree: {{go_to: {goal}}}")
    execution, waited = Execution(loaded, Real(FakeRobot(setup_of(loaded)))), 0
    while execution.ending is None and not execution.run.command.angles.any():
        execution.tick()
        time.sleep(0.01)
        waited += 1
    ending, process = execution.ending, execution._planner._process
    execution.close()
    assert waited > 2 and (ending and ending.status) == status
    assert status is None or "no way through" in ending.reason
    assert process.poll() is not None


def test_a_real_robot_gets_round_a_hidden_obstacle(mission):
    class Unhurried(Real):
        def apply(self, command):
            super().apply(command)
            time.sleep(0.01 * sight._is_planning)

    world = {"obstacles": [{"at": [0, 2], "radius": 0.2, "hidden": True}]}
    loaded = mission(json.dumps({"world": world, "tree": {"go_to": [0, 3.5]}}))
    execution = Execution(loaded, Unhurried(simulator(setup_of(loaded))))
    sight = execution.run.estimator("los")
    summary = execution.run_to_end()
    assert summary.status == "success" and summary.truth.min_clearance > 0.1


def test_planning_goes_on_if_its_process_is_killed():
    planner = PlannerProcess(start_now=True)
    planner._process.kill()
    assert planner.submit(dict).result(30) == {}
    planner.close()

"""Walls, the heights of obstacles, and falls."""

import cv2
import numpy as np
import pytest

from serpenoid.core import World
from serpenoid.drivers.sim.metrics import TruthMetrics
from serpenoid.missions import run
from serpenoid.missions.robots.loader import load_robot


def outcome(mission, world, tree):
    return run(mission(f"world: {world}\ntree: {tree}"), record=None)


def test_a_wall_runs_between_its_ends():
    (wall,) = World(obstacles=[{"from": [1, 1], "to": [4, 5], "thickness": 0.2}]).shapes()
    assert (wall.centre, wall.half_sizes) == ((2.5, 3, 1), (2.5, 0.1, 1))
    assert wall.x_axis == pytest.approx((0.6, 0.8, 0))


def test_a_floor_plan_is_as_solid_as_the_same_wall_by_its_ends(mission, tmp_path):
    cv2.imwrite(str(tmp_path / "plan.png"), np.uint8([[0, 0, 255, 255, 255]] * 40))
    plan = "map: {file: plan.png, resolution: 5 cm, origin: [0.6, -1]}"
    mover = "{at: [-2, 0], radius: 0.1, moves: {to: [-2, 1], speed: 1}}"
    events = "events: [{kind: hold, time: 0.2 s, duration: 0.3 s}]"
    by_plan, by_ends = (
        outcome(mission, f"{{{keys}, {events}}}", "{slither: {duration: 4 s}}")
        for keys in (
            f"{plan}, obstacles: [{mover}]",
            f"obstacles: [{mover}, {{from: [0.65, -1], to: [0.65, 1]}}]",
        )
    )
    assert by_plan.truth.position == pytest.approx(by_ends.truth.position, abs=0.02)
    (warning,) = by_plan.warnings
    assert warning.startswith("the robot touched a wall of the map near [0.5")


@pytest.mark.parametrize(("height", "clearance"), [(0.4, -0.025), (0.2, 0.075)])
def test_the_clearance_of_a_body_above_an_obstacle(height, clearance):
    shapes = World(obstacles=[{"at": [0, 0], "size": [2, 2], "height": height}]).shapes()
    metrics = TruthMetrics(load_robot("modsnake16"), shapes, 0.02)
    metrics.add(np.linspace((0.47, 0, 0.3), (-0.47, 0, 0.3), 18), np.zeros(16), np.zeros(16))
    assert metrics.truth().min_clearance == pytest.approx(clearance)


@pytest.mark.parametrize(
    ("robot", "obstacle", "words"),
    [
        ("hobby8", "hidden: true", "blind"),
        ("{extends: sts12, sensors: {scanner: no}}", "moves: {to: [3, 3], speed: 1}", "blind"),
        ("modsnake16", "hidden: true, height: 8 cm", "looks over"),
        ("hobby8", "height: 8 cm", None),
    ],
)
def test_check_warns_of_what_cannot_be_sensed(mission, robot, obstacle, words):
    world = f"{{obstacles: [{{at: [2, 0], radius: 0.1, {obstacle}}}]}}"
    warnings = mission(f"robot: {robot}\nworld: {world}\ntree: {{wait: 1 s}}").warnings
    assert [words in each.message for each in warnings] == [True] * bool(words)


def test_describe_claims_no_scanner_without_a_tracker(serpenoid):
    assert "scanner" not in serpenoid("describe", "hobby8").out


@pytest.mark.parametrize(("height", "falls"), [(1, [1]), (0.05, [])])
def test_a_drop_from_a_platform_is_a_fall_unless_it_is_a_kerb(mission, height, falls):
    world = f"{{terrain: [{{kind: platform, at: [-0.7, 0], size: [2, 3], height: {height}}}]}}"
    summary = outcome(mission, world, "{slither: {duration: 7 s}}")
    assert summary.truth.position[2] < 0.07
    drops = [float(each.removeprefix("the robot fell ")[:4]) for each in summary.warnings]
    assert drops == pytest.approx(falls, abs=0.05)


def test_losing_a_pole_is_a_fall_and_climbing_down_is_not(mission):
    world = "poles: {p: {at: [0, 0], diameter: 10 cm, height: 2}}, start: {pole: p, height: 0.6}"
    slip = "events: [{kind: friction, time: 0.3 s, value: 0.01}]"
    (warning,) = outcome(mission, f"{{{world}, {slip}}}", "{wait: 2 s}").warnings
    assert warning.startswith("the robot fell 0.5")
    assert outcome(mission, f"{{{world}}}", "{pole_climb: {height: 0}}").warnings == []

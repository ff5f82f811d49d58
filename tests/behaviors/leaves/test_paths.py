import json
import math

import pytest

from serpenoid.behaviors.estimators.line_of_sight import LineOfSight
from serpenoid.missions import load, run

WALLS = [{"at": [x, 0], "size": [0.1, 2.6]} for x in (-1.3, 1.3)]
WALLS += [{"at": [0, y], "size": [2.6, 0.1]} for y in (-1.3, 1.3)]
POST = {"at": [0, 1.5], "radius": 0.2}
MAST = {"mast": {"at": [0, 1.5], "diameter": 0.1, "height": 2}}


def hidden(*obstacles):
    return {"obstacles": [each | {"hidden": True} for each in obstacles]}


@pytest.mark.parametrize("leaf", ["set_path: [[-2, 0]]", "plan_path: [-2, 0]"])
def test_a_new_path_refreshes_the_signals_at_once(bench, leaf):
    trial = bench.run(f"""
        - set_path: [[0, 0]]
        - {leaf}
        - check: not los.arrived and los.distance > 1.9 m and los.heading_error > 80 deg
    """)
    assert (trial.outcome, trial.time) == ("success", 0)


@pytest.mark.parametrize("leaf", ["set_path: [[3, 0]]", "plan_path: [3, 0]"])
def test_a_path_set_in_a_blackout_begins_where_the_robot_reappears(bench, leaf):
    trial = bench.start(f"[{leaf}, idle]")
    trial.feed(markers=None)
    assert trial.run(2).signal("los.heading_error") is None
    trial.place((1, 1))
    assert trial.run(ticks=1).signal("los.cross_track") == pytest.approx(0)
    assert trial.signal("los.distance") == pytest.approx(math.sqrt(5))


def test_plan_path_does_not_wait_for_ever(bench):
    trial = bench.start("plan_path: {to: [3, 0], patience: 1 s}")
    trial.feed(markers=None)
    assert "robot.x and robot.y are unknown" in trial.run(2).reason


def test_a_goal_inside_a_known_obstacle_fails_before_any_motion(bench):
    bench.world = {"obstacles": [POST]}
    for tree in ("go_to: {to: [0, 1.5]}", "follow_path: {waypoints: [[2, 0], [0, 1.5]]}"):
        trial = bench.run(tree, seconds=1)
        assert (trial.time, trial.reason) == (0, "the goal [0, 1.5] is inside an obstacle")


@pytest.mark.parametrize(("goal", "is_skirted"), [("[0, 3]", True), ("[0, 1.2]", False)])
def test_a_pole_is_skirted_unless_the_goal_is_beside_it(bench, goal, is_skirted):
    bench.world = {"poles": MAST}
    trial = bench.run(f"plan_path: {goal}")
    assert (
        any(abs(x) > 0.3 for x, _ in trial.context.estimator(LineOfSight).path.points) is is_skirted
    )


def test_go_to_a_pole_stops_short_of_it(bench):
    bench.world, bench.simulate = {"poles": MAST}, True
    trial = bench.run("go_to: {to: mast}", seconds=20)
    assert trial.outcome == "success"
    assert 0.6 < math.dist(trial.truth.position[:2], (0, 1.5)) < 0.8


@pytest.mark.parametrize(
    "tree",
    [
        "go_to: {to: [0, 3]}",
        "follow_path: {waypoints: [[0, 3]]}",
        "[plan_path: [0, 3], track_path]",
    ],
)
def test_the_sidewinder_gets_round_a_hidden_obstacle_through_a_blackout(bench, tree):
    bench.world = hidden(POST) | {"events": [{"kind": "blackout", "time": 3, "duration": 2}]}
    trial = bench.run(tree, seconds=30, simulate=True)
    assert trial.outcome == "success"
    assert trial.truth.min_clearance > 0.1


@pytest.mark.parametrize(
    ("obstacles", "words"),
    [(WALLS, "no way through"), ([{"at": [0, 3], "radius": 0.25}], "inside an obstacle")],
)
@pytest.mark.parametrize("tree", ["go_to: {to: [0, 3]}", "follow_path: {waypoints: [[0, 3]]}"])
def test_what_is_hidden_and_hopeless_fails_promptly_untouched(bench, tree, obstacles, words):
    bench.world = hidden(*obstacles)
    trial = bench.run(tree, seconds=40, simulate=True)
    assert words in trial.reason
    assert trial.truth.min_clearance > 0.05


def test_a_waypoint_inside_a_hidden_obstacle_is_left_out_even_in_a_closed_room(mission):
    walls = [{"at": [x, 1], "size": [0.1, 5]} for x in (-2, 2)]
    walls += [{"at": [0, y], "size": [4, 0.1]} for y in (-1.5, 3.5)]
    world = {"obstacles": [*walls, POST | {"hidden": True}]}
    summary = run(
        mission(json.dumps({"world": world, "tree": {"follow_path": [[0, 1.5], [0, 0]]}}))
    )
    assert summary.status == "success", summary.reason
    assert summary.warnings[1].startswith("left out waypoint 1, [0, 1.5]")


@pytest.mark.parametrize("seed", [0, 1])
def test_rubble(seed):
    mission = load("rubble", seed=seed)
    summary = run(mission)
    assert sum(each.hidden for each in mission.world.obstacles) >= 8
    assert summary.status == "success"
    assert summary.truth.min_clearance > 0.05
    assert "reversal" in summary.gaits

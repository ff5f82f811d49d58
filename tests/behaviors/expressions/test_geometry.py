"""Points' coordinates, and the functions of angles and areas."""

import json
import math

import pytest

from serpenoid.behaviors import Estimator, Status, signal
from serpenoid.core import Length
from serpenoid.missions import MissionError

NAMES = {
    "params": {"home": [3, 4], "room": "kitchen", "post": {"type": "pole", "default": "mast"}},
    "variables": {"out": None, "seen": [5, 6]},
    "inputs": {"goal": {"type": "place", "default": "kitchen"}, "unset": {"type": "point"}},
    "world": {
        "poles": {"mast": {"at": [1, 2], "diameter": "10 cm", "height": "2 m"}},
        "places": {"kitchen": [7, 8]},
    },
}
SIGNALS = {"robot.x": 0.6, "robot.y": -0.8, "ptem.clearance": math.inf}


def run(bench, tree):
    return bench.run(json.dumps(NAMES | {"tree": tree}), SIGNALS)


@pytest.mark.parametrize(
    "condition",
    [
        "robot.position == [0.6, -0.8] and distance_to(robot.position) == 0",
        "robot.position.x == 60 cm and -robot.position.Y == 0.8",
        "$home.x == 3 m and $seen.y == 6 m and [1, 2].y == 2 m",
        "kitchen.x == 7 and $room.y == 8 and input.goal.x == 7",
        "mast.y == 2 and $post.x == 1",
        "abs(sin(30 deg) - 0.5) < 1e-9 and 2 m * cos(0) == 2 m",
        "atan2(1 m, 100 cm) == 45 deg and atan2(-0, -1) == 180 deg",
        "abs(sqrt(robot.x * robot.x + robot.y * robot.y) - 1 m) < 1 mm",
        "sqrt(4) * 1 s == 2 s",
        "not (known(input.unset.x) or known(sin(los.heading_error)) or known($out.x))",
        "not (known(sqrt(robot.x * robot.y)) or known(atan2(time, time)))",
        "not known(cos(ptem.clearance / 1 m))",
    ],
)
def test_true_conditions(bench, condition):
    trial = run(bench, {"check": condition})
    assert trial.status is Status.SUCCESS, trial.reason


def test_the_item_of_a_loop_has_coordinates(bench):
    loop = {"item": "p", "in": [[1, 2], "kitchen"], "do": {"log": "${$p.y}"}}
    assert run(bench, {"for_each": loop}).log == ["2 m", "8 m"]


@pytest.mark.parametrize(
    ("condition", "complaint"),
    [
        ("sin(robot.x) > 0", "sin takes an angle, but robot.x is a length"),
        ("cos(1) > 1 m", "cannot compare"),
        ("sqrt(robot.x) > 0", "sqrt takes a number or a square"),
        ("atan2(robot.x, time) > 0", "cannot compare"),
        ("atan2(1) > 0", "two values, y and then x"),
        ("atan2(1, 2) > 1 m", "an angle"),
        ("$home.x > 1 s", "cannot compare"),
        ("$home.z > 0", "only .x or .y"),
        ("home.x > 0", "did you mean '\\$home.x'"),
        ("robot.speed.x > 0", "must be a point"),
        ("[1, 2, 3].x > 0", "must be a point"),
        ("truth.height > 0", "only a simulated test may read the true state"),
    ],
)
def test_mistakes(bench, condition, complaint):
    with pytest.raises(MissionError, match=complaint):
        run(bench, {"check": condition})


@pytest.mark.parametrize(
    ("condition", "warning"), [("sin(90) > 0", "90 deg"), ("sqrt(-1) > 0", "always unknown")]
)
def test_warnings(mission, condition, warning):
    [found] = mission(f"tree: {{check: {condition}}}").warnings
    assert warning in found.message


def test_a_plugin_may_be_named_truth(mission):
    class Truth(Estimator):
        @signal
        def x(self) -> Length:
            return 0.0

    assert not mission("tree: {check: truth.x > 0}", plugins=[Truth]).warnings

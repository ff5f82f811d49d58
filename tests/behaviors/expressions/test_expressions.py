import json
import math

import pytest

from serpenoid.behaviors import Status
from serpenoid.missions import MissionError

NAMES = {
    "params": {"h": "1.5 m", "n": 3, "mode": "fast", "home": [3, 4], "flag": "yes"},
    "variables": {"out": None},
    "world": {"poles": {"mast": {"at": [0, 2], "diameter": "10 cm", "height": "2 m"}}},
}


def value_of(bench, text, signals=None):
    return bench.run(json.dumps(NAMES | {"tree": {"set": {"out": text}}}), signals).variables["out"]


def verdict(bench, condition, signals=None):
    return bench.run(json.dumps(NAMES | {"tree": {"check": condition}}), signals)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3", 7),
        ("(1 + 2) * 3", 9),
        ("8 / 4 / 2", 1),
        ("5 - 2 - 1", 2),
        ("-2 * -3", 6),
        ("$h - 50 cm", 1),
        ("$n * 10 cm / 2 s", 0.15),
        ("1 m/s * 2 min", 120),
        ("1 m/min(2, 4)", 0.5),
        ("abs(-90 deg)", math.pi / 2),
        ("max(1 m, $h, 20 cm)", 1.5),
        ("distance_to($home)", 5),
        ("distance_to([300 cm, -4])", 5),
        ("distance_to(mast)", 2),
    ],
)
def test_arithmetic(bench, text, expected):
    assert value_of(bench, text) == pytest.approx(expected)


@pytest.mark.parametrize(
    "condition",
    [
        "70 cm == 0.7 m",
        "not 1 > 2 and 2 >= 2",
        "true or true and false",
        "NOT false AND True",
        "$mode == fast and $mode != 'slow'",
        "fast == $mode",
        "$flag",
        "$home == [3, 4]",
        "robot.tracked == true",
        "known(robot.x) and not known(los.distance) and not known($out)",
        "robot.temperature < 70°C",
    ],
)
def test_true_conditions(bench, condition):
    assert verdict(bench, condition).status is Status.SUCCESS
    assert verdict(bench, f"not ({condition})").status is Status.FAILURE


@pytest.mark.parametrize("a", [True, False, None])
@pytest.mark.parametrize("b", [True, False, None])
def test_kleene_logic(bench, a, b):
    rank = {False: 0, None: 1, True: 2}
    signals = {"robot.tracked": a, "los.arrived": b}
    for operator, pick in (("and", min), ("or", max)):
        expected = pick(a, b, key=rank.get)
        trial = verdict(bench, f"robot.tracked {operator} los.arrived", signals)
        assert (trial.status is Status.SUCCESS) == (expected is True)
        negated = verdict(bench, f"not (robot.tracked {operator} los.arrived)", signals)
        assert (negated.status is Status.SUCCESS) == (expected is False)


def test_a_failure_says_which_signal_was_unknown(bench):
    assert verdict(bench, "los.distance < $h").reason == (
        "check: los.distance < $h is unknown at 0.0 s (los.distance is unknown, $h is 1.5 m)"
    )


def test_a_division_by_zero_during_the_run_is_unknown(bench):
    assert "is unknown" in verdict(bench, "1 s / time > 0").reason


@pytest.mark.parametrize(
    ("condition", "complaint"),
    [
        ("los.distance < 45 deg", "cannot compare los.distance, a length, and 45 deg, an angle"),
        ("time + robot.x > 0", "cannot add"),
        ("robot.x * robot.y > 1 m", "quantity in m\\^2"),
        ("min(time, 1 m) > 0", "cannot compare"),
        ("robot.x", "must be a condition"),
        ("robot.tracked > 1", "must be a number"),
        ("robot.x and true", "must be a boolean"),
        ("0 < robot.x < 1", "do not chain"),
        ("robot.temperature < 70", "did you mean 70 degC"),
        ("robot.x > 1 / 0", "divides by zero"),
        ("robot.x > 1e999", "too large"),
        ("robot.x >", "ends where a value"),
        ("(robot.x > 1", "where '\\)' should follow"),
        ("true || false", "write 'or'"),
        ("log(2) > 1", "no function 'log'"),
        ("distance_to(1, 2) > 1", "write a point as"),
        ("distance_to(mats) > 1", "Did you mean 'mast'"),
        ("$mode == 3", "must be a word"),
        ("__import__('os').system('true')", "expected an operator"),
        ("(" * 200 + "true" + ")" * 200, "nested more than 100"),
    ],
)
def test_mistakes_are_found_on_loading(bench, condition, complaint):
    with pytest.raises(MissionError, match=complaint):
        verdict(bench, condition)

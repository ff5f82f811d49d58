"""Whatever `check` passes can be run, and ends."""

import json
import sys

import pytest

from serpenoid.missions import MissionError, run
from serpenoid.missions.testing.fake_robot import FakeRobot


def test_the_deepest_tree_runs_with_every_modifier(mission, tmp_path):
    modifiers = (
        "optional: true, attempts: 2, while: true, finally: succeed, "
        "interrupt: {when: time > 9, do: succeed}"
    )
    tree = "{wait: 0.04 s, until: " + "not " * 90 + "time > 1}"
    for _ in range(97):
        tree = f"{{{modifiers}, sequence: [{tree}]}}"
    before = sys.getrecursionlimit()
    summary = run(mission(f"tree: {tree}"), driver=FakeRobot, record=tmp_path / "run.mcap")
    assert (summary.status, summary.ticks, sys.getrecursionlimit()) == ("success", 3, before)


def loops(length, body, **keys):
    for item in "abc":
        body = {"for_each": {"item": item, "in": "$all", "do": body}}
    return json.dumps({"params": {"all": [1] * length}, "tree": body, **keys})


def test_a_loop_of_a_thousand_million_rounds_meets_the_time_limit(mission):
    summary = run(mission(loops(1000, "succeed", time_limit=0.02)), driver=FakeRobot)
    assert (summary.status, summary.ticks) == ("timeout", 2)


@pytest.mark.parametrize(("length", "ticks"), [(10, 1), (50, 2)])
def test_a_long_loop_carries_on_at_the_next_tick_and_misses_no_round(mission, length, ticks):
    text = loops(length, {"set": {"rounds": "$rounds + 1"}}, variables={"rounds": 0})
    summary = run(mission(text), driver=FakeRobot)
    assert (summary.variables["rounds"], summary.ticks) == (length**3, ticks)


def test_too_much_rubble_is_refused(mission):
    def with_patches(count):
        patch = {"kind": "rough", "at": [8, 0], "size": [12, 12], "height": 0.03}
        return mission(json.dumps({"world": {"terrain": [patch] * count}, "tree": "succeed"}))

    assert len(with_patches(10).world.terrain) == 10
    with pytest.raises(MissionError, match="110,000 blocks, and the most is 100,000"):
        with_patches(11)

import math

import numpy as np
import pytest

from serpenoid.core import Scan
from serpenoid.missions.testing.fake_robot import straight_markers

HALF, RADIUS = 0.935 / 2, 0.025


def pole(x):
    return {"poles": {"mast": {"at": [x, 0], "diameter": 0.1, "height": 2}}}


def post(x, y, **more):
    return {"obstacles": [{"at": [x, y], "radius": 0.1, **more}]}


def signals(trial):
    return tuple(trial.signal(f"ptem.{name}") for name in ("threat", "clearance", "blocked"))


def test_nothing_known_or_sensed_is_no_threat(bench):
    bench.world = post(1, 0, hidden=True)
    assert signals(bench.run("idle", ticks=2)) == (0, math.inf, None)


@pytest.mark.parametrize(("at", "gap"), [((1, 0), 0.9 - HALF), ((0.2, 0.5), 0.4), ((0, 30), 29.9)])
def test_clearance_is_from_the_whole_body(bench, at, gap):
    bench.world = post(*at)
    clearance = bench.run("idle", ticks=1).signal("ptem.clearance")
    assert clearance == pytest.approx(gap - RADIUS, abs=1e-3)


def test_hidden_markers_do_not_shorten_the_body(bench):
    bench.world = post(1, 0)
    trial = bench.start("idle")
    markers = straight_markers(trial.mission.robot, (0, 0), 0)
    markers[[0, 1, 5]] = math.nan
    trial.feed(markers=markers)
    clearance = trial.run(ticks=1).signal("ptem.clearance")
    assert clearance == pytest.approx(0.9 - HALF - RADIUS, abs=0.001)


def test_threat_rises_through_one_at_the_edge(bench):
    bench.world = post(0, 0.5)
    trial, threats = bench.start("idle"), []
    for y in (0.3, 0.38, 0.42):
        trial.place((0, y))
        threats.append(trial.run(ticks=1).signal("ptem.threat"))
    assert 0 < threats[0] < threats[1] < 1 < threats[2]


def test_a_scan_is_remembered_and_blocks_the_path(bench):
    trial = bench.run("[set_path: {waypoints: [[0, 3]], avoid: false}, idle]", ticks=2)
    assert trial.signal("ptem.blocked") is False
    trial.feed(scan=Scan(np.array([[0.1, 1.2]])))
    trial.tick()
    trial.feed(scan=None)
    assert signals(trial.run(0.3))[1:] == (pytest.approx(1.2 - 0.005 - RADIUS, abs=1e-3), True)


def test_beyond_the_cameras_view_is_restricted(bench):
    trial = bench.start("[set_path: [[0, 3]], idle]")
    trial.feed(scan=Scan(np.empty((0, 2)), view=np.array([[-2, -1], [2, -1], [2, 2], [-2, 2.0]])))
    assert signals(trial.run(ticks=1)) == (0, pytest.approx(1 - RADIUS), True)
    trial.place((0, 2.1))
    assert trial.run(ticks=1).signal("ptem.threat") > 1


def test_signals_are_unknown_without_tracking(bench):
    trial = bench.run("[set_path: [[0, 3]], idle]", ticks=2)
    trial.feed(markers=None)
    assert signals(trial.run(1)) == (None, None, None)


@pytest.mark.parametrize(("x", "counts"), [(0.8, False), (2.5, True), (5.8, False)])
def test_poles_count_except_near_the_start_or_goal(bench, x, counts):
    bench.world = pole(x)
    trial = bench.run("[set_path: [[5, 0]], idle]", ticks=1)
    assert math.isfinite(trial.signal("ptem.clearance")) is counts


def test_the_simulators_scanner_finds_a_hidden_obstacle_but_not_floor_or_body(bench):
    tree, bench.simulate = "conical_sidewinding: {duration: 2 s}", True
    assert bench.run(tree).signal("ptem.clearance") == math.inf
    bench.world = post(0, 0.6, hidden=True)
    assert 0.43 < bench.run("wait: 1 s").signal("ptem.clearance") < 0.475

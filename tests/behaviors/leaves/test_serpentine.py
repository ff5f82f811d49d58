import math
from importlib.resources import files

import numpy as np
import pytest

from serpenoid.missions import load, run
from serpenoid.missions.runtime.watcher import Watcher

SLALOM = files("serpenoid.missions").joinpath("library/missions/slalom.yaml").read_text("utf-8")


class Track(Watcher):
    """The true centre and mean link direction at each tick."""

    def __init__(self):
        self.centres, self.headings = [], []

    def ticked(self, execution):
        points = execution.driver.true_backbone()[:, :2] @ (1, 1j)
        self.centres.append((points[1:] + points[:-1]).mean() / 2)
        self.headings.append(np.degrees(np.angle(-np.diff(points)).mean()))


@pytest.fixture
def undulate(mission):
    def undulate(arguments, **settings):
        text, track = f"robot: planar6\ntree:\n  serpentine: {{{arguments}}}", Track()
        assert run(mission(text, set=settings), watchers=[track]).status == "success"
        return np.array(track.centres), np.array(track.headings)

    return undulate


def test_open_loop_is_the_papers_gait(undulate):
    centres, _ = undulate("duration: 12 s")
    assert (centres[600] - centres[400]).real / 4 == pytest.approx(0.318, abs=0.01)


@pytest.mark.parametrize(
    ("speed", "settings"),
    [(0.14, {}), (0.17, {}), (0.2, {"robot.joints": 9})],
)
def test_it_holds_speed_and_heading(undulate, speed, settings):
    centres, headings = undulate(f"speed: {speed}, heading: 0, duration: 14 s", **settings)
    assert abs(centres[400:-100] - centres[500:]) / 2 == pytest.approx(speed, rel=0.05)
    assert np.abs(headings[500:]).max() <= 5


def test_the_speed_loop_makes_up_for_a_skin_that_slips(undulate):
    worn = {"robot.skin.along": 0.1}
    open_loop, _ = undulate("frequency: 0.54 Hz, duration: 20 s", **worn)
    held, _ = undulate("speed: 0.17, duration: 20 s", **worn)
    assert abs(open_loop[-1] - open_loop[-201]) / 4 < 0.12
    assert abs(held[-1] - held[-201]) / 4 == pytest.approx(0.17, rel=0.05)


@pytest.mark.parametrize("side", [1, -1])
def test_a_turn_of_45_degrees_is_quick_and_stays_done(undulate, side):
    centres, headings = undulate(f"speed: 0.17, heading: {side * 45} deg, duration: 14 s")
    means = side * np.convolve(headings, np.full(92, 1 / 92), "valid")
    done = np.argmax(means >= 40.5) + 46
    assert done <= 500 and abs(np.diff(centres[:done])).sum() <= 1.3
    assert means.max() < 55
    assert means[400:] == pytest.approx(45, abs=2)


@pytest.mark.parametrize("at", [[2.5, 0.27], [2.3, 0.1], [1.6, -0.05], [3.3, 0.6], [3.2, 0.44]])
def test_slalom_wherever_the_obstacle_is(at):
    obstacles, track = [{"at": at, "radius": 0.075, "hidden": True}], Track()
    summary = run(load("slalom", set={"world.obstacles": obstacles}), seed=1, watchers=[track])
    assert summary.status == "success"
    assert summary.time <= 35 and summary.truth.min_clearance >= 0.05
    for waypoint in (2, 3 + 0.4j):
        allowed = 0.12 if abs(waypoint - complex(*at)) > 0.5 else 0.35
        assert np.abs(np.subtract(track.centres, waypoint)).min() < allowed


def test_slalom_without_avoidance_is_stopped_by_its_guard(mission):
    summary = run(mission(SLALOM.replace("acceptance:", "avoid: false\n        acceptance:")))
    assert "ptem.clearance > 1 cm became false" in summary.reason


def test_serpentine_to_backs_out_of_a_dead_end(bench):
    bench.robot, bench.simulate = "planar6", True
    walls = [{"at": [0.3, y], "size": [2, 0.1]} for y in (-0.35, 0.35)]
    bench.world = {"obstacles": [*walls, {"at": [1.3, 0], "size": [0.1, 0.8]}]}
    trial = bench.run("serpentine_to: {to: [-2.5, 1], speed: 0.25}", seconds=30)
    assert trial.outcome == "success"
    assert trial.truth.min_clearance > 0.05


def test_it_holds_still_in_a_blackout_and_then_gives_up(bench):
    bench.robot = "planar6"
    trial = bench.run("serpentine: {heading: 0}", seconds=1)
    trial.feed(markers=None)
    assert "with no heading" in trial.run(10).reason
    assert not np.ptp(trial.angles[100:], axis=0).any()


def test_it_fails_when_it_makes_no_headway(bench):
    bench.robot = "planar6"
    trial = bench.run(
        "[set_path: [[3, 0]], serpentine]", seconds=20, set={"estimators.robot.stuck_after": "10 s"}
    )
    assert "no headway" in trial.reason


def test_a_planar_robot_without_a_skin_is_warned_of_and_still_runs(write, mission):
    body = "link: {length: 16 cm, radius: 2.5 cm, mass: 100 g}\nservo: {torque: 2, speed: 6}"
    write(f"joints: 5\nlayout: planar\n{body}", "bare.yaml")
    loaded = mission("robot: bare.yaml\ntree: {serpentine: {duration: 3 s}}")
    assert "Give it a skin" in str(loaded.warnings)
    assert math.hypot(*run(loaded).truth.position[:2]) < 0.3

"""Slithering and crawling, the gaps that they pass, hard ground, and `wave` and `look`."""

import json
import math

import mujoco
import numpy as np
import pytest

from serpenoid.drivers.sim import Simulator
from serpenoid.missions import MissionError, run
from serpenoid.missions.runtime.watcher import Watcher


class Track(Watcher):
    def __init__(self):
        self.backbones = []

    def ticked(self, execution):
        self.backbones.append(execution.driver.true_backbone())
        quaternions = execution.driver.true_orientations()
        self.uprightness = (1 - 2 * (quaternions[:, 1:3] ** 2).sum(axis=1)).mean()


class OnItsBack(Simulator):
    def open(self):
        mujoco.mju_mulQuat(
            self.data.qpos[3:7], self.data.qpos[3:7].copy(), np.array([0, 1.0, 0, 0])
        )
        return super().open()


@pytest.fixture
def go(mission):
    def go(tree, driver=Simulator, robot="modsnake16", **world):
        loaded, track = mission(json.dumps({"robot": robot, "world": world, "tree": tree})), Track()
        return run(loaded, driver=driver, watchers=[track]), track

    return go


def wall(width, depth=0.1):
    """At x = 1, with a gap at y = 0."""
    return [{"at": [1 + depth / 2, side * (4 + width / 2)], "size": [depth, 8]} for side in (1, -1)]


@pytest.mark.parametrize(
    ("gait", "speed", "width"), [("slither", 0.11, 0.36), ("crawl", 0.04, 0.2)]
)
@pytest.mark.parametrize("direction", [1, -1])
def test_it_travels_along_its_length(go, gait, speed, width, direction):
    summary, track = go({"sequence": ["reversal"] * (direction < 0) + [{gait: {"duration": 8}}]})
    assert direction * summary.truth.position[0] > 6.5 * speed
    assert np.ptp(np.array(track.backbones[-70:])[..., 1]) + 0.05 < width


@pytest.mark.parametrize("direction", [1, -1])
def test_it_steers_by_line_of_sight(go, direction):
    path = {"set_path": [[direction * 1.0, 0.7]]}
    steps = [path, *["reversal"] * (direction < 0), {"slither": None, "until": "los.arrived"}]
    summary, _ = go({"sequence": steps, "timeout": 15})
    assert math.dist(summary.truth.position[:2], (direction, 0.7)) < 0.17


def test_a_body_on_its_back_rights_itself(go):
    summary, track = go({"slither": {"duration": 10}}, OnItsBack)
    assert summary.log == ["the robot is on its back, and rolls over"]
    assert track.uprightness > 0.8
    assert summary.truth.position[0] > 0.5


@pytest.mark.parametrize(
    ("width", "gait", "tree"),
    [
        (0.5, "slither", {"go_to": {"to": [2.2, 0.5]}}),
        (0.5, "slither", {"follow_path": {"waypoints": [[2.2, 0.5]]}}),
        (0.27, "crawl", {"go_to": {"to": [2.2, 0]}}),
    ],
)
def test_a_gap_is_passed_head_first_and_untouched(go, width, gait, tree):
    summary, track = go(tree, obstacles=wall(width), start={"at": [-0.3, 0.6], "facing": 2})
    assert (summary.status, summary.warnings) == ("success", [])
    assert {"conical_sidewinding", "line_up", gait} <= {*summary.gaits}
    head, tail = (np.argmax(np.array(track.backbones)[:, end, 0] > 1.05) for end in (0, -1))
    assert head < tail


def test_it_backs_out_of_a_corridor_that_it_starts_in(go):
    summary, _ = go({"go_to": {"to": [-0.5, 0.8]}}, obstacles=wall(0.5, 2), start={"at": [1.6, 0]})
    assert (summary.status, summary.warnings) == ("success", [])


def test_a_gap_that_is_too_narrow_is_refused(go):
    box = [
        {"at": [x, y], "size": size}
        for x, y, size in ((2, 2, [2, 0.1]), (2, -2, [2, 0.1]), (3, 0, [0.1, 4]))
    ]
    summary, _ = go({"go_to": {"to": [2, 0]}}, obstacles=wall(0.12) + box)
    assert "no way through" in summary.reason
    assert summary.time == 0


def test_a_crowded_waypoint_is_reached_head_first(go):
    post = {"at": [1.2, 0.3], "radius": 0.15, "hidden": True}
    summary, _ = go({"follow_path": {"waypoints": [[1.2, 0]]}}, obstacles=[post])
    assert (summary.status, summary.warnings) == ("success", [])
    assert math.dist(summary.truth.position[:2], (1.2, 0)) < 0.16


def test_sidewinding_with_no_path_holds_its_heading(mission):
    loaded = mission(
        "tree: {conical_sidewinding: {duration: 15}}", set={"robot.gaits.sidewinding.trim": 0.01}
    )
    x, y, _ = run(loaded).truth.position
    assert abs(math.atan2(x, y)) < math.radians(10)


def ramp(degrees):
    rise = 1.2 * math.tan(math.radians(degrees))
    return [
        {"kind": "ramp", "from": [0.5, 0], "to": [1.7, 0], "width": 4, "rise": rise},
        {"kind": "platform", "at": [2.7, 0], "size": [2, 4], "height": rise},
    ]


@pytest.mark.parametrize(
    "terrain",
    [ramp(20), [{"kind": "platform", "at": [2.5, 0], "size": [3, 6], "height": 0.05}]],
    ids=["ramp", "kerb"],
)
def test_a_slope_and_a_kerb_are_climbed(go, terrain):
    summary, _ = go({"go_to": {"to": [2.3, 0]}}, terrain=terrain, start={"facing": "-90 deg"})
    assert summary.status == "success", summary.reason
    assert summary.truth.position[2] > terrain[-1]["height"]


def test_a_ramp_that_is_too_steep_fails_after_other_waves(go):
    summary, _ = go({"go_to": {"to": [2.3, 0]}}, terrain=ramp(40), start={"facing": "-90 deg"})
    assert summary.failure_kind == "blocked"
    assert "it tried a flatter wave, a wider wave" in summary.reason


def test_it_gives_way_to_a_moving_obstacle(go):
    mover = {"at": [1.6, 1.5], "radius": 0.2, "moves": {"to": [1.6, -3], "speed": 0.3}}
    for avoid in (False, True):
        tree = {"follow_path": {"waypoints": [[3.2, 0]], "avoid": avoid}}
        summary, _ = go(tree, obstacles=[mover], start={"facing": "-90 deg"})
        assert (summary.truth.min_clearance > 0) == avoid
    assert summary.status == "success"


def test_a_wave_in_yaml_sidewinds(go):
    shape = {"spatial_frequency": 0.39, "frequency": "1 Hz"}
    planes = {
        "yaw": shape | {"amplitude": 0.5},
        "pitch": shape | {"amplitude": 0.22, "phase": "90 deg"},
    }
    summary, _ = go({"wave": planes | {"duration": 4}})
    assert summary.truth.position[1] > 1


@pytest.mark.parametrize(
    ("robot", "planes", "message"),
    [
        ("planar6", {"pitch": {"amplitude": 0.2}}, "has no pitch joints"),
        ("modsnake16", {"yaw": {"amplitude": 30}}, "beyond the range"),
        ("modsnake16", {"yaw": {"amplitud": 0.3}}, "Did you mean 'amplitude'"),
    ],
)
def test_a_wrong_wave_is_refused(go, robot, planes, message):
    with pytest.raises(MissionError, match=message):
        go({"wave": planes}, robot=robot)


@pytest.mark.parametrize(
    ("robot", "driver", "yaw", "pitch"),
    [
        ("modsnake16", Simulator, 60, 20),
        ("modsnake16", Simulator, -80, 0),
        ("modsnake16", OnItsBack, 45, -20),
        ("sts12", Simulator, -60, 45),
    ],
)
def test_look_raises_the_head_and_points_it(go, robot, driver, yaw, pitch):
    summary, track = go(
        {"look": {"yaw": f"{yaw} deg", "pitch": f"{pitch} deg", "duration": 4}}, driver, robot
    )
    tip, neck = track.backbones[-1][:2]
    x, y, z = tip - neck
    assert (summary.status, summary.time) == ("success", pytest.approx(4))
    assert neck[2] > 0.09
    assert math.degrees(math.atan2(z, math.hypot(x, y))) == pytest.approx(pitch, abs=10)
    assert math.degrees(math.atan2(y, x)) == pytest.approx(yaw, abs=15)

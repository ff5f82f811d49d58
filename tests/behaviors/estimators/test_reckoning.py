"""Missions with an IMU, judged by the simulator's true position."""

import math
from dataclasses import replace

import numpy as np
import pytest

from serpenoid.core.kinematics import quaternion_of, rotation_of
from serpenoid.drivers.sim import Simulator
from serpenoid.missions import run
from serpenoid.missions.runtime.watcher import Watcher
from serpenoid.missions.testing import Bench

BLIND = "robot: hobby8\n"
IMU = {"robot.sensors.imu": True}
COILED = """
robot: modsnake16
world:
  poles: {mast: {at: [1, 2], diameter: 10 cm, height: 2 m}}
  start: {pole: mast, height: 1 m}
"""


def simulated(loaded, **options):
    return Bench().start(loaded, simulate=True, **options)


def error_of(trial):
    place = trial.signal("robot.x"), trial.signal("robot.y")
    return math.dist(place, trial.truth.position[:2])


def test_with_no_tracker_a_path_is_followed_from_the_start_and_called_unverified(mission):
    text = "world: {start: {at: [2, -1], facing: 120 deg}}\ntree: {go_to: {to: [3, 0]}}"
    loaded = mission(BLIND + text)
    summary = run(loaded)
    assert (summary.status, loaded.warnings) == ("success", ())
    assert math.dist(summary.truth.position[:2], (3, 0)) < 0.25
    assert any("position was counted" in text for text in summary.unverified)


def test_the_uncertainty_grows_with_travel_and_covers_a_wrong_stride(mission):
    tree = "tree: {sequence: [{wait: 2 s}, conical_sidewinding]}"
    trial = simulated(mission(BLIND + tree, set={"robot.gaits.sidewinding.speed": 0.305}))
    assert trial.run(seconds=1.9).signal("robot.uncertainty") < 0.02
    trial.run(seconds=6)
    assert 0.08 < error_of(trial) < 2 * trial.signal("robot.uncertainty") < 0.4


@pytest.mark.parametrize(("node", "most"), [("slither", 0.2), ("rolling_arc", 0.5)])
def test_other_gaits_are_counted_too(mission, node, most):
    trial = simulated(mission(f"tree: {node}", set=IMU | {"robot.sensors.tracker": "none"}))
    travelled = math.hypot(*trial.run(seconds=6).truth.position[:2])
    assert travelled > 0.3
    assert error_of(trial) < min(most * travelled, 2 * trial.signal("robot.uncertainty"))


def blackout(mission, duration, settings):
    events = f"world: {{events: [{{kind: blackout, time: 2 s, duration: {duration}}}]}}\n"
    tree = "tree: {follow_path: {waypoints: [[0, 9]]}}"
    return simulated(mission(events + tree, set=settings), watch=["robot.y"])


@pytest.mark.parametrize(
    ("robot", "wave"),
    [
        ("planar6", "yaw: {amplitude: 0.26, spatial_frequency: 1.25, frequency: 1 Hz}"),
        (
            "hobby8",
            "yaw: {amplitude: 0.7, spatial_frequency: 0.75, frequency: 0.7 Hz}, "
            "pitch: {amplitude: 0.35, spatial_frequency: 0.75, frequency: 0.7 Hz, phase: 90 deg}",
        ),
    ],
)
def test_the_uncertainty_covers_a_wave_with_no_stride(mission, robot, wave):
    blind = IMU | {"robot.sensors.tracker": "none"}
    trial = simulated(mission(f"tree: {{wave: {{{wave}}}}}", robot=robot, set=blind))
    trial.run(seconds=6)
    assert 0.3 < error_of(trial) < 2 * trial.signal("robot.uncertainty")


def test_a_blackout_is_ridden_out_and_the_fix_takes_over_again(mission):
    trial = blackout(mission, 4, IMU).run(seconds=5.9)
    assert trial.signal("robot.uncertainty") > 0.08
    assert trial.run(seconds=0.6).signal("robot.uncertainty") < 0.1
    assert np.abs(np.diff(trial.history("robot.y"))).max() < 0.2
    assert trial.truth.position[1] > 2


def test_with_no_imu_a_blackout_stops_the_robot(mission):
    trial = blackout(mission, 4, {}).run(seconds=5.9)
    assert trial.signal("robot.uncertainty") is None
    assert trial.truth.position[1] < 1.2


def test_beyond_the_limit_it_is_lost_and_says_why(mission):
    limits = {"estimators.robot.max_uncertainty": "6 cm", "estimators.robot.lost_after": "1 s"}
    trial = blackout(mission, 60, IMU | limits).run(seconds=8)
    assert trial.outcome == "failure"
    assert "has become uncertain by 0.0" in trial.reason


def test_a_silent_imu_loses_the_position_for_good(mission):
    class Silent(Simulator):
        def observe(self):
            seen = super().observe()
            return replace(seen, imu=np.zeros((0, 6))) if 1 < seen.time < 2 else seen

    tree = "estimators: {robot: {lost_after: 2 s}}\ntree: {follow_path: {waypoints: [[0, 3]]}}"
    summary = run(mission(BLIND + tree), driver=Silent)
    assert summary.status == "failure"
    assert "the IMU fell silent" in summary.reason


def test_it_feels_a_slope_that_cameras_cannot_see(mission):
    ramp = "{kind: ramp, from: [0, -2], to: [0, 2], width: 3 m, rise: 1.07 m}"
    text = f"world: {{terrain: [{ramp}]}}\ntree: conical_sidewinding"
    tilt = simulated(mission(text, set=IMU)).run(seconds=8).signal("robot.tilt")
    assert math.degrees(tilt) == pytest.approx(15, abs=4)


def test_it_knows_when_a_straight_body_is_on_its_back(mission):
    trial = Bench().start(mission("tree: idle"))
    trial.feed(imu=[[0, 0, 0, 0, 0, -9.81]])
    assert trial.run(ticks=2).context.estimator("robot").is_inverted()


def test_it_knows_which_end_of_a_coil_is_up(mission):
    class UpsideDown(Simulator):
        def observe(self):
            seen = super().observe()
            return replace(seen, imu=seen.imu * (1, 1, 1, -1, -1, -1))

    for driver, is_head_up in ((Simulator, True), (UpsideDown, False)):
        ends = []

        class Look(Watcher):
            def ticked(self, execution, ends=ends):
                ends.append(execution.run.estimator("ekf").is_head_up)

        run(mission(COILED + "tree: {wait: 0.3 s}", set=IMU), driver=driver, watchers=[Look()])
        assert ends[-1] is is_head_up


@pytest.mark.parametrize("friction", [0.7, 0.01])
def test_a_fall_fails_a_hold_before_it_lands_though_no_height_is_measured(mission, friction):
    event = f"  events: [{{kind: friction, time: 1 s, value: {friction}}}]\n"
    text = COILED + event + "estimators: {ekf: {start_height: 1 m}}\ntree: {squeeze_hold: 2 s}"
    summary = run(mission(text, set=IMU | {"robot.sensors.tracker": "none"}))
    assert summary.status == ("success" if friction > 0.1 else "failure")
    assert summary.truth.position[2] > 0.6


def test_quaternions_and_rotations_agree():
    for quaternion in np.random.default_rng(0).normal(size=(50, 4)):
        found = quaternion_of(rotation_of(quaternion))
        assert abs(found @ quaternion) == pytest.approx(np.linalg.norm(quaternion))
    assert rotation_of([1, 0, 0, 1]) @ (1, 0, 0) == pytest.approx((0, 1, 0))

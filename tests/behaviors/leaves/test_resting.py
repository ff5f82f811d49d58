import numpy as np
import pytest

from serpenoid.missions import MissionError, run

BENT = [0, 0.3] * 8
ON_POLE = {
    "poles": {"mast": {"at": [0, 0], "diameter": 0.1, "height": 2}},
    "start": {"pole": "mast", "height": 0.8},
}


def test_a_pose_eases_in_and_out_over_its_duration(bench):
    trial = bench.run(f"- pose: {{angles: {BENT}, duration: 2 s}}\n- pose")
    joint = trial.angles[:, 1]
    assert (joint[50], joint[100], joint[-1]) == pytest.approx((0.15, 0.3, 0), abs=1e-3)
    assert np.diff(joint)[[0, 99]] == pytest.approx([0, 0], abs=2e-4)
    assert (trial.status, trial.time) == ("success", 3)


def test_a_pose_that_the_joints_do_not_reach_fails(bench):
    trial = bench.start(f"pose: {BENT}")
    trial.feed(angles=[0] * 16)
    assert "joint 2 is still 17 deg from its pose" in trial.run().reason


@pytest.mark.simulate
def test_relaxed_servos_exert_nothing_and_the_next_gait_starts_from_where_they_lie(bench):
    trial = bench.start(
        "[{conical_sidewinding: {duration: 2 s}}, {relax: 2 s}, {wait: 0.5 s}, {pose: }]",
        watch=["robot.torque"],
    )
    assert trial.run(seconds=3.9).signal("robot.torque") == 0
    lying = trial.context.observation.angles
    assert np.abs(lying - trial.angles[99]).max() > 0.1
    assert not trial.run(seconds=0.5).context.command.is_relaxed
    assert trial.angles[-1] == pytest.approx(lying, abs=0.05)
    assert trial.signal("robot.torque") < 0.3
    assert trial.run().status == "success"


def test_a_hot_patrol_that_relaxes_cools_and_finishes(mission):
    summary = run(
        mission("""
            time_limit: 60 s
            world: {events: [{kind: temperature, time: 1 s, value: 65 degC}]}
            tree:
              follow_path: {waypoints: [[0, 1]]}
              interrupt:
                when: robot.temperature > 60 degC
                do: {relax: , until: robot.temperature < 61 degC}
        """)
    )
    assert (summary.status, summary.gaits["relax"]) == ("success", pytest.approx(14, abs=2))
    assert summary.truth.position[:2] == pytest.approx((0, 1), abs=0.2)


@pytest.mark.parametrize("leaf", ["relax: 1 s", "pose: "])
def test_neither_lets_go_of_a_pole(mission, leaf):
    summary = run(
        mission(
            f"tree: {{sequence: [{{{leaf}, optional: true}}, {{wait: 1 s}}, {{{leaf}}}]}}",
            set={"world": ON_POLE},
        )
    )
    assert "would let go of the pole" in summary.reason
    assert summary.truth.position[2] > 0.75


def test_a_waves_wrong_frequency_is_not_also_called_missing(mission):
    with pytest.raises(MissionError) as caught:
        mission("tree: {wave: {yaw: {amplitude: 0.3, frequency: 1}, duration: 1 s}}")
    assert [each.severity for each in caught.value.diagnostics] == ["error"]

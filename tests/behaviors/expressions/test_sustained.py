import pytest

from serpenoid.missions import MissionError, run
from serpenoid.missions.testing.fake_robot import FakeRobot

LOW = "sustained(robot.voltage < 10 V, 1 s)"


@pytest.mark.parametrize("glitch", [12, None])
def test_one_tick_that_is_not_true_starts_the_time_again(bench, glitch):
    trial = bench.run(f"idle:\nuntil: {LOW}", {"robot.voltage": [9] * 25 + [glitch, 9]})
    assert trial.time == pytest.approx(1.52)


def test_it_knows_the_past_of_a_node_that_has_only_just_started(bench):
    tree = f"- wait: 2 s\n- check: {LOW}"
    assert bench.run(tree, {"robot.voltage": 9}).status == "success"
    failed = bench.run(tree, {"robot.voltage": lambda time: 9 if time > 1.5 else 12})
    assert "robot.voltage is 9 V" in failed.reason


def test_it_may_read_the_names_of_a_subtree_that_has_not_started(bench):
    trial = bench.run("""
        subtrees:
          linger:
            variables: {least: 0.5 s}
            tree:
              idle:
              until: sustained(time > $least, $least)
        tree: {sequence: [{wait: 1 s}, linger]}
    """)
    assert trial.time == pytest.approx(1.52)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("sustained(true)", "takes a condition and a duration"),
        ("sustained(robot.x, 1 s)", "what is sustained must be a boolean"),
        ("sustained(true, 1 m)", "the duration must be a duration"),
    ],
)
def test_a_wrong_call_is_refused(bench, call, message):
    with pytest.raises(MissionError, match=message):
        bench.start(f"check: {call}")


def test_recording_a_run_does_not_change_when_it_fires(mission, tmp_path):
    loaded = mission("""
        variables: {armed: false}
        tree:
          sequence:
            - set: {armed: true}
            - idle:
              until: sustained($armed, 1 s)
    """)
    times = [run(loaded, driver=FakeRobot, record=to).time for to in (False, tmp_path / "r.mcap")]
    assert times == [1.02, 1.02]

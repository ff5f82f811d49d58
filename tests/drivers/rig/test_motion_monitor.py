import numpy as np
import pytest

from serpenoid.core import Command
from serpenoid.drivers import DriverFault
from serpenoid.drivers.rig.motion import FollowingMonitor, MotionMonitor
from serpenoid.drivers.servos.description import ServoRig


def drive(share, amplitude=0.5, grip=False):
    """Three seconds of a wave, of which the joints make a share."""
    monitor = MotionMonitor()
    for now in np.arange(0, 3, 0.02):
        goals = amplitude * np.sin(3 * now + np.arange(4))
        monitor.check(Command(goals, grip), share * goals, now)
    return now


def test_joints_that_ignore_their_goals_are_a_fault():
    with pytest.raises(DriverFault, match="no joint follows"):
        drive(0.01)


@pytest.mark.parametrize("case", [(0.15,), (0.0, 0.1), (0.0, 0.5, True)])
def test_a_weak_robot_a_small_wave_and_a_held_grip_are_not(case):
    assert drive(*case) > 2.9


def warnings_for(respond, grip=False):
    """Six seconds of a wave on 12 joints. `respond` makes angles of the goals at any time."""
    rig, said = ServoRig(port="none", servos=[{"id": n} for n in range(1, 13)]), []
    monitor = FollowingMonitor(rig, 0.02, said.append)

    def wave(time):
        return 0.5 * np.sin(5 * time + 0.8 * np.arange(12))

    for now in np.arange(0, 6, 0.02):
        monitor.check(Command(wave(now), grip), respond(wave, now))
    return said


def test_a_joint_that_is_stuck_reversed_or_far_off_is_named_once():
    gains, offsets = np.ones(12), np.zeros(12)
    gains[[2, 6]], offsets[9] = (0, -1), 0.7
    [said] = warnings_for(lambda wave, now: gains * wave(now - 0.06) + offsets)
    assert said.startswith("servo 3 (joint 3), servo 7 (joint 7), servo 10 (joint 10) do not")


def test_goals_that_go_to_the_wrong_joints_are_noticed():
    alphabetical = np.argsort([f"joint{n}" for n in range(1, 13)])
    assert warnings_for(lambda wave, now: wave(now - 0.06)[np.argsort(alphabetical)])


def test_slow_weak_joints_and_a_grip_are_not_warned_of():
    assert warnings_for(lambda wave, now: 0.3 * wave(now - 0.3)) == []
    assert warnings_for(lambda wave, now: 0 * wave(now), grip=True) == []

import numpy as np
import pytest

from serpenoid.core import Command
from serpenoid.drivers import DriverFault
from serpenoid.drivers.rig.limits import MotionMonitor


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

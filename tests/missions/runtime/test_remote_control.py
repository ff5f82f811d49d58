import pytest

from serpenoid.behaviors.teleoperation import RELEASED, OperatorCommand
from serpenoid.missions.runtime.remote_control import RemoteControl


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def test_a_command_lasts_only_while_it_keeps_arriving():
    remote = RemoteControl(clock := Clock())
    remote.drive("ros", 0.2, -1)
    clock.now = 0.2
    assert remote.take() == OperatorCommand(0.2, -1, is_velocity=True)
    clock.now = 0.3
    assert remote.take() == RELEASED


def test_one_source_steers_until_it_has_let_go_for_a_while():
    remote = RemoteControl(clock := Clock())
    assert remote.drive("first", 1, 0)
    assert not remote.drive("second", -1, 0) and not remote.drive("second", 0, 0)
    assert remote.take().forward == 1
    for clock.now in (1.0, 1.9):
        assert remote.drive("first", 0, 0) and not remote.drive("second", -1, 0)
    clock.now = 2.1
    assert remote.drive("second", -1, 0) and not remote.drive("first", 1, 0)


def test_a_press_is_given_once_whatever_follows_it():
    remote = RemoteControl()
    remote.send("page", OperatorCommand(gait="crawl", hand_back=True))
    remote.send("page", RELEASED)
    assert (remote.take(), remote.take()) == (
        OperatorCommand(gait="crawl", hand_back=True),
        RELEASED,
    )


@pytest.mark.parametrize("speed", [float("nan"), float("inf")])
def test_a_speed_must_be_finite(speed):
    with pytest.raises(ValueError, match="finite"):
        RemoteControl().drive("ros", speed, 0)

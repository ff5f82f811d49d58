import pytest

from serpenoid.drivers import Driver, paced
from serpenoid.missions import run


class Clock:
    def __init__(self):
        self.now, self.sleeps = 100.0, []

    def perf_counter(self):
        return self.now

    def sleep(self, seconds):
        self.sleeps.append(seconds)
        self.now += seconds


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(paced, "time", clock := Clock())
    return clock


def test_it_changes_nothing_but_the_wall_time(clock, mission):
    from serpenoid.drivers.sim import Simulator

    walk = mission("tree: {conical_sidewinding: {duration: 1 s}}")
    summary = run(walk, driver=lambda setup: paced.PacedDriver(Simulator(setup)))
    assert summary == run(walk)
    assert clock.sleeps == pytest.approx([0.02] * summary.ticks)


def test_it_does_not_race_after_a_stall(clock, mission):
    from serpenoid.missions.testing.fake_robot import FakeRobot

    class Stalling(FakeRobot):
        def apply(self, command):
            clock.now += 30 if self.observe().time == 0 else 0
            super().apply(command)

    run(mission("tree: {wait: 2 s}"), driver=lambda setup: paced.PacedDriver(Stalling(setup)))
    assert sum(clock.sleeps) == pytest.approx(1.9)


def test_it_passes_on_every_method_of_a_driver():
    methods = {name for name, each in vars(Driver).items() if callable(each)}
    assert methods <= vars(paced.DriverWrapper).keys()

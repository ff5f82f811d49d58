import pytest

from serpenoid.behaviors import Estimator, signal
from serpenoid.drivers import DriverFault, Sensor
from serpenoid.missions import run
from serpenoid.missions.testing.fake_robot import FakeRobot

calls = []


class GasSensor(Sensor):
    def open(self):
        calls.append("open")

    def read(self):
        if len(calls) > 5:
            raise DriverFault("it is unplugged")
        calls.append("read")
        return float(len(calls))

    def simulate(self, time, backbone):
        return backbone[0, 0]

    def close(self):
        calls.append("close")


class Gas(Estimator):
    def start(self, run):
        self.run = run

    @signal
    def level(self) -> float | None:
        """How much."""
        return self.run.observation.sensors["gas_sensor"]


class Real(FakeRobot):
    is_simulated = False


@pytest.fixture
def sniffing(mission):
    calls.clear()
    return lambda tree: mission(f"tree: {tree}", plugins=[GasSensor, Gas])


def test_on_a_real_robot_it_is_opened_read_and_closed(sniffing):
    assert run(sniffing("{idle: , until: gas.level >= 4}"), driver=Real).status == "success"
    assert calls == ["open", "read", "read", "read", "close"]


def test_its_fault_names_it(sniffing):
    summary = run(sniffing("idle"), driver=Real)
    assert (summary.status, summary.reason) == ("fault", "the sensor gas_sensor: it is unplugged")
    assert calls[-1] == "close"


def test_the_simulator_never_opens_the_device(sniffing):
    assert run(sniffing("{check: 0.46 < gas.level and gas.level < 0.47}")).status == "success"
    assert calls == []

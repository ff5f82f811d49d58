"""A sensor that a plugin adds to every observation, whatever the driver."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from ..core.arrays import Array
from ..core.messages import Observation
from .driver import Driver, DriverFault, Setup


class Sensor:
    """Its reading is `run.observation.sensors[NAME]`, where NAME is its name in snake case.

    On a real robot the loop calls `open`, then `read` on each tick, then `close`. In the simulator
    it calls only `simulate`. Any of them may raise DriverFault.
    """

    def __init__(self, setup: Setup) -> None:
        self.setup = setup

    def open(self) -> None:
        """Connect to the device. It is called before the robot moves."""

    def read(self) -> Any:
        """The latest reading, or None. It must not wait, so read a slow device in a thread."""
        return None

    def simulate(self, time: float, backbone: Array) -> Any:
        """What it would read at a time in s, given the true backbone. By default, None."""
        return None

    def close(self) -> None:
        """Let go of the device. It is called once for each `open` that succeeded."""


class PluginSensors:
    """The sensors of one run."""

    def __init__(self, kinds: Mapping[str, type[Sensor]], driver: Driver) -> None:
        self._kinds, self._driver = kinds, driver
        self._sensors: dict[str, Sensor] = {}
        self._opened = ExitStack()

    def open(self) -> None:
        for name, kind in self._kinds.items():
            sensor = self._sensors[name] = kind(self._driver.setup)
            if not self._driver.is_simulated:
                sensor.open()
                self._opened.callback(sensor.close)

    def complete(self, observation: Observation) -> Observation:
        """The observation with each sensor's reading, unless the driver has given one itself."""
        if not self._sensors:
            return observation
        readings = {name: self._read(name, observation.time) for name in self._sensors}
        return replace(observation, sensors=readings | observation.sensors)

    def close(self) -> None:
        self._opened.close()

    def _read(self, name: str, time: float) -> Any:
        try:
            if not self._driver.is_simulated:
                return self._sensors[name].read()
            backbone = self._driver.true_backbone()
            return None if backbone is None else self._sensors[name].simulate(time, backbone)
        except DriverFault as fault:
            raise DriverFault(f"the sensor {name}: {fault}") from fault

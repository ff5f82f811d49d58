"""The limits on a clock that the test winds, and the way down on the emulator."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from serpenoid.core import Command, World
from serpenoid.drivers import DriverFault, Setup
from serpenoid.drivers.rig import Rig
from serpenoid.drivers.rig.driver import RigDriver
from serpenoid.drivers.rig.limits import LimitMonitor
from serpenoid.drivers.servos.families import DynamixelX
from serpenoid.drivers.servos.interface import Readings
from serpenoid.drivers.servos.models import models_of
from serpenoid.drivers.servos.tables import DYNAMIXEL_X as X

FLOOR = Command(np.zeros(1))
GRIP = replace(FLOOR, grip=True)
DESCENT = replace(GRIP, descending=True)
POLE = {
    "poles": {"mast": {"at": [0, 0], "diameter": 0.1, "height": 2.0}},
    "start": {"pole": "mast", "height": 0.6},
}


def monitor_of(told, number=1020, temperature=25.0, voltage=12.0):
    model = next(each for each in models_of("dynamixel_x") if each.number == number)
    readings = Readings(1)
    readings.temperatures[0], readings.voltages[0] = temperature, voltage
    servos = SimpleNamespace(
        rig=Rig(port="x", servos=[{"id": 1}]),
        period=0.02,
        readings=readings,
        warnings=[],
        models=[model],
    )
    monitor = LimitMonitor(servos, told.append)
    monitor.start(0.0)
    return monitor, readings


def fault_time(monitor, command, start):
    """When ticking from `start` first faults, or None if it does not within 10 s."""
    for now in start + np.arange(500) * 0.02:
        try:
            monitor.check(command, now)
        except DriverFault:
            return now
    return None


@pytest.mark.parametrize("reading", [{"temperature": 75}, {"voltage": 9}, {"voltage": 17}])
@pytest.mark.parametrize(
    ("command", "start", "expected"),
    [
        (FLOOR, 0, 0),
        (GRIP, 0, 3),
        (GRIP, 20, 20.3),
        (DESCENT, 20, None),
        (replace(DESCENT, grip=False), 20, None),
        (replace(DESCENT, is_held=True), 20, 20.3),
        (replace(DESCENT, grip=False, is_held=True), 20, 20),
    ],
)
def test_only_a_descent_goes_on_beyond_a_limit(reading, command, start, expected):
    told = []
    when = fault_time(monitor_of(told, **reading)[0], command, start)
    assert when == (expected and pytest.approx(expected, abs=0.03))
    assert len(told) == (expected != start)


def test_a_descent_that_stops_short_is_a_fault_that_says_how_to_get_down():
    monitor, _ = monitor_of([], temperature=75)
    assert fault_time(monitor, DESCENT, 20) is None
    monitor.check(GRIP, 30.2)
    with pytest.raises(DriverFault, match=r"has overheated.*pole_climb: \{height: 0\}") as fault:
        monitor.check(GRIP, 30.4)
    assert "cool" not in str(fault.value) and "release" not in str(fault.value)


def test_each_breach_has_its_own_grace():
    monitor, readings = monitor_of([], voltage=9)
    monitor.check(GRIP, 20.0)
    readings.voltages[0] = 12
    monitor.check(GRIP, 20.2)
    readings.voltages[0] = 9
    assert fault_time(monitor, GRIP, 30) == pytest.approx(30.3, abs=0.03)


@pytest.mark.parametrize(
    ("number", "temperature", "voltage", "passes"),
    [
        (1020, 25, 11.0, True),
        (1020, 25, 12.6, True),
        (1020, 25, 15.8, False),
        (1060, 70, 12.3, True),
        (1060, 25, 13.5, False),
        (1200, 68, 5.0, True),
        (1200, 25, 6.8, False),
        (1200, 69, 5.0, False),
    ],
)
def test_the_default_limits_are_the_ratings_with_a_margin(number, temperature, voltage, passes):
    monitor, _ = monitor_of([], number, temperature, voltage)
    assert (fault_time(monitor, FLOOR, 0) is None) == passes


def tick(driver, command, count):
    for _ in range(count):
        driver.observe()
        driver.apply(command)


def test_a_run_may_begin_on_a_pole_with_a_hot_servo_and_descend(emulate, snake, eventually):
    world, told = World(**POLE), []
    emulator = emulate("overheat:7", world=world)
    eventually(lambda: emulator.state()["faults"])
    driver = RigDriver(Setup(snake, world, 0.02), emulator.rig, told.append)
    try:
        grip = driver.open()
        tick(driver, replace(grip, descending=True), 1)
        driver._limits.start(-np.inf)  # Past the grace of the start.
        tick(driver, replace(grip, descending=True), 30)
        with pytest.raises(DriverFault, match=r"servo 7 .* has overheated.*Bring it down"):
            tick(driver, grip, 100)
    finally:
        driver.close(gripping=True)
    assert len(emulator.state()["torque_on"]) == 16
    assert told[1].startswith("warning: servo 7") and "To bring it down" in told[2]


def test_a_dip_in_the_supply_is_warned_of_once_and_is_no_shutdown(emulate, snake, monkeypatch):
    dip = {"kind": "voltage", "value": 9.0, "time": 0.2, "duration": 0.2}
    world, told = World(**POLE, events=[dip]), []
    emulator = emulate(world=world)
    for _ in range(2):  # The second run finds the flags still up.
        told.clear()
        driver = RigDriver(Setup(snake, world, 0.02), emulator.rig, told.append)
        try:
            descent = replace(driver.open(), descending=True)
            while emulator.time < 0.6:
                tick(driver, descent, 1)
            tick(driver, descent, 5)
            reads = []
            monkeypatch.setattr(
                driver._servos, "_check_health", lambda j, to=reads, **_: to.append(j)
            )
            tick(driver, descent, 5)
        finally:
            driver.close(gripping=True)
        assert len([text for text in told if "has flagged a voltage" in text]) == 1
        assert len(reads) < 16  # The alerts do not each cost a read on every tick.
    assert {(s[X.hardware_error], s[X.torque]) for s in emulator.servos} == {(1, 1)}


def test_a_flag_that_cut_no_torque_does_not_bar_a_relaxed_robot(emulate):
    emulator = emulate()
    emulator.servos[2].flag(0x01)
    chain = DynamixelX(emulator.rig, 0.02)
    try:
        chain.connect()
    finally:
        chain.disconnect()
    assert chain.warnings == [
        "servo 3 (joint 3) has flagged a voltage out of range, but has not shut down"
    ]

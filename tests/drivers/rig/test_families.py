"""What every family must do, on its own emulated bus or board."""

from contextlib import ExitStack

import numpy as np
import pytest

from serpenoid.core import Command, World
from serpenoid.drivers import DriverFault, Setup
from serpenoid.drivers.emulator.faults import read_fault
from serpenoid.drivers.rig.driver import RigDriver
from serpenoid.drivers.servos import pwm
from serpenoid.drivers.servos.tables import STS_GOAL_SPEED
from serpenoid.missions import load, run
from serpenoid.missions.rigs import real_robot
from serpenoid.missions.rigs.writer import rig_text

BUS_MODELS = ["XH430-W350", "XL-320", "AX-12A", "MX-28/dynamixel_mx", "STS3215"]
MODELS = [*BUS_MODELS, "MG996R"]
BEND = np.array([0.0, 0.5, 0.0, -0.4])


@pytest.fixture(autouse=True)
def attach_quickly(monkeypatch):
    monkeypatch.setattr(pwm, "ATTACH_GAP", 0.01)


@pytest.fixture
def told():
    return []


@pytest.fixture
def drive(told):
    with ExitStack() as stack:

        def drive(emulator, period=0.02, **limits):
            rig = emulator.rig
            rig = rig.model_copy(update={"limits": rig.limits.model_copy(update=limits)})
            driver = RigDriver(Setup(emulator._setup.robot, World(), period), rig, told.append)
            stack.callback(driver._servos.disconnect)
            return driver

        yield drive


def tick(driver, angles, count, **options):
    for _ in range(count):
        seen = driver.observe()
        driver.apply(Command(angles, **options))
    return seen


def reach(driver, emulator, angles):
    for _ in range(300):
        seen = tick(driver, angles, 3)
        true = emulator._body.simulator.servos.angles
        if np.abs([true - angles, seen.angles - angles]).max() < 0.06:
            return seen
    pytest.fail("the joints never got there")


@pytest.mark.parametrize("model", MODELS)
def test_the_body_truly_bends_over_a_lossy_wire_then_rests_and_is_left_limp(
    emulate_model, drive, model
):
    emulator = emulate_model(model, "lossy:2%")
    driver = drive(emulator)
    driver.open()
    seen = reach(driver, emulator, BEND)
    assert seen.angles_estimated == (seen.torques is None) == (model == "MG996R")
    tick(driver, BEND, 2, is_relaxed=True)
    assert emulator.state()["torque_on"] == []
    while emulator.state()["spoilt_packets"] < 5:
        reach(driver, emulator, -BEND)
    reach(driver, emulator, -BEND)
    driver.close(gripping=False)
    assert emulator.state()["torque_on"] == []


def test_sixteen_pwm_servos_work_through_a_pca9685_at_the_rate_that_fits(emulate_model, drive):
    emulator = emulate_model("MG996R", "lossy:2%", joints=16)
    with pytest.raises(DriverFault, match="at 38 Hz at most"):
        (driver := drive(emulator)).open()
    driver.close(gripping=False)
    (driver := drive(emulator, period=0.03)).open()
    reach(driver, emulator, np.append(np.zeros(15), 0.5))
    driver.close(gripping=False)
    assert emulator.state()["torque_on"] == []


@pytest.mark.parametrize("model", MODELS)
def test_the_start_is_soft(emulate_model, drive, model):
    emulator = emulate_model(model)
    driver = drive(emulator, soft_start=1000)
    driver.open()
    tick(driver, np.ones(4), 10)
    offsets = [servo.offset for servo in emulator.rig.servos]
    assert [servo.goal for servo in emulator.servos] == pytest.approx(offsets, abs=0.02)
    assert emulator.state()["torque_on"] == emulator.rig.ids


@pytest.mark.parametrize("model", BUS_MODELS)
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("overheat:2", "servo 2 .* has overheated"),
        ("overload:2", "servo 2 .* has shut down after an overload"),
        ("brownout:2", "servo 2 .* has gone limp"),
        ("low_voltage", "below the limit"),
    ],
)
def test_a_bus_servos_fault_is_named_and_all_relax(emulate_model, drive, model, fault, cause):
    emulator = emulate_model(model, f"{fault}@0.1s")
    driver = drive(emulator)
    with pytest.raises(DriverFault, match=cause):
        tick(driver, driver.open().angles, 2000)
    driver.close(gripping=False)
    assert emulator.state()["torque_on"] == []


@pytest.mark.parametrize("model", ["AX-12A", "STS3215"])
def test_a_silent_servo_is_named_alone(emulate_model, drive, model):
    driver = drive(emulate_model(model, "silent:2@0.3s"), reading_age=1)
    with pytest.raises(DriverFault, match=r"^servo 2 \(joint 2\) has been silent"):
        tick(driver, driver.open().angles, 2000)


@pytest.mark.parametrize("joints", [4, 13])
@pytest.mark.parametrize(
    ("fault", "cause"), [("brownout:1", "restarted|silent"), ("lossy:1", "board has been silent")]
)
def test_a_board_that_restarts_or_falls_silent_is_a_fault(
    emulate_model, drive, joints, fault, cause
):
    emulator = emulate_model("MG996R", joints=joints)
    driver = drive(emulator, period=0.03, reading_age=0.5)
    start = driver.open().angles
    emulator.inject(read_fault(fault, emulator.rig))
    with pytest.raises(DriverFault, match=cause):
        tick(driver, start, 2000)


def test_pwm_servos_are_attached_one_at_a_time(emulate_model, drive, monkeypatch):
    emulator, counts = emulate_model("MG996R"), []
    clock = type("Clock", (), {"perf_counter": staticmethod(pwm.time.perf_counter)})
    clock.sleep = lambda _: counts.append(len(emulator.state()["torque_on"]))
    monkeypatch.setattr(pwm, "time", clock)
    drive(emulator).open()
    assert counts == [1, 2, 3, 4]


@pytest.mark.parametrize("model", MODELS)
def test_an_adapter_that_drops_out_is_reopened(emulate_model, drive, eventually, model):
    emulator = emulate_model(model)
    driver = drive(emulator, reading_age=5)
    driver.open()
    emulator.inject(read_fault("dropout", emulator.rig))
    eventually(lambda: emulator.state()["faults"])
    reach(driver, emulator, BEND)
    driver.close(gripping=False)
    assert emulator.state()["torque_on"] == []


@pytest.mark.parametrize("model", ["AX-12A", "STS3215", "MG996R"])
def test_with_no_watchdog_a_lost_port_is_said_to_leave_the_torque_on(
    emulate_model, drive, told, eventually, monkeypatch, model
):
    for module in ("chain", "pwm"):
        monkeypatch.setattr(f"serpenoid.drivers.servos.{module}.STOP_PATIENCE", 0.05)
    emulator = emulate_model(model)
    (driver := drive(emulator)).open()
    emulator.inject(read_fault("unplug", emulator.rig))
    eventually(lambda: emulator.state()["faults"])
    with pytest.raises(DriverFault, match="unplugged"):
        driver.close(gripping=False)
    assert "hold their pose, torque on" in told[-1]
    assert emulator.state()["torque_on"] == emulator.rig.ids


@pytest.mark.parametrize("model", MODELS)
def test_doctor_and_release_after_a_killed_run(emulate_model, drive, serpenoid, write, model):
    emulator = emulate_model(model)
    (driver := drive(emulator)).open()
    driver._servos.disconnect()
    rig = write(rig_text(emulator.rig), "rig.yaml")
    doctor = serpenoid("doctor", "--rig", rig)
    assert doctor.code == 0 and "can hold" in doctor.out
    assert ("no watchdog" in doctor.out) == (model != "XH430-W350")
    assert emulator.state()["torque_on"] == emulator.rig.ids
    assert serpenoid("release", "--rig", rig).code == 0
    assert emulator.state()["torque_on"] == []


def test_the_summary_says_that_pwm_angles_were_estimated(emulate_model, write):
    emulator = emulate_model("MG996R", joints=8)
    mission = load(write("robot: hobby8\ntree: {wait: 0.1 s}"))
    summary = run(mission, driver=real_robot(mission, write(rig_text(emulator.rig), "rig.yaml")))
    assert summary.status == "success" and "angles were estimated" in summary.unverified[0]


def test_a_plugin_adds_a_family(emulate_model, write, serpenoid):
    emulator = emulate_model("STS3215", joints=12)
    plugin = write(
        """
        from serpenoid.drivers.servos.chain import BusChain
        from serpenoid.drivers.servos.tables import FEETECH_STS

        class Clone(BusChain):
            keyword, table = "clone", FEETECH_STS
        """,
        "clone.py",
    )
    text = rig_text(emulator.rig).replace("feetech_sts", "clone").replace("STS3215", "C1")
    model = "models: {C1: {number: 777, torque: 1.9 Nm, min_voltage: 6 V, max_voltage: 8 V}}"
    rig, mission = write(text + model, "rig.yaml"), write("robot: sts12\ntree: {wait: 0.1 s}")
    assert serpenoid("run", mission, "--rig", rig).code == 2
    ran = serpenoid("run", mission, "--rig", rig, "--plugin", plugin, "--no-record")
    assert ran.code == 0, ran.err
    assert all(servo.was_commanded for servo in emulator.servos)
    assert "C1, reads" in serpenoid("doctor", "--rig", rig, "--plugin", plugin).out


def test_twelve_servos_on_an_uno_move_again_after_a_relax_and_after_a_killed_run(
    emulate_model, drive
):
    emulator = emulate_model("MG996R", joints=12)
    for _ in range(2):  # The second finds the board as the first left it, as a Leonardo would be.
        driver = drive(emulator)
        tick(driver, driver.open().angles, 1, is_relaxed=True)
        assert emulator.state()["torque_on"] == []
        tick(driver, np.zeros(12), 1)
        assert emulator.state()["torque_on"] == emulator.rig.ids
        driver._servos.disconnect()


def test_a_board_that_refuses_a_servo_is_a_fault(emulate_model, drive, monkeypatch):
    monkeypatch.setattr("serpenoid.drivers.emulator.board._MAX_SERVOS", 3)
    with pytest.raises(DriverFault, match=r"servo 5 \(joint 4\).*Max servos attached"):
        drive(emulate_model("MG996R")).open()


def test_a_pca9685_may_miss_a_read_but_not_fall_silent(emulate_model, drive):
    emulator = emulate_model("MG996R", joints=13)
    driver = drive(emulator, period=0.03, reading_age=0.3)
    start = driver.open().angles
    emulator._link.i2c_devices.clear()
    with pytest.raises(DriverFault, match="the PCA9685 or its board has been silent"):
        tick(driver, start, 2000)


@pytest.mark.parametrize("model", ["AX-12A", "STS3215"])
def test_an_adapter_that_echoes_drives_the_servos_as_well(emulate_model, drive, model):
    emulator = emulate_model(model, "echo")
    (driver := drive(emulator)).open()
    reach(driver, emulator, BEND)
    driver.close(gripping=False)
    assert emulator.state()["torque_on"] == []


def test_an_sts_keeps_up_with_a_gait_whatever_limits_it_had(emulate_model, drive):
    emulator = emulate_model("STS3215")
    servo, errors = emulator.servos[0], []
    servo[STS_GOAL_SPEED] = 200  # As another program may have left it.
    drive(emulator).open()
    emulator.stop()
    for time in np.arange(0, 3, 0.005):
        servo[servo.table.goal] = servo.table.to_steps(0.6 * (1 - np.cos(5 * time)))
        errors.append(servo.advance(0.005) - servo.goal)
    assert np.abs(errors[100:]).max() < 0.15

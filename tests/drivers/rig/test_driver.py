from contextlib import ExitStack
from types import SimpleNamespace

import numpy as np
import pytest

from serpenoid.core import Command, World
from serpenoid.core.descriptions.servo import Servo
from serpenoid.drivers import DriverFault, Setup
from serpenoid.drivers.emulator.faults import read_fault
from serpenoid.drivers.rig.driver import RigDriver
from serpenoid.drivers.rig.rate import Rate
from serpenoid.drivers.servos.bus import Bus
from serpenoid.drivers.servos.control_table import TRIPPED
from serpenoid.drivers.servos.packets import Instruction, Reply
from serpenoid.drivers.servos.port import Port
from serpenoid.drivers.servos.tables import DYNAMIXEL_X as X

EVERYONE = list(range(1, 17))
ARC = np.tile([0.0, 0.3], 8)
COIL = np.tile([0.0, 0.35], 8)
SMOOTH = World(friction=0.2)
"""A rougher floor holds the compliant joints short of a bend that is made without lifting."""


@pytest.fixture
def told():
    return []


@pytest.fixture
def drive(snake, told):
    with ExitStack() as stack:

        def drive(emulator, robot=snake, world=None, **limits):
            rig = emulator.rig
            rig = rig.model_copy(update={"limits": rig.limits.model_copy(update=limits)})
            driver = RigDriver(Setup(robot, world or World(), 0.02), rig, told.append)
            stack.callback(driver._servos.disconnect)
            return driver

        yield drive


def hold(driver, angles, ticks, grip=False):
    for _ in range(ticks):
        seen = driver.observe()
        driver.apply(Command(angles, grip))
    return seen


def reach(driver, angles, grip=False):
    for _ in range(200):
        if np.abs(hold(driver, angles, 3, grip).angles - angles).max() < 0.08:
            return
    pytest.fail("the joints never got there")


def values(emulator, register):
    return [servo[register] for servo in emulator.servos]


def test_signs_and_offsets_of_rig_and_robot_put_the_body_in_the_shape_asked_for(
    emulate, drive, snake
):
    robot = snake.model_copy(update={"signs": (1, -1, -1, -1) * 4})
    emulator = emulate(robot=robot, world=SMOOTH)
    driver = drive(emulator, robot)
    driver.open()
    reach(driver, ARC)
    hold(driver, ARC, 20)
    assert emulator._body.simulator.data.qpos[-16:] == pytest.approx(ARC, abs=0.08)
    wiring = emulator.rig.servos
    assert [s.sign for s in wiring[:4]] == [1, 1, -1, -1]
    expected = [wiring[1].offset - 0.3, wiring[3].offset + 0.3]
    assert [X.to_angle(g) for g in values(emulator, X.goal)[1:4:2]] == pytest.approx(
        expected, abs=0.002
    )
    assert set(values(emulator, X.p_gains[0])) == {339}
    assert set(values(emulator, X.watchdog)) == {125}
    driver.close(gripping=False)
    assert emulator.state()["torque_on"] == []


def test_an_old_goal_and_a_tripped_watchdog_cause_no_jerk(emulate, drive):
    emulator = emulate()
    for servo in emulator.servos:
        servo[X.goal], servo[X.watchdog] = 3000, TRIPPED
    driver = drive(emulator)
    hold(driver, driver.open().angles, 10)
    assert emulator.state()["torque_on"] == EVERYONE
    assert emulator.state()["peak_torque"] < 0.2


def test_the_start_is_soft_and_no_step_is_large(emulate, drive, snake):
    driver = drive(emulate(), soft_start=1000)
    start = driver.open().angles
    hold(driver, np.ones(16), 10)
    assert 0 < np.abs(driver._sent.angles - start).max() < 0.01
    driver.close(gripping=False)
    driver = drive(emulate(), soft_start=0)
    start = driver.open().angles
    hold(driver, np.ones(16), 3)
    assert np.abs(driver._sent.angles - start).max() <= 3 * 0.04 * snake.servo.speed + 1e-9


def test_a_tick_is_one_sync_write_and_one_sync_read(emulate, drive, monkeypatch):
    driver = drive(emulate())
    start = driver.open().angles
    driver._servos.bus.timeout.margin = 100.0
    sent, send = [], Bus._send
    monkeypatch.setattr(Bus, "_send", lambda bus, p: sent.append(p.instruction) or send(bus, p))
    hold(driver, start, 5)
    assert [each for each in sent if each != Instruction.READ] == [0x82, 0x83] * 5


def test_late_replies_in_another_order_do_not_cut_a_sync_read_short(monkeypatch):
    bus = Bus(Port("loop://", 1_000_000), X)
    late = [(id, Reply(bytes(10))) for id in EVERYONE]
    monkeypatch.setattr(bus, "_replies", lambda *_: iter(late))
    assert sorted(bus.sync_read(X.motion, [*EVERYONE[1:], 1])) == EVERYONE


def test_lost_and_damaged_packets_are_ridden_out(emulate, drive):
    emulator = emulate("lossy:2%", world=SMOOTH)
    driver = drive(emulator)
    driver.open()
    reach(driver, ARC)
    hold(driver, ARC, 30)
    driver.close(gripping=False)
    assert emulator.state()["spoilt_packets"] > 10
    assert driver.statistics()["damaged_packets"] > 0
    assert emulator.state()["torque_on"] == []


def test_one_silent_servo_leaves_the_others_fresh_and_its_own_reading_aged(emulate, drive):
    emulator = emulate(world=SMOOTH)
    driver = drive(emulator, reading_age=100)
    driver.open()
    reach(driver, ARC)
    emulator.servos[1].is_silent = True
    hold(driver, ARC, 5)
    ages = [hold(driver, ARC, 1).ages for _ in range(10)]
    assert np.flatnonzero(np.min(ages, axis=0)).tolist() == [1]
    assert driver.observe().angles[1] == pytest.approx(0.3, abs=0.08)


@pytest.mark.parametrize(
    ("fault", "cause", "left_on"),
    [
        ("silent:7", r"servo 7 \(joint 7\) has been silent", [7]),
        ("overheat:7", r"servo 7 \(joint 7\) has overheated.* 78 degC.*Let it cool", []),
        ("overload:7", r"servo 7 \(joint 7\) has shut down after an overload", []),
        ("brownout:7", r"servo 7 \(joint 7\) has gone limp", []),
        ("low_voltage", r"(5\.\d|6\.0) V, below the limit of 9\.5 V. Check the supply", []),
    ],
)
def test_a_servos_fault_is_named_and_the_rest_relax(emulate, drive, told, fault, cause, left_on):
    emulator = emulate(f"{fault}@0.3s")
    driver = drive(emulator, reading_age=1)
    with pytest.raises(DriverFault, match=cause):
        hold(driver, driver.open().angles, 2000)
    with pytest.raises(DriverFault, match="torque may still be on") if left_on else ExitStack():
        driver.close(gripping=False)
    assert emulator.state()["torque_on"] == left_on


def test_after_an_unplugging_the_watchdog_stops_the_servos(emulate, drive, told, eventually):
    emulator = emulate()
    driver = drive(emulator, watchdog=1)
    start = driver.open().angles
    emulator.inject(read_fault("unplug", emulator.rig))
    with pytest.raises(DriverFault, match="unplugged"):
        hold(driver, start, 2000)
    with pytest.raises(DriverFault):
        driver.close(gripping=False)
    assert "watchdog" in told[0]
    eventually(lambda: emulator.state()["watchdog_tripped"] == EVERYONE)


def test_a_stalled_loop_is_stopped_by_the_watchdog_and_told_so(emulate, drive, eventually):
    emulator = emulate()
    driver = drive(emulator, watchdog=0.3)
    start = driver.open().angles
    eventually(lambda: emulator.state()["watchdog_tripped"] == EVERYONE)
    with pytest.raises(DriverFault, match="watchdog stopped servo"):
        hold(driver, start, 2000)


def test_a_grip_outlasts_the_run_and_is_taken_over_by_the_next(emulate, drive, told, eventually):
    emulator = emulate(world=SMOOTH)
    driver = drive(emulator)
    driver.open()
    reach(driver, COIL, grip=True)
    hold(driver, COIL, 10, grip=True)
    # Already now, so that neither a kill nor an unplugging can trip it.
    eventually(lambda: set(values(emulator, X.watchdog)) == {0})
    driver.close(gripping=True)
    goals = values(emulator, X.goal)
    assert "serpenoid release" in told[0]

    driver = drive(emulator)
    with pytest.raises(DriverFault, match=r"hold the body bent, but .* no pole.*serpenoid release"):
        driver.open()
    driver.close(gripping=False)
    assert emulator.state()["torque_on"] == EVERYONE

    driver = drive(
        emulator, world=World(poles={"mast": {"at": [2, 0], "diameter": 0.1, "height": 2}})
    )
    in_force = driver.open()
    assert in_force.grip and in_force.angles == pytest.approx(COIL, abs=0.002)
    driver.close(gripping=False)  # As when a fault comes before the first tick.
    assert (values(emulator, X.goal), emulator.state()["torque_on"]) == (goals, EVERYONE)


def test_a_refused_start_lists_every_wrong_servo_and_touches_none(emulate, drive):
    emulator = emulate("silent:3", "silent:9", "overload:5")
    emulator.servos[0][X.torque] = 1
    driver = drive(emulator)
    with pytest.raises(DriverFault, match=r"servo 3 \(joint 3\), servo 9 .*servo 5 .*overload"):
        driver.open()
    driver.close(gripping=False)
    assert emulator.state()["torque_on"] == [1]
    assert not any(servo.was_commanded for servo in emulator.servos)


def test_a_bus_too_slow_for_the_rate_is_refused(emulate, drive, monkeypatch):
    emulator = emulate(factory=True)
    with pytest.raises(DriverFault, match=r"no servo answers .* at 1000000 baud"):
        (driver := drive(emulator)).open()
    driver.close(gripping=False)
    emulator.rig = emulator.rig.model_copy(update={"baud": 57_600})
    monkeypatch.setattr("serpenoid.drivers.servos.timeout.MAX_MARGIN", 5.0)  # For a loaded machine.
    with pytest.raises(DriverFault, match="needs 107 ms a tick at 57600 baud"):
        drive(emulator).open()


@pytest.mark.parametrize(
    ("register", "value", "cause"),
    [(X.max_position, 2700, "is set to turn only 5. deg"), (X.position, 0, "far beyond")],
)
def test_a_joint_out_of_step_with_its_range_is_refused(emulate, drive, register, value, cause):
    emulator = emulate()
    emulator.servos[2][register] = value
    with pytest.raises(DriverFault, match=f"servo 3 .*{cause}"):
        drive(emulator).open()


def test_a_second_driver_cannot_open_the_port(emulate, drive):
    emulator = emulate()
    drive(emulator).open()
    with pytest.raises(DriverFault, match="another program is using it"):
        drive(emulator).open()


def test_stopping_works_after_an_interrupt_in_the_middle_of_a_read(emulate, drive, monkeypatch):
    emulator = emulate()
    driver = drive(emulator)
    driver.open()

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Bus, "_replies", interrupt)
        driver.observe()
    driver.close(gripping=False)
    assert emulator.state()["torque_on"] == []


@pytest.mark.parametrize(("fault", "symptom"), [("freeze", "not changed"), ("stall", "no picture")])
def test_a_dead_camera_is_named(emulate, drive, fault, symptom):
    emulator = emulate(f"{fault}:2@0.2s", cameras=True)
    driver = drive(emulator, frame_age=1.5)
    with pytest.raises(DriverFault, match=f"camera 'east' is frozen: .*{symptom}"):
        hold(driver, driver.open().angles, 2000)
    driver.close(gripping=False)
    assert emulator.state()["torque_on"] == []


def test_deadlines_are_absolute_and_overruns_are_counted(monkeypatch):
    now, starts = [0.0], []

    def sleep(seconds):
        now[0] += seconds + 0.001

    clock = SimpleNamespace(perf_counter=lambda: now[0], sleep=sleep)
    monkeypatch.setattr("serpenoid.drivers.rig.rate.time", clock)
    rate = Rate(0.02)
    for work in (0.005, 0.015, 0.025, 0.005, 0.074, 0.001, 0.001):
        now[0] += work
        rate.wait()
        starts.append(now[0])
    assert starts == pytest.approx([0.021, 0.041, 0.066, 0.081, 0.155, 0.161, 0.181])
    assert (rate.overruns, rate.worst_overrun) == (2, pytest.approx(0.055))


def test_relaxing_turns_the_torque_off_and_the_next_command_starts_from_where_it_lies(
    emulate, drive
):
    emulator = emulate(world=SMOOTH)
    driver = drive(emulator)
    driver.open()
    reach(driver, ARC)
    for _ in range(30):  # Long enough to read every servo's health, which must not be a fault.
        driver.apply(Command(driver.observe().angles, is_relaxed=True))
    assert values(emulator, X.torque) == [0] * 16
    driver.observe()
    driver.apply(Command(-ARC))
    assert values(emulator, X.torque) == [1] * 16
    assert all(values(emulator, X.watchdog))
    steps = np.subtract(values(emulator, X.goal), values(emulator, X.position))
    assert np.abs(steps).max() < 150
    reach(driver, -ARC)


@pytest.mark.parametrize("fault", ["swap", "shift:1"])
def test_cameras_that_have_moved_are_refused_before_the_torque_comes_on(
    emulate, drive, eventually, fault
):
    emulator = emulate(fault, cameras=True)
    eventually(lambda: emulator.state()["faults"])
    driver = drive(emulator)
    with pytest.raises(DriverFault, match=r"camera 'west' sees the floor markers \d+ cm from"):
        driver.open()
    driver.close(gripping=False)
    assert not any(servo.was_commanded for servo in emulator.servos)


def test_a_camera_that_is_knocked_during_a_run_ends_it_but_a_bad_frame_does_not(emulate, drive):
    emulator = emulate("garble:1@0.1s", "garble:2@0.1s", cameras=True)
    driver = drive(emulator)
    start = driver.open().angles
    while emulator.time < 0.5:
        hold(driver, start, 1)
    streams = driver._tracker._streams
    frames = [stream.newest for stream in streams]
    while any(stream.newest is old for stream, old in zip(streams, frames, strict=True)):
        hold(driver, start, 1)
    emulator.inject(read_fault("shift:2", emulator.rig))
    with pytest.raises(DriverFault, match=r"camera 'east' sees the floor markers 1\d cm"):
        hold(driver, start, 2000)
    driver.close(gripping=False)
    assert emulator.state()["torque_on"] == []


def test_cameras_that_have_moved_do_not_keep_a_robot_up_its_pole(emulate, drive, told, eventually):
    pole = {"mast": {"at": [0, 0], "diameter": 0.1, "height": 2}}
    world = World(poles=pole, start={"pole": "mast", "height": 0.6})
    emulator = emulate("swap", cameras=True, world=world)
    eventually(lambda: emulator.state()["faults"])
    driver = drive(emulator, world=world)
    assert driver.open().grip and driver.observe().markers is None
    driver.close(gripping=True)
    assert any("goes on with no cameras" in text for text in told)


def test_a_robot_file_that_is_stronger_than_the_servos_is_warned_of(emulate, drive, snake, told):
    emulator = emulate(robot=snake.model_copy(update={"servo": Servo(model="XL330-M288")}))
    drive(emulator).open()
    assert "give 2.7 Nm, but the rig's XL330-M288 gives 0.52 Nm" in told[0]

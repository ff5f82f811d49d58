import math
from contextlib import closing

import pytest

from serpenoid.drivers.servos import bus
from serpenoid.drivers.servos.bus import cycle_time
from serpenoid.drivers.servos.description import Pca9685, UnlistedModel
from serpenoid.drivers.servos.families import FAMILIES, DynamixelX
from serpenoid.drivers.servos.port import Port
from serpenoid.drivers.servos.tables import DYNAMIXEL_X as X
from serpenoid.drivers.servos.timeout import MAX_MARGIN, AdaptiveTimeout
from serpenoid.missions.rigs import load_rig
from serpenoid.missions.rigs.writer import rig_text


@pytest.fixture
def examine(monkeypatch):
    monkeypatch.setattr(bus, "_BROADCAST_WAIT", 0.3)

    def examine(rig, fix=False):
        chain = FAMILIES[rig.family](rig, 0.02)
        try:
            return [f"{each.severity}: {each.message}" for each in chain.examine(fix)]
        finally:
            chain.disconnect()

    return examine


def errors(findings):
    return [finding for finding in findings if finding.startswith("error")]


def test_factory_settings_are_found_explained_and_fixed(emulate, examine):
    emulator = emulate(factory=True)
    findings = "\n".join(examine(emulator.rig))
    assert "found servos 1 to 16 at 57600 baud" in findings
    assert "return delay adds up to 8.0 ms a tick" in findings
    assert "the factory setting" in findings
    assert "too slow for 50 Hz" in findings
    assert {servo[X.baud] for servo in emulator.servos} == {1}

    assert errors(examine(emulator.rig, fix=True)) == []
    assert {(s[X.baud], s[X.return_delay]) for s in emulator.servos} == {(3, 0)}
    assert emulator.state()["torque_on"] == []


def test_a_diagnostics_own_fix_sets_every_servo_right(emulate):
    emulator = emulate()
    for servo in emulator.servos[:2]:
        servo[X.mode] = 1
    chain = DynamixelX(emulator.rig, 0.02)
    try:
        (fix,) = [each.fix for each in chain.examine(fix=False) if each.fix]
        assert "fixed servo 2 (joint 2): operating mode 1 to 3" in fix()
    finally:
        chain.disconnect()
    assert {servo[X.mode] for servo in emulator.servos} == {X.position_mode}


def test_missing_strange_and_wrong_servos_are_named(emulate, examine):
    emulator = emulate()
    emulator.servos[4][X.id] = 40
    emulator.servos[6][X.model] = 1060
    emulator.servos[8][X.mode] = 1
    emulator.servos[9][X.homing_offset] = -114
    findings = examine(emulator.rig)
    assert "warning: the rig does not list servo 40" in findings
    assert errors(findings) == [
        "error: servo 5 (joint 5) is missing. Check its cable and its id",
        "error: servo 7 is an XL430-W250, but the rig says XM430-W350",
        "error: servo 9 is in operating mode 1, not position control",
        "error: servo 10 has a homing offset, which belongs in the rig as an offset of 10.0 deg",
    ]


def test_a_fix_reboots_after_an_overload_but_never_drops_a_load(emulate, examine):
    emulator = emulate("overload:2")
    holding = emulator.servos[0]
    holding[X.return_delay], holding[X.torque] = 250, 1
    findings = examine(emulator.rig, fix=True)
    assert "ok: fixed servo 2 (joint 2): rebooted" in findings
    assert emulator.servos[1][X.hardware_error] == 0
    assert (holding[X.return_delay], holding[X.torque]) == (250, 1)


def test_the_time_of_a_write_and_a_read_of_16_servos():
    assert cycle_time(X, [0.0] * 16, 1_000_000, health_reads=0) == pytest.approx(0.0046)
    assert cycle_time(X, [500e-6] * 16, 57_600, health_reads=0) == pytest.approx(0.088, abs=0.001)


def test_a_timeout_grows_within_a_bound_and_shrinks_back():
    timeout = AdaptiveTimeout()
    timeout.reset(0.003)
    for _ in range(20):
        timeout.grow()
    assert timeout.margin == MAX_MARGIN
    for _ in range(150):
        timeout.shrink()
    assert timeout.margin == 0.003


@pytest.mark.parametrize("model", ["2XL430-W250", "MX-28/dynamixel_mx", "AX-12A"])
def test_new_servos_of_any_family_are_all_fixed_in_one_go(emulate_model, examine, model):
    emulator = emulate_model(model, factory=True)
    assert errors(examine(emulator.rig, fix=True)) == []
    table = emulator.servos[0].table
    settings = {(servo[table.baud], servo[table.return_delay]) for servo in emulator.servos}
    assert settings == {(table.bauds[1_000_000], 0)}


def test_a_feetechs_fix_outlasts_its_power(emulate_model, examine):
    emulator = emulate_model("STS3215")
    servo, table = emulator.servos[1], emulator.servos[1].table
    servo.write(table.save_lock.address, b"\0")
    servo.write(table.mode.address, b"\1")
    servo.reboot()
    findings = examine(emulator.rig, fix=True)
    assert "ok: fixed servo 2 (joint 2): operating mode 1 to 0" in findings
    assert any("no watchdog" in finding for finding in findings)
    assert servo[table.save_lock] == 1
    servo.reboot()
    assert servo[table.mode] == 0


def test_an_ax_gets_its_torque_limit_back_without_leaping(emulate_model, examine):
    emulator = emulate_model("AX-12A")
    servo, table = emulator.servos[1], emulator.servos[1].table
    servo[table.torque] = 1
    servo.flag(0x20)
    assert "has shut down after an overload" in errors(examine(emulator.rig))[0]
    assert errors(examine(emulator.rig, fix=True)) == []
    assert (servo[table.torque], servo[table.torque_limit]) == (0, 1023)


def test_a_shared_id_and_mixed_firmware_are_named(emulate_model, examine):
    emulator = emulate_model("XM430-W350")
    emulator.servos[3][X.id], emulator.servos[0][X.firmware] = 3, 48
    findings = "\n".join(examine(emulator.rig))
    assert "servo 3 (joint 3) gives only garbled replies, as when two servos share" in findings
    assert "the firmware is mixed: 48 on servo 1; 44 on servo 2" in findings


def test_an_unlisted_model_is_refused_until_the_rig_describes_it(emulate_model, examine):
    emulator = emulate_model("XM430-W350")
    for servo in emulator.servos:
        servo[X.model] = 1999
    assert "model number 1999" in errors(examine(emulator.rig))[0]
    figures = UnlistedModel(number=1999, torque=3.4, min_voltage=10, max_voltage=14.8)
    rig = emulator.rig.model_copy(update={"model": "XZ430", "models": {"XZ430": figures}})
    assert errors(findings := examine(rig)) == [] and "XZ430, reads" in findings[1]


def test_a_homing_offset_and_a_reversal_move_into_the_rig_file(emulate_model, serpenoid, write):
    emulator = emulate_model("XM430-W350")
    servo, old = emulator.servos[1], emulator.rig.servos[1]
    servo.write(X.homing_offset.address, X.homing_offset.pack(284))
    servo.write(X.drive_mode.address, b"\1")
    straight = X.to_angle(servo[X.position])
    wiring = list(emulator.rig.servos)
    wiring[1] = old.model_copy(update={"offset": straight, "sign": -old.sign})
    text = rig_text(emulator.rig.model_copy(update={"servos": tuple(wiring)}))
    path = write(f"# Mine.\n{text}", "rig.yaml")
    assert abs(straight - old.offset) > math.radians(20)
    assert serpenoid("doctor", "--rig", path, "--fix").code == 0
    new = load_rig(path).servos[1]
    assert (new.sign, new.offset) == (old.sign, pytest.approx(old.offset, abs=0.002))
    assert (servo[X.homing_offset], servo[X.drive_mode]) == (0, 0)
    assert path.read_text().startswith("# Mine.\n")


@pytest.mark.parametrize("model", ["AX-12A", "STS3215"])
def test_an_adapters_echo_is_no_servo(emulate_model, examine, model):
    findings = examine(emulate_model(model, "echo").rig)
    assert (findings[0], errors(findings)) == ("ok: found servos 1 to 4 at 1000000 baud", [])


@pytest.mark.parametrize("echoes", [False, True])
def test_a_reply_that_is_the_same_as_its_ping_is_no_echo(emulate_model, echoes):
    emulator = emulate_model("AX-12A", *["echo"] * echoes)
    emulator.servos[1].sense_health(5.0, 25)
    emulator.servos[1].check_protections(0.0)  # Its error byte is now 1, as a ping's code is.
    with closing(Port(emulator.rig.port, 1_000_000)) as port:
        assert bus.Bus(port, emulator.servos[1].table).discover() == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("model", "finding"),
    [
        ("AX-12A", "error: servo 2 answers only pings, as its status return level is 0"),
        ("STS3215", "warning: servo 2 confirms no write, as its status return level is 0"),
    ],
    ids=["pings", "reads"],
)
def test_a_low_status_return_level_is_named_and_fixed(emulate_model, examine, model, finding):
    emulator = emulate_model(model)
    servo, table = emulator.servos[1], emulator.servos[1].table
    for register, value in ((table.save_lock, 0), (table.status_level, 0), (table.save_lock, 1)):
        if register:
            servo.write(register.address, register.pack(value))
    assert [each for each in examine(emulator.rig) if not each.startswith("ok")] == [finding]
    assert errors(examine(emulator.rig, fix=True)) == []
    servo.reboot()
    assert servo[table.status_level] == table.full_status_level


def test_an_sts_s_cap_on_acceleration_is_reported(emulate_model, examine):
    findings = examine(emulate_model("STS3215").rig)
    assert "ok: each of servos 1 to 4 has 50 as its maximum acceleration" in "\n".join(findings)


def test_a_pca9685_whose_clock_is_not_given_is_told_how_to_measure_it(emulate_model, examine):
    measured = emulate_model("MG996R", joints=13).rig
    rig = measured.model_copy(update={"pca9685": Pca9685()})
    advice = [[text for text in examine(each) if "may be 27" in text] for each in (rig, measured)]
    assert list(map(len, advice)) == [1, 0]

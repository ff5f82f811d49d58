"""`serpenoid setup`, with a scripted builder whose hands reach into the emulator."""

import math
import re
from types import SimpleNamespace

import pytest

from serpenoid.cli.commands import setup
from serpenoid.drivers.rig import guided_setup
from serpenoid.drivers.servos import bus, pwm
from serpenoid.missions.rigs import load_rig
from serpenoid.missions.robots.writer import robot_text


class Builder:
    def __init__(self, emulator):
        self.emulator, self.heard, self.ports = emulator, [], []
        self.stop_at = self.refuse = self.dead_joint = None
        self.joint = 0

    def say(self, text):
        self.heard.append(text)

    def hear(self, text):
        self.say(text)
        if self.stop_at and self.stop_at in text:
            self.stop_at = None
            raise KeyboardInterrupt
        if number := re.search(r"joint (\d+)", text):
            self.joint = int(number[1]) - 1

    def wait(self, text):
        self.hear(text)
        servos, wiring = self.emulator.servos, self.emulator.rig.servos[self.joint]
        if "plug" in text.lower():
            self.ports = ["other"] + [self.emulator.rig.port] * ("unplug" not in text)
        elif text.startswith("Connect"):
            for servo in servos:
                is_plugged_in = servos[self.joint] in (servo, servo.twin)
                servo.is_silent = "only" in text and not is_plugged_in
        elif text.startswith(("Bend", "Straighten")):
            bend = 0.5 * text.startswith("Bend")
            servos[self.joint].sense_motion(wiring.sign * bend + wiring.offset, 0.0)

    def angle(self):
        wiring = self.emulator.rig.servos[self.joint]
        return wiring.sign * (self.emulator.servos[self.joint].goal - wiring.offset)

    def confirm(self, text):
        self.hear(text)
        if "Is it bent" in text:
            self.eventually(lambda: abs(self.angle()) > 0.3)
            return self.joint != self.dead_joint and (self.angle() > 0) != ("other way" in text)
        return "PCA9685" not in text and not (self.refuse and self.refuse in text)

    def number(self, text, default):
        self.hear(text)
        trim = round(math.degrees(self.emulator.rig.servos[self.joint].offset), 1)
        return trim if "Trim" in text else default


@pytest.fixture
def build(emulate_model, serpenoid, write, monkeypatch, eventually):
    monkeypatch.setattr(bus, "_BROADCAST_WAIT", 0.2)
    monkeypatch.setattr(pwm, "ATTACH_GAP", 0.0)

    def build(model, joints=3, **options):
        builder = Builder(emulate_model(model, joints=joints, **options))
        robot = write(robot_text(builder.emulator._setup.robot), "robot.yaml")
        builder.eventually = eventually
        builder.run = lambda: serpenoid("setup", "--robot", robot)
        monkeypatch.setattr(setup, "Terminal", lambda: builder)
        monkeypatch.setattr(
            guided_setup, "comports", lambda: [SimpleNamespace(device=p) for p in builder.ports]
        )
        return builder

    return build


def assert_true_rig(builder, folder, ids):
    rig, true = load_rig(folder / "rig.yaml"), builder.emulator.rig
    assert (rig.port, rig.family, rig.model, rig.ids) == (true.port, true.family, true.model, ids)
    for found, wiring in zip(rig.servos, true.servos, strict=True):
        assert (found.sign, found.offset) == (wiring.sign, pytest.approx(wiring.offset, abs=0.004))
    assert not (folder / "rig.yaml.progress").exists()
    assert builder.emulator.state()["torque_on"] == []


def test_new_servos_get_ids_only_with_consent_and_an_interruption_loses_nothing(
    build, tmp_path, monkeypatch
):
    builder = build("STS3215", factory=True)
    servos, table = builder.emulator.servos, builder.emulator.servos[0].table
    monkeypatch.setattr(
        bus.Bus, "discover", lambda b: [n for n in range(4) if b.read(n, table.id, 2)]
    )
    for servo in servos:
        servo[table.id] = servo._saved[table.id.address] = 1
    (tmp_path / "rig.yaml").write_text("mine")
    builder.refuse = "change its id"
    with monkeypatch.context() as patch:
        writes = []
        patch.setattr(type(servos[0]), "write", lambda *arguments: writes.append(arguments))
        assert builder.run().code == 130 and writes == []
    assert [servo.id for servo in servos] == [1, 1, 1]
    builder.refuse, builder.stop_at = None, "Bend joint 2"
    assert builder.run().code == 130
    assert (tmp_path / "rig.yaml").read_text() == "mine"
    builder.heard.clear()
    assert builder.run().code == 0
    assert not any(word in text for text in builder.heard for word in ("Plug", "only", "joint 1"))
    for servo in servos:
        servo.reboot()
    assert [servo.id for servo in servos] == [1, 2, 3]
    assert_true_rig(builder, tmp_path, [1, 2, 3])
    assert (tmp_path / "rig.yaml.bak").read_text() == "mine"


def test_a_numbered_chain_keeps_its_ids_even_out_of_order_and_gets_its_settings(build, tmp_path):
    builder = build("XM430-W350", factory=True)
    servos, table = builder.emulator.servos, builder.emulator.servos[0].table
    servos[1][table.id], servos[2][table.id] = 9, 5
    builder.refuse, before = "Change these settings", [bytes(servo.memory) for servo in servos]
    assert builder.run().code == 130 and [servo.memory for servo in servos] == before
    builder.refuse = None
    assert builder.run().code == 0
    assert "Change these settings in the servos?" in builder.heard
    assert {servo[table.baud] for servo in servos} == {3}
    assert_true_rig(builder, tmp_path, [1, 9, 5])


def test_pwm_servos_move_only_with_consent_and_get_trims_and_signs(build, tmp_path):
    builder = build("MG996R")
    builder.refuse = "jump to its centre"
    assert builder.run().code == 130
    assert not any(servo.was_commanded for servo in builder.emulator.servos)
    builder.refuse, builder.stop_at = None, "Trim joint 3"
    assert builder.run().code == 130 and builder.emulator.state()["torque_on"] == []
    builder.dead_joint, builder.heard = 2, []
    ran = builder.run()
    assert (ran.code, "joint 3 did not move" in ran.err, "pin 4" in ran.err) == (3, True, True)
    builder.dead_joint = None
    assert builder.run().code == 0
    assert [text for text in builder.heard if "Which pin" in text] == ["Which pin is joint 3 on?"]
    assert_true_rig(builder, tmp_path, [2, 3, 4])
    assert load_rig(tmp_path / "rig.yaml").robot == str(tmp_path / "robot.yaml")


def test_each_axis_of_a_two_axis_servo_gets_its_own_id(build, tmp_path):
    builder = build("2XL430-W250", joints=4)
    for joint, servo in enumerate(builder.emulator.servos):
        servo[servo.table.id], servo.is_silent = 1 + joint % 2, joint > 1
    assert builder.run().code == 0
    assert_true_rig(builder, tmp_path, [1, 2, 3, 4])

"""However a command ends, it leaves the servos safe, and says how it left them."""

import json
import signal
import subprocess
import sys

import pytest

from serpenoid.core import World
from serpenoid.drivers.servos.bus import Bus
from serpenoid.missions.rigs.writer import rig_text
from serpenoid.missions.robots.writer import robot_text

POLE = {
    "poles": {"mast": {"at": [0, 0], "diameter": 0.1, "height": 2.0}},
    "start": {"pole": "mast", "height": 0.6},
}


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_during_setup_ends_the_pulses(emulate_model, write, tmp_path, number):
    emulator = emulate_model("MG996R", joints=2)
    robot = write(robot_text(emulator._setup.robot), "robot.yaml")
    command = [sys.executable, "-m", "serpenoid.cli", "setup", "--robot", robot]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*command, "--port", emulator.rig.port], cwd=tmp_path, **pipes) as setup:
        setup.stdin.write(b"n\n2\n3\n\ny\n")
        setup.stdin.flush()
        asked = b""
        while b"Trim joint 1" not in asked:
            more = setup.stdout.read1()
            assert more
            asked += more
        assert emulator.state()["torque_on"] == [2, 3]
        setup.send_signal(number)
        code = setup.wait(timeout=60)
    assert (emulator.state()["torque_on"], code) == ([], 130)


@pytest.mark.parametrize("command", [["release"], ["run", "mission.yaml", "--no-record"]])
def test_no_signal_breaks_into_the_relaxing_of_the_servos(
    emulate_model, serpenoid, write, monkeypatch, command
):
    emulator = emulate_model("STS3215", joints=12)
    write("robot: sts12\ntree: succeed")
    for servo in emulator.servos:
        servo[servo.table.torque] = 1
    sync_write = Bus.sync_write

    def interrupted(bus, register, values):
        for _ in range(3 * (register == bus.table.torque and not any(values.values()))):
            signal.raise_signal(signal.SIGINT)
        sync_write(bus, register, values)

    monkeypatch.setattr(Bus, "sync_write", interrupted)
    serpenoid(*command, "--rig", write(rig_text(emulator.rig), "rig.yaml"))
    assert emulator.state()["torque_on"] == []


def test_each_warning_is_in_the_summary_and_is_shown_once(emulate, serpenoid, write):
    emulator = emulate(world=World(**POLE))
    rig = write(f"{rig_text(emulator.rig)}gains:\n", "rig.yaml")
    run = ["run", write(f"world: {POLE}\ntree: succeed"), "--rig", rig, "--no-record"]
    topics = ["'gains' is blank", "torque is already on", "still gripping"]
    warnings = json.loads(serpenoid(*run, "--json").out)["warnings"]
    assert len(warnings) == 3 and all(map(str.__contains__, warnings, topics))
    ran = serpenoid(*run)
    shown = " ".join((ran.out + ran.err).split())
    assert [shown.count(topic) for topic in topics] == [1, 1, 1]

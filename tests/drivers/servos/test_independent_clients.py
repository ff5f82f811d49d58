"""Other people's clients drive each emulated bus, and send the very bytes that we do."""

from pathlib import Path

import pytest

from serpenoid.drivers.servos import tables
from serpenoid.drivers.servos.bus import Bus
from serpenoid.drivers.servos.models import models_of
from serpenoid.drivers.servos.port import Port

IDS = [1, 2, 3, 4]
SDKS = {
    "XH430-W350": ("dynamixel_sdk", 2.0, 64, 116, 132, 4),
    "XL-320": ("dynamixel_sdk", 2.0, 24, 30, 37, 2),
    "AX-12A": ("dynamixel_sdk", 1.0, 24, 30, 36, 2),
    "MX-28/dynamixel_mx": ("dynamixel_sdk", 1.0, 24, 30, 36, 2),
    "STS3215": ("scservo_sdk", 0, 40, 42, 56, 2),
}
"""The maker's own, its protocol, the addresses of torque, goal and position, and their size."""


def overhear(emulator):
    heard, exchange = bytearray(), emulator._link.exchange
    emulator._link.exchange = lambda data, *rest: heard.extend(data) or exchange(data, *rest)
    return heard


@pytest.mark.parametrize("model", SDKS)
def test_the_makers_sdk_drives_the_bus_with_the_same_packets_as_ours(
    emulate_model, eventually, model
):
    name, protocol, torque, goal, position, size = SDKS[model]
    sdk, emulator = pytest.importorskip(name), emulate_model(model)
    table, heard = emulator.servos[0].table, overhear(emulator)
    port, handler = sdk.PortHandler(emulator.rig.port), sdk.PacketHandler(protocol)
    assert port.openPort() and port.setBaudRate(1_000_000)
    target = table.steps // 2 + table.steps // 16
    theirs = []

    def note(send):
        heard.clear()
        send()
        eventually(lambda: table.protocol.decoder().feed(bytes(heard)))
        return bytes(heard)

    writer = sdk.GroupSyncWrite(port, handler, goal, size)
    assert all(writer.addParam(id, list(target.to_bytes(size, "little"))) for id in IDS)
    reader = sdk.GroupSyncRead(port, handler, position, size)
    theirs.append(note(lambda: handler.write1ByteTxRx(port, 4, torque, 1)))
    theirs.append(note(writer.txPacket))
    theirs.append(note(lambda: handler.readTxRx(port, 4, position, size)))
    if table.protocol.has_sync_read:
        assert all(reader.addParam(id) for id in IDS)
        theirs.append(note(reader.txRxPacket))
        eventually(lambda: reader.txRxPacket() == sdk.COMM_SUCCESS)

    def has_arrived():  # The SDK gives up after about 35 ms, which a loaded machine may take.
        data, result, _ = handler.readTxRx(port, 4, position, size)
        return (
            result == sdk.COMM_SUCCESS and abs(int.from_bytes(bytes(data), "little") - target) < 25
        )

    eventually(has_arrived)
    eventually(lambda: handler.ping(port, 2)[0] == emulator.servos[0].model.number)
    port.closePort()

    bus = Bus(Port(emulator.rig.port, 1_000_000), table)
    ours = [
        note(lambda: bus.write(4, table.torque, 1, attempts=1)),
        note(lambda: bus.sync_write(table.goal, dict.fromkeys(IDS, target))),
        note(lambda: bus.read(4, table.position, attempts=1)),
    ]
    if table.protocol.has_sync_read:
        ours.append(note(lambda: bus.sync_read(table.position, IDS)))
    bus.port.close()
    assert ours == theirs


@pytest.mark.parametrize(
    ("model", "controller"),
    [
        ("XL430-W250", "Xl430PyController"),
        ("AX-12A", "AxPyController"),
        ("MX-28/dynamixel_mx", "MxPyController"),
        ("STS3215", "Sts3215PyController"),
    ],
)
def test_rustypot_turns_a_joint_by_the_angle_that_it_means(
    emulate_model, eventually, model, controller
):
    rustypot, emulator = pytest.importorskip("rustypot"), emulate_model(model)
    client = getattr(rustypot, controller)(emulator.rig.port, 1_000_000, 5.0)
    client.sync_write_torque_enable(IDS, [1] * 4 if "MX" in model or "AX" in model else [True] * 4)
    client.sync_write_goal_position(
        [4], [2048 + 261] if "XL" in model else [0.4]
    )  # It takes an X's in steps.
    wiring, angles = emulator.rig.servos[3], emulator._body.simulator.servos.angles
    eventually(lambda: abs(wiring.sign * angles[3] + wiring.offset - 0.4) < 0.03)
    expected = 2048 + 261 if "XL" in model else 0.4
    assert client.read_present_position(4)[0] == pytest.approx(expected, rel=0.15)


def test_the_x_table_and_model_numbers_agree_with_robotis_own_files():
    folder = Path(pytest.importorskip("dynamixel_easy_sdk").__file__).with_name("control_table")
    files = dict(line.split() for line in (folder / "dynamixel.model").read_text().splitlines())
    table = tables.DYNAMIXEL_X
    named = {
        "ID": table.id,
        "Homing Offset": table.homing_offset,
        "Shutdown": table.shutdown,
        "Status Return Level": table.status_level,
        "Hardware Error Status": table.hardware_error,
        "Position P Gain": table.p_gains[0],
        "Bus Watchdog": table.watchdog,
        "Goal Position": table.goal,
        "Present Position": table.position,
        "Present Input Voltage": table.voltage,
    }
    for model in models_of("dynamixel_x"):
        file = (files | {"1280": "xw430_t200.model"})[str(model.number)]  # Its index omits that.
        assert file == model.name.lower().replace("-", "_") + ".model"
        rows = (folder / file).read_text().lower().splitlines()
        load = "Present Current" if model.measures_current else "Present Load"
        for name, register in (named | {load: table.load}).items():
            assert f"{register.address}\t{register.size}\t{name.lower()}" in rows, (
                model.name,
                name,
            )

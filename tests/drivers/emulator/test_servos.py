import struct

import pytest

from serpenoid.drivers.emulator.bus import EmulatedBus
from serpenoid.drivers.emulator.bus_servo import BusServo
from serpenoid.drivers.emulator.faults import Fault, read_fault
from serpenoid.drivers.rig import Rig
from serpenoid.drivers.servos.models import models_of
from serpenoid.drivers.servos.packets import Instruction, Packet, Refusal
from serpenoid.drivers.servos.protocol2 import Decoder, encode
from serpenoid.drivers.servos.tables import DYNAMIXEL_X as X

BAUD = 1_000_000


@pytest.fixture
def wire():
    return EmulatedBus([BusServo(X, models_of("dynamixel_x")[0], id, BAUD) for id in (1, 2, 3)])


def ask(wire, packet, now=0.0, baud=BAUD):
    return Decoder().feed(wire.exchange(encode(packet), baud, now)[0])


def write(wire, register, value, now=0.0):
    parameters = struct.pack("<H", register.address) + register.pack(value)
    return ask(wire, Packet(1, Instruction.WRITE, parameters), now)[0].parameters[0]


def sync_read(*ids):
    return Packet(254, Instruction.SYNC_READ, struct.pack("<HH", 126, 10) + bytes(ids))


def test_the_eeprom_is_locked_while_the_torque_is_on(wire):
    assert write(wire, X.return_delay, 5) == 0
    assert write(wire, X.torque, 1) == 0
    assert write(wire, X.return_delay, 9) == Refusal.ACCESS
    assert wire.servos[0][X.return_delay] == 5


def test_bad_requests_get_their_error_numbers(wire):
    assert write(wire, X.goal, 5000) == Refusal.LIMIT
    assert write(wire, X.torque, 2) == Refusal.RANGE
    assert write(wire, X.position, 5) == Refusal.ACCESS
    assert write(wire, X.goal._replace(size=2), 5) == Refusal.LENGTH
    assert ask(wire, Packet(1, 0x77))[0].parameters[0] == Refusal.INSTRUCTION


def test_changing_the_mode_resets_the_gains(wire):
    write(wire, X.p_gains[0], 300)
    write(wire, X.mode, 4)
    assert wire.servos[0][X.p_gains[0]] == 800


def test_a_tripped_watchdog_stops_the_servo_and_refuses_goals_until_cleared(wire):
    for register, value in ((X.torque, 1), (X.watchdog, 5), (X.goal, 3000)):
        write(wire, register, value)
    ask(wire, Packet(3, Instruction.PING), now=0.09)  # A packet for another servo feeds it too.
    assert write(wire, X.goal, 3100, now=0.18) == 0
    assert write(wire, X.goal, 3200, now=0.3) == Refusal.RANGE
    assert (wire.servos[0][X.watchdog], wire.servos[0][X.goal]) == (-1, 2048)
    write(wire, X.watchdog, 0, now=0.3)
    assert write(wire, X.goal, 3200, now=0.3) == 0


def test_overheating_raises_the_alert_and_keeps_the_torque_off_until_a_reboot(wire):
    servo = wire.servos[0]
    write(wire, X.torque, 1)
    servo[X.temperature] = 81
    servo.check_protections(0.0)
    assert write(wire, X.torque, 1) == 0x80
    assert (servo[X.torque], servo[X.hardware_error]) == (0, 4)
    servo[X.temperature] = 40
    ask(wire, Packet(1, Instruction.REBOOT))
    assert (write(wire, X.torque, 1), servo[X.torque]) == (0, 1)


def test_a_silent_servo_silences_those_after_it_in_a_sync_read(wire):
    wire.servos[1].is_silent = True
    assert [reply.id for reply in ask(wire, sync_read(1, 2, 3))] == [1]
    assert [reply.id for reply in ask(wire, sync_read(3, 1, 2))] == [3, 1]


def test_nobody_hears_the_wrong_baud(wire):
    assert ask(wire, Packet(254, Instruction.PING), baud=57_600) == []


def test_wire_time_counts_bytes_and_return_delays(wire):
    wire.servos[0][X.return_delay] = 250
    _, seconds = wire.exchange(encode(sync_read(1, 2, 3)), BAUD, 0.0)
    assert seconds == pytest.approx((17 + 3 * 21) * 10e-6 + 500e-6)


def test_a_lossy_wire_spoils_its_share_of_packets(wire):
    wire.loss = 0.02
    answered = sum(len(ask(wire, Packet(1, Instruction.PING))) for _ in range(5000))
    assert answered / 5000 == pytest.approx(0.98**2, abs=0.01)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("silent:2@1.5s", Fault("silent", 2, 1.5)),
        ("Low-Voltage @ 500 ms", Fault("low_voltage", 0, 0.5)),
        ("lossy:2%", Fault("lossy", 0.02, None)),
        ("silnt:2", "Did you mean 'silent'"),
        ("silent:3", "needs a servo from 1 to 2"),
        ("silent", "needs a servo from 1 to 2"),
        ("lossy:2", "needs a share"),
        ("freeze:1", "there is none"),
        ("unplug:5", "takes only a time"),
        ("unplug@5m", "must be a duration"),
    ],
)
def test_reading_a_fault(text, expected):
    rig = Rig(port="x", servos=[{"id": 1}, {"id": 2}])
    if isinstance(expected, Fault):
        assert read_fault(text, rig) == expected
    else:
        with pytest.raises(ValueError, match=expected):
            read_fault(text, rig)

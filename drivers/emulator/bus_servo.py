"""One emulated bus servo: its control table, and the rules for changing it."""

import math
from collections.abc import Collection

from ...core.descriptions.servo import Servo
from ..servos.control_table import (
    BAD_VOLTAGE,
    HEAT,
    REVERSED,
    TRIPPED,
    VOLTAGE_UNIT,
    WATCHDOG_UNIT,
    ControlTable,
    Register,
    Snapshot,
)
from ..servos.models import Model
from ..servos.packets import Instruction, Refusal
from .servo import EmulatedServo

FIRMWARE = 44
"""The firmware version: an X's last without fast sync read, which is not emulated."""
_FACTORY_ALARMS = {
    "XL330": (3.7, 7.0, 0x35),
    "XL-320": (6.0, 9.0, 0x03),
    "XC330-M": (3.5, 7.0, 0x34),
    "XC330-T": (5.5, 14.0, 0x34),
    "XL430": (6.5, 14.0, 0x34),
    "2XL430": (6.5, 14.0, 0x34),
    "XC430": (6.0, 16.0, 0x34),
    "2XC430": (6.0, 16.0, 0x34),
    "XH430-V": (11.0, 30.0, 0x34),
    "XH540-V": (11.0, 30.0, 0x34),
    "AX": (6.0, 14.0, 0x24),
    "STS": (4.0, math.inf, 0x2C),
    "": (9.5, 16.0, 0x34),
}
"""By how a model's name begins: the supplies in V beyond which it flags an error, and its shutdown
register. An STS's upper limit and register are not published, so those two are our choice."""
_PROTECTED_SHARE = 0.2
"""The share of its torque that an overloaded STS keeps."""


class BusServo(EmulatedServo):
    """A servo that answers reads and writes. Index it by `Register` to go round its rules."""

    def __init__(
        self, table: ControlTable, model: Model, id: int, baud: int, return_delay: int = 0
    ) -> None:
        super().__init__(model)
        self.table, self.memory = table, bytearray(256)
        self.twin: BusServo | None = None
        """The other axis in the same case, which shares its baud."""
        self.errors = 0
        """Its hardware error bits."""
        self._fed_at = self._angle = 0.0
        self._torque_unit, self._allowed = model.torque_unit, _allowed_values(table)
        alarms = next(row for start, row in _FACTORY_ALARMS.items() if model.name.startswith(start))
        *self._alarm_voltages, self[table.shutdown] = alarms
        self[table.model], self[table.firmware], self[table.id] = model.number, FIRMWARE, id
        self[table.baud], self[table.return_delay] = table.bauds[baud], return_delay
        self[table.mode], self[table.max_torque] = table.position_mode, 1023
        self[table.max_position] = table.steps - 1
        self[table.status_level] = table.full_status_level
        self._reset_gains()
        self._saved = self.memory[: table.torque.address]
        """The settings that it would wake with."""
        self.sense_motion(0.0, 0.0)
        self.sense_health(model.figures.voltage, 25)
        self.reboot()

    def __getitem__(self, register: Register | None) -> int:
        return register.unpack(self.memory) if register else 0

    def __setitem__(self, register: Register | None, value: int) -> None:
        if register is not None:
            self.memory[register.address : register.end] = register.pack(value)

    @property
    def id(self) -> int:
        return self.memory[self.table.id.address]

    @property
    def goal(self) -> float:
        table = self.table
        return self._direction * table.to_angle(self[table.goal] - self[table.homing_offset])

    @property
    def is_on(self) -> bool:
        return self.table.is_driven(Snapshot(self.memory))  # pyright: ignore[reportArgumentType]

    @property
    def is_tripped(self) -> bool:
        return self[self.table.watchdog] == TRIPPED

    @property
    def _direction(self) -> int:
        return -1 if self[self.table.drive_mode] & REVERSED else 1

    def stiffness(self, servo: Servo, stall_torque: float) -> float:
        table = self.table
        if not self.is_on or self[table.mode] != table.position_mode:
            return 0.0
        share = _PROTECTED_SHARE if self.errors & table.weakening_errors else 1.0
        return share * stall_torque / table.band(self[table.p_gains[0]])

    def hold(self, goal: float, servo: Servo) -> None:
        table = self.table
        self[table.goal], self[table.torque] = table.to_steps(goal), 1
        for register in table.p_gains:
            self[register] = table.gain_for(self.model.stall_torque(servo) / servo.stiffness)

    def sense_motion(self, angle: float, torque: float) -> None:
        table, direction, self._angle = self.table, self._direction, angle
        position = table.to_steps(direction * angle) + self[table.homing_offset]
        load = round(direction * torque / self._torque_unit)
        self[table.position], self[table.load] = position, min(max(load, -32768), 32767)

    def sense_health(self, voltage: float, temperature: float) -> None:
        table = self.table
        most = 256**table.voltage.size - 1
        self[table.voltage] = min(max(round(voltage / VOLTAGE_UNIT), 0), most)
        self[table.temperature] = min(max(round(temperature), 0), 255)

    def reboot(self) -> None:
        """Restart, as after a brown-out: limp, with no error, and with unsaved settings lost."""
        table, start = self.table, self.table.torque.address
        self.memory[start : table.motion.address] = bytes(table.motion.address - start)
        if table.status_level and table.status_level.address > start:  # An X does not store it.
            self[table.status_level] = table.full_status_level
        if table.save_lock:
            self.memory[:start] = self._saved
        else:
            self._reset_gains()
        self.errors = self[table.hardware_error] = 0
        self[table.save_lock], self[table.torque_limit] = 1, self[table.max_torque]
        self[table.goal] = self[table.position]

    def flag(self, error: int) -> None:
        """Set hardware error bits until a reboot. Those in `shutdown` take the torque away."""
        self.errors = self[self.table.hardware_error] = self.errors | error
        self._enforce_shutdown()

    def feed_watchdog(self, now: float) -> None:
        """Note that a packet has come. One that is too late trips the watchdog first."""
        if now - self._fed_at > WATCHDOG_UNIT:
            self._check_watchdog(now)
        self._fed_at = now

    def check_protections(self, now: float) -> None:
        table, (low, high) = self.table, self._alarm_voltages
        self._check_watchdog(now)
        heat, bad_voltage = table.error_bit(HEAT), table.error_bit(BAD_VOLTAGE)
        if not table.protocol.has_reboot:  # Such a servo's flags last only as long as their cause.
            self.errors &= ~(heat | bad_voltage)
        is_hot = self[table.temperature] > self.model.figures.max_temperature
        is_supplied = low <= round(self[table.voltage] * VOLTAGE_UNIT, 1) <= high
        self.flag(heat * is_hot | bad_voltage * (not is_supplied))

    def answers(self, instruction: int) -> bool:
        """Whether its status return level lets it reply to a request."""
        table = self.table
        shortfall = table.full_status_level - self[table.status_level] if table.status_level else 0
        is_read = instruction in (Instruction.READ, Instruction.SYNC_READ)
        return instruction == Instruction.PING or shortfall <= is_read

    def read(self, address: int, size: int) -> tuple[Refusal, bytes]:
        """Answer a read."""
        if address + size > len(self.memory):
            return Refusal.ACCESS, b""
        return Refusal.NONE, bytes(self.memory[address : address + size])

    def write(self, address: int, data: bytes) -> Refusal:
        """Answer a write. One that is refused changes nothing."""
        table, end = self.table, address + len(data)
        allowed = self._allowed
        touched = [each for each in allowed if address - each.size < each.address < end]
        if refusal := self._refusal(address, data, touched):
            return refusal
        mode = self[table.mode]
        self.memory[address:end] = data
        if end <= len(self._saved) and not self[table.save_lock]:
            self._saved[address:end] = data
        if self[table.mode] != mode and not table.save_lock:
            self._reset_gains()
        if self.twin is not None:
            self.twin[table.baud] = self[table.baud]
        if table.homing_offset in touched or table.drive_mode in touched:
            self.sense_motion(self._angle, 0.0)
        if table.torque_limit in touched:  # With its torque off, it is no longer overloaded.
            self.errors = 0
        self._enforce_shutdown()
        self.was_commanded |= bool(self[table.torque]) and not {
            table.torque,
            table.goal,
        }.isdisjoint(touched)
        return Refusal.NONE

    def _refusal(self, address: int, data: bytes, touched: list[Register]) -> Refusal:
        table, end = self.table, address + len(data)
        # Only on Protocol 2.0 does the torque lock the settings.
        is_locked = table.protocol.has_reboot and address < len(self._saved) and self[table.torque]
        is_sensor = address < table.health.end and end > table.motion.address
        if end > len(self.memory) or is_locked or is_sensor or address < table.id.address:
            return Refusal.ACCESS
        if not data or any(each.address < address or each.end > end for each in touched):
            return Refusal.LENGTH
        if table.goal in touched:
            if self.is_tripped:
                return Refusal.RANGE
            goal = table.goal.unpack(data, address)
            if not self[table.min_position] <= goal <= self[table.max_position]:
                return Refusal.LIMIT
        if any(each.unpack(data, address) not in self._allowed[each] for each in touched):
            return Refusal.RANGE
        return Refusal.NONE

    def _check_watchdog(self, now: float) -> None:
        table = self.table
        if 0 < self[table.watchdog] * WATCHDOG_UNIT < now - self._fed_at and self[table.torque]:
            self[table.watchdog], self[table.goal] = TRIPPED, self[table.position]

    def _reset_gains(self) -> None:
        table = self.table
        for register in table.p_gains:
            self[register] = table.gain_when_new(self.model)
        self[table.i_gain], self[table.d_gain] = 0, self.model.figures.d_gain

    def _enforce_shutdown(self) -> None:
        table = self.table
        if self.errors & self[table.shutdown] & ~table.weakening_errors:
            self[table.torque_limit or table.torque] = 0


def _allowed_values(table: ControlTable) -> dict[Register, Collection[int]]:
    """The registers that a write must cover whole or not at all, and what each takes."""
    gains = range(table.max_gain + 1)
    allowed = {
        table.id: range(253),
        table.baud: table.bauds.values(),
        table.return_delay: range(255),
        table.status_level: range(table.full_status_level + 1),
        table.mode: (0, 1, 2, 3, 4, 5, 16),
        table.drive_mode: range(16),
        table.homing_offset: range(-1_044_479, 1_044_480),
        table.torque: (0, 1),
        table.torque_limit: range(1024),
        table.watchdog: range(128),
        table.max_position: range(table.steps),
        table.min_position: range(table.steps),
        table.goal: range(table.steps),
    } | dict.fromkeys((*table.p_gains, table.i_gain, table.d_gain), gains)
    return {register: values for register, values in allowed.items() if register}

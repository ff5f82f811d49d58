"""The form in which a family of bus servos is described: its registers, units and controller."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ...core.descriptions.robot import Robot
from ...core.descriptions.servo import PROPORTIONAL_BAND
from .models import Model
from .packets import Protocol

VOLTAGE_UNIT, RETURN_DELAY_UNIT, WATCHDOG_UNIT = 0.1, 2e-6, 0.02
"""In V, s and s, for every family that has the register."""
TRIPPED = -1
"""What a watchdog reads once it has tripped."""
REVERSED = 0x01
"""The bit of the drive mode that turns a servo the other way."""
BAD_VOLTAGE, HEAT, OVERLOAD = "a voltage out of range", "overheating", "an overload"
"""The hardware errors that every family has."""


class Register(NamedTuple):
    """A field of the control table. Its address and size are in bytes."""

    name: str
    address: int
    size: int
    signed: bool = False
    """Whether it holds a two's complement."""
    sign_bit: int | None = None
    """The bit that gives the sign of the magnitude below it, if it has one."""

    @property
    def end(self) -> int:
        return self.address + self.size

    def pack(self, value: int) -> bytes:
        if self.sign_bit is not None:
            value = min(abs(value), (1 << self.sign_bit) - 1) | (value < 0) << self.sign_bit
        return value.to_bytes(self.size, "little", signed=self.signed)

    def unpack(self, data: bytes | bytearray, start: int = 0) -> int:
        """Its value in a part of the table that begins at the address `start`."""
        first = self.address - start
        own = data[first : first + self.size]
        value = int.from_bytes(own, "little", signed=self.signed)
        if self.sign_bit is None:
            return value
        return (value & (1 << self.sign_bit) - 1) * (-1 if value >> self.sign_bit & 1 else 1)


def register_block(*registers: Register | None) -> Register:
    """One register that spans all of these, to be read at once."""
    present = sorted(filter(None, registers), key=lambda register: register.address)
    first, last = present[0], present[-1]
    return Register(f"{first.name} to {last.name}", first.address, last.end - first.address)


class Snapshot(NamedTuple):
    """A servo's whole table as it was read. A register that the family lacks reads 0."""

    data: bytes
    alert: int = 0

    def value(self, register: Register | None) -> int:
        return register.unpack(self.data) if register else 0


@dataclass(frozen=True, kw_only=True)
class ControlTable:
    """All that differs between families of bus servos. None is a register that one lacks."""

    protocol: Protocol
    bauds: Mapping[int, int]
    """The value of the baud register for each rate, with the usual rate first."""
    factory_baud: int
    steps: int
    """How many positions there are. The middle one is the centre."""
    step: float
    """The angle from one position to the next, in rad."""
    errors: Mapping[int, str]
    """What each hardware error bit means."""
    weakening_errors: int = 0
    """The errors that take most of the torque away while leaving it switched on."""

    unit_band: float
    """The error in rad at which a P gain of 1 gives full voltage."""
    max_gain: int
    factory_gain: int | None = None
    """If the whole family shares one."""
    gain_is_slope: bool = False
    """The register is a compliance slope: a power of two that acts as a gain of 1024 / slope."""
    p_gains: tuple[Register, ...]
    i_gain: Register | None = None
    d_gain: Register | None = None
    run_settings: Mapping[Register, int] = field(default_factory=dict)
    """What is written before a run, so that goals are followed at once."""

    model: Register
    firmware: Register
    id: Register
    baud: Register
    return_delay: Register | None = None
    status_level: Register | None = None
    """Which requests a servo answers."""
    full_status_level: int = 2
    """The level at which it answers all. One lower it confirms no write, and two lower no read."""
    min_position: Register
    max_position: Register
    mode: Register | None = None
    position_mode: int = 0
    drive_mode: Register | None = None
    homing_offset: Register | None = None
    """One that must be 0. It is added to the position."""
    max_torque: Register | None = None
    shutdown: Register
    """Which hardware errors take the torque away. The others only raise the alert."""
    torque: Register
    torque_limit: Register | None = None
    """One that a shutdown sets to 0, in place of the torque switch."""
    save_lock: Register | None = None
    """While it is 1, settings that are written are forgotten at power-off."""
    hardware_error: Register | None = None
    """Without it, the errors are the alert bits of each reply."""
    watchdog: Register | None = None
    goal: Register
    position: Register
    load: Register
    voltage: Register
    temperature: Register

    @cached_property
    def motion(self) -> Register:
        """What is read on every tick."""
        return register_block(self.position, self.load)

    @cached_property
    def health(self) -> Register:
        """What changes slowly. It runs to the end of all that the driver reads."""
        return register_block(self.torque, self.temperature, self.hardware_error)

    @cached_property
    def everything(self) -> Register:
        return Register("control table", 0, self.health.end)

    def to_steps(self, angle: float) -> int:
        """An angle from the servo's centre, in rad, as a position."""
        return min(max(self.steps // 2 + round(angle / self.step), 0), self.steps - 1)

    def to_angle(self, steps: int) -> float:
        """A position as an angle from the servo's centre, in rad.

        A limp servo may count on through whole turns, which mean nothing to a joint.
        """
        return (steps % self.steps - self.steps // 2) * self.step

    def band(self, gain: int) -> float:
        """The error in rad that gives full voltage, at a value of the P register."""
        if self.gain_is_slope:
            return self.unit_band * 2 ** int(math.log2(max(gain, 2))) / 1024
        return self.unit_band / gain if gain else math.inf

    def gain_for(self, band: float) -> int:
        """The value of the P register that comes nearest to a band, in rad."""
        if self.gain_is_slope:
            return 2 ** min(max(round(math.log2(1024 * band / self.unit_band)), 1), 7)
        return min(max(round(self.unit_band / band), 1), self.max_gain)

    def gain_when_new(self, model: Model) -> int:
        """The value of the P register after power-up, or a typical one if that is not known."""
        return self.factory_gain or model.figures.p_gain or self.gain_for(PROPORTIONAL_BAND)

    def default_gain(self, model: Model, robot: Robot) -> int:
        """The value of the P register for a rig that gives none.

        A grip needs the robot file's compliance. A planar robot needs none, and at a low gain the
        back EMF and friction of a real gearbox swallow its wave.
        """
        band = model.stall_torque(robot.servo) / robot.servo.stiffness
        if not robot.can_sidewind:
            band = min(band, self.band(self.gain_when_new(model)))
        return self.gain_for(band)

    def is_driven(self, servo: Snapshot) -> bool:
        """Whether its torque is on."""
        has_limit = self.torque_limit is None or servo.value(self.torque_limit)
        return bool(servo.value(self.torque) and has_limit)

    def errors_of(self, servo: Snapshot) -> int:
        """Its hardware error bits."""
        return servo.value(self.hardware_error) if self.hardware_error else servo.alert

    def shutdown_errors(self, servo: Snapshot) -> int:
        """Those of its hardware errors that have taken its torque away, or 0."""
        errors = self.errors_of(servo) & servo.value(self.shutdown)
        return errors & self.weakening_errors if self.is_driven(servo) else errors

    def error_bit(self, error: str) -> int:
        """The bit that stands for a hardware error."""
        return next(bit for bit, text in self.errors.items() if text == error)

    def describe_errors(self, bits: int) -> str:
        """Hardware error bits in words."""
        named = [text for bit, text in self.errors.items() if bits & bit]
        return " and ".join(named) or f"hardware error {bits:#04x}"

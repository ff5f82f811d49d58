"""An emulated Arduino with StandardFirmata, and a PCA9685 or an MPU-6050 on its I²C bus."""

from collections.abc import Sequence

from ..servos import firmata
from ..servos.description import FIRMATA_BAUD, Pca9685
from ..servos.firmata import Decoder, Message, encode, from_pairs, to_pairs
from ..servos.port import wire_time
from ..servos.pwm_outputs import AUTO_INCREMENT, CHANNEL0, FULL_OFF, MODE1, PRESCALE, SLEEP
from .imu import EmulatedMpu6050
from .link import Link
from .servo import PwmServo

_PINS, _FIRST_SERVO_PIN = 20, 2
"""An Uno's. Its first two are the serial port."""
_VERSION, _NAME = bytes([2, 4]), b"StandardFirmata.ino"
_MAX_SYSEX_BYTES = 32
_CENTRE, _LEAST_PULSE = 1500, 544
"""In µs: what a servo gets when it is attached, and the least value that is not an angle."""


class EmulatedPca9685:
    """The chip's registers, and the pulses that they give."""

    def __init__(self) -> None:
        self.registers = bytearray(256)
        self.registers[MODE1], self.registers[PRESCALE] = SLEEP | 0x01, 0x1E
        self.registers[CHANNEL0 + 3 : CHANNEL0 + 64 : 4] = [FULL_OFF] * 16

    def write(self, register: int, values: Sequence[int]) -> None:
        for value in values:
            if register != PRESCALE or self.registers[MODE1] & SLEEP:
                self.registers[register] = value & 0xFF
            register = (register + bool(self.registers[MODE1] & AUTO_INCREMENT)) % 256

    def read(self, register: int, count: int) -> list[int]:
        step = bool(self.registers[MODE1] & AUTO_INCREMENT)
        return [self.registers[(register + step * n) % 256] for n in range(count)]

    def pulse(self, channel: int) -> float | None:
        """The width of a channel's pulses in s, or None if it makes none."""
        on_low, on_high, off_low, off_high = self.registers[CHANNEL0 + 4 * channel :][:4]
        counts = ((off_low | off_high << 8) - (on_low | on_high << 8)) % 4096
        if self.registers[MODE1] & SLEEP or off_high & FULL_OFF or not counts:
            return None
        return counts * (self.registers[PRESCALE] + 1) / Pca9685().clock


class EmulatedBoard(Link):
    """Turns Firmata messages into the servos' pulses, from its pins or else from the PCA9685."""

    def __init__(self, servos: Sequence[PwmServo], has_pca9685: bool, seed: int = 0) -> None:
        super().__init__(seed)
        self._servos, self._has_pca9685 = servos, has_pca9685
        self._decoder = Decoder(from_board=False)
        self._imus: dict[int, EmulatedMpu6050] = {}
        self.brown_out(0)

    def exchange(self, data: bytes, baud: int, now: float) -> tuple[bytes, float]:
        replies = b""
        for message in self._decoder.feed(data) if baud == FIRMATA_BAUD else ():
            is_heard = not self._is_corrupted() and len(message.data) < _MAX_SYSEX_BYTES
            if is_heard and (answer := self._execute(message)):
                reply = encode(answer)
                if self._is_corrupted():  # With no checksum to fail, it can only be cut short.
                    reply = reply[: self._random.randrange(len(reply))]
                replies += reply
        self._update_pulses()
        return replies, wire_time(max(len(data), len(replies)), baud)  # Each way has its own wire.

    def add_imu(self, address: int, imu: EmulatedMpu6050) -> None:
        self._imus[address] = imu

    def report(self, now: float) -> bytes:
        """What the board sends unasked, when its sampling interval has passed."""
        if not self._continuous or now < self._report_due:
            return b""
        self._report_due = max(self._report_due, now - self._interval) + self._interval
        replies = (
            self._transfer(address, firmata.I2C_READ, what) for address, what in self._continuous
        )
        return b"".join(encode(each) for each in replies if each and not self._is_corrupted())

    def brown_out(self, joint: int) -> None:
        """A hobby servo has nothing to restart, but the board that shares its supply has."""
        self._pulses: dict[int, int] = {}
        self.i2c_devices = {Pca9685().address: EmulatedPca9685()} if self._has_pca9685 else {}
        self._is_i2c_on = False
        self._continuous: list[tuple[int, list[int]]] = []
        """The address, register and count of each read that is repeated."""
        self._interval, self._report_due = 0.019, 0.0
        for imu in self._imus.values():
            imu.reset()
        self._update_pulses()

    def _update_pulses(self) -> None:
        chip = self.i2c_devices.get(Pca9685().address)
        for servo in self._servos:
            width = self._pulses.get(servo.id)
            servo.pulse = chip.pulse(servo.id) if chip else width and width * 1e-6
            servo.was_commanded |= servo.pulse is not None

    def _execute(self, message: Message) -> Message | None:
        match [message.command, *message.data]:
            case [firmata.FIRMWARE]:
                return Message(firmata.FIRMWARE, _VERSION + to_pairs(*_NAME))
            case [firmata.VERSION]:
                return Message(firmata.VERSION, _VERSION)
            case [firmata.CAPABILITY_QUERY]:
                none, modes = [firmata.END_OF_PIN], [0, 1, 1, 1, firmata.SERVO_MODE, 14]
                pins = none * _FIRST_SERVO_PIN + (modes + none) * (_PINS - _FIRST_SERVO_PIN)
                return Message(firmata.CAPABILITIES, bytes(pins))
            case [firmata.PIN_QUERY, pin]:
                mode = firmata.SERVO_MODE if pin in self._pulses else firmata.OUTPUT_MODE
                state = to_pairs(self._pulses.get(pin, 0))
                return Message(firmata.PIN_STATE, bytes([pin, mode]) + state)
            case [firmata.SERVO_CONFIG, pin, _, _, _, _] | [
                firmata.PIN_MODE,
                pin,
                firmata.SERVO_MODE,
            ]:
                if _FIRST_SERVO_PIN <= pin < _PINS:
                    self._pulses.setdefault(pin, _CENTRE)
            case [firmata.PIN_MODE, pin, _]:
                self._pulses.pop(pin, None)
            case [firmata.EXTENDED_ANALOG, pin, low, high]:
                self._write_pin(pin, low | high << 7)
            case [command, low, high] if command & 0xF0 == firmata.ANALOG:
                self._write_pin(command & 0x0F, low | high << 7)
            case [firmata.I2C_CONFIG, *_]:
                self._is_i2c_on = True
            case [firmata.SAMPLING_INTERVAL, low, high]:
                self._interval = max(low | high << 7, 10) / 1000
            case [firmata.I2C_REQUEST, address, firmata.I2C_STOP_READING]:
                self._continuous = [each for each in self._continuous if each[0] != address]
            case [firmata.I2C_REQUEST, address, firmata.I2C_READ_CONTINUOUSLY, _, _, _, _]:
                self._continuous.append((address, from_pairs(message.data[2:])))
            case [firmata.I2C_REQUEST, address, mode, _, _, *_] if self._is_i2c_on:
                return self._transfer(address, mode, from_pairs(message.data[2:]))
            case [firmata.RESET]:
                self._pulses.clear()
        return None

    def _write_pin(self, pin: int, value: int) -> None:
        if pin in self._pulses:
            as_angle = _LEAST_PULSE + (2400 - _LEAST_PULSE) * min(value, 180) // 180
            self._pulses[pin] = value if value >= _LEAST_PULSE else as_angle

    def _transfer(self, address: int, mode: int, values: list[int]) -> Message | None:
        device, (register, *rest) = self._imus.get(address) or self.i2c_devices.get(address), values
        if mode & firmata.I2C_READ:
            data = device.read(register, rest[0]) if device and rest else []
            return Message(firmata.I2C_REPLY, to_pairs(address, register, *data))
        if device is not None:
            device.write(register % 256, rest)
        return None

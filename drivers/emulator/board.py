"""An emulated Arduino with StandardFirmata, and a PCA9685 or an MPU-6050 on its I²C bus."""

from collections.abc import Iterator, Sequence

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
_MAX_SYSEX_BYTES, _MAX_SERVOS = 32, 12
PCA9685_CLOCK = 27e6
"""In Hz. The data sheet says 25 MHz, but chips run at 23 to 27, and Adafruit's example takes 27."""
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
        return counts * (self.registers[PRESCALE] + 1) / PCA9685_CLOCK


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
            for answer in self._execute(message) if is_heard else ():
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
        replies = (each for request in self._continuous for each in self._read_device(*request))
        return b"".join(encode(each) for each in replies if not self._is_corrupted())

    def brown_out(self, joint: int) -> None:
        """A hobby servo has nothing to restart, but the board that shares its supply has."""
        self._reset()
        self.i2c_devices = {Pca9685().address: EmulatedPca9685()} if self._has_pca9685 else {}
        self._last_read = [0] * _MAX_SYSEX_BYTES
        self._interval, self._report_due = 0.019, 0.0
        for imu in self._imus.values():
            imu.reset()
        self._update_pulses()

    def _reset(self) -> None:
        """Do what the firmware does on RESET, which leaves the devices on its I²C bus alone."""
        self._servo_pins: set[int] = set()
        """The pins in servo mode. One that was refused a slot is among them, with no pulses."""
        self._pulses: dict[int, int] = {}
        self._slots = 0
        """The firmware's `servoCount`. A slot that is freed is used again, but is still counted."""
        self._is_i2c_on = False
        self._continuous: list[tuple[int, int, int]] = []
        """The address, register and count of each read that is repeated."""

    def _update_pulses(self) -> None:
        chip = self.i2c_devices.get(Pca9685().address)
        for servo in self._servos:
            width = self._pulses.get(servo.id)
            servo.pulse = chip.pulse(servo.id) if chip else width and width * 1e-6
            servo.was_commanded |= servo.pulse is not None

    def _execute(self, message: Message) -> Iterator[Message]:
        """Carry out a message, and yield what the firmware answers."""
        match [message.command, *message.data]:
            case [firmata.FIRMWARE]:
                yield Message(firmata.FIRMWARE, _VERSION + to_pairs(*_NAME))
            case [firmata.VERSION]:
                yield Message(firmata.VERSION, _VERSION)
            case [firmata.CAPABILITY_QUERY]:
                none, modes = [firmata.END_OF_PIN], [0, 1, 1, 1, firmata.SERVO_MODE, 14]
                pins = none * _FIRST_SERVO_PIN + (modes + none) * (_PINS - _FIRST_SERVO_PIN)
                yield Message(firmata.CAPABILITIES, bytes(pins))
            case [firmata.PIN_QUERY, pin]:
                mode = firmata.SERVO_MODE if pin in self._servo_pins else firmata.OUTPUT_MODE
                state = to_pairs(self._pulses.get(pin, 0))
                yield Message(firmata.PIN_STATE, bytes([pin, mode]) + state)
            case [firmata.SERVO_CONFIG, pin, _, _, _, _]:
                self._pulses.pop(pin, None)
                yield from self._attach(pin)
            case [firmata.PIN_MODE, pin, firmata.SERVO_MODE]:
                yield from self._attach(pin)
            case [firmata.PIN_MODE, pin, _]:
                self._pulses.pop(pin, None)
                self._servo_pins.discard(pin)
            case [firmata.EXTENDED_ANALOG, pin, low, high]:
                self._write_pin(pin, low | high << 7)
            case [command, low, high] if command & 0xF0 == firmata.ANALOG:
                self._write_pin(command & 0x0F, low | high << 7)
            case [firmata.I2C_CONFIG, *_]:
                self._is_i2c_on = True
            case [firmata.SAMPLING_INTERVAL, low, high]:
                self._interval = max(low | high << 7, 10) / 1000
            case [firmata.I2C_REQUEST, address, mode, *_] if self._is_i2c_on:
                yield from self._transfer(address, mode, from_pairs(message.data[2:]))
            case [firmata.RESET]:
                self._reset()

    def _attach(self, pin: int) -> Iterator[Message]:
        if pin in self._pulses or not _FIRST_SERVO_PIN <= pin < _PINS:
            return
        self._servo_pins.add(pin)
        if self._slots < _MAX_SERVOS:
            self._pulses[pin] = _CENTRE
            self._slots = max(self._slots, len(self._pulses))
        else:
            yield Message(firmata.STRING, to_pairs(*b"Max servos attached"))

    def _write_pin(self, pin: int, value: int) -> None:
        if pin in self._pulses:
            as_angle = _LEAST_PULSE + (2400 - _LEAST_PULSE) * min(value, 180) // 180
            self._pulses[pin] = value if value >= _LEAST_PULSE else as_angle

    def _transfer(self, address: int, mode: int, values: list[int]) -> Iterator[Message]:
        match [mode, *values]:
            case [firmata.I2C_STOP_READING, *_]:
                self._continuous = [each for each in self._continuous if each[0] != address]
            case [firmata.I2C_READ_CONTINUOUSLY, register, count]:
                self._continuous.append((address, register, count))
            case [firmata.I2C_READ, register, count]:
                yield from self._read_device(address, register, count)
            case [firmata.I2C_WRITE, register, *data] if device := self._device_at(address):
                device.write(register % 256, data)

    def _read_device(self, address: int, register: int, count: int) -> Iterator[Message]:
        """If the device does not answer, the firmware complains and sends an older read's bytes."""
        device = self._device_at(address)
        data = device.read(register, count) if device else []
        if len(data) < count:
            yield Message(firmata.STRING, to_pairs(*b"I2C: Too few bytes received"))
        self._last_read[: len(data)] = data
        yield Message(firmata.I2C_REPLY, to_pairs(address, register, *self._last_read[:count]))

    def _device_at(self, address: int) -> EmulatedMpu6050 | EmulatedPca9685 | None:
        return self._imus.get(address) or self.i2c_devices.get(address)

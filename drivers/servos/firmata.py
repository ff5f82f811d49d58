"""Firmata, as an Arduino with StandardFirmata speaks it. From firmata/protocol.

Only a message's first byte has its top bit set, so a stream is easy to join. There is no checksum.
"""

import time
from collections.abc import Callable
from typing import NamedTuple

from ..driver import DriverFault
from .port import Port

ANALOG, PIN_MODE, VERSION, RESET = 0xE0, 0xF4, 0xF9, 0xFF
START_SYSEX, END_SYSEX = 0xF0, 0xF7
CAPABILITY_QUERY, CAPABILITIES, PIN_QUERY, PIN_STATE, EXTENDED_ANALOG = range(0x6B, 0x70)
SERVO_CONFIG, I2C_REQUEST, I2C_REPLY, I2C_CONFIG, FIRMWARE = 0x70, 0x76, 0x77, 0x78, 0x79
STRING, SAMPLING_INTERVAL = 0x71, 0x7A
OUTPUT_MODE, SERVO_MODE = 1, 4
I2C_WRITE, I2C_READ, I2C_READ_CONTINUOUSLY, I2C_STOP_READING = 0x00, 0x08, 0x10, 0x18
END_OF_PIN = 0x7F

_MAX_SYSEX_BYTES = 4096
_BOOT_TIME = 6.0
"""How long the board is given to answer, in s. Opening an Uno's port restarts it, for up to 4 s."""
_REPLY_TIME = 0.3
_ATTEMPTS = 5


class Message(NamedTuple):
    """A command and its 7-bit data. A command below 128 travels inside a sysex frame."""

    command: int
    data: bytes = b""


def encode(message: Message) -> bytes:
    """A message as the bytes that go on the wire."""
    body = bytes([message.command]) + message.data
    return body if message.command & 0x80 else bytes([START_SYSEX, *body, END_SYSEX])


def to_pairs(*values: int) -> bytes:
    """Numbers of up to 14 bits as two bytes each, the low seven bits first."""
    return bytes(part for value in values for part in (value & 0x7F, value >> 7 & 0x7F))


def from_pairs(data: bytes) -> list[int]:
    """The inverse of `to_pairs`."""
    return [low | high << 7 for low, high in zip(data[::2], data[1::2], strict=False)]


class Decoder:
    """Finds the messages in a stream of any bytes. A board sends two bytes after VERSION."""

    def __init__(self, from_board: bool = True) -> None:
        self.damaged = 0
        """How many messages were cut short."""
        self._sizes = {PIN_MODE: 2, 0xF5: 2, VERSION: 2 * from_board, RESET: 0}
        self._sizes |= dict.fromkeys([*range(0x90, 0xA0), *range(0xE0, 0xF0)], 2)
        self._sizes |= dict.fromkeys(range(0xC0, 0xE0), 1)
        self._command: int | None = None
        self._data = bytearray()

    def feed(self, data: bytes) -> list[Message]:
        """Take in more bytes, and return the messages that they complete."""
        messages = []
        for byte in data:
            if byte == END_SYSEX and self._command == START_SYSEX and self._data:
                messages.append(Message(self._data[0], bytes(self._data[1:])))
                self._command = None
            elif byte & 0x80:
                self.damaged += self._command is not None
                self._command = byte if byte in self._sizes or byte == START_SYSEX else None
                self._data.clear()
            elif self._command is not None and len(self._data) < _MAX_SYSEX_BYTES:
                self._data.append(byte)
            if self._command is not None and len(self._data) == self._sizes.get(self._command):
                messages.append(Message(self._command, bytes(self._data)))
                self._command = None
        return messages


class Board:
    """An Arduino that runs StandardFirmata. Raises DriverFault if none answers on the port."""

    def __init__(self, port: Port) -> None:
        self.port, self.decoder = port, Decoder()
        self.listeners: list[Callable[[Message], None]] = []
        """Each is shown every message, whoever reads the port. So two devices share a board."""
        self.after_reset: list[Callable[[], None]] = []
        """Each sets up again what a device needs of the board, once `reset` has undone it."""
        self.complaint: str | None = None
        """The last text that the firmware sent, other than about a failed I²C read."""
        self._has_read_failed = False
        attempts = round(_BOOT_TIME / _REPLY_TIME)
        reply = self.ask(Message(FIRMWARE), lambda each: each.command == FIRMWARE, attempts)
        if reply is None:
            raise DriverFault(
                f"no Firmata board answers on {port.name} at {port.baud} baud. In the Arduino IDE, "
                "upload File > Examples > Firmata > StandardFirmata"
            )
        self.firmware = f"{_text_of(reply.data[2:])} {'.'.join(map(str, reply.data[:2]))}"

    def reset(self) -> None:
        """Have the firmware detach every servo, and forget all that it was asked to do."""
        self.send(*[Message(RESET)] * _ATTEMPTS)  # Nothing confirms it, and it is a single byte.
        for restore in self.after_reset:
            restore()

    def send(self, *messages: Message) -> None:
        self.port.write(b"".join(map(encode, messages)))

    def receive(self) -> list[Message]:
        """The messages that have arrived. It does not wait."""
        return self._read(0)

    def ask(
        self, query: Message, answers: Callable[[Message], bool], attempts: int = _ATTEMPTS
    ) -> Message | None:
        """Send a query until a message `answers` it, and return that, or else None."""
        self.receive()
        for _ in range(attempts):
            deadline, is_late = self.port.write(encode(query)) + _REPLY_TIME, False
            while not is_late:
                is_late = time.perf_counter() > deadline
                if found := next(filter(answers, self._read(1)), None):
                    return found
        return None

    def servo_pins(self) -> list[int]:
        """The pins that can drive a servo."""
        reply = self.ask(Message(CAPABILITY_QUERY), lambda each: each.command == CAPABILITIES)
        if reply is None:
            raise DriverFault(f"{self.firmware} does not list its pins. Upload StandardFirmata")
        pins = reply.data.split(bytes([END_OF_PIN]))
        return [pin for pin, modes in enumerate(pins) if SERVO_MODE in modes[::2]]

    def read_registers(self, address: int, register: int, count: int = 1) -> list[int] | None:
        """Read registers of an I²C device, or return None if it does not answer."""
        self.send(Message(I2C_CONFIG, to_pairs(0)))
        query = i2c_read(address, register, count)
        reply = self.ask(query, lambda each: i2c_data(each, address, register) is not None, 1)
        return (reply and i2c_data(reply, address, register)) or None

    def write_registers(self, address: int, register: int, *values: int, mask: int = 0xFF) -> bool:
        """Write registers of an I²C device. Returns whether the bits of `mask` read back so."""
        for _ in range(_ATTEMPTS):
            self.send(Message(I2C_CONFIG, to_pairs(0)), i2c_write(address, register, *values))
            found = self.read_registers(address, register, len(values)) or ()
            if tuple(value & mask for value in found) == values:
                return True
        return False

    def _read(self, wanted: int) -> list[Message]:
        messages = [self._vetted(each) for each in self.decoder.feed(self.port.read(wanted))]
        for message in messages:
            for listener in self.listeners:
                listener(message)
        return messages

    def _vetted(self, message: Message) -> Message:
        """The message, but with no data if it is the reply to an I²C read that failed.

        The firmware then complains without saying of which device, and sends stale bytes.
        """
        text = _text_of(message.data) if message.command == STRING else ""
        has_failed, self._has_read_failed = self._has_read_failed, text.startswith("I2C")
        if text and not self._has_read_failed:
            self.complaint = text
        if has_failed and message.command == I2C_REPLY:
            return Message(I2C_REPLY, message.data[:4])  # The address and the register.
        return message


def _text_of(data: bytes) -> str:
    return "".join(chr(code) for code in from_pairs(data) if 32 <= code < 127)


def i2c_write(address: int, register: int, *values: int) -> Message:
    """Write bytes to a device on the board's I²C bus."""
    return Message(I2C_REQUEST, bytes([address, I2C_WRITE]) + to_pairs(register, *values))


def i2c_read(address: int, register: int, count: int = 1, mode: int = I2C_READ) -> Message:
    """Ask for bytes of an I²C device, which `i2c_data` takes from the reply."""
    return Message(I2C_REQUEST, bytes([address, mode]) + to_pairs(register, count))


def i2c_data(message: Message, address: int, register: int) -> list[int] | None:
    """The bytes in a reply from that device and register, or None for any other message."""
    values = from_pairs(message.data)
    is_ours = message.command == I2C_REPLY and values[:2] == [address, register]
    return values[2:] if is_ours else None

"""Where a Firmata board makes servo pulses: on its own pins, or on a PCA9685. Pulses are in s."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from itertools import cycle

from ..driver import DriverFault
from . import firmata
from .description import Pca9685, ServoRig
from .firmata import Board, Message

_ATTEMPTS = 4
_SERVOS_PER_TIMER, _MEGA_PINS = 12, 48
"""Arduino's Servo library drives 12 servos, but 48 on a board with as many pins as a Mega."""

# From Adafruit's PWM Servo Driver library. Each channel has ON_L, ON_H, OFF_L and OFF_H.
MODE1, CHANNEL0, PRESCALE = 0x00, 0x06, 0xFE
SLEEP, AUTO_INCREMENT, FULL_OFF = 0x10, 0x20, 0x10
CHANNELS, COUNTS = 16, 4096
_FRAME_RATE = 50
_CHANNELS_A_MESSAGE = 3
"""As many as fit the 32 bytes that StandardFirmata 2.4 keeps of a message."""
CLOCK_ADVICE = (
    "a PCA9685's clock is taken to be 25 MHz, and may be 27. Each horn then centres 11 deg out, "
    "and turns 7% too little. Measure a channel's frequency, multiply it by 499,712, and give "
    "that as pca9685.clock in the rig file"
)
"""499,712 is the clock's cycles in a frame: 4,096 counts of 122 cycles."""


class Outputs(ABC):
    """Pulse outputs, numbered as the rig's ids are."""

    name: str
    """How messages name what makes the pulses."""
    shortest = 0.0
    """The shortest pulse that they can make."""

    def __init__(self, rig: ServoRig) -> None:
        self.rig = rig

    @abstractmethod
    def check(self, board: Board) -> None:
        """Raise DriverFault unless every output is there. Nothing moves."""

    @abstractmethod
    def prepare(self, board: Board) -> bool:
        """Get ready to attach every output, with no pulses yet. Returns whether that worked."""

    @abstractmethod
    def attach(self, board: Board, id: int, pulse: float) -> bool:
        """Start one output's pulses. Returns whether that was confirmed."""

    @abstractmethod
    def detach(self, board: Board) -> list[int]:
        """End all pulses. Returns the ids for which that was not confirmed."""

    @abstractmethod
    def messages(self, pulses: Mapping[int, float]) -> Iterator[Message]:
        """What sets these pulses."""

    @abstractmethod
    def probe(self) -> Message:
        """A query whose reply shows whether pulses are still being made."""

    @abstractmethod
    def is_pulsing(self, reply: Message) -> bool | None:
        """What a reply to `probe` shows. None for any other message."""


class Pins(Outputs):
    """The board's own pins, by Arduino's Servo library."""

    name = "the board"
    shortest = 544e-6
    """The library takes any smaller value for an angle."""

    def __init__(self, rig: ServoRig) -> None:
        super().__init__(rig)
        self._next_probed = cycle(rig.ids)

    def check(self, board: Board) -> None:
        pins = board.servo_pins()
        if wrong := [pin for pin in self.rig.ids if pin not in pins]:
            raise DriverFault(
                f"pin {wrong[0]} cannot drive a servo. On this board, use {str(pins)[1:-1]}"
            )
        most = _MEGA_PINS if len(pins) >= _MEGA_PINS else _SERVOS_PER_TIMER
        if len(self.rig.ids) > most:
            raise DriverFault(
                f"this board's pins drive {most} servos, not {len(self.rig.ids)}. "
                "Use a Mega or a PCA9685"
            )

    def prepare(self, board: Board) -> bool:
        # StandardFirmata goes on counting a servo that has been detached. Once it has counted as
        # many as the board can drive, it attaches none until it is reset.
        board.reset()
        return True

    def attach(self, board: Board, id: int, pulse: float) -> bool:
        # The library clips to this range. It is wider than any rig's, which the driver clips to.
        config = Message(firmata.SERVO_CONFIG, bytes([id]) + firmata.to_pairs(400, 2600))
        board.complaint = None
        is_set = self._set_mode(board, id, firmata.SERVO_MODE, config, *self.messages({id: pulse}))
        return is_set and board.complaint is None  # A pin that is refused is in servo mode too.

    def detach(self, board: Board) -> list[int]:
        mode = firmata.OUTPUT_MODE
        orders = {pin: Message(firmata.PIN_MODE, bytes([pin, mode])) for pin in self.rig.ids}
        board.send(*orders.values())
        for index, (pin, order) in enumerate(orders.items()):
            if not self._set_mode(board, pin, mode, order):
                return self.rig.ids[index:]  # The board is gone, so asking on would only take time.
        return []

    def messages(self, pulses: Mapping[int, float]) -> Iterator[Message]:
        for pin, pulse in pulses.items():
            width = firmata.to_pairs(round(pulse * 1e6))
            if pin < 16:
                yield Message(firmata.ANALOG | pin, width)
            else:
                yield Message(firmata.EXTENDED_ANALOG, bytes([pin]) + width)

    def probe(self) -> Message:
        return Message(firmata.PIN_QUERY, bytes([next(self._next_probed)]))

    def is_pulsing(self, reply: Message) -> bool | None:
        is_state = reply.command == firmata.PIN_STATE and len(reply.data) > 1
        return reply.data[1] == firmata.SERVO_MODE if is_state else None

    def _set_mode(self, board: Board, pin: int, mode: int, *orders: Message) -> bool:
        def is_state(reply: Message) -> bool:
            return reply.command == firmata.PIN_STATE and reply.data[:1] == bytes([pin])

        for _ in range(_ATTEMPTS):
            board.send(*orders)
            # A lost reply is only asked for again. To attach the last servo twice would stop it.
            reply = board.ask(Message(firmata.PIN_QUERY, bytes([pin])), is_state, _ATTEMPTS)
            if reply is None or reply.data[1:2] == bytes([mode]):
                return reply is not None
        return False


class Pca9685Channels(Outputs):
    """A PCA9685 on the board's I²C bus. At 50 Hz, its pulses come in steps of 4.9 µs."""

    name = "the PCA9685 or its board"

    def __init__(self, rig: ServoRig, chip: Pca9685) -> None:
        super().__init__(rig)
        self._address = chip.address
        self._prescale = round(chip.clock / (COUNTS * _FRAME_RATE)) - 1
        self._count_time = (self._prescale + 1) / chip.clock

    def check(self, board: Board) -> None:
        for _ in range(_ATTEMPTS):
            if board.read_registers(self._address, MODE1) is not None:
                return
        raise DriverFault(
            f"no PCA9685 answers at address {self._address}. Check its power, SDA and SCL"
        )

    def prepare(self, board: Board) -> bool:
        return (
            self._write(board, MODE1, SLEEP | AUTO_INCREMENT)  # The prescaler is set only asleep.
            and not self.detach(board)
            and self._write(board, PRESCALE, self._prescale)
            and self._write(board, MODE1, AUTO_INCREMENT)
        )

    def attach(self, board: Board, id: int, pulse: float) -> bool:
        return self._write(board, CHANNEL0 + 4 * id, *self._bytes_of(pulse))

    def detach(self, board: Board) -> list[int]:
        for index, channel in enumerate(self.rig.ids):
            if not self._write(board, CHANNEL0 + 4 * channel + 3, FULL_OFF):
                return self.rig.ids[index:]
        return []

    def messages(self, pulses: Mapping[int, float]) -> Iterator[Message]:
        runs: list[list[int]] = []
        for channel in sorted(pulses):
            if runs and runs[-1][-1] == channel - 1 and len(runs[-1]) < _CHANNELS_A_MESSAGE:
                runs[-1].append(channel)
            else:
                runs.append([channel])
        for run in runs:
            data = [byte for channel in run for byte in self._bytes_of(pulses[channel])]
            # The first ON stays 0. Leaving it out is what lets 12 servos keep to 50 Hz.
            yield firmata.i2c_write(self._address, CHANNEL0 + 4 * run[0] + 2, *data[2:])

    def probe(self) -> Message:
        return firmata.i2c_read(self._address, MODE1)

    def is_pulsing(self, reply: Message) -> bool | None:
        data = firmata.i2c_data(reply, self._address, MODE1)
        return data[0] & (SLEEP | AUTO_INCREMENT) == AUTO_INCREMENT if data else None

    def _bytes_of(self, pulse: float) -> bytes:
        return bytes(2) + round(pulse / self._count_time).to_bytes(2, "little")

    def _write(self, board: Board, register: int, *values: int) -> bool:
        mask = 0x7F if register == MODE1 else 0xFF  # Its top bit is the chip's own.
        return board.write_registers(self._address, register, *values, mask=mask)

"""The emulated bus: who answers a request, with what, and how long that takes."""

from collections.abc import Iterator, Sequence

from ..servos.control_table import RETURN_DELAY_UNIT
from ..servos.packets import BROADCAST, Instruction, Packet, Refusal, Reply
from ..servos.port import wire_time
from .bus_servo import BusServo
from .link import Link

_Answer = tuple[BusServo, int, Refusal, bytes]
"""Who answers, under which id, any refusal, and its data."""


class EmulatedBus(Link):
    """Carries requests to the emulated servos of one family, and their replies back."""

    def __init__(self, servos: Sequence[BusServo], seed: int = 0) -> None:
        super().__init__(seed)
        self.servos, self._table = servos, servos[0].table
        self._protocol = self._table.protocol
        self._decoder = self._protocol.decoder()
        self.echoes = False
        """Whether the adapter hears its own requests, as one with TX wired to RX does."""

    def exchange(self, data: bytes, baud: int, now: float) -> tuple[bytes, float]:
        table, protocol = self._table, self._protocol
        setting, replies, delays = table.bauds.get(baud), b"", 0.0
        for request in self._decoder.feed(data):
            if self._is_corrupted():
                continue
            listeners: dict[int, list[BusServo]] = {}
            for servo in self.servos:
                if servo.memory[table.baud.address] == setting and not servo.is_silent:
                    listeners.setdefault(servo.id, []).append(servo)
                    servo.feed_watchdog(now)
            for servo, id, refusal, answer in self._answers(request, listeners):
                if not servo.answers(request.instruction):
                    if request.instruction == Instruction.SYNC_READ:
                        break
                    continue
                packet = protocol.from_reply(id, Reply(answer, servo.errors, refusal))
                reply = bytearray(protocol.encode(packet))
                if len(listeners[id]) > 1:  # They talk over each other.
                    reply[-1] ^= 0x55
                elif self._is_corrupted():
                    if self._random.random() < 0.5:
                        break  # Those after it are still waiting for their turn.
                    reply[self._random.randrange(len(reply))] ^= self._random.randrange(1, 256)
                replies += reply
                delays += servo[table.return_delay] * RETURN_DELAY_UNIT
        return data * self.echoes + replies, delays + wire_time(len(data) + len(replies), baud)

    def brown_out(self, joint: int) -> None:
        self.servos[joint].reboot()

    def _answers(self, request: Packet, by_id: dict[int, list[BusServo]]) -> Iterator[_Answer]:
        """Carry out one request, and yield the answer of each servo that gives one."""
        if request.instruction in (Instruction.SYNC_READ, Instruction.SYNC_WRITE):
            if request.id == BROADCAST:
                yield from self._sync(request, by_id)
            return
        is_roll_call = request.instruction == Instruction.PING and self._protocol.has_broadcast_ping
        for id in sorted(by_id) if request.id == BROADCAST else [request.id]:
            if (servos := by_id.get(id)) and request.instruction != Instruction.REPLY:
                results = [self._execute(servo, request) for servo in servos]
                if request.id == id or is_roll_call:
                    yield servos[0], id, *results[0]

    def _sync(self, request: Packet, by_id: dict[int, list[BusServo]]) -> Iterator[_Answer]:
        address, rest = self._take_field(request.parameters)
        size, rest = self._take_field(rest)
        if request.instruction == Instruction.SYNC_WRITE:
            for start in range(0, len(rest) - size, size + 1):
                for servo in by_id.get(rest[start], ()):
                    servo.write(address, rest[start + 1 : start + 1 + size])
        elif self._protocol.has_sync_read:
            for id in rest:
                if id not in by_id:
                    return  # Each servo waits for the reply before its own.
                yield by_id[id][0], id, *self._read(by_id[id][0], address, size)

    def _execute(self, servo: BusServo, request: Packet) -> tuple[Refusal, bytes]:
        """Carry out a request to one servo."""
        table, (address, rest) = self._table, self._take_field(request.parameters)
        match request.instruction:
            case Instruction.PING if self._protocol.has_broadcast_ping:
                identity = table.model.pack(servo[table.model]) + bytes([servo[table.firmware]])
                return Refusal.NONE, identity
            case Instruction.PING:
                return Refusal.NONE, b""
            case Instruction.READ if len(rest) == self._protocol.field_bytes:
                return self._read(servo, address, self._take_field(rest)[0])
            case Instruction.WRITE if rest:
                return servo.write(address, rest), b""
            case Instruction.READ | Instruction.WRITE:
                return Refusal.LENGTH, b""
            case Instruction.REBOOT if self._protocol.has_reboot:
                servo.reboot()
                return Refusal.NONE, b""
        return Refusal.INSTRUCTION, b""

    def _read(self, servo: BusServo, address: int, size: int) -> tuple[Refusal, bytes]:
        fits_a_reply = size + 2 < 256**self._protocol.field_bytes
        return servo.read(address, size) if fits_a_reply else (Refusal.LENGTH, b"")

    def _take_field(self, parameters: bytes) -> tuple[int, bytes]:
        """The address or length that these parameters begin with, and the rest of them."""
        size = self._protocol.field_bytes
        return int.from_bytes(parameters[:size], "little"), parameters[size:]

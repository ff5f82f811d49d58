"""Requests and replies on a bus of servos. A lost or damaged packet is ordinary here."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence

from ..driver import DriverFault
from .control_table import RETURN_DELAY_UNIT, ControlTable, Register, Snapshot
from .echo import EchoFilter
from .packets import BROADCAST, Instruction, Packet, Refusal, Reply
from .port import Port, wire_time
from .timeout import AdaptiveTimeout

_MAX_DAMAGED = 2
"""How many replies may be missing for the last servo's reply still to end a sync read."""
_BROADCAST_WAIT = 0.8
"""How long to listen after a broadcast ping, in s. Servos answer in turn, 3 ms apart for each of
253 ids."""
_PING_GAP = 0.001
"""The quiet time left after each reply when every id is pinged in turn, in s."""
_SAVE_TIME = 0.02
"""How long a servo is given to store a setting, in s."""


def write_time(table: ControlTable, count: int, baud: int) -> float:
    """How long the packet that carries so many servos' goals takes, in s."""
    request = table.protocol.request_bytes + 2 * table.protocol.field_bytes
    return wire_time(request + count * (1 + table.goal.size), baud)


def cycle_time(
    table: ControlTable, delays: Sequence[float], baud: int, health_reads: int = 1
) -> float:
    """The least time that a tick's packets take, given each servo's return delay. All in s."""
    protocol, count = table.protocol, len(delays)
    request = protocol.request_bytes + 2 * protocol.field_bytes
    read = request + count if protocol.has_sync_read else request * count
    read += count * (protocol.reply_bytes + table.motion.size)
    health = health_reads * (request + protocol.reply_bytes + table.health.size)
    waiting = sum(delays) + health_reads * max(delays)
    return write_time(table, count, baud) + wire_time(read + health, baud) + waiting


class Bus:
    """A serial port with one family's servos on it.

    Raises DriverFault if the port fails, and for a refusal. Silence is left to the caller.
    """

    def __init__(self, port: Port, table: ControlTable) -> None:
        self.port, self.table, self._protocol = port, table, table.protocol
        self.timeout = AdaptiveTimeout()
        self.return_delay = 254 * RETURN_DELAY_UNIT
        """The longest that a servo waits before it answers, in s."""
        self.decoder = table.protocol.decoder()
        self._echoes = EchoFilter()

    def discover(self) -> list[int]:
        """The ids that answer a ping."""
        if self._protocol.has_broadcast_ping:
            deadline = self._send(Packet(BROADCAST, Instruction.PING)) + _BROADCAST_WAIT
            return sorted({id for id, _ in self._replies(3, BROADCAST, deadline)})
        # Whether the adapter echoes cannot be told from pings. No rig may use this id.
        self._send(Packet(BROADCAST - 1, Instruction.READ, self._protocol.fields(0, 1)))
        found = set()
        for id in range(BROADCAST):  # A reply that is slow to reach us is heard in a later turn.
            sent = self._transmit(Packet(id, Instruction.PING))
            wait = self.timeout.margin if id == BROADCAST - 1 else _PING_GAP
            found |= {each for each, _ in self._replies(0, 1, sent + self.reply_time(0) + wait)}
        return sorted(found)

    def answers_only_pings(self, id: int, baud: int) -> bool:
        """Whether a servo has the lowest status return level. The port is left at `baud`."""
        if self.table.status_level is None or not self.port.set_baud(baud):
            return False
        size = 3 * self._protocol.has_broadcast_ping  # Protocol 2.0 adds the model and firmware.
        if self.read(id, self.table.status_level) is not None:
            return False
        return self._request(Packet(id, Instruction.PING), size, 2) is not None

    def read(self, id: int, register: Register, attempts: int = 4) -> Reply | None:
        """One servo's register, or None if it does not answer."""
        where = self._protocol.fields(register.address, register.size)
        reply = self._request(Packet(id, Instruction.READ, where), register.size, attempts)
        return self._accepted(reply, id, f"a read of its {register.name}")

    def snapshot(self, id: int, attempts: int = 4) -> Snapshot | None:
        """One servo's whole table, or None if it does not answer."""
        reply = self.read(id, self.table.everything, attempts)
        return reply and Snapshot(reply.data, reply.alert)

    def write(self, id: int, register: Register, value: int, attempts: int = 4) -> bool:
        """Set one servo's register. Returns whether the servo confirmed it."""
        parameters = self._protocol.fields(register.address) + register.pack(value)
        reply = self._request(Packet(id, Instruction.WRITE, parameters), 0, attempts)
        return self._accepted(reply, id, f"{value} as its {register.name}") is not None

    def write_and_verify(self, id: int, register: Register, value: int) -> bool:
        """Set one servo's register. Returns whether it confirmed that, or else reads back so."""
        if self.write(id, register, value, attempts=2):
            return True
        reply = self.read(id, register)
        return reply is not None and reply.data == register.pack(value)

    def store(self, id: int, register: Register, value: int) -> bool:
        """Change a setting for good. Returns whether it reads back so.

        A new id or baud is read back at that id or baud, where the port is then left.
        """
        table, baud = self.table, self.port.baud
        new_id = value if register == table.id else id
        rates = {code: rate for rate, code in table.bauds.items()}
        for _ in range(3):
            self.port.set_baud(baud)
            if table.save_lock and not self.write_and_verify(id, table.save_lock, 0):
                continue
            self.write(id, register, value, attempts=1)
            time.sleep(_SAVE_TIME)
            self.port.set_baud(rates[value] if register == table.baud else baud)
            reply = self.read(new_id, register)
            if reply is not None and table.save_lock:
                self.write_and_verify(new_id, table.save_lock, 1)
            if reply is not None and reply.data == register.pack(value):
                return True
        return False

    def reboot(self, id: int) -> bool:
        """Restart one servo, which turns its torque off. Returns whether it confirmed."""
        return self._request(Packet(id, Instruction.REBOOT), 0, 4) is not None

    def sync_write(self, register: Register, values: Mapping[int, int]) -> None:
        """Set a register of many servos, by id, in one packet.

        None replies, so a refusal goes unseen.
        """
        where = self._protocol.fields(register.address, register.size)
        each = b"".join(bytes([id]) + register.pack(value) for id, value in values.items())
        self._send(Packet(BROADCAST, Instruction.SYNC_WRITE, where + each))

    def sync_read(
        self, register: Register, ids: Sequence[int], give_up: float = math.inf
    ) -> dict[int, Reply]:
        """Read a register of many servos. Returns the replies that came, by id.

        Each servo waits for the one before it in `ids`, so a silent one silences the rest. A
        protocol with no such request asks each in turn, and leaves the rest at `give_up`.
        """
        where, replies = self._protocol.fields(register.address, register.size), {}
        if not self._protocol.has_sync_read:
            for asked, id in enumerate(ids, 1):
                reply = self._request(Packet(id, Instruction.READ, where), register.size, 1)
                if reply is not None and not reply.refusal:
                    replies[id] = reply
                # The caller asks first those that were left, but one left alone would stay last.
                may_stop = id not in replies or len(ids) / 3 <= asked < len(ids) - 1
                if may_stop and time.perf_counter() > give_up:
                    break
            return replies
        sent = self._send(Packet(BROADCAST, Instruction.SYNC_READ, where + bytes(ids)))
        deadline = sent + len(ids) * self.reply_time(register.size) + self.timeout.margin
        for id, reply in self._replies(register.size, len(ids), deadline):
            if id not in ids or id in replies:  # It answers an earlier request.
                self.timeout.grow()
            if id in ids and not reply.refusal:
                replies[id] = reply
            # With many still missing, the last one's reply is more likely a late one.
            missing = len(ids) - len(replies)
            if not missing or (id == ids[-1] and missing <= _MAX_DAMAGED):
                break
        return replies

    def reply_time(self, size: int) -> float:
        """How long one reply with `size` bytes of data takes, in s."""
        return self.return_delay + wire_time(self._protocol.reply_bytes + size, self.port.baud)

    def _request(self, request: Packet, size: int, attempts: int) -> Reply | None:
        for _ in range(attempts):
            deadline = self._send(request) + self.reply_time(size) + self.timeout.margin
            for id, reply in self._replies(size, 1, deadline):
                if id != request.id:  # It answers an earlier request.
                    self.timeout.grow()
                elif reply.refusal != Refusal.CRC:
                    return reply
        return None

    def _accepted(self, reply: Reply | None, id: int, what: str) -> Reply | None:
        if reply is not None and reply.refusal:
            raise DriverFault(f"servo {id} refused {what} ({reply.refusal.name.lower()} error)")
        return reply

    def _send(self, packet: Packet) -> float:
        """Send a packet. Returns the `perf_counter` time at which its last byte will have left."""
        # What is waiting answers an earlier request, and would pass for a reply to this one.
        if self._decode(self.port.read()):
            self.timeout.grow()
        return self._transmit(packet)

    def _transmit(self, packet: Packet) -> float:
        self._echoes.note_sent(packet)
        return self.port.write(self._protocol.encode(packet))

    def _decode(self, data: bytes) -> list[Packet]:
        """The packets from servos that these bytes complete."""
        return [each for each in self.decoder.feed(data) if not self._echoes.is_echo(each)]

    def _replies(self, size: int, count: int, deadline: float) -> Iterator[tuple[int, Reply]]:
        """Yield the replies that have `size` bytes of data or a refusal. `count` are expected."""
        expected, is_late = count * (self._protocol.reply_bytes + size), False
        while not is_late:
            # The clock is read first: if we were kept from running, the reply is there by now.
            is_late = time.perf_counter() > deadline
            data = self.port.read(0 if is_late else max(expected, 1))
            expected, is_stale = expected - len(data), False
            for packet in self._decode(data):
                if (reply := self._protocol.to_reply(packet)) is None:
                    continue
                if reply.refusal or len(reply.data) == size:
                    yield packet.id, reply
                else:
                    is_stale = True
            if is_stale:
                self.timeout.grow()

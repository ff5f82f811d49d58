"""Dynamixel Protocol 1.0, and Feetech's variant of it: packets to bytes and back.

    FF FF | id | length | instruction, or a reply's error bits | parameters | checksum

The length counts the parameters and two more. Nothing is stuffed, so a header may appear among the
parameters, and one damaged packet in 256 passes the checksum.
"""

from typing import ClassVar

from .packets import Packet, PacketDecoder, Protocol, Refusal, Reply

HEADER = b"\xff\xff"
_PREFIX_BYTES, _MIN_BYTES = 4, 6


def _checksum(body: bytes | bytearray) -> int:
    return ~sum(body) & 0xFF


def encode(packet: Packet) -> bytes:
    """A packet as the bytes that go on the wire."""
    body = bytes([packet.id, len(packet.parameters) + 2, packet.instruction]) + packet.parameters
    return HEADER + body + bytes([_checksum(body)])


class Decoder(PacketDecoder):
    """A frame counts once it is whole and its checksum agrees."""

    def feed(self, data: bytes) -> list[Packet]:
        pending, packets = self._pending, []
        pending += data
        start, unfinished = -1, None
        while (start := pending.find(HEADER, start + 1)) >= 0:
            prefix = pending[start : start + _PREFIX_BYTES]
            if prefix[2:3] == b"\xff":  # No id is 255, so the header begins one byte later.
                continue
            end = start + _PREFIX_BYTES + prefix[-1]
            if end > len(pending):
                # Its length may be false, so a whole packet further on is not kept waiting.
                unfinished = start if unfinished is None else unfinished
                continue
            body = pending[start + len(HEADER) : end - 1]
            if end - start >= _MIN_BYTES and _checksum(body) == pending[end - 1]:
                packets.append(Packet(body[0], body[2], bytes(body[3:])))
                self.damaged += unfinished is not None
                del pending[:end]
                start, unfinished = -1, None
            elif unfinished is None:
                self.damaged += 1
        del pending[: -1 if unfinished is None else unfinished]
        return packets


class Protocol1(Protocol):
    """Protocol 1.0, from ROBOTIS's e-Manual, docs/en/dxl/protocol1.md."""

    field_bytes, request_bytes, reply_bytes = 1, _MIN_BYTES, _MIN_BYTES
    encode = staticmethod(encode)
    decoder = Decoder
    refusal_bits: ClassVar[dict[Refusal, int]] = {
        Refusal.CRC: 0x10,
        Refusal.INSTRUCTION: 0x40,
        Refusal.RANGE: 0x08,
        Refusal.LIMIT: 0x02,
    }
    """The other bits of the error byte are hardware errors."""

    def to_reply(self, packet: Packet) -> Reply:
        bits, known = packet.instruction, self.refusal_bits
        refusal = next((each for each, bit in known.items() if bits & bit), Refusal.NONE)
        return Reply(packet.parameters, bits & ~sum(known.values()), refusal)

    def from_reply(self, id: int, reply: Reply) -> Packet:
        known = self.refusal_bits
        bit = known.get(reply.refusal, known.get(Refusal.RANGE, 0)) if reply.refusal else 0
        return Packet(id, reply.alert | bit, reply.data)


class FeetechProtocol(Protocol1):
    """From Feetech's SDK: it adds a sync read, and every error bit is a hardware error."""

    has_sync_read = True
    refusal_bits: ClassVar[dict[Refusal, int]] = {}

"""Dynamixel Protocol 2.0: packets to bytes and back.

    FF FF FD 00 | id | length (2) | instruction | parameters | CRC (2)

Numbers are little-endian. After the header, FF FF FD gains another FD, so that no header can
appear among the parameters. The length and the CRC count that stuffed form.
"""

from .packets import Instruction, Packet, PacketDecoder, Protocol, Refusal, Reply

HEADER = b"\xff\xff\xfd\x00"
ALERT = 0x80
"""The bit of a reply's error byte that tells of a hardware error. The data is still good."""
REQUEST_BYTES = 10
"""The bytes in a request with no parameters. A reply with no data has one more."""

_PLAIN, _STUFFED = b"\xff\xff\xfd", b"\xff\xff\xfd\xfd"
_PREFIX_BYTES = 7
_MAX_PACKET_BYTES = 2048


def _crc_of_byte(byte: int) -> int:
    value = byte << 8
    for _ in range(8):
        value = (value << 1 ^ (0x8005 if value & 0x8000 else 0)) & 0xFFFF
    return value


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def crc(data: bytes | bytearray) -> bytes:
    """CRC-16 with polynomial 0x8005, starting from 0, unreflected."""
    value = 0
    for byte in data:
        value = (value << 8 & 0xFFFF) ^ _CRC_TABLE[value >> 8 ^ byte]
    return value.to_bytes(2, "little")


def encode(packet: Packet) -> bytes:
    """A packet as the bytes that go on the wire."""
    body = (bytes([packet.instruction]) + packet.parameters).replace(_PLAIN, _STUFFED)
    frame = HEADER + bytes([packet.id]) + (len(body) + 2).to_bytes(2, "little") + body
    return frame + crc(frame)


class Decoder(PacketDecoder):
    """A frame counts once it is whole and its CRC agrees."""

    def feed(self, data: bytes) -> list[Packet]:
        pending, packets = self._pending, []
        pending += data
        while (start := pending.find(HEADER)) >= 0:
            del pending[:start]
            if len(pending) < _PREFIX_BYTES:
                return packets
            end = _PREFIX_BYTES + int.from_bytes(pending[5:7], "little")
            # A header inside the body shows a false length at once, with no wait for the rest.
            if REQUEST_BYTES <= end <= _MAX_PACKET_BYTES and pending.find(HEADER, 1, end - 2) < 0:
                if len(pending) < end:
                    return packets
                if crc(pending[: end - 2]) == pending[end - 2 : end]:
                    body = bytes(pending[_PREFIX_BYTES : end - 2]).replace(_STUFFED, _PLAIN)
                    packets.append(Packet(pending[4], body[0], body[1:]))
                    del pending[:end]
                    continue
            self.damaged += 1
            del pending[: len(HEADER)]
        del pending[: 1 - len(HEADER)]
        return packets


class Protocol2(Protocol):
    """Protocol 2.0, from ROBOTIS's e-Manual, docs/en/dxl/protocol2.md."""

    field_bytes, request_bytes, reply_bytes = 2, REQUEST_BYTES, REQUEST_BYTES + 1
    has_sync_read = has_broadcast_ping = has_reboot = True
    encode = staticmethod(encode)
    decoder = Decoder

    def to_reply(self, packet: Packet) -> Reply | None:
        if packet.instruction != Instruction.REPLY or not packet.parameters:
            return None
        error = packet.parameters[0]
        code = error & ~ALERT
        refusal = Refusal(code if code <= max(Refusal) else Refusal.FAILED)
        return Reply(packet.parameters[1:], error & ALERT, refusal)

    def from_reply(self, id: int, reply: Reply) -> Packet:
        error = reply.refusal | (ALERT if reply.alert else 0)
        return Packet(id, Instruction.REPLY, bytes([error]) + reply.data)

"""What the packet protocols of the bus servos have in common."""

from abc import ABC, abstractmethod
from enum import IntEnum
from typing import ClassVar, NamedTuple

BROADCAST = 254


class Instruction(IntEnum):
    """The instruction byte of a packet. Every protocol here numbers them alike."""

    PING = 0x01
    READ = 0x02
    WRITE = 0x03
    REBOOT = 0x08
    REPLY = 0x55
    SYNC_READ = 0x82
    SYNC_WRITE = 0x83


class Refusal(IntEnum):
    """Why a servo refused a request, numbered as in Protocol 2.0."""

    NONE = 0
    FAILED = 1
    INSTRUCTION = 2
    CRC = 3
    RANGE = 4
    LENGTH = 5
    LIMIT = 6
    ACCESS = 7


class Packet(NamedTuple):
    """A request or a reply, without its framing."""

    id: int
    instruction: int
    parameters: bytes = b""


class Reply(NamedTuple):
    """What a servo answers."""

    data: bytes = b""
    alert: int = 0
    """The servo's hardware error, or 0 if it has none. The data is still good."""
    refusal: Refusal = Refusal.NONE


class PacketDecoder(ABC):
    """Finds the valid packets in a stream of any bytes, however it is cut up."""

    def __init__(self) -> None:
        self.damaged = 0
        """How many packets began but were not valid."""
        self._pending = bytearray()

    @abstractmethod
    def feed(self, data: bytes) -> list[Packet]:
        """Take in more bytes, and return the packets that they complete."""


class Protocol(ABC):
    """One way to frame packets, and the instructions that go with it."""

    field_bytes: ClassVar[int]
    """The size of an address, and of a length."""
    request_bytes: ClassVar[int]
    """The bytes in a request with no parameters."""
    reply_bytes: ClassVar[int]
    """The bytes in a reply with no data."""
    has_sync_read: ClassVar[bool] = False
    has_broadcast_ping: ClassVar[bool] = False
    has_reboot: ClassVar[bool] = False
    decoder: ClassVar[type[PacketDecoder]]

    @staticmethod
    @abstractmethod
    def encode(packet: Packet) -> bytes:
        """A packet as the bytes that go on the wire."""

    @abstractmethod
    def to_reply(self, packet: Packet) -> Reply | None:
        """Read a packet that a servo sent. None if it is no reply."""

    @abstractmethod
    def from_reply(self, id: int, reply: Reply) -> Packet:
        """The packet in which a servo sends a reply."""

    def fields(self, *values: int) -> bytes:
        """Addresses and lengths, as a request's parameters begin."""
        return b"".join(value.to_bytes(self.field_bytes, "little") for value in values)

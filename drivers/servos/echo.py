"""Drops the echo of our own requests, which an adapter with TX wired to RX sends back."""

from .packets import BROADCAST, Instruction, Packet


class EchoFilter:
    """Tells echoes from replies, which Protocol 1.0 and Feetech's frame just as they do requests.

    A ping is the very packet with which a servo answers it when its voltage is out of range. So a
    ping counts as an echo only once, and only after the adapter has echoed something else.
    """

    def __init__(self) -> None:
        self._requests: set[Packet] = set()
        self._has_echoed = False

    def note_sent(self, request: Packet) -> None:
        """Expect that a request may come back."""
        if request.id != BROADCAST:  # No servo has that id, so those need not be remembered.
            self._requests.add(request)

    def is_echo(self, packet: Packet) -> bool:
        """Whether a packet that has just arrived is one that was sent."""
        if packet.id != BROADCAST and packet not in self._requests:
            return False
        if packet.instruction == Instruction.PING:
            self._requests.discard(packet)
        else:
            self._has_echoed = True
        return self._has_echoed

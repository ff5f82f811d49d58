"""Whatever is at the far end of the emulated serial port."""

import random
from abc import ABC, abstractmethod


class Link(ABC):
    """Takes the bytes that a driver sends, and answers them. It loses some if asked to."""

    def __init__(self, seed: int) -> None:
        self.loss = 0.0
        """The share of packets, either way, that are damaged or lost: half of each."""
        self.packets = self.corrupted = 0
        self._random = random.Random(seed)

    @abstractmethod
    def exchange(self, data: bytes, baud: int, now: float) -> tuple[bytes, float]:
        """What comes back for these bytes, and how long the wire is busy with it all, in s."""

    def report(self, now: float) -> bytes:
        """What it sends unasked, if anything is due by a `perf_counter` time."""
        return b""

    @abstractmethod
    def brown_out(self, joint: int) -> None:
        """Restart whatever a dip in the supply at one joint would."""

    def _is_corrupted(self) -> bool:
        is_corrupted = self._random.random() < self.loss
        self.packets += 1
        self.corrupted += is_corrupted
        return is_corrupted

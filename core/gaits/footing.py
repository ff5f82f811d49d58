"""How a sidewinder treads: as on a floor, as on a slope, or as on rubble."""

from typing import NamedTuple


class Tread(NamedTuple):
    """Factors on the usual wave's lift and frequency. A negative pace backs away."""

    name: str
    lift: float
    pace: float


USUAL = Tread("the usual wave", 1.0, 1.0)
FLAT = Tread("a flatter wave", 0.5, 0.65)
"""It keeps more of the body on the ground, and climbs slopes that the usual wave slides down."""
HIGH = Tread("a higher step", 1.6, 0.8)
BACKING = Tread("backing off", 1.0, -0.8)
_NEXT = {USUAL: FLAT, FLAT: HIGH, HIGH: BACKING, BACKING: FLAT}

# These are in strides for each cycle, and were tuned on benchmarks/terrain.py.
SLOW, STUCK, FREE = 0.35, 0.1, 0.8
STEEP = 0.14
"""The tilt in rad from which it treads flat without waiting to lose ground."""


class Footing:
    """Tries the next tread while the robot gains little, and returns to the usual one after."""

    def __init__(self) -> None:
        self.tread = USUAL
        self.tried: list[Tread] = []
        """The treads that have got nowhere since the robot last moved."""
        self._cycles = self._strides = 0.0

    def update(self, strides: float, cycles: float, tilt: float | None) -> None:
        """Take in the strides gained in `cycles` more cycles, and the ground's tilt in rad."""
        self._cycles, self._strides = self._cycles + cycles, self._strides + strides
        is_steep = tilt is not None and tilt > STEEP
        if self.tread is USUAL and is_steep:
            self._change_to(FLAT)
        elif self._cycles >= (1 if self.tread in (USUAL, BACKING) else 2):
            gain = self._strides / self._cycles
            if self.tread is BACKING or gain < (SLOW if self.tread is USUAL else STUCK):
                self.tried += [self.tread] * (self.tread not in self.tried)
                self._change_to(_NEXT[self.tread])
            else:
                self.tried = []
                self._change_to(USUAL if gain > FREE and not is_steep else self.tread)

    def _change_to(self, tread: Tread) -> None:
        self.tread, self._cycles, self._strides = tread, 0.0, 0.0

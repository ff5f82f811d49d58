"""How a sidewinder treads: as on a floor, as on a slope, or as on rubble."""

from typing import NamedTuple


class Tread(NamedTuple):
    """Factors on the usual wave's amplitudes and frequency. A negative pace backs away."""

    name: str
    swing: float
    lift: float
    pace: float


USUAL = Tread("the usual wave", 1.0, 1.0, 1.0)
FLAT = Tread("a flatter wave", 1.0, 0.5, 0.65)
"""It keeps more of the body on the ground, and climbs slopes that the usual wave slides down."""
WIDE = Tread("a wider wave", 1.25, 1.0, 0.8)
"""It reaches over a step. A higher lift alone would only tip the body over."""
WIDEST = Tread("a still wider one", 1.5, 1.2, 0.66)
BACKING = Tread("backing off", 1.0, 0.7, -0.9)
TRIALS = [
    (USUAL, 1.0),
    (FLAT, 2.0),
    (WIDE, 3.0),
    (BACKING, 0.8),
    (WIDEST, 3.0),
    (BACKING, 1.3),
    (WIDE, 3.0),
]
"""Each tread in turn, with the cycles after which it is judged. The last leads to the second."""

# These are shares of the usual progress in a cycle, and were tuned on benchmarks/terrain.py.
SLOW, STUCK, FREE = 0.35, 0.18, 0.8
STEEP = 0.14
"""The tilt in rad from which it treads flat without waiting to lose ground."""


class Footing:
    """Tries the next tread while the robot gains little, and returns to the usual one after."""

    def __init__(self) -> None:
        self.tread = USUAL
        self.tried: list[Tread] = []
        """The treads that have got nowhere since the robot last moved freely."""
        self._trial, self._cycles, self._progress = 0, 0.0, 0.0

    @property
    def is_struggling(self) -> bool:
        """Whether it is at a step or in rubble, where it should push on and not turn aside."""
        return self.tread not in (USUAL, FLAT)

    def update(self, progress: float, cycles: float, tilt: float | None) -> None:
        """Take in `cycles` more, with their progress in usual cycles, and the tilt in rad."""
        self._cycles, self._progress = self._cycles + cycles, self._progress + progress
        is_steep = tilt is not None and tilt > STEEP
        if self.tread is USUAL and is_steep:
            self._begin(1)
        elif self._cycles >= TRIALS[self._trial][1]:
            gain = self._progress / self._cycles
            if self.tread is BACKING or gain < (SLOW if self.tread is USUAL else STUCK):
                self.tried += [self.tread] * (self.tread not in self.tried)
                self._begin(self._trial % (len(TRIALS) - 1) + 1)
            elif gain > FREE and not is_steep:
                self.tried = []
                self._begin(0)
            else:
                self._begin(self._trial)

    def _begin(self, trial: int) -> None:
        self.tread, self._trial, self._cycles, self._progress = TRIALS[trial][0], trial, 0.0, 0.0

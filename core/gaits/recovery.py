"""The variants of its wave that a sidewinder tries on a slope, at a step, or in rubble."""

from typing import NamedTuple


class WaveVariant(NamedTuple):
    """Factors on the usual wave's amplitudes and frequency. A negative pace backs away."""

    name: str
    swing: float
    lift: float
    pace: float

    @property
    def is_struggling(self) -> bool:
        """Whether it is for a step or rubble, where the robot should push on and not turn aside."""
        return self not in (USUAL, FLAT)


USUAL = WaveVariant("the usual wave", 1.0, 1.0, 1.0)
FLAT = WaveVariant("a flatter wave", 1.0, 0.5, 0.65)
"""It keeps more of the body on the ground, and climbs slopes that the usual wave slides down."""
WIDE = WaveVariant("a wider wave", 1.25, 1.0, 0.8)
"""It reaches over a step. A higher lift alone would only tip the body over."""
WIDEST = WaveVariant("a still wider one", 1.5, 1.2, 0.66)
BACKING = WaveVariant("backing off", 1.0, 0.7, -0.9)
TRIALS = [
    (USUAL, 1.0),
    (FLAT, 2.0),
    (WIDE, 3.0),
    (BACKING, 0.8),
    (WIDEST, 3.0),
    (BACKING, 1.3),
    (WIDE, 3.0),
]
"""Each variant in turn, with the cycles after which it is judged. The last leads to the second."""

# These are shares of the usual progress in a cycle, and were tuned on benchmarks/terrain.py.
SLOW, STUCK, FREE = 0.35, 0.18, 0.8
STEEP = 0.14
"""The tilt in rad from which it flattens its wave without waiting to lose ground."""


class StuckRecovery:
    """Tries the next variant while the robot gains little, and returns to the usual one after."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        """Go back to the usual wave, and forget what has been tried."""
        self.variant = USUAL
        self.tried: list[WaveVariant] = []
        """The variants that have got nowhere since the robot last moved freely."""
        self._trial, self._cycles, self._progress = 0, 0.0, 0.0

    def update(self, progress: float, cycles: float, tilt: float | None) -> None:
        """Take in `cycles` more, with their progress in usual cycles, and the tilt in rad."""
        self._cycles, self._progress = self._cycles + cycles, self._progress + progress
        is_steep = tilt is not None and tilt > STEEP
        if self.variant is USUAL and is_steep:
            self._begin(1)
        elif self._cycles >= TRIALS[self._trial][1]:
            gain = self._progress / self._cycles
            if self.variant is BACKING or gain < (SLOW if self.variant is USUAL else STUCK):
                self.tried += [self.variant] * (self.variant not in self.tried)
                self._begin(self._trial % (len(TRIALS) - 1) + 1)
            elif gain > FREE and not is_steep:
                self.tried = []
                self._begin(0)
            else:
                self._begin(self._trial)

    def _begin(self, trial: int) -> None:
        self.variant, self._trial, self._cycles, self._progress = TRIALS[trial][0], trial, 0.0, 0.0

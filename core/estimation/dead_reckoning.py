"""Where the body is, from strides counted along the IMU's heading and any fixes that there are.

Places are complex numbers, x + iy in m. Each step is

    p ← p + e^{iψ}·s·d        σ ← σ + √(e² + (|d|·σ_ψ)²)

for a travel d in the IMU's level frame whose error is e, that frame's bearing ψ with its error
σ_ψ, and the gait's scale s. The errors add up in full, and not as a random walk, since a stride
that is wrong is wrong the same way every time. A fix resets p and σ, and corrects ψ and s.
"""

import cmath
import math
from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

from ..arrays import Array, clamp
from ..gaits.parameters import CALIBRATED_STRIDE_ERROR

FIX_ERROR = 0.01
"""The standard deviation of a tracked position, and of a start laid out by hand, in m."""
BEARING_ERROR = math.radians(1.5)
"""That of the heading at the start, or just after a fix."""
GYRO_DRIFT = math.radians(0.06)
"""How fast that grows, in rad/s."""
BEARING_MEMORY = 1.5
"""Seconds over which fixes correct the bearing."""
SCALE_MEMORY, SCALE_PRIOR = 4.0, 0.5
"""The metres over which fixes teach a gait's scale, and those that its calibration counts for."""
HISTORY = 1.0
"""The age in s beyond which a fix can no longer be matched with the past."""


class _Past(NamedTuple):
    time: float
    counted: complex
    """The sum of all steps, which no fix changes."""
    shape: Array


class DeadReckoning:
    """The body's centre and the bearing of the IMU's frame, and how wrong they may be."""

    def __init__(self, place: complex, bearing: float | None) -> None:
        """A `bearing` of None is unknown."""
        self.place, self.uncertainty = place, FIX_ERROR
        self._turn = cmath.rect(1, bearing or 0.0)
        self._bearing_error = math.pi if bearing is None else BEARING_ERROR
        self._history = deque[_Past]()
        self._counted, self._gait = 0j, None
        self._fix: tuple[float, complex, complex] | None = None
        """The time and place of the last fix, and the sum of the steps until then."""
        self._travels = defaultdict[object, Array](lambda: np.full(2, SCALE_PRIOR))
        """For each gait, the metres that it has lately been seen to travel, and has counted."""

    def advance(
        self, time: float, travel: complex, error: float, gait: object, shape: Array
    ) -> None:
        """Add a step of a gait, or of None if it has no stride.

        `shape` is the backbone's points at `time`, in the IMU's level frame.
        """
        dt = time - self._history[-1].time if self._history else 0.0
        self._bearing_error += GYRO_DRIFT * dt
        self._gait, step = gait, self._turn * self._scale * travel
        self.place, self._counted = self.place + step, self._counted + step
        if step:  # A scale that fixes have taught is as good as a calibrated one.
            untaught = min(SCALE_PRIOR / float(self._travels[gait][1]), 1.0)
            error = max(untaught * error, min(error, CALIBRATED_STRIDE_ERROR * abs(step)))
        self.uncertainty += math.hypot(error, abs(step) * min(self._bearing_error, 2.0))
        self._history.append(_Past(time, self._counted, shape))
        while time - self._history[0].time > HISTORY:
            self._history.popleft()

    def correct(self, time: float, place: complex, markers: Array | None, weights: Array) -> None:
        """Take in a fix from a moment ago. `markers` is None if they do not show the heading.

        `weights` is the matrix from the backbone's points to the markers.
        """
        then = min(self._history, key=lambda past: abs(past.time - time))
        shape = (weights @ then.shape)[:, :2] @ (1, 1j)
        place -= self._turn * complex(shape.mean())
        last, self._fix = self._fix, (time, place, then.counted)
        self.place, self.uncertainty = place + self._counted - then.counted, FIX_ERROR
        gap = math.inf if last is None else time - last[0]
        if last is not None and gap < HISTORY and self._gait is not None:
            self._learn_scale(place - last[1], then.counted - last[2])
        if markers is not None:
            seen = markers[:, :2] @ (1, 1j)
            turn = complex((seen - seen.mean()) @ shape.conj())
            gain = 1.0 if self._bearing_error > 1 else min(gap / BEARING_MEMORY, 1.0)
            self._turn *= cmath.rect(1, gain * cmath.phase(turn / self._turn))
            self._bearing_error += gain * (BEARING_ERROR - self._bearing_error)

    def move_to(self, place: complex, error: float) -> None:
        """Take in a place that is known without a tracker, such as that of the pole it is on."""
        self.place, self.uncertainty = place, error

    def lose_heading(self) -> None:
        """Note that the IMU has missed some of the motion. Only a fix makes up for that."""
        self._bearing_error, self.uncertainty = math.pi, math.inf

    def to_world(self, points: Array) -> Array:
        """(k, 3) points of the IMU's level frame, placed on the floor plan. Their height is NaN."""
        placed = self.place + self._turn * (points[:, :2] @ (1, 1j))
        return np.column_stack([placed.real, placed.imag, np.full(len(points), math.nan)])

    @property
    def _scale(self) -> float:
        seen, counted = self._travels[self._gait].tolist()
        return clamp(seen / counted, 0.5, 1.5)

    def _learn_scale(self, seen: complex, counted: complex) -> None:
        if distance := abs(counted):
            along, unscaled = (seen * counted.conjugate()).real / distance, distance / self._scale
            travels = self._travels[self._gait]
            travels *= math.exp(-distance / SCALE_MEMORY)
            travels += along, unscaled

"""The height of a coil on its pole: counted from its turns, and checked wherever that can be."""

import math
from collections import deque

from ..arrays import clamp
from ..messages import Observation

CORRECTION_TIME = 0.1
"""The time constant with which measurements correct the count, in s."""
SURPRISE = 0.03
"""A measurement further than this from the count, in m, is no noise: it is believed at once."""
SLIP_MEMORY = 0.3
"""The distance over which measurements teach it the slip, in m."""
FLOOR_DEPTH = 0.025
"""How far a coil rolls on after touching the floor until it feels it, in m, in simulation."""
LEDGE_TIME = 1.5
"""How long something must resist, in s, to pass for a floor that is not where it was expected."""


class CoilHeight:
    """A complementary filter. The count is quick and smooth, but cannot see a slip.

    The tracker corrects it. Without one, only touching the floor does.
    """

    def __init__(self, height: float, stale_after: float) -> None:
        self.value = height
        """The height of the body's centre, in m."""
        self.is_measured = False
        """Whether the tracker has given a height within `stale_after` seconds."""
        self.slip: float | None = None
        """The height lost for each metre rolled, up or down. None until the count is checked."""
        self.is_on_floor = False
        """Whether the coil is being driven against the floor."""
        self.tilt = 0.0
        """How far the head's marker is above the tail's, in m. Cameras overhead give 0."""
        self._stale_after, self._measured_at = stale_after, -math.inf
        self._rises = deque[tuple[float, float]]()
        self._unchecked = 0.0
        """The distance rolled since the count was last checked, in m."""
        self._contact: tuple[float, float, float] | None = None
        """The time, the count and that distance when the present resistance began."""

    def update(self, observation: Observation, rolled: float, base: float) -> None:
        """Count the metres rolled upward since the last call, and take in any new heights.

        `base` is the height of the ground at the pole's foot, in m.
        """
        now, markers = observation.time, observation.markers
        rise = rolled - (self.slip or 0.0) * abs(rolled)
        self.value += rise
        self._unchecked += abs(rolled)
        self._rises.append((now, rise))
        while now - self._rises[0][0] > self._stale_after:
            self._rises.popleft()
        taken = now - observation.marker_age
        if markers is not None and taken > max(self._measured_at + 1e-6, now - self._stale_after):
            heights = [z for z in markers[:, 2].tolist() if not math.isnan(z)]
            if len(heights) >= 3:
                self._measure(sum(heights) / len(heights) - base, taken)
                self.tilt = heights[0] - heights[-1]
        self.is_measured = now - self._measured_at < self._stale_after

    def expects_floor(self, foot: float) -> bool:
        """Whether the count is near enough to the height `foot` for a slip to explain the rest."""
        return self.value - foot < 0.05 + 0.3 * self._unchecked

    def feel_floor(self, is_resisted: bool, foot: float, now: float) -> None:
        """Take in whether something resists the lower end. `foot` is the height on the floor."""
        if not is_resisted:
            self._contact, self.is_on_floor = None, False
            return
        began, height, unchecked = self._contact = self._contact or (
            now,
            self.value,
            self._unchecked,
        )
        if not self.is_on_floor and (self.expects_floor(foot) or now - began > LEDGE_TIME):
            self.is_on_floor = True
            if unchecked > SLIP_MEMORY / 2:
                self._learn_slip(foot - FLOOR_DEPTH - height, unchecked)
        if self.is_on_floor:
            self.value, self._unchecked = foot, 0.0

    def _measure(self, height: float, taken: float) -> None:
        """The tracker is late, so it is compared with the count at the time of its picture."""
        error = height + sum(rise for time, rise in self._rises if time > taken) - self.value
        gain = -math.expm1((self._measured_at - taken) / CORRECTION_TIME)
        correction = error if abs(error) > SURPRISE else gain * error
        if self.is_measured:
            self._learn_slip(correction, SLIP_MEMORY)
        self.value += correction
        self._measured_at, self._unchecked = taken, 0.0

    def _learn_slip(self, error: float, distance: float) -> None:
        self.slip = clamp((self.slip or 0.0) - error / distance, 0.0, 0.9)

"""The figures of a summary that build up tick by tick."""

import math
from collections import Counter, defaultdict
from dataclasses import replace

from ...behaviors.context import Context
from ...behaviors.estimators.line_of_sight import LineOfSight
from ...behaviors.leaf import Gait
from ...behaviors.tree.spec import NodeSpec
from ...drivers.driver import Driver, Truth

_CLIPPED_SHARE = 0.5
"""A gait that is clipped for more of its time than this is not the gait that was asked for."""
_SAMPLING_TICKS = 5
"""The distance from the path is sampled once in so many ticks."""


class RunMetrics:
    """Times each gait, and measures how far the body truly is from its path."""

    def __init__(self, run: Context, driver: Driver) -> None:
        self._run, self._driver = run, driver
        self._sight = run.estimator(LineOfSight)
        self._gait_times = defaultdict[str, float](float)
        self._clipped_times = defaultdict[str, float](float)
        self._changes, self._last_type = Counter[str](), ""
        """How many times each gait has taken over from another, and which drove last."""
        # These give the mean of the links' centres: each tip counts for half a joint.
        self._weights = run.robot.chain.centre_weights
        self._squared_offsets = 0.0
        self._ticks_on_path = 0

    def count(self, mover: NodeSpec) -> None:
        """Note a tick in which this leaf drove the joints."""
        self._gait_times[mover.type] += self._run.dt
        if mover.type != self._last_type:
            self._last_type = mover.type
            self._changes[mover.type] += 1
        path = self._sight.path
        if (
            self._run.ticks % _SAMPLING_TICKS == 1
            and path is not None
            and not path.arrived
            and (backbone := self._driver.true_backbone()) is not None
        ):
            x, y, _ = self._weights.dot(backbone).tolist()
            self._squared_offsets += path.cross_track((x, y)) ** 2
            self._ticks_on_path += 1

    def note_answer(self, spec: NodeSpec, has_run: bool) -> None:
        """List a gait that has run even if it took no time, as a reversal."""
        if has_run and spec.leaf is not None and issubclass(spec.leaf, Gait):
            self._gait_times[spec.type] += 0.0

    def gaits(self) -> dict[str, float]:
        """Seconds in each gait, by type."""
        return {name: round(seconds, 6) for name, seconds in self._gait_times.items()}

    def truth(self) -> Truth | None:
        """The driver's true figures, with the speed and the cross-track error."""
        if (truth := self._driver.truth()) is None:
            return None
        samples, time = self._ticks_on_path, self._run.time
        return replace(
            truth,
            cross_track_rms=math.sqrt(self._squared_offsets / samples) if samples else None,
            speed=truth.distance / time if time else None,
            net_speed=truth.net_distance / time if time and truth.net_distance else None,
        )

    def note_clipping(self, mover: NodeSpec | None) -> None:
        """Note a tick in which the limiter held a leaf's new proposal well back."""
        if mover is not None:
            self._clipped_times[mover.type] += self._run.dt

    def warnings(self) -> list[str]:
        """A line for each gait that was clipped for longer than it takes to change shape."""
        change = 2 * self._run.robot.servo.range / self._run.robot.servo.speed
        return [
            f"{name} asked for more speed or range than the servos have, for {seconds:.1f} s of "
            f"its {self._gait_times[name]:.1f} s"
            for name, seconds in self._clipped_times.items()
            if seconds > max(change * self._changes[name], _CLIPPED_SHARE * self._gait_times[name])
        ]

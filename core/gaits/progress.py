"""The one progress checker, which tells every ground gait when it is getting nowhere."""

import math

from ..quantities.kinds import Point

MIN_CYCLES = 6
"""A slow gait is allowed at least this many cycles to make progress."""
_WORN = 5
"""A place with this many points of the trail near it has been crossed at least three times."""


class Headway:
    """Times how long something that should fall, such as the distance to a goal, has not."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.stalled = 0.0
        """The seconds since it last fell by a whole step."""
        self._least = math.inf

    def update(self, remaining: float, step: float, dt: float, memory: float = math.inf) -> float:
        """Take in its value after `dt` more seconds, and return `stalled`.

        Ground that is lost must be made up first, but no more of it than `memory`.
        """
        if remaining <= self._least - step:
            self._least, self.stalled = remaining, 0.0
        self._least = max(self._least, remaining - memory)
        self.stalled += dt
        return self.stalled


class ProgressChecker:
    """Each method takes in some seconds of driving, and returns how long progress has been lacking.

    The timers run on across changes of gait, so no switching back and forth can reset them.
    """

    def __init__(self) -> None:
        self.stuck_after, self.lost_after = 10.0, 6.0
        """How long a gait may lack progress, and a position, in s."""
        self.without_position = 0.0
        """The seconds spent waiting for the tracker."""
        self.failure: tuple[int, str, str] | None = None
        """The tick in which a gait failed, the reason, and its kind."""
        self._travel, self._strides = Headway(), 0.0
        self._approach, self._waypoint = Headway(), None
        self._escape, self._goal, self._trail = Headway(), None, list[Point]()
        self._leaving, self._anchor = Headway(), (object(), (0.0, 0.0))

    def allowance(self, period: float) -> float:
        """How long a gait whose cycle takes `period` s may lack progress, in s."""
        return max(self.stuck_after, MIN_CYCLES * period)

    def travel(self, strides: float, dt: float) -> float:
        """Progress is a stride along the heading. `strides` were gained in this time."""
        self._strides += strides
        return self._travel.update(-self._strides, 1.0, dt, memory=1.0)

    def approach(self, waypoint: object, distance: float, stride: float, dt: float) -> float:
        """Progress is coming half a stride nearer to the waypoint than ever before."""
        if waypoint != self._waypoint:
            self._waypoint = waypoint
            self._approach.reset()
        return self._approach.update(distance, stride / 2, dt)

    def escape(self, goal: object, position: Point, radius: float, dt: float) -> float:
        """Progress is moving by `radius` to a place that has not been crossed again and again.

        Planning another way to the same goal does not reset it.
        """
        if goal != self._goal:
            self._goal, self._trail = goal, []
        if not self._trail or math.dist(position, self._trail[-1]) > radius:
            if sum(math.dist(position, each) < radius for each in self._trail) < _WORN:
                self._escape.reset()
            self._trail.append(position)
        return self._escape.update(0.0, radius, dt)

    def leave(self, goal: object, position: Point, radius: float, dt: float) -> float:
        """Progress is getting `radius` m away from where it last made any, by whatever route."""
        if self._anchor[0] != goal or math.dist(position, self._anchor[1]) > radius:
            self._anchor = goal, position
            self._leaving.reset()
        return self._leaving.update(0.0, radius, dt)

    def trip(self, tick: int, reason: str, kind: str) -> None:
        """Note a failure, and give the next attempt its full time."""
        self.failure, self.without_position = (tick, reason, kind), 0.0
        self._travel.reset()
        self._approach.reset()
        self._leaving.reset()
        self._trail = []

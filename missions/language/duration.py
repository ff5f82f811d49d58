"""Warns of a robot that is too slow for a `timeout`, or for the mission's time limit."""

import math
from collections.abc import Mapping
from itertools import pairwise

from ...behaviors.leaf import Gait
from ...behaviors.tree.spec import NodeSpec
from ...core.climbing.gait_parameters import top_climbing_speed
from ...core.descriptions.robot import Robot
from ...core.descriptions.world import Start
from ...core.diagnostics import Span
from ...core.gaits.mobility import usual_mobility
from ...core.gaits.undulation import Undulation
from ...core.navigation.footprint import default_acceptance
from ...core.quantities.kinds import Point
from ..parsing.problems import Problems

_ENDS_EARLY = {"skip_if", "until", "optional", "repeat"}


class DurationCheck:
    """Adds up the least time that the paths and climbs of a sequence take, at the robot's best.

    Where the tree has a choice, it counts nothing, and forgets where the robot is.
    """

    def __init__(
        self, robot: Robot, start: Start, places: Mapping[NodeSpec, Span], problems: Problems
    ) -> None:
        self._robot, self._places, self._problems = robot, places, problems
        self._at: Point | None = None if start.pole else start.at
        self._height: float | None = start.height or 0.0
        usual = usual_mobility(robot)
        # A mission may ask an undulating robot for more than its usual frequency.
        fastest = usual.frequency if usual.is_sideways else Undulation.of(robot).fastest
        self._speed = usual.stride * fastest

    def check(self, root: NodeSpec, time_limit: float) -> None:
        """Report each limit that cannot be met."""
        self._compare(root, self._least_time(root), time_limit, "the time limit")

    def _least_time(self, spec: NodeSpec) -> float:
        if spec.leaf or (spec.children and spec.children[0].is_bundled):
            time = self._travel(spec)
        elif spec.type == "sequence" or spec.is_subtree:
            time = sum(map(self._least_time, spec.children))
        else:
            time = 0.0
            for child in spec.children:
                self._at = self._height = None
                self._least_time(child)
            self._at = self._height = None
        if _ENDS_EARLY & spec.modifiers.keys() or any(h.role != "recovery" for h in spec.handlers):
            self._at = self._height = None
            return 0.0
        timeout = spec.modifiers.get("timeout")
        if timeout is not None and timeout.is_constant:
            return 0.0 if self._compare(spec, time, timeout.value, "its timeout") else time
        return time

    def _travel(self, spec: NodeSpec) -> float:
        """The time for a leaf or a bundled subtree, which then says where the robot is."""
        if not any(each.leaf and issubclass(each.leaf, Gait) for each in spec.walk()):
            return 0.0
        # The last step of a bundled subtree is the one that arrives.
        uses = [each.use for each in spec.walk() if each.use][::-1]
        height = next((use.height for use in uses if use.height is not None), None)
        points = next((use.waypoints for use in uses if use.waypoints), ())
        before, self._at = self._at, points[-1] if points and height is None else None
        if height is not None:
            rise, self._height = (
                abs(height - (height if self._height is None else self._height)),
                height,
            )
            return max(rise - self._robot.length / 4, 0) / top_climbing_speed(self._robot)
        near = default_acceptance(self._robot)
        legs = pairwise([before, *points] if before else points)
        return sum(max(math.dist(*leg) - near, 0) for leg in legs) / self._speed

    def _compare(self, spec: NodeSpec, time: float, limit: float, name: str) -> bool:
        if time > limit:
            self._problems.warn(
                self._places[spec],
                f"{self._robot.name} is too slow for this: it needs at least {time:.0f} s, but "
                f"{name} is {limit:g} s. Its servos turn at {self._robot.servo.speed:.2g} rad/s",
            )
        return time > limit

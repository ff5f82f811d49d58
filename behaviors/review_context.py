"""One use of a leaf in a mission, as its `review` hook sees it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..core.descriptions.robot import Robot
from ..core.descriptions.world import Map
from ..core.diagnostics import Diagnostic
from ..core.quantities.kinds import Point


@dataclass(slots=True)
class ReviewContext:
    """What is known of a leaf before it runs, and what its review finds.

    The review is repeated when the leaf starts if some arguments are only known then.
    """

    robot: Robot
    map: Map
    known: Mapping[str, Any]
    """Each argument that has a value by now, defaults included."""
    given: Collection[str]
    """The parameters that the mission sets, even if their values are not yet known."""

    findings: list[Diagnostic] = field(default_factory=list)
    can_succeed: bool = True
    """Clear this if the leaf runs until it is halted, or always fails."""
    can_fail: bool = True
    instant: bool = False
    """Set this if the leaf always ends in its first tick."""
    needs_position: bool = False
    """Set this if it cannot work on a rig with no tracking."""
    needs_feedback: bool = False
    """Set this if it cannot work with servos that report nothing."""
    waypoints: Sequence[Point] = ()
    """Set this to the points that it sends the robot through, so that the time can be checked."""
    height: float | None = None
    """Likewise, the height in m that it climbs or descends to."""
    slow: bool = False
    """Set this if the leaf never succeeds in its first tick. One with a `duration` is taken so."""

    def error(self, message: str, parameter: str | None = None, index: int | None = None) -> None:
        """Refuse the mission, pointing at an argument, or at one item of a list argument."""
        self.findings.append(Diagnostic("error", message, parameter=parameter, item=index))

    def warn(self, message: str, parameter: str | None = None, index: int | None = None) -> None:
        """Warn of something, without refusing the mission. The arguments are as for `error`."""
        self.findings.append(Diagnostic("warning", message, parameter=parameter, item=index))

"""The guards that decide whether and how to come at a pole."""

from py_trees.common import Status

from ...core.climbing.gait_parameters import turns_round
from ...core.quantities.kinds import Place, PoleName
from ..context import Context
from ..control.pole_approach import can_roll_to, offset_of
from ..leaf import Guard
from ..review_context import ReviewContext

_MIN_TURNS = 0.9
"""A body that goes round a pole fewer times than this is not worth trying."""


class Abreast(Guard):
    """Whether a place lies near enough to square with the body for `rolling_arc` to reach it."""

    shorthand = "of"
    of: Place
    """A pole or a point."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.instant = use.needs_position = True

    def holds(self, run: Context) -> bool | None:
        offset, length = offset_of(run, run.map.locate(self.of)), run.robot.length
        if offset is None:
            return None
        return abs(offset.along) < 0.07 * length + 0.04 * abs(offset.across)


class CanRollTo(Guard):
    """Whether a rolling arc can steer to a pole without a turn, or has no room for one."""

    shorthand = "pole"
    pole: PoleName
    """The pole to reach."""

    def holds(self, run: Context) -> bool:
        return can_roll_to(run, self.pole)


class ReachesRound(Guard):
    """Whether the body is long enough to close round a pole, by the map's diameter."""

    shorthand = "pole"
    pole: PoleName
    """The pole to climb."""

    def tick(self, run: Context) -> Status:
        wraps = turns_round(run.robot, run.map.poles[self.pole].diameter)
        if wraps >= _MIN_TURNS:
            return Status.SUCCESS
        return self.fail(
            f"'{self.pole}' is too thick: the body reaches only {wraps:.0%} of the way round",
            "condition",
        )

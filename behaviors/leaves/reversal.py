"""The leaf that swaps which end, or which side, leads."""

from py_trees.common import Status

from ..context import Context
from ..leaf import Gait
from ..review_context import ReviewContext


class Reversal(Gait):
    """Flips the direction of travel, without turning the body."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.instant, use.can_fail = True, False

    def tick(self, run: Context) -> Status:
        run.gait_state.direction *= -1
        run.gait_state.drift.reset()
        run.gait_state.veer.reset()
        return Status.SUCCESS

"""`sustained(CONDITION, DURATION)`: true once a condition has been true for that long."""

from ..context import Context
from .expression import Expression


class Sustained:
    """One use of the function. The tick loop calls `update` on every tick, before the tree.

    So it knows the past even if its node has only just started. Its state is in `run.bound`.
    """

    def __init__(self, condition: Expression, duration: Expression) -> None:
        self._condition, self.duration = condition, duration

    def update(self, run: Context) -> None:
        """Note since when the condition has been true."""
        try:
            is_true = self._condition.evaluate(run)
            # The verdict is kept only so that a record sees it change.
            run.bound[self] = (self._since(run), self.evaluate(run)) if is_true else None
        except KeyError:  # It reads a $name of a subtree or a loop that has not started yet.
            run.bound[self] = None

    def evaluate(self, run: Context) -> bool:
        """Whether the condition is true now, and has been for long enough."""
        duration = self.duration.evaluate(run)
        is_long = duration is not None and run.time - self._since(run) >= duration - 1e-9
        return is_long and bool(self._condition.evaluate(run))

    def _since(self, run: Context) -> float:
        return state[0] if (state := run.bound.get(self)) else run.time

"""Lays a body that has rolled flat again, before a ground gait."""

from ...core.gaits.levelling import Levelling
from ..context import Context


class Leveller:
    """Runs a `Levelling` whenever the gait state says that the body has rolled."""

    def __init__(self) -> None:
        self._levelling: Levelling | None = None

    def turn_over(self, run: Context) -> None:
        """Have the next steps roll a body that lies on its back by half a turn."""
        self._levelling = Levelling(run.robot, run.command.angles, turn_over=True)
        run.gait_state.is_rolled = True

    def step(self, run: Context) -> bool:
        """Propose one tick of levelling, and return True. If the body lies flat, return False."""
        if not run.gait_state.is_rolled:
            self._levelling = None
            return False
        self._levelling = self._levelling or Levelling(run.robot, run.command.angles)
        run.propose(self._levelling.step(run.dt))
        run.gait_state.is_rolled = not self._levelling.is_done
        return True

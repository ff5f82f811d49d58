"""What an operator can ask of `teleop` at a pole: to climb, and to descend."""

from ...core.climbing.coil import standing_height
from ...core.climbing.gait_parameters import climbing_coil
from ..context import Context
from ..estimators.ekf import CoilEstimator
from ..teleoperation import OperatorCommand
from .climb_monitor import height_of, is_on_pole
from .climber import Climber
from .helix_command import rolling_side
from .manual import Motion
from .pole_approach import MAX_OFFSET, offset_of
from .routine import GaitFailure, Routine

TOP_MARGIN = 0.05
"""How far below the top of its pole the coil's upper end stops, in m."""


class _PoleMotion(Motion):
    """Runs a climber's routines, afresh at each press unless a coil is half made."""

    def __init__(self, run: Context) -> None:
        super().__init__(run)
        self._steps: Routine | None = None
        self._stepped_at = run.time

    @classmethod
    def check(cls, run: Context) -> None:
        """It may begin on a pole or on the ground."""

    def step(self, command: OperatorCommand) -> None:
        run = self._run
        if self._steps is None:
            self._climber = Climber(run)
            self._steps = self._routine(self._climber)
        else:
            self._climber.helix.idle_time += run.time - self._stepped_at - run.dt
        self._stepped_at = run.time
        next(self._steps)

    def rest(self) -> None:
        is_winding = self._steps is not None and self._climber.is_winding
        if self._steps is not None and not is_winding and is_on_pole(self._run):
            self._climber.helix.stand()
        else:
            super().rest()
        self._steps = self._steps if is_winding else None

    def _routine(self, climber: Climber) -> Routine:
        """It never returns, but ends by raising GaitFailure, which tells the operator why."""
        raise NotImplementedError


class Climbing(_PoleMotion):
    """Winds onto the pole that is beside the robot, and climbs it to the top."""

    def _routine(self, climber: Climber) -> Routine:
        run = self._run
        yield from climber.get_on(self._side_of(climber.pole) if climber.needs_mount else None)
        # With no position to choose the pole by, the shortest is the safe guess.
        poles = [run.map.poles[climber.pole]] if climber.pole else run.map.poles.values()
        pole = min(poles, key=lambda each: each.height)
        coils = run.estimator(CoilEstimator).coil, climbing_coil(run.robot, pole.diameter)
        top = pole.height - TOP_MARGIN - max(standing_height(run.robot, coil) for coil in coils)
        if height_of(run) < top:
            yield from climber.move_to(top)
        raise GaitFailure(f"the robot is at the top of {climber.label}")

    def _side_of(self, name: str | None) -> int | None:
        """The way to roll onto a pole that is touched, or None to roll up to it first.

        Raises GaitFailure with advice, unless the operator has brought the robot to the pole.
        """
        run, length = self._run, self._run.robot.length
        if name is None:
            raise GaitFailure("with no position, the map must have only the pole to be climbed")
        if run.command.grip:  # A coil was left half made, or half undone.
            return run.estimator(CoilEstimator).upward
        offset = None if run.observation.markers is None else offset_of(run, run.map.poles[name].at)
        if offset is None:
            if not (side := rolling_side(run)):
                raise GaitFailure("to climb, first roll until the pole touches the body's middle")
            return side
        if abs(offset.along) > MAX_OFFSET * length or abs(offset.across) > length:
            raise GaitFailure(
                f"to climb, bring the body's middle beside '{name}', within {length:.1f} m"
            )
        return None


class Descending(_PoleMotion):
    """Climbs down, unwinds at the foot, and rolls clear."""

    def _routine(self, climber: Climber) -> Routine:
        if is_on_pole(self._run) or self._run.command.grip:
            yield from climber.get_off()
        raise GaitFailure("the robot is on the ground")

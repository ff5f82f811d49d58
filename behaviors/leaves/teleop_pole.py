"""Climbing and descending as `teleop` does them, for as long as the control is held."""

import math

from ...core.climbing.coil import standing_height
from ..context import Context
from ..estimators.ekf import CoilEstimator
from ..teleoperation import OperatorCommand
from .climb_monitor import ClimbMonitor, height_of, is_at_foot, is_on_pole
from .helix_controller import HelixController
from .pole_climb import nearest_pole, rolling_side
from .pole_gait import GaitFailure, Routine, commanded_coil
from .rolling import MAX_OFFSET, offset_of, roll_clear, roll_up_to
from .teleop_motion import Motion

TOP_MARGIN = 0.05
"""How far below the top of its pole the coil's upper end stops, in m."""


class _PoleMotion(Motion):
    """Runs `_routine`, and begins it afresh at each press, unless a coil is half made."""

    def __init__(self, run: Context) -> None:
        super().__init__(run)
        self._ekf = run.estimator(CoilEstimator)
        self._steps: Routine | None = None
        self._is_winding = self._is_climbing = False
        self._stepped_at = run.time

    @classmethod
    def check(cls, run: Context) -> None:
        """It may begin on a pole or on the ground."""

    def step(self, command: OperatorCommand) -> None:
        run = self._run
        if self._steps is None:
            self._name = self._state.target_pole = nearest_pole(run)
            self._label = "the pole" if self._name is None else f"'{self._name}'"
            self._helix = HelixController(run, "full", None, None)
            self._steps = self._routine()
        else:
            self._helix.idle_time += run.time - self._stepped_at - run.dt
        self._stepped_at = run.time
        next(self._steps)

    def rest(self) -> None:
        if self._is_climbing and is_on_pole(self._run):
            self._helix.stand()
        else:
            super().rest()
        if not self._is_winding:
            self._steps, self._is_climbing = None, False

    def _routine(self) -> Routine:
        """Never returns: it ends by raising GaitFailure, which tells the operator why."""
        raise NotImplementedError

    def _wind(self, steps: Routine) -> Routine:
        self._is_winding, self._is_climbing = True, False
        yield from steps
        self._is_winding = False

    def _climb(self, sense: int) -> None:
        self._is_climbing, poles = True, self._run.map.poles
        self._helix.climb(sense, poles[self._name].diameter if self._name else 0.0)


class Climbing(_PoleMotion):
    """Winds onto the pole that is beside the robot, and climbs it to the top."""

    def _routine(self) -> Routine:
        run = self._run
        if not is_on_pole(run) and self._ekf.is_wound() and commanded_coil(run) is None:
            # Someone has wound the robot round the pole by hand.
            yield from self._wind(self._helix.tighten(self._ekf.start_height or 0.0))
        elif not is_on_pole(run):
            yield from self._mount()
        monitor = ClimbMonitor(run, self._label, 1, math.inf)
        # With no position to choose the pole by, the shortest is the safe guess.
        poles = [run.map.poles[self._name]] if self._name else run.map.poles.values()
        top = min(pole.height for pole in poles) - TOP_MARGIN
        while height_of(run) + standing_height(run.robot, self._ekf.coil) < top:
            monitor.check()
            monitor.check_in_place()
            yield self._climb(1)
        raise GaitFailure(f"the robot is at the top of {self._label}")

    def _mount(self) -> Routine:
        run, name = self._run, self._name
        if name is None:
            raise GaitFailure("with no position, the map must have only the pole to be climbed")
        pole, length = run.map.poles[name], run.robot.length
        offset = None if run.observation.markers is None else offset_of(run, pole.at)
        if run.command.grip:  # A coil that was half made, or half undone.
            side = self._ekf.upward
        elif offset is None:
            if not (side := rolling_side(run)):
                raise GaitFailure("to climb, first roll until the pole touches the body's middle")
        elif abs(offset.along) > MAX_OFFSET * length or abs(offset.across) > length:
            raise GaitFailure(
                f"to climb, bring the body's middle beside '{name}', within {length:.1f} m"
            )
        else:
            yield from roll_up_to(run, name)
            side = offset.side
        self._helix = HelixController(run, "full", None, None)
        yield from self._wind(self._helix.wind_on(pole.diameter, side))
        if not is_on_pole(run):
            raise GaitFailure(f"the coil did not close on '{name}': descend, and try again")


class Descending(_PoleMotion):
    """Climbs down, unwinds at the foot, and rolls clear."""

    def _routine(self) -> Routine:
        run = self._run
        if is_on_pole(run) or run.command.grip:
            monitor = ClimbMonitor(run, self._label, -1, math.inf)
            while is_on_pole(run) and not is_at_foot(run):
                monitor.check()
                yield self._climb(-1)
            side = -self._ekf.upward
            yield from self._wind(self._helix.wind_off(side))
            yield from roll_clear(run, self._name, side, descending=True)
        raise GaitFailure("the robot is on the ground")

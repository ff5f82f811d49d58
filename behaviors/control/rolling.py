"""Rolling sideways in a shallow arc, as a way to travel."""

import math

from ...core.climbing.gait_parameters import arc_amplitude, roll_rate
from ...core.descriptions.robot import Robot
from ...core.gaits import Mobility
from ...core.gaits.ground import ground_gaits
from ..context import Context
from ..estimators.pose import PoseEstimator
from .arc_controller import FULL_STEERING, ArcController
from .leveller import Leveller
from .routine import Routine
from .sidewinding import SpatialLocomotion

_OPENING_TICKS = 25
"""How often it looks at which way the arc opens."""


class Rolling(SpatialLocomotion):
    """One cycle is one turn of the body about its backbone."""

    def mobility(self, robot: Robot) -> Mobility:
        stride, length = math.tau * robot.link.radius, robot.length
        frequency = roll_rate(robot, arc_amplitude(robot)) / math.tau
        return Mobility(stride, frequency, length, length, ground_gaits(robot).spin_rate, True)

    def start(self, run: Context) -> None:
        super().start(run)
        self._arc: ArcController | None = None
        self._bending: Routine = iter(())

    def drive(self, run: Context, speed: float, curvature: float) -> None:
        direction, share = run.gait_state.direction, abs(speed) / self._mobility.speed
        side = -direction if speed > 0 else direction
        if self._arc is None or self._arc.side != side:
            self._arc, self._leveller = ArcController(run, side), Leveller()
        if share >= 1:
            self._arc.deepen_if_stuck(run.estimator(PoseEstimator).position())
        steering = direction * curvature * self._mobility.turning_radius
        self._arc.roll(steering * FULL_STEERING, share)

    def spin(self, run: Context, rate: float) -> None:
        self._arc = None
        super().spin(run, rate)

    def _get_ready(self, run: Context, has_room: bool) -> bool:
        """An arc that opens backward bends over first. It need not lie level."""
        if next(self._bending, "ended") is None:
            return True
        is_due = has_room and run.ticks % _OPENING_TICKS == 0
        if is_due and self._arc is not None and self._arc.opening() < -0.3:
            self._bending = self._arc.bend_over()
        return next(self._bending, "ended") is None

    def _pause(self, run: Context) -> None:
        self._arc = None  # A new one sets off gently.

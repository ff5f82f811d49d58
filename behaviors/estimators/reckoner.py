"""Keeps an IMU's estimates up to date for `PoseEstimator`."""

import cmath
import math

import numpy as np

from ...core.arrays import Array
from ...core.estimation.chassis import Chassis, fit_chassis
from ...core.estimation.dead_reckoning import DeadReckoning
from ...core.estimation.inertial import InertialBody
from ...core.gaits import HelixParameters, Striding
from ...core.gaits.parameters import DERIVED_STRIDE_ERROR
from ...core.kinematics import marker_weights
from ...core.messages import MARKERS, Command
from ..context import Context

MAX_SILENCE = 0.25
"""For how many seconds the last sample may stand in for missing ones."""
CONTACT_ERROR = 0.4
"""The error of travel that is worked out from the links that touch the floor, as a share of it."""
SKID_ERROR, WHEEL_ERROR = 0.5, 2.0
"""The travel that those links miss in an unknown wave, for each metre that they sweep sideways.

In simulation a sidewinding `wave` goes 0.6 to 0.8 m unseen, and one on wheels 2 to 3 m.
"""


class Reckoner:
    """Feeds the IMU, the joints and the gait's strides to the body's attitude and its place."""

    def __init__(self, run: Context, samples: Array) -> None:
        self._run, self._samples, self._heard_at = run, samples, run.observation.time
        self._command = Command(run.command.angles)
        self._pace = self._axis = 0.0
        """The direction from head to tail in the IMU's level frame, in rad."""
        self.body = InertialBody(run.robot)
        self._sense()
        start = run.map.start
        if start.pole is None:
            self.reckoning = DeadReckoning(complex(*start.at), start.facing + math.pi - self._axis)
        else:
            self.reckoning = DeadReckoning(complex(*run.map.poles[start.pole].at), None)
        self.reckoning.advance(run.observation.time, 0j, 0.0, None, self.body.points)
        if run.ticks:  # The robot may have left its start.
            self.reckoning.lose_heading()

    @property
    def is_live(self) -> bool:
        """Whether the IMU is still sending."""
        return self._run.observation.time - self._heard_at <= MAX_SILENCE

    def update(self) -> None:
        """Take in one tick."""
        observation = self._run.observation
        if observation.imu is not None and len(observation.imu):
            self._samples, self._heard_at = observation.imu, observation.time
        else:
            self._samples = self._samples[-1:]
        if not self.is_live:
            self.reckoning.lose_heading()
        elif self._run.dt > 0:
            self._sense()
            self.reckoning.advance(observation.time, *self._step(), self.body.points)

    def correct(self, taken_at: float, chassis: Chassis, markers: Array) -> None:
        """Take in a tracker's fix, with no marker hidden."""
        if self.is_live:
            weights = marker_weights(self._run.robot.chain, len(markers))
            shows_heading = chassis.axis is not None and not self._run.command.grip
            place = complex(chassis.x, chassis.y)
            self.reckoning.correct(taken_at, place, markers if shows_heading else None, weights)

    def markers(self) -> Array:
        """(m, 3) where markers on the body would be, as cameras overhead would give them."""
        run, reckoning = self._run, self.reckoning
        # Only a coil on a pole grips while its axis stands upright.
        if (
            run.map.poles
            and run.command.grip
            and abs(self.body.coil_rise()) > run.robot.link.radius
        ):
            pole = min(run.map.poles.values(), key=lambda p: abs(complex(*p.at) - reckoning.place))
            if abs(complex(*pole.at) - reckoning.place) < run.robot.length:
                reckoning.move_to(complex(*pole.at), pole.diameter / 2)
        return reckoning.to_world(self._level_markers)

    def _sense(self) -> None:
        run = self._run
        self.body.update(self._samples, run.observation.angles, run.dt, run.gait_state.period)
        self._level_markers = marker_weights(run.robot.chain, MARKERS) @ self.body.points
        chassis = fit_chassis(self._level_markers)
        self._axis = self._axis if chassis is None or chassis.axis is None else chassis.axis

    def _step(self) -> tuple[complex, float, type | None]:
        """The travel under the last command in the IMU's level frame, its error, and the gait."""
        command, last, self._command = self._run.command, self._command, self._run.command
        if not isinstance(command.gait, Striding):
            self._pace = 0.0
        gait, before = command.gait, last.gait
        if command.grip:
            return 0j, 0.0, None
        if isinstance(gait, Striding) and gait.ahead is not None:
            cycles = 0.0
            if isinstance(before, Striding) and type(before) is type(gait):
                cycles = (gait.phase - before.phase) / math.tau
            if coasting_time := self._run.gait_state.usual.coasting_time:
                cycles = self._coast(cycles, coasting_time)
            stride = complex(gait.ahead, gait.left or 0.0) * cmath.rect(1, self._axis + math.pi)
            return (
                cycles * stride,
                abs(cycles) * (gait.doubt or DERIVED_STRIDE_ERROR * abs(stride)),
                type(gait),
            )
        if command.is_held or command.is_relaxed or np.array_equal(command.angles, last.angles):
            return 0j, 0.0, None  # The joints' noise would pass for travel.
        travel = self.body.contact_travel()
        skid = 0.0
        if not isinstance(gait, Striding | HelixParameters):
            skid = self.body.swept() * (WHEEL_ERROR if self._run.robot.skin else SKID_ERROR)
        return travel, math.hypot(CONTACT_ERROR * abs(travel), skid), None

    def _coast(self, cycles: float, coasting_time: float) -> float:
        """The cycles' worth of travel in a tick, for a body on wheels whose speed lags its wave."""
        dt = self._run.dt
        self._pace += (cycles / dt - self._pace) * -math.expm1(-dt / coasting_time)
        return self._pace * dt

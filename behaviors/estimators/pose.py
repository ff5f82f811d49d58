"""The `robot.` signals: where the body is, and which way it travels."""

import math
from collections import deque
from typing import Annotated

import numpy as np

from ...core.arrays import Array, wrap
from ...core.estimation.chassis import Chassis, fill_hidden, fit_chassis, slope_of
from ...core.estimation.dead_reckoning import FIX_ERROR
from ...core.estimation.inertial import InertialBody
from ...core.kinematics import points_along
from ...core.quantities.kinds import (
    POSITIVE,
    Angle,
    Duration,
    Length,
    Point,
    Speed,
)
from ..context import Context
from ..estimator import Estimator, forwarded, signal
from .reckoner import Reckoner

_TURNING_WINDOW = 0.07
"""Seconds over which the axis is averaged during a turn: a few fixes of a camera."""
_MAX_UNCERTAINTY = 0.6
"""The most uncertainty, in body lengths. A calibrated sidewinder reaches it in about 15 s."""
_MIN_LIKENESS = 0.015
"""How much better a shape must match than its mirror image. Sidewinding's does by about 0.1."""


class _HandedOn(Estimator):
    """What users know as part of `PoseEstimator`, though the work is done elsewhere."""

    lost_after: Duration = 6.0
    """How long a ground gait holds still for the position to return, before it fails."""
    stuck_after: Duration = 10.0
    """How long a ground gait may make no progress before it fails. Slow gaits get longer."""

    height = forwarded("ekf", "body_height")
    height_measured = forwarded("ekf", "is_height_measured")
    saturation = forwarded("servo_monitor", "saturation")
    temperature = forwarded("servo_monitor", "temperature")
    torque = forwarded("servo_monitor", "torque")
    voltage = forwarded("servo_monitor", "voltage")

    def start(self, run: Context) -> None:
        progress = run.gait_state.watchdog
        progress.lost_after, progress.stuck_after = self.lost_after, self.stuck_after


class PoseEstimator(_HandedOn):
    """Where the body is, from tracked markers or by dead reckoning."""

    keyword = "robot"

    stale_after: Duration = 0.5
    """How long the position stays known without a new fix."""
    max_uncertainty: Annotated[Length, POSITIVE] | None = None
    """Beyond this, a position that is reckoned with an IMU counts as lost.

    The default is 0.6 of a body length after a tracker's fix, and no limit with no tracker.
    """

    def start(self, run: Context) -> None:
        super().start(run)
        self._run, self._gait = run, run.gait_state
        self._chassis: Chassis | None = None
        self.markers: Array | None = None
        """(m, 3) the latest markers, tracked or reckoned. Those that were hidden are filled in."""
        self.placed_at = -math.inf
        """When the body was as those show it, on the driver's clock."""
        self._fixed_at = -math.inf
        """When the tracker last saw it."""
        self._reckoner: Reckoner | None = None
        self._past_angles: deque[tuple[float, Array]] = deque()
        self._trail: deque[tuple[float, tuple[float, float, float]]] = deque()
        self._fixes: deque[tuple[float, Array]] = deque()
        """The markers of the last gait cycle."""
        self._is_inverted = False
        self._raised_poles = [pole for pole in run.map.poles.values() if pole.base]
        self._axes: deque[tuple[float, float, float]] = deque()
        self._axis_x = self._axis_y = 0.0

    def update(self, run: Context) -> None:
        observation = run.observation
        self._past_angles.append((observation.time, observation.angles))
        while observation.time - self._past_angles[0][0] > self.stale_after:
            self._past_angles.popleft()
        if self._reckoner is not None:
            self._reckoner.update()
        elif observation.imu is not None and len(observation.imu):
            self._reckoner = Reckoner(run, observation.imu)
        taken_at = observation.time - observation.marker_age
        if observation.markers is not None and taken_at > self._fixed_at + 1e-6:
            markers = self._with_hidden_markers(observation.markers, taken_at)
            if (chassis := self._place(markers, taken_at)) is not None:
                self._fixed_at = taken_at
                if self._reckoner is not None:
                    self._reckoner.correct(taken_at, chassis, markers)
        if self._reckoner is not None and self._should_reckon(self._reckoner):
            self._place(self._reckoner.markers(), observation.time)
        elif observation.time - self._fixed_at > self.stale_after:
            self._chassis = None

    def _should_reckon(self, reckoner: Reckoner) -> bool:
        """Whether the tracker has missed some fixes, and dead reckoning is still good enough."""
        usual = (
            _MAX_UNCERTAINTY * self._run.robot.length if self._fixed_at > -math.inf else math.inf
        )
        is_overdue = self._run.observation.time - self._fixed_at > 0.6 * self.stale_after
        return is_overdue and reckoner.reckoning.uncertainty < (self.max_uncertainty or usual)

    def _place(self, markers: Array, time: float) -> Chassis | None:
        """Put the body where these markers are, if there are enough of them."""
        chassis = fit_chassis(markers)
        if chassis is not None:
            self._chassis, self.markers, self.placed_at = chassis, markers, time
            self._fixes.append((time, markers))
            self._add_to_averages(chassis, time)
        return chassis

    def _with_hidden_markers(self, markers: Array, taken_at: float) -> Array:
        """The markers, with hidden ones placed by the joint angles at the time of the picture."""
        if not math.isnan(sum(markers[:, 0].tolist())):
            return markers
        shape = points_along(self._run.robot, self._angles_at(taken_at), len(markers))
        return fill_hidden(markers, shape)

    def _angles_at(self, time: float) -> Array:
        return min(self._past_angles, key=lambda pose: abs(pose[0] - time))[1]

    def _add_to_averages(self, chassis: Chassis, time: float) -> None:
        self._trail.append((time, (chassis.x, chassis.y, chassis.height or 0.0)))
        while time - self._trail[0][0] > self._gait.period:
            self._trail.popleft()
            self._fixes.popleft()
        if chassis.axis is not None:
            x, y = math.cos(chassis.axis), math.sin(chassis.axis)
            self._axes.append((time, x, y))
            self._axis_x, self._axis_y = self._axis_x + x, self._axis_y + y
        window = _TURNING_WINDOW if self._gait.is_turning else self._gait.period / 2
        window = self._gait.period if self._gait.lengthwise else window
        while self._axes and time - self._axes[0][0] > window:
            _, x, y = self._axes.popleft()
            self._axis_x, self._axis_y = self._axis_x - x, self._axis_y - y

    @property
    def is_reckoned(self) -> bool:
        """Whether the position is known by dead reckoning, and not from a tracker."""
        return self._chassis is not None and self.placed_at != self._fixed_at

    @property
    def tracked_height(self) -> float | None:
        """The height of the body's centre as the tracker gives it, in m, or None."""
        return self._chassis and self._chassis.height

    @property
    def inertial(self) -> InertialBody | None:
        """The body as its IMU feels it. None unless one is sending."""
        return self._reckoner.body if self._reckoner and self._reckoner.is_live else None

    def why_lost(self) -> str:
        """Why the position is unknown, in words."""
        if self._reckoner is None:
            return "tracking is lost"
        if math.isinf(uncertainty := self._reckoner.reckoning.uncertainty):
            return "the IMU fell silent, and no tracker has placed the robot since"
        return f"with no fix, the position has become uncertain by {uncertainty:.2f} m"

    def unverified(self, run: Context) -> str | None:
        if not self.is_reckoned:
            return None
        return (
            f"the position was counted from strides and not measured. It may be "
            f"{2 * (self.uncertainty() or 0.0):.2f} m out, or more if the robot was held up"
        )

    def axis(self) -> float | None:
        """The direction from head to tail in rad, averaged over half a gait cycle."""
        if self._chassis is None or not self._axes:
            return None
        return math.atan2(self._axis_y, self._axis_x)

    def pole_base(self) -> float:
        """The height in m of the ground under the pole that the robot is at, or else 0."""
        if not (raised := self._raised_poles):
            return 0.0
        poles, position = self._run.map.poles, self._chassis and self._chassis[:2]
        if not position:  # On a pole it may be out of sight.
            return raised[0].base if len(raised) == len(poles) == 1 else 0.0
        reach = self._run.robot.length / 2
        return next((pole.base for pole in raised if math.dist(pole.at, position) < reach), 0.0)

    def sway(self) -> complex:
        """How far the body's centre is from its mean over the last gait cycle, as x + iy in m."""
        places = [complex(x, y) for _, (x, y, _) in self._trail]
        return places[-1] - sum(places) / len(places) if places else 0j

    def is_inverted(self) -> bool:
        """Whether the body lies on its back: the markers then show its lateral bends mirrored.

        An IMU tells at once. Without one, the last answer stands for a straight or unseen body.
        """
        if (body := self.inertial) is not None:
            self._is_inverted = body.is_inverted
        elif self._chassis is not None:
            (taken_at, markers), robot = self._fixes[-1], self._run.robot
            shape = points_along(
                robot, self._angles_at(taken_at) * robot.chain.is_yaw, len(markers)
            )
            seen, bent = (each[:, :2] @ (1, 1j) for each in (markers, shape))
            seen, bent = seen - seen.mean(), bent - bent.mean()
            likeness = (abs(seen @ bent.conj()) - abs(seen @ bent)) / np.abs(bent @ bent.conj())
            self._is_inverted = bool(
                likeness < 0 if abs(likeness) > _MIN_LIKENESS else self._is_inverted
            )
        return self._is_inverted

    @signal
    def x(self) -> Length | None:
        """The x of the centre of the body."""
        return self._chassis.x if self._chassis else None

    @signal
    def y(self) -> Length | None:
        """The y of the centre of the body."""
        return self._chassis.y if self._chassis else None

    @signal
    def position(self) -> Point | None:
        """The centre of the body, as the point `[robot.x, robot.y]`."""
        # Reading the signals lets it follow a test's overrides of them.
        x, y = self._run.signal("robot.x"), self._run.signal("robot.y")
        return None if x is None or y is None else (x, y)

    @signal
    def heading(self) -> Angle | None:
        """The direction in which the ground gait travels: across the body for a sidewinder."""
        if (axis := self.axis()) is None:
            return None
        if self._gait.is_head_first:
            return wrap(axis + math.pi if self._gait.direction > 0 else axis)
        return wrap(axis - self._gait.direction * math.pi / 2 + self._gait.drift.heading_offset)

    @signal
    def speed(self) -> Speed | None:
        """The speed of the centre of the body, over the last gait cycle."""
        if self._chassis is None:
            return None
        (then, start), (now, end) = self._trail[0], self._trail[-1]
        # Over a short span the markers' noise would pass for speed.
        return math.dist(start, end) / max(now - then, self._gait.period / 2)

    @signal
    def tilt(self) -> Angle | None:
        """The slope of the ground under the body. It needs an IMU, or a tracker's heights there."""
        if self._run.command.grip:
            return None
        if self._chassis is not None and self._chassis.height is not None:
            points = np.vstack([markers for _, markers in self._fixes])
            points = points[np.isfinite(points).all(axis=1)]
            scatter = np.cov(points.T, bias=True) if len(points) >= 3 else None
        else:
            scatter = self.inertial and self.inertial.scatter
        return None if scatter is None else slope_of(scatter, self._run.robot.length)

    @signal
    def uncertainty(self) -> Length | None:
        """The standard deviation of the error in the position. It grows while that is reckoned."""
        if self._chassis is None:
            return None
        if self._reckoner is not None and self.is_reckoned:
            return self._reckoner.reckoning.uncertainty
        return FIX_ERROR + (self.speed() or 0.0) * (self._run.observation.time - self.placed_at)

    @signal
    def falling(self) -> bool | None:
        """Whether the body is dropping faster than any gait lowers it. It needs an IMU."""
        return None if (body := self.inertial) is None else body.is_falling

    @signal
    def length(self) -> Length:
        """The length of the body, for distances that should scale with it."""
        return self._run.robot.length

    @signal
    def tracked(self) -> bool:
        """Whether the position is known, from a tracker or by dead reckoning."""
        return self._chassis is not None

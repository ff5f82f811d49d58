"""The body's attitude, from an IMU in its head and the joint angles.

The head's orientation comes from VQF: D. Laidig and T. Seel, "VQF: Highly Accurate IMU Orientation
Estimation with Bias Estimation and Magnetic Disturbance Rejection", Information Fusion 91, 2023.
Gravity keeps it level. Nothing corrects its heading, which begins anywhere and drifts.
"""

import math

import numpy as np

from ..arrays import Array
from ..descriptions.robot import Robot
from ..kinematics import NOSE_FRAME, backbone_of, link_frames, rotation_of
from ..quantities.units import GRAVITY

FILTER_STEP = 0.01
"""The period at which the filter runs, in s. Samples are spread over its steps."""
SETTLING_STEPS = 320
"""A little more than the 3 s over which the filter averages gravity."""
SINKING_MEMORY, GRAVITY_MEMORY = 0.5, 3.0
"""Seconds over which the vertical speed is forgotten, and the reading at rest is learnt."""
SINKING_SMOOTHING = 0.08
"""Seconds over which it is smoothed, since the IMU and the joints are not read at one instant."""
FALLING_SPEED = 0.45
"""The speed in m/s from which sinking is a fall. In simulated gaits and climbs it is under 0.3."""
CONTACT_DEPTH = 1.0
"""Within about this many radii of the lowest link, a link is taken to bear on the floor."""


class InertialBody:
    """The body's shape in a level frame whose origin is the body's centre, in SI units."""

    def __init__(self, robot: Robot) -> None:
        from vqf import VQF  # Only a robot with an IMU has a use for it.

        # A driver zeroes the gyro first. A snake is never steady enough to do better as it moves.
        self._filter = VQF(FILTER_STEP, biasSigmaInit=0.1, motionBiasEstEnabled=False)
        self._robot, self._gravity, self._head_rise = robot, math.nan, 0.0
        self.frames = link_frames(robot, np.zeros(robot.joints))
        """(links, 3, 3) each link's orientation."""
        self.points = backbone_of(robot, self.frames)
        """(links + 1, 3) the head's tip, each joint and the tail's tip."""
        self._raw_sinking = self.sinking = 0.0
        """How fast the body's centre has lately been dropping, in m/s."""
        self.scatter = np.zeros((3, 3))
        """The covariance of the points, averaged over about a gait cycle."""
        self._before = self.frames, self.points

    def update(self, samples: Array, angles: Array, dt: float, period: float) -> None:
        """Take in the (k, 6) samples of the last `dt` s. `period` is the gait's, in s."""
        steps, is_first = max(round(dt / FILTER_STEP), 1), math.isnan(self._gravity)
        rows = samples.repeat(steps, axis=0).reshape(steps, -1, 6).mean(axis=1)
        if is_first:  # The filter would level itself by the first moments of the gait.
            at_rest = np.tile(rows[0, 3:], (SETTLING_STEPS, 1))
            self._filter.updateBatch(np.zeros_like(at_rest), at_rest)
        for row in rows:
            self._filter.update(row[:3] * (dt / steps / FILTER_STEP), row[3:])
        head = rotation_of(self._filter.getQuat6D())
        frames = head @ NOSE_FRAME @ link_frames(self._robot, angles)
        points = backbone_of(self._robot, frames)
        points -= self._robot.chain.centre_weights @ points
        self._before = (frames, points) if is_first else (self.frames, self.points)
        self.frames, self.points = frames, points
        share = 1.0 if is_first else min(dt / period, 1.0)
        self.scatter += share * (points.T @ points / len(points) - self.scatter)
        self._update_sinking(float(head[2] @ rows[:, 3:].mean(axis=0)), dt)

    def _update_sinking(self, upward: float, dt: float) -> None:
        """Integrate the head's upward acceleration, less its motion about the body's centre."""
        self._gravity = GRAVITY if math.isnan(self._gravity) else self._gravity
        self._gravity += (upward - self._gravity) * min(dt / GRAVITY_MEMORY, 1.0)
        rise = float(self.points[:2, 2].sum() - self._before[1][:2, 2].sum()) / 2 / dt
        self._raw_sinking += (self._gravity - upward) * dt + rise - self._head_rise
        self._raw_sinking *= math.exp(-dt / SINKING_MEMORY)
        self.sinking += (self._raw_sinking - self.sinking) * -math.expm1(-dt / SINKING_SMOOTHING)
        self._head_rise = rise

    @property
    def is_falling(self) -> bool:
        return self.sinking > FALLING_SPEED

    @property
    def is_inverted(self) -> bool:
        """Whether most of the body lies on its back."""
        return bool(self.frames[:, 2, 2].mean() < 0)

    def coil_rise(self) -> float:
        """How far a coil's head is above its tail, along the coil's own axis, in m."""
        tangents = self.frames[:, :, 0]
        axis = np.cross(tangents[:-1], tangents[1:]).sum(axis=0)
        return float((self.points[0] - self.points[-1]) @ axis * axis[2] / (axis @ axis + 1e-12))

    def contact_travel(self) -> complex:
        """The centre's travel in the last update, as x + iy in m, if the lowest links did not skid.

        It allows for their rolling, after F. Enner, D. Rollinson and H. Choset, "Motion estimation
        of snake robots in straight pipes", ICRA 2013.
        """
        (frames, points), radius = self._before, self._robot.link.rolling_radius
        centres = (self.points[1:] + self.points[:-1]) / 2
        moved = centres - (points[1:] + points[:-1]) / 2
        # A link turns about its centre too, which moves its lowest point.
        moved -= radius * ((self.frames @ frames[:, 2, :, None])[:, :, 0])
        weights = np.exp((centres[:, 2].min() - centres[:, 2]) / (CONTACT_DEPTH * radius))
        x, y, _ = (-weights @ moved / weights.sum()).tolist()
        return complex(x, y)

    def swept(self) -> float:
        """The mean distance in m that the last update moved the points, seen from above."""
        moved = self.points - self._before[1]
        return float(np.hypot(moved[:, 0], moved[:, 1]).mean())

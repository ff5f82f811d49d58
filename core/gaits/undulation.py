"""Lateral undulation of a planar snake, and its outer loop (Haghshenas-Jaryani and Sevil)."""

import math
from typing import NamedTuple, Self

import numpy as np

from ..arrays import Array, clamp
from ..descriptions.robot import Robot
from ..quantities.units import GRAVITY

AMPLITUDE = math.pi / 12
SPATIAL_FREQUENCY = math.tau / 5
"""The paper's wave, in rad. A longer one would need stiffer servos to bend it on the floor."""
PAPER_STRIDE = 0.4
"""The stride of that wave in wavelengths, as `serpenoid calibrate planar6` measures it."""
COASTING_TIME = 1.3
"""The time constant with which a snake on wheels gathers speed, in s, as `planar6` does."""

LEADING_JOINTS = 5
"""How many yaw joints steer: one wave's worth. Any behind them follow in their track."""
HEADING_GAIN = 4.0
"""Curvature for each radian of error, over the leading part's length.

It is tuned on benchmarks/obstacles.py.
"""
TIGHTEST_TURN = 0.5
"""The radius of the tightest turn, in lengths of the leading part, or of half the body."""


class Undulation(NamedTuple):
    """The serpenoid wave: angle_i = α·sin(φ − i·β) + γ, for joint i from the head."""

    robot: Robot
    amplitude: float
    """α."""
    spatial_frequency: float
    """β, in rad from one joint to the next."""

    @classmethod
    def of(
        cls, robot: Robot, amplitude: float | None = None, spatial_frequency: float | None = None
    ) -> Self:
        """A robot's wave, with the paper's values for those that are not given.

        A wave must be wider than the angle by which the servos yield to the floor's grip on a link.
        """
        weight = GRAVITY * robot.mass / (robot.joints + 1)
        grip = weight * robot.skin.across if robot.skin else 0.0
        give = grip * robot.chain.spacing / robot.servo.stiffness
        amplitude = amplitude or min(max(AMPLITUDE, give), robot.servo.range / 2)
        return cls(robot, amplitude, spatial_frequency or SPATIAL_FREQUENCY)

    @property
    def stride(self) -> float:
        """The distance for each cycle in m: a rough guess, unless the robot is calibrated."""
        measured, guess = self.robot.gaits.serpentine.stride, self._guess_stride()
        return guess * measured / self.of(self.robot)._guess_stride() if measured else guess

    def _guess_stride(self) -> float:
        """It grows with how far each link swings to the side, α / 2·sin(β/2), up to a limit."""
        swing = self.amplitude / math.sin(self.spatial_frequency / 2)
        share = PAPER_STRIDE * swing / (AMPLITUDE / math.sin(SPATIAL_FREQUENCY / 2))
        return min(share, 0.8) * self.spacing * math.tau / self.spatial_frequency

    @property
    def spacing(self) -> float:
        """l, the mean length of body for each yaw joint, in m."""
        chain = self.robot.chain
        return float(chain.spans[chain.is_yaw].mean()) if chain.is_yaw.any() else chain.spacing

    @property
    def fastest(self) -> float:
        """The highest frequency that the servos can follow, in Hz."""
        return 0.95 * self.robot.servo.speed / (math.tau * self.amplitude)

    def amplitude_to_send(self, frequency: float) -> float:
        """The command in rad at which an unloaded joint reaches α, at a frequency in Hz."""
        servo = self.robot.servo
        dead_band = servo.friction / servo.stiffness + servo.backlash / 2
        return self.amplitude * math.hypot(1, math.tau * frequency * servo.lag) + dead_band

    @property
    def fastest_at_full_amplitude(self) -> float:
        """The highest frequency at which that command is within the servos' speed, in Hz."""
        # It solves ω·√(1 + (ω·lag)²) = ω_fastest.
        lag = math.tau * self.robot.servo.lag
        return math.sqrt((math.hypot(1, 2 * lag * self.fastest) - 1) / 2) / lag

    def angles(self, phase: float, bias: float | Array) -> Array:
        """The joint angles at a phase φ and a bias γ, for all joints or for each, in rad."""
        chain, spacing = self.robot.chain, self.spacing
        lags = (chain.offsets - chain.offsets[0]) * chain.spacing / spacing * self.spatial_frequency
        weights = chain.is_yaw * chain.spans / spacing
        return weights * (self.amplitude * np.sin(phase - lags) + bias)

    def curvature_for(self, heading_error: float) -> float:
        """The curvature κ in 1/m that steers away a heading error in rad, as far as it can bend."""
        robot = self.robot
        leading = min(robot.length, (LEADING_JOINTS + 1) * self.spacing)
        tightest = 1 / (TIGHTEST_TURN * max(leading, robot.length / 2))
        tightest = min(tightest, max(robot.servo.range - self.amplitude, 0.0) / self.spacing)
        return clamp(HEADING_GAIN * heading_error / leading, -tightest, tightest)


class Trailers:
    """Passes the bend of the leading part down a long body, as fast as the body travels.

    Each joint then bends where the one before it did. Bent all at once, a long body would have to
    slide sideways, and would turn so late that it overshot.
    """

    def __init__(self, robot: Robot, angles: Array) -> None:
        """`angles` are the present ones, whose mean bend it starts from."""
        chain = self._chain = robot.chain
        self._yaws = np.flatnonzero(chain.is_yaw)
        self._places = chain.stations[1:-1][self._yaws]
        self.is_needed = len(self._yaws) > LEADING_JOINTS
        """Whether any joint trails."""
        self._grid = np.linspace(0, chain.length, 8 * len(self._yaws))
        wave = np.ones(min(LEADING_JOINTS, len(self._yaws))) / LEADING_JOINTS
        self._biases = np.interp(
            self._grid, self._places, np.convolve(angles[self._yaws], wave, "same")
        )
        """The bias at each point of a fine grid along the body."""

    def advance(self, bias: float, distance: float, direction: int) -> Array:
        """Each joint's bias, after travelling `distance` m: head first for a direction of 1."""
        self._biases = np.interp(self._grid - direction * distance, self._grid, self._biases)
        last = self._places[::direction][LEADING_JOINTS - 1]
        self._biases[direction * (self._grid - last) <= 0] = bias
        return np.interp(self._chain.stations[1:-1], self._grid, self._biases)

    def lead(self, angles: Array, direction: int) -> float:
        """The angle in rad by which the leading part points to the left of the body's long axis."""
        chain = self._chain
        links = chain.lengths * np.exp(1j * np.cumsum([0.0, *(angles * chain.is_yaw)]))
        middles = np.cumsum(links) - links / 2
        last = self._yaws[::direction][LEADING_JOINTS - 1]
        leading = links[: last + 1] if direction > 0 else links[last + 1 :]
        # Squaring doubles each bearing, so that the two ends of the long axis agree.
        axis = np.sqrt(chain.lengths @ (middles - chain.lengths @ middles / chain.length) ** 2)
        axis *= np.sign((links.sum() / axis).real)
        return float(np.angle(leading.sum() / axis))

"""Travel along the body's own length, for a snake with joints that pitch and joints that yaw.

With θ = Ω·c + φ, the lateral wave is sidewinding's, and the dorsal one has two parts:

    lateral = A·sin θ − κ·l        dorsal = f·A_d·sin(2θ + δ) + A·(crab − turn·c/c_max)·cos θ

The first part presses down twice in each wave, where the body moves backward, and so drives it
forward. The second is sidewinding's lift. Evenly it moves the body sideways, and with opposite
signs at the two ends it turns it. κ bends the whole body, of which a joint has the length l.
"""

import cmath
import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..descriptions.chain import Chain
from ..descriptions.robot import Robot
from ..quantities.units import GRAVITY
from .ground import MAX_PHASE_LAG, SPEED_SHARE, fastest_frequency, ground_gaits
from .waves import wave_weights

LengthwiseName = Literal["slither", "crawl"]

MIN_JOINTS = 8
"""With fewer, the pitch joints cannot draw the dorsal wave, which is half as long."""
# These are fitted to simulated robots of 8 to 36 joints. benchmarks/constants.py fits the gains.
SWINGS: dict[LengthwiseName, float] = {"slither": 0.9, "crawl": 0.5}
"""How far the body's tangent swings, in rad."""
LIFT_SHARE = 0.5
"""A_d over A."""
DORSAL_PHASE = 1.8
"""δ, in rad."""
STRIDE_GAIN = 0.27
"""The stride in wavelengths, for each square radian of swing."""
TAIL_FIRST_SHARE = 0.6
"""The stride with the tail leading, over that: 0.46 to 0.72 in the bundled robots."""
STRIDE_ERROR = 0.5
"""The error of a stride that was not measured, as a share of it."""
WIDTH_GAIN, WIDTH_MARGIN = 0.147, 1.12
"""How far the backbone swings to each side, in wavelengths for each radian of swing, and the factor
that covers the widest of those robots."""
TURN_GAIN, CRAB_GAIN = 6.0, 5.0
"""For a steering of 1: the turn in rad for each body length, and the travel sideways over ahead."""
BENDING: dict[LengthwiseName, float] = {"slither": 0.0, "crawl": 0.5}
"""The share of a corner's curvature to which the body is bent. More leaves too little steering."""
BEND_TURN, BEND_SLIP = -0.9, 0.25
"""A bent body turns against its bend, by this share of the curvature, and slips toward its ends by
this share of its travel for each radian of bend in a body length."""
USUAL_STEERING = 0.4
"""The steering of its tightest usual turn, which widens the wave by about a quarter."""


class Steering(NamedTuple):
    """f, from 0 to 1, the two steering terms, and κ in 1/m. Positive is to the travel's left."""

    forward: float = 1.0
    turn: float = 0.0
    crab: float = 0.0
    bend: float = 0.0


@dataclass(frozen=True)
class LengthwiseWave:
    """One robot's slither or crawl, in SI units."""

    amplitude: float
    dorsal_amplitude: float
    dorsal_phase: float
    spatial_frequency: float
    frequency: float
    stride: float
    """The distance travelled in one cycle."""
    half_width: float
    """How far the body's surface reaches to each side of its line of travel."""

    def angles(
        self, robot: Robot, phase: float, direction: int, steering: Steering, is_inverted: bool
    ) -> Array:
        """The joint angles in rad. With a `direction` of −1 and a falling phase, the tail leads."""
        forward, turn, crab, bend = steering
        # On its back the body presses where it would lift. Sidewinding's part is the same.
        side = -1 if is_inverted else 1
        lateral = cmath.rect(self.amplitude, phase)
        lift = cmath.rect(
            side * direction * forward * self.dorsal_amplitude,
            2 * phase + direction * self.dorsal_phase,
        )
        waves = lateral, lift, 1j * crab * lateral, -1j * direction * turn * lateral
        rows = _wave_terms(robot.chain, self.spatial_frequency)
        return np.array([*waves, -1j * side * direction * bend]).dot(rows).imag.copy()


@lru_cache(maxsize=16)
def _wave_terms(chain: Chain, omega: float) -> NDArray[np.complex128]:
    """The parts that depend on the body alone, as sin θ = Im(exp(iφ)·exp(iΩc)).

    Keeping them saves 6% of a tick of slithering.
    """
    c, weights = chain.offsets, wave_weights(chain, omega)
    lateral, dorsal, wave = weights * chain.is_yaw, weights * ~chain.is_yaw, np.exp(1j * omega * c)
    steering = dorsal * wave, dorsal * wave * c / c.max()
    return np.array(
        [lateral * wave, dorsal * wave**2, *steering, chain.is_yaw * chain.spans], complex
    )


def lengthwise_wave(
    robot: Robot, name: LengthwiseName, amplitude: float | None = None
) -> LengthwiseWave:
    """A robot's slither or crawl: as calibrated, with the rest derived from its body."""
    fitted, spatial = getattr(robot.gaits, name), ground_gaits(robot).wave.spatial_frequency
    wavelength, per_swing = math.tau * robot.chain.spacing / spatial, 2 * math.sin(spatial)
    widest = float(wave_weights(robot.chain, spatial).max())
    own: float = fitted.amplitude or min(SWINGS[name] * per_swing, 0.8 * robot.servo.range / widest)
    amplitude = amplitude or own
    scale, swing = amplitude / own, amplitude / per_swing
    lift = (fitted.dorsal_amplitude or LIFT_SHARE * own) * scale
    frequency = min(
        SPEED_SHARE * fastest_frequency(robot, widest * max(amplitude, 2 * lift)),
        2.4 * math.sqrt(GRAVITY / wavelength) / math.tau,
        MAX_PHASE_LAG / robot.servo.lag / math.tau / 2,
    )
    # A wave of few links sticks out further at its corners.
    sway = WIDTH_MARGIN * WIDTH_GAIN * swing * wavelength * (1 + 0.6 * spatial**2)
    radius = max(link.rolling_radius for link in robot.chain.links)
    return LengthwiseWave(
        amplitude,
        lift,
        DORSAL_PHASE if fitted.dorsal_phase is None else fitted.dorsal_phase,
        spatial,
        frequency,
        stride=fitted.stride * scale**2 if fitted.stride else STRIDE_GAIN * wavelength * swing**2,
        half_width=float(radius + ((fitted.width / 2 - radius) * scale if fitted.width else sway)),
    )

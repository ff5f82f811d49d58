"""The helix that a body of straight links makes round a pole.

A smooth helix of radius r that rises p for each radian has curvature κ = r/(r²+p²) and torsion
τ = p/(r²+p²). For links of length l and small angles, A = 2·κ·l and ν = τ·l. But each plane bends
only at every second joint, and by a large angle, so the body is a polygon of side 2·l. The helix
inside that polygon has κ = tan(A/2)/l and τ = ν/(l·cos(A/2)).
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array, weighted_sum
from ..descriptions.chain import Chain, as_chain
from ..descriptions.robot import Robot
from ..gaits import helix, joint_offsets
from ..gaits.waves import helix_terms

FRONT_WIDTH = 4
"""Over how many joints a wound part gives way to a trailing one."""
END_WIDTH = 2.5
"""Over how many joints the grip fades out toward each end."""
POLYGON_CLEARANCE = 0.027
"""In link lengths: the extra room that exact kinematics leave inside a coil, beyond the formula."""
CORNER_GAIN = 1.9
"""How much a polygon's corners add to its rolling radius. It is fitted to simulated climbs."""
# benchmarks/constants.py fits those two again.
TRAILING_AMPLITUDE = 0.25
"""The amplitude of a trailing part, in rad."""


class Coil(NamedTuple):
    """The parameters of a helix, in rad. `core.gaits.helix` has its equation."""

    phase: float
    """φ. Raising it rolls the body about its own backbone."""
    amplitude: float
    """A, at the middle of the body."""
    twist: float = 0.0
    """ν. Positive is a right-handed helix, and 0 a flat arc."""
    taper: float = 0.0
    """g, which lets one end wind tighter where the pole's diameter changes."""

    def at_phase(self, phase: float) -> "Coil":
        """The same shape, rolled to another phase."""
        return Coil(phase, self.amplitude, self.twist, self.taper)

    def angles(self, joints: Chain | int) -> Array:
        """The joint angles of this coil, in rad."""
        return helix(joints, *self)

    def squeezing(self, joints: Chain | int, squeeze: float) -> Array:
        """The angles, when `squeeze` of the amplitude is grip. That fades out toward both ends.

        Squeezed as hard as the middle, a tip would dig into the pole and buckle the coil.
        """
        envelope, angle = _squeezing_terms(as_chain(joints))
        sine = np.sin(weighted_sum(angle, self.phase, self.twist, 1.0))
        return weighted_sum(envelope, self.amplitude, self.taper, -squeeze) * sine

    def trailing(self, joints: Chain | int, front: float) -> Array:
        """The angles with only the head's part wound. Behind c = `front` the tail trails."""
        wound = np.clip((front - joint_offsets(joints)) / FRONT_WIDTH + 0.5, 0.0, 1.0)
        slack = min(1.0, TRAILING_AMPLITUDE / max(self.amplitude, 1e-6))
        return self.angles(joints) * (slack + wound * (1 - slack))


@lru_cache(maxsize=16)
def _squeezing_terms(chain: Chain) -> tuple[Array, Array]:
    """`helix_terms`, with one more of the envelope: the squeeze that each joint goes without."""
    c, (envelope, angle) = chain.offsets, helix_terms(chain)
    from_end = np.minimum(c - c.min(), c.max() - c)
    fading = np.maximum(1 - (from_end - 0.5) / min(END_WIDTH, chain.joints / 6), 0)
    return np.vstack([envelope, chain.weights * fading]), angle


def inner_diameter(robot: Robot, amplitude: float, twist: float) -> float:
    """The diameter of the pole that fits inside a coil, in m. Infinite for a straight body."""
    half = min(amplitude, 3.0) / 2
    if half < 1e-6:
        return math.inf
    link, sine = robot.chain.spacing, math.sin(half)
    radius = link * sine * math.cos(half) / (sine**2 + twist**2)
    return 2 * (radius + POLYGON_CLEARANCE * link - robot.link.rolling_radius)


def snug_coil(robot: Robot, diameter: float, pitch: float) -> Coil:
    """The coil that just touches a pole, and rises by `pitch` metres in each turn."""
    radius, rise = diameter / 2 + robot.link.rolling_radius, pitch / math.tau
    scale = robot.chain.spacing / (radius**2 + rise**2)
    half = math.atan(scale * radius)
    return Coil(0.0, 2 * half, scale * rise * math.cos(half))


def turns(robot: Robot, coil: Coil) -> float:
    """How many times the body goes round the coil's axis."""
    chain = robot.chain
    return chain.length / chain.spacing * math.hypot(coil.amplitude / 2, coil.twist) / math.tau


def slope(coil: Coil) -> float:
    """The angle between the backbone and the plane across the coil's axis, in rad."""
    return math.atan2(abs(coil.twist), coil.amplitude / 2)


def standing_height(robot: Robot, coil: Coil) -> float:
    """The height of the body's centre when the coil stands on the floor, in m."""
    return robot.link.radius + robot.length * math.sin(slope(coil)) / 2


def rise_per_radian(robot: Robot, coil: Coil) -> float:
    """How far the coil moves along its pole as the phase advances, in m.

    A smooth body would roll on its own radius. A polygon pivots on its innermost points, and its
    corners stand out beyond them.
    """
    corners = CORNER_GAIN * robot.chain.spacing * math.tan(min(coil.amplitude, 2.0) / 4) ** 2
    return (robot.link.rolling_radius + corners) * math.cos(slope(coil))

"""The waves of a snake with joints that pitch (dorsal) and joints that yaw (lateral).

In every equation φ is the phase, c is a joint's distance from the body's middle in joint spacings,
and w is its weight: see `Chain`. With equal links and alternating axes, c is the joint's centred
index and w is 1. A count of joints, given in place of a chain, stands for such a body.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..descriptions.chain import Chain, as_chain


def joint_offsets(joints: Chain | int) -> Array:
    """Each joint's offset c from the body's middle."""
    return as_chain(joints).offsets


def lateral_joints(joints: Chain | int) -> NDArray[np.bool_]:
    """True for each joint that yaws."""
    return as_chain(joints).is_yaw


@dataclass(frozen=True)
class Wave:
    """The shape of a compound serpenoid wave. Angles are in rad."""

    amplitude: float
    """A, of the lateral joints."""
    dorsal_amplitude: float
    """A_d."""
    spatial_frequency: float
    """Ω, in rad of phase from one joint to the next."""
    dorsal_ratio: float = 1.0
    """r: 1 sidewinds, and less turns in place."""


def sidewinding(
    joints: Chain | int, wave: Wave, phase: float, shift: float, taper: float = 0.0
) -> Array:
    """The joint angles of the compound serpenoid wave, in rad.

        lateral = w′·(A + k·c)·sin(Ω·c + φ)        dorsal = w′·A_d·sin(r·Ω·c + φ + δ)

    `shift` is δ and `taper` is k, which bends the path of travel. w′ = sin(w·Ω) / sin Ω, because
    the wave's curvature changes within a long span.
    """
    chain, omega = as_chain(joints), wave.spatial_frequency
    c = chain.offsets
    lateral = (wave.amplitude + taper * c) * np.sin(omega * c + phase)
    dorsal = wave.dorsal_amplitude * np.sin(wave.dorsal_ratio * omega * c + phase + shift)
    return wave_weights(chain, omega) * np.where(chain.is_yaw, lateral, dorsal)


@lru_cache(maxsize=16)
def wave_weights(chain: Chain, spatial_frequency: float) -> Array:
    """w′, each joint's amplitude over the wave's."""
    half_turns = spatial_frequency / math.pi
    return chain.weights * np.sinc(chain.weights * half_turns) / np.sinc(half_turns)


@lru_cache(maxsize=16)
def helix_shifts(chain: Chain) -> Array:
    """For each joint, the phase that makes a dorsal joint's sine a cosine: π/2, or else 0."""
    return ~chain.is_yaw * (math.pi / 2)


def helix(
    joints: Chain | int, phase: float, amplitude: float, twist: float = 0.0, taper: float = 0.0
) -> Array:
    """The joint angles of a helix, in rad.

        lateral = w·(A + g·c)·sin(φ + ν·c)        dorsal = w·(A + g·c)·cos(φ + ν·c)

    `taper` is g. With no twist ν it is a flat arc.
    """
    chain = as_chain(joints)
    c = chain.offsets
    envelope = amplitude + taper * c if taper else amplitude
    return chain.weights * envelope * np.sin(phase + twist * c + helix_shifts(chain))

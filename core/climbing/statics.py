"""The least joint torques that hold a body on a pole, as a linear program (after Suzuki et al.).

Each touching link i feels a normal force N_i ≥ 0 and an upward friction F_i, with |F_i| ≤ μ·N_i.
Friction round the pole is not counted on. The forces and the links' weights must balance in all
six directions. Each joint must then exert τ = −Jᵀ·f: the opposite of the moment, about its axis,
of all that acts on the links behind it. The program minimises the largest |τ|.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..descriptions.chain import Chain
from ..kinematics import Posture
from ..quantities.units import GRAVITY
from .posture import nearest_to_pole, radii_from_pole

_UP = np.array([0.0, 0.0, 1.0])
MEAN_TORQUE_WEIGHT = 0.2
"""The weight of the mean torque beside the peak. It eases the joints that the peak leaves free."""


class Grip(NamedTuple):
    """The solution: joint torques that hold the body, and the contact forces that they give."""

    torques: Array
    """(joints,) in Nm."""
    normals: Array
    """(links,) how hard each link presses on the pole, in N."""

    @property
    def peak(self) -> float:
        """The largest joint torque, in Nm."""
        return float(np.abs(self.torques).max())


def least_grip(
    posture: Posture,
    chain: Chain,
    friction: float,
    lowest: ArrayLike = -np.inf,
    highest: ArrayLike = np.inf,
    gap: float = 0.002,
) -> Grip | None:
    """The grip with the least peak torque on a pole along the z axis, or None if none can hold.

    `lowest` and `highest` bound the torque of every joint, or of each. Links within `gap` metres
    of the innermost one touch the pole.
    """
    from scipy.optimize import linprog  # It takes longer to import than a mission does to check.

    nearest, radii = nearest_to_pole(posture), radii_from_pole(posture)
    surfaces = np.where(chain.lengths > 0, radii - chain.radii, np.inf)
    touching = np.flatnonzero(surfaces <= surfaces.min() + gap)
    outward = nearest[touching] * (1, 1, 0) / radii[touching, None]
    contacts = nearest[touching] - chain.radii[touching, None] * outward
    upward = np.tile(_UP, (len(touching), 1))
    # Each column is what one newton does: all the normals, then all the frictions.
    loads = np.hstack([_loads(posture, touching, contacts, each) for each in (outward, upward)])
    links, centres = np.arange(len(radii)), (posture.points[:-1] + posture.points[1:]) / 2
    weights = np.outer(-GRAVITY * chain.masses, _UP)
    weight = _loads(posture, links, centres, weights).sum(axis=1)

    # The unknowns are the normals, the frictions, a bound on each |τ|, and a bound on all of those.
    count, joints = len(touching), len(posture.axes)
    torque, unloaded = -loads[6:], -weight[6:]
    cone, each, none = -friction * np.eye(count), -np.eye(joints), np.zeros((joints, 1))
    limits = np.block(
        [
            [cone, np.eye(count), np.zeros((count, joints + 1))],
            [cone, -np.eye(count), np.zeros((count, joints + 1))],
            [torque, each, none],
            [-torque, each, none],
            [0 * torque, -each, none - 1],
            [torque, 0 * each, none],
            [-torque, 0 * each, none],
        ]
    )
    ranges = highest - unloaded, unloaded - lowest
    room = np.concatenate([np.zeros(2 * count), -unloaded, unloaded, np.zeros(joints), *ranges])
    is_finite = np.isfinite(room)
    result = linprog(
        [0] * 2 * count + [MEAN_TORQUE_WEIGHT / joints] * joints + [1],
        A_ub=limits[is_finite],
        b_ub=room[is_finite],
        A_eq=np.hstack([loads[:6], np.zeros((6, joints + 1))]),
        b_eq=-weight[:6],
        bounds=[(0, None)] * count + [(None, None)] * (count + joints + 1),
    )
    if not result.success:
        return None
    forces, normals = result.x[: 2 * count], np.zeros(len(radii))
    normals[touching] = forces[:count]
    return Grip(torque @ forces + unloaded, normals)


def _loads(posture: Posture, links: np.ndarray, points: Array, forces: Array) -> Array:
    """(6 + joints, forces): each force, its moment about the origin, and that about each joint."""
    joints = posture.points[1:-1, None]
    moments = (np.cross(points - joints, forces) * posture.axes[:, None]).sum(axis=2)
    is_behind = links > np.arange(len(joints))[:, None]
    return np.vstack([forces.T, np.cross(points, forces).T, moments * is_behind])

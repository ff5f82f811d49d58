"""The pole that a coiled posture encloses. In the pole's frame, z is its axis and points up."""

import math

import numpy as np

from ..arrays import Array
from ..kinematics import Posture


def nearest_to_pole(posture: Posture) -> Array:
    """(links, 3) the point of each link's backbone that is nearest to the z axis."""
    fronts, links = posture.points[:-1], np.diff(posture.points, axis=0)
    across = np.maximum((links[:, :2] ** 2).sum(axis=1), 1e-12)
    share = np.clip(-(fronts[:, :2] * links[:, :2]).sum(axis=1) / across, 0, 1)
    return fronts + share[:, None] * links


def radii_from_pole(posture: Posture) -> Array:
    """(links,) how near each link's backbone comes to the z axis, in m."""
    return np.hypot(*nearest_to_pole(posture)[:, :2].T)


def in_pole_frame(coiled: Posture, head_up: bool = True) -> Posture:
    """The same posture in the frame of the thickest pole that fits inside it.

    The body's centre is at z = 0. Each round shifts and tilts the axis away from the links
    that are nearest to it, and looks at fewer of them than the round before.
    """
    links = np.diff(coiled.points, axis=0)
    links = links[links.any(axis=1)]
    up = np.cross(links[:-2], links[2:]).sum(axis=0)
    if (up @ (coiled.points[0] - coiled.points[-1]) > 0) != head_up:
        up = -up
    posture = _in_frame(coiled, coiled.points.mean(axis=0), up)
    for softness in np.geomspace(0.1, 0.005, 12):
        x, y, z = nearest_to_pole(posture).T
        radii = np.maximum(np.hypot(x, y), 1e-9)
        scale = softness * radii.mean()
        weights = np.exp((radii.min() - radii) / scale)
        weights /= weights.sum()
        # Newton's step on the soft minimum of the radii: −scale·log Σ exp(−radius / scale).
        jacobian = -np.array([x, y, x * z, y * z]) / radii
        gradient = jacobian @ weights
        centred = jacobian - gradient[:, None]
        hessian = (centred * weights) @ centred.T / scale + np.diag([1, 1, 0.01, 0.01])
        step = np.linalg.solve(hessian, gradient)
        # There is more room outside the coil than in it, so the steps must stay short.
        step /= max(1.0, math.hypot(*step[:2]) / scale, math.hypot(*step[2:]) / softness)
        posture = _in_frame(posture, np.array([*step[:2], 0]), np.array([*step[2:], 1]))
    height = (posture.points[:-1, 2] + posture.points[1:, 2]).mean() / 2
    return Posture(posture.points - (0, 0, height), posture.axes)


def _in_frame(posture: Posture, origin: Array, up: Array) -> Posture:
    z = up / np.linalg.norm(up)
    x = np.cross(np.eye(3)[np.abs(z).argmin()], z)
    x /= np.linalg.norm(x)
    frame = np.array([x, np.cross(z, x), z]).T
    return Posture((posture.points - origin) @ frame, posture.axes @ frame)

"""The move with which a cramped body makes room, before it turns toward its way."""

import cmath
import math

import numpy as np

from .footprint import ROD_POINTS, Footprint
from .route import Poses
from .surroundings import Surroundings

_BEARINGS = np.arange(16) * math.tau / 16
_LONGEST = 1.5
"""The longest retreat, in body lengths."""
_DISTANCE_COST = 0.05
"""The room in m that is worth one more metre of retreat."""


def retreat(
    place: complex, facing: float, around: Surroundings, footprint: Footprint
) -> tuple[Poses, int]:
    """The straight move, with no turn, that gives the body the most room.

    It comes with 1 if the head leads, or −1 if the tail does.
    """
    rod, spacing = footprint.narrow_gaits[-1], footprint.spacing
    distances = np.arange(0, _LONGEST * footprint.length, spacing)
    centres = place + np.outer(np.exp(1j * (facing + _BEARINGS)), distances)
    body = cmath.rect(rod.half_length, facing) * ROD_POINTS

    # On the way there the body may be no more cramped than it is now.
    least = np.minimum.accumulate(around.gaps(centres[..., None] + body).min(axis=2), axis=1)
    is_clear = (least >= min(least[0, 0], rod.half_width) - footprint.cell / 4) & (distances > 0)
    # Where there is no room to turn, half a body length at least makes a run-up.
    rooms = np.minimum(around.gaps(centres), footprint.turning_gap + spacing)
    scores = rooms - _DISTANCE_COST * np.abs(distances - footprint.length / 2)
    bearing, last = np.unravel_index(np.where(is_clear, scores, -1).argmax(), scores.shape)

    places = centres[bearing, : max(last, 1) + 1]
    direction = 1 if math.cos(_BEARINGS[bearing]) > -1e-9 else -1
    return Poses(places, np.full(len(places), facing + math.pi * (direction < 0))), direction

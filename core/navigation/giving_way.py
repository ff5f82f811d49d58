"""Chooses a bearing that keeps clear of where the moving threats are going."""

import cmath
import math

import numpy as np

from ..arrays import wrap
from .footprint import Footprint
from .surroundings import Surroundings

# These, and the weights below, were tuned on the crossing obstacles of benchmarks/terrain.py.
HORIZON = 4.0
"""How far ahead a collision is looked for, in s."""
_TURN_RATE = 0.8
"""How fast a robot is taken to turn, in rad/s."""
_WAITING_COST = 0.9
"""Waiting is as bad as leaving the wanted direction by this many radians."""


def give_way(
    place: complex,
    heading: float,
    aim: complex,
    before: float | None,
    around: Surroundings,
    footprint: Footprint,
) -> float | None:
    """The bearing in rad nearest to the aim's that keeps clear of the movers, or None to wait.

    Each bearing is tried at a steady speed, after the time to turn to it. `before` is the last
    choice, which is kept unless another is clearly better.
    """
    wanted, movers = cmath.phase(aim - place), around.map.movers
    bearings = np.array(
        [wanted, wanted, heading, heading + math.pi, *(wanted + np.arange(1, 12) * math.tau / 12)]
    )
    speeds = np.full(len(bearings), 0.85 * footprint.speed)
    speeds[1] = 0.0
    # It reverses at once, and steers through small angles as it goes.
    turns = np.abs(np.angle(np.exp(2j * (bearings - heading)))) / 2
    delays = 0.3 + np.maximum(turns - 0.3, 0) / _TURN_RATE
    times = np.linspace(0, HORIZON, 21)
    travelled = speeds[:, None] * np.maximum(times - delays[:, None], 0)
    tracks = place + np.exp(1j * bearings)[:, None] * travelled
    gaps = np.min(
        [np.abs(tracks - each.place - each.velocity * times) - each.radius for each in movers],
        axis=0,
    )
    # A gap that is already small is no reason to do anything but widen it.
    shortfalls = np.maximum(1 - (gaps[:, 1:] - footprint.length / 2) / footprint.margin, 0)
    costs = np.abs(np.angle(np.exp(1j * (bearings - wanted)))) + 0.3 * delays
    costs[1] = _WAITING_COST
    costs += 4 * shortfalls.max(axis=1) + 4 * shortfalls.mean(axis=1)
    soon = tracks[1:, 1:9]
    walls = around.gaps(soon)
    costs[1:] += (
        20
        * np.maximum(min(footprint.radius, walls[0, 0]) - walls.min(axis=1), 0)
        / footprint.margin
    )
    if before is None:
        costs[1] -= 0.3
    else:
        costs[speeds > 0] -= 0.3 * np.array(
            [abs(wrap(each - before)) < 0.3 for each in bearings[speeds > 0]]
        )
    best = int(costs.argmin())
    return None if best == 1 else float(bearings[best])

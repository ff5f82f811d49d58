"""Keeps the virtual target where a robot that cannot turn in place can follow it."""

import cmath
import math

import numpy as np

from ..arrays import wrap
from ..quantities.kinds import Point
from .footprint import Footprint
from .surroundings import Surroundings

_U_TURN = math.radians(110)
"""The heading error from which a turn counts as turning round. Chosen above a square corner."""
_U_TURN_ANGLES = np.linspace(0.3, 1.25 * math.pi, 24)
"""The angles along a U-turn at which it is tested. The head goes beyond the half circle."""


class TurnConstraint:
    """Moves the aim for a robot whose tightest turn has the footprint's `turning_radius`.

    It overshoots a waypoint that it would otherwise circle, and turns round on the side with room.
    """

    def __init__(self, footprint: Footprint, acceptance: float) -> None:
        self._footprint, self._acceptance = footprint, acceptance
        self._may_overshoot, self._overshooting = True, False
        self._side = 0
        """1 if only a U-turn to the left is clear, −1 if only one to the right, or else 0."""

    def update(self, position: Point, heading: float, aim: Point, around: Surroundings) -> None:
        """Find out if there is room to overshoot, and if the aim is behind, to turn round."""
        radius, needed = self._footprint.turning_radius, self._footprint.radius
        place, ahead = complex(*position), cmath.rect(radius, heading)
        self._may_overshoot = around.gaps(place + ahead * np.linspace(0, 2, 16)).min() >= needed
        self._side = 0
        if abs(_heading_error(position, heading, aim)) < _U_TURN:
            return
        for side in (1, -1):
            arc = place + side * 1j * ahead * (1 - np.exp(side * 1j * _U_TURN_ANGLES))
            self._side += side * bool(around.gaps(arc).min() >= needed)

    def reachable_aim(self, position: Point, heading: float, aim: Point, must_visit: bool) -> Point:
        """The aim, or another point as far off that leads to it."""
        radius, distance = self._footprint.turning_radius, math.dist(position, aim)
        error = _heading_error(position, heading, aim)
        ahead, aside = distance * math.cos(error), distance * math.sin(abs(error))
        # If the tightest turn would circle a waypoint, overshoot until there is room to come round.
        would_circle = math.hypot(ahead, aside - radius) < radius - self._acceptance
        has_room = distance > 2.2 * radius
        self._overshooting = must_visit and (would_circle or self._overshooting) and not has_room
        if self._overshooting and self._may_overshoot:
            bearing = heading
        elif abs(error) >= _U_TURN and error * self._side < 0:
            bearing = heading - error
        else:
            return aim
        x, y = position
        return x + distance * math.cos(bearing), y + distance * math.sin(bearing)


def _heading_error(position: Point, heading: float, aim: Point) -> float:
    """The angle from the heading to the aim, in rad. Positive is to the left."""
    return wrap(math.atan2(aim[1] - position[1], aim[0] - position[0]) - heading)

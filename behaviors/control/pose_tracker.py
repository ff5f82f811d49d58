"""Holds a body that travels lengthwise to the poses of a route."""

import cmath
from typing import NamedTuple

from ...core.arrays import clamp, wrap
from ...core.gaits import Mobility
from ...core.gaits.lengthwise import BEND_SLIP, BEND_TURN
from ...core.navigation.route import Route

# These were tuned on the first seeds of benchmarks/buildings.py, and are scored on others.
GAIN = 1.0
"""The share of an error that is steered away in one cycle. The pose is known half a cycle late."""
PREVIEW = 0.75
"""How many strides ahead of that late pose it reads the route's turn."""
MAX_SLIP = 0.6
"""The most sideways travel that it asks for, as a share of the full speed."""
MAX_DELAY = 4.0
"""The most cycles for which it holds back to get onto the route, before it pushes on regardless."""
_HOLDING, _PUSHING = 0.3, 0.7
"""The drive below which it counts as holding back, and that with which it pushes on."""


class Motion(NamedTuple):
    """How the body is to move. A metre here is one that it would go with all of the drive."""

    drive: float
    """The share of the forward drive that is on."""
    curvature: float
    """The turn to the left, in rad a metre."""
    slip: float = 0.0
    """The travel to the left, in m a metre."""
    bend: float = 0.0
    """The curvature to which the whole body is bent, in 1/m to the left."""


class PoseTracker:
    """Gives the route's own turn and slip, with a correction in proportion to each error."""

    def __init__(self, mobility: Mobility, length: float) -> None:
        self._mobility, self._length = mobility, length
        self._motion = Motion(0.0, 0.0)
        self._delay = 0.0
        """For how many cycles it has held back, less half of those since."""

    def step(self, dt: float) -> Motion:
        """The motion for the next `dt` s."""
        motion, cycles = self._motion, dt * self._mobility.frequency
        self._delay += cycles if motion.drive < _HOLDING else -cycles / 2
        self._delay = clamp(self._delay, 0, 2 * MAX_DELAY)
        is_overdue = self._delay > MAX_DELAY and motion.drive < _PUSHING
        return motion._replace(drive=_PUSHING) if is_overdue else motion

    def correct(self, route: Route, place: complex, heading: float) -> None:
        """Take in the body's place and heading, which are means over the last cycle."""
        stride, bend = self._mobility.stride, route.passage.bend if route.passage else 0.0
        along, nearest = route.nearest(place)
        heading_error = wrap(route.pose_at(along)[1] - heading)
        offset = ((nearest - place) / cmath.rect(1, heading)).imag

        begin = min(along + PREVIEW * stride * self._motion.drive, route.marks[-1] - stride / 2)
        (here, theta), (there, next_theta) = route.pose_at(begin), route.pose_at(begin + stride / 2)
        turn = (next_theta - theta) / (stride / 2)
        travel = cmath.rect(1, cmath.phase(there - here) - (theta + next_theta) / 2)

        # It slows down for a tight turn or slip, and while an end of the body is further off the
        # route than there is room for.
        astray = abs(offset) + abs(heading_error) * self._length / 2
        excess = max(abs(turn) * self._mobility.turning_radius, abs(travel.imag) / MAX_SLIP, 1.0)
        pace = min(clamp(2 - astray / self._slack(route), 0, 1), 1 / excess)
        self._motion = Motion(
            drive=max(pace * travel.real, 0) ** 2,  # Half of the drive gives most of the speed.
            curvature=pace * (turn - BEND_TURN * bend) + GAIN * heading_error / stride,
            slip=pace * (travel.imag - BEND_SLIP * bend * self._length) + GAIN * offset / stride,
            bend=bend,
        )

    def _slack(self, route: Route) -> float:
        """The room that the next stations leave beside the wave, in m. It is never quite none."""
        gap = float(route.expected_gaps[route.target : route.target + 4].min())
        return max(gap - self._mobility.width / 2, 0.04 * self._length)

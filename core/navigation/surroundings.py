"""All that a path to one goal must keep clear of."""

from typing import NamedTuple, Self

import numpy as np

from ..arrays import Array
from .discs import gaps_from, least_gaps
from .distance_field import Bounds, DistanceField, Points
from .threat_map import ThreatMap


class Surroundings(NamedTuple):
    """The threat map, and the poles as (n, 3) discs."""

    map: ThreatMap
    poles: Array

    @classmethod
    def on_way_to(cls, goal: complex, threats: ThreatMap, room: float) -> Self:
        """A pole shrinks as far as it takes to leave the goal that much `room`, in m."""
        poles = threats.poles.copy()
        poles[:, 2] += np.minimum(gaps_from(goal, poles) - room, 0)
        return cls(threats, poles)

    def gaps(self, points: Points) -> Array:
        """The gaps at points, from the distance field. None is above the map's `reach`."""
        return self._with_poles(points, self.map.field_over(Bounds.of(points)).gaps(points))

    def exact_gaps(self, points: Points) -> Array:
        """The gaps at points that lie close together, with no grid and no limit."""
        return self._with_poles(points, self.map.exact_gaps(points))

    def least_gap(self, points: Points) -> float:
        """The least of the `exact_gaps`."""
        return float(self.exact_gaps(points).min())

    def snapshot(self) -> "Surroundings":
        """A copy that later scans leave alone."""
        return self._replace(map=self.map.snapshot())

    def field_over(self, bounds: Bounds) -> DistanceField:
        """A copy of part of the distance field, with the poles in it."""
        window = self.map.field_over(bounds).window(bounds)
        window = window._replace(values=window.values.copy())
        window.lower_round(self.poles, self.map.reach)
        return window

    def _with_poles(self, points: Points, gaps: Array) -> Array:
        return np.minimum(gaps, least_gaps(points, self.poles)) if len(self.poles) else gaps

"""Fits a straight way through a gap, for a body that goes through it like a rod."""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..quantities.kinds import Point
from .cost_grid import CostGrid
from .footprint import Footprint
from .line_of_sight import Passage
from .surroundings import Surroundings

MAX_ANGLE = math.radians(50)
"""How far a way may be turned from the direction in which the grid's steps go through."""
SPARE_MARGIN = 0.7
"""The share of the margin that the two ends keep if they can, since the robot turns there."""


class Crossing(NamedTuple):
    """A straight way between two places with room to turn."""

    entry: Point
    exit: Point
    passage: Passage


def fit_crossing(
    steps: Array, is_inside: bool, grid: CostGrid, around: Surroundings, footprint: Footprint
) -> Crossing | None:
    """The way that keeps furthest from the sides of the gap that (k, 2) steps go through.

    If the robot `is_inside` the gap, it begins at the first step. None if no straight way fits.
    """
    places, length = steps @ (1, 1j), footprint.length
    # The steps follow the gap's middle only where it is tight.
    gaps = grid.gaps_at(steps)
    tight = places[gaps < gaps.min() + grid.cell]
    middle, span = (tight[0] + tight[-1]) / 2, places[-1] - places[0]
    reach = max(abs(places[0] - middle), abs(places[-1] - middle)) + length
    count = math.ceil(reach / max(0.03 * length, reach / 150))
    distances = np.linspace(-reach, reach, 2 * count + 1)
    if is_inside:
        behind = abs(middle - places[0]) + length / 4
        distances = distances[distances >= -behind]
    centre = int(np.abs(distances).argmin())

    def best_line(
        angle: float,
        turn: float,
        shift: float,
        gaps_at: Callable[[Array], Array],
        tries: tuple[int, int],
    ) -> tuple[complex, float, Array]:
        turns = np.exp(1j * (angle + np.linspace(-turn, turn, tries[0])))[:, None]
        origins = middle + 1j * turns * np.linspace(-shift, shift, tries[1])
        points = (origins[..., None] + turns[..., None] * distances).reshape(-1, len(distances))
        gaps = gaps_at(np.column_stack([points.real.ravel(), points.imag.ravel()])).reshape(
            points.shape
        )
        within = _within(gaps < footprint.narrow_gap, centre)
        # A soft minimum, so that the whole of a long gap counts.
        closeness = (within * np.exp(-np.clip(gaps / length, -0.2, 1) / 0.04)).sum(axis=1)
        best = int((closeness + 1e9 * (within[:, -1] | within[:, 0] & (not is_inside))).argmin())
        return origins.ravel()[best], cmath.phase(turns[best // tries[1], 0]), gaps[best]

    def exact(points: Array) -> Array:
        return around.gaps(points, footprint.preferred_gap)

    middle, angle, _ = best_line(cmath.phase(span), MAX_ANGLE, 2 * grid.cell, grid.gaps_at, (35, 7))
    middle, angle, gaps = best_line(angle, MAX_ANGLE / 25, 0.4 * grid.cell, exact, (5, 5))
    within = _within(gaps[None] < footprint.narrow_gap, centre)[0]
    gap = float(gaps[within].min())
    if gap < footprint.least_gap or within[-1] or (within[0] and not is_inside):
        return None
    first, last = np.flatnonzero(within)[[0, -1]].tolist()
    roomy, turn = footprint.radius + SPARE_MARGIN * footprint.margin, cmath.rect(1, angle)
    begin = distances[_roomiest(gaps, first, -1, roomy)]
    if is_inside:
        begin = ((places[0] - middle) / turn).real
    entry, exit = (
        middle + turn * each for each in (begin, distances[_roomiest(gaps, last, 1, roomy)])
    )
    passage = Passage(gap, footprint.gait_for(gap), not is_inside)
    return Crossing(
        (float(entry.real), float(entry.imag)), (float(exit.real), float(exit.imag)), passage
    )


def _within(is_narrow: np.ndarray, centre: int) -> np.ndarray:
    """For each line's samples, whether they are in the narrow stretch about the centre."""
    ahead = np.logical_and.accumulate(is_narrow[:, centre + 1 :], axis=1)
    behind = np.logical_and.accumulate(is_narrow[:, :centre][:, ::-1], axis=1)[:, ::-1]
    return np.hstack([behind, np.ones((len(is_narrow), 1), bool), ahead])


def _roomiest(gaps: Array, index: int, step: int, roomy: float) -> int:
    """Go on from a sample while the gap widens, until it is roomy."""
    while 0 <= index + step < len(gaps) and gaps[index] < min(roomy, gaps[index + step]):
        index += step
    return index

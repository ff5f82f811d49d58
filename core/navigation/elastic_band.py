"""Smooths a way from the grid, and fits the body to it, by Gauss–Newton.

Each station may move by u along the way's normal, and turn its heading θ. With φ the direction of
the way and ′ the derivative along it, the cost of each metre is the sum of these squares:

    length     (φ + u′) / √2       its slope is that of the way's length
    turn       TURN·θ′
    slip       SLIP·(θ − φ − u′)   how far the body moves sideways
    nearness   the share of the margin that is used up, at points on each side of the body
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from .distance_field import Points
from .footprint import Footprint
from .gait_choice import narrow_stations
from .route import Poses

# These were tuned on the first seeds of benchmarks/buildings.py, and are scored on others.
ITERATIONS = 5
TURN = 0.4
"""In body lengths: a turn of this radius costs as much again as its length."""
SLIP = 2.0
"""A body that cannot turn in place cannot move sideways either, and gets ten times this."""
NEARNESS, ROD_NEARNESS = 1.4, 4.5
"""The weights of the usual gait's margin, which is halved in a narrow place, and of the rod's."""
ROOMIER = 1.25
"""The gap that the rod wants, over the least that its centre has nearby. Were it to want more than
there can be, it would hurry through a door at a slant."""

_NORMAL_SPAN, _MAX_SHIFT = 11, 4
"""Over how many stations a normal is averaged, and the most that a station moves in one iteration,
in stations. Normals that turned as sharply as the way would cross, and tie it in a loop."""
_SIDE_OFFSET, _NUDGE = 1.2, 0.3
"""How far to each side of the body gaps are measured, and the step for their slopes, in cells."""
_PINNED = 1e4
_DAMPING = 0.3
"""The weight of a step's own size, which keeps the steps finite."""
_MAX_TURN_STEP = 0.25
"""The most that a heading changes in one iteration, in rad."""

GapsAt = Callable[[Points], Array]
Flags = NDArray[np.bool_]


class Ends(NamedTuple):
    """The headings in rad with which a way must begin and end, or None where any will do."""

    first: float | None
    last: float | None
    is_lengthwise: bool = False
    """Whether the robot is in a narrow gait at the start."""


class _Terms(NamedTuple):
    """Residuals for each leg, and their slopes by u and θ at its start and then at its end."""

    residuals: Array
    """(legs, k)"""
    slopes: Array
    """(legs, k, 4)"""


def fit_body(way: Points, ends: Ends, gaps_at: GapsAt, footprint: Footprint) -> Poses:
    """The poses along a smooth way near this one, with the same two ends."""
    from scipy.ndimage import uniform_filter1d

    poses = _first_guess(way, ends, footprint)
    for _ in range(ITERATIONS if len(poses.places) > 2 else 0):
        gaps = gaps_at(poses.places)
        is_narrow = narrow_stations(gaps, poses.spacing, footprint, ends.is_lengthwise)
        directions = uniform_filter1d(_directions(poses.places), _NORMAL_SPAN, mode="nearest")
        normals = 1j * np.exp(1j * directions)
        nearness = [_disc_terms, _rod_terms] if is_narrow[:-1].any() else [_disc_terms]
        terms = [_shape_terms(poses, footprint)]
        terms += [each(poses, normals, is_narrow, gaps_at, footprint) for each in nearness]
        shifts, turns = _solve(terms, ends)
        # A station that moves by less than its gap cannot jump a wall.
        most = np.clip(
            0.5 * (gaps - footprint.least_gap), 0.6 * footprint.cell, _MAX_SHIFT * poses.spacing
        )
        places = poses.places + normals * np.clip(shifts, -most, most)
        headings = poses.headings + np.clip(turns, -_MAX_TURN_STEP, _MAX_TURN_STEP)
        poses = evenly_spaced(Poses(_smoothed(places), headings), footprint.spacing)
    return poses


def evenly_spaced(poses: Poses, spacing: float) -> Poses:
    """The same way, with stations that are at most `spacing` m apart."""
    marks = np.concatenate([[0], np.cumsum(np.abs(np.diff(poses.places)))])
    at = np.linspace(0, marks[-1], max(math.ceil(marks[-1] / spacing), 1) + 1)
    return Poses(np.interp(at, marks, poses.places), np.interp(at, marks, poses.headings))


def _first_guess(way: Points, ends: Ends, footprint: Footprint) -> Poses:
    """The body points along the way, and turns from and to the headings at its ends."""
    places = evenly_spaced(Poses(way, np.zeros(len(way))), footprint.spacing).places
    places = _smoothed(_smoothed(places))
    headings = _directions(places)
    from_start = np.arange(len(places)) * footprint.spacing
    for heading, end, distances in ((ends.first, 0, from_start), (ends.last, -1, from_start[::-1])):
        if heading is not None:
            blend = np.maximum(1 - distances / min(footprint.length / 2, from_start[-1]), 0)
            headings += blend * math.remainder(heading - headings[end], math.tau)
    return Poses(places, headings)


def _smoothed(places: Points) -> Points:
    """Each inner point moved halfway to the middle of its neighbours, which takes out kinks."""
    inner = (places[:-2] + 2 * places[1:-1] + places[2:]) / 4
    return np.concatenate([places[:1], inner, places[-1:]])


def _most_within(values: Array, span: int) -> Array:
    """The largest of the values that are within `span` places of each."""
    from scipy.ndimage import maximum_filter1d

    largest = np.empty(len(values))
    maximum_filter1d(values, 2 * span + 1, output=largest)
    return largest


def _directions(places: Points) -> Array:
    """φ at each station, with no jumps."""
    legs = _leg_directions(places)
    return np.concatenate([legs[:1], (legs[:-1] + legs[1:]) / 2, legs[-1:]])


def _leg_directions(places: Points) -> Array:
    legs = np.diff(places)
    turns = np.angle(np.concatenate([legs[:1], legs[1:] * legs[:-1].conj()]))
    return np.cumsum(turns, dtype=np.float64)


def _shape_terms(poses: Poses, footprint: Footprint) -> _Terms:
    """The length, the turn and the slip."""
    h, theta = poses.spacing, poses.headings
    phi, rates = _leg_directions(poses.places), np.diff(theta) / h
    slips = ((theta[:-1] + theta[1:]) / 2 - phi + math.pi) % math.tau - math.pi
    residuals = np.column_stack([phi, rates, slips])
    slopes = np.array([(-1 / h, 0, 1 / h, 0), (0, -1 / h, 0, 1 / h), (1 / h, 0.5, -1 / h, 0.5)])
    weights = np.tile([math.sqrt(0.5), TURN * footprint.length, SLIP], (len(phi), 1))
    if radius := footprint.turning_radius:
        weights[:, 1] = radius * np.maximum(np.abs(rates) * radius, 1)
        weights[:, 2] *= 10
    return _Terms(weights * residuals, weights[..., None] * slopes)


def _disc_terms(
    poses: Poses, normals: Points, is_narrow: Flags, gaps_at: GapsAt, footprint: Footprint
) -> _Terms:
    """The nearness of the disc that the usual gait sweeps."""
    gaps, by_shift = _gaps_beside(poses.places[:-1, None], normals[:-1, None], gaps_at, footprint)[
        1:
    ]
    shortfalls = np.maximum(footprint.preferred_gap - gaps, 0)
    weights = (
        np.where(is_narrow[:-1, None], NEARNESS / 2, NEARNESS) / footprint.margin / math.sqrt(2)
    )
    slopes = np.zeros((*gaps.shape, 4))
    slopes[..., 0] = -weights * (shortfalls > 0) * by_shift
    return _Terms(weights * shortfalls, slopes)


def _rod_terms(
    poses: Poses, normals: Points, is_narrow: Flags, gaps_at: GapsAt, footprint: Footprint
) -> _Terms:
    """The nearness of the rod that the narrowest gait sweeps, at the narrow stations."""
    wide, thin = footprint.narrow_gaits[0], footprint.narrow_gaits[-1]
    rows = np.flatnonzero(is_narrow[:-1])
    places, across = poses.places[rows, None], 1j * np.exp(1j * poses.headings[rows, None])
    points, gaps, by_shift = _gaps_beside(poses.rods(thin)[rows], across, gaps_at, footprint)

    span = math.ceil(thin.half_length / footprint.spacing)
    tightest = -_most_within(-gaps_at(poses.places), span)[rows, None]
    wanted = np.clip(ROOMIER * tightest, 1.7 * thin.half_width, wide.half_width + footprint.margin)
    shortfalls = np.maximum(wanted - gaps, 0)
    # An end that has poked through a thin wall has more room further out. It must not be pulled on.
    nudge, arms = _NUDGE * footprint.cell, points - places
    nearer = gaps_at(points - nudge * arms / np.abs(arms)) + _SIDE_OFFSET * footprint.cell
    shortfalls *= nearer > gaps - 0.3 * nudge

    weights = ROD_NEARNESS / (wanted - thin.half_width) / math.sqrt(gaps.shape[1])
    by_shift *= -weights * (shortfalls > 0)
    residuals = np.zeros((len(is_narrow) - 1, gaps.shape[1]))
    slopes = np.zeros((*residuals.shape, 4))
    residuals[rows] = weights * shortfalls
    slopes[rows, :, 0] = by_shift * np.real(normals[rows, None] / across)
    slopes[rows, :, 1] = by_shift * np.real(1j * arms / across)
    return _Terms(residuals, slopes)


def _gaps_beside(
    middles: Points, across: Points, gaps_at: GapsAt, footprint: Footprint
) -> tuple[Points, Array, Array]:
    """Points on each side of these, the gaps here as judged from those, and their slopes.

    The gap has a crease along the middle of a passage, where its slope flips. A little to each side
    of that, each wall pushes steadily.
    """
    side, nudge = _SIDE_OFFSET * footprint.cell, _NUDGE * footprint.cell
    points = np.hstack([middles + side * across, middles - side * across])
    gaps, further = gaps_at(np.array([points, points + nudge * across]))
    return points, gaps + side, (further - gaps) / nudge


def _solve(terms: list[_Terms], ends: Ends) -> tuple[Array, Array]:
    """The u and the change of θ at each station that make the sum of squares least."""
    from scipy.linalg import solveh_banded

    residuals = np.hstack([each.residuals for each in terms])
    slopes = np.concatenate([each.slopes for each in terms], axis=1)
    transposed, count = slopes.transpose(0, 2, 1), 2 * len(residuals)
    blocks, pulls = transposed @ slopes, (transposed @ residuals[..., None])[..., 0]
    # The unknowns are u₀, θ₀, u₁, θ₁, …, so each leg adds a 4 × 4 block on the diagonal.
    bands, gradient = np.zeros((4, count + 2)), np.zeros(count + 2)
    for column in range(4):
        gradient[column : column + count : 2] += pulls[:, column]
        bands[: 4 - column, column : column + count : 2] += blocks[:, column:, column].T
    bands[0] += _DAMPING
    pinned = [0, -2, *[1] * (ends.first is not None), *[-1] * (ends.last is not None)]
    bands[0, pinned] *= _PINNED**2
    step = solveh_banded(bands, -gradient, lower=True, check_finite=False)
    step[pinned] = 0.0
    return step[::2], step[1::2]

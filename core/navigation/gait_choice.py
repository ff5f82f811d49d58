"""Gives each station of a route the quickest gait that fits, counting what a change costs."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from .footprint import Footprint
from .line_of_sight import Passage
from .route import Departure, Poses, Route
from .surroundings import Surroundings

# These were tuned on the first seeds of benchmarks/buildings.py, and are scored on others.
RUN_UP = 2
"""How many stations before a narrow place the gait is changed, so that the new one can settle."""
SETTLING = 6
"""For how many stations a new gait swings about, and needs twice the usual room to spare."""


def route_along(
    poses: Poses,
    start: Departure,
    direction: int,
    acceptance: float,
    around: Surroundings,
    footprint: Footprint,
    is_retreat: bool = False,
) -> Route:
    """The route through these poses. `direction` is 1 if the head leads at first, or else −1."""
    gaps = around.gaps(poses.places)
    is_narrow = narrow_stations(gaps, poses.spacing, footprint, bool(start.direction)) | is_retreat
    if not is_narrow.any():
        return Route(poses, poses.places[:, None], gaps, {}, acceptance, footprint.lookahead)
    wide, thin = footprint.narrow_gaits[0], footprint.narrow_gaits[-1]
    swept = np.where(is_narrow[:, None], poses.rods(thin), poses.places[:, None])
    least, bends = around.gaps(swept).min(axis=1), poses.bends(thin)
    clearances = around.gaps(poses.rods(wide)).min(axis=1) - wide.half_width
    spares = np.full(len(gaps), footprint.spare)
    for first, _ in runs_of(is_narrow):
        spares[first : first + SETTLING * (first > 0 or not start.is_settled)] *= 2
    is_tight = widened(clearances < spares, 2)
    has_room = (gaps >= footprint.turning_gap - footprint.cell / 4) & (not is_retreat)
    head_first = 0 if direction > 0 else _turning_station(is_narrow, has_room, footprint)
    passages = {
        n: Passage(
            gap=float(least[n]),
            gait=thin.name if is_tight[n] else wide.name,
            has_room=bool(has_room[n]),
            direction=1 if n >= head_first else -1,
            bend=float(bends[n]) if is_tight[n] else 0.0,
        )
        for n in np.flatnonzero(is_narrow).tolist()
    }
    return Route(poses, swept, least, passages, acceptance, footprint.lookahead)


def _turning_station(
    is_narrow: NDArray[np.bool_], has_room: NDArray[np.bool_], footprint: Footprint
) -> int:
    """The station at which a body that has set off tail first turns round."""
    end = runs_of(is_narrow)[0][1] if is_narrow[0] else 0
    worthwhile = max(end - round(1.5 * footprint.length / footprint.spacing), 0)
    rooms = np.flatnonzero(has_room[:worthwhile])
    return int(rooms[0]) if len(rooms) else end


def narrow_stations(
    gaps: Array, spacing: float, footprint: Footprint, is_lengthwise: bool
) -> NDArray[np.bool_]:
    """Whether each station is to be passed in a narrow gait, given the gaps at their centres.

    An open stretch is too, if the usual gait would gain less there than the changes would cost.
    With `is_lengthwise`, the robot is in a narrow gait at the start.
    """
    if not footprint.narrow_gaits:
        return np.zeros(len(gaps), bool)
    is_narrow = np.zeros(len(gaps), bool)
    for first, end in runs_of(gaps < footprint.turning_gap):  # Gaits change where it can turn.
        if gaps[first:end].min() < footprint.usual_gap or (is_lengthwise and not first):
            is_narrow[max(first - RUN_UP, 0) : end + 1] = True
    gain = (footprint.narrow_gaits[0].slowness - 1) * spacing
    for first, end in runs_of(~is_narrow):
        follows_narrow, leads_to_narrow = first > 0 or is_lengthwise, end < len(gaps)
        # At the start, the usual gait begins with a turn of its own.
        changes = follows_narrow * (1 + leads_to_narrow) + 0.3 * leads_to_narrow
        is_narrow[first:end] = (end - first) * gain < changes * footprint.change_cost
    return is_narrow


def widened(flags: NDArray[np.bool_], by: int) -> NDArray[np.bool_]:
    """The flags, with those that are within `by` places of a true one made true."""
    return np.convolve(flags, np.ones(2 * by + 1))[by : by + len(flags)] > 0


def runs_of(flags: NDArray[np.bool_]) -> list[list[int]]:
    """The first index of each run of true flags, and the index after its last."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()

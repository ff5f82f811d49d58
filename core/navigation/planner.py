"""Plans a route for a snake's body.

1. `arrival` chooses where the body's centre can stop, at the goal or near it.
2. `find_way` searches a grid for the quickest way there, as if the body were a disc.
3. `fit_body` smooths that way, and turns the body along it so that its ends keep clear too.
4. `route_along` gives each station the quickest gait that fits.
"""

import cmath
import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..arrays import Array
from .arrival import Arrival, NoPath, arrival
from .distance_field import Points
from .elastic_band import Ends, evenly_spaced, fit_body
from .footprint import Footprint
from .gait_choice import route_along
from .grid_search import Toll
from .retreat import retreat
from .route import Departure, Poses, Route
from .surroundings import Surroundings
from .ways import find_way

_MAX_SEARCHES = 3
"""How many ways are tried, while the body would touch something along each."""
# These are in metres of open floor for each metre of travel, and were tuned on the first seeds of
# benchmarks/buildings.py and on other fields than those of benchmarks/obstacles.py.
_REVERSAL_TOLL, _COASTING_TOLL = 1.5, 3.0
"""The cost just behind a body that travels lengthwise, and behind one that must first coast."""
_TURNING_TOLL = 6.0
"""The cost within the two tightest circles of a body that cannot turn in place."""
_TROUBLE_TOLL = 30.0
"""The cost round a place where the body was stuck, or would touch. It is worth a long way round."""
_PLANAR_SPARE = 0.6
"""The share of its margin without which a body that cannot move sideways is taken to touch."""
_KEEPING_ON = 0.25
"""How much better aligned the other end must be to take the lead, as a cosine."""


def plan_to_any(
    start: Departure,
    goals: Sequence[complex],
    acceptance: float,
    around: Surroundings,
    footprint: Footprint,
    troubles: Sequence[complex] = (),
) -> Route:
    """A route to the first of the goals that has one. Raises the last one's NoPath."""
    for goal in goals[:-1]:
        with suppress(NoPath):
            return plan(start, goal, acceptance, around, footprint, troubles)
    return plan(start, goals[-1], acceptance, around, footprint, troubles)


def plan(
    start: Departure,
    goal: complex,
    acceptance: float,
    around: Surroundings,
    footprint: Footprint,
    troubles: Sequence[complex] = (),
) -> Route:
    """A route to within `acceptance` m of the goal, or else to as near it as the body fits.

    If the body must first back away to get round something, the route is only that move. Floor
    that has not been seen counts as free. It keeps away from the `troubles`, at which the robot has
    been stuck, if there is another way. Raises NoPath.
    """
    stop = arrival(goal, acceptance, around, footprint)
    tolls = [_toll_at(each, footprint) for each in troubles]

    def search(start: Departure) -> Route:
        line = None if tolls else _open_line(start, stop, around, footprint)
        if line is None:
            all_tolls = [*tolls, *_turning_tolls(start, footprint)]
            way = find_way(start.place, stop.place, goal, around, footprint, all_tolls)
            direction, ends = _choose_ends(way, start, stop, around, footprint)
            poses = fit_body(way, ends, around.gaps, footprint)
        else:
            poses, direction = line, 1
        route = route_along(poses, start, direction, acceptance, around, footprint)
        route.goal, route.revision = goal, around.map.revision
        return route

    best = search(start)
    depths = _contact_depths(best, footprint)
    touches_soon = depths[: round(footprint.length / footprint.spacing)].any()
    if touches_soon and footprint.narrow_gaits and start.facing is not None:
        poses, direction = retreat(start.place, start.facing, around, footprint)
        later = search(Departure(complex(poses.places[-1]), start.facing))
        if _contact_depths(later, footprint).sum() < depths.sum() / 2:
            return route_along(
                poses, start, direction, acceptance, around, footprint, is_retreat=True
            )
    route = best
    for _ in range(_MAX_SEARCHES - 1):
        if not (found := _contact_depths(route, footprint)).any():
            break
        tolls.append(_toll_at(complex(route.poses.places[found.argmax()]), footprint))
        best = min(best, route := search(start), key=lambda r: _contact_depths(r, footprint).sum())
    return best


def _open_line(
    start: Departure, stop: Arrival, around: Surroundings, footprint: Footprint
) -> Poses | None:
    """The straight line to a stop if it keeps the whole margin, which needs no search."""
    span = stop.place - start.place or 1e-6 + 0j
    ends = Poses(np.array([start.place, start.place + span]), np.full(2, cmath.phase(span)))
    line = evenly_spaced(ends, footprint.spacing)
    parts = np.array_split(line.places, math.ceil(abs(span) / footprint.horizon))
    needed = footprint.preferred_gap - footprint.cell / 2
    return line if all(around.gaps(part).min() >= needed for part in parts) else None


def _turning_tolls(start: Departure, footprint: Footprint) -> list[Toll]:
    """What it costs a body that travels lengthwise to go back, or to turn more than it can."""
    if not start.direction or start.facing is None:
        return []
    ahead, half = cmath.rect(start.direction, start.facing), footprint.length / 2
    radius = footprint.turning_radius
    back = Toll(start.place - half * ahead, half, _COASTING_TOLL if radius else _REVERSAL_TOLL)
    circles = [
        Toll(start.place + side * radius * ahead, 0.9 * radius, _TURNING_TOLL) for side in (1j, -1j)
    ]
    return [back, *circles] if radius else [back]


def _toll_at(trouble: complex, footprint: Footprint) -> Toll:
    return Toll(trouble, footprint.length / 3, _TROUBLE_TOLL)


def _choose_ends(
    way: Points, start: Departure, stop: Arrival, around: Surroundings, footprint: Footprint
) -> tuple[int, Ends]:
    """Whether the head leads at first, 1, or the tail, −1, and the headings at the two ends."""
    reach = math.ceil(footprint.length / 4 / footprint.cell)
    leaving, coming = way[min(reach, len(way) - 1)] - way[0], way[-1] - way[max(-reach, -len(way))]
    direction, first = 1, None
    if start.facing is not None:
        alignment = math.cos(cmath.phase(leaving) - start.facing)
        is_cramped = around.gaps(way[:1])[0] < footprint.turning_gap
        if footprint.turning_radius or (is_cramped and footprint.narrow_gaits):
            direction = 1 if alignment + _KEEPING_ON * (start.direction or 1) > 0 else -1
            first = start.facing + math.pi * (direction < 0)
        elif start.direction > 0 and alignment > 0.5:
            first = start.facing
    last = stop.heading_near(cmath.phase(coming) if len(way) > reach or first is None else first)
    return direction, Ends(first, last, bool(start.direction))


def _contact_depths(route: Route, footprint: Footprint) -> Array:
    """How far the rod is into a wall at each station, beyond what it must be at the two ends."""
    gaps, near = route.expected_gaps, round(footprint.length / 2 / footprint.spacing)
    spare = _PLANAR_SPARE * footprint.margin if footprint.turning_radius else 0.0
    needed = np.full(len(gaps), footprint.least_gap + spare)
    needed[:near] = np.minimum(needed[:near], gaps[0] - footprint.cell / 4)
    needed[-near:] = np.minimum(needed[-near:], gaps[-1] - footprint.cell / 4)
    return np.maximum(needed - gaps, 0)

import cmath
import math

import numpy as np
import pytest
from scipy.optimize import brentq

from serpenoid.core import Scan, World
from serpenoid.core.descriptions.world import FloorPlan, Map, Obstacle
from serpenoid.core.navigation.distance_field import Bounds
from serpenoid.core.navigation.regions import Polygon
from serpenoid.core.navigation.threat_map import SIGMA, THRESHOLD, ThreatMap, contour_radius


def wall(random, begin, end, count=400):
    points = np.linspace(begin, end, count)
    return Scan(points + random.normal(0, 0.005, points.shape), origin=(0, 0))


def field_gaps(threats, points):
    return threats.field_over(Bounds.of(points)).gaps(points)


def gap_at(threats, point):
    return threats.exact_gaps(np.array([point], complex))[0]


def gaussian(distance):
    return math.exp(-(distance**2) / (2 * SIGMA**2)) / (math.tau * SIGMA**2)


@pytest.mark.parametrize("threshold", [1e-12, THRESHOLD, 0.1, 5])
def test_a_place_is_restricted_where_the_gaussian_reaches_the_threshold(threshold):
    threats = ThreatMap(World(obstacles=[Obstacle(at=(0, 0), radius=1)]).map(), threshold=threshold)
    centre = 1 - contour_radius(THRESHOLD)
    edge = brentq(lambda x: gaussian(x - centre) - threshold, centre, 2)
    assert gap_at(threats, edge) == pytest.approx(0, abs=1e-9)
    assert field_gaps(threats, np.array([edge + 0.3 + 0j])) == pytest.approx(0.3, abs=1e-3)
    assert threats.threat(0.01) == pytest.approx(gaussian(edge + 0.01 - centre) / threshold)


def test_the_field_agrees_with_the_shapes_to_half_a_cell():
    obstacles = [Obstacle(at=(1, -1), size=(2, 0.1), angle=0.5), Obstacle(at=(0, 1), radius=0.3)]
    threats = ThreatMap(World(obstacles=obstacles).map())
    points = np.random.default_rng(0).uniform(-2, 2, (2000, 2))
    true = np.array([min(each.gap(point) for each in obstacles) for point in points])
    assert threats.exact_gaps(points @ (1, 1j)) == pytest.approx(true)
    assert field_gaps(threats, points @ (1, 1j)) == pytest.approx(np.minimum(true, 1), abs=0.03)


@pytest.mark.parametrize("resolution", [0.01, 0.05, 0.4])
def test_a_turned_floor_plans_walls_and_unknown_cells_are_restricted(resolution):
    """In its own frame it is 4 m square, with a wall at x = 0 to 0.4 and the unknown from 0.8."""
    xs = (np.arange(count := round(4 / resolution)) + 0.5) * resolution + np.zeros((count, 1))
    threats = ThreatMap(Map(floor_plan=FloorPlan(xs < 0.4, xs > 0.8, resolution, (5, -2), 0.7)))
    own = np.array([0.6 + 2j, 0.5 + 1j, 0.2 + 2j, -0.3 + 2j, 2 + 4.5j])
    points, expected = 5 - 2j + cmath.rect(1, 0.7) * own, [0.2, 0.1, -0.2, 0.3, 0.5]
    assert threats.exact_gaps(points) == pytest.approx(expected, abs=0.002)
    assert field_gaps(threats, points) == pytest.approx(expected, abs=0.025)


def test_a_doorway_stays_open_and_its_walls_are_shut():
    random, threats = np.random.default_rng(0), ThreatMap(Map())
    for _ in range(20):
        threats.add(wall(random, (1, -3), (1, -0.15)))
        threats.add(wall(random, (1, 0.15), (1, 3)))
    assert threats.exact_gaps(1 + 1j * np.linspace(0.15, 3, 500)).max() < 0.04
    assert gap_at(threats, 1) > 0.13


@pytest.mark.parametrize("origin", [None, (0, 0)])
def test_repeated_sightings_merge(origin):
    random, threats = np.random.default_rng(0), ThreatMap(Map())
    for _ in range(300):
        threats.add(Scan(wall(random, (1, 0), (1, 1), 50).points, origin=origin))
    assert len(threats.sensed) <= 2 / 0.04 + 4
    assert threats.revision < 100


def test_a_field_that_is_kept_up_equals_one_that_is_made_afresh():
    view = np.array([(-9, -9), (9, -9), (9, 9), (-9, 9)], float)
    random, threats = np.random.default_rng(0), ThreatMap(Map())
    points = random.uniform(-3, 3, (3000, 2)) @ (1, 1j)
    seen = random.uniform(-3, 3, (40, 2))
    for time in range(6):  # Each scan clears some, and adds others.
        threats.add(Scan(seen[4 * time : 4 * time + 20], view=view), time)
        assert field_gaps(threats, points) == pytest.approx(
            field_gaps(threats.snapshot(), points), abs=1e-4
        )
    assert len(threats.sensed) < 25


def test_known_obstacles_and_poles_explain_their_own_points():
    known = World(
        obstacles=[Obstacle(at=(0, 0), radius=0.5)],
        poles={"mast": {"at": (3, 0), "height": 2, "diameter": 0.1}},
    ).map()
    threats = ThreatMap(known)
    threats.add(Scan(np.array([[0.51, 0], [3.08, 0], [math.nan, 0]])))
    assert (threats.revision, len(threats.sensed)) == (0, 0)


def test_memory_is_bounded_and_no_point_is_dropped():
    random, threats, seen = np.random.default_rng(0), ThreatMap(Map(), capacity=100), []
    for x in range(30):
        seen.append(wall(random, (x, 0), (x + 0.5, 2), 60).points)
        threats.add(Scan(seen[-1], origin=(x, 0)))
        assert len(threats.sensed) <= 100
    assert threats.exact_gaps(np.vstack(seen) @ (1, 1j)).max() <= 0.04 * math.sqrt(2)


def test_obstacles_that_are_far_apart_do_not_make_the_field_coarse_or_huge():
    posts = [Obstacle(at=(x, x), radius=0.1) for x in (0, 5000)]
    field = ThreatMap(World(obstacles=posts).map()).field_over(Bounds.round(0j, 2))
    assert (field.cell, field.values.size < 100_000) == (0.05, True)


@pytest.mark.parametrize("order", [1, -1])
def test_depth_within_a_concave_view(order):
    outline = np.array([[0, 0], [4, 0], [4, 1], [1, 1], [1, 4], [0, 4]], float)[::order]
    points = np.array([3 + 0.4j, 2 + 3j, -1 + 1j, 0.5 + 1j, 7 - 4j])
    assert Polygon(outline, is_outside=True).gaps(points) == pytest.approx([0.4, -1, -1, 0.5, -5])

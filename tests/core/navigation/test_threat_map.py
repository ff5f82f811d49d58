import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import lambertw

from serpenoid.core import Scan
from serpenoid.core.descriptions.world import Map, Obstacle, World
from serpenoid.core.navigation.discs import BULGE, as_discs, cover, least_gaps
from serpenoid.core.navigation.gaussians import fit_gaussians
from serpenoid.core.navigation.surroundings import depths_within
from serpenoid.core.navigation.threat_map import ThreatMap


def contour(gaussians, threshold, inside, outside):
    """How far from `inside`, toward `outside`, the sum falls to the threshold."""
    line = np.subtract(outside, inside)
    share = brentq(lambda s: gaussians.threat(np.array([inside + s * line]))[0] - threshold, 0, 1)
    return share * math.hypot(*line)


def wall(random, begin, end, count=400):
    points = np.linspace(begin, end, count)
    return Scan(points + random.normal(0, 0.005, points.shape), origin=(0, 0))


@pytest.mark.parametrize("threshold", [1e-3, 0.1, 5])
@pytest.mark.parametrize("radius", [0.02, 0.075, 0.5, 1.082, 2])
def test_the_contour_has_the_clusters_radius(radius, threshold):
    one = fit_gaussians(np.array([[1, 2, radius]]), threshold)
    assert contour(one, threshold, (1, 2), (1, 9)) == pytest.approx(radius, rel=1e-6)


def test_sigma_is_lamberts_small_root_where_there_is_one():
    radii = np.geomspace(0.02, 1.08, 30)
    found = fit_gaussians(np.column_stack([radii, radii, radii]), 0.1)
    roots = lambertw(-math.pi * 0.1 * radii**2, -1).real
    assert found.sigmas == pytest.approx(radii / np.sqrt(-2 * roots))
    assert (found.weights == 1).all()


@pytest.mark.parametrize("size", [(0.5, 0.3), (0.1, 4), (3, 3), (0.01, 0.01), (0.07, 0.06)])
def test_discs_cover_a_box_and_barely_more(size):
    box = Obstacle(at=(1, -2), size=size)
    spread = np.random.default_rng(0).uniform(-0.5, 0.5, (4000, 2)) * np.add(size, 0.2)
    points = np.vstack([spread, spread.clip(np.divide(size, -2), np.divide(size, 2))]) + box.at
    true_gaps = np.array([box.gap(point) for point in points])
    gaps = least_gaps(points, as_discs(cover(*box.shapes())))
    assert gaps[true_gaps <= 1e-12].max() <= 1e-9
    assert gaps[true_gaps > BULGE].min() > 0


def test_a_cluster_is_its_centroid_and_furthest_point():
    threats = ThreatMap(Map(), cluster_size=1)
    threats.add(Scan(np.array([[0.2, 0.5], [0.3, 0.5], [0.7, 0.5]])))
    assert threats.discs.tolist() == [pytest.approx([0.4, 0.5, 0.3], abs=0.005)]


def test_a_doorway_stays_open_and_its_walls_are_restricted():
    random, threats = np.random.default_rng(0), ThreatMap(Map())
    for _ in range(20):
        threats.add(wall(random, (1, -3), (1, -0.15)))
        threats.add(wall(random, (1, 0.15), (1, 3)))
    gaussians = threats.gaussians()
    assert gaussians.threat(np.linspace((1, 0.15), (1, 3), 500)).min() >= threats.threshold
    assert contour(gaussians, threats.threshold, (1, 0), (1, 0.2)) > 0.1


def test_the_sums_contour_is_within_a_centimetre_of_the_discs():
    threats = ThreatMap(World(obstacles=[Obstacle(at=(0, 0), size=(1, 0.4))]).map())
    threats.add(wall(np.random.default_rng(0), (-0.7, 0.3), (0.7, 0.6)))
    points = np.random.default_rng(1).uniform(-0.8, 0.8, (20_000, 2))
    restricted = threats.gaussians().threat(points) >= threats.threshold
    gaps = least_gaps(points, threats.discs)
    assert gaps[restricted].max() < 0.012
    assert gaps[~restricted].min() > 0


@pytest.mark.parametrize("origin", [None, (0, 0)])
def test_repeated_sightings_merge(origin):
    random, threats = np.random.default_rng(0), ThreatMap(Map())
    for _ in range(300):
        threats.add(Scan(wall(random, (1, 0), (1, 1), 50).points, origin=origin))
    assert len(threats.discs) <= 2 / 0.06 + 4
    assert threats.revision < 100


def test_known_obstacles_and_poles_explain_their_own_points():
    known = World(
        obstacles=[Obstacle(at=(0, 0), radius=0.5)],
        poles={"mast": {"at": (3, 0), "height": 2, "diameter": 0.1}},
    ).map()
    threats = ThreatMap(known)
    threats.add(Scan(np.array([[0.51, 0], [3.08, 0], [math.nan, 0]])))
    assert (threats.revision, threats.discs.tolist()) == (0, [[0, 0, 0.5]])


def test_memory_is_bounded_and_no_point_is_dropped():
    random, threats, seen = np.random.default_rng(0), ThreatMap(Map(), capacity=100), []
    for x in range(30):
        seen.append(wall(random, (x, 0), (x + 0.5, 2), 60).points)
        threats.add(Scan(seen[-1], origin=(x, 0)))
        assert len(threats.discs) <= 100
    assert least_gaps(np.vstack(seen), threats.discs).max() <= 1e-9


@pytest.mark.parametrize("order", [1, -1])
def test_depth_within_a_concave_view(order):
    outline = np.array([[0, 0], [4, 0], [4, 1], [1, 1], [1, 4], [0, 4]], float)[::order]
    points = np.array([[3, 0.4], [2, 3], [-1, 1], [0.5, 1], [7, -4]])
    assert depths_within(outline, points) == pytest.approx([0.4, -1, -1, 0.5, -5])

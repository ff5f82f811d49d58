"""The threat map when things come, go and move."""

import math

import numpy as np
import pytest

from serpenoid.core import Scan, World
from serpenoid.core.navigation.threat_map import ThreatMap

RAYS = np.exp(1j * (np.arange(240) + 0.5) * math.tau / 240)


def scan_of(posts, origin=0j):
    """What a scanner of 1.5 m range sees of posts, each given as a centre x + iy and a radius."""
    ranges = np.full(240, 1.5)
    for centre, radius in posts:
        offsets = (centre - origin) / RAYS
        half_chords = np.sqrt(np.maximum(radius**2 - offsets.imag**2, 0))
        is_hit = (half_chords > 0) & (offsets.real > 0)
        ranges = np.where(is_hit, np.minimum(ranges, offsets.real - half_chords), ranges)
    hits = (origin + ranges * RAYS)[ranges < 1.5]
    return Scan(
        np.column_stack([hits.real, hits.imag]), origin=(origin.real, origin.imag), ranges=ranges
    )


@pytest.fixture
def threats():
    return ThreatMap(World().map())


def test_what_is_seen_to_be_empty_is_cleared_and_what_is_hidden_is_kept(threats):
    far, near, other = (1.1, 0.1), (0.5, 0.15), (1j, 0.1)
    for tick, posts in enumerate([[far, other]] + [[near]] * 30):
        threats.add(scan_of(posts), tick / 10)
    x, y, _ = threats.sensed.T
    assert (x > 0.9).any() and (x < 0.6).any()
    assert (abs(y) < 0.3).all()


def test_cameras_clear_what_has_gone_from_their_view(threats):
    view = np.array([(-3, -3), (3, -3), (3, 3), (-3, 3)], float)
    for tick, points in enumerate(([(1, 1), (2, 2)], [(2, 2)], [(1, 1), (2, 2)])):
        threats.add(Scan(np.array(points, float), view=view), tick / 10)
        assert len(threats.sensed) == len(points)


def test_a_moving_post_has_a_velocity_and_leaves_no_trail(threats):
    for tick in range(120):
        threats.add(scan_of([(0.9 + 1j * (0.03 * tick - 1.8), 0.2)]), tick / 10)
        if tick == 60:
            (mover,) = threats.movers
            assert (mover.place, mover.velocity) == pytest.approx((0.9, 0.3j), abs=0.04)
            assert mover.radius == pytest.approx(0.2, abs=0.02)
    assert not len(threats.sensed)


def test_a_still_post_does_not_seem_to_move_as_the_robot_passes_it(threats):
    for tick in range(100):
        threats.add(scan_of([(0.6j, 0.2)], complex(0.04 * tick - 2)), tick / 10)
        assert not threats.movers
    assert len(threats.sensed) > 8


def test_a_post_that_is_passed_closely_is_not_taken_to_move(threats):
    random = np.random.default_rng(0)
    for number, origin in enumerate(0.11 * np.exp(0.35j * np.arange(40))):
        scan = scan_of([(0j, 0.075)], complex(origin))
        scan.points[:] += random.normal(0, 0.005, scan.points.shape)
        threats.add(scan, 0.1 * number)
        assert not threats.movers

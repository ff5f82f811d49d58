import math

import pytest

from serpenoid.core.navigation.line_of_sight import Path


def path_through(*waypoints):
    return Path((0, 0), waypoints, acceptance=0.1, lookahead=0.5)


@pytest.mark.parametrize(
    ("position", "aim"),
    [
        ((1, 0.3), (1.4, 0)),  # the forward crossing
        ((1, -2), (1, 0)),  # further than the look-ahead from the leg
        ((-3, 0.1), (0, 0)),  # behind its start
        ((3.8, 0), (4, 0)),  # never past the waypoint
    ],
)
def test_aim(position, aim):
    assert path_through((4, 0), (4, 4)).aim(position) == pytest.approx(aim)


def test_cross_track_is_positive_to_the_left():
    assert path_through((0, -2)).cross_track((0.3, -1)) == pytest.approx(0.3)


def test_repeated_waypoints_are_passed_together_and_keep_their_numbers():
    path = path_through((0, 0), (1, 0), (1, 0), (1, 1))
    path.advance((0, 0))
    assert path.target == 2
    path.advance((1.01, 0.15))
    assert path.target == 4


def test_a_leg_of_no_length_keeps_the_direction_before_it():
    path = path_through((0, 1), (0, 1))
    path.advance((-0.15, 1.01))
    assert (path.target, path.arrived) == (2, False)
    assert path.cross_track((-0.15, 1.01)) == pytest.approx(0.15)
    assert path.aim((-0.15, 1.01)) == (0, 1)


@pytest.mark.parametrize(("position", "target"), [((1.01, 0.18), 2), ((0.99, 0.18), 1)])
def test_a_narrow_overshoot_counts(position, target):
    path = path_through((1, 0), (2, 0))
    path.advance(position)
    assert path.target == target


def test_after_a_wide_miss_it_aims_straight_back():
    path = path_through((1, 0), (2, 0))
    path.advance((1.1, 0.4))
    assert (path.target, path.aim((-1, 1))) == (1, (1, 0))


@pytest.mark.parametrize(("waypoints", "target"), [([(1, 0), (5, 0)], 2), ([(1, 0)], 1)])
def test_a_circled_waypoint_is_given_up_unless_it_is_the_last(waypoints, target):
    path = path_through(*waypoints)
    for degrees in range(0, 380, 5):
        assert path.target == 1 or degrees > 355
        turn = math.radians(degrees)
        path.advance((1 - 0.4 * math.cos(turn), 0.4 * math.sin(turn)))
    assert (path.target, path.arrived) == (target, False)


def test_the_last_waypoint_must_really_be_reached():
    path = path_through((1, 0))
    path.advance((1.01, 0.12))
    assert not path.arrived
    path.advance((1.01, 0.09))
    assert path.arrived


def test_a_stretch_follows_the_corners():
    points = path_through((1, 0), (1, 0), (1, 1)).stretch(0.5, 9)
    assert points[[0, -1]].tolist() == [[0.5, 0], [1, 1]]
    assert all(x == 1 or y == 0 for x, y in points)

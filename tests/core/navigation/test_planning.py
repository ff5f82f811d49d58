import math

import numpy as np
import pytest

from serpenoid.core.descriptions.world import Obstacle, World
from serpenoid.core.navigation.arc_planner import plan_arcs
from serpenoid.core.navigation.footprint import Footprint
from serpenoid.core.navigation.grid_planner import NoPath, plan
from serpenoid.core.navigation.line_of_sight import Path
from serpenoid.core.navigation.surroundings import Surroundings
from serpenoid.core.navigation.threat_map import ThreatMap
from serpenoid.core.navigation.virtual_target import VirtualTarget

DISC = Footprint(radius=0.5, margin=0.25, length=1)
PLANAR = Footprint(radius=0.15, margin=0.15, length=1, turning_radius=0.6)
VIEW = np.array([[-1, -1], [5, -1], [5, 3], [-1, 3]], float)


def post(x, y, radius=0.2):
    return Obstacle(at=(x, y), radius=radius)


def box(x, y, width, depth):
    return Obstacle(at=(x, y), size=(width, depth))


def room(x, door=0.0):
    side = (3 - door) / 2
    jambs = [box(x + 1.5, sign * (1.5 - side / 2), 0.1, side) for sign in (1, -1)]
    return [box(x, 1.5, 3, 0.1), box(x, -1.5, 3, 0.1), box(x - 1.5, 0, 0.1, 3), *jambs]


def around(obstacles, view=None):
    return Surroundings(ThreatMap(World(obstacles=obstacles).map()).discs, view)


def planned(obstacles, goal, view=None):
    corners = plan((0, 0), goal, 0.15, around(obstacles, view), DISC).corners
    return Path((0, 0), corners, 0.15, 0.5)


def gaps_along(points, obstacles):
    return np.array([min(each.gap(point) for each in obstacles) for point in points])


def test_a_clear_line_is_one_leg():
    assert planned([post(2, 1)], (4, 0)).points == [(0, 0), (4, 0)]


def test_a_path_round_a_post_is_short_roomy_and_has_few_corners():
    path = planned([post(2, 0)], (4, 0))
    assert gaps_along(path.stretch(0, 9), [post(2, 0)]).min() > DISC.acceptable_gap
    assert path.marks[-1] < 1.05 * 4.46  # The shortest that keeps the whole margin.
    assert len(path.points) <= 5


@pytest.mark.parametrize("seed", range(8))
def test_no_path_enters_the_robots_radius(seed):
    places = np.random.default_rng(seed).uniform((1, -3), (6, 3), (14, 2)).tolist()
    obstacles = [post(*at) for at in places[:7]] + [box(*at, 0.2, 1) for at in places[7:]]
    path = planned(obstacles, (7, 0))
    assert gaps_along(path.stretch(0, 99), obstacles).min() > DISC.radius - 0.01


def test_it_takes_a_doorway_that_is_just_wide_enough():
    assert planned(room(0, door=1.1), (3, 1)).marks[-1] < 4


def test_the_search_widens_to_get_round_a_long_wall():
    assert 40 < planned([box(2, 0, 0.02, 40)], (4, 0)).marks[-1] < 45


def test_a_robot_may_leave_a_margin():
    gaps = gaps_along(planned([post(0.3, 0.1)], (3, 0)).stretch(0, 9), [post(0.3, 0.1)])
    assert gaps.argmin() == 0
    assert gaps[10:].min() > DISC.radius


@pytest.mark.parametrize(
    ("obstacles", "view", "words"),
    [
        ([post(4, 0)], None, r"the goal \[4, 0\] is inside an obstacle"),
        ([post(4.4, 0)], None, "too near an obstacle: its edge is 0.2 m away"),
        (room(0, door=0.9), None, "no way through.*the robot is walled in"),
        ([*room(0, door=0.9), post(0.3, 0)], None, "no way through"),
        (room(4), None, "no way through.*it is walled in,"),
        ([], VIEW / 2, "outside the cameras' view"),
        ([box(2, 1, 0.1, 3)], VIEW, "no way through.*within the cameras' view"),
    ],
)
def test_refusals_say_why(obstacles, view, words):
    with pytest.raises(NoPath, match=words):
        planned(obstacles, (4, 0), view)


def test_a_path_stays_in_view_though_the_other_way_is_shorter():
    wall = [box(2, 0.5, 0.1, 1.6)]
    assert planned(wall, (4, 0)).stretch(0, 9)[:, 1].min() < -0.8
    assert planned(wall, (4, 0), VIEW).stretch(0, 9)[:, 1].min() > -0.1


def test_arcs_begin_along_the_heading_keep_to_the_turning_radius_and_visit_each_goal():
    goals, obstacles = [(1, 2), (4, 2)], [post(2.3, 2)]
    arcs = plan_arcs((0, 0), -0.5, goals, 0.1, around(obstacles), PLANAR)
    steps = np.diff([(0, 0), *arcs.points], axis=0) @ (1, 1j)
    turns = np.diff(np.unwrap([-0.5, *np.angle(steps)]))
    assert np.abs(turns / steps).max() <= 1.01 / PLANAR.turning_radius
    assert gaps_along(arcs.points, obstacles).min() > PLANAR.radius
    for goal, mark in zip(goals, arcs.passes, strict=True):
        assert math.dist(goal, arcs.points[round(mark / 0.1) - 1]) < 0.1


def test_there_are_no_arcs_out_of_a_narrow_dead_end():
    walls = [box(0, 0.3, 4, 0.1), box(0, -0.3, 4, 0.1), box(1, 0, 0.1, 0.6)]
    assert plan_arcs((0, 0), 0, [(-3, 0)], 0.1, around(walls), PLANAR) is None


def chase(waypoints, obstacles, footprint=DISC, avoid=True, heading=0.0):
    """A point that follows the target, within its turning radius. Returns its track too."""
    known, position, track = around(obstacles), (0.0, 0.0), []
    target = VirtualTarget(Path(position, waypoints, 0.1, 0.5), footprint, avoid, known)
    most = 0.02 / footprint.turning_radius if footprint.turning_radius else math.pi
    for step in range(2000):
        target.advance(position)
        if step % 4 == 0:
            target.look_ahead(position, heading, known)
        aim = target.aim(position, heading)
        if aim is None or target.path.arrived:
            break
        bearing = math.atan2(aim[1] - position[1], aim[0] - position[0])
        heading += np.clip(math.remainder(bearing - heading, math.tau), -most, most)
        position = position[0] + 0.02 * math.cos(heading), position[1] + 0.02 * math.sin(heading)
        track.append(position)
    return target, np.array(track)


@pytest.mark.parametrize("footprint", [DISC, PLANAR])
def test_the_target_skirts_a_post_and_rejoins_the_leg(footprint):
    target, track = chase([(9, 0)], [post(2.5, 0)], footprint)
    assert target.path.arrived
    assert gaps_along(track, [post(2.5, 0)]).min() > footprint.radius
    assert np.abs(track[track[:, 0] > 6, 1]).max() < 0.02


@pytest.mark.parametrize(("obstacle", "avoid"), [(post(2, 0.85), True), (post(2, 0), False)])
def test_a_path_is_left_alone_if_it_is_clear_enough_or_avoid_is_off(obstacle, avoid):
    assert not chase([(4, 0)], [obstacle], avoid=avoid)[1][:, 1].any()


@pytest.mark.parametrize("footprint", [DISC, PLANAR])
def test_a_waypoint_inside_an_obstacle_is_left_out_with_a_note(footprint):
    target, track = chase([(2.5, 0), (5, 1)], [post(2.5, 0)], footprint)
    assert target.path.arrived and len(track) * 0.02 < 6
    assert target.notes == ["left out waypoint 1, [2.5, 0]: there is no room for the robot there"]


def test_a_leg_along_a_wall_does_not_count_as_leaving_it():
    _, track = chase([(4, 0)], [box(0, 0.3, 4, 0.1)])
    assert track[track[:, 0] > 0.6][0, 1] < -0.25


def test_a_last_waypoint_that_is_cut_off_has_no_path():
    target, _ = chase([(4, 0)], room(4))
    assert "no way through" in target.why_no_path


def test_a_goal_inside_the_tightest_turn_is_reached_by_running_on():
    assert chase([(0.1, 0.5)], [], PLANAR)[0].path.arrived


def test_a_goal_that_is_only_ever_circled_has_no_path():
    target = VirtualTarget(Path((0, 0), [(1, 0)], 0.1, 0.5), DISC, False, around([]))
    for turn in np.arange(0, 20, 0.1):
        target.advance((1 - math.cos(turn), math.sin(turn)))
    assert "circled [1, 0] 3 times" in target.why_no_path


@pytest.mark.parametrize("side", [1, -1])
def test_a_u_turn_goes_to_the_side_with_room(side):
    obstacles = [post(0.4, side * 1.0)]
    target, track = chase([(-4, side * 0.1)], obstacles, PLANAR)
    assert target.path.arrived
    assert gaps_along(track, obstacles).min() > 0.5

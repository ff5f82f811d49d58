"""The planner and the virtual target, with no physics."""

import cmath
import math
import re
from itertools import pairwise

import numpy as np
import pytest
from scipy import ndimage

from serpenoid.core import Scan
from serpenoid.core.descriptions.world import Obstacle, World
from serpenoid.core.navigation.arrival import NoPath
from serpenoid.core.navigation.footprint import Footprint
from serpenoid.core.navigation.line_of_sight import Path
from serpenoid.core.navigation.planner import plan, plan_to_any
from serpenoid.core.navigation.route import Departure
from serpenoid.core.navigation.surroundings import Surroundings
from serpenoid.core.navigation.threat_map import ThreatMap
from serpenoid.core.navigation.virtual_target import VirtualTarget
from serpenoid.missions.robots.loader import load_robot

SNAKE = Footprint.of(load_robot("modsnake16"))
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


def alley(width, end):
    """From x = −1 to a wall at `end`."""
    sides = [box((end - 1) / 2, sign * (width + 0.1) / 2, end + 1, 0.1) for sign in (1, -1)]
    return [*sides, box(end + 0.05, 0, 0.1, width + 0.2)]


def around(obstacles, footprint, view=None, threshold=1e-3, **world):
    known, reach = World(obstacles=obstacles, **world).map(), footprint.preferred_gap + 0.05
    threats = ThreatMap(known, footprint.cell, reach, threshold)
    threats.add(Scan(np.empty((0, 2)), view=view))
    return Surroundings(threats, threats.poles)


def planned(obstacles, goal, footprint=DISC, start=None, troubles=(), **more):
    start = start or Departure(0j, 0.0)
    return plan(start, goal, 0.15, around(obstacles, footprint, **more), footprint, troubles)


def gaps_along(points, obstacles):
    points = np.ravel(points)
    return np.array([min(each.gap((at.real, at.imag)) for each in obstacles) for at in points])


def gaits_of(route):
    """The gaits in turn, with None for the usual one."""
    names = [route.passages.get(n) and route.passages[n].gait for n in range(len(route.points))]
    return [name for n, name in enumerate(names) if not n or name != names[n - 1]]


def test_a_clear_line_is_straight():
    route = planned([post(2, 1)], 4 + 0j)
    assert not route.poses.places.imag.any() and route.points[-1] == (4, 0)


def test_a_route_round_a_post_is_short_and_roomy():
    route = planned([post(2, 0)], 4 + 0j)
    assert gaps_along(route.poses.places, [post(2, 0)]).min() > DISC.acceptable_gap
    assert route.marks[-1] < 1.05 * 4.46  # The shortest that keeps the whole margin.


@pytest.mark.parametrize("seed", range(8))
def test_no_route_enters_the_robots_radius(seed):
    places = np.random.default_rng(seed).uniform((1, -3), (6, 3), (14, 2)).tolist()
    obstacles = [post(*at) for at in places[:7]] + [box(*at, 0.2, 1) for at in places[7:]]
    route = planned(obstacles, 7 + 0j)
    assert gaps_along(route.poses.places, obstacles).min() > DISC.radius - 0.02


@pytest.mark.parametrize("seed", range(40))
def test_wherever_a_disc_35_cm_wide_gets_through_there_is_a_route(seed):
    """The goal is the place, of those that the disc can reach, that is hardest to get to."""
    random, turn = np.random.default_rng(seed), cmath.rect(1, seed)
    corners = [2.5 * turn * 1j**n * (1 + 1j) for n in range(5)]
    lines = list(pairwise(corners))
    for begin in random.uniform(-2.5, 2.5, (24, 2)) @ (1, 1j):
        lines.append((begin, begin + cmath.rect(*random.uniform((0.2, 0), (2, math.tau)))))
    ends = [{"from": (a.real, a.imag), "to": (b.real, b.imag)} for a, b in lines]
    walls = [Obstacle(**each, thickness=random.uniform(0.01, 0.15)) for each in ends]

    axis = np.arange(-2.5, 2.5, 0.02)
    grid, gaps = turn * (axis[:, None] + 1j * axis), math.inf
    for (a, b), each in zip(lines, walls, strict=True):
        own = (grid - (a + b) / 2) * abs(b - a) / (b - a)
        along, across = abs(own.real) - abs(b - a) / 2, abs(own.imag) - each.thickness / 2
        gaps = np.minimum(gaps, np.hypot(along.clip(0), across.clip(0)))
    parts, roomy = (ndimage.label(gaps >= least)[0] for least in (0.175, 0.21))
    is_reached = parts == np.bincount(parts[parts > 0]).argmax()
    first = np.unravel_index(np.where(is_reached, gaps, 0).argmax(), gaps.shape)
    hardness = is_reached * (np.abs(grid - grid[first]) + 9 * (roomy != roomy[first]))
    goal = complex(grid.flat[hardness.argmax()])

    route = planned(walls, goal, SNAKE, Departure(complex(grid[first])))
    assert abs(route.poses.places[-1] - goal) < 0.1 + SNAKE.length / 2
    assert gaps_along(route.poses.places, walls).min() > 0.05


@pytest.mark.parametrize(("door", "gait"), [(1.3, None), (0.7, "slither"), (0.3, "crawl")])
def test_each_door_gets_the_quickest_gait_that_fits(door, gait):
    route = planned(room(0, door), 4 + 0j, SNAKE)
    passage = route.passages.get(int(np.abs(route.poses.places - 1.5).argmin()))
    assert (passage and passage.gait) == gait
    assert gaits_of(route)[0] is gaits_of(route)[-1] is None


@pytest.mark.parametrize(("apart", "changes"), [(2.0, 2), (5.0, 4)])
def test_the_gait_is_changed_between_two_doors_only_if_that_pays(apart, changes):
    jambs = [box(x, side * 10.35, 0.1, 20) for x in (2, 2 + apart) for side in (1, -1)]
    assert len(gaits_of(planned(jambs, 5 + apart + 0j, SNAKE))) == changes + 1


@pytest.mark.parametrize(("other", "is_taken"), [(1.5, False), (8, True)])
def test_a_tight_door_is_taken_only_if_the_way_round_is_long(other, is_taken):
    jambs = [box(2, -15.15, 0.1, 30), box(2, 0.15 + other / 2, 0.1, other)]
    assert ("crawl" in gaits_of(planned(jambs, 4 + 0j, SNAKE))) is is_taken


def test_the_whole_body_clears_a_door_that_it_comes_at_from_the_side():
    walls = room(0, door=0.35)
    route = planned(walls, 2.3 - 1.5j, SNAKE, Departure(0.8 + 0.8j, 0.0))
    assert gaps_along(route.swept, walls).min() > 0.14


@pytest.mark.parametrize("facing", [0, math.pi])
def test_it_leaves_a_dead_end_by_whichever_end_is_nearer_the_mouth(facing):
    route = planned(alley(0.5, 0.6), -3 + 0j, SNAKE, Departure(0j, facing))
    assert route.passage.direction == (1 if facing else -1)


def test_a_body_that_lies_across_a_door_first_moves_away_from_it():
    walls, start = room(0, door=0.3), Departure(1.33 + 0j, math.pi / 2)
    route = planned(walls, 3 + 0j, SNAKE, start)
    assert route.points[-1][0] < 0.9 and not np.ptp(route.poses.headings)
    assert gaps_along(route.swept, walls).min() > 0.1


def test_a_goal_at_which_the_body_does_not_fit_is_approached_as_near_as_it_does():
    route = planned(alley(0.5, 2), 1.85 + 0j, SNAKE, Departure(-2 + 0j, 0.0))
    assert route.points[-1] == pytest.approx((1.5, 0), abs=0.07)


@pytest.mark.parametrize("radius", [0.2, 0.26, 0.3, 0.37])
def test_a_goal_inside_what_was_sensed_is_not_taken_to_be_reached_from_outside(radius):
    known, ring = around([], SNAKE), 3 + radius * np.exp(1j * np.linspace(0, math.tau, 200))
    known.map.add(Scan(np.column_stack([ring.real, ring.imag])))
    with pytest.raises(NoPath, match="inside an obstacle"):
        plan(Departure(0j), 3 + 0j, 0.15, known, SNAKE)


@pytest.mark.parametrize("cluster_size", [0.01, 0.04, 0.06, 0.3])
def test_a_sensed_wall_has_no_holes_whatever_the_size_of_its_clusters(cluster_size):
    threats = ThreatMap(World().map(), SNAKE.cell, cluster_size=cluster_size)
    ring = 2 * np.exp(1j * np.random.default_rng(0).uniform(0, math.tau, 20_000))
    threats.add(Scan(np.column_stack([ring.real, ring.imag])))
    with pytest.raises(NoPath, match="the robot is walled in"):
        plan(Departure(0j), 4 + 0j, 0.15, Surroundings(threats, threats.poles), SNAKE)


def test_the_search_widens_to_get_round_a_long_wall():
    assert 40 < planned([box(2, 0, 0.02, 40)], 4 + 0j).marks[-1] < 45


def test_a_robot_may_leave_a_margin():
    gaps = gaps_along(planned([post(0.3, 0.1)], 3 + 0j).poses.places, [post(0.3, 0.1)])
    assert gaps.argmin() == 0
    assert gaps[10:].min() > DISC.radius


def test_a_route_keeps_out_of_a_zone_and_away_from_trouble():
    zone = {"polygon": [(1.5, -3), (2.5, -3), (2, 0.5)]}
    assert planned([], 4 + 0j, keep_out=[zone]).poses.places.imag.max() > 1
    with pytest.raises(NoPath, match=r"the goal \[2, -1\] is inside keep-out zone 1"):
        planned([], 2 - 1j, keep_out=[zone])
    sides = [planned([post(2, 0)], 4 + 0j, troubles=[2 + y]).poses.places.imag for y in (1j, -1j)]
    assert sides[0].max() < 0.1 and sides[1].min() > -0.1


def test_the_threshold_decides_whether_a_door_is_open():
    assert planned(room(0, door=0.25), 4 + 0j, SNAKE).marks[-1] < 4.1
    with pytest.raises(NoPath, match="walled in"):
        planned(room(0, door=0.25), 4 + 0j, SNAKE, threshold=1e-15)


@pytest.mark.parametrize(
    ("obstacles", "view", "words"),
    [
        ([post(4, 0)], None, r"the goal \[4, 0\] is inside an obstacle"),
        ([box(4, y, 3, 0.1) for y in (0.2, -0.2)], None, "too near an obstacle"),
        (room(0, door=0.9), None, "no way through.*the robot is walled in"),
        ([*room(0, door=0.9), post(0.3, 0)], None, "no way through"),
        (room(4), None, "no way through.*it is walled in, with no opening"),
        ([], VIEW / 2, "outside the cameras' view"),
        ([box(2, 1, 0.1, 3)], VIEW, "no way through.*within the cameras' view"),
    ],
)
def test_refusals_say_why(obstacles, view, words):
    with pytest.raises(NoPath, match=words):
        planned(obstacles, 4 + 0j, view=view)


@pytest.mark.parametrize("offset", [0, 0.013, 0.026, 0.039])
def test_a_door_is_refused_only_below_the_least_gap_and_the_refusal_names_it(offset):
    def through(door):
        walls = [
            each.model_copy(update={"at": (each.at[0], each.at[1] + offset)})
            for each in room(0, door)
        ]
        return planned(walls, 4 + 0j, SNAKE)

    assert through(2 * SNAKE.least_gap + 0.015).marks[-1] < 4.5
    with pytest.raises(NoPath) as caught:
        through(0.12)
    width, x, y = re.search(r"narrows to (.*) m at \[(.*), (.*)\]", str(caught.value)).groups()
    assert float(width) == pytest.approx(0.12, abs=0.011)
    assert (float(x), float(y)) == pytest.approx((1.5, offset), abs=0.06)


def test_a_route_stays_in_view_though_the_other_way_is_shorter():
    wall = [box(2, 0.5, 0.1, 1.6)]
    assert planned(wall, 4 + 0j).poses.places.imag.min() < -0.8
    assert planned(wall, 4 + 0j, view=VIEW).poses.places.imag.min() > -0.1


def test_a_planar_snakes_route_begins_along_its_heading_and_keeps_to_its_turning_radius():
    route = planned([post(2.3, 1)], 4 + 2j, PLANAR, Departure(0j, -0.5, 1))
    steps = np.diff(route.poses.places)
    turns = np.diff(np.unwrap([-0.5, *np.angle(steps)]))
    assert np.abs(turns / steps).max() <= 1.1 / PLANAR.turning_radius
    assert gaps_along(route.poses.places, [post(2.3, 1)]).min() > PLANAR.radius


def chase(waypoints, obstacles, footprint=DISC, avoid=True, heading=0.0):
    """A point that follows the target, within its turning radius. Returns its track too."""
    known, place, track = around(obstacles, footprint), 0j, []
    target = VirtualTarget(Path((0, 0), waypoints, 0.1, 0.5), footprint, avoid, known)
    most = 0.02 / footprint.turning_radius if footprint.turning_radius else math.pi
    for step in range(2000):
        target.advance(position := (place.real, place.imag))
        if step % 4 == 0:
            target.look_ahead(position, heading)
        if target.is_stale:
            start = Departure(place, heading, int(footprint is PLANAR))
            try:
                goals = target.destinations(position)
                target.take(plan_to_any(start, goals, 0.1, known, footprint))
            except NoPath as error:
                target.give_up(error)
        aim = target.aim(position, heading)
        if aim is None or target.path.arrived:
            break
        error = math.remainder(cmath.phase(complex(*aim) - place) - heading, math.tau)
        heading += float(np.clip(error, -most, most))
        track.append(place := place + cmath.rect(0.02, heading))
    return target, np.array(track)


@pytest.mark.parametrize("footprint", [DISC, PLANAR])
def test_the_target_skirts_a_post_and_rejoins_the_leg(footprint):
    target, track = chase([(9, 0)], [post(2.5, 0)], footprint)
    assert target.path.arrived
    assert gaps_along(track, [post(2.5, 0)]).min() > footprint.radius
    assert np.abs(track[track.real > 6].imag).max() < 0.02


@pytest.mark.parametrize(("obstacle", "avoid"), [(post(2, 0.85), True), (post(2, 0), False)])
def test_a_path_is_left_alone_if_it_is_clear_enough_or_avoid_is_off(obstacle, avoid):
    assert not chase([(4, 0)], [obstacle], avoid=avoid)[1].imag.any()


@pytest.mark.parametrize("footprint", [DISC, PLANAR])
def test_a_waypoint_inside_an_obstacle_is_left_out_with_a_warning(footprint):
    target, track = chase([(2.5, 0), (5, 1)], [post(2.5, 0)], footprint)
    assert target.path.arrived and len(track) * 0.02 < 6
    assert ["waypoint 1, [2.5, 0]" in each for each in target.warnings] == [True]


@pytest.mark.parametrize("footprint", [SNAKE, DISC, PLANAR], ids=["snake", "disc", "planar"])
@pytest.mark.parametrize("seed", range(12))
def test_a_success_has_passed_every_waypoint_that_it_did_not_warn_of(seed, footprint):
    random = np.random.default_rng(seed)
    posts = [post(*at, 0.15) for at in random.uniform(0.8, 5, (7, 2)).tolist()]
    waypoints = [*map(tuple, random.uniform(0, 5, (4, 2)).round(2).tolist()), (0, 0)]
    target, track = chase(waypoints, posts, footprint)
    assert target.path.arrived, target.why_no_path
    for number, point in enumerate(waypoints, 1):
        near = np.flatnonzero(np.abs(track - complex(*point)) <= 0.1)
        is_warned = any(f"waypoint {number}," in each for each in target.warnings)
        assert len(near) or is_warned
        if footprint is SNAKE and min(each.gap(point) for each in posts) > 0.175:
            assert not is_warned
        track = track if is_warned else track[near[0] :]


def test_a_leg_along_a_wall_does_not_count_as_leaving_it():
    _, track = chase([(4, 0)], [box(0, 0.3, 4, 0.1)])
    assert track[track.real > 0.6][0].imag < -0.2


def test_a_last_waypoint_that_is_cut_off_has_no_path():
    target, _ = chase([(4, 0)], room(4))
    assert "no way through" in target.why_no_path


def test_a_goal_inside_the_tightest_turn_is_reached_by_running_on():
    assert chase([(0.1, 0.5)], [], PLANAR)[0].path.arrived


def test_a_goal_that_is_only_ever_circled_has_no_path():
    target = VirtualTarget(Path((0, 0), [(1, 0)], 0.1, 0.5), DISC, False, around([], DISC))
    for turn in np.arange(0, 20, 0.1):
        target.advance((1 - math.cos(turn), math.sin(turn)))
    assert "circled [1, 0] 3 times" in target.why_no_path


@pytest.mark.parametrize("side", [1, -1])
def test_a_u_turn_goes_to_the_side_with_room(side):
    obstacles = [post(0.4, side * 1.0)]
    target, track = chase([(-4, side * 0.1)], obstacles, PLANAR)
    assert target.path.arrived
    assert gaps_along(track, obstacles).min() > 0.5

"""Worlds and robots that begin with another, and a world's named places."""

import json
from pathlib import Path

import pytest

from serpenoid.core.diagnostics import Source
from serpenoid.missions import MissionError, load, run
from serpenoid.missions.robots.loader import load_robot
from serpenoid.missions.robots.writer import robot_text
from serpenoid.missions.runtime.input_feed import parse_input
from serpenoid.missions.testing.fake_robot import FakeRobot

BUILDING = """
version: 1
friction: 0.5
start: {at: [1, 1], facing: 90 deg}
obstacles:
  - {from: [0, 3], to: [4, 3]}
poles:
  mast: {at: [5, 5], diameter: 10 cm, height: 2 m}
places: {kitchen: [4, 2], front hall: [-3, 0]}
"""
WAIT = "\ntree: {wait: 0.1 s}"


@pytest.fixture(autouse=True)
def building(write):
    return write(BUILDING, "site/building.yaml")


def only_error(mission, text, **options):
    with pytest.raises(MissionError) as caught:
        mission(text, **options)
    (error,) = caught.value.diagnostics
    return Path(error.span.source.name).name, error.span.line, error.message


def test_mappings_are_merged_lists_joined_and_other_values_replaced(mission, write):
    write("{extends: building.yaml, obstacles: [{at: [9, 9], radius: 1}]}", "site/more.yaml")
    own = "start: {at: [0, 0]}, poles: {mast: {height: 3}}, places: {kitchen: null}, obstacles: "
    world = mission(f"world: {{extends: site/more.yaml, {own}}}{WAIT}").world
    assert (world.friction, world.start.at, round(world.start.facing, 2)) == (0.5, (0, 0), 1.57)
    assert [each.centre for each in world.obstacles] == [(2, 3), (9, 9)]
    assert (world.poles["mast"].diameter, world.poles["mast"].height) == (0.1, 3)
    assert list(world.places) == ["front hall"]


def test_set_and_vary_change_the_merged_world(mission, write):
    write("friction: 0.9", "other.yaml")
    text = "world: site/building.yaml\nvary: {world.poles.mast.height: {one_of: [4]}}" + WAIT
    world = mission(text, seed=0, set={"world.obstacles.0.height": "1 m"}).world
    assert (world.obstacles[0].height, world.poles["mast"].height) == (1, 4)
    other = {"world.extends": str(write("friction: 0.9", "other.yaml"))}
    assert mission("world: site/building.yaml" + WAIT, set=other).world.friction == 0.9
    by_name = mission("params: {site: other.yaml}\nworld: $site" + WAIT)
    assert (by_name.world.friction, by_name.warnings) == (0.9, ())


@pytest.mark.parametrize(
    ("text", "where", "words"),
    [
        ("friction: 1\nobstacles: [{at: [1, 1]}]", ("w.yaml", 2), "either 'radius' or 'size'"),
        ("friction: 1\nobstacls: []", ("w.yaml", 2), "Did you mean 'obstacles'?"),
        ("friction: 1\nextends: ./w.yaml", ("w.yaml", 2), "in a cycle"),
        ("extends: none.yaml", ("w.yaml", 1), "there is no file"),
        ("extends: [a.yaml, b.yaml]", ("w.yaml", 1), "needs the path of a world file"),
        ("", ("mission.yaml", 1), "is empty"),
        ("extends: plan.png", ("w.yaml", 1), "is a picture"),
        ("image: a.pgm", ("mission.yaml", 1), "is a ROS map, not a world"),
        ("tree: rest", ("mission.yaml", 1), "is a mission, not a world"),
        ("obstacles: [{from: [1, 1]}]", ("w.yaml", 1), "both 'from' and 'to'"),
        ("keep_out: [{polygon: [[0, 0], [1, 1], [2, 2]]}]", ("w.yaml", 1), "on one line"),
        ("{extends: site/building.yaml, places: {mast: [0, 0]}}", ("w.yaml", 1), "and a pole"),
    ],
)
def test_a_mistake_is_shown_in_its_own_file(mission, write, text, where, words):
    write(text, "w.yaml")
    *place, message = only_error(mission, "world: w.yaml" + WAIT)
    assert tuple(place) == where and words in message


def test_include_names_extends(mission, write):
    write("world: {friction: 1}\nsubtrees: {nap: {tree: {wait: 1 s}}}", "shared.yaml")
    (warning,) = mission("include: shared.yaml\ntree: nap").warnings
    assert "extends" in warning.message
    assert "extends" in only_error(mission, "include: site/building.yaml" + WAIT)[2]


def test_a_robot_keeps_its_calibration_until_its_body_changes(mission):
    base = load_robot("modsnake16")
    same = mission("params: {b: modsnake16}\nrobot: {extends: $b, sensors: {imu: true}}" + WAIT)
    assert (same.robot.gaits, same.robot.sensors.imu, same.warnings) == (base.gaits, True, ())
    shorter = mission("robot:\n  extends: modsnake16\n  joints: 12" + WAIT)
    assert (shorter.robot.joints, shorter.robot.gaits.fitted_to) == (12, None)
    assert [each.span.line for each in shorter.warnings] == [3]


def test_a_robot_file_extends_another(mission, write):
    write("{extends: sts12, servo: {range: 1 rad}, link: {mass: 80 g}}", "robots/light.yaml")
    path = write("extends: light.yaml\njoints: 10", "robots/mine.yaml")
    robot = mission("robot: robots/mine.yaml" + WAIT, set={"robot.link.radius": 0.02}).robot
    assert (robot.name, robot.joints, robot.servo.model) == ("mine", 10, "STS3215")
    assert (robot.link.length, robot.link.mass, robot.link.radius) == (0.07, 0.08, 0.02)
    source = Source(str(path), path.read_text())
    assert "extends" in robot_text(robot, source, out=path)
    assert "extends" not in robot_text(robot, source, out=path.parents[1] / "moved.yaml")


def test_a_robots_mistake_is_shown_where_it_is_written(mission, write):
    text = "robot:\n  extends: modsnake16\n  signs: [1]\n  joints: 16" + WAIT
    assert only_error(mission, text)[:2] == ("mission.yaml", 3)
    text = "robot:\n  extends: modsnake16\n  link: {mass: 1 m}" + WAIT
    assert only_error(mission, text)[:2] == ("mission.yaml", 3)
    write("extends: a.yaml", "a.yaml")
    assert "in a cycle" in only_error(mission, "robot: a.yaml" + WAIT)[2]


def test_a_robot_extends_a_urdf(mission, write):
    shape = '<collision><origin xyz="0.04 0 0"/><geometry><box size="0.08 0.04 0.04"/></geometry>'
    links = [f'<link name="l{n}">{shape}</collision></link>' for n in range(7)]
    joints = [
        f'<joint name="j{n}" type="revolute"><parent link="l{n}"/><child link="l{n + 1}"/>'
        f'<origin xyz="0.08 0 0"/><axis xyz="0 {n % 2} {1 - n % 2}"/>'
        '<limit lower="-1" upper="1" effort="2" velocity="3"/></joint>'
        for n in range(6)
    ]
    write(f'<robot name="cad">{"".join(links + joints)}</robot>', "cad.urdf")
    robot = mission("robot: {extends: cad.urdf, servo: MX-64, sensors: {imu: true}}" + WAIT).robot
    assert (robot.joints, robot.servo.model, robot.sensors.imu) == (6, "MX-64", True)


def test_check_and_schema_know_world_files(serpenoid, write):
    write("extends: site/building.yaml", "same.yaml")
    write("extends: sts12", "body.yaml")
    write("{extends: same.yaml, start: {at: [1, 3]}}", "stuck.yaml")
    ran = serpenoid("check", "site/building.yaml", "same.yaml", "body.yaml", "stuck.yaml")
    assert [line.split(": ")[1] for line in ran.out.splitlines()] == ["ok"] * 3 + ["1 warning"]
    assert "inside the wall from [0, 3] to [4, 3]" in ran.err
    assert "this is a world file" in serpenoid("run", "same.yaml").err
    jsonschema = pytest.importorskip("jsonschema")
    world, robot = (
        jsonschema.Draft7Validator(json.loads(serpenoid("schema", kind).out))
        for kind in ("world", "robot")
    )
    part = {"version": 1, "map": "a.yaml", "poles": {"mast": {"height": 3}}}
    assert world.is_valid(part | {"extends": "a.yaml"}) and not world.is_valid(part)
    assert world.is_valid({"version": 1, "places": {"a": [0, 0]}})
    assert robot.is_valid({"extends": "sts12"}) and not robot.is_valid({"name": "x"})


def test_a_test_file_may_name_a_world(serpenoid, write):
    tests = "tests: [{steps: [{expect: {status: success}}]}]"
    write(
        f"world: building.yaml\ntree: {{check: distance_to(kitchen) > 1}}\n{tests}",
        "site/a.test.yaml",
    )
    assert serpenoid("test", "site").code == 0


def test_a_place_stands_wherever_a_point_or_a_place_does(mission):
    loaded = mission("""
        world: {extends: site/building.yaml, start: {at: kitchen}}
        variables: {room: kitchen, far: 0 m}
        inputs: {goal: {type: place, default: kitchen}}
        tree:
          sequence:
            - set: {far: distance_to($room)}
            - check: abs(distance_to(kitchen) - $far) < 1 mm
            - set_path: [[1, 0], Front Hall]
        """)
    assert loaded.world.start.at == (4, 2)
    assert loaded.tree.children[2].arguments["waypoints"].value == ((1, 0), (-3, 0))
    assert parse_input(loaded, "goal", "front_hall") == ("goal", "front hall")
    summary = run(loaded, driver=FakeRobot, record=None)
    assert (summary.status, round(summary.variables["far"], 2)) == ("success", 4.47)


def test_a_subtree_with_one_required_parameter_has_a_short_form(mission):
    for goal, value in (("kitchen", "kitchen"), ("mast", "mast"), ("[1, 2]", (1, 2))):
        loaded = mission(f"world: site/building.yaml\ntree: {{go_to: {goal}}}")
        assert loaded.tree.arguments["to"].value == value


@pytest.mark.parametrize(
    ("tree", "words"),
    [
        ("{go_to: kitchn}", "no place 'kitchn'. Did you mean 'kitchen'?"),
        ("{follow_path: [kitchn]}", "no place 'kitchn'. Did you mean 'kitchen'?"),
        ("{rolling_arc: kitchen}", "no pole 'kitchen'"),
    ],
)
def test_a_wrong_name(mission, tree, words):
    assert words in only_error(mission, f"world: site/building.yaml\ntree: {tree}")[2]


def test_old_names_may_be_the_new_keys(write):
    text = """
        params: {map: 1 s, extends: 2 s, places: 3 s}
        world: {poles: {map: {at: [2, 0], diameter: 10 cm, height: 2}}}
        tree: {sequence: [{wait: $map + $extends + $places}, {go_to: {to: map}}]}
        """
    assert load(write(text), set={"map": "4 s", "world.poles.map.height": 1}).params["map"] == 4

import math
import pickle
from pathlib import Path

import pytest

from serpenoid.missions import MissionError, load
from serpenoid.missions.language.loader import prepare

SEA = Path(__file__).parents[4] / "shared/data/SEA_snake.urdf"
PITCH, YAW = "0 1 0", "0 0 1"
LINK = """<link name="l{n}">
  <visual><geometry><mesh filename="package://missing.stl"/></geometry></visual>
  <collision><geometry><cylinder radius="0.03" length="0.07"/></geometry></collision>
  <inertial><mass value="0.2"/></inertial></link>
"""
JOINT = """<joint name="j{n}" type="revolute"><parent link="l{before}"/><child link="l{n}"/>
  <origin xyz="0.07 0 0" rpy="{roll} 0 0"/><axis xyz="{axis}"/>
  <limit effort="4" velocity="3" lower="-1.2" upper="1.4"/></joint>
"""


def urdf(axes=(PITCH, YAW) * 4, roll=0.0, more=""):
    links = "".join(LINK.format(n=n) for n in range(len(axes) + 1))
    joints = "".join(
        JOINT.format(n=n, before=n - 1, axis=axis, roll=roll if n > 1 else 0)
        for n, axis in enumerate(axes, 1)
    )
    return f'<?xml version="1.0"?>\n<robot name="mine">\n{links}{joints}{more}</robot>'


def branch(kind, parent, name="extra"):
    return (
        f'<link name="{name}"/><joint name="to_{name}" type="{kind}">'
        f'<parent link="{parent}"/><child link="{name}"/></joint>'
    )


def test_a_plain_snake(read):
    robot, warnings = read(urdf(more=branch("fixed", "l3")))
    assert (robot.name, robot.joints, robot.layout, robot.signs) == ("mine", 8, "alternating", None)
    assert dict(robot.link) == {"length": 0.07, "radius": 0.03, "mass": 0.2, "shape": "round"}
    assert (robot.servo.torque, robot.servo.speed, robot.servo.range) == (4, 3, 1.2)
    assert warnings == ""


@pytest.mark.skipif(not SEA.exists(), reason="the SEA snake's URDF is not part of the project")
def test_the_sea_snake():
    mission = load("rescue", robot=SEA)
    robot = mission.robot
    assert (robot.joints, robot.layout, robot.link.radius) == (16, "alternating", 0.026)
    assert {link.length for link in robot.links[1:-1]} == {0.0639}
    assert robot.mass == pytest.approx(16 * 0.206 + 0.1, abs=1e-3)
    assert (robot.servo.torque, robot.servo.speed) == pytest.approx((7, 2.209), abs=1e-3)
    assert robot.signs == (-1, 1, 1, -1) * 4
    assert any("inertia" in warning.message for warning in mission.warnings)


def test_axes_that_spiral_give_signs(read):
    assert read(urdf([PITCH] * 6, roll=math.pi / 2))[0].signs == (1, 1, -1, -1, 1, 1)


def test_parallel_axes_make_a_planar_robot_and_its_wheels_are_left_out(read):
    wheels = "".join(branch("continuous", f"l{n}", f"wheel{n}") for n in range(4))
    robot, warnings = read(urdf([YAW, "0 0 -1", YAW], more=wheels))
    assert (robot.joints, robot.layout, robot.signs) == (3, "planar", (1, -1, 1))
    assert robot.skin.across > robot.skin.along
    assert "and 3 more joints: taken for passive wheels" in warnings


def test_the_root_may_be_in_the_middle(read):
    text = urdf().replace(
        '<parent link="l0"/><child link="l1"/>\n  <origin xyz="0.07',
        '<parent link="l1"/><child link="l0"/>\n  <origin xyz="0',
    )
    assert read(text)[0].signs == (-1, 1, 1, 1, 1, 1, 1, 1)


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ('effort="4"', 'effort="1000"', "torque limit, 1000 Nm, is unlikely"),
        ('velocity="3"', 'velocity="0"', "no joint has a limit on its speed"),
        ('value="0.2"', 'value="200"', "times as dense as water"),
        ('<mass value="0.2"/>', "", "no link has a mass"),
        ('<cylinder radius="0.03" length="0.07"/>', "<mesh/>", "radius is guessed"),
        ('xyz="0.07', 'xyz="70', "must be in metres"),
        ('lower="-1.2" upper="1.4"', 'lower="-90" upper="90"', "90 deg is used"),
        ('lower="-1.2"', 'lower="0"', "not to both sides of straight"),
    ],
)
def test_implausible_values_are_warned_of(read, old, new, warning):
    assert warning in read(urdf().replace(old, new))[1]


@pytest.mark.parametrize("axes", [(YAW, PITCH) * 3, (PITCH, YAW, YAW) * 3])
def test_any_pattern_of_axes_is_kept(read, axes):
    robot, warnings = read(urdf(axes))
    assert robot.layout == tuple("yaw" if axis == YAW else "pitch" for axis in axes)
    assert (robot.signs, robot.skin, warnings) == (None, None, "")


def test_a_robot_that_only_pitches_is_laid_on_its_side(read):
    robot, warnings = read(urdf([PITCH] * 5))
    assert robot.layout == "planar"
    assert "on its side" in warnings


def test_unequal_links_are_kept_and_a_set_value_is_for_each(read):
    text = urdf().replace('"l2"/>\n  <origin xyz="0.07', '"l2"/>\n  <origin xyz="0.09')
    assert [link.length for link in read(text)[0].links] == [0.07, 0.09, *[0.07] * 7]
    changed = read(text, {"link.mass": "300 g"})[0]
    assert [(link.length, link.mass) for link in changed.links[:2]] == [(0.07, 0.3), (0.09, 0.3)]
    assert read(text, {"joints": 12})[0].chain.joints == 12


def test_joints_in_one_place_are_two_axis(read):
    text = urdf()
    for n in (2, 4, 6, 8):
        text = text.replace(f'"l{n}"/>\n  <origin xyz="0.07', f'"l{n}"/>\n  <origin xyz="0')
    robot = read(text)[0]
    assert (robot.layout, robot.joints, len(robot.links)) == ("two_axis", 8, 5)
    assert (robot.length, robot.mass) == pytest.approx((5 * 0.07, 9 * 0.2))


def test_a_hinge_to_the_world_is_no_joint_of_the_snake(read):
    stand = JOINT.format(n=0, before="", axis=YAW, roll=0).replace('"l"', '"world"')
    robot, warnings = read(urdf([YAW] * 5, more=stand))
    assert (robot.joints, robot.links, robot.link.mass) == (5, None, 0.2)
    assert "fasten the robot to the world" in warnings


@pytest.mark.parametrize("each_link", [1, 2])
@pytest.mark.parametrize(
    ("kind", "axis"), [("continuous", PITCH), ("revolute", PITCH), ("revolute", "0 0 0")]
)
def test_wheels_are_understood_however_they_are_typed(read, kind, axis, each_link):
    wheels = "".join(
        f"""<link name="w{n}{side}"><inertial><mass value="0.01"/></inertial><collision>
        <origin rpy="1.57 0 0"/><geometry><cylinder radius="0.05" length="0.01"/></geometry>
        </collision></link><joint name="a{n}{side}" type="{kind}"><parent link="l{n}"/>
        <child link="w{n}{side}"/><origin xyz="0.03 0.0{side} 0"/><axis xyz="{axis}"/>
        <limit lower="-7" upper="7" effort="0.1" velocity="50"/></joint>"""
        for n in range(7)
        for side in range(each_link)
    )
    robot = read(urdf([YAW] * 6, more=wheels))[0]
    assert (robot.joints, robot.layout, robot.servo.torque) == (6, "planar", 4)
    assert (robot.link.radius, robot.link.mass) == pytest.approx((0.03, 0.2 + 0.01 * each_link))


def test_sliding_pads_are_held_rigid(read):
    pads = "".join(branch("prismatic", f"l{n}", f"pad{n}") for n in range(7))
    robot, warnings = read(urdf([YAW] * 6, more=pads))
    assert (robot.joints, robot.layout) == (6, "planar")
    assert "taken for pads" in warnings


def test_a_body_that_is_drawn_bent_is_straightened(read):
    text = urdf([YAW] * 6).replace('rpy="0.0 0 0"', 'rpy="0 0 0.5"')
    robot, warnings = read(text)
    assert (robot.joints, robot.link.length, robot.link.radius) == (6, 0.07, 0.03)
    assert robot.servo.range == pytest.approx(1.2 - 0.5)
    assert "drawn bent, by 29 deg" in warnings


@pytest.mark.parametrize(
    ("key", "value", "old", "wrong", "right"),
    [
        ("servo.torque", "3 Nm", 'effort="4"', 'effort="0.01"', 'effort="3"'),
        ("link.mass", "0.2", 'value="0.2"', 'value="200"', 'value="0.2"'),
        ("servo.speed", "2", 'velocity="3"', 'velocity="0"', 'velocity="2"'),
    ],
)
def test_a_set_value_is_as_if_the_file_said_it(read, key, value, old, wrong, right):
    assert read(urdf().replace(old, wrong), {key: value}) == read(urdf().replace(old, right))


def test_a_servo_model_that_is_set_replaces_the_files_figures(read):
    for settings in ({"servo": "XM430-W350"}, {"servo.model": "XM430-W350"}):
        servo = read(urdf().replace('effort="4"', 'effort="0"'), settings)[0].servo
        assert (servo.torque, servo.damping) == (4.1, 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (urdf(more=branch("revolute", "l3")), "no snake: it branches"),
        (urdf().replace('"j4" type="revolute"', '"j4" type="prismatic"'), "'j4' slides"),
        (urdf([PITCH, "1 0 0", PITCH]), "'j2' twists the body"),
        (urdf([PITCH, YAW, "0 1 1", PITCH]), "'j3' is between the two"),
        (urdf([PITCH]), "at least 2 revolute joints"),
        (urdf().replace('parent link="l0"', 'parent link="l8"'), "close a loop"),
        (urdf().replace('parent link="l3"', 'parent link="l33"'), "there is no link 'l33'"),
        (urdf().replace("0.07 0 0", "0,07 0 0"), "must be 3 numbers"),
        (urdf().replace('"0.2"', '"nan"'), "must be a number"),
        (urdf().replace('"0.2"', '"${mass}"'), "no property or function 'mass'"),
        (urdf()[:-30], "not valid XML"),
        ("", "not valid XML"),
        ("<html/>", "begins with <robot>"),
        ('<sdf version="1.6"><model/></sdf>', "this is SDF.*Use the URDF"),
        ('<!DOCTYPE r [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><robot name="&b;"/>', "entities"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_what_is_no_snake_is_refused_with_its_place(read, text, message):
    with pytest.raises(MissionError, match=r"snake\.urdf:\d+:\d+: error: .*" + message):
        read(text)


def test_a_urdf_can_be_changed_and_travels_with_its_mission(write, mission):
    path = write(urdf(), "snake.urdf")
    loaded = mission("{robot: snake.urdf, tree: succeed}", set={"robot.servo.speed": 5})
    recipe = pickle.loads(pickle.dumps(loaded.recipe))
    path.unlink()
    robot = prepare(recipe, seed=1).robot
    assert (robot.joints, robot.servo.speed) == (8, 5)


def test_a_weak_servo_is_kept(read):
    robot, warnings = read(urdf().replace('effort="4"', 'effort="0.06"'))
    assert robot.servo.torque == 0.06 and "very weak for this robot, but is kept" in warnings


def test_driven_legs_are_not_taken_for_wheels(read):
    legs = "".join(
        f'<link name="leg{n}"><collision><origin xyz="0 0 -0.03"/><geometry>'
        '<box size="0.01 0.01 0.06"/></geometry></collision></link>'
        f'<joint name="hip{n}" type="continuous"><parent link="l{n}"/><child link="leg{n}"/>'
        '<axis xyz="0 1 0"/><limit effort="2" velocity="8"/></joint>'
        for n in (1, 3, 4)
    )
    robot, warnings = read(urdf([YAW] * 6, more=legs))
    assert robot.joints == 6 and "2 more joints: taken for legs" in warnings
    assert "wheel" not in warnings


@pytest.mark.parametrize("role", ["collision", "visual"])
def test_the_limit_on_shapes_is_the_manuals(read, role):
    shape = f'<{role}><geometry><sphere radius="0.01"/></geometry></{role}>'
    with pytest.raises(MissionError, match=f"limit of 5,000 <{role}>"):
        read(urdf().replace('<link name="l3">', '<link name="l3">' + shape * 4992))


def test_an_end_link_whose_only_mesh_is_not_read_is_warned_of(read):
    text = urdf().replace('<cylinder radius="0.03" length="0.07"/>', '<mesh filename="a.step"/>', 1)
    assert "so this end link is given its neighbours' size" in read(text)[1]

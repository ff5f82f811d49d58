import math
from itertools import product

import pytest

from serpenoid.missions import MissionError, load, run


def mjcf(
    joints, geom='<geom type="capsule" fromto="0 0 0 .16 0 0" size=".025" mass=".1"/>', more=""
):
    bodies = "".join(f'<body pos=".16 0 0">{each}{geom}\n' for each in joints)
    return (
        f'<mujoco model="m"><compiler convexhull="false"/>{more}<worldbody>'
        f'<geom type="plane" size="1 1 1" material="grid"/><body><freejoint/>{geom}\n'
        f"{bodies}{'</body>' * len(joints)}</body></worldbody></mujoco>"
    )


def test_defaults_degrees_includes_and_actuators(read, write):
    drives = "".join(f'<position joint="j{n}" kp="6" forcerange="-2 2"/>' for n in range(5))
    write(f"<mujoco><actuator>{drives}</actuator></mujoco>", "drives.xml")
    more = '<default><joint axis="0 0 1" range="-60 60"/></default><include file="drives.xml"/>'
    robot, _ = read(mjcf([f'<joint name="j{n}"/>' for n in range(5)], more=more), name="a.txt")
    assert (robot.name, robot.layout, robot.joints) == ("m", "planar", 5)
    assert dict(robot.link) == {"length": 0.16, "radius": 0.025, "mass": 0.1, "shape": "round"}
    assert (robot.servo.torque, robot.servo.stiffness, robot.servo.range) == (2, 6, 1.0472)


def test_two_hinges_in_a_body_are_a_two_axis_joint(read):
    robot, _ = read(mjcf(['<joint axis="0 1 0"/><joint axis="0 0 1"/>'] * 4))
    assert (robot.layout, robot.joints, robot.length) == ("two_axis", 8, pytest.approx(0.8))
    assert robot.mass == pytest.approx(0.5, abs=1e-3)


def test_a_mesh_gives_the_size_and_may_be_missing(read, write):
    assets = (
        '<compiler meshdir="cad"/><asset><mesh file="link.obj" scale=".001 .001 .001"/></asset>'
    )
    text = mjcf(["<joint/>"] * 5, '<geom type="mesh" mesh="link" mass=".1"/>', assets)
    assert "radius is guessed" in read(text)[1]
    corners = product((0, 160), (-20, 20), (-20, 20))
    write("".join(f"v {x} {y} {z}\n" for x, y, z in corners), "cad/link.obj")
    link = read(text)[0].link
    assert (link.length, link.radius, link.shape) == (0.16, 0.02, "square")


def test_what_could_run_code_or_fill_the_memory_never_reaches_mujoco(read):
    more = (
        '<extension><plugin plugin="absent"/></extension><size memory="900G"/>'
        '<asset><texture builtin="flat" width="999999" height="999999"/></asset>'
    )
    assert read(mjcf(["<joint/>"] * 5, more=more))[0].joints == 5


@pytest.mark.parametrize(
    ("joint", "message"),
    [
        ('<joint type="ball"/>', "ball joint"),
        ('<joint axsi="0 0 1"/>', ":[234]:.*MuJoCo cannot read this.*axsi"),
        ('<joint/><replicate count="99999999"><geom size="1"/></replicate>', "passes the limit"),
        ('<joint/><composite type="cable" count="999999 1 1"/>', "not read"),
        ('<include file="snake.urdf"/>', "only once"),
        ("", "no hinges"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_place(read, joint, message):
    with pytest.raises(MissionError, match=message):
        read(mjcf([joint] * 3))


def test_a_heavy_snake_on_wheels_with_soft_actuators_arrives(write):
    wheel = '<body pos=".15 {} -.05"><joint axis="0 1 0"/><geom size=".04" mass=".1"/></body>'
    cart = '<geom type="box" pos=".15 0 0" size=".14 .05 .04" mass="3.5"/>'
    drives = "".join(f'<position joint="j{n}" kp="15" forcerange="-25 25"/>' for n in range(7))
    text = mjcf(
        [f'<joint name="j{n}" axis="0 0 1" range="-80 80"/>' for n in range(7)],
        cart + wheel.format(0.07) + wheel.format(-0.07),
        f"<actuator>{drives}</actuator>",
    )
    robot = write(text.replace('pos=".16 0 0"', 'pos=".3 0 0"'), "carts.xml")
    summary = run(load(write("tree: {go_to: {to: [5, 1]}}"), robot=robot))
    assert summary.status == "success", summary.reason
    assert math.dist(summary.truth.position[:2], (5, 1)) < 0.7

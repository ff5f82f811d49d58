"""The body as ROS describes one: a URDF, the names of its joints, and a tree of transforms."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

from ...core.arrays import Array
from ...core.descriptions.parts import Link
from ...core.descriptions.robot import Robot
from ...core.kinematics import joint_axes, quaternion_of

WORLD = "map"
"""The frame in which missions are written."""
ODOMETRY = "odom"
"""The frame of a body that is only dead reckoned, as REP 105 has it. It lies on `WORLD`."""
CENTRE = "snake/centre"
"""The frame at the body's centre, which keeps the world's axes."""
DESCRIPTION_TOPIC = "/serpenoid/robot_description"


class Transform(NamedTuple):
    """Where one frame is in another."""

    parent: str
    child: str
    translation: list[float]
    """x, y, z in m."""
    rotation: list[float]
    """w, x, y, z."""


def link_name(number: int) -> str:
    """A link's frame, counted from the head at 0. The prefix keeps clear of a user's own URDF."""
    return f"snake/link{number}"


def joint_names(robot: Robot) -> list[str]:
    return list(robot.joint_names or (f"joint{n}" for n in range(1, robot.joints + 1)))


def transforms_of(
    robot: Robot, points: Array, frames: Array, parent: str = WORLD
) -> Iterator[Transform]:
    """The tree for a backbone and the links' (links, 3, 3) orientations, both in the world.

    The body hangs from `parent`, which is `WORLD` or `ODOMETRY`.
    """
    unturned = [1.0, 0.0, 0.0, 0.0]
    if parent != WORLD:
        yield Transform(WORLD, parent, [0.0, 0.0, 0.0], unturned)
    yield Transform(parent, CENTRE, (robot.chain.centre_weights @ points).tolist(), unturned)
    yield Transform(parent, link_name(0), points[0].tolist(), quaternion_of(frames[0]).tolist())
    for n, back in enumerate(frames[:-1].transpose(0, 2, 1), 1):
        offset, turn = back @ (points[n] - points[n - 1]), quaternion_of(back @ frames[n])
        yield Transform(link_name(n - 1), link_name(n), offset.tolist(), turn.tolist())


def urdf_of(robot: Robot) -> str:
    """The body as cylinders or boxes, with an orange head."""
    links, servo = robot.chain.links, robot.servo
    parts = [_link(number, link) for number, link in enumerate(links)]
    limits = f'lower="{-servo.range}" upper="{servo.range}" effort="{servo.torque}"'
    axes = joint_axes(robot) * robot.joint_signs[:, None] + 0.0
    for n, (name, axis) in enumerate(zip(joint_names(robot), axes, strict=True)):
        parts.append(
            f'<joint name={quoteattr(name)} type="revolute"><parent link="{link_name(n)}"/>'
            f'<child link="{link_name(n + 1)}"/><origin xyz="{links[n].length} 0 0"/>'
            f'<axis xyz="{" ".join(map(str, axis.tolist()))}"/>'
            f'<limit {limits} velocity="{servo.speed}"/></joint>'
        )
    return "\n  ".join([f"<robot name={quoteattr(robot.name)}>", *parts]) + "\n</robot>\n"


def _link(number: int, link: Link) -> str:
    if not link.length:
        return f'<link name="{link_name(number)}"/>'
    middle = f'xyz="{link.length / 2} 0 0"'
    if link.shape == "square":
        turn, shape = "0 0 0", f'<box size="{link.length} {2 * link.radius} {2 * link.radius}"/>'
    else:
        turn, shape = "0 1.5707963 0", f'<cylinder radius="{link.radius}" length="{link.length}"/>'
    name, colour = ("body", "0.25 0.3 0.38 1") if number else ("head", "0.93 0.4 0.13 1")
    across = link.mass * (link.radius**2 / 4 + link.length**2 / 12)
    inertia = f'ixx="{link.mass * link.radius**2 / 2}" iyy="{across}" izz="{across}"'
    return (
        f'<link name="{link_name(number)}"><visual><origin {middle} rpy="{turn}"/>'
        f'<geometry>{shape}</geometry><material name="{name}"><color rgba="{colour}"/></material>'
        f'</visual><inertial><origin {middle}/><mass value="{link.mass}"/>'
        f'<inertia {inertia} ixy="0" ixz="0" iyz="0"/></inertial></link>'
    )

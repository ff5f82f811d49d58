"""Builds the MuJoCo model of a robot in a world.

Link 0 is the head, and the body runs from it along its own +x. Bodies are `link0`, `link1`, …
Sites are `backbone0`, … at each link's front end and the tail's tip.
The first actuators are the servos, whose gains `SimulatedServos` sets.
A robot with a skin slides in the plane, clear of the floor.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import mujoco

from ...core.descriptions.chain import Chain
from ...core.descriptions.parts import Link
from ...core.descriptions.robot import Robot
from ...core.descriptions.shapes import Shape
from ...core.descriptions.terrain import ground_height, slabs_of, smooth_slabs
from ...core.descriptions.world import World
from ...core.kinematics import joint_axes
from .scenery import scenery
from .skin import skin_actuators

LONGEST_STEP = 0.005
"""The longest physics step, in s. Sidewinding speed is within 1% of that at 1 ms."""
_PLANAR_ROOT = "".join(
    f'<joint type="{kind}" axis="{axis}" limited="false" armature="0" frictionloss="0"/>'
    for kind, axis in (("slide", "1 0 0"), ("slide", "0 1 0"), ("hinge", "0 0 1"))
)


def build_model(
    robot: Robot,
    world: World,
    shapes: Sequence[Shape],
    timestep: float,
    extra: str = "",
    seed: int = 0,
) -> mujoco.MjModel:
    """The compiled model. `shapes` are the world's for that `seed`, and `extra` is more MJCF."""
    servo = robot.servo
    excluded = "".join(
        f'<exclude body1="link{a}" body2="link{b}"/>' for a, b in _near_links(robot.chain)
    )
    servos = "".join(f'<position joint="joint{n}"/>' for n in range(1, robot.joints + 1))
    floor = "" if robot.skin else '<geom name="floor" type="plane" size="0 0 1"/>'
    # Where sleep is enabled, MuJoCo stops placing the geoms that never move. With 17,000 walls
    # that makes a step four times as quick. The robot itself never sleeps.
    sleep = "enable" if world.map_ else "disable"
    # With the default impratio a correct grip creeps down a pole by 115 mm a minute.
    return mujoco.MjModel.from_xml_string(f"""
    <mujoco>
      <compiler angle="radian"/>
      <option timestep="{timestep}" integrator="implicitfast" cone="elliptic" impratio="100">
        <flag sleep="{sleep}"/>
      </option>
      <default>
        <geom friction="{world.friction}"/>
        <joint range="{-servo.range} {servo.range}" armature="{servo.inertia}"
               frictionloss="{servo.friction}"/>
        <position forcerange="{-servo.torque} {servo.torque}"/>
      </default>
      <worldbody>
        {floor}
        {scenery(shapes, smooth_slabs(world.terrain))}
        {_chain(robot, world, seed)}
      </worldbody>
      <contact>{excluded}</contact>
      <actuator>{servos}{skin_actuators(robot) if robot.skin else ""}</actuator>
      {extra}
    </mujoco>""")


def _near_links(chain: Chain) -> Iterator[tuple[int, int]]:
    """The pairs of links that are so close along the body that they overlap whenever it bends."""
    lengths, radii = chain.lengths.tolist(), chain.radii.tolist()
    for a, b in combinations(range(len(lengths)), 2):
        between = lengths[a + 1 : b]
        if between and sum(between) - max(between) < radii[a] + radii[b] - 1e-9:
            yield a, b


def _start_height(robot: Robot, world: World, seed: int) -> float:
    """The height of the highest ground under the straight body, from which it settles."""
    slabs, (x, y), facing = slabs_of(world.terrain, seed), world.start.at, world.start.facing
    radius, count = float(robot.chain.radii.max()), 2 * robot.joints
    slabs = [each for each in slabs if math.dist(each.at, (x, y)) < robot.length + max(each.size)]
    places = (
        complex(x, y)
        + cmath.rect(1, facing)
        * complex(along * (robot.length / 2 + radius) / count, side * radius)
        for along in range(-count, count + 1)
        for side in (-1, 1)
    )
    return max(ground_height(slabs, (each.real, each.imag)) for each in places) + radius


def _chain(robot: Robot, world: World, seed: int) -> str:
    links, facing = robot.chain.links, world.start.facing
    x = world.start.at[0] + robot.length / 2 * math.cos(facing)
    y = world.start.at[1] + robot.length / 2 * math.sin(facing)
    places = [f'pos="{x} {y} {_start_height(robot, world, seed)}" euler="0 0 {facing + math.pi}"']
    places[0] += ' sleep="never"'
    places += [f'pos="{link.length} 0 0"' for link in links]
    joints = [_PLANAR_ROOT if robot.skin else "<freejoint/>"]
    for n, (x, y, z) in enumerate(joint_axes(robot), 1):
        joints.append(f'<joint name="joint{n}" axis="{x} {y} {z}"/>')
    # With a skin there is no floor, so something else must carry what is behind a pitch joint.
    carried = int(bool(robot.skin) and "pitch" in robot.chain.axes)
    bodies = [
        f'<body name="link{n}" {places[n]} gravcomp="{carried}">{joints[n]}{_solid(link)}'
        f'<site name="backbone{n}"/>'
        + (f'<site name="centre{n}" pos="{link.length / 2} 0 0"/>' if robot.skin else "")
        for n, link in enumerate(links)
    ]
    tip = f'<site name="backbone{len(links)}" {places[-1]}/>'
    return "".join(bodies) + tip + "</body>" * len(bodies)


def _solid(link: Link) -> str:
    length, radius, mass = link.length, link.radius, link.mass
    if not length:  # The cross of a two-axis joint touches nothing, and MuJoCo needs some mass.
        return f'<geom size="{radius}" mass="{max(mass, 1e-4)}" contype="0" conaffinity="0"/>'
    if link.shape == "square":
        size = f"{length / 2} {radius} {radius}"
        return f'<geom type="box" pos="{length / 2} 0 0" size="{size}" mass="{mass}"/>'
    return f'<geom type="capsule" fromto="0 0 0 {length} 0 0" size="{radius}" mass="{mass}"/>'

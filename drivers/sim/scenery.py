"""The MJCF of all that stands on the floor: terrain, obstacles and poles."""

import math
from collections.abc import Iterator

from ...core.descriptions.terrain import Slab, slabs_of
from ...core.descriptions.world import Obstacle, Pole, World

OBSTACLE_HEIGHT = 0.4
"""How far every obstacle stands above its ground, in m: too tall to crawl over."""
SCANNER_HEIGHT = 0.08
"""How far the scanner is above the head's axis, in m, so that it looks over kerbs and rubble."""
SCANNED_GROUP = 1
"""The MuJoCo group of the shapes that the scanner can hit: not the floor, nor the robot."""


def scenery(world: World, seed: int) -> str:
    """The shapes and bodies that go in `<worldbody>`."""
    shapes = [_slab(slab, _is_tall(slab, world)) for slab in slabs_of(world.terrain, seed)]
    shapes += [_obstacle(number, each, world) for number, each in enumerate(world.obstacles)]
    shapes += [shape for pole in world.poles.values() for shape in _pole(pole, world)]
    return "".join(shapes)


def obstacle_top(obstacle: Obstacle, world: World) -> float:
    """The height of an obstacle's top, in m. It reaches down to the floor."""
    return OBSTACLE_HEIGHT + (world.ground_at(obstacle.at) if world.terrain else 0.0)


def _is_tall(slab: Slab, world: World) -> bool:
    return slab.kind != "rough" or slab.tops[0] - world.ground_at(slab.at) > SCANNER_HEIGHT


def _slab(slab: Slab, is_scanned: bool) -> str:
    """A box whose upper face is the slab's top, and which reaches below the floor."""
    (length, width), (low, high) = slab.size, slab.tops
    slope = math.atan2(high - low, length)
    half = (max(low, high) + 0.05) / math.cos(slope) / 2
    x = slab.at[0] + half * math.sin(slope) * math.cos(slab.angle)
    y = slab.at[1] + half * math.sin(slope) * math.sin(slab.angle)
    z = (low + high) / 2 - half * math.cos(slope)
    cosine, sine = math.cos(slab.angle), math.sin(slab.angle)
    return (
        f'<geom type="box" size="{math.hypot(length, high - low) / 2} {width / 2} {half}" '
        f'pos="{x} {y} {z}" xyaxes="{cosine} {sine} {math.tan(slope)} {-sine} {cosine} 0" '
        f'group="{SCANNED_GROUP * is_scanned}"/>'
    )


def _obstacle(number: int, obstacle: Obstacle, world: World) -> str:
    half, (x, y) = obstacle_top(obstacle, world) / 2, obstacle.at
    shape = f'type="cylinder" size="{obstacle.radius} {half}"'
    if obstacle.size is not None:
        size = f"{obstacle.size[0] / 2} {obstacle.size[1] / 2} {half}"
        shape = f'type="box" size="{size}" euler="0 0 {obstacle.angle}"'
    geom = f'<geom name="obstacle{number}" {shape} group="{SCANNED_GROUP}"'
    if obstacle.moves is None:
        return f'{geom} pos="{x} {y} {half}"/>'
    return f'<body mocap="true" pos="{x} {y} {half}">{geom}/></body>'


def _pole(pole: Pole, world: World) -> Iterator[str]:
    # Of two touching shapes, the one with the higher priority sets the friction.
    surface = "" if pole.friction is None else f'friction="{pole.friction}" priority="1"'
    base = world.ground_at(pole.at)
    for section in pole.stack:
        yield (
            f'<geom type="cylinder" size="{section.diameter / 2} {section.height / 2}" '
            f'pos="{pole.at[0]} {pole.at[1]} {base + section.height / 2}" '
            f'group="{SCANNED_GROUP}" {surface}/>'
        )
        base += section.height

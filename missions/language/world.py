"""Checks a world against the robot that is put in it."""

import math

from ...core.descriptions.parts import SCANNER_HEIGHT
from ...core.descriptions.robot import Robot
from ...core.descriptions.world import World
from ...core.quantities.kinds import ANY, LENGTH, WORD, Duration, show
from ...core.quantities.parameters import kind_of
from ...core.spelling import keyword
from ..parsing.descriptions import read_constant
from ..parsing.document import YamlList, YamlMap, YamlNode, YamlScalar
from ..parsing.keys import key_at
from ..parsing.problems import Problems
from ..parsing.values import Scope
from .mission import StagedInput
from .variables import read_input


def check_world(world: World, written: YamlMap, robot: Robot, scope: Scope) -> None:
    """Report a start or an event that does not suit this robot. `written` is the world's YAML."""
    _check_limp_joints(written, robot, scope)
    _warn_of_unseen(world, written, robot, scope.problems)
    entry = written.get("start") or written.get("map") or next(iter(written.pairs.values()), None)
    if entry is None:
        return
    if world.start.pole is not None and not robot.can_sidewind:
        scope.problems.error(
            entry.key, f"{robot.name} {robot.why_flat}, so it cannot start on a pole"
        )
    # Only a warning, since a real robot starts wherever it is put down.
    elif world.start.pole is None and (name := _obstacle_at_start(world, robot)):
        scope.problems.warn(
            entry.key,
            f"the simulated robot, {show(robot.length, LENGTH)} long, would start inside {name}. "
            "Move it, or change start.at or start.facing",
        )
    elif world.start.pole is None and (name := world.map().obstacle_at(world.start.at)):
        scope.problems.warn(entry.key, f"the start is inside {name}, which paths keep out of")


def _warn_of_unseen(world: World, written: YamlMap, robot: Robot, problems: Problems) -> None:
    """Warn of what is neither on the map nor within the simulated robot's senses."""
    hidden = {n: each for n, each in enumerate(world.obstacles) if each.hidden or each.moves}
    paths: list[tuple[str | int, ...]] = [("obstacles", number) for number in hidden]
    paths += [("map", "hidden")] if world.map_ and world.map_.hidden else []
    if paths and not robot.sensors.can_scan:
        why = "its scanner gives nothing without a tracker"
        problems.warn(
            key_at(written, paths[0]) or written,
            f"the simulated {robot.name} is blind, so it cannot avoid what is hidden or moves: "
            + (why if robot.sensors.scanner else "it has no scanner"),
        )
        return
    beam = robot.link.radius + SCANNER_HEIGHT
    for number, obstacle in hidden.items():
        if obstacle.full_height <= beam:
            problems.warn(
                key_at(written, ("obstacles", number, "height")) or written,
                f"the simulated scanner is {show(beam, LENGTH)} above the floor, so it looks over "
                f"{obstacle.name}, which is not on the map",
            )


def warn_of_idle_values(
    root: YamlMap, written: YamlMap, world: World, robot: Robot, problems: Problems
) -> None:
    """Warn of each value of a mission's world that has no effect on this robot."""
    idle: dict[tuple[str | int, ...], str] = {}
    skin = robot.skin and f"the skin of {robot.name} replaces it. Change robot.skin"
    if robot.skin and world.terrain:
        idle["world", "terrain"] = f"{robot.name} has a skin, so it is simulated in the plane"
    if skin:
        idle["world", "friction"] = idle["vary", "world.friction"] = skin
    if world.start.pole is not None:
        idle["world", "start", "at"] = idle["world", "start", "facing"] = "it starts on a pole"
    for number, event in enumerate(world.events):
        if event.kind == "friction" and skin:
            idle["world", "events", number, "value"] = skin
        elif event.kind == "blackout" and robot.sensors.tracker == "none":
            idle["world", "events", number, "kind"] = f"{robot.name} has no tracker"
    for path, why in idle.items():
        if key := key_at(written, path[1:]) if path[0] == "world" else key_at(root, path):
            problems.warn(
                key, f"{'.'.join(map(str, path)).removeprefix('vary.')} has no effect: {why}"
            )


def staged_inputs(world: YamlNode | None, scope: Scope) -> tuple[StagedInput, ...]:
    """Read the input events of a world's YAML, each value as its input's type."""
    staged = []
    for event in _events_of(world):
        kind, time, name, value = (event.get(key) for key in ("kind", "time", "name", "value"))
        if not (kind and time and name and value):
            continue
        key = scope.trace(name.value)[0]
        if keyword(read_constant(kind.value, WORD, scope, "kind") or "") == "input":
            with scope.problems.catching():
                at = read_constant(time.value, kind_of(Duration), scope, "time")
                if isinstance(key, YamlScalar) and at is not None:
                    staged.append(StagedInput(at, *read_input(key, value.value, scope)))
    return tuple(sorted(staged, key=lambda each: each.time))


def _events_of(world: YamlNode | None) -> list[YamlMap]:
    events = world.get("events") if isinstance(world, YamlMap) else None
    items = events.value.items if events and isinstance(events.value, YamlList) else []
    return [event for event in items if isinstance(event, YamlMap)]


def _check_limp_joints(world: YamlMap, robot: Robot, scope: Scope) -> None:
    for event in _events_of(world):
        joint = event.get("joint")
        number = read_constant(joint.value, ANY, scope, "joint") if joint else None
        if joint and isinstance(number, float) and (message := robot.missing_joint(number)):
            scope.problems.error(joint.key, message)


def _obstacle_at_start(world: World, robot: Robot) -> str | None:
    """Name the obstacle or pole that the straight body would overlap at its start, by over 1 mm."""
    (x, y), facing = world.start.at, world.start.facing
    offsets = [robot.length * (n / (2 * robot.joints) - 0.5) for n in range(2 * robot.joints + 1)]
    body = [(x + along * math.cos(facing), y + along * math.sin(facing)) for along in offsets]
    walls = world.map_.plan.walls_near((x, y), robot.length) if world.map_ else []
    for shape in world.solids() + walls:
        if shape.gap((x, y)) > robot.length:
            continue
        # The upper sections of a pole may be thicker than its foot.
        clearance = shape.centre[2] - shape.half_sizes[2] - world.ground_at(shape.centre[:2])
        if (
            clearance < 2 * robot.link.radius
            and min(map(shape.gap, body)) < robot.link.radius - 1e-3
        ):
            return shape.name
    return None

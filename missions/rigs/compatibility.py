"""Checks that a rig can run a mission, before anything is opened."""

import os
from collections.abc import Callable, Iterator, Mapping
from functools import partial

from ...behaviors.tree.spec import NodeSpec
from ...core.descriptions.robot import Robot
from ...core.diagnostics import Source, Span
from ...core.quantities.kinds import Point
from ...drivers.driver import Driver, Setup
from ...drivers.rig.driver import RigDriver, to_stderr
from ...drivers.servos.models import weaker_than
from ..language.mission import Mission
from ..language.needs import FEEDBACK, HEALTH, IMU, POSITION, dependents
from ..parsing.problems import Problems
from .loader import RigFile, read_rig_file


def real_robot(
    mission: Mission, rig: str | os.PathLike[str], log: Callable[[str], None] = to_stderr
) -> Callable[[Setup], Driver]:
    """The driver for a rig file: `run(mission, driver=real_robot(mission, "rig.yaml"))`.

    Raises MissionError if the file is wrong, or if that rig cannot run this mission. Warnings go
    in the run's summary, and to `log` as they arise: by default, to standard error.
    """
    file, problems = read_rig_file(rig, mission.recipe.plugins), Problems()
    with problems.collecting():
        check_compatibility(file, mission, problems)
    for warning in file.warnings:
        log(str(warning))
    warnings = [warning.message for warning in file.warnings]
    return partial(RigDriver, rig=file.rig, log=log, family=file.family, warnings=warnings)


def check_compatibility(file: RigFile, mission: Mission, problems: Problems) -> None:
    """Report where a rig's servos, watchdog, cameras or markers do not suit a mission."""
    rig, robot = file.rig, mission.robot
    if len(rig.servos) != robot.joints:
        problems.error(
            file.place("servos"),
            f"{len(rig.servos)} servos are listed, but {robot.name} has {robot.joints} joints. "
            "Choose the robot with --robot" + f". This rig names {rig.robot}" * bool(rig.robot),
        )
    _check_names(file, robot, problems)
    named = [model for model in file.family.known_models(rig) if model.name == rig.model]
    if len(rig.servos) == robot.joints and (warning := weaker_than(robot.servo, named[:1])):
        problems.warn(file.place("model"), warning)
    if file.family.has_watchdog and rig.limits.watchdog < 3 * mission.period:
        problems.error(
            file.place("limits", "watchdog"),
            f"a watchdog of {rig.limits.watchdog:g} s would trip between ticks that are "
            f"{mission.period:g} s apart. Allow at least three ticks",
        )
    for name, camera in rig.cameras.items():
        model = rig.calibration.get(name)
        if model is None or abs(model.position[2] - camera.height) > 1e-3:
            state = "is not calibrated" if model is None else "was calibrated at another height"
            message = (
                f"camera '{name}' {state}. Run: serpenoid survey --rig {file.root.source.name}"
            )
            problems.error(file.place("cameras", name), message)
    # Bands may cover 70% of the body, a share chosen to leave a visible gap between them.
    if rig.cameras and rig.markers.width > 0.7 * robot.length / rig.markers.count:
        problems.error(
            file.place("markers", "width"),
            f"{rig.markers.count} bands of {rig.markers.width * 100:g} cm would run together on "
            f"{robot.name}, which is {robot.length * 100:g} cm long. Use fewer or narrower ones",
        )
    name = file.root.source.name
    family, mute = file.family, f"the servos of {name} report nothing"
    lacks = [(POSITION, f"{name} has no cameras, imu or pose")] * (not rig.has_position)
    lacks += [(FEEDBACK, mute), (HEALTH, mute)] * (not family.has_feedback)
    lacks += [(HEALTH, "joint states have no temperature or voltage")] * (not family.has_health)
    lacks += [(IMU, f"{name} has none")] * (not rig.imu)
    for need, why in lacks:
        for spec, what, _ in dependents(mission.tree, need):
            written = spec.as_written()
            who = what if written is spec else written.type
            problems.error(_span_of(written, mission), f"{who} needs {need.noun}, but {why}")


def _check_names(file: RigFile, robot: Robot, problems: Problems) -> None:
    """A rig that uses the robot's own names for its joints must have them all, from the head."""
    given, names = [servo.name for servo in file.rig.servos], robot.joint_names or ()
    if len(given) != len(names) or 2 * len({*given} & {*names}) <= len(names):
        return
    for number, (found, wanted) in enumerate(zip(given, names, strict=True)):
        if found != wanted:
            message = f"joint {number + 1} of {robot.name} is '{wanted}', counted from the head"
            problems.error(file.place("servos", number, "name"), f"{message}, and not '{found}'")
            return


def constant_points(mission: Mission) -> Iterator[Point]:
    """Every constant point that the mission's nodes are given."""
    for spec in mission.tree.walk():
        for argument in spec.arguments.values():
            if argument.is_constant:
                yield from _points_in(argument.value, mission.world.places)


def _points_in(value: object, places: Mapping[str, Point]) -> Iterator[Point]:
    match value:
        case (float() | int() as x, float() | int() as y):
            yield x, y
        case str() if value in places:
            yield places[value]
        case tuple() | list():
            for item in value:
                yield from _points_in(item, places)


def _span_of(spec: NodeSpec, mission: Mission) -> Span:
    file, line, column = spec.origin.file, spec.origin.line, spec.origin.column
    return Span(
        mission.sources.get(file, Source(file)), line, column, line, column + len(spec.type)
    )

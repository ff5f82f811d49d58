"""What a tree needs a robot to sense, and which of its nodes need it."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ...behaviors.expressions.expression import Expression
from ...behaviors.tree.spec import NodeSpec
from ...core.descriptions.robot import Robot
from ...core.diagnostics import Span
from ...core.spelling import keyword
from ..parsing.problems import Problems


class SensingNeed(NamedTuple):
    """Something that a robot or its rig may lack."""

    noun: str
    flag: str | None
    """The attribute of a leaf's `ReviewContext` that asks for it, if there is one."""
    signals: tuple[str, ...]
    """The signals that rest on it, or the estimators whose signals all do."""


POSITION = SensingNeed(
    "the robot's position",
    "needs_position",
    (
        "robot.x",
        "robot.y",
        "robot.position",
        "robot.heading",
        "robot.speed",
        "robot.uncertainty",
        "los",
        "ptem",
    ),
)
FEEDBACK = SensingNeed("feedback", "needs_feedback", ("robot.torque",))
HEALTH = SensingNeed("feedback", None, ("robot.temperature", "robot.voltage"))
IMU = SensingNeed("an IMU", None, ("robot.falling",))
TILT = SensingNeed("an IMU, or a mocap tracker's heights", None, ("robot.tilt",))
SCANNER = SensingNeed("a scanner and a tracker", None, ("ptem.moving",))


class Dependent(NamedTuple):
    """A node that has a need."""

    spec: NodeSpec
    what: str
    """The leaf's type, or the signal that it reads."""
    key: str | None
    """The modifier or argument that reads that signal."""


def dependents(tree: NodeSpec, need: SensingNeed) -> Iterator[Dependent]:
    """Each node that has a need, once. A `require` or a `while` is named before any other key."""
    for spec in tree.walk():
        if spec.use is not None and need.flag and getattr(spec.use, need.flag):
            yield Dependent(spec, spec.type, None)
            continue
        found = [
            Dependent(spec, name, key)
            for key, expression in (*spec.arguments.items(), *spec.modifiers.items())
            for name in (keyword(read.text) for read in expression.reads)
            if name in need.signals or name.partition(".")[0] in need.signals
        ]
        if found:
            yield max(found, key=_is_guard)


def check_feedback(
    tree: NodeSpec, robot: Robot, places: Mapping[NodeSpec, Span], problems: Problems
) -> None:
    """Report each signal that the robot's servos never give. A guard on one could never pass.

    A leaf that needs feedback says so in its own review.
    """
    if robot.has_feedback:
        return
    for dependent in (*dependents(tree, FEEDBACK), *dependents(tree, HEALTH)):
        if dependent.key is not None and not dependent.spec.is_ruled_out:
            why = f"the servos of {robot.name} report nothing"
            message = f"{dependent.what} needs feedback, but {why}"
            if _is_guard(dependent):
                problems.error(places[dependent.spec], message)
            else:
                problems.warn(places[dependent.spec], f"{message}, so it is always unknown")


def check_sensors(
    tree: NodeSpec, robot: Robot, places: Mapping[NodeSpec, Span], problems: Problems
) -> None:
    """Warn of each signal that the simulated robot has no sensor for. A rig may have one."""
    sensors = robot.sensors
    has_heights = sensors.tracker == "mocap" and sensors.height
    has_position = sensors.imu or sensors.tracker != "none"
    needs = (
        (POSITION, has_position, "no tracker and no IMU"),
        (IMU, sensors.imu, "none"),
        (TILT, sensors.imu or has_heights, "neither"),
        (
            SCANNER,
            sensors.can_scan or not has_position,
            "no tracker" if sensors.scanner else "no scanner",
        ),
    )
    for need, is_met, lack in needs:
        for spec, signal, key in () if is_met else dependents(tree, need):
            # A leaf says what it needs in its own review, and so do those of a bundled subtree.
            if key is None or spec.is_bundled or spec.is_ruled_out:
                continue
            values = (*spec.arguments.values(), *spec.modifiers.values())
            if not any(_asks_if_known(value, signal) for value in values):
                why = f"the simulated {robot.name} has {lack}. Change robot.sensors"
                problems.warn(places[spec], f"{signal} needs {need.noun}, but {why}")


def _asks_if_known(expression: Expression, signal: str) -> bool:
    """Whether an expression has `known(signal)`, and so allows for a robot that lacks it."""
    if expression.operator == "known":
        return any(read.text == signal for read in expression.reads)
    return any(_asks_if_known(part, signal) for part in expression.parts)


def _is_guard(dependent: Dependent) -> bool:
    return dependent.key in ("require", "while")

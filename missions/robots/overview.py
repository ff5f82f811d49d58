"""What `serpenoid describe` says of a robot: its body, and what it is fit for."""

from typing import Any

from ...behaviors.leaf import Gait
from ...behaviors.registry import Registry
from ...behaviors.review import review
from ...behaviors.review_context import ReviewContext
from ...core.climbing.gait_parameters import climbable_poles
from ...core.descriptions.robot import Robot
from ...core.descriptions.world import World
from ...core.gaits.ground import steering_warning

_POLE_GAITS = ("pole_climb", "squeeze_hold")


def overview(robot: Robot) -> dict[str, Any]:
    """The robot as plain values in SI units. docs/reference/robots.md lists the keys."""
    poles = climbable_poles(robot) if robot.can_sidewind and robot.has_feedback else None
    objections = {
        name: _objection(leaf, robot)
        for name, leaf in sorted(Registry.built_in().leaves.items())
        if issubclass(leaf, Gait)
    }
    for name in _POLE_GAITS if poles is None else ():
        objections[name] = objections[name] or (
            f"{robot.name} is too short or too weak, or bends too little, to climb any pole"
        )
    working = {"feedback": robot.has_feedback, "scanner": robot.sensors.can_scan}
    chain = robot.chain
    links = robot.links or [link for link in chain.links if link.length]
    return {
        "name": robot.name,
        "joints": robot.joints,
        "layout": robot.layout_name,
        "axes": list(chain.axes),
        "length": robot.length,
        "mass": robot.mass,
        "links": [link.model_dump() for link in links],
        "servo": robot.servo.model_dump() | {"lag": robot.servo.lag},
        "skin": robot.skin and robot.skin.model_dump(),
        "signs": robot.joint_signs.astype(int).tolist(),
        "joint_names": robot.joint_names and list(robot.joint_names),
        "is_calibrated": robot.gaits.fitted_to is not None,
        "sensors": robot.sensors.model_dump() | working,
        "gaits": [name for name, why in objections.items() if why is None],
        "unsuited": {name: why for name, why in objections.items() if why is not None},
        "steering_doubt": steering_warning(robot),
        "poles": poles and {"thinnest": poles[0], "thickest": poles[1]},
    }


def _objection(gait: type[Gait], robot: Robot) -> str | None:
    """What `check` would say of a gait with its defaults, whatever tracker the robot is given."""
    tracked = robot.model_copy(
        update={"sensors": robot.sensors.model_copy(update={"tracker": "mocap"})}
    )
    if why := gait.why_unsuited(robot):
        return why
    findings = review(gait, ReviewContext(tracked, World().map(), {}, ())).findings
    return findings[0].message if findings else None

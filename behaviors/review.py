"""The checks that every leaf gets from its declaration, followed by its own."""

import ast
import inspect
import math
import textwrap
from functools import cache

from ..core.quantities.kinds import no_such_place, show
from ..core.quantities.parameters import parameters_of
from .leaf import Gait, Leaf, SpatialGait
from .review_context import ReviewContext


def review(leaf: type[Leaf], use: ReviewContext) -> ReviewContext:
    """Check one use of a leaf against the robot and the map. Returns `use`, with its findings."""
    robot = use.robot
    if issubclass(leaf, Gait) and (why := leaf.why_unsuited(robot)):
        hint = ". Use serpentine, or follow_path" * (why == SpatialGait.why_unsuited(robot))
        use.error(f"{leaf.keyword} {why}{hint}")
    for name, value in use.known.items():
        kind = parameters_of(leaf)[name].kind
        if kind.within_joint_range and abs(value) > robot.servo.range + 1e-9:
            in_degrees = abs(math.radians(value)) <= robot.servo.range + 1e-9 and abs(value) > 3.2
            use.error(
                f"{name} is {show(value, kind)}, beyond the {show(robot.servo.range, kind)} range "
                f"of {robot.name}'s joints"
                + (f". A bare angle is in radians: did you mean {value:g} deg?" * in_degrees),
                name,
            )
        is_name = kind.form in ("pole", "place") and isinstance(value, str)
        places = use.map.places if kind.form == "place" else ()
        if is_name and value not in use.map.poles and value not in places:
            use.error(no_such_place(value, kind, use.map.poles, places), name)
            return use
    use.slow = "duration" in use.given and use.known.get("duration") != 0
    use.can_succeed = not (issubclass(leaf, Gait) and _only_runs_or_fails(leaf))
    leaf.review(use)
    if use.needs_feedback and not robot.has_feedback:
        use.error(f"{leaf.keyword} needs feedback, but the servos of {robot.name} report nothing")
    if use.needs_position and robot.sensors.tracker == "none" and not robot.sensors.imu:
        lacks = f"the simulated {robot.name} has no tracker and no IMU"
        use.warn(f"{leaf.keyword} needs the position, but {lacks}")
    return use


@cache
def _only_runs_or_fails(gait: type[Gait]) -> bool:
    """Whether the source of a plugin's `tick` shows that it can return no success."""
    if gait.tick.__module__.startswith(f"{__package__}."):
        return False  # The built-ins declare it, and reading source would slow `check` down.
    try:
        tick = ast.parse(textwrap.dedent(inspect.getsource(gait.tick))).body[0]
    except (OSError, TypeError, SyntaxError):
        return False
    returned = [node.value for node in ast.walk(tick) if isinstance(node, ast.Return)]
    is_plain = isinstance(tick, ast.FunctionDef) and not tick.decorator_list
    return is_plain and bool(returned) and all(map(_is_no_success, returned))


def _is_no_success(value: ast.expr | None) -> bool:
    match value:
        case ast.IfExp(body=first, orelse=second):
            return _is_no_success(first) and _is_no_success(second)
        case ast.Attribute(attr=name) | ast.Name(id=name):
            return name in ("RUNNING", "FAILURE")
        case ast.Call(func=ast.Attribute(attr=name)):
            return name == "fail"
    return False

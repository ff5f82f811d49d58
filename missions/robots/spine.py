"""Finds the snake in a mechanism: the one chain of hinges, without wheels, legs or a stand."""

import math
import re
import statistics
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from ..parsing.problems import Problems, error_at
from .mechanism import Joint, Mechanism, Part, no_snake

_WHEEL = re.compile(r"wheel|roller|cast[eo]r|t[iy]re|rueda|roue", re.I)
_OFF_AXIS = 0.25
"""How far a wheel's centre may be from its axle, as a share of its radius."""


class Spine(NamedTuple):
    """The parts from head to tail, and the hinges between them."""

    parts: list[Part]
    hinges: list[Joint]
    rests_on: Literal["wheels", "pads"] | None
    """What has been left out that it stands on."""


def find_spine(mechanism: Mechanism, problems: Problems) -> Spine:
    """The spine of a mechanism, whose parts take in the mass of what is left out.

    Raises MissionError if it is no snake.
    """
    parts = list(mechanism.parts)

    def prune(is_extra: Callable[[Part], bool], what: str) -> int:
        joints = []
        while len(parts) > 1 and (
            extras := [p for p in parts if len(p.joints) == 1 and is_extra(p)]
        ):
            for part in extras:
                if part.joints:
                    joints.append(_merge(part))
                    parts.remove(part)
        if joints:
            others = f" and {len(joints) - 1} more joints" * (len(joints) > 1)
            problems.warn(joints[0].place, f"'{joints[0].name}'{others}: {what}")
        return len(joints)

    root, typical = parts[0], statistics.median(part.mass for part in parts)
    is_described = any(part.shapes or part.mass for part in parts)
    stand = {root}

    def is_stand(part: Part) -> bool:
        is_empty = not part.shapes and part.mass <= 0.01 * typical
        found = part in stand and is_empty and (is_described or "world" in part.names)
        stand.update(part.neighbours() if found else ())
        return found

    prune(is_stand, "taken to fasten the robot to the world, and left out, so that it is free")
    sliding = "taken for pads or other sliding parts, and held rigid"
    pads = prune(lambda part: part.joints[0].slides, sliding)
    prune(_limb_test(parts), "taken for legs or other driven limbs, and left out")
    wheels = prune(_wheel_test(parts), "taken for passive wheels, and left out")
    prune(lambda part: part.joints[0].slides, sliding)  # The wheels' suspension.
    prune(_is_jaw, "taken for a gripper or a mount at one end, and held rigid")
    _check_chain(parts, mechanism)
    chain, hinges = [_head(parts)], []
    while hinge := next((each for each in chain[-1].joints if each not in hinges[-1:]), None):
        hinges.append(hinge)
        chain.append(hinge.other(chain[-1]))
    return Spine(chain, hinges, "wheels" if wheels > 2 else "pads" if wheels + pads > 2 else None)


def _merge(part: Part) -> Joint:
    """Take a dead end off the mechanism, and give its mass to the part that it hung from."""
    joint = part.joints.pop()
    holder = joint.other(part)
    holder.joints.remove(joint)
    holder.mass += part.mass
    return joint


def _wheel_test(parts: list[Part]) -> Callable[[Part], bool]:
    """What tells the wheels among the dead ends of a mechanism.

    A dead end beside the body's middle can only be a wheel or a branch. One at an end may also be
    the last link, so there it must be like the other wheels, or unlike the links and a wheel by
    more than one sign.
    """
    if all(len(part.joints) <= 2 for part in parts):
        return lambda part: False
    ends = [part for part in parts if len(part.joints) == 1]
    wheels = {
        part
        for part in filter(_is_beside, ends)
        if _looks_like_wheel(part)
        or part.joints[0].is_continuous
        or (_turns_freely(part) and len(ends) > 3)
    }
    of_wheels = {_signature(part) for part in wheels}
    of_links = {_signature(part) for part in parts if len(part.joints) > 1}
    for part in ends:
        if not _is_beside(part) and _signature(part) not in of_links:
            is_wheel = _signature(part) in of_wheels or (
                _looks_like_wheel(part) and _turns_freely(part)
            )
            wheels |= {part} if is_wheel else set()
    # A caster's fork is a dead end once its wheel has gone.
    forks = {each for wheel in wheels for each in wheel.neighbours() if len(each.joints) == 2}

    def is_fork(part: Part) -> bool:
        is_on_branch = part in forks and len(part.neighbours()[0].joints) > 2
        return is_on_branch and (_is_beside(part) or _looks_like_wheel(part))

    return lambda part: part in wheels or is_fork(part)


def _limb_test(parts: list[Part]) -> Callable[[Part], bool]:
    """What tells driven limbs: dead ends that a motor spins, and that are not round.

    One at an end of the body must be like another that is beside it, or it may be the last link.
    """
    driven = [
        part
        for part in parts
        if len(part.joints) == 1 and (part.joints[0].torque or part.joints[0].stiffness)
        if part.shapes and _turns_freely(part) and not _looks_like_wheel(part)
    ]
    of_limbs = {_signature(part) for part in driven if _is_beside(part)}
    return {part for part in driven if _signature(part) in of_limbs}.__contains__


def _is_beside(end: Part) -> bool:
    """Whether a dead end hangs from a part from which the body goes on both ways."""
    return sum(len(each.joints) > 1 for each in end.neighbours()[0].neighbours()) >= 2


def _signature(part: Part) -> tuple[object, ...]:
    """What parts that are copies of each other have in common."""
    joint = part.joints[0]
    return joint.is_continuous, joint.limits, round(part.mass, 5), len(part.shapes)


def _looks_like_wheel(end: Part) -> bool:
    """Whether a dead end is named as a wheel, has no axis, or has its shape centred on its axis."""
    joint = end.joints[0]
    if not joint.axis.any() or any(map(_WHEEL.search, (joint.name, *end.names[:1]))):
        return True
    if not end.shapes:
        return False
    offsets = np.vstack(end.shapes) - joint.position
    across = offsets - np.outer(offsets @ joint.axis, joint.axis)
    centre = (across.max(axis=0) + across.min(axis=0)) / 2
    return bool(np.linalg.norm(centre) < _OFF_AXIS * np.linalg.norm(across, axis=1).max())


def _turns_freely(end: Part) -> bool:
    """Whether nothing stops a dead end from going right round."""
    joint = end.joints[0]
    lower, upper = joint.limits or (-math.inf, math.inf)
    return joint.is_continuous or upper - lower > 6.2 or not joint.axis.any()


def _is_jaw(part: Part) -> bool:
    """Whether a dead end is one of several that end the body, as the fingers of a gripper do."""
    around = part.neighbours()[0].neighbours()
    return len(around) > 2 and sum(len(each.joints) > 1 for each in around) == 1


def _check_chain(parts: list[Part], mechanism: Mechanism) -> None:
    for part in parts:
        if len(part.joints) > 2:
            names = ", ".join(f"'{joint.name}'" for joint in part.joints[:4])
            raise no_snake(part.place, f"it branches here, into the joints {names}")
    for joint in (joint for part in parts for joint in part.joints):
        if joint.slides:
            why = f"the joint '{joint.name}' slides, and a snake's joints only bend"
            raise no_snake(joint.place, why)
        if joint.mimics:
            why = f"the joint '{joint.name}' mimics another, and needs its own servo"
            raise no_snake(joint.place, why)
        if not joint.axis.any():
            raise error_at(joint.place, f"the axis of the joint '{joint.name}' is zero")
    if len(parts) < 3:
        why = f"it needs at least 2 revolute joints, and has {len(parts) - 1}"
        raise no_snake(mechanism.place, why)


def _head(parts: list[Part]) -> Part:
    """The end that holds the root. Failing that it goes by the names, and by their numbers."""

    def rank(end: Part) -> tuple[object, ...]:
        names = " ".join(end.names).lower()
        numbers = [int(digits[:9]) for digits in re.findall(r"[0-9]+", names)[:1]]
        return end is not parts[0], "head" not in names, "tail" in names, numbers, end.place.line

    return min((part for part in parts if len(part.joints) == 1), key=rank)

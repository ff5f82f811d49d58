"""The routines that roll up to a pole, and clear of one."""

import math
from collections.abc import Generator
from typing import NamedTuple

from ...core.climbing.gait_parameters import arc_amplitude, clear_distance, touching_point
from ...core.descriptions.world import MappedPole
from ...core.quantities.kinds import Point
from ..context import Context
from ..estimators.pose import PoseEstimator
from .arc_controller import ArcController
from .pilot import Pilot
from .routine import GaitFailure, Routine
from .sidewinding import Sidewinding
from .turning import FlankBearing

_TIMEOUT = 4.0
"""Seconds without progress, or without a fix, after which rolling gives up."""
_TOUCH = 0.02
"""A gap that counts as touching, in m."""
MAX_OFFSET = 0.25
"""How far from the arc's middle a pole may touch it, in body lengths."""
_MAX_BEARING = 0.2
"""The tangent of the widest bearing that a simulated arc steers away."""
_FACING_TOLERANCE = math.radians(6)
"""How nearly square to a pole the body is turned before it rolls there."""


class Offset(NamedTuple):
    """Where a place lies from the body's centre, in m."""

    along: float
    """Toward the tail."""
    across: float
    """To the left of the line from head to tail."""

    @property
    def side(self) -> int:
        return 1 if self.across > 0 else -1


def offset_of(run: Context, place: Point) -> Offset | None:
    """Where a place lies from the body, or None while the pose is unknown."""
    body = run.estimator(PoseEstimator)
    position, axis = body.position(), body.axis()
    if position is None or axis is None:
        return None
    dx, dy = place[0] - position[0], place[1] - position[1]
    cosine, sine = math.cos(axis), math.sin(axis)
    return Offset(dx * cosine + dy * sine, dy * cosine - dx * sine)


def gap_to(run: Context, pole: MappedPole, offset: Offset, side: int) -> float:
    """How far the middle of an arc that opens to `side` has to roll to touch the pole."""
    amplitude = max(arc_amplitude(run.robot), run.gait_state.arc_amplitude)
    # An arc through an angle θ has its centroid L·θ/24 from its middle.
    behind_centre = run.robot.length * amplitude * run.robot.joints / 48
    return side * offset.across + behind_centre - pole.diameter / 2 - run.robot.link.radius


def _wait_for_offset(run: Context, name: str) -> Generator[None, None, Offset]:
    """Where a pole lies, after waiting for a fix if there is none."""
    began = run.time
    while (offset := offset_of(run, run.map.poles[name].at)) is None:
        if run.time - began > _TIMEOUT:
            raise GaitFailure(
                f"cannot find '{name}', as the robot's position or heading is unknown", "lost"
            )
        yield
    return offset


def can_roll_to(run: Context, name: str) -> bool:
    """Whether a rolling arc can steer to a pole without a turn, or has no room for one."""
    pole = run.map.poles[name]
    offset = offset_of(run, pole.at)
    if offset is None or math.hypot(*offset) < clear_distance(run.robot, pole.diameter):
        return True
    return abs(offset.along) <= 0.07 * run.robot.length + _MAX_BEARING * abs(offset.across)


def approach(run: Context, name: str) -> Routine:
    """Roll up to a pole, and turn a flank to it whenever the arc cannot steer there."""
    steps = _roll_from_anywhere(run, name)
    while True:
        if not can_roll_to(run, name):
            yield from _face(run, name)
            steps = _roll_from_anywhere(run, name)
        if next(steps, "ended"):
            return
        yield


def _face(run: Context, name: str) -> Routine:
    pilot, bearing = Pilot(run, Sidewinding()), FlankBearing(run, name)
    try:
        while not pilot.turn(bearing, _FACING_TOLERANCE):
            yield
    finally:
        pilot.stop()


def _roll_from_anywhere(run: Context, name: str) -> Routine:
    """Roll up to a pole. If it lies close beside an end of the body, first roll clear of it."""
    pole, run.gait_state.target_pole = run.map.poles[name], name
    offset = yield from _wait_for_offset(run, name)
    is_close = math.hypot(*offset) < clear_distance(run.robot, pole.diameter)
    if is_close and abs(offset.along) > MAX_OFFSET * run.robot.length:
        yield from roll_clear(run, name)
    yield from roll_up_to(run, name)


def roll_up_to(run: Context, name: str) -> Routine:
    """Roll and steer until a pole touches the middle of the arc."""
    pole, length = run.map.poles[name], run.robot.length
    run.gait_state.target_pole = name
    offset = yield from _wait_for_offset(run, name)
    side, arc = offset.side, ArcController(run, offset.side)
    nearest, gained_at, goal, bearing = math.inf, run.time, math.inf, 0.0
    rolled_at_gain = 0.0
    opening, flips, aim = 0.0, 0, touching_point(run.robot, pole.diameter)
    while True:
        opening = arc.opening() if run.ticks % 5 == 0 else opening
        if opening < -0.3 and flips < 3:
            yield from arc.bend_over()
            opening, flips, nearest = 0.0, flips + 1, math.inf
        if (fix := offset_of(run, pole.at)) is not None:
            offset, gap = fix, gap_to(run, pole, fix, side)
            goal = arc.rolled + gap - _TOUCH
            bearing = math.atan2(offset.along - aim, max(gap, 0.0) + 0.15 * length)
            if gap < nearest - _TOUCH:
                nearest, gained_at, rolled_at_gain = gap, run.time, arc.rolled
        left, stuck_for = goal - arc.rolled, run.time - gained_at
        is_near = left < 0.1 * length
        # An arc starts slowly, so time alone does not show that the pole has stopped it.
        is_stopped = stuck_for > 0.7 and arc.rolled - rolled_at_gain > 2.8 * run.robot.link.radius
        if stuck_for > _TIMEOUT or (opening > 0.3 and is_near and (left <= 0 or is_stopped)):
            break
        arc.deepen_if_stuck(None if is_near else run.estimator(PoseEstimator).position())
        # The pole may hide the last stretch from the cameras, so that is rolled blind.
        yield arc.roll(bearing, moving=left > 0 and (fix is not None or left < 0.3 * length))
    if not is_near:
        cause = "with no fix" if fix is None else "getting no nearer"
        raise GaitFailure(
            f"stopped {left:.2f} m short of '{name}', {cause},",
            "lost" if fix is None else "blocked",
        )
    if abs(offset.along - aim) > MAX_OFFSET * length:
        raise GaitFailure(
            f"came level with '{name}' {abs(offset.along):.2f} m from the arc's middle"
        )


def roll_clear(
    run: Context, name: str | None, side: int | None = None, descending: bool = False
) -> Routine:
    """Roll away from a pole until there is room to turn. With no fix, count the turns rolled.

    `side` is the way to set out, where that is known without a fix.
    """
    pole = None if name is None else run.map.poles[name]
    if side is None and name is not None:
        side = -_side_of(run, run.map.poles[name], (yield from _wait_for_offset(run, name)))
    arc, turned_at = ArcController(run, side or 1, flat=True, descending=descending), run.time
    goal = needed = clear_distance(run.robot, pole.diameter if pole else 0.0)
    rolled, furthest, gained_at = 0.0, 0.0, run.time
    while True:
        if pole is not None and (offset := offset_of(run, pole.at)) is not None:
            goal = rolled + arc.rolled + needed - math.hypot(*offset)
            # An arc's centre may have to pass the pole first, so progress is its nearest part's.
            distance = math.dist(_nearest_marker(run, pole) or pole.at, pole.at)
            if run.time > turned_at + _TIMEOUT / 2 and arc.side == _side_of(run, pole, offset):
                rolled, turned_at = rolled + arc.rolled, run.time
                arc = ArcController(run, -arc.side, flat=True, descending=descending)
            if distance > furthest + _TOUCH:
                furthest, gained_at = distance, run.time
            if run.time - gained_at > 2 * _TIMEOUT:
                raise GaitFailure(
                    f"could not roll further than {furthest:.2f} m from '{name}'", "blocked"
                )
        if rolled + arc.rolled >= goal:
            return
        arc.deepen_if_stuck(run.estimator(PoseEstimator).position())
        yield arc.roll()


def _side_of(run: Context, pole: MappedPole, offset: Offset) -> int:
    """The side on which a pole lies, as seen from the part of the body that is nearest to it."""
    nearest = _nearest_marker(run, pole)
    part = nearest and offset_of(run, nearest)
    return 1 if offset.across > (part.across if part else 0.0) else -1


def _nearest_marker(run: Context, pole: MappedPole) -> Point | None:
    markers = run.estimator(PoseEstimator).markers
    seen = [] if markers is None else [(x, y) for x, y, _ in markers.tolist()]
    return min(seen, key=lambda marker: math.dist(marker, pole.at), default=None)

"""Checks that a rig's joints do what they are told."""

import math
from collections.abc import Callable

import numpy as np

from ...core.arrays import Array
from ...core.messages import Command
from ..driver import DriverFault
from ..servos.description import ServoRig

_LEAST_MOTION, _CLEAR_COMMAND, _LONGEST_LAG = 0.03, 0.25, 1.0
"""Once a goal has moved by the second, in rad, some joint must move by the first, in that time."""
_WINDOW, _WINDOW_TICKS = 2.0, 20
"""The joints are judged over stretches of this many seconds, and of at least this many ticks."""
_MAX_DELAY = 0.6
"""The longest that joints may trail their goals, in s: twice a series-elastic snake's lag."""
_CLEAR_SWING = 0.08
"""The standard deviation from which a goal counts as moving, in rad."""
_MIN_CORRELATION, _MIN_GAIN = 0.5, 0.1
"""A joint follows a moving goal if it correlates by the first, and makes the second share of it."""
_MAX_OFFSET = 0.5
"""How far a joint may be from its goal on average, in rad. A soft one sags by less than half."""


class MotionMonitor:
    """Ends a run on the floor in which no joint moves at all, whatever it is told.

    An open-loop gait would otherwise succeed on a robot whose controller is switched off.
    """

    def __init__(self) -> None:
        self._still: tuple[Array, Array] | None = None
        """The angles and the goals from when a joint last moved."""
        self._deadline = math.inf

    def check(self, command: Command, angles: Array, now: float) -> None:
        """Raises DriverFault. `command` is the one in force, and `angles` are measured."""
        is_excused = command.grip or command.is_relaxed or self._still is None
        if is_excused or (self._still and np.abs(angles - self._still[0]).max() > _LEAST_MOTION):
            self._still, self._deadline = (angles, command.angles), math.inf
        elif self._still and np.abs(command.angles - self._still[1]).max() > _CLEAR_COMMAND:
            self._deadline = min(self._deadline, now + _LONGEST_LAG)
        if now > self._deadline:
            raise DriverFault(
                "no joint follows its commands. Check the servos' power, and on a ros rig, "
                "that the controller is active"
            )


class FollowingMonitor:
    """Warns of each joint that does not follow its own goal, while the robot is on the floor.

    That is no fault, since a joint may only be pressed against something. The joints are taken to
    share one delay, or a joint that had its neighbour's goal would pass for a slow one.
    """

    def __init__(self, rig: ServoRig, period: float, warn: Callable[[str], None]) -> None:
        self._rig, self._warn = rig, warn
        self._window = max(round(_WINDOW / period), _WINDOW_TICKS)
        self._max_delay = math.ceil(_MAX_DELAY / period)
        self._goals: list[Array] = []
        self._angles: list[Array] = []
        self._named = np.zeros(len(rig.servos), bool)

    def check(self, command: Command, angles: Array) -> None:
        """Take in one tick. `command` is the one in force, and `angles` are measured."""
        if command.grip or command.is_relaxed:
            self._goals, self._angles = [], []
            return
        self._goals.append(command.angles)
        self._angles.append(angles)
        if len(self._goals) < self._window + self._max_delay:
            return
        strays = self._strays() & ~self._named
        del self._goals[: self._window], self._angles[: self._window]
        if strays.any():
            self._named |= strays
            who = ", ".join(self._rig.label(int(joint)) for joint in np.flatnonzero(strays))
            verb = "does not follow its goal" if strays.sum() == 1 else "do not follow their goals"
            cause = "the controller's order of joints" if self._rig.family == "ros" else "the horns"
            self._warn(f"{who} {verb}. Look for a jam, and check {cause}")

    def _strays(self) -> Array:
        """Whether each joint has failed to follow its goal over the last window."""
        angles = np.array(self._angles[-self._window :]).T
        # (delays, joints, ticks): the goals of the window, as they were at each earlier tick.
        goals = np.lib.stride_tricks.sliding_window_view(np.array(self._goals), self._window, 0)
        goals = goals[np.square(goals - angles).sum(axis=(1, 2)).argmin()]
        swing, motion = goals.std(axis=1), angles.std(axis=1)
        covariance = (goals * angles).mean(axis=1) - goals.mean(axis=1) * angles.mean(axis=1)
        least = swing * np.maximum(_MIN_CORRELATION * motion, _MIN_GAIN * swing)
        is_off = np.abs((goals - angles).mean(axis=1)) > _MAX_OFFSET
        return is_off | ((swing > _CLEAR_SWING) & (covariance < least))

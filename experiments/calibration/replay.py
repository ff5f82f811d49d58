"""Sends a log's commands to the simulated robot, and gives what its joints do."""

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.descriptions.world import World
from ...core.messages import Command
from ...drivers.driver import Setup
from ...drivers.sim import Simulator
from .logs import Log

PERIOD = 0.02
"""The time between commands, in s: a mission's usual tick."""
LEAD_IN = 1.0
"""Seconds in which the body takes the log's first shape, since it begins straight."""


def tick_times(log: Log) -> Array:
    """The times of the ticks that both the commands and the measurements cover, in s."""
    start = log.commands.times[np.searchsorted(log.commands.times, log.measured.times[0] - 1e-6)]
    end = min(log.commands.times[-1], log.measured.times[-1])
    return start + PERIOD * np.arange(int((end - start) / PERIOD) + 1)


def replay(robot: Robot, log: Log, times: Array) -> Array:
    """(ticks, joints) the simulated angles at `times`, which are ticks, in rad.

    The commands are not limited: a log holds what the servos were sent. Raises DriverFault.
    """
    world = World() if log.friction is None else World(friction=log.friction)
    simulator = Simulator(Setup(robot, world, PERIOD, 0))
    simulator.open()
    first, lead = log.measured.at(times[:1])[0], round(LEAD_IN / PERIOD)
    shaping = np.minimum(np.arange(1, lead + 1) / (0.3 * lead), 1)[:, None] * first
    angles = []
    for goals in np.vstack([shaping, log.commands.held_at(times)]):
        angles.append(simulator.servos.angles.copy())
        simulator.apply(Command(goals.clip(-robot.servo.range, robot.servo.range)))
    return np.array(angles[lead:])

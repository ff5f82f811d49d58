"""What the rig's driver needs of a family of servos."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import ClassVar

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.diagnostics import Diagnostic
from .description import ServoRig, ServoWiring
from .models import Model, models_of

SaveWiring = Callable[[int, ServoWiring], None]
"""Writes the sign and offset of the servo at an index into the rig file, or raises."""
Objection = tuple[tuple[str | int, ...], str]
"""The path of a key in a rig file, and what is wrong with it."""


class Readings:
    """The latest measurements of each servo: angles from its own centre in rad, torques in Nm,
    temperatures in degC, voltages in V, and the `perf_counter` time of each angle.

    NaN until it is read.
    """

    def __init__(self, count: int) -> None:
        unread = np.full((5, count), np.nan)
        self.angles, self.torques, self.temperatures, self.voltages, self.times = unread
        self.misses = np.zeros(count, int)
        """How many ticks in a row each has not answered."""


class ServoFamily(ABC):
    """The chain of servos that a rig describes. Any method may raise DriverFault."""

    keyword: ClassVar[str]
    """What a rig file gives as its `family`."""
    bauds: ClassVar[Sequence[int]]
    """The rates that the family can run at, with the usual one first."""
    has_feedback: ClassVar[bool] = True
    """Whether the readings are measured. If not, the angles are estimates and the rest is NaN."""
    has_health: ClassVar[bool] = True
    """Whether measured readings include temperatures and voltages."""
    relaxing: ClassVar[str | None] = None
    """What `stop` does in place of turning the torque off, if it cannot be sure to."""
    has_watchdog: ClassVar[bool] = False
    """Whether the servos stop by themselves when no more packets come."""

    def __init__(self, rig: ServoRig, period: float) -> None:
        self.rig, self.period = rig, period
        self.readings = Readings(len(rig.servos))
        self.models: list[Model] = []
        """Each servo's model, from `connect`. If it stays empty, no rating is checked."""
        self.warnings: list[str] = []
        """What the operator should know that is no fault. The driver logs and empties it."""
        self.angle_ranges: list[tuple[float, float]] = []
        """The goals beyond which each servo ignores a command, if it does. From `connect`."""

    @classmethod
    def known_models(cls, rig: ServoRig) -> list[Model]:
        """The models that a rig file may give as its `model`."""
        return models_of(cls.keyword, rig)

    @classmethod
    def objections(cls, rig: ServoRig) -> Iterator[Objection]:
        """What in a rig file does not suit this family."""
        if rig.baud not in cls.bauds:
            rates = ", ".join(map(str, sorted(cls.bauds)))
            yield ("baud",), f"the servos cannot run at {rig.baud}. Use one of {rates}"

    @abstractmethod
    def connect(self) -> None:
        """Open the port, make sure of every servo, and fill in the readings. Nothing moves."""

    @abstractmethod
    def held_goals(self) -> Array | None:
        """The goals that an earlier run left the servos holding, or None if it left none."""

    @abstractmethod
    def engage(self, goals: Array, robot: Robot, gripping: bool) -> None:
        """Set the gains that suit a robot, and these goals, and only then turn the torque on."""

    @abstractmethod
    def read(self, deadline: float) -> None:
        """Refresh the readings. Nothing is tried again after `deadline`, by `perf_counter`."""

    @abstractmethod
    def write(self, goals: Array, gripping: bool) -> None:
        """Send goals. While `gripping`, the servos must hold them even if no more packets come."""

    @abstractmethod
    def stop(self, gripping: bool) -> list[int]:
        """Relax, or hold on for good. Returns the joints that did not confirm it.

        It must work whatever was going on before, and with no `connect`. After relaxing, `read`
        must still work, and `engage` turns the torque on again.
        """

    @abstractmethod
    def disconnect(self) -> None:
        """Close the port, and leave the servos as they are. It never raises."""

    @abstractmethod
    def examine(self, fix: bool, save: SaveWiring | None = None) -> Iterator[Diagnostic]:
        """Look for everything that is wrong or slow, and with `fix`, set right what can be.

        A setting that belongs in the rig file is moved there with `save`, or else left alone.
        """

    def statistics(self) -> dict[str, float]:
        """Counts of the bus's troubles so far."""
        return {}

"""The interface between the tick loop and a body."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ..core.arrays import Array
from ..core.descriptions.robot import Robot
from ..core.descriptions.world import World
from ..core.messages import Command, Observation


class DriverFault(Exception):
    """The body can no longer be driven. The message names the cause."""


@dataclass(frozen=True)
class Setup:
    """What a driver is told about the run."""

    robot: Robot
    world: World
    period: float
    """The length of one tick, in s."""
    seed: int = 0


@dataclass(frozen=True)
class Truth:
    """What really happened in a simulated run, in SI units."""

    position: tuple[float, float, float]
    """The final centre of the body."""
    max_height: float
    distance: float
    min_clearance: float | None
    """The least gap to an obstacle, poles aside. 0 or less is a touch; None means no obstacles."""
    peak_torque: float
    effort: float
    """∫Στ² dt."""
    cross_track_rms: float | None = None
    """The RMS distance from the path, over the time spent following one."""
    speed: float | None = None
    """`distance` over the mission's time."""
    energy: float | None = None
    """The electrical energy that the motors drew, in J."""
    cost_of_transport: float | None = None
    """`energy` over the robot's weight times `distance`."""
    net_distance: float | None = None
    """The straight line from where the centre began to where it ended, which leaves out sway."""
    net_speed: float | None = None
    """`net_distance` over the mission's time."""
    net_cost_of_transport: float | None = None
    """`energy` over the robot's weight times `net_distance`."""


class Driver(ABC):
    """A body and its clock. The loop calls `open`, `observe` and `apply` in turn, then `close`."""

    is_real_time = True
    """Whether its clock runs by itself, so a slow tick is a late one."""
    is_simulated = False
    """Whether the world's events happen to it, so that staged inputs stand in for a person."""
    may_reuse_arrays = True
    """Whether it refills an observation's arrays, so the loop must copy them to keep them."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup

    def open(self) -> Command | None:
        """Get ready to move. Returns the command in force, or None for the measured angles."""
        return None

    @abstractmethod
    def observe(self) -> Observation:
        """The latest measurements and the time. May raise DriverFault."""

    @abstractmethod
    def apply(self, command: Command) -> None:
        """Send a command, and return when the next tick is due. May raise DriverFault."""

    def close(self, gripping: bool) -> None:
        """Leave the robot safe: still on the ground, or holding on if `gripping`.

        It is called once however the run ends, even if `open` raised.
        """
        return

    def true_backbone(self) -> Array | None:
        """(joints + 2, 3) true positions of the head's tip, each joint and the tail's tip.

        Only a simulator knows them. They go to the record and the summary, never to a leaf.
        """
        return None

    def true_orientations(self) -> Array | None:
        """(joints + 1, 4) each link's true orientation, as a quaternion w x y z."""
        return None

    def statistics(self) -> dict[str, float]:
        """Counts for the summary, such as of late ticks. Asked for after `close`."""
        return {}

    def warnings(self) -> list[str]:
        """Lines for the summary on what went wrong and did not end the run."""
        return []

    def truth(self) -> Truth | None:
        """The true outcome so far. Only a simulator knows it."""
        return None

"""What passes between an operator and the `teleop` leaf, as `run.operator`."""

from dataclasses import dataclass, field
from typing import NamedTuple


class OperatorCommand(NamedTuple):
    """The controls on one tick. Each number is a share from −1 to 1, and 0 is let go."""

    forward: float = 0.0
    turn: float = 0.0
    """The steering wheel, positive to the left. With no `forward`, a turn on the spot."""
    climb: float = 0.0
    look_left: float = 0.0
    look_up: float = 0.0
    is_velocity: bool = False
    """If set, `forward` is in m/s and `turn` in rad/s anticlockwise, as in ROS's `cmd_vel`."""
    gait: str | None = None
    """The gait to change to."""
    hand_back: bool = False

    @property
    def is_held(self) -> bool:
        """Whether any control that moves the robot is held."""
        return any((self.forward, self.turn, self.climb, self.look_left, self.look_up))


RELEASED = OperatorCommand()


class TeleopStatus(NamedTuple):
    """What a running `teleop` shows to its operator."""

    gait: str
    gaits: tuple[str, ...]
    can_look: bool
    can_climb: bool
    notice: str = ""
    """Why the last control did nothing, or stopped."""
    is_on_pole: bool = False
    """Whether the robot grips a pole, so that a ground gait after it could fail the mission."""


@dataclass
class Operator:
    """The person who steers. The tick loop sets `is_present` and `command` between ticks."""

    is_present: bool = False
    command: OperatorCommand = RELEASED
    status: TeleopStatus | None = None
    """Set by `teleop` for as long as it runs."""
    chosen_gaits: dict[object, str] = field(default_factory=dict)
    """The gait that they last chose in each `teleop`, with which it starts again."""

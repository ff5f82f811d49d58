"""Where an operator's commands enter a run, from the page, ROS or any other thread."""

import math
import threading
import time
from collections.abc import Callable, Hashable

from ...behaviors.teleoperation import RELEASED, OperatorCommand

COMMAND_LIFETIME = 0.2
"""Wall seconds after which a command that has not been sent again is let go."""
HANDOVER_TIME = 2.0
"""Wall seconds for which a source keeps the controls after it last used them."""


class RemoteControl:
    """Keeps the operator's latest command for as long as it keeps arriving. It is thread-safe.

    Each run has one, as `execution.input_feed.remote`. One source steers at a time.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.is_connected = False
        """Whether somebody may steer and answer. If not, `teleop` and `ask` fail at once."""
        self._clock, self._lock = clock, threading.Lock()
        self._command = RELEASED
        self._holder: Hashable = None
        self._used_at = -math.inf

    def connect(self) -> None:
        """Say that an operator is there. Call it before the first tick."""
        self.is_connected = True

    def drive(self, source: Hashable, speed: float, turn_rate: float) -> bool:
        """As `send`, for a speed ahead in m/s and an anticlockwise turn in rad/s."""
        return self.send(source, OperatorCommand(float(speed), float(turn_rate), is_velocity=True))

    def send(self, source: Hashable, command: OperatorCommand) -> bool:
        """Put a command in force. Returns False, and does nothing, if another source is steering.

        Raises ValueError for a number that is not finite.
        """
        if not all(math.isfinite(value) for value in command if isinstance(value, float)):
            raise ValueError("a control must be a finite number")
        with self._lock:
            now, waiting = self._clock(), self._command
            if source != self._holder and now - self._used_at < HANDOVER_TIME:
                return False
            if command.is_held or command.gait or command.hand_back:
                self._holder, self._used_at = source, now
            # A press must outlast the commands that follow it before the next tick.
            self._command = command._replace(
                gait=command.gait or waiting.gait, hand_back=command.hand_back or waiting.hand_back
            )
            return True

    def take(self) -> OperatorCommand:
        """The command for this tick. A change of gait or a handing back is given only once."""
        with self._lock:
            command = self._command
            if self._clock() - self._used_at > COMMAND_LIFETIME or not command.is_held:
                command = OperatorCommand(gait=command.gait, hand_back=command.hand_back)
            self._command = command._replace(gait=None, hand_back=False)
            return command

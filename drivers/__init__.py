"""What connects the tick loop to a body: the simulator, real servos, or a user's own."""

from .driver import Driver, DriverFault, Setup
from .sensor import Sensor

__all__ = ["Driver", "DriverFault", "Sensor", "Setup"]

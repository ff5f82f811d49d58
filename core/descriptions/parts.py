"""The parts of which a robot is made."""

from typing import Annotated, Literal

from ..quantities.kinds import (
    NOT_NEGATIVE,
    POSITIVE,
    Length,
    Mass,
)
from .base import Description

Axis = Literal["pitch", "yaw"]
Layout = Literal["alternating", "planar", "two_axis"] | tuple[Axis, ...]

SCANNER_HEIGHT = 0.08
"""How far the scanner is above the head's axis, in m, so that it looks over kerbs and rubble."""


class Link(Description):
    """One rigid segment."""

    length: Annotated[Length, NOT_NEGATIVE]
    """The distance from one joint to the next. In `links`, 0 puts two joints in one place."""
    radius: Annotated[Length, POSITIVE]
    """Half the body's thickness."""
    mass: Mass
    """The mass of one link with its servo."""
    shape: Literal["round", "square"] = "round"
    """Round is a capsule. Square is a box whose width and height are twice `radius`."""

    @property
    def rolling_radius(self) -> float:
        """The radius on which it rolls, in m. A square's is between that of a side and a corner."""
        return self.radius * (1.2 if self.shape == "square" else 1.0)


class Sensors(Description):
    """What the simulated robot measures. On a real one, the rig decides."""

    tracker: Literal["overhead", "mocap", "none"] = "overhead"
    """Overhead: what a rig's cameras give, at their rate and latency. Mocap: 3-D, on every tick."""
    height: bool = True
    """Whether the tracker ever gives a height."""
    feedback: bool | None = None
    """Whether the servos report anything. The default follows their model."""
    scanner: bool = True
    """Whether it has a sensor for obstacles."""
    imu: bool = False
    """Whether there is an IMU in the head. With one, it can do without a tracker."""

    @property
    def can_scan(self) -> bool:
        """Whether it senses obstacles. Without a tracker, a sweep has no place in the world."""
        return self.scanner and self.tracker != "none"


class Skin(Description):
    """Anisotropic Coulomb friction with the floor. It replaces the world's friction."""

    along: Annotated[float, NOT_NEGATIVE]
    """The coefficient along a link."""
    across: Annotated[float, NOT_NEGATIVE]
    """The coefficient across a link."""

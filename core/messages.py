"""What passes between a driver and the tick loop, in SI units.

Joints are counted from the head. With x from head to tail and z up, a positive angle turns the
rest of the body about +y at a pitch joint and about +z at a yaw joint.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .arrays import Array

MARKERS = 10
"""How many markers a simulated robot has along its body."""


@dataclass(slots=True)
class Scan:
    """One sweep of an obstacle sensor, in the world's frame."""

    points: Array
    """(k, 2) points on whatever stands above the floor, the robot's own body aside."""
    age: float = 0.0
    origin: tuple[float, float] | None = None
    """Where a range scanner was. None for overhead cameras."""
    view: Array | None = None
    """(v, 2) outline of the floor that overhead cameras cover. All beyond it is restricted."""
    ranges: Array | None = None
    """(r,) how far a scanner saw clear along each ray, in m. Ray k is at (k + ½) / r turns."""


@dataclass(slots=True)
class Observation:
    """All that a real robot can measure. None means that it has no such sensor."""

    time: float
    """Seconds on the driver's clock."""
    angles: Array
    """(joints,) the latest reading of each joint."""
    ages: Array | None = None
    """(joints,) how old each joint's reading is. None when all are fresh."""
    torques: Array | None = None
    temperatures: Array | None = None
    """(joints,) in °C."""
    voltages: Array | None = None
    markers: Array | None = None
    """(m, 3) points spaced evenly from head to tail.

    A hidden marker is a row of NaN. A tracker that gives no height leaves z NaN.
    """
    marker_age: float = 0.0
    """Seconds since the markers were seen."""
    scan: Scan | None = None
    """Present only on the tick when a new one arrives."""
    angles_estimated: bool = False
    """The servos report nothing, so `angles` come from a model of them."""
    imu: Array | None = None
    """(k, 6) the IMU's samples since the last tick: rates in rad/s, then accelerations in m/s².

    Their axes are the head's: x toward its nose, y to its left and z up. At rest, z reads +g.
    """
    sensors: dict[str, Any] = field(default_factory=dict)
    """The reading of each `Sensor` that a plugin adds, by its keyword."""

    def copy(self) -> "Observation":
        """A copy that shares no array with this one."""
        return Observation(
            self.time,
            np.array(self.angles, np.float64),
            _copy(self.ages),
            _copy(self.torques),
            _copy(self.temperatures),
            _copy(self.voltages),
            _copy(self.markers),
            self.marker_age,
            self.scan and replace(self.scan, points=np.array(self.scan.points, np.float64)),
            self.angles_estimated,
            _copy(self.imu),
            dict(self.sensors),
        )


def _copy(array: Array | None) -> Array | None:
    return None if array is None else np.array(array, np.float64)


@dataclass(slots=True)
class Command:
    """What the servos are to do until the next tick."""

    angles: Array
    """(joints,) goal angles."""
    grip: bool = False
    """The robot hangs by this command, so torque must stay on when the run ends."""
    gait: Mapping[str, float] = field(default_factory=dict)
    """The wave behind the angles. Estimators go by its type, such as `HelixParameters`.

    Any other mapping of names to numbers is only recorded.
    """
    descending: bool = False
    """It is part of getting down from a pole. A rig allows that even beyond its servos' limits."""
    release: bool = False
    """The leaf means to let go of what the robot hangs on."""
    is_held: bool = False
    """No leaf proposed it on this tick: it is an earlier proposal, still in force."""
    is_relaxed: bool = False
    """The torque is to be off. `angles` are then the measured ones."""

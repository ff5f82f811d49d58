"""A rig: how one real robot is wired, and how it is watched."""

from typing import Annotated, Literal, Self

import numpy as np
from annotated_types import Ge, Le
from pydantic import model_validator

from ...core.arrays import Array
from ...core.descriptions.base import Description, FieldError
from ...core.quantities.kinds import POSITIVE, Duration, Length, Text
from ..servos.description import FIRMATA_BAUD, ServoRig
from ..vision.description import CameraRig

Direction = Literal["x", "y", "z", "-x", "-y", "-z", "+x", "+y", "+z"]


def direction_vector(direction: str) -> Array:
    """The unit vector of a name such as -y."""
    return np.eye(3)["xyz".index(direction[-1])] * (-1 if direction[0] == "-" else 1)


def direction_name(vector: Array) -> str:
    """The name of the axis that is nearest to a vector."""
    axis = int(np.abs(vector).argmax())
    return "-" * bool(vector[axis] < 0) + "xyz"[axis]


class Mounting(Description):
    """How a sensor's own axes lie, when the robot is straight and upright."""

    forward: Direction = "x"
    """The axis that points toward the nose."""
    up: Direction = "z"
    """The axis that points up."""

    @model_validator(mode="after")
    def _check_axes(self) -> Self:
        if self.forward[-1] == self.up[-1]:
            key = "up" if "up" in self.model_fields_set else "forward"
            raise FieldError(key, f"forward and up cannot both be along {self.up[-1]}")
        return self

    @property
    def rotation(self) -> Array:
        """The (3, 3) matrix from the sensor's axes to forward, left and up."""
        forward, up = direction_vector(self.forward), direction_vector(self.up)
        return np.array([forward, np.cross(up, forward), up])


class ImuWiring(Mounting):
    """An IMU in the head: an MPU-6050 on an Arduino with StandardFirmata, or a ROS 2 topic."""

    port: str | None = None
    """The port of an Arduino of its own. Without it, it is on the board of the PWM servos."""
    baud: Annotated[int, POSITIVE] = FIRMATA_BAUD
    """The baud rate of that port."""
    address: Annotated[int, Ge(104), Le(105)] = 104
    """On the I²C bus: 104, which is 0x68, or 105 if its AD0 pin is high."""
    topic: str | None = None
    """The topic on which sensor_msgs/Imu is published, in place of an MPU-6050."""

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        for key in self.model_fields_set & {"port", "baud", "address"} if self.topic else ():
            raise FieldError(key, f"an IMU that comes from a topic has no {key}")
        return self


class PoseTopic(Mounting):
    """A rigid body on one link, whose pose motion capture publishes in the mission's frame."""

    topic: str
    """A topic of PoseStamped, PoseWithCovarianceStamped, TransformStamped or Odometry."""
    link: Annotated[int, Ge(1)] = 1
    """The link that carries it, counted from the head. One in the middle is the most accurate."""
    offset: tuple[Length, ...] = (0.0, 0.0, 0.0)
    """Where its origin is: [forward, left, up] from the middle of that link."""
    latency: Duration = 0.01
    """How old a pose is when it arrives."""
    height: bool = True
    """Whether its z is the height above the floor."""

    @model_validator(mode="after")
    def _check_offset(self) -> Self:
        if len(self.offset) != 3:
            raise FieldError("offset", "offset must be [forward, left, up]")
        return self


# The fields of the last base come first, in messages and in the files that are written.
class Rig(CameraRig, ServoRig):
    """One real robot: its servos, and whatever tells where it is."""

    robot: Text | None = None
    """The robot that it is, by name or path. It is used where nothing else names one."""
    imu: ImuWiring | None = None
    """With one, missions that need a position can do without cameras."""
    pose: PoseTopic | None = None
    """Motion capture, in place of cameras."""

    @model_validator(mode="after")
    def _check_sensors(self) -> Self:
        if self.pose and self.cameras:
            raise FieldError("pose", "give either 'cameras' or 'pose', not both")
        if self.pose and self.pose.link > len(self.servos) + 1:
            raise FieldError(
                "pose", f"there are {len(self.servos) + 1} links, not {self.pose.link}"
            )
        if self.imu is None or self.imu.topic:
            return self
        if self.is_imu_on_servo_board and self.family != "pwm":
            message = "this IMU needs an Arduino of its own: give that one's 'port', or a 'topic'"
            raise FieldError("imu", message)
        return self

    @property
    def is_imu_on_servo_board(self) -> bool:
        return self.imu is not None and not self.imu.topic and self.imu.port in (None, self.port)

    @property
    def has_position(self) -> bool:
        """Whether anything tells where the robot is."""
        return bool(self.cameras or self.pose or self.imu)

    @property
    def uses_ros(self) -> bool:
        return bool(self.family == "ros" or self.pose or (self.imu and self.imu.topic))

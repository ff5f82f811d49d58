"""The half of a rig file that describes the servos and their bus."""

import math
from typing import Annotated, Any, Literal, Self

from annotated_types import Ge, Le, MinLen
from pydantic import Field, model_validator

from ...core.descriptions.base import Description, FieldError
from ...core.quantities.kinds import (
    POSITIVE,
    Angle,
    Duration,
    Frequency,
    Temperature,
    Torque,
    Voltage,
)

Gain = Annotated[int, Ge(0), Le(16383)]
Pulse = Annotated[Duration, Ge(0.0004), Le(0.0026)]
FIRMATA_BAUD = 57_600
_DERIVED: Any = None


class ServoWiring(Description):
    """The servo at one joint."""

    id: Annotated[int, Ge(0), Le(252)] = _DERIVED
    """Its address on the bus. For a PWM servo, its pin, or its channel of the PCA9685."""
    name: str | None = None
    """For the family `ros`, in place of an id: the joint's name in the messages."""
    sign: int = 1
    """-1 where it turns against the joint's direction. It multiplies the robot file's sign."""
    offset: Annotated[Angle, Ge(-math.pi / 2), Le(math.pi / 2)] = 0.0
    """What the servo reads, from its centre, when the joint is straight: a PWM servo's trim."""
    min_pulse: Pulse = 0.0006
    """A PWM servo's pulse at one end of its travel."""
    max_pulse: Pulse = 0.0024
    """Its pulse at the other end."""
    travel: Annotated[Angle, POSITIVE, Le(math.tau)] = math.pi
    """How far it turns between those two pulses."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.id is None and self.name is None:
            raise FieldError("id", "a servo needs 'id', a whole number")
        if self.sign not in (1, -1):
            raise FieldError("sign", f"sign must be 1 or -1, not {self.sign}")
        if self.min_pulse >= self.max_pulse:
            raise FieldError("max_pulse", "max_pulse must be above min_pulse")
        return self


class Gains(Description):
    """Every servo's position controller, in the units of its registers."""

    p: Annotated[Gain, POSITIVE] | None = None
    """The default gives the robot file's stiffness, but a planar robot at least the factory's."""
    i: Gain = 0
    """Leave it at 0 on a pole, where it would wind the grip up to the stall torque."""
    d: Gain | None = None
    """Adds damping. The default keeps the ratio of D to P that the servo has."""


class UnlistedModel(Description):
    """A model that is not in the catalogue, but has its family's control table."""

    number: Annotated[int, Ge(0), Le(65535)]
    """What its model register reads. `serpenoid doctor` shows it."""
    torque: Annotated[Torque, POSITIVE]
    """Its stall torque at the supply that it has."""
    min_voltage: Annotated[Voltage, POSITIVE]
    """The lowest supply that it is rated for."""
    max_voltage: Annotated[Voltage, POSITIVE]
    """The highest."""
    max_temperature: Temperature = 70.0
    """Where it shuts itself down."""
    stall_load: Annotated[float, POSITIVE] = 1000
    """What its load register reads at stall. If that is a current, stall current over its unit."""

    @model_validator(mode="after")
    def _check_voltages(self) -> Self:
        if self.min_voltage > self.max_voltage:
            raise FieldError("max_voltage", "max_voltage must not be below min_voltage")
        return self


class Pca9685(Description):
    """A 16-channel PWM board on the Arduino's I²C pins."""

    address: Annotated[int, Ge(64), Le(127)] = 64
    """On the I²C bus. With no jumper closed it is 64, which is 0x40."""
    clock: Annotated[Frequency, Ge(20e6), Le(30e6)] = 25e6
    """Its oscillator's frequency. If every pulse measures 4% short, raise this by 4%."""


class JointTopics(Description):
    """The ROS 2 topics of a robot that has a driver of its own."""

    states: str = "/joint_states"
    """Where it publishes sensor_msgs/JointState."""
    commands: str = "/forward_position_controller/commands"
    """Where it takes its goals."""
    message: Literal["Float64MultiArray", "JointTrajectory", "JointState"] = "Float64MultiArray"
    """The type of those. An array goes in the order of the controller's parameter `joints`."""


class Limits(Description):
    """What ends a run with a fault, and how gently it begins."""

    temperature: Temperature = 70.0
    """The hottest that a servo may be. It is never above its model's own cut-out, less 2 degC."""
    min_voltage: Voltage | None = None
    """The lowest supply at a servo. By default, 5% below its model's rating."""
    max_voltage: Voltage | None = None
    """The highest supply at a servo. By default, 5% above its model's rating."""
    reading_age: Annotated[Duration, POSITIVE] = 0.5
    """How long a servo may be silent."""
    frame_age: Annotated[Duration, POSITIVE] = 2.0
    """How long a camera may give no new picture."""
    watchdog: Annotated[Duration, Ge(0.02), Le(2.54)] = 1.0
    """After this long with no packet, servos that have a watchdog stop by themselves."""
    soft_start: Duration = 1.0
    """The time over which the joints' speed limit rises from nothing."""

    @model_validator(mode="after")
    def _check_voltages(self) -> Self:
        if self.max_voltage is not None and (self.min_voltage or 0) >= self.max_voltage:
            raise FieldError("max_voltage", "max_voltage must be above min_voltage")
        return self


class ServoRig(Description):
    """The servos of one real robot, and the bus that they are on."""

    port: str = _DERIVED
    """A serial device such as /dev/ttyUSB0 or COM3, or a URL for pyserial. `ros` needs none."""
    baud: Annotated[int, POSITIVE] = 1_000_000
    """The bus's rate. `serpenoid doctor --fix` sets the servos to it. For `pwm` it is 57600."""
    family: Literal[
        "dynamixel_x",
        "dynamixel_xl320",
        "dynamixel_ax",
        "dynamixel_mx",
        "feetech_sts",
        "pwm",
        "ros",
    ] = "dynamixel_x"
    """The kind of servo. A plugin may add another."""
    model: str | None = None
    """Such as XM430-W350. If it is given, any other model on a joint is refused."""
    models: dict[str, UnlistedModel] = Field(default_factory=dict)
    """Models that the catalogue lacks, by name."""
    pca9685: Pca9685 | None = None
    """The board that PWM servos are on, unless they are on the Arduino's own pins."""
    ros: JointTopics = Field(default_factory=JointTopics)
    """The topics of the family `ros`."""
    servos: Annotated[tuple[ServoWiring, ...], MinLen(1)]
    """One for each joint, from the head."""
    gains: Gains = Field(default_factory=Gains)
    """The gains of the servos' position controllers."""
    limits: Limits = Field(default_factory=Limits)
    """On temperature, voltage and the age of readings."""

    @model_validator(mode="after")
    def _default_baud(self) -> Self:
        if self.family == "pwm" and "baud" not in self.model_fields_set:
            vars(self)["baud"] = FIRMATA_BAUD
        return self

    @model_validator(mode="after")
    def _check_addresses(self) -> Self:
        if self.family == "ros":
            if unnamed := [n for n, servo in enumerate(self.servos, 1) if not servo.name]:
                raise FieldError("servos", f"joint {unnamed[0]} needs 'name', as ROS knows it")
            numbered = (s.model_copy(update={"id": n}) for n, s in enumerate(self.servos, 1))
            vars(self).update(port=self.port or "", servos=tuple(numbered))
        elif "ros" in self.model_fields_set:
            raise FieldError(
                "ros", "these topics are for joints that ROS drives. Write family: ros"
            )
        elif self.port is None:
            raise FieldError("port", "a rig needs 'port', such as /dev/ttyUSB0 or COM3")
        elif None in self.ids:
            raise FieldError("servos", f"joint {self.ids.index(_DERIVED) + 1} needs 'id'")
        return self

    @property
    def ids(self) -> list[int]:
        """Each servo's address on the bus, from the head."""
        return [servo.id for servo in self.servos]

    def label(self, joint: int) -> str:
        """How messages name the servo at an index."""
        servo = self.servos[joint]
        return f"servo {servo.name or servo.id} (joint {joint + 1})"

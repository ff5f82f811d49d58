"""A geared position servo.

Its position loop sets the motor's voltage, so the torque falls with speed. With e the error
beyond the backlash, ω the joint's speed and ω₀ the speed with no load,

    τ = clip(k_p·e − k_d·ω, ±τ_stall) − (τ_stall / ω₀)·ω − friction·sign(ω).
"""

import math
from typing import Annotated, Any, Self

from annotated_types import Le
from pydantic import model_validator

from ..arrays import Array
from ..quantities.kinds import (
    NOT_NEGATIVE,
    POSITIVE,
    Angle,
    AngularSpeed,
    Damping,
    Duration,
    Inertia,
    Stiffness,
    Torque,
    Voltage,
)
from ..spelling import find_name, suggest
from .base import Description, FieldError
from .servo_catalogue import DYNAMIXEL_BAND, servo_models

SPEED_MARGIN = 1.4
"""The no-load speed over the commanded one. A servo then has 30% of its torque left at speed."""
FRICTION_SHARE = 0.025
"""The gearbox's friction over the stall torque. In the catalogue it is 1.2 to 4.6%."""
SPIN_UP_TIME = 0.02
"""The motor's time constant J·ω₀ / τ_stall, in s. In the catalogue it is 13 to 74 ms."""
PROPORTIONAL_BAND = 0.22
"""The error at which a model of unknown gain reaches full voltage, in rad: a new XM430's."""
LONGEST_LAG = 0.1
"""The most lag in s that the default damping gives, so that it suits a small servo too."""
_DERIVED: Any = None


class Servo(Description):
    """One joint's servo: a model from the catalogue, its figures, or both."""

    shorthand = "model"

    model: str | None = None
    """A name from the catalogue, such as XM430-W350. Any figure given beside it wins."""
    voltage: Annotated[Voltage, POSITIVE] = _DERIVED
    """The supply. The default is the model's usual one, or 12 V."""
    torque: Annotated[Torque, POSITIVE] = _DERIVED
    """The stall torque, which is the most that it can exert. Needed unless there is a model."""
    speed: Annotated[AngularSpeed, POSITIVE] = _DERIVED
    """The fastest that it may be commanded to turn. Needed unless its no-load speed is known."""
    range: Annotated[Angle, POSITIVE, Le(math.pi)] = math.pi / 2
    """How far it turns to either side of straight."""
    stiffness: Stiffness = _DERIVED
    """Torque for each radian of error. The default is the model's when new, or 8 Nm/rad."""
    damping: Damping = _DERIVED
    """Torque for each rad/s, if more than the motor's own. With no model, up to 0.25."""
    no_load_speed: Annotated[AngularSpeed, POSITIVE] = _DERIVED
    """The speed at which it has no torque left. The default is 1.4 times `speed`."""
    friction: Annotated[Torque, NOT_NEGATIVE] = _DERIVED
    """The torque that its gearbox takes. The default is 2.5% of `torque`."""
    inertia: Inertia = _DERIVED
    """The motor's inertia, as the joint feels it. The default takes 20 ms to spin up."""
    backlash: Annotated[Angle, NOT_NEGATIVE, Le(0.5)] = _DERIVED
    """The whole width of the play in which it exerts nothing. The default is 0.25 deg."""
    delay: Annotated[Duration, Le(1)] = 0.005
    """The time from sending a goal until the servo acts on it."""

    @model_validator(mode="after")
    def _fill_in(self) -> Self:
        """Take what is not given from the catalogue, and derive what is still missing."""
        if self.model is not None:
            self._default(**self._from_catalogue(self.model))
        if self.no_load_speed is not None:
            self._default(speed=self.no_load_speed / SPEED_MARGIN)
        for key, noun in (("torque", "a torque"), ("speed", "an angular speed")):
            if getattr(self, key) is None:
                raise FieldError(key, f"servo needs '{key}', {noun}, or else a 'model'")
        self._default(voltage=12.0, stiffness=8.0, backlash=math.radians(0.25))
        self._default(damping=min(0.25, LONGEST_LAG * self.stiffness))
        self._default(no_load_speed=SPEED_MARGIN * self.speed)
        self._default(friction=FRICTION_SHARE * self.torque, inertia=SPIN_UP_TIME * self.back_emf)
        if self.friction >= self.torque:
            raise FieldError("friction", "friction must be below torque, or the servo cannot turn")
        return self

    def _default(self, **values: float | None) -> None:
        vars(self).update({key: each for key, each in values.items() if getattr(self, key) is None})

    def _from_catalogue(self, text: str) -> dict[str, float | None]:
        name = find_name(text, servo_models())
        if name is None:
            hint = suggest(text, servo_models(), "models")
            raise FieldError("model", f"there is no servo '{text}' in the catalogue.{hint}")
        vars(self)["model"], model = name, servo_models()[name]
        voltage, (low, high) = self.voltage or model.voltage, model.voltage_range
        if not low <= voltage <= high:
            raise FieldError("voltage", f"{name} takes {low:g} to {high:g} V, not {voltage:g} V")
        torque, _, no_load_speed = model.at(voltage)
        band = DYNAMIXEL_BAND / model.p_gain if model.p_gain else PROPORTIONAL_BAND
        return {
            "voltage": voltage,
            "torque": torque,
            "no_load_speed": no_load_speed,
            "stiffness": (self.torque or torque) / band,
            "damping": 0.0,
            "friction": model.friction,
            "inertia": model.inertia,
            "backlash": model.backlash and math.radians(model.backlash),
        }

    @property
    def back_emf(self) -> float:
        """The motor's own damping τ_stall / ω₀, in Nm·s/rad."""
        return self.torque / self.no_load_speed

    @property
    def lag(self) -> float:
        """The time constant with which an unloaded joint follows its goal, in s."""
        return max(self.damping, self.back_emf) / self.stiffness

    def follow(self, angles: Array, goals: Array, dt: float) -> Array:
        """Where unloaded joints are after `dt` s more on the way to their goals, in rad."""
        step = (goals - angles) * -math.expm1(-dt / (self.lag + self.delay))
        return angles + step.clip(-self.no_load_speed * dt, self.no_load_speed * dt)

    @property
    def stall_power(self) -> float:
        """What it draws at stall, in W: τ_stall·ω₀, over its model's efficiency if it has one."""
        ideal = self.torque * self.no_load_speed
        if self.model is None:
            return ideal
        torque, current, speed = servo_models()[self.model].at(self.voltage)
        return ideal * max(self.voltage * (current or 0.0) / (torque * speed), 1.0)

    @property
    def band(self) -> float:
        """The error at which it reaches full voltage, in rad."""
        return self.torque / self.stiffness

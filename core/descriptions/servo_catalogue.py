"""The catalogue of servo models, which `servos.toml` holds as data."""

import math
import tomllib
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files

import numpy as np

DYNAMIXEL_BAND = 128 * 885 * math.tau / 4096
"""The error in rad at which a Dynamixel with a P gain of 1 reaches full voltage.

By ROBOTIS's manual its PWM is gain / 128 times the error in steps, out of 885.
"""


@dataclass(frozen=True)
class ServoModel:
    """One entry, in the units that the head of `servos.toml` gives."""

    ratings: list[list[float]]
    voltage: float
    voltage_range: list[float]
    max_temperature: float
    source: str
    backlash: float | None = None
    p_gain: int | None = None
    friction: float | None = None
    inertia: float | None = None
    feedback: bool = True
    families: dict[str, int] = field(default_factory=dict)
    d_gain: int = 0
    current_unit: float | None = None

    def at(self, voltage: float) -> tuple[float, float, float]:
        """The stall torque in Nm, stall current in A and no-load speed in rad/s, at a supply.

        They are interpolated between the ratings, and in proportion to the voltage beyond them.
        """
        volts, *columns = np.array(self.ratings).T
        scale = voltage / np.clip(voltage, volts[0], volts[-1])
        torque, current, rpm = (float(scale * np.interp(voltage, volts, each)) for each in columns)
        return torque, current, rpm * math.tau / 60


@cache
def servo_models() -> dict[str, ServoModel]:
    """Every model, by its name."""
    text = files(__package__ or "").joinpath("servos.toml").read_text("utf-8")
    return {name: ServoModel(**entry) for name, entry in tomllib.loads(text).items()}

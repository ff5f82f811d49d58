"""What the driver needs to know of a servo's model, from the catalogue or from the rig file."""

from typing import NamedTuple

from ...core.descriptions.servo import Servo
from ...core.descriptions.servo_catalogue import ServoModel, servo_models
from .description import ServoRig, UnlistedModel

_VOLTAGE_MARGIN = 0.05
"""The share by which a supply may be beyond a model's rating. It passes a full 3-cell battery on a
12 V servo, and the sag of a cable under load."""
_TEMPERATURE_MARGIN = 2.0
"""How far below its own cut-out a servo counts as overheated, in degC."""
_STRENGTH_MARGIN = 1.2
"""How many times a model's stall torque a robot file may claim. A higher supply gives as much."""


class Model(NamedTuple):
    """One model as a member of one family."""

    name: str
    number: int
    figures: ServoModel
    stall_load: float
    """What its load register reads at stall."""
    measures_current: bool = False
    """If not, its load is the drive's duty, which is no measurement of torque."""

    @property
    def voltages(self) -> tuple[float, float]:
        """The lowest and highest supply that pass, in V: its rating, with a margin."""
        low, high = self.figures.voltage_range
        return round(low * (1 - _VOLTAGE_MARGIN), 1), round(high * (1 + _VOLTAGE_MARGIN), 1)

    @property
    def max_temperature(self) -> float:
        """The highest temperature that passes, in degC: its cut-out, less a margin."""
        return self.figures.max_temperature - _TEMPERATURE_MARGIN

    @property
    def torque_unit(self) -> float:
        """Nm for each unit of the load register."""
        return self.figures.at(self.figures.voltage)[0] / self.stall_load

    def supply(self, servo: Servo) -> float:
        """Its supply in V: the robot file's if that names this model, or else the usual one."""
        return servo.voltage if servo.model == self.name else self.figures.voltage

    def stall_torque(self, servo: Servo) -> float:
        """The stall torque at a servo's supply, in Nm."""
        return self.figures.at(self.supply(servo))[0]


def models_of(family: str, rig: ServoRig | None = None) -> list[Model]:
    """A family's models. Several may share a number, so the rig's own come first."""
    models = [_unlisted(*entry) for entry in rig.models.items()] if rig else []
    for name, figures in servo_models().items():
        if family in figures.families:
            unit = figures.current_unit if family == "dynamixel_x" else None
            stall_load = figures.at(figures.voltage)[1] / unit if unit else 1000
            models.append(Model(name, figures.families[family], figures, stall_load, bool(unit)))
    return sorted(models, key=lambda model: rig is None or model.name != rig.model)


def _unlisted(name: str, given: UnlistedModel) -> Model:
    figures = ServoModel(
        ratings=[[given.max_voltage, given.torque, 0, 0]],
        voltage=given.max_voltage,
        voltage_range=[given.min_voltage, given.max_voltage],
        max_temperature=given.max_temperature,
        source="the rig file",
    )
    return Model(name, given.number, figures, given.stall_load, given.stall_load != 1000)


def weaker_than(servo: Servo, models: list[Model]) -> str | None:
    """A warning if the robot file claims more torque than the weakest of these models has."""
    weakest = min(models, key=lambda model: model.stall_torque(servo), default=None)
    if weakest is None or servo.torque <= _STRENGTH_MARGIN * weakest.stall_torque(servo):
        return None
    return (
        f"the robot file's servos give {servo.torque:g} Nm, but the rig's {weakest.name} gives "
        f"{weakest.stall_torque(servo):.2g} Nm. Gaits and grips will ask too much of it: "
        "correct the robot file's servo"
    )

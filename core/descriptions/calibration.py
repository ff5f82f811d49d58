"""The `gaits` section of a robot file: values that replace those derived from the body."""

import math
from collections.abc import Iterator
from typing import Annotated, Self

from annotated_types import Ge, Le
from pydantic import BaseModel, Field, model_validator

from ..quantities.kinds import POSITIVE, Angle, AngularSpeed, Frequency, Length, Speed, show
from ..quantities.parameters import parameters_of
from .base import Description, FieldError
from .parts import Layout, Link, Skin
from .servo import Servo

SAME_WITHIN = 0.05
"""A size, mass or gain may change by this share before a calibration no longer fits."""


class SidewindingCalibration(Description):
    """The wave of `conical_sidewinding`, and how the robot answers to it."""

    amplitude: Annotated[Angle, POSITIVE, Le(math.pi)] | None = None
    """The amplitude of the lateral joints."""
    dorsal_amplitude: Annotated[Angle, POSITIVE, Le(math.pi)] | None = None
    """The amplitude of the joints that lift the body."""
    spatial_frequency: Annotated[Angle, POSITIVE, Le(math.pi / 2)] | None = None
    """The wave's phase from one joint to the next."""
    frequency: Frequency | None = None
    """Cycles a second."""
    trim: Angle | None = None
    """The taper at which it goes straight."""
    curvature_per_taper: float | None = None
    """The coefficient a in 1/R = a·(taper − trim), in 1/m for each rad. It is negative."""
    speed: Annotated[Speed, POSITIVE] | None = None
    """The speed when it goes straight."""
    slip: Annotated[Angle, Ge(-math.pi / 4), Le(math.pi / 4)] | None = None
    """The drift: how far its travel leans from straight across the body toward the tail."""

    @model_validator(mode="after")
    def _check_sign(self) -> Self:
        if self.curvature_per_taper is not None and self.curvature_per_taper >= 0:
            raise FieldError("curvature_per_taper", "curvature_per_taper must be below 0")
        return self


class TurningCalibration(Description):
    """The dorsal wave of `turn_in_place`. Its lateral wave is sidewinding's."""

    dorsal_amplitude: Annotated[Angle, POSITIVE, Le(math.pi)] | None = None
    """The amplitude of the joints that lift the body."""
    dorsal_ratio: Annotated[float, Ge(0)] | None = None
    """The dorsal wave's spatial frequency over the lateral wave's."""
    rate: Annotated[AngularSpeed, POSITIVE] | None = None
    """How fast the robot turns."""

    @model_validator(mode="after")
    def _check_ratio(self) -> Self:
        if self.dorsal_ratio == 1:
            raise FieldError("dorsal_ratio", "with a dorsal_ratio of 1 the robot does not turn")
        return self


class SerpentineCalibration(Description):
    """How a planar robot answers to the default wave of `serpentine`."""

    stride: Annotated[Length, POSITIVE] | None = None
    """The distance travelled in one cycle."""


class LengthwiseCalibration(Description):
    """The wave of `slither` or `crawl`, and how the robot answers to it."""

    amplitude: Annotated[Angle, POSITIVE, Le(math.pi)] | None = None
    """The amplitude of the lateral joints."""
    dorsal_amplitude: Annotated[Angle, POSITIVE, Le(math.pi)] | None = None
    """The amplitude of the joints that lift the body."""
    dorsal_phase: Angle | None = None
    """Where in the lateral wave the body presses on the floor."""
    stride: Annotated[Length, POSITIVE] | None = None
    """The distance travelled in one cycle."""
    width: Annotated[Length, POSITIVE] | None = None
    """The width of floor that the body sweeps."""


class FittedBody(Description):
    """The robot as it was when it was calibrated."""

    joints: int
    """How many joints it had."""
    layout: Layout = "alternating"
    """Its layout."""
    link: Link
    """Its links, or their mean."""
    links: tuple[Link, ...] | None = None
    """Its links, if they differ."""
    servo: Servo
    """Its servos."""
    skin: Skin | None = None
    """Its skin."""

    def differences(self, robot: BaseModel) -> list[str]:
        """In words, each way in which a robot is no longer this one."""
        return list(_differences(self, robot, ""))


def _differences(then: BaseModel, now: BaseModel, prefix: str) -> Iterator[str]:
    for name, parameter in parameters_of(type(then)).items():
        old, new, kind = getattr(then, name), getattr(now, name), parameter.kind
        if isinstance(old, BaseModel) and isinstance(new, BaseModel):
            yield from _differences(old, new, f"{name}.")
        elif (
            name == "links"
            and isinstance(old, tuple)
            and isinstance(new, tuple)
            and len(old) == len(new)
        ):
            for number, pair in enumerate(zip(old, new, strict=True)):
                yield from _differences(*pair, f"links.{number}.")
        elif name not in then.model_fields_set | now.model_fields_set:
            continue  # It is a default, or is derived from others that are compared.
        elif (old is None) != (new is None):
            yield f"{name} has been {'added' if old is None else 'removed'}"
        elif name == "links" and old != new:
            yield "the number of links has changed"
        elif (
            isinstance(old, float)
            and isinstance(new, float)
            and abs(new - old) <= SAME_WITHIN * old
        ):
            continue
        elif old != new:
            yield f"{prefix}{name} was {show(old, kind)} and is {show(new, kind)}"


class Calibration(Description):
    """Gait settings fitted to one robot."""

    sidewinding: SidewindingCalibration = Field(default_factory=SidewindingCalibration)
    """The settings of `conical_sidewinding`."""
    turning: TurningCalibration = Field(default_factory=TurningCalibration)
    """The settings of `turn_in_place`."""
    serpentine: SerpentineCalibration = Field(default_factory=SerpentineCalibration)
    """The settings of `serpentine`."""
    slither: LengthwiseCalibration = Field(default_factory=LengthwiseCalibration)
    """The settings of `slither`."""
    crawl: LengthwiseCalibration = Field(default_factory=LengthwiseCalibration)
    """The settings of `crawl`."""
    climb_per_radian: Annotated[Length, POSITIVE] | None = None
    """The height gained for each radian of rolling, on a pole twice as thick as the body."""
    fitted_to: FittedBody | None = None
    """On any other body these settings are set aside. Without it they always apply."""

"""What happens to a simulated robot during a run."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from annotated_types import Ge, Le
from pydantic import model_validator

from ..quantities.kinds import NOT_NEGATIVE, Duration, Force, Kind, Temperature, Voltage
from ..quantities.parameters import kind_of
from .base import Description, FieldError, Friction

EVENT_KEYS = {
    "hold": {"duration"},
    "push": {"duration", "force"},
    "blackout": {"duration"},
    "friction": {"value"},
    "limp": {"joint"},
    "voltage": {"value"},
    "temperature": {"value"},
    "input": {"name", "value"},
}
_EVENT_VALUES = {
    "friction": Friction,
    "voltage": Annotated[Voltage, NOT_NEGATIVE],
    "temperature": Annotated[Temperature, Ge(-40), Le(200)],
}


class Event(Description):
    """Something that happens to the simulated robot."""

    kind: Literal["hold", "push", "blackout", "friction", "limp", "voltage", "temperature", "input"]
    """A hand holds or pushes the body, tracking is lost, a servo dies, or a value is set."""
    time: Duration
    """When it begins."""
    duration: Duration | None = None
    """How long it lasts. Without one, a friction, a voltage or a limp joint is for good."""
    force: tuple[Force, ...] | None = None
    """The force of a push: [x, y, z]."""
    value: Any = None
    """The new friction of everything, supply, temperature of every servo, or value of the input."""
    name: str | None = None
    """The input to set."""
    joint: Annotated[int, Ge(1)] | None = None
    """The joint that goes limp, counted from 1 at the head."""

    @classmethod
    def dependent_kinds(cls, values: Mapping[str, Any]) -> dict[str, Kind]:
        kind = _EVENT_VALUES.get(values.get("kind", ""))
        return {"value": kind_of(kind)} if kind and values.get("value") is not None else {}

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        if self.kind == "temperature" and self.duration is not None:
            raise FieldError("duration", "a temperature event takes no 'duration': the servos cool")
        if self.kind == "input" and self.duration is not None:
            raise FieldError("duration", "an input event takes no 'duration': add a second event")
        for key in ("duration", "force", "value", "joint", "name"):
            needed, given = key in EVENT_KEYS[self.kind], getattr(self, key) is not None
            if needed and not given:
                raise FieldError("kind", f"a {self.kind} event needs '{key}'")
            if given and not needed and key != "duration":
                raise FieldError(key, f"a {self.kind} event takes no '{key}'")
        if self.force is not None and len(self.force) != 3:
            raise FieldError("force", "force must be [x, y, z]")
        return self

    def is_on(self, time: float) -> bool:
        """Whether it is under way at a time on the simulator's clock."""
        return 0 <= time - self.time < (math.inf if self.duration is None else self.duration)

"""Kinds: the types of the mission language, and the annotations that declare them."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, Literal

from annotated_types import Ge, Gt
from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from ..spelling import suggest
from . import units
from .units import Dimension

Form = Literal[
    "number",
    "boolean",
    "word",
    "text",  # a word in which $names are filled in
    "point",
    "pole",
    "place",  # a point, a pole or a named place
    "list",
    "table",  # a mapping from the user's own names
    "description",  # a mapping with declared keys
    "condition",  # a boolean that is worked out afresh whenever it is tested
    "assignments",  # a mapping from variables to their new values
    "variable",  # the name of a variable, which a subtree may set
    "any",
]
_MAX_MAGNITUDE = 1e12
"""The largest number that is accepted, in SI.

Nothing about a robot is this big, and squaring what is bigger soon overflows."""
_FORM_NAMES = {
    "point": "point [x, y]",
    "place": "point [x, y] or pole",
    "table": "mapping",
    "description": "mapping",
    "assignments": "mapping of variables",
    "any": "value",
}


@dataclass(frozen=True)
class Kind:
    """A type of the mission language: its form, and any dimension, limits or choices.

    In `Annotated`, it makes pydantic convert and check a field.
    """

    form: Form
    dimension: Dimension | None = None
    whole: bool = False
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    within_joint_range: bool = False
    choices: tuple[str, ...] = ()
    item: "Kind | None" = None
    """The kind of a list's or a table's items. A word with one may also be a list of these."""
    least_items: int = 0
    description: type | None = None
    items: tuple["Kind", ...] = ()
    """The kind of each item in turn, for a list whose items differ. `item` is then the first."""

    @property
    def name(self) -> str:
        """What help calls it, such as 'length' or 'list of points'."""
        if self.form == "number":
            dimension = self.dimension or units.RATIO
            return "whole number" if self.whole else units.dimension_name(dimension)
        if self.choices:
            listed = f", or a list of {' and '.join(self.item.choices)}" if self.item else ""
            return " or ".join(self.choices) + listed
        if self.items:
            return f"list [{', '.join(item.name for item in self.items)}]"
        if self.form == "list" and self.item and self.item.form != "any":
            return f"list of {self.item.name.partition(' [')[0]}s"
        return _FORM_NAMES.get(self.form, self.form)

    @property
    def noun(self) -> str:
        """The name with its article, for messages."""
        if self.choices or self.form == "text":
            return self.name
        return f"{'an' if self.name[0] in 'aeiou' else 'a'} {self.name}"

    def item_kinds(self, count: int) -> tuple["Kind", ...]:
        """The kind of each item, if a value of this kind is a list of that many."""
        if len(self.items) == count:
            return self.items
        return (LENGTH if self.form in ("point", "place") else self.item or ANY,) * count

    def convert(self, value: Any) -> Any:
        """A Python value, or a quantity's text, as this kind in SI. Raises ValueError."""
        is_list = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
        match self.form:
            case "number":
                return self._convert_number(value)
            case "point" | "place" if is_list and len(value := tuple(value)) == 2:
                return tuple(LENGTH.convert(part) for part in value)
            case "list" | "word" if is_list and (self.item or self.form == "list"):
                given = tuple(value)
                items = tuple(map(Kind.convert, self.item_kinds(len(given)), given))
                if len(items) < self.least_items:
                    raise ValueError(f"needs at least {self.least_items} in the list")
                return items
            case "boolean" if isinstance(value, bool):
                return value
            case "word" | "text" | "pole" | "place" if isinstance(value, str):
                if not self.choices or value in self.choices:
                    return value
            case "any" | "condition" | "assignments" | "table" | "description":
                return value
        raise ValueError(f"must be {self.noun}, not '{show(value)}'")

    def scale_from(self, dimension: Dimension | None) -> float | None:
        """The factor that makes a number of that dimension this kind, or None if none does."""
        if dimension is None or self.dimension in (None, dimension):
            return 1.0
        if (dimension, self.dimension) == (units.ANGULAR_SPEED, units.FREQUENCY):
            return 1 / math.tau
        return None

    def _convert_number(self, value: Any) -> float:
        if isinstance(value, str) and (quantity := units.read_quantity(value)):
            scale = self.scale_from(quantity[1])
            if scale is None:
                found = Kind("number", quantity[1]).noun
                raise ValueError(f"must be {self.noun}, but '{value}' is {found}")
            value = quantity[0] * scale
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise ValueError(f"must be {self.noun}, not '{show(value)}'")
        number = float(value)
        if abs(number) > _MAX_MAGNITUDE:
            raise ValueError(f"is too large: {show(number, self)}")
        if self.whole and not number.is_integer():
            raise ValueError(f"must be a whole number, not {show(number)}")
        for words, limit, is_met in (
            ("above", self.above, self.above is None or number > self.above),
            ("at least", self.at_least, self.at_least is None or number >= self.at_least),
            ("at most", self.at_most, self.at_most is None or number <= self.at_most),
        ):
            if not is_met:
                raise ValueError(f"must be {words} {show(limit, self)}, not {show(number, self)}")
        return int(number) if self.whole else number

    def __get_pydantic_core_schema__(self, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.convert, inner(source))


def no_such_place(name: str, wanted: Kind, poles: Collection[str], places: Collection[str]) -> str:
    """The message for a name that is no pole, or no place if one would do."""
    if wanted.form == "pole" or not places:
        return f"there is no pole '{name}'.{suggest(name, poles, 'poles')}"
    names = [*places, *poles] if wanted.form == "place" else places
    return f"there is no place '{name}'.{suggest(name, names, 'places')}"


def show(value: Any, kind: Kind | None = None) -> str:
    """Format any value of the language as a user would write it."""
    if value is None:
        return "unknown"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Real):
        return units.show_quantity(float(value), kind.dimension if kind else None)
    if isinstance(value, tuple | list):
        kinds = (kind if kind and kind.item else ANY).item_kinds(len(value))
        return f"[{', '.join(map(show, value, kinds))}]"
    return str(value)


ANY = Kind("any")
BARE_NUMBER = Kind("number")
CONDITION = Kind("condition")
LENGTH = Kind("number", units.LENGTH)
PLACE = Kind("place")
POINT = Kind("point")
BOOLEAN = Kind("boolean")
WORD = Kind("word")

POSITIVE = Gt(0)
NOT_NEGATIVE = Ge(0)

Length = Annotated[float, LENGTH]
Angle = Annotated[float, Kind("number", units.ANGLE)]
JointAngle = Annotated[float, Kind("number", units.ANGLE, within_joint_range=True)]
Duration = Annotated[float, Kind("number", units.DURATION, at_least=0)]
Frequency = Annotated[float, Kind("number", units.FREQUENCY, above=0)]
Speed = Annotated[float, Kind("number", units.SPEED)]
AngularSpeed = Annotated[float, Kind("number", units.ANGULAR_SPEED)]
Mass = Annotated[float, Kind("number", units.MASS, above=0)]
Force = Annotated[float, Kind("number", units.FORCE)]
Torque = Annotated[float, Kind("number", units.TORQUE)]
Stiffness = Annotated[float, Kind("number", units.STIFFNESS, above=0)]
Damping = Annotated[float, Kind("number", units.DAMPING, at_least=0)]
Inertia = Annotated[float, Kind("number", units.INERTIA, at_least=0)]
Voltage = Annotated[float, Kind("number", units.VOLTAGE)]
Temperature = Annotated[float, Kind("number", units.TEMPERATURE)]
Point = Annotated[tuple[float, float], POINT]
PoleName = Annotated[str, Kind("pole")]
Place = Annotated[tuple[float, float] | str, PLACE]
Text = Annotated[str, Kind("text")]

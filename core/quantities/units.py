"""Numbers with units: reading them into SI, and showing them to people."""

import math
import re
from decimal import Decimal
from typing import NamedTuple


class Dimension(NamedTuple):
    """Powers of the base units. Angle counts as one, so that degrees never pass for a ratio."""

    m: int = 0
    kg: int = 0
    rad: int = 0
    s: int = 0
    V: int = 0
    degC: int = 0

    def times(self, other: "Dimension", power: int = 1) -> "Dimension":
        """The dimension of a product with `other` to a power. −1 gives a quotient."""
        return Dimension(*(mine + power * its for mine, its in zip(self, other, strict=True)))


RATIO = Dimension()
LENGTH = Dimension(m=1)
DURATION = Dimension(s=1)
ANGLE = Dimension(rad=1)
MASS = Dimension(kg=1)
FREQUENCY = Dimension(s=-1)
SPEED = Dimension(m=1, s=-1)
ANGULAR_SPEED = Dimension(rad=1, s=-1)
FORCE = Dimension(kg=1, m=1, s=-2)
TORQUE = Dimension(kg=1, m=2, s=-2)
STIFFNESS = TORQUE.times(ANGLE, -1)
DAMPING = TORQUE.times(ANGULAR_SPEED, -1)
INERTIA = Dimension(kg=1, m=2)
VOLTAGE = Dimension(V=1)
TEMPERATURE = Dimension(degC=1)

GRAVITY = 9.81
"""The acceleration of gravity, in m/s²."""

# A bare 50 could be Hz or rad/s, and a bare 70 could be kelvin.
NEEDS_UNIT = (FREQUENCY, TEMPERATURE)

_NAMES_AND_SYMBOLS = {
    RATIO: ("number", ""),
    LENGTH: ("length", "m"),
    DURATION: ("duration", "s"),
    ANGLE: ("angle", "rad"),
    MASS: ("mass", "kg"),
    FREQUENCY: ("frequency", "Hz"),
    SPEED: ("speed", "m/s"),
    ANGULAR_SPEED: ("angular speed", "rad/s"),
    FORCE: ("force", "N"),
    TORQUE: ("torque", "Nm"),
    STIFFNESS: ("stiffness", "Nm/rad"),
    DAMPING: ("damping", "Nm*s/rad"),
    INERTIA: ("inertia", "kg*m^2"),
    VOLTAGE: ("voltage", "V"),
    TEMPERATURE: ("temperature", "degC"),
}
NAMED_DIMENSIONS = {name: dimension for dimension, (name, _) in _NAMES_AND_SYMBOLS.items()}

UNITS = {
    "m": (1.0, LENGTH),
    "cm": (0.01, LENGTH),
    "mm": (0.001, LENGTH),
    "in": (0.0254, LENGTH),
    "ft": (0.3048, LENGTH),
    "s": (1.0, DURATION),
    "ms": (0.001, DURATION),
    **dict.fromkeys(("us", "µs", "μs"), (1e-6, DURATION)),  # The micro sign, and a Greek mu.
    "min": (60.0, DURATION),
    "h": (3600.0, DURATION),
    "rad": (1.0, ANGLE),
    "deg": (math.pi / 180, ANGLE),
    "°": (math.pi / 180, ANGLE),
    "Hz": (1.0, FREQUENCY),
    "kg": (1.0, MASS),
    "g": (0.001, MASS),
    "N": (1.0, FORCE),
    "Nm": (1.0, TORQUE),
    "kgf": (9.80665, FORCE),
    **dict.fromkeys(("kgcm", "kg-cm", "kgf-cm"), (0.0980665, TORQUE)),  # Data sheets use these.
    "m^2": (1.0, Dimension(m=2)),
    "m²": (1.0, Dimension(m=2)),
    "V": (1.0, VOLTAGE),
    "degC": (1.0, TEMPERATURE),
    "°C": (1.0, TEMPERATURE),
    "rpm": (math.tau / 60, ANGULAR_SPEED),
}
"""Each unit's size in SI and its dimension, by its symbol."""
_ANY_CASE = {symbol.lower(): unit for symbol, unit in UNITS.items()}

_SYMBOL = "(?i:{})(?![\\w.(])".format("|".join(sorted(map(re.escape, UNITS), key=len)[::-1]))
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
NUMBER_PATTERN = rf"(?:{_DIGITS}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
UNIT_PATTERN = rf"{_SYMBOL}(?:\s*[*/·]\s*{_SYMBOL})*"
_QUANTITY = re.compile(rf"\s*([-+]?{NUMBER_PATTERN})\s*({UNIT_PATTERN})?\s*")


def read_unit(text: str) -> tuple[float, Dimension]:
    """The size in SI and the dimension of a unit such as `cm/s`."""
    parts = re.split(r"\s*([*/·])\s*", "*" + text.lower())[1:]
    scale, dimension = 1.0, RATIO
    for operator, symbol in zip(parts[::2], parts[1::2], strict=True):
        power = -1 if operator == "/" else 1
        size, its_dimension = _ANY_CASE[symbol]
        scale, dimension = scale * size**power, dimension.times(its_dimension, power)
    return scale, dimension


def read_quantity(text: str) -> tuple[float, Dimension | None] | None:
    """The SI value and dimension of `30 deg`, or None if it is no quantity.

    A bare number has no dimension of its own: it takes the one that is expected of it.
    """
    match = _QUANTITY.fullmatch(text)
    if match is None:
        return None
    scale, dimension = read_unit(match[2]) if match[2] else (1.0, None)
    # In decimal, so that 70 cm is exactly the same float as 0.7 m.
    return float(Decimal(repr(float(match[1]))) * Decimal(repr(scale))), dimension


def dimension_name(dimension: Dimension) -> str:
    """What messages call a dimension, such as 'speed'."""
    if dimension in _NAMES_AND_SYMBOLS:
        return _NAMES_AND_SYMBOLS[dimension][0]
    return f"quantity in {si_symbol(dimension)}"


def si_symbol(dimension: Dimension | None) -> str:
    """The SI unit of a dimension, such as 'm/s'. A bare number has none."""
    if dimension is None:
        return ""
    if dimension in _NAMES_AND_SYMBOLS:
        return _NAMES_AND_SYMBOLS[dimension][1]
    powers = zip(Dimension._fields, dimension, strict=True)
    return "*".join(base if n == 1 else f"{base}^{n}" for base, n in powers if n)


def show_quantity(value: float, dimension: Dimension | None) -> str:
    """A value in SI as people read it: four figures, with angles in degrees."""
    symbol = si_symbol(dimension)
    if dimension in (ANGLE, ANGULAR_SPEED):
        value, symbol = math.degrees(value), symbol.replace("rad", "deg")
    number = f"{value:.0f}" if 1e3 <= abs(value) < 1e15 else f"{value + 0.0:.4g}"
    return f"{number} {symbol}".rstrip()

"""What each operator and function computes. An unknown operand gives an unknown result."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from ...core.quantities.kinds import Point
from ..context import Context
from .expression import Evaluate, Expression


def _divide(a: float, b: float) -> float | None:
    return a / b if b else None


BINARY: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
UNARY: dict[str, Callable[[Any], Any]] = {
    "-": operator.neg,
    "+": operator.pos,
    "not": operator.not_,
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": abs,
    "min": min,
    "max": max,
    "sin": lambda angle: math.sin(angle) if math.isfinite(angle) else None,
    "cos": lambda angle: math.cos(angle) if math.isfinite(angle) else None,
    "atan2": lambda y, x: math.atan2(y + 0.0, x) if x or y else None,  # −0 would give −π for π.
    "sqrt": lambda value: math.sqrt(value) if value >= 0 else None,
}


def strict(function: Callable[..., Any], operands: Sequence[Expression]) -> Evaluate:
    """Apply a function when every operand is known.

    A NaN that comes of two or more operands, as from ∞ − ∞, is unknown too.
    """
    parts = [operand.evaluate for operand in operands]

    def of_one(run: Context) -> Any:
        return None if (value := parts[0](run)) is None else function(value)

    def of_many(run: Context) -> Any:
        values = [part(run) for part in parts]
        result = None if None in values else function(*values)
        return None if math.isnan(result or 0) else result

    return of_one if len(parts) == 1 else of_many


def kleene(decisive: bool, left: Evaluate, right: Evaluate) -> Evaluate:
    """Three-valued `and` and `or`.

    `or` if `decisive` is true, else `and`: one decisive side settles it, even beside unknown.
    """

    def evaluate(run: Context) -> bool | None:
        a = left(run)
        if a is not None and bool(a) is decisive:
            return decisive
        b = right(run)
        if b is not None and bool(b) is decisive:
            return decisive
        return None if a is None or b is None else not decisive

    return evaluate


def distance_to(place: Evaluate) -> Evaluate:
    """The distance over the floor from the body's centre to a place or a pole's axis, in m."""

    def evaluate(run: Context) -> float | None:
        x, y, target = run.signal("robot.x"), run.signal("robot.y"), _locate(place(run), run)
        return None if x is None or y is None or target is None else math.dist((x, y), target)

    return evaluate


def coordinate(place: Evaluate, index: int) -> Evaluate:
    """The x (0) or the y (1) of a point, a place or a pole's axis, in m."""
    return lambda run: None if (point := _locate(place(run), run)) is None else point[index]


def _locate(place: Any, run: Context) -> Point | None:
    """A point itself, or where a name is on the map. Anything else is unknown."""
    if isinstance(place, str):
        is_named = place in run.map.poles or place in run.map.places
        return run.map.locate(place) if is_named else None
    return place if place is not None and len(place) == 2 else None

"""A checked expression, ready to evaluate. The value None means unknown."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

from ...core.quantities import units
from ...core.quantities.kinds import ANY, BARE_NUMBER, CONDITION, LENGTH, Kind, show
from ..context import Context

Evaluate = Callable[[Context], Any]


@dataclass(slots=True, eq=False)
class Expression:
    """An expression's text, its kind, and the function that evaluates it in a run."""

    text: str
    kind: Kind
    evaluate: Evaluate
    is_constant: bool = False
    value: Any = None
    """The value, if it is constant."""
    reads: tuple["Expression", ...] = ()
    """The signals and changing names in it, whose values explain its own."""
    size: int = 1
    """How many values it is made of, once parameters are filled in."""
    operator: str = ""
    """What makes it from its `parts`, so that a replay can work it out again."""
    parts: tuple["Expression", ...] = ()

    def explain(self, run: Context) -> Callable[[], str]:
        """Note the values in it now. The result puts them in words: ' (robot.x is 0.2 m)'."""
        values = [read.evaluate(run) for read in self.reads]

        def words() -> str:
            facts = [
                f"{read.text} is {show(value, read.kind)}"
                for read, value in zip(self.reads, values, strict=True)
                if read.text != self.text
            ]
            return f" ({', '.join(facts)})" if facts else ""

        return words

    def why_not(
        self, label: str, value: bool | None, run: Context, became: bool = False
    ) -> Callable[[], str]:
        """The reason for failing on this condition, whose value is false or unknown."""
        time, values = run.time, self.explain(run)
        return lambda: (
            f"{label}: {self.text} {'became' if became else 'is'} {show(value)} "
            f"at {time:.1f} s{values()}"
        )


Condition = Annotated[Expression, CONDITION]
"""A parameter that the leaf tests itself, with `evaluate(run)`, as often as it likes."""


def constant(text: str, kind: Kind, value: Any, size: int = 1) -> Expression:
    """An expression whose value is known before the run."""
    return Expression(text, kind, lambda _: value, True, value, size=size)


def changing(text: str, kind: Kind, evaluate: Evaluate) -> Expression:
    """A signal, a variable, or anything else whose value is worth quoting in a reason."""
    expression = Expression(text, kind, evaluate, operator="read")
    expression.reads = (expression,)
    return expression


def combine(
    text: str, kind: Kind, evaluate: Evaluate, parts: Sequence[Expression], operator: str = ""
) -> Expression:
    """An expression made from others. If they are all constant, it is worked out now."""
    size = 1 + sum(part.size for part in parts)
    reads = tuple({read.text: read for part in parts for read in part.reads}.values())
    if all(part.is_constant for part in parts):
        no_run: Any = None
        return replace(constant(text, kind, evaluate(no_run), size), reads=reads)
    return Expression(
        text, kind, evaluate, reads=reads, size=size, operator=operator, parts=tuple(parts)
    )


def list_of(text: str, items: Sequence[Expression]) -> Expression:
    """A list of expressions. It is unknown if any item is."""
    kinds = {item.kind for item in items}
    if len(kinds) != 1:
        numbers = kinds and all(kind.form == "number" for kind in kinds)
        dimensions = {kind.dimension for kind in kinds} - {None}
        shared = Kind("number", dimensions.pop()) if len(dimensions) == 1 else BARE_NUMBER
        kinds = {shared if numbers else ANY}
    parts = [item.evaluate for item in items]

    def evaluate(run: Context) -> tuple[Any, ...] | None:
        values = tuple(part(run) for part in parts)
        return None if None in values else values

    return combine(text, Kind("list", item=kinds.pop()), evaluate, items, "list")


def fits(found: Kind, wanted: Kind) -> bool:
    """Whether a value of one kind may be of another. Limits and choices need the value itself."""
    if "any" in (found.form, wanted.form):
        return True
    match wanted.form, found.form:
        case "number", "number":
            return wanted.scale_from(found.dimension) is not None
        case "point" | "place", "list":
            return fits(found.item or ANY, LENGTH)
        case "list", "list":
            return fits(found.item or ANY, wanted.item or ANY)
        case "list", "point":
            return fits(LENGTH, wanted.item or ANY)
        case "boolean" | "condition", "boolean" | "condition":
            return True
        case "word" | "pole" | "place", "word" | "text" | "pole" | "place":
            return True
        case "point" | "place", "point" | "place":
            return True
    return wanted.form == "text"


def coerce(expression: Expression, wanted: Kind) -> Expression:
    """The expression as the wanted kind. Raises ValueError, whose text follows a name."""
    found, text = expression.kind, expression.text
    if not fits(found, wanted):
        raise ValueError(f"must be {wanted.noun}, but '{text}' is {found.noun}")
    if wanted.form == "any" or (expression.is_constant and expression.value is None):
        return expression
    inner, scale = expression.evaluate, 1.0
    if wanted.form == found.form == "number":
        if expression.is_constant and not found.dimension and wanted.dimension in units.NEEDS_UNIT:
            example = f"{show(expression.value)} {units.si_symbol(wanted.dimension)}"
            raise ValueError(f"is {wanted.noun}, which needs its unit: did you mean {example}?")
        scale = wanted.scale_from(found.dimension) or 1.0
        if wanted == BARE_NUMBER:
            return expression
    if expression.is_constant:
        value = wanted.convert(expression.value if scale == 1 else expression.value * scale)
        return replace(expression, kind=wanted, evaluate=lambda _: value, value=value)
    if scale == 1 and found.form != "any":
        return replace(expression, kind=wanted)

    def evaluate(run: Context) -> Any:
        try:
            value = inner(run)
            return wanted.convert(value if scale == 1 or value is None else value * scale)
        except ValueError:
            return None

    if scale != 1:
        factor = constant(show(scale), BARE_NUMBER, scale)
        expression = replace(expression, operator="*", parts=(expression, factor))
    return replace(expression, kind=wanted, evaluate=evaluate)

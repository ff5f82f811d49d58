"""Checks the names, types and dimensions of a parsed expression, and makes it evaluable."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import NoReturn, Protocol

from ...core.quantities.kinds import (
    ANY,
    BARE_NUMBER,
    BOOLEAN,
    LENGTH,
    PLACE,
    WORD,
    Kind,
    Point,
    no_such_place,
)
from ...core.quantities.units import ANGLE, DURATION, RATIO, Dimension
from ...core.spelling import find_name, suggest
from ..estimator import Signal
from ..failure import KINDS
from . import operations
from .expression import Expression, changing, coerce, combine, constant, list_of
from .sustained import Sustained
from .syntax import AXES, COMPARISONS, ExpressionError, Term, parse

FUNCTIONS = (*operations.FUNCTIONS, "known", "distance_to", "sustained")
BOOLEAN_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_WORD_FORMS = ("word", "pole", "place", "text")
_TRUE_STATE = ("truth.x", "truth.y", "truth.height", "truth.clearance")


class CustomFailureKind(ExpressionError):
    """`failure.kind` is compared with a word that is not built in, which is the message.

    Only the whole mission shows whether anything raises it.
    """


class Names(Protocol):
    """What the names in an expression mean at one place in a mission."""

    @property
    def signals(self) -> Mapping[str, Signal]: ...
    @property
    def poles(self) -> Collection[str]: ...
    @property
    def places(self) -> Mapping[str, Point]: ...
    @property
    def references(self) -> Collection[str]: ...
    @property
    def only_constants(self) -> bool: ...
    @property
    def timers(self) -> list[Sustained]: ...

    def refer(self, name: str, wanted: Kind, start: int, end: int) -> Expression:
        """The value of `$name`, which is written between those offsets."""
        ...


def named_place(text: str, wanted: Kind, names: Names) -> Expression | None:
    """The pole or the place that a text names, if one will do. As a point, it loses its name."""
    if wanted.form in ("pole", "place") and (pole := find_name(text, names.poles)):
        return constant(text, Kind("pole"), pole)
    if wanted.form in ("point", "place") and (place := find_name(text, names.places)):
        return constant(text, wanted, place if wanted.form == "place" else names.places[place])
    return None


def compile_expression(
    text: str, wanted: Kind, names: Names, warn: Callable[[ExpressionError], None]
) -> Expression:
    """Parse and check an expression's text.

    Raises ExpressionError. `wanted` guides how words are read; the caller coerces the result.
    """
    return _Compiler(text, names, warn).compile(parse(text), wanted)


class _Compiler:
    """Turns the terms of one expression into Expressions, from the innermost out."""

    def __init__(self, text: str, names: Names, warn: Callable[[ExpressionError], None]) -> None:
        self._text, self._names, self._warn = text, names, warn

    def compile(self, term: Term, wanted: Kind) -> Expression:
        text = self._source(term)
        match term.form:
            case "number":
                return constant(text, Kind("number", term.value[1]), term.value[0])
            case "quoted":
                return constant(text, WORD, term.value)
            case "reference":
                return self._names.refer(term.value, wanted, term.start, term.end)
            case "name":
                return self._name(term, wanted)
            case "list":
                return self._list(term, wanted)
            case "axis":
                return self._coordinate(term)
            case "call":
                return self._call(term)
        if term.value in ("and", "or", "not"):
            return self._logic(term)
        if term.value in COMPARISONS:
            return self._comparison(term)
        return self._arithmetic(term)

    def _source(self, term: Term) -> str:
        return self._text[term.start : term.end]

    def _fail(self, term: Term, message: str) -> NoReturn:
        raise ExpressionError(message, term.start, term.end)

    def _compile_as(self, term: Term, wanted: Kind, role: str) -> Expression:
        """Compile a term and coerce it. `role` names it in the message if that fails."""
        try:
            return coerce(self.compile(term, wanted), wanted)
        except ValueError as error:
            self._fail(term, f"{role} {error}")

    def _list(self, term: Term, wanted: Kind) -> Expression:
        pairs = zip(term.operands, wanted.item_kinds(len(term.operands)), strict=True)
        role = "this item" if wanted.items else "each item"
        return list_of(self._source(term), [self._compile_as(*pair, role) for pair in pairs])

    def _coordinate(self, term: Term) -> Expression:
        """The `.x` or the `.y` of a point, a named place or a pole."""
        text, axis, names = self._source(term), term.value, self._names
        place = self._compile_as(term.operands[0], PLACE, f"what '.{axis}' applies to")
        name = place.value if isinstance(place.value, str) else None
        if name is not None and name in names.poles:
            if names.only_constants:
                self._fail(term, f"a pole has no .{axis} here. Put its point under 'places'")
            evaluate = operations.coordinate(place.evaluate, AXES.index(axis))
            return Expression(text, LENGTH, evaluate, operator=axis, parts=(place,))
        if name is not None:
            if name not in names.places:
                self._fail(term, no_such_place(name, PLACE, names.poles, names.places))
            place = constant(place.text, PLACE, names.places[name])
        evaluate = operations.coordinate(place.evaluate, AXES.index(axis))
        return combine(text, LENGTH, evaluate, [place], axis)

    def _name(self, term: Term, wanted: Kind) -> Expression:
        """Resolve a bare name: a pole or place, a word, a boolean or a signal, in that order."""
        text, names = term.value, self._names
        if named := named_place(text, wanted, names):
            return named
        wants_name = wanted.form in ("pole", "place") or (wanted.form == "point" and names.places)
        if wants_name and text not in names.signals:
            self._fail(term, no_such_place(text, wanted, names.poles, names.places))
        if wanted.form in _WORD_FORMS and text not in names.signals:
            return constant(text, WORD, text)
        wants_boolean = wanted.form in ("boolean", "condition")
        if text.lower() in (BOOLEAN_WORDS if wants_boolean else ("true", "false")):
            return constant(text, BOOLEAN, BOOLEAN_WORDS[text.lower()])
        if name := find_name(text, names.signals):
            self._check_may_change(term)
            return changing(name, names.signals[name].kind, lambda run: run.readers[name]())
        owner, _, axis = text.rpartition(".")
        found = find_name(owner, names.signals) or find_name(owner, [*names.poles, *names.places])
        if not found or axis.lower() not in AXES:
            self._fail_on_name(term, wanted)
        point = Term("name", found, term.start, term.end - len(axis) - 1)
        return self._coordinate(Term("axis", axis.lower(), term.start, term.end, (point,)))

    def _fail_on_name(self, term: Term, wanted: Kind) -> NoReturn:
        """Raise the most helpful error for a name that means nothing."""
        text, names = term.value, self._names
        if reference := find_name(text, names.references):
            self._fail(term, f"'{text}' needs a dollar sign: did you mean '${reference}'?")
        if signal := find_name(f"input.{text}", names.signals):
            self._fail(term, f"there is no signal '{text}'. Did you mean '{signal}'?")
        source = text.partition(".")[0].lower() + "."
        siblings = [name for name in names.signals if name.startswith(source)]
        if not siblings and text.lower() in _TRUE_STATE:
            self._fail(
                term,
                f"only a simulated test may read the true state, such as {text}. A mission knows "
                "only what the robot senses, such as robot.x",
            )
        owner, _, last = text.rpartition(".")
        if not siblings and last.lower() in AXES and find_name(owner, names.references):
            self._fail(term, f"'{text}' needs a dollar sign: did you mean '${text}'?")
        if source == "input." and (reference := find_name(last, names.references)):
            self._fail(term, f"there is no signal '{text}'. Did you mean '${reference}'?")
        hint = suggest(text, siblings or names.signals, f"{source[:-1]} signals" * bool(siblings))
        if "." in text or hint:
            if source == "input.":
                hint += " Declare an input under 'inputs'."
            elif "." in text:
                hint += " If a plugin defines it, give --plugin."
            self._fail(term, f"there is no signal '{text}'.{hint}")
        noun = "a value" if wanted.form == "any" else wanted.noun
        raise ExpressionError(f"expected {noun}, but found the word '{text}'", term.start, term.end)

    def _check_may_change(self, term: Term) -> None:
        if self._names.only_constants:
            text = self._source(term)
            self._fail(term, f"'{text}' changes during the run, but a constant is needed here")

    def _logic(self, term: Term) -> Expression:
        sides = self._operands(term, BOOLEAN)
        if term.value == "not":
            evaluate = operations.strict(operations.UNARY["not"], sides)
        else:
            evaluate = operations.kleene(term.value == "or", sides[0].evaluate, sides[1].evaluate)
        return combine(self._source(term), BOOLEAN, evaluate, sides, term.value)

    def _comparison(self, term: Term) -> Expression:
        sides = self._equality_operands(term) if term.value in ("==", "!=") else None
        if sides is None:
            sides, dimension = self._same_dimension(term, "compare")
            if dimension == ANGLE:
                self._check_radians(term, sides, "an angle is compared with")
        evaluate = operations.strict(operations.BINARY[term.value], sides)
        return combine(self._source(term), BOOLEAN, evaluate, sides, term.value)

    def _equality_operands(self, term: Term) -> list[Expression] | None:
        """Both sides of an equality, the one telling how to read the other. None for numbers."""
        first, second = term.operands
        # Of two unknown names, one with a dot is surely meant as a signal, and gets the blame.
        if self._is_word(first) and not (self._is_word(second) and "." in first.value):
            first, second = second, first
        guide = self.compile(first, ANY)
        if guide.kind.form == "number":
            return None
        kind = WORD if guide.kind.form in _WORD_FORMS else Kind(guide.kind.form)
        if (
            kind.form == "any"
            and second.form == "name"
            and second.value.lower() not in BOOLEAN_WORDS
        ):
            kind = WORD
        other = self._compile_as(second, kind, f"what '{guide.text}' is compared with")
        for signal, word, part in ((guide, other, second), (other, guide, first)):
            is_custom = isinstance(word.value, str) and word.value not in KINDS
            if signal.text == "failure.kind" and is_custom:
                self._warn(CustomFailureKind(word.value, part.start, part.end))
        return [guide, other]

    def _is_word(self, term: Term) -> bool:
        return term.form == "name" and not find_name(term.value, self._names.signals)

    def _check_radians(self, term: Term, sides: list[Expression], use: str) -> None:
        """Warn of a bare number that is surely meant as degrees. `use` begins the message."""
        for part, side in zip(term.operands, sides, strict=True):
            if side.kind.dimension is None and abs(side.value or 0) > math.tau:
                message = (
                    f"{use} {side.value:g}, which is in radians. Did you mean {side.value:g} deg?"
                )
                self._warn(ExpressionError(message, part.start, part.end))

    def _operands(self, term: Term, wanted: Kind) -> list[Expression]:
        role = f"what '{term.value}' applies to"
        return [self._compile_as(part, wanted, role) for part in term.operands]

    def _same_dimension(self, term: Term, verb: str) -> tuple[list[Expression], Dimension | None]:
        """Operands that must share one dimension, and that dimension."""
        pairs = list(zip(term.operands, self._operands(term, BARE_NUMBER), strict=True))
        # A $name is checked last, so that a wrong argument is reported where it was written.
        trusted = sorted(pairs, key=lambda pair: pair[0].form == "reference")
        guide = next((side for _, side in trusted if side.kind.dimension is not None), None)
        if guide is not None:
            kind = Kind("number", guide.kind.dimension)
            for part, side in pairs:
                if part.form == "reference":
                    self.compile(part, kind)
                if side.kind.dimension not in (None, kind.dimension):
                    found = f"{guide.text}, {kind.noun}, and {side.text}, {side.kind.noun}"
                    self._fail(term, f"cannot {verb} {found}")
                try:
                    coerce(side, kind)
                except ValueError as error:
                    self._fail(part, f"{guide.text} {error}")
        return [side for _, side in pairs], guide.kind.dimension if guide else None

    def _arithmetic(self, term: Term) -> Expression:
        symbol = term.value
        if symbol in "+-":
            sides, dimension = self._same_dimension(term, "add" if symbol == "+" else "subtract")
        else:
            sides = self._operands(term, BARE_NUMBER)
            left, right = (side.kind.dimension for side in sides)
            power = 1 if symbol == "*" else -1
            dimension = left if right is None else (left or RATIO).times(right, power)
            if symbol == "/" and sides[1].value == 0:
                self._fail(term, "this divides by zero")
        function = operations.BINARY[symbol] if len(sides) == 2 else operations.UNARY[symbol]
        evaluate = operations.strict(function, sides)
        return combine(self._source(term), Kind("number", dimension), evaluate, sides, symbol)

    def _call(self, term: Term) -> Expression:
        name, text, count = term.value, self._source(term), len(term.operands)
        if name not in FUNCTIONS:
            hint = suggest(name, FUNCTIONS, "functions")
            self._fail(term, f"there is no function '{name}'.{hint}")
        if name == "sustained":
            return self._sustained(term)
        if name == "atan2" and count != 2:
            self._fail(term, f"atan2 takes two values, y and then x, not {count}")
        takes_many = name in ("min", "max", "atan2")
        if (count < 2) if takes_many else (count != 1):
            wanted = "two or more values" if takes_many else "one value"
            hint = ": write a point as [x, y]" if name == "distance_to" and count == 2 else ""
            self._fail(term, f"{name} takes {wanted}, not {count}{hint}")
        if name == "known":
            arg = self.compile(term.operands[0], ANY)
            return combine(text, BOOLEAN, lambda run: arg.evaluate(run) is not None, [arg], name)
        if name == "distance_to":
            self._check_may_change(term)
            place = self._compile_as(term.operands[0], PLACE, "the place")
            distance = changing(text, LENGTH, operations.distance_to(place.evaluate))
            position = [self._name(term._replace(value=f"robot.{axis}"), ANY) for axis in "xy"]
            distance.operator, distance.parts = name, (*position, place)
            return replace(distance, reads=(*distance.reads, *position, *place.reads))
        return self._mathematics(term)

    def _mathematics(self, term: Term) -> Expression:
        """A function of numbers, with the dimension of its result."""
        name, text = term.value, self._source(term)
        sides, dimension = self._same_dimension(term, "compare")
        found = f"{sides[0].text} is {sides[0].kind.noun}"
        if name in ("sin", "cos"):
            if dimension not in (None, RATIO, ANGLE):
                self._fail(term, f"{name} takes an angle, but {found}")
            self._check_radians(term, sides, f"{name} is given")
            dimension = RATIO
        elif name == "atan2":
            dimension = ANGLE
        elif name == "sqrt" and dimension is not None:
            if any(power % 2 for power in dimension):
                self._fail(term, f"sqrt takes a number or a square, such as m^2, but {found}")
            dimension = Dimension(*(power // 2 for power in dimension))
        evaluate = operations.strict(operations.FUNCTIONS[name], sides)
        result = combine(text, Kind("number", dimension), evaluate, sides, name)
        if result.value is None and all(side.value is not None for side in sides):
            message = f"{text} has no value, so it is always unknown"
            self._warn(ExpressionError(message, term.start, term.end))
        return result

    def _sustained(self, term: Term) -> Expression:
        if len(term.operands) != 2:
            example = "sustained(robot.voltage < 10 V, 1 s)"
            self._fail(term, f"sustained takes a condition and a duration, as in {example}")
        self._check_may_change(term)
        condition = self._compile_as(term.operands[0], BOOLEAN, "what is sustained")
        length = Kind("number", DURATION, at_least=0)
        timer = Sustained(condition, self._compile_as(term.operands[1], length, "the duration"))
        self._names.timers.append(timer)
        value = changing(self._source(term), BOOLEAN, timer.evaluate)
        return replace(value, reads=(value, *condition.reads), size=1 + condition.size)

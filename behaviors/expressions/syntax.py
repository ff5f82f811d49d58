"""Parses an expression into terms. Nothing here is ever handed to Python's own parser."""

import math
import re
from functools import lru_cache
from typing import Any, Literal, NamedTuple, NoReturn

from ...core.quantities.units import NUMBER_PATTERN, UNIT_PATTERN, UNITS, read_quantity
from ...core.spelling import suggest

MAX_DEPTH = 100
"""The deepest nesting allowed, which keeps well within Python's recursion limit."""
MAX_LENGTH = 10_000

NAME_PATTERN = r"""[^\s!-/:-@\[-^`{-~]+"""
"""A name: letters of any script, digits and underscores."""

_TOKEN = re.compile(
    rf"""\s*(?:
      (?P<number>{NUMBER_PATTERN}(?:\s*{UNIT_PATTERN})?)
    | (?P<quoted>"[^"]*"|'[^']*')
    | \$(?P<reference>{NAME_PATTERN})
    | (?P<name>{NAME_PATTERN}(?:\.{NAME_PATTERN})*)
    | (?P<symbol><=|>=|==|!=|&&|\|\||\*\*|\S)
    )""",
    re.VERBOSE,
)
_TYPOGRAPHY = str.maketrans({"−": "-", "×": "*", "º": "°", "\u00a0": " "})

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
AXES = ("x", "y")
_NOT, _NEGATE = 3, 7
_PRECEDENCE = {"or": 1, "and": 2, **dict.fromkeys(COMPARISONS, 4), "+": 5, "-": 5, "*": 6, "/": 6}
_FOREIGN_OPERATORS = {"=": "==", "&&": "and", "&": "and", "||": "or", "|": "or", "!": "not"}


class ExpressionError(Exception):
    """An error between two offsets of an expression's text."""

    def __init__(self, message: str, start: int, end: int) -> None:
        super().__init__(message)
        self.start, self.end = start, end


class Term(NamedTuple):
    """A node of the syntax tree, with its offsets in the text."""

    form: Literal["number", "quoted", "reference", "name", "operator", "call", "list", "axis"]
    value: Any
    start: int
    end: int
    operands: tuple["Term", ...] = ()
    depth: int = 0


class _Token(NamedTuple):
    form: str
    text: str
    start: int
    end: int


@lru_cache(maxsize=4096)
def parse(text: str) -> Term:
    """The syntax tree of an expression. Raises ExpressionError."""
    if len(text) > MAX_LENGTH:
        raise ExpressionError(f"an expression may have at most {MAX_LENGTH:,} characters", 0, 1)
    if re.fullmatch(r"\s*[-+]?[0-9]+,[0-9]+\s*[^\s,]*\s*", text):
        raise ExpressionError(comma_advice(text.strip()), 0, len(text))
    if re.fullmatch(r"\s*[0-9]+(:[0-9]+)+\D*", text):
        message = f"'{text}' is ambiguous. Write a time with its unit, such as 90 s or 1.5 min"
        raise ExpressionError(message, 0, len(text))
    return _Parser(text.translate(_TYPOGRAPHY)).parse()


def comma_advice(text: str) -> str:
    """The message for a number that is written with a comma."""
    return (
        f"the comma in '{text}' is ambiguous. Write {text.replace(',', '.')} with a decimal point, "
        "and no separator between thousands"
    )


class _Parser:
    """Precedence climbing over the tokens of one expression."""

    def __init__(self, text: str) -> None:
        self._tokens: list[_Token] = []
        for found in _TOKEN.finditer(text.rstrip()):
            form, start = str(found.lastgroup), found.end() - len(found[0].lstrip())
            self._tokens.append(_Token(form, found[form], start, found.end()))
        self._tokens.append(_Token("end", "", len(text), len(text) + 1))
        self._position = 0
        self._nesting = 0

    def parse(self) -> Term:
        term = self._expression(0)
        if self._next.form != "end":
            self._fail("an operator")
        return term

    @property
    def _next(self) -> _Token:
        return self._tokens[self._position]

    @property
    def _operator(self) -> str:
        return self._next.text.lower() if self._next.form in ("symbol", "name") else ""

    def _take(self) -> _Token:
        self._position += 1
        return self._tokens[self._position - 1]

    def _expression(self, min_precedence: int) -> Term:
        """Parse for as long as the operators bind tighter than `min_precedence`."""
        self._nesting += 1
        self._check_depth(self._nesting)
        left = self._with_axis(self._operand())
        while _PRECEDENCE.get(operator := self._operator, 0) > min_precedence:
            self._take()
            right = self._expression(_PRECEDENCE[operator])
            if operator in COMPARISONS and self._operator in COMPARISONS:
                message = "comparisons do not chain: write 'a < b and b < c'"
                raise ExpressionError(message, left.start, self._next.end)
            left = self._join("operator", operator, left.start, right.end, left, right)
        self._nesting -= 1
        return left

    def _operand(self) -> Term:
        operator, token = self._operator, self._next
        if operator in ("not", "-", "+"):
            self._take()
            operand = self._expression(_NOT if operator == "not" else _NEGATE)
            return self._join("operator", operator, token.start, operand.end, operand)
        if operator == "(":
            self._take()
            inner = self._expression(0)
            return inner._replace(start=token.start, end=self._close(")"))
        if operator == "[":
            return self._items("list", None, token.start, "]")
        if token.form in ("symbol", "end") or operator in _PRECEDENCE:
            self._fail("a value")
        self._take()
        if token.form == "number":
            quantity = read_quantity(token.text)
            if quantity is None or not math.isfinite(quantity[0]):
                raise ExpressionError(f"{token.text} is too large", token.start, token.end)
            return Term("number", quantity, token.start, token.end)
        if token.form == "quoted":
            return Term("quoted", token.text[1:-1], token.start, token.end)
        if token.form == "reference":
            return Term("reference", token.text, token.start, token.end)
        if self._operator == "(":
            return self._items("call", operator, token.start, ")")
        return Term("name", token.text, token.start, token.end)

    def _with_axis(self, point: Term) -> Term:
        """The term, with the `.x` or `.y` that follows it. A bare name holds its own dots."""
        if self._operator == "." and point.form != "number":
            axis = self._tokens[self._position + 1]
            if axis.form == "name" and axis.text.lower() in AXES:
                self._position += 2
                return self._join("axis", axis.text.lower(), point.start, axis.end, point)
        return point

    def _items(self, form: Any, value: Any, start: int, closer: str) -> Term:
        self._take()
        items = [] if self._operator == closer else [self._expression(0)]
        while self._operator == ",":
            self._take()
            items.append(self._expression(0))
        return self._join(form, value, start, self._close(closer), *items)

    def _close(self, closer: str) -> int:
        if self._operator != closer:
            self._fail(f"'{closer}'")
        return self._take().end

    def _join(self, form: Any, value: Any, start: int, end: int, *operands: Term) -> Term:
        depth = 1 + max((operand.depth for operand in operands), default=0)
        self._check_depth(depth)
        return Term(form, value, start, end, operands, depth)

    def _check_depth(self, depth: int) -> None:
        if depth > MAX_DEPTH + 1:
            message = f"this expression is nested more than {MAX_DEPTH} levels deep"
            raise ExpressionError(message, self._next.start, self._next.end)

    def _fail(self, wanted: str) -> NoReturn:
        """Raise the most helpful error for finding the next token in place of `wanted`."""
        token, before = self._next, self._tokens[self._position - 1]
        if token.form == "end":
            message = f"the expression ends where {wanted} should follow"
        elif token.text in _FOREIGN_OPERATORS:
            message = f"write '{_FOREIGN_OPERATORS[token.text]}' in place of '{token.text}'"
        elif token.text == "$":
            message = "write a name straight after the $. Only the text of log and fail takes ${…}"
        elif before.form == "reference" and token.text == ".":
            message = f"a signal takes no dollar sign, and only .x or .y can follow ${before.text}"
        elif before.form == "reference" and token.text in UNITS:
            message = f"a unit can only follow a number: write ${before.text} * 1 {token.text}"
        elif before.text == "0" and re.fullmatch(r"[xX][0-9a-fA-F]{1,8}", token.text):
            message = f"write this number in decimal, as {int(token.text[1:], 16)}"
        elif token.form == "name" and before.form == "number":
            spelt_out = {"meter": "m", "metre": "m", "sec": "s", "second": "s", "minute": "min"}
            spelt_out |= {"degree": "deg", "radian": "rad", "c": "degC", "hertz": "Hz"}
            meant = spelt_out.get(token.text.lower().removesuffix("s"))
            hint = f" Did you mean '{meant}'?" if meant else suggest(token.text, UNITS, "units")
            message = f"'{token.text}' is not a unit.{hint}"
        else:
            message = f"expected {wanted}, but found '{token.text}'"
        raise ExpressionError(message, token.start, token.end)

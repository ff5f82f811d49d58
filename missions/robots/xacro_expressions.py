"""Works out xacro's `${…}` without running it as Python.

The text is parsed, and only arithmetic, comparisons, lists, lookups and the functions named here
are interpreted. No attribute of a Python object can be reached, and every value's size is bounded.
"""

import ast
import builtins
import math
import operator
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from .xacro_scopes import Scope, XacroError

MAX_SIZE = 10_000
"""The most characters in a text, or items in a list."""
_MAX_BITS = 256
"""The most bits in a whole number."""
_NOT_RUN = "is Python code, which is never run. If you trust the file, expand it with ROS's xacro"
_METHODS = {
    str: "split strip lstrip rstrip lower upper startswith endswith join replace find count",
    list: "pop index count append extend insert remove reverse copy",
    dict: "get keys values items pop update copy",
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: lambda a, b: _product(a, b),
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: lambda a, b: _remainder(a, b),
    ast.Pow: lambda a, b: _power(a, b),
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Not: operator.not_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Is: operator.is_,
    ast.IsNot: operator.is_not,
    ast.In: lambda a, b: a in b,
    ast.NotIn: lambda a, b: a not in b,
}


def _refused(names: str) -> dict[str, Callable[..., Any]]:
    """Functions that ROS's xacro has, which call others or whose work has no bound."""

    def refusal(name: str) -> Callable[..., Any]:
        def refuse(*_: Any, **__: Any) -> None:
            raise XacroError(f"'{name}' {_NOT_RUN}")

        return refuse

    return {name: refusal(name) for name in names.split()}


def _built_in(names: str) -> dict[str, Any]:
    return {name: getattr(builtins, name) for name in names.split()}


def _round(number: float, ndigits: int | None = None) -> float:
    # Python rounds a whole number by way of this power, which must be within bounds too.
    _power(10, -(ndigits or 0))
    return round(number, ndigits)


_ALL_MATH = {name: value for name, value in vars(math).items() if not name.startswith("_")}
MATH = _ALL_MATH | _refused("factorial comb perm prod lcm")
"""The names that stand alone or after `math.`."""
BASIC = (
    _built_in("list dict len str float int bool min max sorted range")
    | {"round": _round}
    | _refused("map")
)
"""The names that stand alone or after `python.`."""
PYTHON = (
    BASIC
    | _built_in("abs all any divmod ord repr sum tuple")
    | _refused("enumerate filter reversed zip set frozenset slice complex hash type vars")
    | _refused("isinstance issubclass")
)
"""The names that stand after `python.`."""


def evaluate(text: str, look_up: Callable[[str], Any], spend: Callable[[int], None]) -> Any:
    """An expression's value. Raises XacroError.

    `look_up` gives the value of a name. `spend` is told the size of each value.
    """

    def value_of(node: ast.expr | None) -> Any:
        value = None if node is None else interpret(node)
        spend(_size_of(value) // 10)
        return value

    def interpret(node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=bool() | int() | float() | str() | None):
                return node.value
            case ast.Name(id=name):
                return look_up(name)
            case ast.Attribute(value=owner, attr=name):
                return _member(value_of(owner), name)
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value_of(left), value_of(right))
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value_of(operand))
            case ast.BoolOp(op, operands):
                value = None
                for operand in operands:
                    if bool(value := value_of(operand)) == isinstance(op, ast.Or):
                        break
                return value
            case ast.Compare(left, ops, others):
                value = value_of(left)
                for op, other in zip(ops, others, strict=True):
                    if not _OPERATORS[type(op)](value, value := value_of(other)):
                        return False
                return True
            case ast.IfExp(test, then, otherwise):
                return value_of(then if value_of(test) else otherwise)
            case ast.List(items):
                return [value_of(item) for item in items]
            case ast.Tuple(items):
                return tuple(value_of(item) for item in items)
            case ast.Dict(keys, items) if all(keys):
                return {value_of(k): value_of(item) for k, item in zip(keys, items, strict=True)}
            case ast.Subscript(owner, ast.Slice(lower, upper, step)):
                return value_of(owner)[value_of(lower) : value_of(upper) : value_of(step)]
            case ast.Subscript(owner, index):
                return value_of(owner)[value_of(index)]
            case ast.Call(callee, arguments, keywords) if all(each.arg for each in keywords):
                if isinstance(callee, ast.Attribute):
                    function = _method(value_of(callee.value), callee.attr)
                else:
                    function = value_of(callee)
                values = [value_of(each) for each in arguments]
                named = {each.arg or "": value_of(each.value) for each in keywords}
                # A function that is handed another could call it without these bounds.
                if not any(map(callable, [*values, *named.values()])):
                    return function(*values, **named)
        raise XacroError(f"'{ast.unparse(node)}' {_NOT_RUN}")

    try:
        return value_of(ast.parse(as_text(text).strip(), mode="eval").body)
    except (SyntaxError, ArithmeticError, ValueError, TypeError, LookupError, MemoryError) as error:
        cause = f"there is no key {error}" if isinstance(error, KeyError) else error
        raise XacroError(f"cannot work out ${{{text}}}: {cause}") from None


def as_text(value: Any) -> str:
    """A value as it is written into an attribute. Raises XacroError if that is too long."""
    _size_of(value)
    _size_of(text := str(value))
    return text


def _member(owner: Any, name: str) -> Any:
    """What `owner.name` is: a namespace's property, or a mapping's entry."""
    if name.startswith("__"):
        raise XacroError(f"'.{name}' {_NOT_RUN}")
    if not isinstance(owner, Scope | dict):
        raise TypeError(f"{owner!r:.40} has no '{name}'")
    return owner[name]


def _method(owner: Any, name: str) -> Any:
    """What `owner.name(…)` calls."""
    if isinstance(owner, Scope):
        return owner[name]
    if not any(isinstance(owner, kind) and name in _METHODS[kind].split() for kind in _METHODS):
        raise XacroError(f"'.{name}' {_NOT_RUN}")
    return getattr(owner, name)


def _product(a: Any, b: Any) -> Any:
    for sequence, count in ((a, b), (b, a)):
        if isinstance(sequence, Sequence) and isinstance(count, int):
            _size_of(range(len(sequence) * count))
    return a * b


def _remainder(a: Any, b: Any) -> Any:
    if isinstance(a, str | bytes) and re.search(r"[%)][-+ #.\d]*(\*|\d{3})", str(a)):
        raise XacroError(f"the format '{a}' is too wide")
    return a % b


def _power(a: Any, b: Any) -> Any:
    if isinstance(a, int) and isinstance(b, int) and abs(a) > 1 and b > _MAX_BITS:
        raise OverflowError("the power is too large")
    return a**b


def _size_of(value: Any) -> int:
    """The characters and items in a value and all within it. Raises XacroError past the limit."""
    size, pending = 0, [value]
    while pending and size <= MAX_SIZE:
        match item := pending.pop():
            case str() | bytes() | range():
                size += len(item)
            case Collection():
                size += len(item)
                pending += [*item, *item.values()] if isinstance(item, Mapping) else item
            case int() if item.bit_length() > _MAX_BITS:
                raise XacroError("a number here is too large")
    if size > MAX_SIZE:
        raise XacroError(f"a value here passes the limit of {MAX_SIZE:,} characters or items")
    return size

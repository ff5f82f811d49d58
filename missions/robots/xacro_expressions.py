"""Works out xacro's `${…}` without running it as Python.

The text is parsed, and only arithmetic, comparisons, lists, lookups and the functions named here
are interpreted. No attribute of a Python object can be reached, and every value's size is bounded.
"""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

MAX_SIZE = 10_000
"""The most characters in a text, or items in a list."""
_MATH = "sin cos tan asin acos atan atan2 sqrt radians degrees floor ceil fabs exp log hypot pow"
FUNCTIONS: dict[str, Any] = {name: getattr(math, name) for name in _MATH.split()} | {
    "pi": math.pi,
    "e": math.e,
    "tau": math.tau,
    "inf": math.inf,
    "range": lambda *bounds: list(_bounded(range(*bounds))),
    "round": lambda value, digits=None: round(float(value), digits),
    "dict": lambda **items: items,
    "str": lambda value: as_text(value),
    **{each.__name__: each for each in (abs, min, max, len, int, float, bool, list)},
}
_METHODS = {
    str: ("split", "strip", "lower", "upper", "startswith", "endswith"),
    list: ("pop", "index"),
    dict: ("get",),
}
_MODULES = ("math", "python", "xacro")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: lambda a, b: _repeated(a, b),
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: lambda a, b: _formatted(a, b) if isinstance(a, str) else a % b,
    ast.Pow: lambda a, b: a**b if abs(b) <= 64 else math.pow(a, b),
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


class XacroError(Exception):
    """What is wrong with an expression. Whoever catches it knows the place."""


def evaluate(
    text: str,
    look_up: Callable[[str], Any],
    functions: Mapping[str, Any],
    spend: Callable[[int], None],
) -> Any:
    """An expression's value. Raises XacroError.

    `look_up` gives a property, or raises KeyError. `spend` is told the size of each value.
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
                try:
                    return look_up(name)
                except KeyError:
                    return built_in(name)
            case ast.Attribute(value=ast.Name(id=module), attr=name) if module in _MODULES:
                return built_in(name)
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
                values = [value_of(each) for each in (left, *others)]
                return all(_OPERATORS[type(op)](*values[n : n + 2]) for n, op in enumerate(ops))
            case ast.IfExp(test, then, otherwise):
                return value_of(then if value_of(test) else otherwise)
            case ast.List(items) | ast.Tuple(items):
                return [value_of(item) for item in items]
            case ast.Dict(keys, items):
                return {value_of(k): value_of(item) for k, item in zip(keys, items, strict=True)}
            case ast.Subscript(owner, ast.Slice(lower, upper, step)):
                return value_of(owner)[value_of(lower) : value_of(upper) : value_of(step)]
            case ast.Subscript(owner, index):
                return value_of(owner)[value_of(index)]
            case ast.Call(function, arguments, keywords) if all(each.arg for each in keywords):
                named = {each.arg or "": value_of(each.value) for each in keywords}
                if not any(map(callable, values := [*map(value_of, arguments), *named.values()])):
                    return value_of(function)(*values[: len(arguments)], **named)
        raise XacroError(f"'{ast.unparse(node)}' {_NOT_RUN}")

    def built_in(name: str) -> Any:
        if name not in functions:
            raise XacroError(f"there is no property or function '{name}'")
        return functions[name]

    try:
        return value_of(ast.parse(_bounded(text.strip()), mode="eval").body)
    except (SyntaxError, ArithmeticError, ValueError, TypeError, LookupError, MemoryError) as error:
        cause = f"there is no key {error}" if isinstance(error, KeyError) else error
        raise XacroError(f"cannot work out ${{{text}}}: {cause}") from None


_NOT_RUN = "is Python code, which is never run. If you trust the file, expand it with ROS's xacro"


def as_text(value: Any) -> str:
    """A value as it is written into an attribute."""
    return _bounded(str(value))


def _member(owner: Any, name: str) -> Any:
    if isinstance(owner, dict) and name in owner:
        return owner[name]
    if name not in _METHODS.get(type(owner), ()):
        raise XacroError(f"'.{name}' {_NOT_RUN}")
    return getattr(owner, name)


def _repeated(a: Any, b: Any) -> Any:
    for sequence, count in ((a, b), (b, a)):
        if isinstance(sequence, str | list) and isinstance(count, int):
            _bounded(range(len(sequence) * count))
    return a * b


def _formatted(form: str, values: Any) -> str:
    if "*" in form or any(
        len(digits) > 2 for digits in "".join(c if c.isdigit() else " " for c in form).split()
    ):
        raise XacroError(f"the format '{form}' is too wide")
    return form % (tuple(values) if isinstance(values, list) else values)


def _bounded(value: Any) -> Any:
    _size_of(value)
    return value


def _size_of(value: Any) -> int:
    """In characters and items, with all that is nested in it. Raises XacroError past the limit."""
    size, pending = 0, [value]
    while pending and size <= MAX_SIZE:
        match item := pending.pop():
            case str() | range():
                size += len(item)
            case list() | dict():
                size += len(item)
                pending += [*item, *item.values()] if isinstance(item, dict) else item
            case int() if item.bit_length() > 256:
                raise XacroError("a number here is too large")
    if size > MAX_SIZE:
        raise XacroError(f"a value here passes the limit of {MAX_SIZE:,} characters or items")
    return size

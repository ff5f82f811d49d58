"""Reads a class's annotations and docstrings as its declared parameters."""

import ast
import inspect
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, pairwise
from types import NoneType, UnionType
from typing import Annotated, Any, ClassVar, Literal, Union, get_args, get_origin, get_type_hints

from annotated_types import Ge, Gt, Le, MinLen
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from .kinds import ANY, BOOLEAN, WORD, Kind
from .units import RATIO

_PLAIN_KINDS = {
    float: Kind("number", RATIO),
    int: Kind("number", RATIO, whole=True),
    bool: BOOLEAN,
    str: WORD,
    Any: ANY,
    list: Kind("list", item=ANY),
    tuple: Kind("list", item=ANY),
}


@dataclass(frozen=True)
class Parameter:
    """One declared parameter. Its default is in SI."""

    name: str
    kind: Kind
    required: bool
    default: Any = None


@cache
def parameters_of(declared: type) -> dict[str, Parameter]:
    """Each public annotated attribute of a class. One with no default is required."""
    parameters = {}
    if issubclass(declared, BaseModel):
        for attribute, field in declared.model_fields.items():
            name = field.alias or attribute  # A key such as `from` cannot be an attribute.
            kind = _annotated_kind(field.annotation, field.metadata)
            default = None if field.is_required() else field.get_default(call_default_factory=True)
            parameters[name] = Parameter(name, kind, field.is_required(), default)
        return parameters
    for name, annotation in get_type_hints(declared, include_extras=True).items():
        if name.startswith("_") or ClassVar in (annotation, get_origin(annotation)):
            continue
        try:
            kind, default = kind_of(annotation), getattr(declared, name, None)
            default = None if default is None else kind.convert(default)
        except (TypeError, ValueError) as error:
            raise TypeError(f"{declared.__name__}.{name} {error}") from None
        parameters[name] = Parameter(name, kind, not hasattr(declared, name), default)
    return parameters


def kind_of(annotation: Any) -> Kind:
    """The kind that a type annotation declares. `X | None` declares the same kind as `X`."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _annotated_kind(arguments[0], arguments[1:])
    if origin in (Union, UnionType):
        members = [member for member in arguments if member is not NoneType]
        if len(members) == 1:
            return kind_of(members[0])
        if [get_origin(member) for member in members] == [Literal, tuple]:
            return replace(kind_of(members[0]), item=kind_of(members[1]).item)
    elif origin is Literal:
        if all(isinstance(choice, str) for choice in arguments):
            return Kind("word", choices=arguments)
    elif origin in (list, tuple):
        items = tuple(kind_of(each) for each in arguments if each is not Ellipsis)
        return Kind("list", item=items[0], items=items if len(set(items)) > 1 else ())
    elif origin is dict:
        return Kind("table", item=kind_of(arguments[1]))
    elif annotation in _PLAIN_KINDS:
        return _PLAIN_KINDS[annotation]
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return Kind("description", description=annotation)
    raise TypeError(
        f"has the type {annotation}, which a mission cannot give. Use float, int, bool, str, a "
        "Literal of words, a list, or a quantity such as Length; start the name with an "
        "underscore if it is not a parameter"
    )


def _annotated_kind(annotation: Any, notes: Sequence[Any]) -> Kind:
    """The kind of `Annotated[annotation, *notes]`."""
    stated = [note for note in notes if isinstance(note, Kind)]
    kind = stated[-1] if stated else kind_of(annotation)
    for note in chain.from_iterable(n.metadata if isinstance(n, FieldInfo) else [n] for n in notes):
        match note:
            case Gt(gt=limit):
                kind = replace(kind, above=limit)
            case Ge(ge=limit):
                kind = replace(kind, at_least=limit)
            case Le(le=limit):
                kind = replace(kind, at_most=limit)
            case MinLen(min_length=count):
                kind = replace(kind, least_items=count)
    return kind


@cache
def parameter_help(declared: type) -> dict[str, str]:
    """The docstring under each attribute. It is read from source, so only help pays for it.

    A class that was made with another's parameters names that one as its `made_from`.
    """
    found = dict(parameter_help(source)) if (source := vars(declared).get("made_from")) else {}
    for ancestor in reversed(declared.__mro__):
        if ancestor in BaseModel.__mro__:
            continue
        try:
            definition = ast.parse(textwrap.dedent(inspect.getsource(ancestor))).body[0]
        except (OSError, TypeError, SyntaxError):
            continue
        for pair in pairwise(getattr(definition, "body", [])):
            match pair:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(ast.Constant(str(text))):
                    found[name.removesuffix("_")] = " ".join(text.split())
    return found

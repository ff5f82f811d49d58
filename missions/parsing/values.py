"""Reads a YAML value as a declared kind, among the `$names` that are in scope there."""

import re
from collections import ChainMap
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ...behaviors.estimator import Signal
from ...behaviors.expressions.compiler import CustomFailureKind, compile_expression, named_place
from ...behaviors.expressions.expression import (
    Expression,
    changing,
    coerce,
    combine,
    constant,
    fits,
    list_of,
)
from ...behaviors.expressions.sustained import Sustained
from ...behaviors.expressions.syntax import MAX_DEPTH, NAME_PATTERN, ExpressionError
from ...core.diagnostics import Diagnostic, Span
from ...core.quantities.kinds import (
    ANY,
    BARE_NUMBER,
    WORD,
    Kind,
    Point,
    no_such_place,
    show,
)
from ...core.spelling import find_name, suggest
from .document import MAX_VALUES, YamlList, YamlMap, YamlNode, YamlScalar, is_null
from .keys import describe
from .problems import MissionError, Problems, error_at

TEXT = Kind("text")
_TEXT_FORMS = ("text", "word", "pole")
_POINT_WITHOUT_BRACKETS = re.compile(r"\(?([^,()\[\]]+,[^,()\[\]]+)\)?")
_INTERPOLATION = re.compile(
    rf"\$(?:\$|\{{(?P<expression>[^{{}}]*)\}}|(?P<name>(?![0-9]){NAME_PATTERN}))"
)


@dataclass(eq=False)
class Binding:
    """What a `$name` stands for.

    It keeps the YAML that the user wrote, and each use reads that afresh as the kind it needs.
    So `no` can be a pole in one place, and a bad argument is reported where it was written.
    """

    name: str
    scope: "Scope"
    written: Sequence[YamlNode]
    """The YAML of its value. A `for_each` item has many, and a variable has none."""
    kind: Kind = ANY
    dynamic: Expression | None = None
    """The expression that gives its value, if that is only known during the run."""
    is_argument: bool = False
    """Whether it was written for one use. If so a mismatch is reported here, else at the use."""
    slot: object = None
    """If it is a variable, the key under which a run keeps it: see `Context.store_of`."""
    is_invalid: bool = False
    """Whether its value is missing or wrong. That is reported once, and not at each use."""
    _cache: dict[Kind, Expression] = field(default_factory=dict)
    _being_read: bool = False

    @property
    def is_variable(self) -> bool:
        return self.slot is not None

    @classmethod
    def variable(cls, name: str, scope: "Scope", kind: Kind, slot: object) -> "Binding":
        """A name for the variable that is kept under `slot`."""
        dynamic = changing(f"${name}", kind, lambda run: run.store_of(slot)[slot])
        return cls(name, scope, [], kind, dynamic, slot=slot)

    @classmethod
    def unknown(
        cls, name: str, scope: "Scope", kind: Kind = ANY, is_invalid: bool = False
    ) -> "Binding":
        """A placeholder for a value that is missing or wrong, so that its uses raise no errors."""
        dynamic = changing(f"${name}", kind, lambda run: None)
        return cls(name, scope, [], kind, dynamic, is_invalid=is_invalid)

    def read(self, wanted: Kind) -> Expression:
        """Its value as the `wanted` kind, unless its declared kind overrules.

        Raises MissionError.
        """
        if self.kind != ANY and (wanted in (ANY, BARE_NUMBER) or not fits(self.kind, wanted)):
            wanted = self.kind
        if wanted not in self._cache:
            if self._being_read:
                raise error_at(self.written[0], f"${self.name} is defined in terms of itself")
            self._being_read = True
            try:
                values = read_all(self.written, wanted, self.scope, self.name)
            finally:
                self._being_read = False
            self._cache[wanted] = self.dynamic or _named(f"${self.name}", values[0])
        return self._cache[wanted]


def _named(text: str, value: Expression) -> Expression:
    """A copy of `value` that messages show as `text`."""
    named = replace(value, text=text)
    if value.is_constant:
        named.reads = (named,)
    return named


@dataclass(eq=False)
class Scope:
    """The names that a value may use, and where its problems go."""

    problems: Problems
    signals: Mapping[str, Signal] = field(default_factory=dict)
    poles: Collection[str] = ()
    references: ChainMap[str, Binding] = field(default_factory=ChainMap[str, Binding])
    only_constants: bool = False
    timers: list[Sustained] = field(default_factory=list)
    """Each use of `sustained`. All the scopes of a mission share one list."""
    places: Mapping[str, Point] = field(default_factory=dict)
    custom_kinds: list[tuple[str, Span]] = field(default_factory=list)
    """Each word that `failure.kind` is compared with and is not built in. It is shared too."""

    def extended(self, bindings: dict[str, Binding]) -> "Scope":
        """A new scope in which `bindings` hide any outer names that are the same."""
        return replace(self, references=self.references.new_child(bindings))

    def binding_of(self, node: YamlNode) -> Binding | None:
        """The binding that a value is, if it is nothing but one `$name`."""
        if isinstance(node, YamlScalar) and node.text.startswith("$"):
            name = node.text[1:]
            is_name = name in self.references or re.fullmatch(rf"{NAME_PATTERN}", name)
            found = find_name(name, self.references) if is_name else None
            return self.references[found] if found else None
        return None

    def is_text(self, key: str) -> bool:
        """Whether a key of `--set` or `vary` names text, in which `007` is not a number."""
        parts = key.removeprefix("$").split(".")
        if name := find_name(parts[-1], self.references):
            return self.references[name].kind.form in _TEXT_FORMS
        if name := find_name(f"input.{parts[-1]}", self.signals):
            return self.signals[name].kind.form in _TEXT_FORMS
        return parts[-1] in ("name", "description", "pole")

    def trace(self, node: YamlNode, only_arguments: bool = False) -> tuple[YamlNode, "Scope"]:
        """Follow `$names` back to where the value itself is written."""
        scope = self
        for _ in range(2 * MAX_DEPTH):
            binding = scope.binding_of(node)
            if binding is None or binding.dynamic or (only_arguments and not binding.is_argument):
                break
            node, scope = binding.written[0], binding.scope
        return node, scope

    def refer(self, name: str, wanted: Kind, start: int, end: int) -> Expression:
        """The value of `$name`. Raises ExpressionError at characters `start` to `end`."""
        found = find_name(name, self.references)
        if found is None:
            hint = suggest(f"${name}", (f"${known}" for known in self.references), "$names")
            if signal := find_name(f"input.{name}", self.signals):
                hint = f" Did you mean '{signal}'? In text, write ${{{signal}}}."
            elif not hint.startswith(" Did") and name.partition(".")[0] in {
                s.partition(".")[0] for s in self.signals
            }:
                hint = " A signal takes no dollar sign, and in text it is written ${robot.x}."
            raise ExpressionError(f"there is no parameter or variable '${name}'.{hint}", start, end)
        binding = self.references[found]
        if binding.dynamic and self.only_constants and not binding.is_invalid:
            message = f"${found} changes during the run, but a constant is needed here"
            raise ExpressionError(message, start, end)
        try:
            return binding.read(wanted)
        except MissionError as error:
            if binding.is_argument:
                raise
            first = error.diagnostics[0]
            message = first.message.removesuffix(".")
            raise ExpressionError(
                f"{message} (${found} is set at {first.span})", start, end
            ) from None


def read_value(node: YamlNode, kind: Kind, scope: Scope, role: str, depth: int = 0) -> Expression:
    """Read a YAML value as an expression of that kind. Raises MissionError.

    `role` is what messages call the value. Null reads as the constant None.
    """
    try:
        return _read_as(node, kind, scope, role, depth)
    except MissionError as error:
        if not kind.items:
            raise
        # Released missions may give a mixed tuple any number of items of its first kind.
        try:
            value = _read_as(node, replace(kind, items=()), scope, role, depth)
        except MissionError:
            raise error from None
        for each in error.diagnostics:
            scope.problems.warn(each.span, each.message)
        return value


def _read_as(node: YamlNode, kind: Kind, scope: Scope, role: str, depth: int) -> Expression:
    if is_null(node):
        return constant("null", kind, None)
    if isinstance(node, YamlMap):
        hint = ". Quote text that contains ': '" if kind.form in ("text", "word") else ""
        wanted = "a number, word, boolean or list" if kind == ANY else kind.noun
        raise error_at(node, f"{role} must be {wanted}, not a mapping{hint}")
    try:
        if isinstance(node, YamlList):
            value = _read_list(node, kind, scope, role, depth)
        else:
            value = _read_scalar(node, kind, scope)
        if value.size > MAX_VALUES:
            raise ValueError(f"has more than {MAX_VALUES:,} values once its $names are filled in")
        return coerce(value, kind)
    except ExpressionError as error:
        span = node.part(error.start, error.end) if isinstance(node, YamlScalar) else node
        raise error_at(span, str(error)) from None
    except ValueError as error:
        hint = suggest(node.text, kind.choices) if isinstance(node, YamlScalar) else ""
        subject = "this" if role == kind.form else role  # Not "condition must be a condition".
        raise error_at(node, f"{subject} {error}{'.' * bool(hint)}{hint}") from None


def read_all(
    nodes: Sequence[YamlNode], kind: Kind, scope: Scope, role: str, depth: int = 0
) -> list[Expression]:
    """Call `read_value` on each node. One MissionError holds the problems of them all."""
    values: dict[YamlNode, Expression] = {}
    found: list[Diagnostic] = []
    for node in dict.fromkeys(nodes):
        try:
            values[node] = read_value(node, kind, scope, role, depth)
        except MissionError as error:
            found += error.diagnostics
            if len(found) > 20:
                break
    if found:
        raise MissionError(found)
    return [values[node] for node in nodes]


def _read_list(node: YamlList, kind: Kind, scope: Scope, role: str, depth: int) -> Expression:
    if depth >= MAX_DEPTH:
        raise error_at(node, f"this list is nested more than {MAX_DEPTH} levels deep")
    if kind.form in ("point", "place"):
        if len(node.items) != 2:
            hint = ". Is a comma being used as a decimal point?" * (len(node.items) > 2)
            raise ValueError(f"must be a point [x, y], but this list has {len(node.items)}{hint}")
    elif kind.items and len(node.items) != len(kind.items):
        raise ValueError(f"must be {kind.noun}, but this list has {len(node.items)}")
    elif kind.form not in ("list", "any"):
        hint = ". Quote text that begins with a bracket" if kind.form == "text" else ""
        raise ValueError(f"must be {kind.noun}, not a list{hint}")
    kinds = kind.item_kinds(len(node.items))
    if [item.form for item in kinds] == ["point"] * 2 and all(map(_is_number, node.items)):
        raise ValueError("must be a list of points. Write one point as [[x, y]]")
    inner = role if depth else f"each item of {role}"
    if kind.items:
        items = [
            read_value(written, item, scope, f"item {number} of {role}", depth + 1)
            for number, (written, item) in enumerate(zip(node.items, kinds, strict=True), 1)
        ]
    else:
        items = read_all(node.items, kinds[0], scope, inner, depth + 1) if kinds else []
    for written, item, value in zip(node.items, kinds, items, strict=True):
        if value.is_constant and value.value is None:
            raise error_at(written, f"{inner} must be {item.noun}, not {describe(written)}")
    shown = ", ".join(value.text[:40] for value in items[:6]) + ", …" * (len(items) > 6)
    return list_of(f"[{shown}]", items)


def _is_number(node: YamlNode) -> bool:
    return isinstance(node, YamlScalar) and bool(re.fullmatch(r"[-+.0-9][^,]*", node.text))


def _read_scalar(node: YamlScalar, kind: Kind, scope: Scope) -> Expression:
    text = node.text
    if kind.form == "text":
        return _read_text(node, scope)
    if named := named_place(text, kind, scope):
        return named
    if kind.form in ("point", "place") and (found := _POINT_WITHOUT_BRACKETS.fullmatch(text)):
        raise ExpressionError(f"write a point as [{found[1]}]", 0, len(text))
    # An input, or any other signal, may be a place or a word.
    is_signal = "." in text and text in scope.signals and fits(scope.signals[text].kind, kind)
    if not text.startswith("$") and (scope.only_constants or not is_signal):
        if kind.form == "word":
            return constant(text, WORD, find_name(text, kind.choices) or text)
        if kind.form == "pole" or (kind.form == "place" and not text.startswith("[")):
            raise ExpressionError(
                no_such_place(text, kind, scope.poles, scope.places), 0, len(text)
            )
    if text[1:] in scope.references and text.startswith("$"):
        return scope.refer(text[1:], kind, 0, len(text))
    try:
        return _compile(node, 0, len(text), kind, scope)
    except (ExpressionError, MissionError):
        if kind.form == "any" and not text.startswith("$"):
            return constant(text, WORD, text)
        raise


def _compile(node: YamlScalar, start: int, end: int, kind: Kind, scope: Scope) -> Expression:
    """Compile `node.text[start:end]`, with errors and warnings placed within the whole scalar."""

    def warn(warning: ExpressionError) -> None:
        span = node.part(start + warning.start, start + warning.end)
        if isinstance(warning, CustomFailureKind):
            scope.custom_kinds.append((str(warning), span))
        else:
            scope.problems.warn(span, str(warning))

    try:
        return compile_expression(node.text[start:end], kind, scope, warn)
    except ExpressionError as error:
        raise ExpressionError(str(error), start + error.start, start + error.end) from None


def _read_text(node: YamlScalar, scope: Scope) -> Expression:
    """Read text, with `$name` and `${expression}` filled in. `$$` is a dollar sign."""
    text, parts, done = node.text.rstrip("\n"), [], 0
    for found in _INTERPOLATION.finditer(text):
        parts.append(constant("", WORD, text[done : found.start()]))
        done = found.end()
        if found["name"]:
            name = found["name"]
            if not find_name(name, scope.references):
                name = re.split(r"\W", name)[0]  # As in "$angle°".
            done = found.start() + 1 + len(name)
            value = scope.refer(name, ANY, found.start(), done)
            if value.is_constant and value.value is None and found[0] == text:
                return value
            is_text = isinstance(value.value, str) and "$" in value.value
            parts.append(scope.refer(name, TEXT, found.start(), done) if is_text else value)
        elif found["expression"] is None:
            parts.append(constant("", WORD, "$"))
        elif name := find_name(found["expression"], scope.references):
            parts.append(scope.refer(name, ANY, *found.span()))
        else:
            parts.append(_compile(node, *found.span("expression"), ANY, scope))
    parts.append(constant("", WORD, text[done:]))
    if sum(part.size + len(str(part.value)) // 5 for part in parts) > MAX_VALUES:
        raise ValueError("is too long once its $names are filled in")
    return combine(
        text,
        TEXT,
        lambda run: "".join(show(part.evaluate(run), part.kind) for part in parts),
        parts,
    )

"""Expands an outline into a spec: subtrees are filled in, and every value is read and checked."""

import math
from collections import ChainMap, Counter
from dataclasses import replace

from ...behaviors.expressions.expression import Expression, changing, constant
from ...behaviors.leaf import Gait, Leaf
from ...behaviors.review import review
from ...behaviors.review_context import ReviewContext
from ...behaviors.tree.composites import ByBody, ForEach, is_fixed_at_start
from ...behaviors.tree.modifiers import MODIFIERS
from ...behaviors.tree.spec import NodeSpec, Origin
from ...core.descriptions.robot import Robot
from ...core.descriptions.world import Map
from ...core.diagnostics import Diagnostic, Span
from ...core.quantities.kinds import ANY, BOOLEAN, CONDITION, WORD, Kind
from ...core.quantities.parameters import parameters_of
from ...core.quantities.units import RATIO
from ...core.spelling import keyword
from ..parsing.document import MAX_VALUES, YamlList, YamlNode, YamlScalar, is_null
from ..parsing.keys import describe
from ..parsing.values import Binding, Scope
from .arguments import read_argument, written_arguments
from .outline import Outline
from .parameters import check_name
from .variables import named_variable, read_variables
from .vocabulary import SubtreeDefinition

_LIST = Kind("list", item=ANY)
_MAX_TOTAL_VALUES = 3 * MAX_VALUES
# In nodes and values, to keep `check` quick. Later `for_each` items are reviewed as they run.
_ITEM_BUDGET = 3_000


class Expander:
    """Turns outlines into NodeSpecs, reporting what is wrong with their values."""

    def __init__(self, scope: Scope, robot: Robot | None, map: Map) -> None:
        """Leaves are reviewed against `robot` and `map`, and not at all if there is no robot."""
        self.places: dict[NodeSpec, Span] = {}
        """Where to point at each node: for one inside a bundled subtree, at the user's call."""
        self._scope, self._problems = scope, scope.problems
        self._robot, self._map = robot, map
        self._values = 0
        self._follow_calls = True
        self._item_cost = 0
        self._reported_calls: set[tuple[Span, str]] = set()

    def expand(self, outline: Outline, scope: Scope, parent: NodeSpec | None = None) -> NodeSpec:
        """The spec of a node and all below it, with `$names` taken from `scope`."""
        if outline.type is ByBody and self._robot is not None and outline.children:
            suited = (child for child in outline.children if _suits(child, self._robot))
            chosen = next(suited, outline.children[0])
            if not outline.modifiers and not outline.handlers:
                return self.expand(chosen, scope, parent)
            outline = replace(outline, keyword="sequence", children=[chosen])
        whole = outline.whole
        origin = Origin(whole.source.name, whole.line, whole.column, whole.end_line)
        spec = NodeSpec(outline.keyword, origin, parent, is_bundled=whole.source.is_bundled)
        self.places[spec] = self.places[parent] if parent and spec.is_bundled else outline.key
        self._read_modifiers(spec, outline, scope)
        inner, children, errors_before = scope, outline.children, self._problems.errors
        if isinstance(outline.type, SubtreeDefinition):
            written = written_arguments(
                outline, outline.type.parameters, outline.type.shorthand, scope
            )
            inner = self._call(spec, written, outline.type, scope)
        elif outline.type is not None and issubclass(outline.type, Leaf):
            leaf = outline.type
            written = written_arguments(outline, parameters_of(leaf), leaf.shorthand, scope)
            self._read_leaf(spec, written, leaf, scope)
        elif outline.type is ForEach:
            inner = self._bind_item(spec, outline, scope)
        elif "need" in outline.settings:
            kind = Kind("number", RATIO, whole=True, at_least=1, at_most=len(children) or None)
            self._read(spec.arguments, "need", outline.settings["need"].value, kind, scope)
        for child in () if spec.leaf or (spec.is_subtree and not self._follow_calls) else children:
            spec.children.append(self.expand(child, inner, spec))
        has_item = outline.type is ForEach and inner is not scope
        if has_item and self._problems.errors == errors_before:
            self._check_each_item(spec, children, inner)
        for role, body, when in outline.handlers:
            handler = self.expand(body, scope, spec)
            handler.role = role
            if when is not None:
                self._read(handler.modifiers, "when", when, CONDITION, scope)
                handler.modifier_lines["when"] = when.line
            spec.handlers.append(handler)
        spec.tests_failure = any(
            read.text.startswith("failure.")
            for value in (*spec.modifiers.values(), *spec.arguments.values())
            if value.kind.form == "condition"
            for read in value.reads
        )
        spec.step = spec.label
        _name_branches(spec)
        return spec

    def check_alone(self, definition: SubtreeDefinition, outline: Outline) -> None:
        """Check a subtree that nothing calls, knowing only its parameters' types."""
        self._follow_calls = False
        bindings = {
            name: Binding.variable(name, self._scope, ANY, (definition, name))
            if each.kind.form == "variable"
            else Binding.unknown(name, self._scope, each.kind)
            for name, each in definition.parameters.items()
        }
        inner = self._scope.extended(bindings)
        _bind_variables(definition, definition, inner)
        self.expand(outline, inner)

    def check_defaults(self, definition: SubtreeDefinition) -> None:
        """Check typed defaults that stand alone, even if every call gives a value of its own."""
        for name, parameter in definition.parameters.items():
            node = parameter.default
            is_plain = isinstance(node, YamlScalar) and "$" not in node.text
            if is_plain and parameter.kind.form in ("number", "boolean"):
                read_argument(node, parameter.kind, self._scope, name)

    def _read(
        self,
        into: dict[str, Expression],
        name: str,
        node: YamlNode,
        kind: Kind,
        scope: Scope,
        is_required: bool = False,
    ) -> Expression | None:
        """Read an argument, and store it as `into[name]`. Returns None if it is wrong.

        Null is not stored, and so takes the default. Where there is no default, a value that is
        worked out from null is unknown.
        """
        value = read_argument(node, kind, scope, name)
        if value is not None and value.is_constant and value.value is None:
            has_default = not is_required and kind.form != "condition"
            if not has_default and not is_null(scope.trace(node)[0]):
                value = replace(value, kind=kind, is_constant=False)
        if value is not None and not (value.is_constant and value.value is None):
            into[name] = value
            self._values += value.size
            if self._values > _MAX_TOTAL_VALUES:
                limit = f"the limit of {_MAX_TOTAL_VALUES:,} values, with subtrees expanded"
                self._problems.abort(node, f"the tree's arguments pass {limit}")
        return value

    def _read_modifiers(self, spec: NodeSpec, outline: Outline, scope: Scope) -> None:
        for name, (key, node) in outline.modifiers.items():
            spec.modifier_lines[name] = key.line
            kind, source = MODIFIERS[name].kind or ANY, scope.trace(node)[0]
            if isinstance(node, YamlScalar) and not node.text:
                self._problems.error(key, f"'{name}' needs {kind.noun}")
            elif name == "repeat" and keyword(getattr(source, "text", "")) == "forever":
                spec.modifiers[name] = constant("forever", kind, math.inf)
            elif name == "name":
                label = read_argument(node, kind, scope, name)
                # One that uses a changing value is kept as it is written.
                spec.name = label and (label.value if label.is_constant else label.text)
            else:
                self._read(spec.modifiers, name, node, kind, scope)

    def _read_leaf(
        self, spec: NodeSpec, written: dict[str, YamlNode], leaf: type[Leaf], scope: Scope
    ) -> None:
        """Read a leaf's arguments, and report what its `review` finds at the line at fault."""
        spec.leaf, parameters, errors_before = leaf, parameters_of(leaf), self._problems.errors
        for name, node in written.items():
            parameter = parameters[name]
            self._read(spec.arguments, name, node, parameter.kind, scope, parameter.required)
        if self._robot is None:
            return
        known = {name: each.default for name, each in parameters.items() if name not in written}
        known |= {name: value.value for name, value in spec.arguments.items()}
        # A pole whose own description is wrong is not on the map, and has been reported already.
        known = {
            name: value
            for name, value in known.items()
            if value is not None and not self._is_invalid_pole(value, parameters[name].kind)
        }
        spec.use = review(leaf, ReviewContext(self._robot, self._map, known, written))
        # After a wrong value, a warning may be about the default that has taken its place.
        is_quiet = self._problems.errors > errors_before or spec.is_ruled_out
        for found in spec.use.findings:
            severity, message = found.severity, found.message
            if severity == "warning" and is_quiet:
                continue
            span = self.places[spec]
            if found.parameter in written:
                node, arg_scope = scope.trace(written[found.parameter], only_arguments=True)
                if found.item is not None and isinstance(node, YamlList):
                    node = arg_scope.trace(node.items[found.item], only_arguments=True)[0]
                span = span if node.source.is_bundled else node
            if spec.is_bundled and span is self.places[spec]:
                # The user wrote one call, so one finding about what is inside it is enough.
                if (span, severity) in self._reported_calls:
                    continue
                self._reported_calls.add((span, severity))
                message = f"inside {spec.as_written().type}, {message}"
            self._problems.add(Diagnostic(severity, message, span))

    def _is_invalid_pole(self, value: object, kind: Kind) -> bool:
        """Whether a value names a pole or place that is declared, but too wrong to be mapped."""
        if kind.form not in ("pole", "place") or not isinstance(value, str):
            return False
        is_declared = value in self._scope.poles or value in self._scope.places
        return is_declared and value not in self._map.poles and value not in self._map.places

    def _call(
        self,
        spec: NodeSpec,
        written: dict[str, YamlNode],
        definition: SubtreeDefinition,
        scope: Scope,
    ) -> Scope:
        """Bind a subtree's parameters, and return the scope of its tree."""
        spec.is_subtree = True
        bindings: dict[str, Binding] = {}
        outer = self._scope
        if definition.key.source.is_bundled:  # It must not see the mission's own $names.
            outer = replace(outer, references=ChainMap())
        inner = outer.extended(bindings)
        for name, parameter in definition.parameters.items():
            node, kind = written.get(name, parameter.default), parameter.kind
            arg_scope = scope if name in written else inner
            # An argument's own default may name an earlier parameter, or one of the mission's.
            if name not in written and getattr(node, "text", "") == f"${name}":
                arg_scope = outer
            if kind.form == "variable":
                bindings[name] = self._pass_variable(spec, name, node, arg_scope)
                continue
            value = (
                None if node is None else self._read(spec.arguments, name, node, kind, arg_scope)
            )
            if value is None or node is None:
                bindings[name] = Binding.unknown(name, arg_scope)
                continue
            if kind == ANY and value.kind.form == "boolean" and not value.is_constant:
                # Fixed at the start, it could never end an `until` or a `while`.
                kind = CONDITION
                value = spec.arguments[name] = replace(value, kind=kind)
            dynamic = None
            if is_fixed_at_start(value):
                dynamic = changing(
                    f"${name}", value.kind, lambda run, slot=(spec, name): run.bound[slot]
                )
            bindings[name] = Binding(
                name, arg_scope, [node], kind, dynamic, is_argument=name in written
            )
        spec.variables = _bind_variables(definition, spec, inner)
        return inner

    def _pass_variable(
        self, spec: NodeSpec, name: str, node: YamlNode | None, scope: Scope
    ) -> Binding:
        """Bind a parameter to the caller's variable that `node` names."""
        with self._problems.catching():
            if node is not None:
                theirs = named_variable(node, scope, name)
                spec.arguments[name] = constant(theirs.name, WORD, theirs.name)
                return Binding.variable(name, scope, theirs.kind, theirs.slot)
        return Binding.variable(name, scope, ANY, (spec, name))

    def _bind_item(self, spec: NodeSpec, outline: Outline, scope: Scope) -> Scope:
        """Read a `for_each`, and return the scope of its body, in which the item has a `$name`."""
        if "resume" in outline.settings:
            self._read(spec.arguments, "resume", outline.settings["resume"].value, BOOLEAN, scope)
        if not outline.settings.keys() >= {"item", "in"}:
            return scope
        item, items = outline.settings["item"].value, outline.settings["in"].value
        if not isinstance(item, YamlScalar) or is_null(item):
            self._problems.error(item, f"item must be a name, not {describe(item)}")
            return scope
        name = item.text.removeprefix("$")
        check_name(replace(item, text=name), self._problems)
        spec.arguments["item"] = constant(name, ANY, name)
        value = self._read(spec.arguments, "in", items, ANY, scope)
        if value is not None and value.kind.form not in ("list", "point", "any"):
            value = self._read(spec.arguments, "in", items, _LIST, scope)
        elif value is not None and "in" not in spec.arguments:
            self._problems.error(items, "in must be a list, not nothing")
        elif value is not None:
            spec.arguments["in"] = replace(value, kind=_LIST)
        kind = (value and value.kind.item) or ANY
        dynamic = changing(f"${name}", kind, lambda run: run.bound[spec])
        source, arg_scope = scope.trace(items)
        samples = source.items if value and isinstance(source, YamlList) else []
        binding = Binding(name, arg_scope, samples, ANY, dynamic, is_argument=True)
        return scope.extended({name: binding})

    def _check_each_item(self, spec: NodeSpec, body: list[Outline], scope: Scope) -> None:
        """Check a `for_each` body with each item as a constant, so that its leaves review them."""
        name = spec.arguments["item"].value
        item = scope.references[name]
        # A changing `$name` may be the item under any name, so a condition on one may skip items.
        if self._item_cost > _ITEM_BUDGET or not body or spec.children[0].tests_a_variable():
            return
        for sample in item.written:
            if self._item_cost > _ITEM_BUDGET:
                break
            values_before = self._values
            fixed = Binding(name, item.scope, [sample], is_argument=True)
            self.expand(body[0], scope.extended({name: fixed}), spec)
            self._item_cost += body[0].size + self._values - values_before
            self._values = values_before


def _suits(outline: Outline, robot: Robot) -> bool:
    """Whether a robot can do every gait in a node."""
    kind = outline.type
    if isinstance(kind, type) and issubclass(kind, Gait) and kind.why_unsuited(robot):
        return False
    children = (_suits(child, robot) for child in outline.children)
    return (any(children) if kind is ByBody else all(children)) and all(
        _suits(handler.outline, robot) for handler in outline.handlers
    )


def _bind_variables(
    definition: SubtreeDefinition, call: object, scope: Scope
) -> dict[str, Expression]:
    """Add a subtree's own variables to the scope of one call. Returns their first values."""
    firsts = read_variables(definition.variables, scope, definition.parameters)
    for name, first in firsts.items():
        kind = BOOLEAN if first.kind.form == "condition" else first.kind
        scope.references[name] = Binding.variable(name, scope, kind, (call, name))
    return firsts


def _name_branches(spec: NodeSpec) -> None:
    """Give each child and handler its step in a path. A handler's begins with its role."""
    _number_duplicate_labels([*spec.children, *spec.handlers_for("recovery")])
    _number_duplicate_labels(spec.handlers_for("interrupt"))
    for handler in spec.handlers:
        handler.step = f"{handler.role}/{handler.step}"


def _number_duplicate_labels(siblings: list[NodeSpec]) -> None:
    """Tell siblings with the same label apart in paths, as `wait[1]` and `wait[2]`."""
    totals, seen = Counter(spec.label for spec in siblings), Counter[str]()
    for spec in siblings:
        if totals[spec.label] > 1:
            seen[spec.label] += 1
            spec.step = f"{spec.label}[{seen[spec.label]}]"

"""The shape of a tree as it is written: node types, modifiers and children.

Outlining comes before any subtree is expanded, so cycles and oversized trees cost little to refuse.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ...behaviors.expressions.syntax import MAX_DEPTH
from ...behaviors.tree.composites import ForEach, Invert, Parallel
from ...behaviors.tree.modifiers import MAY_BE_HIDDEN, MODIFIERS
from ...behaviors.tree.node import Node
from ...behaviors.tree.spec import Role
from ...core.diagnostics import Span
from ...core.quantities.parameters import parameters_of
from ...core.spelling import find_name, suggest
from ..parsing.document import Pair, YamlList, YamlMap, YamlNode, YamlScalar, is_null
from ..parsing.keys import describe, match_keys
from ..parsing.problems import Problems
from .vocabulary import NodeType, SubtreeDefinition, built_in_types

MAX_NODES = 100_000
# What other behaviour-tree libraries, and first guesses, call things.
_OTHER_NAMES = {
    "selector": "fallback",
    "inverter": "invert",
    "not": "invert",
    "condition": "check",
    "guard": "check",
    "sleep": "wait",
    "delay": "wait",
    "print": "log",
    "retry": "attempts",
    "retries": "attempts",
    "loop": "repeat",
    "if": "require",
    "when": "require",
    "unless": "skip_if",
    "interrupts": "interrupt",
    "cleanup": "finally",
}
# Likewise for the keys of `interrupt`, `for_each` and `parallel`.
_OTHER_KEYS = {
    **dict.fromkeys(("if", "on", "condition", "trigger", "while"), "when"),
    **dict.fromkeys(("then", "run", "action", "handler", "body", "tree"), "do"),
    **dict.fromkeys(("as", "var", "variable"), "item"),
    **dict.fromkeys(("over", "items", "list"), "in"),
    **dict.fromkeys(("children", "nodes"), "of"),
}
_WHERE_NODES_ARE = " `serpenoid nodes` lists them, and --plugin adds your own."
INTERRUPT_KEYS = {
    "when": "The condition that suspends the node.",
    "do": "The node to run meanwhile, to its end.",
}


class Handler(NamedTuple):
    """A node that is written under a modifier, and for an interrupt, its condition."""

    role: Role
    outline: "Outline"
    when: YamlNode | None = None


@dataclass(slots=True, eq=False)
class Outline:
    """One node as it is written, before its values are read."""

    whole: YamlNode
    key: Span
    """Where its type is named."""
    keyword: str = "?"
    type: NodeType | None = None
    """None after a mistake."""
    body: YamlNode | None = None
    """A leaf's or subtree's arguments."""
    settings: dict[str, Pair] = field(default_factory=dict)
    """A composite's own arguments."""
    modifiers: dict[str, Pair] = field(default_factory=dict)
    children: list["Outline"] = field(default_factory=list)
    handlers: list[Handler] = field(default_factory=list)
    size: int = 1
    """In nodes, with subtrees expanded."""
    depth: int = 1


def misplaced_modifier(key: str, owner: str) -> str | None:
    """The message for a modifier that is written among a node's arguments, or None."""
    if name := find_name(key, MODIFIERS):
        return f"'{name}' is a modifier, so it goes beside '{owner}', not among its arguments"
    return None


def _other_key(key: str, keys: Collection[str], owner: str) -> str | None:
    """The message for a key that is another word for one of `keys`, or None."""
    ours = _OTHER_KEYS.get(key.lower(), "")
    return f"{owner} has no key '{key}'. Did you mean '{ours}'?" if ours in keys else None


class Outliner:
    """Reads the YAML of nodes into outlines, and reports mistakes in their shape."""

    def __init__(self, types: Mapping[str, NodeType], problems: Problems) -> None:
        self.subtrees: dict[SubtreeDefinition, Outline] = {}
        """The outline of each subtree that has been called for."""
        self._types, self._problems = types, problems
        self._calling: list[SubtreeDefinition] = []
        self._done: dict[YamlNode, Outline] = {}
        self._level = 0

    def outline(self, node: YamlNode) -> Outline:
        """The outline of a node and of all below it."""
        if node in self._done:
            return self._done[node]
        self._level += 1
        self._check_limits(node, 1, self._level)
        outline = self._read_head(node)
        if isinstance(outline.type, SubtreeDefinition):
            self._add(outline, self.subtree(outline.type, outline.key))
        elif outline.type is not None and issubclass(outline.type, Node):
            for child in self._read_composite(outline):
                self._add(outline, self.outline(child))
        self._read_handlers(outline)
        self._level -= 1
        self._done[node] = outline
        return outline

    def subtree(self, definition: SubtreeDefinition, called_at: Span) -> Outline:
        """The outline of a subtree's tree. A cycle of calls is reported at `called_at`."""
        if definition in self._calling:
            cycle = [*self._calling[self._calling.index(definition) :], definition]
            names = " -> ".join(each.name for each in cycle)
            self._problems.error(called_at, f"subtrees call each other in a cycle: {names}")
        if definition in self._calling or definition.tree is None:
            return Outline(definition.key, definition.key)
        if definition not in self.subtrees:
            self._calling.append(definition)
            self.subtrees[definition] = self.outline(definition.tree)
            self._calling.pop()
        return self.subtrees[definition]

    def _read_handlers(self, outline: Outline) -> None:
        """Move the modifiers that hold nodes into `handlers`."""

        def add(role: Role, node: YamlNode, when: YamlNode | None = None) -> None:
            self._add(outline, self.outline(node))
            outline.handlers.append(Handler(role, outline.children.pop(), when))

        problems, modifiers = self._problems, outline.modifiers
        if recovery := modifiers.pop("recovery", None):
            if "attempts" not in modifiers:
                message = "'recovery' runs between attempts, so give 'attempts' too"
                problems.error(recovery.key, message)
            add("recovery", recovery.value)
        if interrupt := modifiers.pop("interrupt", None):
            written = interrupt.value
            for entry in written.items if isinstance(written, YamlList) else [written]:
                errors_before = problems.errors
                pairs = match_keys(
                    entry,
                    INTERRUPT_KEYS,
                    "an interrupt",
                    problems,
                    explain_unknown=lambda key: _other_key(key, INTERRUPT_KEYS, "an interrupt"),
                )
                if len(pairs) == 2 and not is_null(pairs["when"].value):
                    add("interrupt", pairs["do"].value, pairs["when"].value)
                elif problems.errors == errors_before:
                    place = interrupt.key if entry is written else entry
                    problems.error(place, "an interrupt needs 'when' and 'do'")
        if cleanup := modifiers.pop("finally", None):
            add("finally", cleanup.value)

    def _add(self, parent: Outline, child: Outline) -> None:
        parent.children.append(child)
        parent.size += child.size
        parent.depth = max(parent.depth, child.depth + 1)
        self._check_limits(parent.key, parent.size, parent.depth)

    def _check_limits(self, span: Span, size: int, depth: int) -> None:
        if size > MAX_NODES:
            message = f"the tree passes the limit of {MAX_NODES:,} nodes, with subtrees expanded"
            self._problems.abort(span, message)
        if depth > MAX_DEPTH:
            self._problems.abort(span, f"the tree is nested more than {MAX_DEPTH} levels deep")

    def _read_head(self, node: YamlNode) -> Outline:
        """A node's type and modifiers."""
        outline, error = Outline(node, node), self._problems.error
        if isinstance(node, YamlList):
            error(node, "expected one node, but found a list. Put it under 'sequence:'")
            return outline
        if is_null(node) or (isinstance(node, YamlMap) and not node.pairs):
            error(node, "expected a node, but found nothing")
            return outline
        types = built_in_types() if node.source.is_bundled else self._types
        entries = [(node, None)] if isinstance(node, YamlScalar) else node.pairs.values()
        strays = []
        for key, value in entries:
            modifier = find_name(key.text, MODIFIERS)
            if modifier in MAY_BE_HIDDEN and find_name(key.text, types):
                modifier = None
            if modifier in outline.modifiers:
                error(key, f"duplicate key: '{key.text}' is given twice")
            elif modifier and value is not None:
                outline.modifiers[modifier] = Pair(key, value)
            elif not (name := find_name(key.text, types)):
                if _is_rest_of_text(value, outline):
                    error(key, "YAML splits text at its commas inside {…}: quote it all")
                else:
                    strays.append(key)
            elif outline.type is not None:
                two = f"two node types in one mapping, '{outline.keyword}' and '{name}'"
                error(key, f"{two}. Begin each node with its own '- ' in a list")
            else:
                outline.key, outline.keyword, outline.body = key, name, value
                outline.type = types[name]
        for key in strays:
            error(key, _explain_stray(key.text, outline, types))
        if outline.type is None and not strays:
            error(node, "this has modifiers but no node type. Is there a '- ' too many?")
        return outline

    def _read_composite(self, outline: Outline) -> list[YamlNode]:
        """The children's YAML. The composite's other arguments go into `settings`."""
        body, keyword, problems = outline.body, outline.keyword, self._problems
        if body is None or is_null(body):
            problems.error(outline.key, f"{keyword} has no children")
            return []
        if outline.type is Invert:
            return [body]
        if outline.type is ForEach:
            body = self._read_settings(
                outline, ("item", "in", "resume", "do"), ("item", "in", "do")
            )
            return [] if body is None else [body]
        if outline.type is Parallel and isinstance(body, YamlMap):
            body = self._read_settings(outline, ("need", "of"), ("of",))
        if isinstance(body, YamlList):
            if not body.items:
                problems.error(outline.key, f"{keyword} has no children")
            return body.items
        if body is not None:
            hint = "Begin each with '- '"
            problems.error(body, f"{keyword} needs a list of nodes, not {describe(body)}. {hint}")
        return []

    def _read_settings(
        self, outline: Outline, keys: tuple[str, ...], required: tuple[str, ...]
    ) -> YamlNode | None:
        """Returns the value of the last key, which holds the children."""
        keyword, problems = outline.keyword, self._problems
        errors_before = problems.errors
        outline.settings = match_keys(
            outline.body,
            keys,
            keyword,
            problems,
            explain_unknown=lambda key: (
                misplaced_modifier(key, keyword) or _other_key(key, keys, keyword)
            ),
        )
        missing = [f"'{key}'" for key in required if key not in outline.settings]
        if missing and problems.errors == errors_before:
            problems.error(outline.key, f"{keyword} needs {' and '.join(missing)}")
        inner = outline.settings.pop(keys[-1], None)
        return inner.value if inner else None


def _is_rest_of_text(value: YamlNode | None, outline: Outline) -> bool:
    """Whether a key with this value is the `world` of `{log: hello, world}`."""
    if not isinstance(value, YamlScalar) or value.text or outline.keyword not in ("log", "fail"):
        return False
    return outline.body is not None and value.line == outline.body.line


def _explain_stray(text: str, outline: Outline, types: Mapping[str, NodeType]) -> str:
    kind, ours = outline.type, _OTHER_NAMES.get(text.lower())
    if kind is None:
        if ours in MODIFIERS or find_name(text, MODIFIERS):
            return f"there is no node '{text}'. Write the modifier '{ours or text}:' beside a node"
        first = text.replace(":", " ").split()[:1]
        if first and first != [text] and find_name(first[0], types):
            rest = text.removeprefix(first[0]).lstrip(": ")
            return f"there is no node '{text}'. Did you mean '{first[0]}: {rest}'?"
        hint = suggest(ours or text, [*types, *MODIFIERS])
        return f"there is no node '{text}'.{hint or _WHERE_NODES_ARE}"
    is_composite = not isinstance(kind, SubtreeDefinition) and issubclass(kind, Node)
    declared = (
        kind.parameters
        if isinstance(kind, SubtreeDefinition)
        else ()
        if is_composite
        else parameters_of(kind)
    )
    if name := find_name(text, declared):
        return f"'{name}' is a parameter of {outline.keyword}, so indent it further, under that"
    return f"there is no modifier '{text}'.{suggest(ours or text, MODIFIERS, 'modifiers')}"

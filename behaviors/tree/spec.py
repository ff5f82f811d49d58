"""A checked tree, with its subtrees expanded. Any number of runs can be built from one."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from ...core.quantities.parameters import parameters_of
from ..expressions.expression import Expression
from ..leaf import Leaf
from ..review_context import ReviewContext

Role = Literal["recovery", "interrupt", "finally"]
"""The modifier that a handler is written under."""


@dataclass(frozen=True, slots=True)
class Origin:
    """Where a node is written. Lines and columns count from 1."""

    file: str
    line: int
    column: int
    last_line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


@dataclass(slots=True, eq=False)
class NodeSpec:
    """One checked node: its type, arguments, modifiers and children."""

    type: str
    """The keyword of its composite, leaf or subtree."""
    origin: Origin
    parent: "NodeSpec | None" = None
    name: str | None = None
    step: str = ""
    """Its part of the path: its label, numbered if a sibling has the same one."""
    id: int = 0
    """Its position in `walk()` from the root."""
    leaf: "type[Leaf] | None" = None
    use: ReviewContext | None = None
    """What the leaf's review found."""
    is_subtree: bool = False
    is_bundled: bool = False
    """Written inside one of the bundled subtrees."""
    arguments: dict[str, Expression] = field(default_factory=dict)
    modifiers: dict[str, Expression] = field(default_factory=dict)
    children: list["NodeSpec"] = field(default_factory=list)
    variables: dict[str, Expression] = field(default_factory=dict)
    """The first value of each of a subtree's own variables."""
    handlers: list["NodeSpec"] = field(default_factory=list)
    """The nodes that its modifiers run. An interrupt's `when` is among that node's modifiers."""
    role: Role | None = None
    """What it is to its parent, if it is a handler."""
    tests_failure: bool = False
    """Whether a condition of its own reads a `failure.` signal."""
    modifier_lines: dict[str, int] = field(default_factory=dict)
    """The line on which each modifier is written."""

    @property
    def label(self) -> str:
        """Its name, or else its type."""
        return self.name or self.type

    @property
    def path(self) -> str:
        """Identifies it from run to run: `sequence/climb_pole/sequence/rolling_arc`."""
        return "/".join(reversed([spec.step for spec in self.lineage()]))

    @property
    def branches(self) -> list["NodeSpec"]:
        """Its children, then its handlers."""
        return [*self.children, *self.handlers] if self.handlers else self.children

    @property
    def recovery(self) -> "NodeSpec | None":
        return next(iter(self.handlers_for("recovery")), None)

    def handlers_for(self, role: Role) -> list["NodeSpec"]:
        return [handler for handler in self.handlers if handler.role == role]

    def details(self) -> str:
        """Its arguments and modifiers on one line, as they are written."""
        # The name of a leaf's only parameter, or of its text, goes without saying.
        only, parameters = (
            (self.leaf.shorthand, parameters_of(self.leaf)) if self.leaf else (None, {})
        )
        if only and len(parameters) > 1 and parameters[only].kind.form != "text":
            only = None
        return ", ".join(
            value.text if name == only else f"{name}: {value.text}"
            for name, value in (*self.arguments.items(), *self.modifiers.items())
        )

    @property
    def is_ruled_out(self) -> bool:
        """Whether constants, such as a parameter that chooses a gait, keep it from ever running."""
        return any(
            (test := each.modifiers.get(key)) and test.is_constant and test.value == bar
            for each in self.lineage()
            for key, bar in (("require", False), ("skip_if", True))
        )

    def tests_a_variable(self) -> bool:
        """Whether a user's condition, here or below, reads a `$name` that changes."""
        return any(
            read.text.startswith("$") and not read.is_constant
            for spec in self.walk()
            for value in (*spec.modifiers.values(), *spec.arguments.values())
            if value.kind.form == "condition" and not spec.is_bundled
            for read in value.reads
        )

    def lineage(self) -> Iterator["NodeSpec"]:
        """Itself, then each ancestor up to the root."""
        spec = self
        while spec is not None:
            yield spec
            spec = spec.parent

    def as_written(self) -> "NodeSpec":
        """Itself, or for a node inside a bundled subtree, the user's call."""
        return next(spec for spec in self.lineage() if not spec.is_bundled)

    def walk(self) -> Iterator["NodeSpec"]:
        """Itself and all below it, in the order in which they are written."""
        pending: list[NodeSpec] = [self]
        while pending:
            spec = pending.pop()
            yield spec
            pending.extend(reversed(spec.branches))

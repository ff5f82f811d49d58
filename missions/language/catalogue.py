"""All that a mission may name, with its help. The reference and the schema derive from it."""

import inspect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...behaviors.failure import KINDS
from ...behaviors.leaf import Gait, Leaf
from ...behaviors.registry import ANSWER_SIGNAL, FAILURE_SIGNALS, TIME
from ...behaviors.tree.modifiers import MODIFIERS
from ...core.quantities.kinds import Kind, show
from ...core.quantities.parameters import parameter_help, parameters_of
from ..parsing.document import is_null
from ..parsing.files import Files
from ..parsing.problems import Problems
from .plugins import Plugin, load_plugins
from .vocabulary import NodeType, SubtreeDefinition, vocabulary

_ESTIMATORS = "Estimators and signals"
GROUPS = ("Composites", "Modifiers", "Leaves", "Gaits", "Subtrees", _ESTIMATORS)
OTHER_SOURCES = {
    "clock": ("The driver's clock.", (TIME,)),
    "failure": (
        "In a `recovery`, a `finally` or a fallback's later children: the failure that led there. "
        "Elsewhere these are unknown. The built-in kinds:\n\n"
        + "\n".join(f"- `{kind}`: {meaning}." for kind, meaning in KINDS.items()),
        FAILURE_SIGNALS,
    ),
    "input": ("What is set from outside. A mission's `inputs` are added here.", (ANSWER_SIGNAL,)),
}
"""The help and the signals of each source that is no estimator."""

_COMPOSITE_FORMS = {
    "parallel": "parallel: [NODE, …]` or `parallel: {need: 2, of: [NODE, …]}",
    "invert": "invert: NODE",
    "for_each": "for_each: {item: p, in: LIST, do: NODE}",
}


@dataclass(frozen=True)
class Field:
    """A parameter or a signal."""

    name: str
    kind: Kind
    help: str
    default: str = ""
    required: bool = False

    @property
    def facts(self) -> str:
        """Its type, with its default or the word "required"."""
        if self.required:
            return f"{self.kind.name}, required"
        return f"{self.kind.name}, default {self.default}" if self.default else self.kind.name


@dataclass(frozen=True)
class Entry:
    """The help for one node type, modifier or estimator."""

    group: str
    name: str
    help: str
    form: str = ""
    """How it is written, where that is not just a mapping of its parameters."""
    parameters: tuple[Field, ...] = ()
    signals: tuple[Field, ...] = ()
    shorthand: str | None = None

    @property
    def summary(self) -> str:
        """The first paragraph of its help, on one line."""
        return " ".join(self.help.partition("\n\n")[0].split())


def catalogue(plugins: Sequence[Plugin] = ()) -> list[Entry]:
    """An entry for each built-in and each plugin's class, in the order of GROUPS."""
    problems = Problems()
    registry = load_plugins(plugins, Files(), problems).registry
    problems.raise_errors()
    entries = [_node_entry(name, kind) for name, kind in vocabulary(registry, [], problems).items()]
    for name, (kind, summary) in MODIFIERS.items():
        value = kind.name.upper().replace(" ", "_") if kind else "NODE"
        value = "{when: CONDITION, do: NODE}" if name == "interrupt" else value
        entries.append(Entry("Modifiers", name, summary, f"{name}: {value}"))
    for name, (summary, signals) in OTHER_SOURCES.items():
        fields = tuple(Field(**vars(signal)) for signal in signals)
        entries.append(Entry(_ESTIMATORS, name, summary, signals=fields))
    offered = registry.signals().values()
    for estimator in registry.estimators:
        name, tuning = estimator.keyword, tuple(fields_of(estimator))
        signals = tuple(Field(**vars(each)) for each in offered if each.name.startswith(f"{name}."))
        if signals or tuning:
            entries.append(Entry(_ESTIMATORS, name, own_help(estimator), "", tuning, signals))
    return sorted(entries, key=lambda entry: GROUPS.index(entry.group))


def own_help(declared: type) -> str:
    """A class's docstring, never an inherited one."""
    return inspect.cleandoc(vars(declared).get("__doc__") or "")


def fields_of(declared: type) -> Iterator[Field]:
    """The parameters of a leaf, an estimator or a description, with their help."""
    summaries = parameter_help(declared)
    for name, parameter in parameters_of(declared).items():
        is_simple = isinstance(parameter.default, bool | int | float | str | tuple)
        default = show(parameter.default, parameter.kind) if is_simple else ""
        yield Field(name, parameter.kind, summaries.get(name, ""), default, parameter.required)


def _node_entry(name: str, kind: NodeType) -> Entry:
    if isinstance(kind, SubtreeDefinition):
        parameters = tuple(
            Field(
                each.name,
                each.kind,
                each.help,
                "" if is_null(each.default) else getattr(each.default, "text", "…"),
                each.required,
            )
            for each in kind.parameters.values()
        )
        return Entry(
            "Subtrees", name, kind.description, parameters=parameters, shorthand=kind.shorthand
        )
    if not issubclass(kind, Leaf):
        form = _COMPOSITE_FORMS.get(name, f"{name}: [NODE, …]")
        return Entry("Composites", name, own_help(kind), form)
    form = f"{name}: {kind.shorthand.upper()}" if kind.shorthand else ""
    group = "Gaits" if issubclass(kind, Gait) else "Leaves"
    return Entry(
        group, name, own_help(kind), form, tuple(fields_of(kind)), shorthand=kind.shorthand
    )

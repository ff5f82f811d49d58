"""The bench: runs one leaf, or a piece of tree, for a test."""

import copy
import inspect
import textwrap
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...behaviors.leaf import Leaf
from ...behaviors.review import review
from ...behaviors.review_context import ReviewContext
from ...behaviors.tree.spec import NodeSpec, Origin
from ...core.diagnostics import Source, Span
from ...core.quantities.parameters import parameters_of
from ..language.loader import load, prepare
from ..language.mission import Mission, Recipe
from ..language.plugins import Plugin
from ..parsing.document import (
    Pair,
    YamlList,
    YamlMap,
    YamlNode,
    YamlScalar,
    read_document,
    span_fields,
)
from ..parsing.problems import Problems, error_at
from ..parsing.values import read_value
from .contract import check_contract
from .mocks import Script, build_mocks
from .trial import Trial

Subject = Leaf | type[Leaf] | Mission | Path | str
"""A leaf, a mission or its file, or the YAML of a node, a list of nodes or a mission."""


@dataclass
class Bench:
    """Runs leaves and trees in tests. It is the pytest fixture `bench`.

    Its attributes apply to every trial that it starts.
    """

    robot: str | None = None
    """A bundled robot or a robot file."""
    world: Mapping[str, Any] | None = None
    """The `world` section, as in a mission file."""
    plugins: list[Plugin] = field(default_factory=list)
    simulate: bool = False
    """Use real physics in place of the fake robot."""

    def start(
        self,
        subject: Subject,
        signals: Mapping[str, Any] | None = None,
        *,
        mock: Mapping[str, Script] | None = None,
        set: Mapping[str, Any] | None = None,
        watch: Collection[str] = (),
        simulate: bool | None = None,
        seed: int | None = None,
        inputs: Mapping[str, Any] | None = None,
    ) -> Trial:
        """A trial that has not been ticked yet. Mistakes in the YAML raise MissionError.

        `signals` are as for `Trial.set`, `mock` as in a test file, and `set` as for `load`.
        The signals in `watch` are kept for `Trial.history`. `inputs` are as for `Trial.input`.
        """
        if isinstance(subject, type) and issubclass(subject, Leaf):
            subject = subject()
        mission = self._mission(subject, set or {}, seed)
        replaced = build_mocks(mock or {}, mission.tree)
        if isinstance(subject, Leaf):
            mission, leaf = _with_leaf(mission, subject)
            replaced = {mission.tree: leaf}
        trial = Trial(mission, replaced, self.simulate if simulate is None else simulate, watch)
        trial.set(signals or {})
        trial.input(**inputs or {})
        return trial

    def run(
        self,
        subject: Subject,
        signals: Mapping[str, Any] | None = None,
        *,
        seconds: Any = None,
        ticks: int | None = None,
        **options: Any,
    ) -> Trial:
        """`start`, then tick until it ends or that time or count has passed."""
        trial = self.start(subject, signals, **options)
        trial.is_attended = seconds is not None or ticks is not None
        return trial.run(seconds, ticks)

    def check_contract(
        self,
        subject: Subject,
        signals: Mapping[str, Any] | None = None,
        *,
        ticks: int = 40,
        **options: Any,
    ) -> None:
        """Raise AssertionError unless a leaf keeps the promises that every leaf must.

        Its commands are finite and in range, it survives a halt at each of its first `ticks`
        ticks, and it starts afresh.
        """
        if isinstance(subject, str | Path):
            subject = self._mission(subject, options.pop("set", {}), options.pop("seed", None))
        check_contract(lambda: self.start(subject, signals, **options), ticks)

    def _mission(self, subject: Subject, settings: Mapping[str, Any], seed: int | None) -> Mission:
        if isinstance(subject, Mission):
            if not settings and seed is None:
                return subject
            recipe = subject.recipe
            return prepare(replace(recipe, settings={**recipe.settings, **settings}), seed)
        settings = {"world": self.world, **settings} if self.world else settings
        robot = None if self.robot is None else str(self.robot)
        if isinstance(subject, Path) or (isinstance(subject, str) and _names_file(subject)):
            return load(subject, set=settings, robot=robot, plugins=self.plugins, seed=seed)
        if not isinstance(subject, str | Leaf):
            raise TypeError(
                f"the bench runs a leaf, a mission, a path or YAML text, not {subject!r}. "
                "Put a py_trees behaviour in bench.plugins, and name it in YAML"
            )
        source = Source("<bench>", textwrap.dedent(subject) if isinstance(subject, str) else "idle")
        problems = Problems()
        document = as_mission(read_document(source, problems))
        problems.raise_errors()
        return prepare(
            Recipe(source.name, settings, robot, tuple(self.plugins), document=document), seed
        )


def _names_file(text: str) -> bool:
    return text.endswith((".yaml", ".yml")) and "\n" not in text and ": " not in text


def as_mission(node: YamlNode) -> YamlMap:
    """Wrap a node, or a list of nodes, as a mission. A whole mission is returned as it is."""
    if isinstance(node, YamlMap) and node.get("tree"):
        return node
    place = span_fields(node)
    if isinstance(node, YamlList):
        node = YamlMap(*place, {"sequence": Pair(YamlScalar(*place, "sequence"), node)})
    return YamlMap(*place, {"tree": Pair(YamlScalar(*place, "tree"), node)})


def _with_leaf(mission: Mission, leaf: Leaf) -> tuple[Mission, Leaf]:
    """The mission with this leaf as its whole tree, checked as it would be in YAML."""
    kind, leaf, source = type(leaf), copy.copy(leaf), Source(type(leaf).__name__)
    for name, parameter in parameters_of(kind).items():
        if parameter.kind.form == "condition" and isinstance(text := getattr(leaf, name), str):
            node = YamlScalar(Source(source.name, text), 1, 1, 1, len(text) + 1, text)
            setattr(leaf, name, read_value(node, parameter.kind, mission.scope, name))
    known = {name: v for name in parameters_of(kind) if (v := getattr(leaf, name)) is not None}
    given = [name for name, value in known.items() if value != parameters_of(kind)[name].default]
    use = review(kind, ReviewContext(mission.robot, mission.world.map(), known, given))
    for finding in use.findings:
        if finding.severity == "error":
            raise error_at(Span(source), finding.message)
    code = inspect.unwrap(kind.tick).__code__
    origin = Origin(code.co_filename, code.co_firstlineno, 1, code.co_firstlineno)
    spec = NodeSpec(kind.keyword, origin, step=kind.keyword, leaf=kind, use=use)
    return replace(mission, tree=spec), leaf

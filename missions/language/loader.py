"""Loads a mission: finds its file, applies `vary` and `--set`, and checks the result."""

import os
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...behaviors.expressions.syntax import MAX_DEPTH
from ...behaviors.tree.spec import NodeSpec
from ...core.descriptions.robot import Robot
from ...core.descriptions.world import World
from ...core.diagnostics import Diagnostic, Source, Span
from ...core.spelling import find_name, keyword, suggest
from ..library import bundled
from ..parsing.document import YamlMap, is_null, read_document
from ..parsing.keys import describe
from ..parsing.overrides import Override, Variation, read_setting, read_variations
from ..parsing.problems import MissionError, Problems, error_at
from ..worlds.loader import WORLD_KEYS
from .builder import MISSION_KEYS, MissionBuilder
from .mission import Mission, Recipe
from .plugins import Plugin, load_plugins

# Each option of `vary` costs one more pass. Any beyond these are checked when they are drawn.
_MAX_VARY_PASSES = 8


@dataclass
class Analysis:
    """All that was understood of a mission, even one with errors. What was not is None."""

    diagnostics: list[Diagnostic] = field(default_factory=list)
    tree: NodeSpec | None = None
    """A node that is wrong is in it too, without the arguments that could not be read."""
    robot: Robot | None = None
    world: World | None = None
    mission: Mission | None = None
    """The mission that can be run, if there is no error."""
    _variants: list[Mission] = field(default_factory=list, repr=False)


def load(
    mission: str | os.PathLike[str],
    *,
    set: Mapping[str, Any] | None = None,
    robot: str | os.PathLike[str] | None = None,
    plugins: Iterable[Plugin] = (),
    seed: int | None = None,
) -> Mission:
    """Read and check a mission file or a bundled mission. Raises MissionError.

    `set` replaces parameters or dotted paths, `robot` replaces the mission's own, and `plugins`
    are Python files, modules or classes. A `seed` draws the values under `vary`.
    """
    return prepare(_recipe_of(mission, set, robot, plugins), seed, check_vary=True)


def analyse(
    mission: str | os.PathLike[str],
    *,
    set: Mapping[str, Any] | None = None,
    robot: str | os.PathLike[str] | None = None,
    plugins: Iterable[Plugin] = (),
) -> Analysis:
    """Check a mission as `load` does, but raise nothing, and keep all that can be understood."""
    try:
        return _analyse(_recipe_of(mission, set, robot, plugins), None, check_vary=True)
    except MissionError as error:
        return Analysis(error.diagnostics)


def _recipe_of(
    mission: str | os.PathLike[str],
    settings: Mapping[str, Any] | None,
    robot: str | os.PathLike[str] | None,
    plugins: Iterable[Plugin],
) -> Recipe:
    robot_name = None if robot is None else os.fspath(robot)
    return Recipe(locate(os.fspath(mission)), dict(settings or {}), robot_name, tuple(plugins))


def is_world_file(keys: Collection[str]) -> bool:
    """Whether a file with these keys has some of a world's, and none that only a mission has."""
    has_mission_key = any(key in keys for key in MISSION_KEYS.keys() - {"version"})
    return not has_mission_key and any(key in keys for key in WORLD_KEYS)


def locate(name: str) -> str:
    """The path of a mission: the file itself, a bundled one, or the name with `.yaml` added."""
    missions = bundled("missions")
    if os.path.isfile(name):  # noqa: PTH113  (never raises)
        return name
    if found := find_name(name, missions):
        return missions[found]
    if os.path.isfile(f"{name}.yaml"):  # noqa: PTH113
        return f"{name}.yaml"
    if Path(name).suffix or os.sep in name:
        return name
    if os.path.isdir(name):  # noqa: PTH112  (never raises)
        raise error_at(Span(Source(name)), "this is a folder. Name the files in it")
    hint = suggest(name, missions, "bundled missions")
    raise error_at(Span(Source(name)), f"there is no such file or bundled mission.{hint}")


def prepare(recipe: Recipe, seed: int | None, check_vary: bool = False) -> Mission:
    """Make a mission from its recipe. Raises MissionError.

    With `check_vary`, the ends of each range and the choices under `vary` are checked too.
    """
    return prepare_variants(recipe, seed, check_vary)[0]


def prepare_variants(recipe: Recipe, seed: int | None, check_vary: bool = True) -> list[Mission]:
    """As `prepare`, but after that mission come those that were made to check `vary`."""
    analysis = _analyse(recipe, seed, check_vary)
    if analysis.mission is None:
        raise MissionError(analysis.diagnostics)
    return [analysis.mission, *analysis._variants]


def _analyse(recipe: Recipe, seed: int | None, check_vary: bool) -> Analysis:
    problems, analysis = Problems(), Analysis()
    with suppress(MissionError), problems.collecting():
        try:
            _fill_in(analysis, recipe, seed, check_vary, problems)
        except RecursionError:
            message = f"values and nodes are nested more than {MAX_DEPTH} levels deep between them"
            problems.error(Span(Source(recipe.path)), message)
    analysis.diagnostics = problems.sorted()
    analysis.mission = None if problems.errors else analysis.mission
    return analysis


def _fill_in(
    analysis: Analysis, recipe: Recipe, seed: int | None, check_vary: bool, problems: Problems
) -> None:
    extensions = load_plugins(recipe.plugins, recipe.files, problems)
    problems.raise_errors()  # Without its plugins, a mission would seem full of unknown nodes.
    root = recipe.document or read_document(recipe.files.source(recipe.path), problems)
    if not isinstance(root, YamlMap):
        found = "this file is empty" if is_null(root) else f"this is {describe(root)}"
        raise error_at(root, f"a mission is a mapping with the key 'tree', but {found}")
    if (tests := root.get("tests")) and not root.get("tree"):
        raise error_at(tests.key, "this is a test file, not a mission. `serpenoid test` runs it")
    if (servo := root.get("servo")) and not root.get("tree"):
        raise error_at(servo.key, "this is a robot file, not a mission. Give it with --robot")
    if is_world_file({keyword(key) for key in root.pairs}):
        advice = f"A mission uses it with world: {Path(recipe.path).name}"
        raise error_at(root, f"this is a world file, not a mission. {advice}")
    settings = [read_setting(key, value, problems) for key, value in recipe.settings.items()]

    def make_builder(varied: list[Override], problems: Problems) -> MissionBuilder:
        return MissionBuilder(recipe, root, [*varied, *settings], extensions, problems)

    builder = make_builder([], problems)
    variations = [
        variation
        for variation in read_variations(builder.sections.get("vary"), builder.constants)
        if not any(_covers(setting, variation) for setting in settings)
    ]
    draws = []
    if seed is not None and variations:
        draws = [variation.draw(seed, builder.constants) for variation in variations]
        builder = make_builder(draws, problems)
    analysis.mission = builder.finish(seed, draws)
    analysis.tree, analysis.robot, analysis.world = builder.parts
    rounds = max((len(variation.options) for variation in variations), default=0)
    for turn in range(min(rounds, _MAX_VARY_PASSES) if check_vary else 0):
        pass_problems = Problems()
        options = [
            Override(each.key, each.options[turn % len(each.options)]) for each in variations
        ]
        if variant := make_builder(options, pass_problems).finish(None, []):
            analysis._variants.append(variant)
        for diagnostic in pass_problems.sorted():
            if diagnostic.severity == "error":
                problems.add(diagnostic)


def _covers(setting: Override, variation: Variation) -> bool:
    """Whether a `--set` replaces all that a variation draws."""
    return f"{variation.key.text}.".startswith(f"{setting.key.text}.")

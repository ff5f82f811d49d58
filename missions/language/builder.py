"""Reads the sections of one mission file, with its overrides in place, into a Mission."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...behaviors.estimator import Estimator
from ...behaviors.expressions.expression import Expression, constant
from ...behaviors.tree.spec import NodeSpec
from ...core.descriptions.robot import Robot
from ...core.descriptions.world import World
from ...core.diagnostics import Source
from ...core.quantities import units
from ...core.quantities.kinds import ANY, WORD, Kind, Point
from ...core.quantities.parameters import parameters_of
from ..parsing.descriptions import read_constant, read_settings
from ..parsing.document import YamlMap, YamlNode, YamlScalar, is_null, span_fields
from ..parsing.keys import is_misspelt, match_file_keys, match_keys
from ..parsing.overrides import Override, path_of, with_override
from ..parsing.problems import MissionError, Problems
from ..parsing.values import Binding, Scope, read_value
from ..robots.loader import DEFAULT_ROBOT, read_robot, robot_argument
from ..worlds.loader import WrittenWorld
from .duration import DurationCheck
from .expander import Expander
from .failure_kinds import check_failure_kinds
from .flow import check_flow
from .includes import included_subtrees
from .interrupts import check_interrupts
from .mission import Mission, Recipe
from .needs import check_feedback, check_sensors
from .on_a_pole import PoleCheck
from .outline import Outliner
from .parameters import WrittenParameter, read_parameters, warn_of_unused
from .plugins import Extensions
from .variables import read_inputs, read_variables
from .vocabulary import read_subtrees, vocabulary
from .world import check_world, staged_inputs, warn_of_idle_values

MISSION_KEYS = {
    "version": "The version of the file's format. It is 1.",
    "name": "The mission's name. The default is the file's.",
    "description": "One line about the mission.",
    "robot": f"A bundled robot, a robot file, URDF, MJCF or a mapping. Default: {DEFAULT_ROBOT}.",
    "params": "Constants, used as `$name` and changed by `--set name=value`.",
    "variables": "Values that the `set` leaf can change, used as `$name`.",
    "inputs": "Values that a person or a program can set during the run, used as `input.name`.",
    "rate": "How often the tree is ticked. Default: 50 Hz.",
    "time_limit": "When to give up, in mission time. Default: 10 min.",
    "include": "Files whose subtrees may be used. Paths start from this file's folder.",
    "estimators": "Tuning for each estimator.",
    "world": "What the simulator builds, or a file of that. On a real robot it is the map.",
    "vary": "Parameters or dotted paths whose values are drawn when a seed is given.",
    "subtrees": "Named trees, which are called like leaves.",
    "tree": "The root node.",
}
RATE = Kind("number", units.FREQUENCY, at_least=1, at_most=1000)
TIME_LIMIT = Kind("number", units.DURATION, above=0)


class MissionBuilder:
    """Builds a Mission from the YAML of its file.

    Each section is read even after mistakes in others, so that one pass finds them all.
    """

    def __init__(
        self,
        recipe: Recipe,
        root: YamlMap,
        overrides: Sequence[Override],
        extensions: Extensions,
        problems: Problems,
    ) -> None:
        self._recipe, self._extensions, self._problems = recipe, extensions, problems
        self._changes: dict[str, list[tuple[list[str], Override]]] = {"robot": [], "world": []}
        self._root = self._apply(overrides, root)
        pairs = match_file_keys(self._root, MISSION_KEYS, "a mission", problems)
        self.sections = {key: pair.value for key, pair in pairs.items()}
        signals = extensions.registry.signals()
        poles: list[str] = []
        places: dict[str, Point] = {}
        self.scope = Scope(problems, signals, poles, places=places)
        self.constants = replace(self.scope, only_constants=True)
        self._parameters = read_parameters(self.sections.get("params"), problems)
        self._bind_parameters()
        # A parameter may name the world's file, so the world's own names come after those.
        self._world = WrittenWorld(
            self.sections.get("world"), self._changes["world"], self.constants, recipe.files
        )
        poles += self._world.names("poles")
        places |= self._world.places()
        self._inputs, input_signals = read_inputs(self.sections.get("inputs"), self.constants)
        signals |= input_signals
        self.parts: tuple[NodeSpec | None, Robot | None, World | None] = None, None, None
        """The tree, the robot and the world as far as `finish` understood them, errors or not."""

    def finish(self, seed: int | None, draws: Sequence[Override]) -> Mission | None:
        """Read the remaining sections, and return the mission, or None if there are errors.

        `draws` are those of its overrides that `vary` drew.
        """
        variables = self._read_variables()
        params = {name: self._value_of(each) for name, each in self._parameters.items()}
        robot = self._read_robot()
        node, world = self._world.node, self._world.read(self._recipe.resolved_map)
        if not self._world.is_whole:  # Each pole and place in the tree would be an error too.
            self.parts = None, robot, None
            return None
        if robot is not None:
            check_world(world, node, robot, self.constants)
            warn_of_idle_values(self._root, node, world, robot, self._problems)
        staged = staged_inputs(node, self.constants)
        time_limit = self._setting("time_limit", TIME_LIMIT, 600.0)
        tree, sources = self._read_tree(robot, world, time_limit)
        self.parts = tree, robot, world
        name = self._setting("name", WORD, Path(self._recipe.path).stem)
        node = self.sections.get("description")
        description = getattr(node, "text", None) or self._setting("description", WORD, "")
        period = 1 / self._setting("rate", RATE, 50)
        estimators = self._read_estimators()
        if self._problems.errors or robot is None or tree is None:
            return None
        return Mission(
            name=name,
            description=description.strip(),
            robot=robot,
            world=world,
            period=period,
            time_limit=time_limit,
            params=params,
            variables=variables,
            inputs=self._inputs,
            staged_inputs=staged,
            estimators=estimators,
            signals=self.scope.signals,
            drivers=self._extensions.drivers,
            sensors=self._extensions.sensors,
            tree=tree,
            scope=self.scope,
            sources=sources,
            warnings=tuple(self._problems.sorted()),
            recipe=self._recipe,
            seed=seed,
            draws={each.key.text: self._as_constant(each) for each in draws},
        )

    def _as_constant(self, draw: Override) -> Expression:
        """A drawn value as it is shown in reports."""
        key, node = draw
        try:
            return read_value(
                node, WORD if self.scope.is_text(key.text) else ANY, self.constants, ""
            )
        except MissionError:  # A mapping, such as a whole obstacle, is told by its place.
            return constant("", WORD, f"line {node.line}, column {node.column}")

    def _apply(self, overrides: Sequence[Override], root: YamlMap) -> YamlMap:
        """The file with overrides in place. Those inside the robot or world wait for its files."""
        for override in overrides:
            with self._problems.catching():
                path = path_of(override.key, root, MISSION_KEYS)
                if path[0] in self._changes and len(path) > 1:
                    self._changes[path[0]].append((path[1:], override))
                elif isinstance(changed := with_override(root, path, override), YamlMap):
                    root = changed
        return root

    def _setting(self, key: str, kind: Kind, default: Any) -> Any:
        node = self.sections.get(key)
        value = None if node is None else read_constant(node, kind, self.constants, key)
        return default if value is None else value

    def _bind_parameters(self) -> None:
        for name, parameter in self._parameters.items():
            scope = self.scope if parameter.kind.form == "condition" else self.constants
            node = parameter.default
            if parameter.kind.form == "variable" and parameter.key:
                self._problems.error(parameter.key, "only a subtree's parameter can be a variable")
                self._mark_invalid(name)
            elif node is None:
                self._mark_invalid(name)
            else:
                # What `--set` put there was meant for this mission's uses.
                is_override = parameter.key is not None and node.source is not parameter.key.source
                self.scope.references[name] = Binding(
                    name, scope, [node], parameter.kind, None, is_override
                )

    def _value_of(self, parameter: WrittenParameter) -> Any:
        name = parameter.name
        if parameter.default is None and parameter.key is not None:
            message = f"'{name}' has no default, so give it a value with --set {name}=…"
            self._problems.error(parameter.key, message)
            return None
        with self._problems.catching():
            return self.scope.references[name].read(parameter.kind).value
        self._mark_invalid(name)
        return None

    def _mark_invalid(self, name: str) -> None:
        """Mark a parameter as wrong, so that its uses do not repeat the error."""
        self.scope.references[name] = Binding.unknown(name, self.scope, is_invalid=True)

    def _read_variables(self) -> dict[str, Any]:
        firsts = read_variables(self.sections.get("variables"), self.constants, self._parameters)
        for name, first in firsts.items():
            self.scope.references[name] = Binding.variable(name, self.scope, first.kind, name)
        return {name: first.value for name, first in firsts.items()}

    def _read_robot(self) -> Robot | None:
        if self._recipe.resolved_robot is not None:
            return self._recipe.resolved_robot
        node = self.sections.get("robot")
        if self._recipe.robot is not None:
            node = robot_argument(self._recipe.robot)
        elif node is None or is_null(node):
            node = YamlScalar(*span_fields(self._root), DEFAULT_ROBOT)
        with self._problems.catching():
            node = self.scope.trace(node)[0]
            if isinstance(node, YamlMap) and (base := node.get("extends")):
                traced = base._replace(value=self.scope.trace(base.value)[0])
                node = replace(node, pairs=node.pairs | {base.key.text: traced})
            return read_robot(node, self._changes["robot"], self._recipe.files, self._problems)
        return None

    def _read_estimators(self) -> tuple[tuple[type[Estimator], Mapping[str, Any]], ...]:
        classes, problems = self._extensions.registry.estimators, self._problems
        by_keyword = {each.keyword: each for each in classes}
        pairs = match_keys(self.sections.get("estimators"), by_keyword, "estimators", problems)
        tunings = {}
        for keyword, estimator in by_keyword.items():
            node = pairs[keyword].value if keyword in pairs else YamlScalar(self._root.source)
            parameters, owner = parameters_of(estimator), f"the estimator {keyword}"
            given = match_keys(node, parameters, owner, problems, "parameter")
            tunings[estimator] = read_settings(parameters, given, node, self.constants, owner)
        return tuple((each, tunings.get(each, {})) for each in classes)

    def _read_tree(
        self, robot: Robot | None, world: World, time_limit: float
    ) -> tuple[NodeSpec | None, dict[str, Source]]:
        """Check the tree and every subtree. Returns the tree, and the files that it came from."""
        problems, root, sections = self._problems, self._root, self.sections
        own = read_subtrees(sections.get("subtrees"), problems)
        files = self._recipe.files
        included, included_files = included_subtrees(
            sections.get("include"), root.source.name, MISSION_KEYS, files, problems
        )
        types = vocabulary(self._extensions.registry, included + own, problems)
        outliner = Outliner(types, problems)
        # A check may warn of a goal inside a hidden obstacle, of which the robot is not told.
        expander = Expander(self.scope, robot, world.whole_map())
        tree = None
        if "tree" in sections:
            tree = expander.expand(outliner.outline(sections["tree"]), self.scope)
            check_flow(tree, expander.places, problems)
            check_interrupts(tree, expander.places, problems)
            if robot is not None:
                check_feedback(tree, robot, expander.places, problems)
                check_sensors(tree, robot, expander.places, problems)
                PoleCheck(robot, expander.places, problems).check(tree, world.start)
            if robot is not None and not problems.errors:
                DurationCheck(robot, world.start, expander.places, problems).check(tree, time_limit)
            for number, spec in enumerate(tree.walk()):
                spec.id = number
        elif not is_misspelt("tree", root, MISSION_KEYS):
            problems.error(YamlScalar(*span_fields(root)[:3]), "a mission needs 'tree'")
        called = set(outliner.subtrees)
        used = (*included_files, *self._world.sources, *(each.key.source for each in called))
        sources = {each.name: each for each in used}
        for subtree in included + own:
            if subtree not in called:
                outline = outliner.subtree(subtree, subtree.key)
                # An included file may serve other robots and worlds too.
                if subtree in own:
                    expander.check_alone(subtree, outline)
            expander.check_defaults(subtree)
            defaults = [each.default for each in subtree.parameters.values() if each.default]
            defaults += [subtree.variables] if subtree.variables else []
            warn_of_unused(
                subtree.parameters.values(), [subtree.tree or subtree.key, *defaults], problems
            )
        if not problems.errors:  # A node that is wrong might have raised any kind.
            check_failure_kinds(self.scope.custom_kinds, expander.places, problems)
        users: list[YamlNode] = [root, *(each.tree for each in included if each.tree)]
        users += [self._world.node, *(override.value for _, override in self._changes["world"])]
        warn_of_unused(self._parameters.values(), users, problems)
        return tree, sources | {root.source.name: root.source}

"""A checked mission, and the recipe from which it can be made again."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...behaviors.estimator import Estimator, Signal
from ...behaviors.expressions.expression import Expression
from ...behaviors.tree.spec import NodeSpec
from ...core.descriptions.floor_plan import StoredMap
from ...core.descriptions.robot import Robot
from ...core.descriptions.world import World
from ...core.diagnostics import Diagnostic, Source
from ...core.quantities.units import si_symbol
from ...drivers.driver import Driver
from ...drivers.sensor import Sensor
from ..parsing.document import YamlMap
from ..parsing.files import Files
from ..parsing.values import Scope
from .plugins import Plugin


class StagedInput(NamedTuple):
    """A value that an event gives to an input, at a mission time in s."""

    time: float
    name: str
    value: Any


@dataclass(frozen=True)
class Recipe:
    """The inputs that a mission is made from: its path, settings, robot, plugins and files.

    It can be pickled, and needs no file once it is loaded.
    """

    path: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    robot: str | None = None
    plugins: tuple[Plugin, ...] = ()
    files: Files = field(default_factory=Files)
    document: YamlMap | None = None
    """A mission that is written inside another file, such as a test file's own tree."""
    resolved_robot: Robot | None = None
    """A robot to use as it is, such as a record's own. Settings and `vary` do not change it."""
    resolved_map: StoredMap | None = None
    """Likewise, a floor plan to use in place of the files that the world names."""


@dataclass(frozen=True, eq=False)
class Mission:
    """A checked mission, ready to run any number of times. Quantities are in SI units."""

    name: str
    description: str
    robot: Robot
    world: World
    period: float
    """The time from one tick to the next, in s."""
    time_limit: float
    params: Mapping[str, Any]
    variables: Mapping[str, Any]
    """Each variable's initial value."""
    estimators: tuple[tuple[type[Estimator], Mapping[str, Any]], ...]
    """Each estimator's class and tuning, in the order of their updates."""
    signals: Mapping[str, Signal]
    drivers: Mapping[str, type[Driver]]
    """The drivers that plugins offer, by name."""
    tree: NodeSpec
    scope: Scope
    """The signals and `$names` that it defines, for reading more expressions about it."""
    sources: Mapping[str, Source]
    """The text of each of its files but the robot's, by the name in its nodes' origins."""
    warnings: tuple[Diagnostic, ...]
    recipe: Recipe
    seed: int | None
    draws: Mapping[str, Expression]
    """What `vary` drew for the seed, as constants."""
    inputs: Mapping[str, Any] = field(default_factory=dict)
    """Each input's default, which is None if it begins unknown."""
    staged_inputs: tuple[StagedInput, ...] = ()
    """The world's input events, in order of time."""
    sensors: Mapping[str, type[Sensor]] = field(default_factory=dict)
    """The sensors that plugins add, by name."""

    @property
    def drawn(self) -> dict[str, Any]:
        """The values of the draws."""
        return {key: draw.value for key, draw in self.draws.items()}

    @property
    def variable_units(self) -> dict[str, str]:
        """The symbol of each variable's SI unit."""
        bindings = self.scope.references.items()
        return {name: si_symbol(each.kind.dimension) for name, each in bindings if each.is_variable}

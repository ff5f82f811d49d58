"""The leaves and signals that a mission may name."""

import importlib
import pkgutil
from dataclasses import dataclass, field
from types import ModuleType

from ..core.quantities import units
from ..core.quantities.kinds import BOOLEAN, WORD, Kind
from . import estimators, leaves
from .control.locomotion import Locomotion
from .estimator import Estimator, Signal, signals_of
from .inputs import ANSWER
from .leaf import Leaf
from .leaves.teleop import Teleop, teleop_with

TIME = Signal("time", Kind("number", units.DURATION), "Mission time since the first tick.")
FAILURE_SIGNALS = (
    Signal("failure.kind", WORD, "The kind of its cause, such as `timeout` or `blocked`."),
    Signal("failure.node", WORD, "The name, or else the type, of the node that failed."),
    Signal("failure.reason", WORD, "Why it failed, in words."),
)
ANSWER_SIGNAL = Signal(f"input.{ANSWER}", BOOLEAN, "The next answer that no `ask` has used.")


@dataclass
class Registry:
    """The leaf and estimator classes that are available, the built-ins and those of plugins."""

    leaves: dict[str, type[Leaf]] = field(default_factory=dict)
    estimators: list[type[Estimator]] = field(default_factory=list)
    """The estimators, in the order of their updates."""

    @classmethod
    def built_in(cls) -> "Registry":
        """A registry of every class in the packages `leaves` and `estimators`."""
        registry = cls(estimators=list(estimators.ORDER))
        for package in (leaves, estimators):
            for found in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
                for declared in declared_in(importlib.import_module(found.name)):
                    registry.add(declared)
        return registry

    def add(self, declared: type) -> None:
        """Register a leaf or an estimator. Any other class is ignored."""
        if issubclass(declared, Leaf):
            self.leaves[declared.keyword] = declared
        elif issubclass(declared, Estimator):
            # A subclass that keeps its parent's keyword takes the parent's place.
            for index, other in enumerate(self.estimators):
                if other.keyword == declared.keyword and issubclass(declared, other):
                    self.estimators[index] = declared
                    return
            self.estimators.append(declared)

    def add_locomotion(self, locomotion: type[Locomotion]) -> None:
        """Let `teleop` drive a plugin's gait."""
        if issubclass(teleop := self.leaves["teleop"], Teleop):
            self.leaves["teleop"] = teleop_with(teleop, locomotion)

    def signals(self) -> dict[str, Signal]:
        """Every signal, by its full name."""
        offered = [s for source in self.estimators for s in signals_of(source).values()]
        return {signal.name: signal for signal in (TIME, *FAILURE_SIGNALS, ANSWER_SIGNAL, *offered)}


def declared_in(module: ModuleType) -> list[type]:
    """The classes that a module offers: those in its `__all__`, or else the public ones it defines.

    A class that sets `abstract = True` in its own body is only a base for others.
    """
    listed = getattr(module, "__all__", None)
    return [
        member
        for name, member in vars(module).items()
        if isinstance(member, type)
        and not vars(member).get("abstract", False)
        and (
            name in listed
            if listed is not None
            else not name.startswith("_")
            and f"{member.__module__}.".startswith(f"{module.__name__}.")
        )
    ]

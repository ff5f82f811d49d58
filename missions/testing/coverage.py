"""Which of the nodes, conditions and timeouts in a user's own files the tests have exercised."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...behaviors.leaf import Guard
from ...behaviors.leaves.general import Check
from ...behaviors.tree.spec import NodeSpec, Origin
from .cases import Result

_FIRING = ("skip_if", "require", "while", "until", "when", "timeout")
"""The modifiers that can fire."""


class Gap(NamedTuple):
    """A node that never ran, or a condition or a timeout that never fired."""

    place: str
    text: str


class Coverage:
    """Each thing is counted once for where it is written, however many times it is used.

    A modifier fires when it decides how its node ends, an interrupt when it starts, and a guard
    when it fails.
    """

    def __init__(self, results: Sequence[Result]) -> None:
        trees = dict.fromkeys(result.case.mission.tree for result in results)
        self._specs = {
            spec.origin: spec for tree in trees for spec in tree.walk() if not spec.is_bundled
        }
        self._reached = {spec.origin for result in results for spec in result.reached}
        self._fired = {(spec.origin, key) for result in results for spec, key in result.fired}

    @property
    def counts(self) -> tuple[int, int]:
        """How many things were exercised, and how many there are."""
        triggers = {(spec.origin, key) for spec in self._specs.values() for key in _triggers(spec)}
        done = len(self._reached & self._specs.keys()) + len(self._fired & triggers)
        return done, len(self._specs) + len(triggers)

    def unreached(self) -> list[Gap]:
        """The nodes that never ran, leaving out those below one that is listed."""
        specs = (spec for spec in self._visible() if spec.origin not in self._reached)
        return [Gap(str(spec.origin), spec.label) for spec in specs]

    def unfired(self) -> list[Gap]:
        """The conditions and timeouts that never fired, leaving out those of unreached nodes."""
        return [
            _gap(spec, key)
            for spec in self._visible()
            for key in _triggers(spec)
            if spec.origin in self._reached and (spec.origin, key) not in self._fired
        ]

    def _visible(self) -> Iterator[NodeSpec]:
        reached: set[Origin | None] = {None, *self._reached}
        return (s for s in self._specs.values() if (s.parent and s.parent.origin) in reached)


def _triggers(spec: NodeSpec) -> list[str]:
    """What can fire on a node: some of its modifiers, and "guard" if it is one."""
    is_guard = spec.leaf is not None and issubclass(spec.leaf, Guard | Check)
    return [key for key in spec.modifiers if key in _FIRING] + ["guard"] * is_guard


def _gap(spec: NodeSpec, key: str) -> Gap:
    if key == "guard":
        return Gap(str(spec.origin), f"{spec.label} {spec.details()}".rstrip())
    line = spec.modifier_lines.get(key, spec.origin.line)
    return Gap(f"{spec.origin.file}:{line}", f"{key}: {spec.modifiers[key].text}")

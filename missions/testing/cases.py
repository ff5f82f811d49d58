"""The parts of a test case, checked and ready to run, and its result."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...behaviors.expressions.expression import Expression
from ...behaviors.expressions.sustained import Sustained
from ...behaviors.tree.spec import NodeSpec
from ...core.diagnostics import Span
from ..language.mission import Mission
from ..parsing.document import YamlNode
from .mocks import Script
from .stress_template import StressTemplate
from .trial import Trial


@dataclass(frozen=True)
class Expectation:
    """One thing that must hold at the end of a step."""

    key: str
    place: Span
    expected: str
    mismatch: Callable[[Trial], str | None]
    """Returns None if it is met, and otherwise what was found in its place."""


@dataclass(frozen=True)
class Step:
    """Signals to override, inputs to set, how long to tick, and what to expect afterwards."""

    place: Span
    signals: dict[str, Any]
    inputs: list[tuple[str, Any]]
    seconds: float | None
    ticks: int | None
    expectations: list[Expectation]


@dataclass(frozen=True)
class Stress:
    """What a stress case needs to make the ordinary case of each run."""

    template: StressTemplate
    read: Callable[[YamlNode], "Case"]
    """Reads a case as if it were in the same file. Raises MissionError."""
    is_seeded: bool
    """Whether a seed changes anything."""


@dataclass(frozen=True)
class Case:
    """One entry of a test file's `tests`."""

    name: str
    place: Span
    mission: Mission
    mocks: dict[str, Script]
    simulate: bool
    steps: list[Step]
    always: dict[Expression, Span] = field(default_factory=dict)
    """The conditions that must not be false on any tick, and where each is written."""
    timers: Sequence[Sustained] = ()
    """Each use of `sustained` in its own conditions."""
    stress: Stress | None = None
    """If it is a stress case. The other fields are then those of the run that makes no choice."""


@dataclass(frozen=True)
class Result:
    """The outcome of one case."""

    case: Case
    failure: str | None
    """The failure's line, what was expected and found, and the tree then. None if it passed."""
    reached: list[NodeSpec]
    """The nodes that ran."""
    wall_time: float
    fired: Collection[tuple[NodeSpec, str]] = ()
    """The conditions and timeouts that fired, by node and key."""
    blame: Span | None = None
    """The expectation, condition or step that failed first."""
    moments: Sequence[float] = ()
    """The mission times at which nodes started, and at which the case ended, in s."""

"""The parts of a test case, checked and ready to run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...behaviors.expressions.expression import Expression
from ...behaviors.expressions.sustained import Sustained
from ...core.diagnostics import Span
from ..language.mission import Mission
from .mocks import Script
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

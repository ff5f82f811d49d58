"""What is kept of each run in a sweep."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from ...missions.language.mission import Mission
from ...missions.runtime.summary import Summary, plain


class Task(NamedTuple):
    """One run to make: a cell's place among the grid's, and a seed."""

    cell: int
    seed: int


@dataclass(frozen=True, slots=True)
class Row:
    """One run's outcome. Numbers are in SI units."""

    seed: int
    status: str
    reason: str = ""
    """Why it failed. For a success, what is unverified, if anything is."""
    node: str = ""
    """The path of the node that failed."""
    time: float | None = None
    wall_time: float | None = None
    ticks: int | None = None
    drawn: dict[str, Any] = field(default_factory=dict)
    truth: dict[str, float | None] = field(default_factory=dict)
    failure_kind: str = ""
    unverified: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    variables: dict[str, Any] = field(default_factory=dict)
    cell: int = 0
    """Its place among the grid's cells."""

    @classmethod
    def of(cls, task: Task, mission: Mission, summary: Summary) -> "Row":
        truth = asdict(summary.truth) if summary.truth else {}
        truth |= zip("xyz", truth.pop("position", ()), strict=False)
        return cls(
            task.seed,
            summary.status,
            summary.reason or "; ".join(f"unverified: {text}" for text in summary.unverified),
            summary.failed_node.path if summary.failed_node else "",
            summary.time,
            summary.wall_time,
            summary.ticks,
            mission.drawn,
            truth,
            summary.failure_kind or "",
            tuple(summary.unverified),
            tuple(summary.warnings),
            plain(summary.variables),
            task.cell,
        )

    @classmethod
    def fault(cls, task: Task, reason: str) -> "Row":
        return cls(task.seed, "fault", reason, cell=task.cell)

    @property
    def task(self) -> Task:
        return Task(self.cell, self.seed)

    @property
    def succeeded(self) -> bool:
        return self.status == "success"

    def varied(self) -> Iterator[tuple[str, Any]]:
        """Yield each drawn value with its key. A point is given as its x and its y."""
        for key, value in self.drawn.items():
            is_pair = isinstance(value, list | tuple) and len(value) == 2
            if is_pair and all(isinstance(part, int | float) for part in value):
                yield from ((f"{key} x", value[0]), (f"{key} y", value[1]))
            else:
                yield key, value

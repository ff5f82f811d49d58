"""The outcome of one run."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from ...behaviors.tree.spec import NodeSpec
from ...drivers.driver import Truth

Outcome = Literal["success", "failure", "timeout", "aborted", "fault"]


@dataclass(frozen=True)
class FailedNode:
    """The node that a run's failure is blamed on, and where it is written."""

    path: str
    file: str
    line: int

    @classmethod
    def of(cls, spec: NodeSpec) -> "FailedNode":
        """For a node inside a bundled subtree, the line is that of the user's own call."""
        origin = spec.as_written().origin
        return cls(spec.path, origin.file, origin.line)


@dataclass
class Summary:
    """What `serpenoid run --json` prints, in SI units."""

    status: Outcome
    reason: str | None
    failed_node: FailedNode | None
    time: float
    wall_time: float = field(compare=False)
    ticks: int
    seed: int | None
    variables: dict[str, Any]
    log: list[str]
    gaits: dict[str, float]
    """Seconds spent in each gait leaf that ran, by type."""
    record: str | None = field(compare=False)
    truth: Truth | None
    driver: dict[str, float] = field(default_factory=dict)
    """What the driver counted, such as late ticks. The JSON has it only if there is any."""
    traceback: str | None = field(default=None, compare=False)
    """The traceback of an exception in a user's own code. It is not part of the JSON."""
    unverified: list[str] = field(default_factory=list)
    """What the result rests on that was counted and not measured, such as a height."""
    warnings: list[str] = field(default_factory=list)
    """What `check` warned of, waypoints not reached, clipped gaits, touches and falls."""
    failure_kind: str | None = None
    """The value of `failure.kind`. It is None unless the run failed or timed out."""
    estimated_position: tuple[float, float, float] | None = None
    """Where a robot with no `truth` takes itself to have ended. The JSON has it only if known."""

    def as_json(self) -> dict[str, Any]:
        """The summary as `serpenoid run --json` prints it."""
        left_out = {key for key in ("driver", "estimated_position") if not getattr(self, key)}
        left_out.add("traceback")
        return {key: plain(value) for key, value in asdict(self).items() if key not in left_out}


def plain(value: Any) -> Any:
    """A value as JSON can hold it: tuples become lists, and what is not finite becomes None."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, str | int | None) else str(value)

"""Which wave a command comes from, as the typed value of `Command.gait`. Angles are in rad."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

CALIBRATED_STRIDE_ERROR, DERIVED_STRIDE_ERROR = 0.06, 0.16
"""The error of a stride as a share of it, if it was measured and if it was derived from the body.

They cover the errors of benchmarks/reckoning.py, on floors other than the one that was measured.
"""


class GaitParameters(Mapping[str, float]):
    """The base of each wave's parameters. It reads as a mapping too, which is what is recorded."""

    def __getitem__(self, name: str) -> float:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.as_dict())

    def __len__(self) -> int:
        return len(self.as_dict())

    def as_dict(self) -> dict[str, float]:
        """The parameters that are known."""
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(eq=False)
class Striding(GaitParameters):
    """A wave that says how far one cycle of rising phase carries the body, for dead reckoning."""

    phase: float
    ahead: float | None = field(default=None, kw_only=True)
    """Toward the head, in m. None if it is not known."""
    left: float | None = field(default=None, kw_only=True)
    """To the left of that, in m."""
    doubt: float | None = field(default=None, kw_only=True)
    """The standard deviation of the error in those, in m."""


@dataclass(eq=False)
class SidewindingParameters(Striding):
    """The wave of sidewinding and of turning in place."""

    amplitude: float
    taper: float


@dataclass(eq=False)
class SerpentineParameters(Striding):
    """The wave of a planar snake. `frequency` is in Hz."""

    amplitude: float
    bias: float
    frequency: float


@dataclass(eq=False)
class LengthwiseParameters(Striding):
    """The wave of slithering and crawling, and its steering."""

    amplitude: float
    turn: float
    crab: float


@dataclass(eq=False)
class HelixParameters(GaitParameters):
    """A rolling helix or arc. The coil filter tracks it, and tells when it stalls."""

    phase: float
    amplitude: float
    twist: float = 0.0
    taper: float = 0.0
    phase_rate: float = 0.0
    """How fast the gait means the body to roll, in rad/s."""
    height: float | None = None
    """The height of the body's centre during a mount, in m, when the phase does not show it."""


def striding(stride: complex | None, error: float) -> dict[str, float]:
    """The keywords of a `Striding` for a stride of ahead + i·left in m, with a relative error."""
    if stride is None:
        return {}
    return {"ahead": stride.real, "left": stride.imag, "doubt": error * abs(stride)}

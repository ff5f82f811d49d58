"""Which wave a command comes from, as the typed value of `Command.gait`. Angles are in rad."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass


class GaitParameters(Mapping[str, float]):
    """The base of each wave's parameters. It reads as a mapping too, which is what is recorded."""

    def __getitem__(self, name: str) -> float:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return (name for name, value in vars(self).items() if value is not None)

    def __len__(self) -> int:
        return sum(1 for _ in self)


@dataclass(frozen=True, eq=False)
class SidewindingParameters(GaitParameters):
    """The wave of sidewinding and of turning in place."""

    phase: float
    amplitude: float
    taper: float


@dataclass(frozen=True, eq=False)
class SerpentineParameters(GaitParameters):
    """The wave of a planar snake. `frequency` is in Hz."""

    phase: float
    amplitude: float
    bias: float
    frequency: float


@dataclass(frozen=True, eq=False)
class LengthwiseParameters(GaitParameters):
    """The wave of slithering and crawling, and its steering."""

    phase: float
    amplitude: float
    turn: float
    crab: float


@dataclass(frozen=True, eq=False)
class HelixParameters(GaitParameters):
    """A rolling helix or arc. The coil filter tracks it, and tells when it stalls."""

    phase: float
    amplitude: float
    twist: float = 0.0
    taper: float = 0.0
    phase_rate: float = 0.0
    """How fast the gait means the body to roll, in rad/s."""
    height: float | None = None
    """Of the body's centre during a mount, in m, when the phase is no measure of height."""

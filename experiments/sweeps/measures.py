"""The figures of a run that a sweep can plot."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from .rows import Row


class Measure(NamedTuple):
    """One figure, by the name of its column in runs.csv."""

    column: str
    name: str
    unit: str = ""

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def of(self, row: Row) -> float | None:
        """A run's figure, or None if it has none that is a finite number."""
        section, _, key = self.column.partition(".")
        shares = {"status": 100 * row.succeeded, "warnings": 100 * bool(row.warnings)}
        values = {"truth": row.truth, "variable": row.variables}.get(section)
        value = values.get(key) if values is not None else shares.get(section, row.time)
        return float(value) if isinstance(value, int | float) and math.isfinite(value) else None


TIME = Measure("time", "mission time", "s")
SPEED = Measure("truth.speed", "speed", "m/s")
NET_SPEED = Measure("truth.net_speed", "net speed", "m/s")
ENERGY = Measure("truth.energy", "energy", "J")
COST_OF_TRANSPORT = Measure("truth.cost_of_transport", "cost of transport")
NET_COST = Measure("truth.net_cost_of_transport", "net cost of transport")
_OF_CELLS = (
    Measure("status", "successes", "%"),
    Measure("warnings", "runs with warnings", "%"),
    Measure("truth.distance", "distance", "m"),
    Measure("truth.max_height", "greatest height", "m"),
    Measure("truth.min_clearance", "least clearance", "m"),
    Measure("truth.cross_track_rms", "cross-track RMS", "m"),
    Measure("truth.peak_torque", "peak torque", "Nm"),
)


def measures_of(variables: Mapping[str, str], has_grid: bool) -> list[Measure]:
    """What a page offers, given the unit of each variable. It shows the first."""
    own = [Measure(f"variable.{name}", f"${name}", unit) for name, unit in variables.items()]
    if has_grid:
        return [SPEED, NET_SPEED, COST_OF_TRANSPORT, NET_COST, ENERGY, TIME, *own, *_OF_CELLS]
    return [TIME, SPEED, COST_OF_TRANSPORT, ENERGY, *own]

"""The statistics of a sweep."""

import math
import re
import statistics
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from .measures import Measure
from .rows import Row

_Z = statistics.NormalDist().inv_cdf(0.975)
"""The standard normal quantile for a two-sided 95% interval, about 1.96."""


def wilson_interval(successes: int, runs: int) -> tuple[float, float]:
    """Wilson's 95% score interval for a success rate, from s successes in n runs.

    It is (s + z²/2 ± z·√(s·(n − s)/n + z²/4)) / (n + z²).
    """
    if runs == 0:
        return 0.0, 1.0
    middle = successes + _Z**2 / 2
    half = _Z * math.sqrt(successes * (runs - successes) / runs + _Z**2 / 4)
    low, high = (middle - half) / (runs + _Z**2), (middle + half) / (runs + _Z**2)
    return low if successes else 0.0, high if successes < runs else 1.0


@dataclass(frozen=True, eq=False)
class Results:
    """The finished runs of a sweep, and their statistics."""

    rows: list[Row]
    """One for each run, in the order of their cells and seeds."""

    @property
    def failures(self) -> list[Row]:
        return [row for row in self.rows if not row.succeeded]

    @property
    def successes(self) -> int:
        return len(self.rows) - len(self.failures)

    @property
    def unverified(self) -> int:
        """How many of the successes rest on something that was not measured."""
        return sum(row.succeeded and bool(row.reason) for row in self.rows)

    @property
    def warned(self) -> int:
        """How many runs had a warning."""
        return sum(bool(row.warnings) for row in self.rows)

    @property
    def rate(self) -> float:
        return self.successes / len(self.rows) if self.rows else 0.0

    @property
    def interval(self) -> tuple[float, float]:
        return wilson_interval(self.successes, len(self.rows))

    @property
    def times(self) -> list[float]:
        """The mission times of the successes, in order."""
        return sorted(row.time for row in self.rows if row.succeeded and row.time is not None)

    def headline(self) -> str:
        """A line that gives the success rate and its interval."""
        low, high = self.interval
        caveats = f". Unverified: {self.unverified} of them" if self.unverified else ""
        caveats += f". With warnings: {self.warned}" if self.warned else ""
        return (
            f"{self.successes} of {len(self.rows)} succeeded: {self.rate:.1%} "
            f"(95% interval {low:.1%} to {high:.1%}){caveats}"
        )

    def spread(self) -> str | None:
        """A line that gives the quartiles of the successes' times, or None if there were none."""
        times = self.times
        if len(times) < 2:
            return f"the one success took {times[0]:.1f} s" if times else None
        if times[0] == times[-1]:
            return f"each success took {times[0]:.1f} s"
        lower, median, upper = statistics.quantiles(times, n=4, method="inclusive")
        return (
            f"successes took a median of {median:.1f} s: half within {lower:.1f} to {upper:.1f} s, "
            f"all within {times[0]:.1f} to {times[-1]:.1f} s"
        )

    def failure_groups(self) -> list[list[Row]]:
        """Group the failures by node and reason, ignoring the reason's numbers. Commonest first."""
        groups = defaultdict(list)
        for row in self.failures:
            groups[row.status, row.node, _without_numbers(row.reason)].append(row)
        return sorted(groups.values(), key=len, reverse=True)

    def warning_groups(self) -> list[tuple[str, int]]:
        """An example of each kind of warning, and how many runs had it. Commonest first."""
        groups = defaultdict[str, list[str]](list)
        for row in self.rows:
            for pattern, text in {_without_numbers(each): each for each in row.warnings}.items():
                groups[pattern].append(text)
        return [(texts[0], len(texts)) for texts in sorted(groups.values(), key=len, reverse=True)]

    def by_cell(self) -> defaultdict[int, "Results"]:
        """The results of each cell of the grid. One with no run yet has none."""
        cells = defaultdict[int, Results](lambda: Results([]))
        for row in self.rows:
            cells[row.cell].rows.append(row)
        return cells

    def values(self, measure: Measure) -> list[float]:
        """One measure of each run that has it, whether it succeeded or not."""
        return [value for value in map(measure.of, self.rows) if value is not None]

    def mean(self, measure: Measure) -> float | None:
        return statistics.fmean(values) if (values := self.values(measure)) else None

    def as_json(self) -> dict[str, Any]:
        """What `serpenoid sweep --json` prints."""
        return {
            "runs": len(self.rows),
            "successes": self.successes,
            "unverified": self.unverified,
            "warnings": self.warned,
            "interval": list(self.interval),
            "median_time": statistics.median(self.times) if self.times else None,
            "failures": [{"seed": row.seed, "reason": row.reason} for row in self.failures],
        }


def _without_numbers(text: str) -> str:
    return re.sub(r"-?\d+(\.\d+)?(e[-+]?\d+)?", "#", " ".join(text.split()))

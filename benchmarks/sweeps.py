"""How a sweep scales with jobs, and what it does to memory."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from language import SERPENOID, cost_of
from report import Row, report

SHORT = """
vary: {world.friction: {between: [0.4, 0.9]}}
tree: {conical_sidewinding: {duration: 1 s}}
"""
STUDY = """
params: {A: 30 deg, f: 0.5 Hz}
vary: {world.friction: {between: [0.4, 0.9]}}
tree: {conical_sidewinding: {amplitude: $A, frequency: $f, duration: 10 s}}
"""
GRID = ["--grid", "A=20deg,25deg,30deg,35deg,40deg", "--grid", "f=0.25Hz,0.5Hz,0.75Hz,1Hz,1.5Hz"]


def measure(folder: Path) -> Iterator[Row]:
    sweep = [*SERPENOID, "sweep", "--min-success", "0"]
    (study := folder / "study.yaml").write_text(STUDY)
    seconds = cost_of([*sweep, study, *GRID, "--runs", "3", "--out", folder / "study"]).seconds
    yield Row(
        "5 × 5 cells, 3 seeds of 10 s, and the page", f"{seconds:.1f} s", "≤ 20 s", seconds <= 20
    )
    one, two = (
        cost_of([*sweep, "rescue", "--runs", "40", "--jobs", jobs]).seconds for jobs in "12"
    )
    result = f"{one / two:.2f}× ({one:.0f} s and {two:.0f} s)"
    yield Row("Two jobs against one, 40 runs of rescue", result, "≥ 1.7×", one / two >= 1.7)
    mission = folder / "short.yaml"
    mission.write_text(SHORT)
    few, many = (
        cost_of([*sweep, mission, "--runs", runs, "--out", folder / runs]).megabytes
        for runs in ("100", "1000")
    )
    result = f"{few:.0f} MB and {many:.0f} MB"
    yield Row("Largest process at 100 and 1,000 runs", result, "within 10%", many <= 1.1 * few)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        report(measure(Path(folder)))

"""The rescue mission over many seeds, on the bundled robot and on others.

Usage: python benchmarks/rescue.py [SEEDS] [URDF]
"""

import cmath
import math
import random
import sys
import time
from collections.abc import Iterator
from itertools import accumulate, chain, pairwise
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from report import Row, on_all_cores, report

from serpenoid.experiments.calibration.fitting import calibrate
from serpenoid.missions import Summary, load, run

SEA_SNAKE = Path(__file__).parents[2] / "shared/data/SEA_snake.urdf"


class Case(NamedTuple):
    seed: int | None
    settings: dict[str, Any]
    robot: str | None = None


def attempt(case: Case) -> Summary:
    return run(load("rescue", set=case.settings, robot=case.robot, seed=case.seed))


def runs_of(label: str, cases: list[Case]) -> list[Summary]:
    runs = on_all_cores(attempt, cases, label)
    for summary, case in zip(runs, cases, strict=True):
        if not is_good(summary, case):
            print(
                f"{label}, seed {case.seed}: {summary.reason or 'at the wrong height'}",
                file=sys.stderr,
            )
    return runs


def is_good(summary: Summary, case: Case) -> bool:
    """It says that it succeeded, and truly ends within 5 cm of the height."""
    height = summary.truth.position[2] if summary.truth else 0.0
    return summary.status == "success" and abs(height - case.settings.get("height", 1.0)) <= 0.05


def bundled_robot(seeds: int) -> Iterator[Row]:
    cases = [Case(seed, {}) for seed in range(seeds)]
    runs = runs_of("modsnake16", cases)
    truths = [summary.truth for summary in runs if summary.truth]
    for count, share in dict.fromkeys(
        [(min(seeds, 20), 0.95), (seeds, 0.99 if seeds < 1000 else 0.998)]
    ):
        good = sum(map(is_good, runs[:count], cases))
        yield Row(
            f"modsnake16, {count} seeds", f"{good} succeed", f"≥ {share:.1%}", good >= share * count
        )
    taken = median(summary.time for summary in runs)
    yield Row("  median mission time", f"{taken:.1f} s", "≤ 42 s", taken <= 42)
    offsets = [truth.cross_track_rms or 0.0 for truth in truths]
    shown = f"{median(offsets):.3f} m (worst {max(offsets):.3f})"
    yield Row("  median cross-track RMS", shown, "≤ 0.10 m", median(offsets) <= 0.1)
    clearance = min(truth.min_clearance or 0.0 for truth in truths)
    yield Row("  least clearance", f"{clearance:.2f} m", "> 0", clearance > 0)
    began = time.process_time()
    speed = sum(attempt(case).time for case in cases[:3]) / (time.process_time() - began)
    yield Row("  speed", f"{speed:.0f}× real time", "≥ 25×", speed >= 25)


def other_robots(urdf: Path) -> Iterator[Row]:
    robots: list[tuple[str, dict[str, Any], str | None]] = [
        (f"{joints} joints", {"robot.joints": joints}, None) for joints in (12, 19, 24)
    ]
    if urdf.exists():
        robots.append((urdf.name, {}, str(urdf)))
    else:
        yield Row(urdf.name, "not found")
    for label, settings, robot in robots:
        cases = [Case(seed, settings, robot) for seed in range(20)]
        runs = runs_of(label, cases)
        good, taken = sum(map(is_good, runs, cases)), median(summary.time for summary in runs)
        yield Row(
            f"{label}, not calibrated", f"{good} of 20, median {taken:.0f} s", "≥ 18", good >= 18
        )


def random_course(seed: int) -> Case:
    """Other waypoints, then a pole of another size on any side, climbed to another height."""
    draw = random.Random(seed).uniform
    points = list(accumulate(cmath.rect(draw(0.6, 2), draw(0, math.tau)) for _ in range(4)))
    while True:
        pole = points[-1] + cmath.rect(draw(0.7, 1.1), draw(0, math.tau))
        # The path must not pass the pole on its way.
        passed = (a + (b - a) * n / 20 for a, b in pairwise([0, *points]) for n in range(21))
        if min(abs(point - pole) for point in passed) >= 0.69:
            break
    mast = {"at": [pole.real, pole.imag], "diameter": draw(0.08, 0.14), "height": 2}
    settings = {
        "tree.sequence.0.follow_path.waypoints": [[point.real, point.imag] for point in points],
        "world.obstacles": [],
        "world.poles.mast": mast,
        "height": draw(0.5, 1.4),
    }
    return Case(seed, settings)


def other_courses() -> Iterator[Row]:
    cases = [random_course(seed) for seed in range(20)]
    good = sum(map(is_good, runs_of("random courses", cases), cases))
    yield Row("random courses, poles of 8 to 14 cm", f"{good} of 20", "≥ 18", good >= 18)


def hopeless_worlds() -> Iterator[Row]:
    worlds = {
        "friction 0.02": {"world.friction": 0.02},
        "a pole 60 cm thick": {"world.poles.mast.diameter": 0.6},
    }
    for label, settings in worlds.items():
        summary = attempt(Case(0, settings))
        is_honest = summary.status in ("failure", "timeout") and summary.failed_node is not None
        yield Row(label, f"{summary.status} at {summary.time:.0f} s", "a failure", is_honest)


def calibration() -> Iterator[Row]:
    began = time.process_time()
    calibrate(load("rescue").robot)
    spent = time.process_time() - began
    yield Row("calibrating modsnake16", f"{spent:.0f} s of one core", "≤ 300 s", spent <= 300)


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    urdf = Path(sys.argv[2]) if len(sys.argv) > 2 else SEA_SNAKE
    parts = bundled_robot(seeds), other_robots(urdf), other_courses(), hopeless_worlds()
    report(chain(*parts, calibration()))

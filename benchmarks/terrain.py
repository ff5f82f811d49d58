"""Gaps, slopes, rubble and moving obstacles, over 20 seeds each, judged by the true track.

Usage: python benchmarks/terrain.py [SECTION ...], from gaps, room, slither, ground, moving and
collapse. The seeds begin at $FIRST_SEED, or 0.
"""

import math
import os
import random
import sys
from collections.abc import Callable, Iterator
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from obstacles import mission_of
from report import Row, on_all_cores, report

from serpenoid.behaviors.estimators.ptem import ThreatEstimator
from serpenoid.missions import load, run
from serpenoid.missions.runtime.execution import Execution
from serpenoid.missions.runtime.watcher import Watcher

SEEDS = range(first := int(os.environ.get("FIRST_SEED", "0")), first + 20)


class Case(NamedTuple):
    seed: int
    sections: dict[str, Any] | str
    """The sections of a mission file, or a bundled mission's name."""
    goal: tuple[float, ...]
    """Where the centre should end: x and y, and perhaps z."""


class Outcome(NamedTuple):
    arrived: bool
    """It says that it succeeded, and truly ends within 25 cm of the goal."""
    touched: bool
    time: float
    distance: float
    reason: str | None
    kind: str | None
    end: tuple[float, float, float]
    sensed: int
    """How many sensed discs are on its map at the end."""


class MapSize(Watcher):
    sensed = 0

    def ticked(self, execution: Execution) -> None:
        self.sensed = len(execution.run.estimator(ThreatEstimator).map.sensed)


def mission_for(case: Case) -> Any:
    if isinstance(case.sections, str):
        return load(case.sections, seed=case.seed)
    return mission_of(time_limit=240, **case.sections)


def attempt(case: Case) -> Outcome:
    summary = run(mission_for(case), case.seed, watchers=[size := MapSize()])
    truth = summary.truth
    assert truth is not None
    is_there = math.dist(truth.position[: len(case.goal)], case.goal) < 0.25
    touched = truth.min_clearance is not None and truth.min_clearance <= 0
    arrived = summary.status == "success" and is_there
    ending = summary.reason, summary.failure_kind, truth.position
    return Outcome(arrived, touched, summary.time, truth.distance, *ending, size.sensed)


def tally(label: str, make: Callable[[int], Case], needed: int, may_touch: bool = False) -> Row:
    outcomes = on_all_cores(attempt, [make(seed) for seed in SEEDS], label)
    good = [each.arrived and (may_touch or not each.touched) for each in outcomes]
    for seed, each, is_good in zip(SEEDS, outcomes, good, strict=True):
        if not is_good:
            print(f"{label}, seed {seed}: {each.reason or 'touched, or astray'}", file=sys.stderr)
    touched, taken = sum(each.touched for each in outcomes), median(o.time for o in outcomes)
    shown = f"{sum(good)} of 20, median {taken:.0f} s, {touched} touch"
    return Row(label, shown, f"≥ {needed}", sum(good) >= needed)


def box(
    low: tuple[float, float], high: tuple[float, float], hidden: bool = False
) -> dict[str, Any]:
    at, size = np.add(low, high) / 2, np.subtract(high, low)
    return {"at": at.round(4).tolist(), "size": size.round(4).tolist(), "hidden": hidden}


def anywhere(seed: int, low: tuple[float, float], high: tuple[float, float]) -> dict[str, Any]:
    """A world's friction of 0.4 to 0.9, and a start in a rectangle that faces any way."""
    draw = random.Random(seed).uniform
    start = {"at": [draw(low[0], high[0]), draw(low[1], high[1])], "facing": draw(-3.14, 3.14)}
    return {"friction": draw(0.4, 0.9), "start": start}


def gap(
    width: float,
    length: float,
    robot: str = "modsnake16",
    hidden: bool = False,
    leaf: str = "go_to",
) -> Callable[[int], Case]:
    """Into a closed room, whose only way in is the gap."""
    far = length + 2.5
    walls = [
        box((0, width / 2), (length, 2.5), hidden),
        box((0, -2.5), (length, -width / 2), hidden),
    ]
    walls += [box((0, y), (far, y + 0.1)) for y in (-2.6, 2.5)] + [
        box((far, -2.6), (far + 0.1, 2.6))
    ]

    def make(seed: int) -> Case:
        goal = (length + 1.3, random.Random(-seed).uniform(-1, 1))
        world = anywhere(seed, (-2.5, -2), (-0.7, 2)) | {"obstacles": walls}
        tree = {leaf: {"to": goal} if leaf == "go_to" else {"waypoints": [goal]}}
        return Case(seed, {"robot": robot, "world": world, "tree": tree}, goal)

    return make


def room(seed: int) -> Case:
    """In by a 90 cm door, up and down a room with two hidden obstacles, and out again."""
    draw = random.Random(seed).uniform
    walls = [box((x - 0.05, 0), (x + 0.05, 4)) for x in (0, 5)] + [box((0, 3.95), (5, 4.05))]
    walls += [box((0, -0.05), (0.55, 0.05)), box((1.45, -0.05), (5, 0.05))]
    walls += [{"at": [draw(1.8, 3.2), draw(1.5, 2.5)], "size": [0.5, 0.4], "hidden": True}]
    walls += [{"at": [4, 3], "radius": 0.2, "hidden": True}]
    world = {"start": {"at": [1, -1.5]}, "obstacles": walls, "friction": draw(0.4, 0.9)}
    mow = {"follow_path": {"waypoints": [[4, 1], [4, 2], [1, 2], [1, 3], [3, 3]]}}
    tree = {"sequence": [{"go_to": {"to": [1, 1]}}, mow, {"go_to": {"to": [1, -1.5]}}]}
    return Case(seed, {"world": world, "tree": tree}, (1, -1.5))


def over(terrain: list[dict[str, Any]], friction: float | None = None) -> Callable[[int], Case]:
    def make(seed: int) -> Case:
        world = anywhere(seed, (-0.3, -0.5), (0.3, 0.5)) | {"terrain": terrain}
        world |= {} if friction is None else {"friction": friction}
        return Case(seed, {"world": world, "tree": {"go_to": {"to": [3.6, 0]}}}, (3.6, 0))

    return make


def ramp(degrees: float) -> list[dict[str, Any]]:
    rise = 1.5 * math.tan(math.radians(degrees))
    return [
        {"kind": "ramp", "from": [1, 0], "to": [2.5, 0], "width": 3, "rise": rise},
        {"kind": "platform", "at": [3.5, 0], "size": [2, 3], "height": rise},
    ]


RUBBLE = [{"kind": "rough", "at": [1.8, 0], "size": [1.5, 4], "height": 0.04}]
KERB = [{"kind": "platform", "at": [3.5, 0], "size": [4, 6], "height": 0.05}]


def crossing(seed: int) -> Case:
    """An obstacle that would meet the robot, give or take a second, from either side."""
    draw = random.Random(seed).uniform
    side, x = (-1) ** seed, draw(2, 3)
    y = 0.3 * (x / 0.4 + 1 + draw(-1.5, 1.5))
    mover = {"at": [x, side * y], "radius": 0.2, "hidden": True}
    mover |= {"moves": {"to": [x, -side * y], "speed": 0.3}}
    world = anywhere(seed, (0, 0), (0, 0)) | {"obstacles": [mover]}
    tree = {"go_to": {"to": [5, 0]}} if seed % 4 < 2 else {"follow_path": {"waypoints": [[5, 0]]}}
    return Case(seed, {"world": world, "tree": tree}, (5, 0))


def steered(seed: int) -> Case:
    """Head first along a path with two bends."""
    path = {"set_path": [[1.5, 0], [2.8, 0.8], [4, 0]]}
    world = {"friction": random.Random(seed).uniform(0.4, 0.9)}
    tree = {"sequence": [path, {"slither": None, "until": "los.arrived"}]}
    return Case(seed, {"world": world, "tree": tree}, (4, 0))


def gaps() -> Iterator[Row]:
    yield tally("a 50 cm door", gap(0.5, 0.1), 18)
    yield tally(
        "  with hidden walls, by follow_path", gap(0.5, 0.1, hidden=True, leaf="follow_path"), 18
    )
    yield tally("  sts12", gap(0.5, 0.1, "sts12"), 18)
    yield tally("a corridor of 55 cm × 1.5 m", gap(0.55, 1.5), 18)
    yield tally("a 25 cm slot, brushing allowed", gap(0.25, 0.3), 16, may_touch=True)


def slither() -> Iterator[Row]:
    outcomes = on_all_cores(attempt, [steered(seed) for seed in SEEDS], "slither")
    # Along the path, less the acceptance radius, so that swaying does not count.
    slowest = min(each.arrived * 4.3 / each.time for each in outcomes)
    yield Row("slither round two bends", f"at least {slowest:.3f} m/s", "≥ 0.10", slowest >= 0.1)


def ground() -> Iterator[Row]:
    yield tally("a 20° ramp at friction 0.7", over(ramp(20), 0.7), 18)
    yield tally("4 cm rubble", over(RUBBLE), 18)
    yield tally("a 5 cm kerb", over(KERB), 18)
    outcomes = on_all_cores(attempt, [over(ramp(40), 0.7)(seed) for seed in SEEDS], "steep")
    # The ramp rises from x = 1 m, and half of the body is 0.47 m.
    stopped = sum(each.kind == "blocked" and 0.5 < each.end[0] < 1.5 for each in outcomes)
    taken = median(each.time for each in outcomes)
    shown = f"{stopped} of 20 fail as blocked at its foot, median {taken:.0f} s"
    yield Row("a 40° ramp", shown, "20", stopped == 20)


def moving() -> Iterator[Row]:
    outcomes = on_all_cores(attempt, [crossing(seed) for seed in SEEDS], "moving")
    good = sum(each.arrived and not each.touched for each in outcomes)
    shown = f"{good} of 20, median {median(each.time for each in outcomes):.0f} s"
    yield Row("an obstacle that crosses at 0.3 m/s", shown, "≥ 18", good >= 18)
    left = max(each.sensed for each in outcomes)
    yield Row("  most 4 cm clusters that it leaves on the map", f"{left}", "≤ 15", left <= 15)


SECTIONS = {
    "gaps": gaps,
    "room": lambda: [tally("a room with a 90 cm door", room, 19)],
    "slither": slither,
    "ground": ground,
    "moving": moving,
    "collapse": lambda: [tally("collapse", lambda seed: Case(seed, "collapse", (6.7, 0, 1.3)), 18)],
}

if __name__ == "__main__":
    report(row for name in sys.argv[1:] or SECTIONS for row in SECTIONS[name]())

"""Buildings, narrow passages, BARN and floor plans, judged by the true track.

Usage: python benchmarks/buildings.py [SECTION ...], from rooms, sts12, passages, dead_end, barn,
maps and speed. The seeds begin at $FIRST_SEED, or 2000. Those below that were used for tuning.

`barn` and `maps` read the folder $SERPENOID_DATA, and are left out without it:

    barn.csv   world, x, y of each post, from github.com/Daffan/the-barn-challenge at bf5a226
    maps/      depot and tb3_sandbox, from github.com/ros-navigation/navigation2 at a3a9704
"""

import cmath
import csv
import math
import multiprocessing
import os
import random
import resource
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import cv2
import numpy as np
from obstacles import Track, mission_of
from report import Row, on_all_cores, report
from scipy import ndimage
from speed import timed

from serpenoid.core.descriptions.world import FloorPlan, Map, Obstacle
from serpenoid.core.navigation.footprint import Footprint
from serpenoid.core.navigation.planner import plan
from serpenoid.core.navigation.route import Departure
from serpenoid.core.navigation.surroundings import Surroundings
from serpenoid.core.navigation.threat_map import ThreatMap
from serpenoid.missions import load, run
from serpenoid.missions.runner import setup_of
from serpenoid.missions.runtime.execution import Execution
from serpenoid.missions.testing.fake_robot import FakeRobot

FIRST_SEED = int(os.environ.get("FIRST_SEED", "2000"))
DATA = Path(os.environ.get("SERPENOID_DATA", "data"))
ACCEPTANCE = 0.15
"""The default of both robots, in m."""
WALL = 0.1
"""The thickness of every wall, in m."""


class Case(NamedTuple):
    seed: int
    sections: dict[str, Any]
    """The sections of a mission file."""
    goals: Sequence[complex]
    """Where the centre must come, in this order."""
    acceptance: float = ACCEPTANCE


class Outcome(NamedTuple):
    arrived: bool
    """It says that it succeeded, and its true track came within the acceptance of each goal."""
    touched: bool
    time: float
    reason: str | None


def attempt(case: Case) -> Outcome:
    summary = run(mission_of(**case.sections), case.seed, watchers=[track := Track()])
    assert summary.truth is not None
    centres, is_there = track.centres() @ (1, 1j), True
    for goal in case.goals:
        # The tracker's markers put the centre up to 2 cm from the true one.
        near = np.flatnonzero(np.abs(centres - goal) <= case.acceptance + 0.02)
        is_there, centres = is_there and len(near) > 0, centres[near[0] if len(near) else 0 :]
    touched = summary.truth.min_clearance is not None and summary.truth.min_clearance <= 0
    return Outcome(summary.status == "success" and is_there, touched, summary.time, summary.reason)


def tally(
    label: str,
    cases: Sequence[Case],
    arrive: int,
    untouched: int = 0,
    median_time: float = math.inf,
) -> Row:
    outcomes = on_all_cores(attempt, cases, label)
    for case, each in zip(cases, outcomes, strict=True):
        if not each.arrived or (untouched and each.touched):
            why = each.reason or ("touched" if each.arrived else "astray")
            print(f"{label}, seed {case.seed}: {why}", file=sys.stderr)
    arrived = sum(each.arrived for each in outcomes)
    clean = sum(each.arrived and not each.touched for each in outcomes)
    taken = median(each.time for each in outcomes)
    shown = f"{arrived} of {len(cases)} arrive, {clean} untouched, median {taken:.0f} s"
    target = f"≥ {arrive}" + f", {untouched} untouched" * bool(untouched)
    target += f", ≤ {median_time:g} s" * (median_time < math.inf)
    return Row(
        label, shown, target, arrived >= arrive and clean >= untouched and taken <= median_time
    )


def seeded(make: Callable[[int], Case], count: int) -> list[Case]:
    return [make(seed) for seed in range(FIRST_SEED, FIRST_SEED + count)]


def xy(point: complex) -> list[float]:
    return [round(point.real, 3), round(point.imag, 3)]


def trip(
    seed: int, robot: str, world: dict[str, Any], start: complex, goals: Sequence[complex]
) -> Case:
    """From a start that faces any way to each goal in turn, at a friction of 0.4 to 0.9."""
    draw = random.Random(f"{seed}:trip").uniform
    world = world | {"friction": draw(0.4, 0.9)}
    world["start"] = {"at": xy(start), "facing": draw(-3.14, 3.14)}
    tree = {"sequence": [{"go_to": {"to": xy(goal)}} for goal in goals]}
    return Case(seed, {"robot": robot, "world": world, "tree": tree, "time_limit": 480}, goals)


def walls(lines: Sequence[tuple[complex, complex]], is_hidden: bool) -> dict[str, Any]:
    ends = [{"from": xy(a), "to": xy(b)} for a, b in lines if abs(a - b) > 0.01]
    return {"obstacles": [each | {"thickness": WALL, "hidden": is_hidden} for each in ends]}


def building(seed: int, robot: str = "modsnake16") -> Case:
    """Six rooms of 2 to 3 m, from one corner to the opposite one. Odd seeds are hidden.

    Doors of 35 to 90 cm join the rooms in a random tree, with one more half of the time.
    """
    draw = random.Random(seed)
    xs, ys = (np.cumsum([0, *(draw.uniform(2, 3) for _ in range(n))]).tolist() for n in (3, 2))
    partitions = [((i, j), (i + 1, j)) for i in range(2) for j in range(2)]
    partitions += [((i, 0), (i, 1)) for i in range(3)]
    draw.shuffle(partitions)
    group = {(i, j): (i, j) for i in range(3) for j in range(2)}
    corners = [0j, complex(xs[-1], 0), complex(xs[-1], ys[-1]), complex(0, ys[-1]), 0j]
    lines = list(pairwise(corners))
    for first, (i, j) in partitions:
        begin = complex(xs[i], ys[j])
        end = complex(xs[i], ys[j + 1]) if first[0] < i else complex(xs[i + 1], ys[j])
        along, length = (end - begin) / abs(end - begin), abs(end - begin)
        if (joined := group[first]) == group[i, j] and draw.random() < 0.75:
            lines.append((begin, end))
            continue
        group = {room: group[i, j] if own == joined else own for room, own in group.items()}
        width = draw.uniform(0.35, 0.9)
        jamb = begin + along * draw.uniform(WALL / 2, length - WALL / 2 - width)
        lines += [(begin, jamb), (jamb + along * width, end)]
    start, goal = complex(xs[1], ys[1]) / 2, complex(xs[2] + xs[3], ys[1] + ys[2]) / 2
    return trip(seed, robot, walls(lines, seed % 2 == 1), start, [goal])


def passage(seed: int, width: float) -> Case:
    """Out of a closed room, by a passage with two square corners. Odd seeds are hidden."""
    draw = random.Random(seed)
    first, second = draw.choice([1j, -1j]), draw.choice([1j, -1j])
    ways = [1, first, first * second]
    lengths = [draw.uniform(1.3, 2.0) for _ in ways]
    if ways[2] == -1:  # A passage that turns back must clear the room.
        lengths[:2] = lengths[0] + 2.5, lengths[1] + 0.5
    middle = np.cumsum([1.2, *np.multiply(ways, lengths)]).tolist()
    mitres = [1, 1 + first, first * (1 + second), first * second]
    half = (width + WALL) / 2
    lines = []
    for side in (1j, -1j):
        wall = [at + side * half * mitre for at, mitre in zip(middle, mitres, strict=True)]
        wall = [-1.2 + 0j, -1.2 + 1.2 * side, 1.2 + 1.2 * side, *wall]
        for a, b in pairwise(wall):  # Each runs on, to fill its corners.
            lines.append((a - WALL / 2 * (b - a) / abs(b - a), b + WALL / 2 * (b - a) / abs(b - a)))
    turn = cmath.rect(1, draw.uniform(0, math.tau))
    world = walls([(a * turn, b * turn) for a, b in lines], seed % 2 == 1)
    return trip(seed, "modsnake16", world, 0j, [(middle[-1] + ways[2]) * turn])


def dead_end(seed: int) -> Case:
    """To 50 cm from the end of a blind alley 50 cm wide, and back. Odd seeds are hidden."""
    draw = random.Random(seed)
    end, half = 1.5 + draw.uniform(1.5, 2.5), (0.5 + WALL) / 2
    lines = [(complex(1.5, y), complex(end + WALL, y)) for y in (half, -half)]
    lines.append((complex(end + WALL / 2, -half), complex(end + WALL / 2, half)))
    turn, start = cmath.rect(1, draw.uniform(0, math.tau)), 1j * draw.uniform(-1, 1)
    world = walls([(a * turn, b * turn) for a, b in lines], seed % 2 == 1)
    return trip(seed, "modsnake16", world, start * turn, [(end - 0.5) * turn, start * turn])


def barn_cases() -> list[Case]:
    """By that benchmark's rule, a run must come within 1 m of the goal in 100 s."""
    posts = defaultdict[int, list[dict[str, Any]]](list)
    with (DATA / "barn.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            at = [float(row["x"]), float(row["y"])]
            posts[int(row["world"])].append({"at": at, "radius": 0.075, "hidden": True})
    start, tree = {"at": [-2.25, 3], "facing": "90 deg"}, {"to": [-2.25, 13], "acceptance": 0.98}
    common = {"tree": {"go_to": tree}, "time_limit": 100}
    return [
        Case(number, common | {"world": {"start": start, "obstacles": each}}, [-2.25 + 13j], 0.98)
        for number, each in posts.items()
    ]


def rooms() -> Iterator[Row]:
    yield tally("six rooms", seeded(building, 100), 98, 85)


def sts12() -> Iterator[Row]:
    yield tally("  sts12", seeded(lambda seed: building(seed, "sts12"), 100), 95)


def passages() -> Iterator[Row]:
    for width, needed in ((0.9, (19, 19)), (0.6, (19, 19)), (0.45, (19,)), (0.3, (15,))):
        cases = [passage(seed, width) for seed in range(FIRST_SEED, FIRST_SEED + 20)]
        yield tally(f"two corners, {100 * width:.0f} cm", cases, *needed)


def barn() -> Iterator[Row]:
    if (DATA / "barn.csv").is_file():
        yield tally("BARN, hidden", barn_cases(), 93, 93, median_time=50)


def on_map(name: str, seed: int) -> Case:
    """Between two places at least 2 m apart, which a disc 35 cm wide can get between.

    The start has room for the straight body, and the goal may be anywhere that the disc fits.
    """
    world = {"map": str((DATA / "maps" / f"{name}.yaml").resolve())}
    cells = mission_of(world=world, tree="succeed").world.map().floor_plan
    assert cells is not None
    gaps = (
        ndimage.distance_transform_edt(~(cells.occupied | cells.unknown)) - 0.5
    ) * cells.resolution
    parts = ndimage.label(gaps >= 0.175)[0]
    is_free = parts == np.bincount(parts[parts > 0]).argmax()
    starts, goals = (
        (cells.to_world(np.argwhere(each)[:, ::-1] + 0.5) @ (1, 1j)).tolist()
        for each in (is_free & (gaps > 0.55), is_free)
    )
    draw = random.Random(seed)
    start = draw.choice(starts)
    goal = draw.choice([each for each in goals if abs(each - start) > 2])
    return trip(seed, "modsnake16", world, start, [goal])


def maps() -> Iterator[Row]:
    for name in ("depot", "tb3_sandbox") if (DATA / "maps").is_dir() else ():
        yield tally(name, seeded(partial(on_map, name), 20), 19)


def costs_of(cases: Sequence[Case]) -> tuple[float, float, float]:
    """The seconds in all, in MuJoCo's step and in the missions, for the quickest of three runs."""
    costs = []
    for case in cases:
        runs = [timed(mission_of(**case.sections), False) for _ in range(3)]
        taken, spans, summary = min(runs, key=lambda each: each[0])
        costs.append((taken, np.diff(spans).sum(), summary.time))
    return tuple(np.sum(costs, axis=0))


def plan_across(known: Map, start: complex, goal: complex) -> tuple[float, float]:
    """The seconds to make a threat map and plan across it, and the route's length in m."""
    footprint, began = Footprint.of(load("rescue").robot), time.perf_counter()
    threats = ThreatMap(known, footprint.cell, footprint.preferred_gap + footprint.cell)
    route = plan(
        Departure(start), goal, ACCEPTANCE, Surroundings(threats, threats.poles), footprint
    )
    return time.perf_counter() - began, route.marks[-1]


def offices() -> np.ndarray:
    """The walls of 1,000 × 1,700 cells of 5 m rooms, with doors of 40 to 90 cm."""
    draw, walls = np.random.default_rng(0), np.zeros((1000, 1700), bool)
    walls[::100] = walls[:, ::100] = walls[-1] = walls[:, -1] = True
    for row, column in product(range(0, 1000, 100), range(0, 1700, 100)):
        (along, up), width = draw.integers(5, 75, 2), draw.integers(8, 19)
        walls[row, column + along : column + along + width] = not row
        walls[row + up : row + up + width, column] = not column
    return walls


def ticks_while_planning() -> tuple[float, float]:
    """For a robot that is taken to be real: its longest tick but the first, and its wait, in s."""
    with tempfile.TemporaryDirectory() as folder:
        cv2.imwrite(picture := f"{folder}/offices.png", np.uint8(255 * ~offices()[::-1]))
        world = {"map": {"file": picture, "resolution": 0.05}, "start": {"at": [2, 2]}}
        mission = mission_of(world=world, tree={"go_to": [83, 48]})
    robot, ticks = FakeRobot(setup_of(mission)), []
    robot.is_simulated, robot.is_real_time = False, True
    execution = Execution(mission, robot)
    while execution.ending is None and not execution.run.command.angles.any():
        began = time.perf_counter()
        execution.tick()
        ticks.append(time.perf_counter() - began)
        time.sleep(mission.period)
    return max(ticks[1:]), execution.close().time


def plan_across_offices() -> tuple[float, float, float]:
    """As `plan_across`, with the process's peak MB."""
    walls = offices()
    plan_across(Map(shapes=tuple(Obstacle(at=(1, 0), radius=0.2).shapes())), 0j, 2 + 0j)  # Imports.
    known = Map(floor_plan=FloorPlan(walls, np.zeros_like(walls), 0.05))
    cost = plan_across(known, 2 + 2j, 83 + 48j)
    return *cost, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def speed() -> Iterator[Row]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        taken, length, peak = fresh.submit(plan_across_offices).result()
    shown, is_met = f"{taken:.2f} s, {peak:.0f} MB ({length:.0f} m)", taken <= 1.5 and peak <= 500
    yield Row("a plan across 1,000 × 1,700 cells", shown, "≤ 1.5 s, 500 MB", is_met)
    longest, waited = ticks_while_planning()
    shown = f"{1000 * longest:.0f} ms, while it waits {waited:.1f} s"
    yield Row("  a real robot's longest tick meanwhile", shown, "≤ 20 ms", longest <= 0.02)
    if (DATA / "barn.csv").is_file():
        taken, physics, _ = costs_of(barn_cases()[::10])
        ratio = taken / physics
        yield Row("BARN, over its time in mj_step", f"{ratio:.2f}×", "≤ 2.5×", ratio <= 2.5)
    if (DATA / "maps").is_dir():
        taken, _, simulated = costs_of(cases := seeded(partial(on_map, "depot"), 3))
        pace = simulated / taken
        yield Row("depot, against real time", f"{pace:.0f}×", "≥ 20×", pace >= 20)
        known = mission_of(**cases[0].sections).world.map()
        assert known.floor_plan is not None
        known = replace(known, floor_plan=replace(known.floor_plan))  # Nothing of it is cached.
        corner = complex(*known.floor_plan.origin)
        taken, length = plan_across(known, corner + 1.5 + 1.5j, corner + 28.5 + 13j)
        yield Row("a plan across depot", f"{taken:.2f} s ({length:.0f} m)", "≤ 0.3 s", taken <= 0.3)


SECTIONS = {
    "rooms": rooms,
    "sts12": sts12,
    "passages": passages,
    "dead_end": lambda: [tally("a 50 cm dead end, in and out", seeded(dead_end, 20), 19)],
    "barn": barn,
    "maps": maps,
    "speed": speed,
}

if __name__ == "__main__":
    report(row for name in sys.argv[1:] or SECTIONS for row in SECTIONS[name]())

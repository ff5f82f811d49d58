"""The planar snake, the threat map and the planner, against their targets. About two minutes."""

import json
import math
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from report import Row, on_all_cores, report
from scipy import ndimage

from serpenoid.core import World
from serpenoid.core.arrays import Array
from serpenoid.core.descriptions.world import Obstacle
from serpenoid.core.navigation.arrival import NoPath
from serpenoid.core.navigation.footprint import Footprint
from serpenoid.core.navigation.planner import plan
from serpenoid.core.navigation.route import Departure
from serpenoid.core.navigation.surroundings import Surroundings
from serpenoid.core.navigation.threat_map import ThreatMap
from serpenoid.drivers.sim import Simulator
from serpenoid.missions import load, run
from serpenoid.missions.language.mission import Mission
from serpenoid.missions.runner import setup_of
from serpenoid.missions.runtime.execution import Execution
from serpenoid.missions.runtime.summary import Summary
from serpenoid.missions.runtime.watcher import Watcher

GOAL = (7.0, 0.0)
WIDE_ENOUGH = 1.1
"""A field has a way through if a disc of this diameter can cross it, in m."""


class Track(Watcher):
    def __init__(self) -> None:
        self.backbones: list[Array] = []

    def ticked(self, execution: Execution) -> None:
        self.backbones.append(np.asarray(execution.driver.true_backbone())[:, :2])

    def centres(self) -> Array:
        backbones = np.array(self.backbones)
        return (backbones[:, 1:] + backbones[:, :-1]).mean(axis=1) / 2

    def headings(self) -> Array:
        """The mean of the links' directions, as the paper defines it, in degrees."""
        links = -np.diff(self.backbones, axis=1)
        return np.degrees(np.unwrap(np.arctan2(links[..., 1], links[..., 0]), axis=0).mean(axis=1))


def mission_of(**sections: Any) -> Mission:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "benchmark.yaml")
        path.write_text(json.dumps(sections))
        return load(path)


def undulate(**arguments: float) -> Track:
    track, tree = Track(), {"serpentine": {"duration": 20, **arguments}}
    run(mission_of(robot="planar6", tree=tree), watchers=[track])
    return track


def clearance(summary: Summary) -> float:
    assert summary.truth is not None and summary.truth.min_clearance is not None
    return summary.truth.min_clearance


def planar_snake() -> Iterator[Row]:
    centres = undulate().centres()
    speed = math.dist(centres[500], centres[1000]) / 10
    yield Row("planar6 open loop", f"{speed:.3f} m/s", "0.318 ± 0.01", abs(speed - 0.318) <= 0.01)
    for wanted in (0.14, 0.17):
        track = undulate(speed=wanted, heading=0)
        centres = track.centres()
        speeds = np.hypot(*(centres[500:] - centres[400:-100]).T) / 2
        error, ripple = np.abs(speeds / wanted - 1).max(), np.abs(track.headings()[500:]).max()
        yield Row(f"{wanted} m/s: worst 2 s mean from 10 s", f"{error:.1%}", "≤ 5%", error <= 0.05)
        yield Row(f"{wanted} m/s: heading ripple", f"±{ripple:.1f}°", "≤ 5°", ripple <= 5)
    track = undulate(speed=0.17, heading=math.pi / 4)
    cycle_means = ndimage.uniform_filter1d(track.headings(), 92, mode="nearest")
    done = int(np.argmax(cycle_means >= 0.9 * 45))
    distance = np.hypot(*np.diff(track.centres()[: done + 1], axis=0).T).sum()
    result, met = f"{done / 50:.1f} s, {distance:.2f} m", 0 < done <= 500 and distance <= 1.3
    yield Row("45° turn, 90% done", result, "≤ 10 s, 1.3 m", met)


def has_arrived(summary: Summary, goal: tuple[float, float]) -> bool:
    """It says that it succeeded, and truly ends within 20 cm of the goal."""
    assert summary.truth is not None
    return summary.status == "success" and math.dist(summary.truth.position[:2], goal) <= 0.2


def bundled(case: tuple[str, int]) -> Summary:
    return run(*case)


def bundled_missions() -> Iterator[Row]:
    for name, goal, longest, least in (
        ("slalom", (4.2, 1.3), 35, 0.05),
        ("rubble", (8.5, 0), 180, 0.0),
    ):
        runs = on_all_cores(bundled, [(name, seed) for seed in range(10)], name)
        wins = sum(has_arrived(each, goal) for each in runs)
        slowest, nearest = max(each.time for each in runs), min(map(clearance, runs))
        result = f"{wins} succeed, ≤ {slowest:.1f} s, ≥ {nearest:.2f} m clear"
        met = wins == 10 and slowest <= longest and nearest > least
        yield Row(f"{name}, 10 seeds", result, f"≤ {longest} s, > {least} m", met)


def random_obstacle(random: np.random.Generator, low: Any, high: Any, scale: float) -> Obstacle:
    at = random.uniform(low, high).round(3).tolist()
    if random.random() < 0.5:
        return Obstacle(at=at, radius=round(scale * random.uniform(0.05, 0.35), 3))
    size = scale * random.permutation([random.uniform(0.1, 0.5), random.uniform(0.2, 1.6)])
    return Obstacle(at=at, size=size.round(3).tolist())


def random_field(random: np.random.Generator) -> list[Obstacle]:
    """Fourteen obstacles with a way between them, not only round them, by a flood fill."""
    xs, ys = np.arange(0, 7.01, 0.1), np.arange(-2.5, 2.51, 0.1)
    while True:
        field: list[Obstacle] = []
        while len(field) < 14:
            obstacle = random_obstacle(random, (0.5, -2.5), (6.5, 2.5), 1.0)
            if min(obstacle.gap((0, 0)), obstacle.gap(GOAL)) > 0.7:
                field.append(obstacle)
        gaps = np.array([[min(each.gap((x, y)) for each in field) for y in ys] for x in xs])
        regions = ndimage.label(gaps >= WIDE_ENOUGH / 2)[0]
        if regions[0, 25] == regions[-1, 25]:
            return field


def hidden(obstacles: list[Obstacle]) -> list[dict[str, Any]]:
    return [each.model_dump(exclude_none=True) | {"hidden": True} for each in obstacles]


def cross_field(case: tuple[str, int]) -> Summary:
    robot, seed = case
    random = np.random.default_rng(seed)
    world = {
        "obstacles": hidden(random_field(random)),
        "friction": random.uniform(0.4, 0.9),
        "start": {"facing": random.uniform(-math.pi, math.pi)},
    }
    tree = {"serpentine_to" if robot == "planar6" else "go_to": {"to": GOAL}}
    return run(mission_of(robot=robot, world=world, tree=tree, time_limit=180), seed)


def fields() -> Iterator[Row]:
    for robot, needed in (("modsnake16", 48), ("planar6", None)):
        runs = on_all_cores(cross_field, [(robot, seed) for seed in range(50)], robot)
        wins = sum(has_arrived(each, GOAL) and clearance(each) > 0 for each in runs)
        result = f"{wins} untouched, median {np.median([each.time for each in runs]):.0f} s"
        met = None if needed is None else wins >= needed
        yield Row(f"50 hidden fields, {robot}", result, f"≥ {needed}" if needed else "", met)


def refusals() -> Iterator[Row]:
    walls = [Obstacle(at=(side, 0), size=(0.1, 4)) for side in (-2, 2)]
    walls += [Obstacle(at=(0, side), size=(4, 0.1)) for side in (-2, 2)]
    for label, obstacles, words in (
        ("walled in by hidden walls", walls, "no way through"),
        ("goal in a hidden obstacle", [Obstacle(at=(4, 0), radius=0.3)], "inside"),
    ):
        world = {"obstacles": hidden(obstacles)}
        ended = run(mission_of(world=world, tree={"go_to": {"to": [4, 0]}}))
        met = words in (ended.reason or "") and clearance(ended) > 0
        result = f"{ended.status} at {ended.time:.0f} s, {clearance(ended):.2f} m clear"
        yield Row(label, result, f"says '{words}'", met)


def scattered(count: int, scale: float, lane: float) -> list[Obstacle]:
    """Over 20 m × 20 m, but clear of a lane along the x axis and of two opposite corners."""
    random, field = np.random.default_rng(0), []
    while len(field) < count:
        each = random_obstacle(random, (-10, -10), (10, 10), scale)
        if min(each.gap(p) for p in ((each.at[0], 0), (-10, -10), (10, 10))) > lane:
            field.append(each)
    return field


def tick_cost(count: int) -> float:
    """The cost in µs of a whole tick, physics included, on a guarded path between obstacles."""
    obstacles = [each.model_dump(exclude_none=True) for each in scattered(count, 0.4, 0.8)]
    tree = {"follow_path": {"waypoints": [[9, 0]]}, "while": "ptem.clearance > 1 cm"}
    mission = mission_of(world={"obstacles": obstacles}, tree=tree)
    execution = Execution(mission, Simulator(setup_of(mission)))
    began = time.process_time()
    summary = execution.run_to_end()
    assert summary.status == "success", summary.reason
    assert len(execution.run.map.shapes) >= count
    return (time.process_time() - began) / summary.ticks * 1e6


def plan_cost(name: str, count: int) -> tuple[float, str]:
    footprint, costs, outcome = Footprint.of(load(name).robot), [], "no way"
    known = World(obstacles=tuple(scattered(count, 0.4, 0.6))).map()
    for _ in range(4):
        began = time.process_time()
        threats = ThreatMap(known, footprint.cell, footprint.preferred_gap + footprint.cell)
        with suppress(NoPath):
            around = Surroundings(threats, threats.poles)
            route = plan(Departure(-10 - 10j, 0.0), 10 + 10j, 0.15, around, footprint)
            outcome = f"{route.marks[-1]:.0f} m"
        costs.append(time.process_time() - began)
    return float(np.median(costs)), outcome


def speeds() -> Iterator[Row]:
    # In turns, so that a busy spell on the machine slows both alike.
    few, many = np.min([(tick_cost(10), tick_cost(1000)) for _ in range(8)], axis=0)
    result = f"{many:.0f} / {few:.0f} µs = {many / few:.2f}"
    yield Row("tick, 1,000 obstacles over 10", result, "≤ 2", many <= 2 * few)
    for name, robot, count in (
        ("rescue", "modsnake16", 200),
        ("rescue", "modsnake16", 1000),
        ("slalom", "planar6", 1000),
    ):
        seconds, outcome = plan_cost(name, count)
        label = f"plan, 20 m × 20 m, {robot}, {count} obstacles"
        yield Row(label, f"{seconds:.2f} s ({outcome})", "≤ 0.3 s", seconds <= 0.3)


if __name__ == "__main__":
    parts = (planar_snake, bundled_missions, fields, refusals, speeds)
    report([row for part in parts for row in part()])

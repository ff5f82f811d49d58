"""Missions with an IMU and no tracker, and through a blackout, judged by the true position.

Usage: reckoning.py [course] [blackout] [others] [emulated]
"""

import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from hardware_harness import mission_file, on_emulator, run_sections
from report import Row, on_all_cores

from serpenoid.drivers.sim import Simulator
from serpenoid.missions import load, run
from serpenoid.missions.runtime.execution import Execution
from serpenoid.missions.runtime.watcher import Watcher

SEEDS = range(20)
WAYPOINTS = [[1.5, 0], [0.8, -0.9], [0.8, -2.0], [2.2, -2.0]]
DISTANCE = sum(math.dist(*leg) for leg in pairwise([[0, 0], *WAYPOINTS]))
COURSE = f"""
vary:
  world.friction: {{between: [0.4, 0.9]}}
  world.start.facing: {{between: [-180 deg, 180 deg]}}
tree: {{follow_path: {{waypoints: {WAYPOINTS}}}, timeout: 3 min}}
"""
BLIND = {"robot.sensors": {"tracker": "none", "imu": True}}


class Case(NamedTuple):
    robot: str
    settings: dict[str, Any]
    seed: int
    stride: float = 1.0
    """The true stride over the one that the robot is told of."""


class Result(NamedTuple):
    is_success: bool
    miss: float
    """How far it truly ends from the goal, in m."""
    error: float
    uncertainty: float
    jump: float
    lost: float
    """Seconds for which the position was unknown."""


class Estimates(Watcher):
    def __init__(self) -> None:
        self.places: list[tuple[float, float] | None] = []
        self.uncertainty = math.nan

    def ticked(self, execution: Execution) -> None:
        self.places.append(execution.run.estimator("robot").position())
        self.uncertainty = execution.run.signal("robot.uncertainty") or math.nan


def follow(case: Case) -> Result:
    with mission_file(COURSE) as path:
        mission = load(path, robot=case.robot, set=case.settings, seed=case.seed)
        true_robot, estimates = mission.robot, Estimates()
        if case.stride != 1:
            speed = true_robot.gaits.sidewinding.speed / case.stride
            told = case.settings | {"robot.gaits.sidewinding.speed": speed}
            mission = load(path, robot=case.robot, set=told, seed=case.seed)
    summary = run(
        mission,
        driver=lambda setup: Simulator(replace(setup, robot=true_robot)),
        watchers=[estimates],
    )
    end, known = summary.truth.position[:2], [each for each in estimates.places if each]
    return Result(
        summary.status == "success",
        math.dist(end, WAYPOINTS[-1]),
        math.dist(end, known[-1]),
        estimates.uncertainty,
        max(math.dist(*pair) for pair in pairwise(known)),
        estimates.places.count(None) * mission.period,
    )


def rows(label: str, cases: Sequence[Case], most: float | None = None) -> Iterator[Row]:
    results = on_all_cores(follow, cases, label)
    miss = statistics.median(each.miss for each in results) / DISTANCE
    worst = max(each.miss for each in results) / DISTANCE
    text = (
        f"{sum(each.is_success for each in results)} succeed, {miss:.1%} off, at worst {worst:.1%}"
    )
    yield Row(label, text, f"at most {most:.0%}" if most else "", most and miss <= most)
    covered = sum(each.error <= 2 * each.uncertainty for each in results)
    error = statistics.median(each.error for each in results)
    uncertainty = statistics.median(each.uncertainty for each in results)
    text = f"{covered} of {len(results)}: {error:.2f} m against {uncertainty:.2f} m"
    yield Row("  error within twice the uncertainty", text, "90%", covered >= 0.9 * len(results))


def course() -> Iterator[Row]:
    for robot, most in (("modsnake16", 0.08), ("hobby8", 0.15)):
        yield from rows(robot, [Case(robot, BLIND, seed) for seed in SEEDS], most)
        cases = [Case(robot, BLIND, seed, (0.9, 1.1)[seed % 2]) for seed in SEEDS]
        yield from rows("  with its stride 10% off", cases)


def blackout() -> Iterator[Row]:
    for robot in ("modsnake16", "hobby8"):
        cases = []
        for seed in SEEDS:
            events = [{"kind": "blackout", "time": 1 + seed / 5, "duration": 10}]
            settings = {"robot.sensors": {"imu": True}, "world.events": events}
            cases.append(Case(robot, settings, seed))
        results = on_all_cores(follow, cases, "blackouts")
        going = sum(each.is_success and not each.lost for each in results)
        yield Row(f"{robot}, 10 s blackout: never stops", f"{going} of 20", "20", going == 20)
        jumps = [each.jump for each in results]
        text = f"median {statistics.median(jumps):.2f} m, at worst {max(jumps):.2f} m"
        yield Row("  the jump when tracking returns", text, "at most 0.3 m", max(jumps) <= 0.3)


def others() -> Iterator[Row]:
    for robot, label in (("sts12", "sts12, not calibrated"), ("planar6", "planar6")):
        yield from rows(label, [Case(robot, BLIND, seed) for seed in SEEDS])


def emulated() -> Iterator[Row]:
    with mission_file(COURSE) as mission:
        for seed in range(3):
            shared = ["--robot", "hobby8", "--seed", str(seed)]
            code, summary, truth = on_emulator([], mission=mission, shared=shared)
            miss = math.dist(truth["position"][:2], WAYPOINTS[-1]) / DISTANCE
            text = f"{summary['reason'] or summary['status']}, {miss:.1%} off"
            yield Row(
                f"hobby8 on the emulator, seed {seed}", text, "15%", not code and miss <= 0.15
            )


if __name__ == "__main__":
    run_sections(__doc__, course, blackout, others, emulated)

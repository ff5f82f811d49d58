"""The tick loop against its floor, MuJoCo's own stepping. Each ratio is measured side by side."""

import gc
import json
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from typing import Any
from unittest.mock import patch

import mujoco
import numpy as np
import py_trees
from report import Row, report

from serpenoid.missions import Mission, Summary, load, run
from serpenoid.missions.runner import setup_of
from serpenoid.missions.runtime.execution import Execution
from serpenoid.missions.testing.fake_robot import FakeRobot

SEEDS = range(3)
ROUNDS = 5

scratch = tempfile.TemporaryDirectory()
numbers = count()


def new_file(suffix: str) -> Path:
    return Path(scratch.name, f"{next(numbers)}{suffix}")


def mission_of(**sections: Any) -> Mission:
    path = new_file(".yaml")
    path.write_text(json.dumps(sections))
    return load(path)


def side_by_side(*works: Callable[[], object], rounds: int = ROUNDS) -> list[float]:
    """The least time that each takes, with rounds interleaved so that all meet the same load."""
    times = [[] for _ in works]
    for _ in range(rounds):
        for work, taken in zip(works, times, strict=True):
            gc.collect()
            began = time.perf_counter()
            work()
            taken.append(time.perf_counter() - began)
    return [min(taken) for taken in times]


def timed(mission: Mission, record: Path | bool) -> tuple[float, np.ndarray, Summary]:
    """The seconds that a run takes, when each mj_step began and ended, and its summary."""
    step, spans = mujoco.mj_step, []

    def timed_step(*arguments: Any) -> None:
        began = time.perf_counter()
        step(*arguments)
        spans.append((began, time.perf_counter()))

    gc.collect()
    with patch.object(mujoco, "mj_step", timed_step):
        began = time.perf_counter()
        summary = run(mission, record=record)
        return time.perf_counter() - began, np.array(spans), summary


def whole_runs() -> Iterator[Row]:
    missions = [load("rescue", seed=seed) for seed in SEEDS]

    def quickest(mission: Mission, is_recorded: bool) -> tuple[float, float, float]:
        runs = [timed(mission, is_recorded and new_file(".mcap")) for _ in range(ROUNDS)]
        taken, spans, summary = min(runs, key=lambda each: each[0])
        return taken, float(np.diff(spans).sum()), summary.time

    for label, is_recorded, most in (("rescue", False, 1.6), ("  recorded", True, 1.9)):
        taken, physics, simulated = np.sum([quickest(each, is_recorded) for each in missions], 0)
        ratio = taken / physics
        yield Row(
            f"{label}, over its time in mj_step", f"{ratio:.2f}×", f"≤ {most}×", ratio <= most
        )
    pace = simulated / taken
    yield Row("  recorded, against real time", f"{pace:.0f}×", "≥ 25×", pace >= 25)


def our_share(mission: Mission) -> np.ndarray:
    """The seconds of each tick of a recorded run that are not spent in mj_step."""
    _, spans, summary = timed(mission, new_file(".mcap"))
    starts, ends = spans.T
    gaps = starts[1:] - ends[:-1]
    calls = round(len(spans) / summary.ticks)
    return gaps[: len(gaps) // calls * calls].reshape(-1, calls).sum(axis=1)


def single_ticks() -> Iterator[Row]:
    shares = np.concatenate([our_share(load("rescue", seed=seed)) for seed in SEEDS]) * 1e3
    worst = np.percentile(shares, 99)
    result = f"{worst:.2f} ms (median {np.median(shares):.2f})"
    yield Row("Our share of a tick, 99th percentile", result, "≤ 1 ms", worst <= 1)
    body = {
        "link": {"length": 0.055, "radius": 0.025, "mass": 0.17},
        "servo": {"torque": 2.7, "speed": 3.5},
    }
    tree = {"follow_path": {"waypoints": [[0, 50]]}, "until": "time > 5 s"}
    bodies = [mission_of(robot=body | {"joints": joints}, tree=tree) for joints in (16, 160)]
    short, long = np.min([[our_share(each).mean() for each in bodies] for _ in range(ROUNDS)], 0)
    yield Row("  160 joints against 16", f"{long / short:.2f}×", "≤ 5×", long / short <= 5)


def ticker(tree: Any, ticks: int) -> Callable[[], None]:
    """Ticks the tree alone, without the estimators and the driver."""
    mission = mission_of(tree=tree)
    execution = Execution(mission, FakeRobot(setup_of(mission)))
    execution.tick()

    def tick() -> None:
        for _ in range(ticks):
            assert execution.root.step() is py_trees.common.Status.RUNNING
            execution.run.ticks += 1

    return tick


def trees() -> Iterator[Row]:
    guards = [{"check": f"robot.x < {n + 1} m"} for n in range(1000)]
    leaves = [py_trees.behaviours.Success(str(n)) for n in range(1000)]
    leaves.append(py_trees.behaviours.Running("idle"))
    reference = py_trees.trees.BehaviourTree(py_trees.composites.Sequence("all", False, leaves))
    ours, theirs = side_by_side(
        ticker({"reactive_sequence": [*guards, "idle"]}, 50),
        lambda: [reference.tick() for _ in range(50)],
        rounds=7,
    )
    yield Row(
        "1,000 guards against py_trees' trivial leaves",
        f"{ours / theirs:.2f}×",
        "≤ 1×",
        ours <= theirs,
    )

    def mostly_idle(nodes: int) -> Callable[[], None]:
        half = ["succeed"] * (nodes // 2 - 1)
        return ticker({"sequence": [*half, "idle", *half]}, 20_000)

    large, small = side_by_side(mostly_idle(10_000), mostly_idle(100), rounds=7)
    ratio = large / small
    yield Row("10,000 nodes with two active against 100", f"{ratio:.2f}×", "≤ 1.5×", ratio <= 1.5)


def measure() -> Iterator[Row]:
    for part in (whole_runs, single_ticks, trees):
        print(f"measuring {part.__name__.replace('_', ' ')}", file=sys.stderr)
        yield from part()


if __name__ == "__main__":
    report(measure())

"""The tick loop against its floor, MuJoCo's own stepping. Each ratio is measured side by side."""

import gc
import json
import runpy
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

from serpenoid.drivers.sim import Simulator
from serpenoid.missions import Mission, load, run
from serpenoid.missions.runner import setup_of
from serpenoid.missions.runtime.execution import Execution
from serpenoid.missions.runtime.watcher import Watcher
from serpenoid.missions.testing.fake_robot import FakeRobot

SEEDS = range(3)
ROUNDS = 5
BARE_SCRIPT = sys.argv[1] if len(sys.argv) > 1 else None
"""The path of a script that runs the same course with no tree, filter or record, to compare."""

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


class Commands(Watcher):
    def __init__(self) -> None:
        self.angles = []

    def ticked(self, execution: Execution) -> None:
        self.angles.append(execution.run.command.angles)


def replay(mission: Mission, commands: Commands) -> float:
    """Nothing but mj_step and the servos' delay.

    Returns the final height, to show that it is the same run.
    """
    simulator = Simulator(setup_of(mission))
    model, data = simulator.model, simulator.data
    steps = round(mission.period / model.opt.timestep)
    for angles in commands.angles:
        for part in simulator.servos.drive(angles, steps):
            mujoco.mj_step(model, data, part)
    return data.xipos[1:, 2].mean()


def bare_script() -> Callable[[], float] | None:
    """A function that runs the script's course, and returns its simulated seconds."""
    if BARE_SCRIPT is None:
        return None
    script = runpy.run_path(BARE_SCRIPT)

    def course() -> float:
        runs = [script["Run"](script["Robot"](), seed) for seed in SEEDS]
        assert all(each.navigate() and each.approach() and each.climb() for each in runs)
        return sum(each.data.time for each in runs)

    return course


def whole_runs() -> Iterator[Row]:
    missions = [(load("rescue", seed=seed), Commands()) for seed in SEEDS]
    summaries = [run(mission, watchers=[commands]) for mission, commands in missions]
    for (mission, commands), summary in zip(missions, summaries, strict=True):
        assert abs(replay(mission, commands) - summary.truth.position[2]) < 1e-6
    script = bare_script()
    ours, physics, theirs = side_by_side(
        lambda: [run(mission, record=new_file(".mcap")) for mission, _ in missions],
        lambda: [replay(*pair) for pair in missions],
        script or (lambda: None),
    )
    pace, ratio = sum(summary.time for summary in summaries) / ours, ours / physics
    yield Row("rescue, recorded, against real time", f"{pace:.0f}×", "≥ 25×", pace >= 25)
    yield Row("  its time against bare mj_step", f"{ratio:.2f}×", "≤ 2×, aim 1.3×", ratio <= 2)
    if script:
        ratio = pace / (script() / theirs)
        yield Row("  its pace against the bare script's", f"{ratio:.2f}×", "≥ 0.8×", ratio >= 0.8)


def our_share(mission: Mission) -> np.ndarray:
    """The seconds of each tick of a recorded run that are not spent in mj_step."""
    step, spans = mujoco.mj_step, []

    def timed_step(*arguments: Any) -> None:
        began = time.perf_counter()
        step(*arguments)
        spans.append((began, time.perf_counter()))

    with patch.object(mujoco, "mj_step", timed_step):
        summary = run(mission, record=new_file(".mcap"))
    starts, ends = np.array(spans).T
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

"""Whole missions and faults on the emulator, which runs in another process and in real time.

Usage: python benchmarks/hardware_runs.py [SECTION ...]

The sections are faults, rescue, overruns, lossy, height, slide, descent and planar. All of it takes
about a quarter of an hour, and the overruns mean something only on an idle machine.
"""

import math
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from hardware_harness import (
    Outcome,
    centre_height,
    mission_file,
    on_emulator,
    overruns_of,
    run_sections,
)
from report import Row

from serpenoid.core.arrays import Array
from serpenoid.drivers.emulator import Emulator
from serpenoid.drivers.rig import Rig
from serpenoid.drivers.rig.driver import RigDriver
from serpenoid.drivers.servos.description import Limits
from serpenoid.drivers.servos.port import STOP_PATIENCE
from serpenoid.missions import load, run
from serpenoid.missions.rigs.compatibility import constant_points
from serpenoid.missions.runner import setup_of
from serpenoid.missions.runtime.execution import Execution
from serpenoid.missions.runtime.watcher import Watcher

RUNS = 5
XH430 = ("--set", "robot.servo=XH430-W350")
FAULT_TIME = 2.0
LIMITS = Limits()
FAULTS = {
    "silent:7": ("servo 7 (joint 7) has been silent", LIMITS.reading_age),
    "overheat:7": ("servo 7 (joint 7) has overheated", 0.0),
    "brownout:7": ("servo 7 (joint 7) has gone limp", 0.0),
    "unplug": ("unplugged", LIMITS.watchdog),
    "freeze:1": ("camera 'west' is frozen", LIMITS.frame_age),
    "shift:1": ("camera 'west' sees the floor markers", 2.0),
    "stall:2": ("camera 'east' is frozen", LIMITS.frame_age),
}
"""The words that must name each, and its limit in s."""
SLIDE_TIME = 4.0
ON_A_POLE = """
world:
  poles: {mast: {at: [0, 0], diameter: 10 cm, height: 2 m}}
  start: {pole: mast, height: 1 m}
"""
SLIDE = f"""{ON_A_POLE}
  events: [{{kind: friction, value: 0.05, time: {SLIDE_TIME} s}}]
tree: {{squeeze_hold: {{duration: 15 s}}}}
"""
DESCENT = ON_A_POLE + "tree: {pole_climb: {pole: mast, height: 0}}"


def is_rescued(outcome: Outcome) -> bool:
    """The mission says so, and the robot truly hangs near its height with the torque on."""
    truth = outcome.truth
    if outcome.code:
        print(outcome.summary["reason"], file=sys.stderr)
    return (
        outcome.code == 0 and abs(truth["position"][2] - 1) < 0.15 and len(truth["torque_on"]) == 16
    )


def rescue() -> Iterator[Row]:
    outcomes = [on_emulator([], 2, shared=["--seed", str(seed), *XH430]) for seed in range(RUNS)]
    rescued = sum(map(is_rescued, outcomes))
    heights = [each.truth["position"][2] for each in outcomes]
    yield Row("rescue on XH430-W350s", f"{rescued} of {RUNS}", "5 of 5", rescued == RUNS)
    yield Row("  true final height", f"{min(heights):.2f} to {max(heights):.2f} m")


def overruns() -> Iterator[Row]:
    outcome = on_emulator(["--seed", "0"], linger=2)
    late, name = overruns_of([outcome]), "ticks overrun in rescue: 16 servos, 1 Mbaud, 2 cameras"
    yield Row(name, f"{late:.2%}", "under 1%", is_rescued(outcome) and late < 0.01)


def lossy() -> Iterator[Row]:
    outcome = on_emulator(["--seed", str(RUNS), "--fault", "lossy:2%"], linger=2)
    share = outcome.truth["spoilt_packets"] / outcome.truth["packets"]
    result = f"{outcome.summary['status']}, {overruns_of([outcome]):.1%} of ticks overrun"
    yield Row(f"rescue with {share:.1%} of packets spoilt", result, "success", is_rescued(outcome))


def faults() -> Iterator[Row]:
    for fault, (words, limit) in FAULTS.items():
        code, summary, truth = on_emulator(["--fault", f"{fault}@{FAULT_TIME}"], linger=1.5)
        # No servo is driving any more, and the run has closed its driver. It waits for a port that
        # has gone, while the watchdog stops the servos.
        ended = summary["wall_time"] - STOP_PATIENCE * (fault == "unplug")
        late = max(ended, truth["stopped_at"] or math.inf) - FAULT_TIME - limit
        late, is_named = max(late, 0.0), words in (summary["reason"] or "")
        result = f"exit {code}, {'named' if is_named else 'not named'}, safe after {late:.2f} s"
        met = code == 3 and is_named and late < 1
        yield Row(f"{fault}, beyond its limit of {limit:g} s", result, "within 1 s", met)


def planar() -> Iterator[Row]:
    for model in ("XM430-W350", "XL430-W250"):
        code, summary, truth = on_emulator(["--set", f"robot.servo={model}"], mission="slalom")
        miss, gap = math.dist(truth["position"][:2], (4.2, 1.3)), truth["min_clearance"]
        result = f"{summary['status']} in {summary['time']:.0f} s, {miss:.2f} m from the goal"
        met = code == 0 and miss < 0.25 and gap > 0
        yield Row(f"slalom on {model}s", f"{result}, {gap:.2f} m clear", "success", met)


def descent() -> Iterator[Row]:
    with mission_file(DESCENT) as mission:
        _, summary, truth = on_emulator(["--fault", "overheat:7"], mission=mission)
    height = truth["position"][2]
    met = summary["status"] == "success" and height < 0.06
    result = f"{summary['status']}, at {height:.2f} m"
    yield Row("descent from 1 m with an overheated servo", result, "on the floor", met)


class HeightLog(Watcher):
    """For each tick: the clock time, and `robot.height` if the robot grips or else NaN."""

    def __init__(self) -> None:
        self.rows: list[tuple[float, float]] = []

    def ticked(self, execution: Execution) -> None:
        height = execution.run.readers["robot.height"]() if execution.run.command.grip else None
        self.rows.append((time.perf_counter(), math.nan if height is None else height))


def run_logged(mission: str, rig: Rig) -> tuple[str, Array]:
    log = HeightLog()
    summary = run(load(mission), driver=lambda setup: RigDriver(setup, rig), watchers=[log])
    if summary.reason:
        print(summary.reason, file=sys.stderr)
    return summary.status, np.array(log.rows)


def beside_truth(name: str) -> tuple[str, Array, Array]:
    """Emulate a mission in this process, and run it in another.

    Returns its status, its `HeightLog`, and rows of clock time, world time and true height.
    """
    mission, truth = load(name), []
    sys.setswitchinterval(0.0005)  # As `serpenoid emulate` does.
    with (
        Emulator(setup_of(mission), constant_points(mission)) as emulator,
        ProcessPoolExecutor(1, get_context("spawn")) as pool,
    ):
        server = threading.Thread(target=emulator.serve)
        server.start()
        try:
            running = pool.submit(run_logged, name, emulator.rig)
            while not running.done():
                now = time.perf_counter()
                truth.append((now, emulator.time, centre_height(emulator.backbone_at(now))))
                time.sleep(0.02)
        finally:
            emulator.stop()
            server.join()
    return *running.result(), np.array(truth)


def height() -> Iterator[Row]:
    """The coil is in view throughout `rescue`, so every tick on the pole counts."""
    status, log, truth = beside_truth("rescue")
    errors = np.abs(log[:, 1] - np.interp(log[:, 0], truth[:, 0], truth[:, 2]))
    worst = np.nanmax(errors) if np.isfinite(errors).any() else math.inf
    result = f"{worst * 100:.1f} cm, up to {truth[:, 2].max():.2f} m"
    met = status == "success" and worst < 0.05
    yield Row("worst error of robot.height in rescue", result, "5 cm", met)


def slide() -> Iterator[Row]:
    with mission_file(SLIDE) as mission:
        status, log, truth = beside_truth(mission)
    began = truth[np.argmax(truth[:, 1] >= SLIDE_TIME)]
    delay, drop = log[-1, 0] - began[0], began[2] - np.interp(log[-1, 0], truth[:, 0], truth[:, 2])
    result = f"{status} after {delay:.2f} s, {drop * 100:.0f} cm lower"
    met = status == "failure" and began[1] >= SLIDE_TIME and 0 < delay < 1 and drop > 0
    yield Row("from the start of a slide to the hold's failure", result, "1 s", met)


if __name__ == "__main__":
    run_sections(__doc__, faults, rescue, overruns, lossy, height, slide, descent, planar)

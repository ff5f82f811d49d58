"""How well `identify` fits simulated servos, and a real snake's logs if they are at hand.

Usage: python benchmarks/identify.py [FOLDER], where the folder holds SEA_snake.urdf and snake_logs/
from github.com/joel-kallarackal/snakelib_ros2.
"""

import random
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import chain, permutations
from pathlib import Path

import numpy as np
from report import Row, on_all_cores, report

from serpenoid.core import Robot
from serpenoid.core.limiter import limit
from serpenoid.experiments.calibration.identification import identify
from serpenoid.experiments.calibration.logs import Log, Series, log_of_csv, log_of_record
from serpenoid.experiments.calibration.replay import PERIOD, replay, tick_times
from serpenoid.missions import load, run
from serpenoid.missions.robots.loader import load_robot

DATA = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[2] / "shared/data"
GAITS = ("sidewinding", "lateral_undulation")


def recovered(seed: int) -> tuple[float, float, float]:
    """The true lag and the fitted one in s, and the seconds taken, for hidden servo figures."""
    draw, name = random.Random(seed).uniform, ("modsnake16", "sts12", "planar6")[seed % 3]
    told = load_robot(name)
    stiffness = told.servo.stiffness * draw(0.6, 1.4)
    hidden = {
        "stiffness": stiffness,
        "damping": stiffness * draw(0.05, 0.3),
        "delay": draw(0, 0.06),
        "backlash": draw(0, 0.05),
        "friction": told.servo.torque * draw(0.01, 0.08),
    }
    settings = {f"robot.servo.{key}": value for key, value in hidden.items()}
    tree = {"follow_path": {"waypoints": [[1.5, 0], [1.5, -2]]}, "until": "time > 15 s"}
    mission = load("rescue", robot=name, set=settings | {"tree": tree, "world": {}}, seed=seed)
    with tempfile.TemporaryDirectory() as folder:
        run(mission, record=f"{folder}/run.mcap")
        began = time.process_time()
        fit = identify(told, [log_of_record(f"{folder}/run.mcap", told)])
    return mission.robot.servo.lag, fit.robot.servo.lag, time.process_time() - began


def simulated() -> Iterator[Row]:
    true, fitted, seconds = np.array(on_all_cores(recovered, range(12), "simulated")).T
    errors = np.abs(fitted / true - 1)
    label = f"lags of {1000 * true.min():.0f} to {1000 * true.max():.0f} ms, on 12 robots"
    shown = f"median {np.median(errors):.1%} out, worst {errors.max():.1%}"
    yield Row(label, shown, "≤ 10%", errors.max() <= 0.1)
    yield Row("  longest fit", f"{seconds.max():.0f} s", "≤ 60 s", seconds.max() <= 60)


def error_on(robot: Robot, log: Log) -> float:
    """The RMS error in rad when a mission sends the log's commands, and so through the limiter."""
    times = tick_times(log)
    sent = log.commands.held_at(times)
    for n in range(1, len(sent)):
        sent[n] = limit(sent[n], sent[n - 1], robot.servo, PERIOD)
    angles = replay(robot, log._replace(commands=Series(times, sent)), times)
    return float(np.sqrt(np.mean((angles - log.measured.at(times)) ** 2)))


def cross_checked(gaits: tuple[str, ...]) -> Row:
    robot = load_robot(str(DATA / "SEA_snake.urdf"))
    paths = [
        [f"{DATA}/snake_logs/joint_{k}_{g}.csv" for k in ("commands", "states")] for g in gaits
    ]
    own, other = (log_of_csv(*pair, robot, []) for pair in paths)
    began = time.process_time()
    fitted = identify(robot, [own]).robot
    seconds, error = time.process_time() - began, error_on(fitted, other)
    shown = f"{error:.3f} rad, from {error_on(robot, other):.3f}, in {seconds:.0f} s"
    is_met = error <= 0.1 and seconds <= 60
    return Row(f"fitted on {gaits[0]}, tried on {gaits[1]}", shown, "≤ 0.10 rad, 60 s", is_met)


def real() -> Iterator[Row]:
    if not (DATA / "snake_logs").is_dir():
        yield Row("a real snake's logs", "not found")
        return
    yield from on_all_cores(cross_checked, list(permutations(GAITS)), "real")


if __name__ == "__main__":
    report(chain(real(), simulated()))

"""A mission on a simulated robot in another process, over ROS 2 topics. It needs rclpy."""

import math
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from hardware_harness import SERPENOID, on_emulator, overruns_of
from report import Row, report


def rescue() -> Iterator[Row]:
    outcome = on_emulator(["--family", "ros"], shared=["--set", "robot.sensors.imu=true"])
    x, y, height = outcome.truth["position"]
    status, late = outcome.summary["reason"] or "success", overruns_of([outcome])
    is_up = math.dist((x, y), (3, -2)) < 0.1 and abs(height - 1) < 0.1
    result = f"{status}, truly {height:.2f} m up, {late:.1%} of ticks late"
    yield Row(
        "rescue, with the pose and the IMU as topics", result, "success", not outcome.code and is_up
    )


def killed() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        rig, quiet = Path(folder, "rig.yaml"), subprocess.DEVNULL
        emulate = [*SERPENOID, "emulate", "rescue", "--family", "ros", "--rig-out", rig]
        with subprocess.Popen(emulate, stdout=quiet, stderr=quiet) as robot:
            while not rig.exists() and robot.poll() is None:
                time.sleep(0.1)
            command = [*SERPENOID, "run", "rescue", "--rig", rig, "--no-record"]
            with subprocess.Popen(command, stdout=quiet, stderr=subprocess.PIPE) as run:
                next(line for line in run.stderr if b"sidewinding started" in line)
                robot.kill()
                began = time.perf_counter()
                code, taken = run.wait(), time.perf_counter() - began
    result = f"exit {code} after {taken:.2f} s"
    yield Row("The robot's process is killed", result, "exit 3 in 1 s", code == 3 and taken < 1)


if __name__ == "__main__":
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    report([*rescue(), *killed()])

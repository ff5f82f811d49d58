"""A rig's IMU, wherever it comes from: zeroed, turned into the head's axes, and checked."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from typing import Any, Protocol

import numpy as np

from ...core.arrays import Array
from ...core.diagnostics import Diagnostic
from ...core.quantities.units import GRAVITY
from ..driver import DriverFault
from ..ros.node import RosNode
from ..servos.firmata import Board
from ..servos.interface import ServoFamily
from ..servos.port import Port
from ..servos.pwm import PwmServos
from .description import Rig, direction_name
from .mpu6050 import Mpu6050

ZEROING_TIME = 1.0
"""For how many seconds the gyro is averaged. That leaves about 0.01 °/s of its offset."""
PATIENCE = 6.0
"""How long it is waited for at the start, to send and to be still, in s."""
MAX_SHAKING = math.radians(1.5)
"""The most that a rate may vary while the head counts as still, in rad/s RMS."""
MIN_RATE = 35.0
"""The fewest samples a second that follow a gait."""
MAX_LEAN = math.radians(25)
"""How far from `up` gravity may be felt, with the robot lying upright."""


class ImuSource(Protocol):
    """Where samples come from, in the sensor's own axes: rates in rad/s, then m/s²."""

    name: str

    def take(self) -> list[list[float]]: ...
    def close(self) -> None: ...


class ImuTopic:
    """Collects sensor_msgs/Imu. Its own orientation is not used, so it need have none."""

    def __init__(self, topic: str) -> None:
        self.name, self._node = f"IMU on {topic}", RosNode("serpenoid_imu")
        self._samples: list[list[float]] = []
        self._node.subscribe("sensor_msgs/Imu", topic, self._hear, depth=100)

    def take(self) -> list[list[float]]:
        self._node.poll()
        samples, self._samples = self._samples, []
        return samples

    def close(self) -> None:
        self._node.close()

    def _hear(self, message: Any) -> None:
        vectors = (message.angular_velocity, message.linear_acceleration)
        sample = [value for each in vectors for value in (each.x, each.y, each.z)]
        # A covariance of −1 says that it has no such reading.
        if all(map(math.isfinite, sample)) and message.angular_velocity_covariance[0] >= 0:
            self._samples.append(sample)


class RigImu:
    """Raises DriverFault if it cannot be opened. Later silence is only warned of, with `warn`."""

    def __init__(self, rig: Rig, servos: ServoFamily, warn: Callable[[str], None]) -> None:
        assert rig.imu is not None
        self._wiring, self._warn, self._max_age = rig.imu, warn, rig.limits.reading_age
        self._bias, self._latest = np.zeros(6), np.zeros((1, 6))
        self._heard_at, self._is_silent = time.perf_counter(), False
        with ExitStack() as stack:
            if rig.imu.topic:
                self._source: ImuSource = ImuTopic(rig.imu.topic)
            elif rig.is_imu_on_servo_board and isinstance(servos, PwmServos):
                self._source = Mpu6050(servos.board, rig.imu.address)
            else:
                port = Port(rig.imu.port or rig.port, rig.imu.baud)
                stack.callback(port.close)
                self._source = Mpu6050(Board(port), rig.imu.address)
            stack.callback(self._source.close)
            self._resources = stack.pop_all()

    def zero(self) -> Array:
        """Measure the gyro's offset while the head is still. Returns the samples of that second."""
        deadline = time.perf_counter() + PATIENCE
        while True:
            samples = self._collect(ZEROING_TIME)
            if len(samples) > 4 and samples[:, :3].std(axis=0).max() < MAX_SHAKING:
                self._bias[:3] = samples[:, :3].mean(axis=0)
                return samples
            if time.perf_counter() > deadline:
                what = "is never still: lay the robot down, and let go of it"
                what = what if len(samples) > 4 else "sends no rates"
                raise DriverFault(f"the {self._source.name} {what}")

    def restart(self) -> None:
        """Forget what was felt while the servos were engaged. The next `read` gives the latest."""
        self._latest = self._collect(0.1)[-5:]
        self._heard_at = time.perf_counter()

    def read(self, now: float) -> Array:
        """(k, 6) the samples since the last call, as `Observation.imu` has them."""
        taken: list[list[float]] = []
        with suppress(DriverFault):  # The robot may have a tracker, or need only to descend.
            taken = self._source.take()
        samples, self._latest = np.array([*self._latest, *taken]).reshape(-1, 6), self._latest[:0]
        if len(samples):
            self._heard_at, self._is_silent = now, False
        elif now - self._heard_at > self._max_age and not self._is_silent:
            self._is_silent = True
            self._warn(f"the {self._source.name} has fallen silent. Check its wires")
        return ((samples - self._bias).reshape(-1, 3) @ self._wiring.rotation.T).reshape(-1, 6)

    def close(self) -> None:
        with suppress(DriverFault):
            self._resources.close()

    def check(self, at_rest: Array) -> Iterator[Diagnostic]:
        """Judge the samples that `zero` gave, for a robot that lies upright."""
        name, rate = self._source.name, len(at_rest) / ZEROING_TIME
        offset, felt = math.degrees(np.abs(self._bias).max()), at_rest[:, 3:].mean(axis=0)
        text = f"the {name} sends {rate:.0f} samples a second"
        if rate < MIN_RATE:
            yield Diagnostic("warning", f"{text}, too few to follow a gait")
        else:
            yield Diagnostic("ok", f"{text}, and its gyro is zeroed by up to {offset:.1f} deg/s")
        if abs((size := float(np.linalg.norm(felt))) / GRAVITY - 1) > 0.2:
            text = f"the {name} feels {size:.1f} m/s² at rest, where gravity is {GRAVITY:.1f}"
            yield Diagnostic("error", f"{text}. It must give m/s², with gravity left in")
        elif self._wiring.rotation[2] @ felt < size * math.cos(MAX_LEAN):
            text = f"the {name} has its {direction_name(felt)} axis up, not {self._wiring.up}"
            cure = f"If the robot lies upright, write up: {direction_name(felt)}"
            yield Diagnostic("warning", f"{text}. {cure}")
        else:
            yield Diagnostic("ok", f"its {self._wiring.up} axis is up, as the rig file says")

    def check_forward(self, at_rest: Array) -> Diagnostic:
        """Judge `forward`, while somebody holds the nose up. `at_rest` is from before that."""
        before, lifted = at_rest[:, 3:].mean(axis=0), self._collect(0.3)[:, 3:]
        change = lifted.mean(axis=0) - before if len(lifted) else np.zeros(3)
        change -= before * (change @ before) / (before @ before)
        if np.linalg.norm(change) < 0.25 * GRAVITY:
            return Diagnostic("warning", "the nose was not lifted, so `forward` is not checked")
        if (found := direction_name(change)) != self._wiring.forward.lstrip("+"):
            text = f"the IMU's {found} axis points to the nose, not {self._wiring.forward}"
            return Diagnostic("error", f"{text}. Write forward: {found}")
        return Diagnostic("ok", f"its {found} axis points to the nose, as the rig file says")

    def _collect(self, duration: float) -> Array:
        samples, end = [], time.perf_counter() + duration
        self._source.take()
        while time.perf_counter() < end:
            time.sleep(0.01)
            samples += self._source.take()
        return np.array(samples).reshape(-1, 6)

"""The topics with a steady rate: quick samples in the tick, encoded later, many at a time."""

import logging
import math
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from ...behaviors.estimators.line_of_sight import LineOfSight
from ...behaviors.estimators.pose import PoseEstimator
from ...core.gaits.parameters import GaitParameters
from ..runtime.execution import Execution
from .format import TABLES, Json, Message, encode
from .header import Header

Sample = tuple[Any, ...]
"""A topic, then the values of its fields in the order of `TABLES`, of which the first is the time.

A sample of `/signals` is the topic, the time, and a list with the value of each signal.
"""

_OBSERVATION_FIELDS = attrgetter(
    "time", "angles", "ages", "torques", "markers", "marker_age", "imu"
)
_FLOATS = (float, np.floating)
_SLOW_PERIOD = 0.5
"""Mission seconds between samples of `/servos` and the costly signals, which change slowly."""
_COSTLY_SIGNALS = ("ptem.threat", "ptem.clearance")
"""Signals that are read seldom and held in between, since they cost more than all the rest."""


class Sampler:
    """Takes samples of a run in the tick, and encodes them on the writer's thread."""

    def __init__(self, execution: Execution, header: Header, pose_period: float) -> None:
        """`pose_period` is in s."""
        run = self._run = execution.run
        self._driver, self._line_of_sight = execution.driver, run.estimator(LineOfSight)
        self._pose = run.estimator(PoseEstimator)
        self._costly = [name for name in run.readers if name in _COSTLY_SIGNALS]
        self._cheap = [name for name in run.readers if name not in ("time", *_COSTLY_SIGNALS)]
        self._keys = [(name, *name.split(".", 1)) for name in self._cheap + self._costly]
        self._sources = dict.fromkeys(source for _, source, _ in self._keys)
        self._is_costly_tested = not header.tested.isdisjoint(self._costly)
        self._is_costly_watched = not header.watched.isdisjoint(self._costly)
        self._pose_period = pose_period
        self._held: list[Any] = []
        self._last_pose_time, self._slow_due = -math.inf, 0.0
        self._broken: set[str] = set()

    def take(self, has_node_changed: bool) -> list[Sample]:
        """Sample every topic that is due in this tick."""
        run = self._run
        time, observed, command = run.time, run.observation, run.command
        is_slow_due = time >= self._slow_due
        is_pose_due = time >= self._last_pose_time + self._pose_period - 1e-6
        is_test_due = has_node_changed or (is_pose_due and self._is_costly_watched)
        if is_slow_due or (self._is_costly_tested and is_test_due):
            self._held = self._read(self._costly)
        gait = command.gait
        wave = gait.as_dict() if isinstance(gait, GaitParameters) else dict(gait)
        samples: list[Sample] = [
            ("/signals", time, self._read(self._cheap) + self._held),
            ("/observation", time, *_OBSERVATION_FIELDS(observed)),
            ("/command", time, command.angles, command.grip, wave, command.is_relaxed),
        ]
        if is_pose_due:
            samples += self.take_poses()
        if (scan := observed.scan) is not None:
            samples.append(("/scan", time, scan.age, scan.points, scan.origin, scan.view))
        if is_slow_due:
            self._slow_due = time + _SLOW_PERIOD - 1e-6
            samples.append(("/servos", time, observed.temperatures, observed.voltages))
        return samples

    def take_poses(self) -> list[Sample]:
        """Sample `/aim` and `/truth`, unless that has been done in this tick."""
        time, driver, aim = self._run.time, self._driver, self._line_of_sight.aim
        if time == self._last_pose_time:
            return []
        self._last_pose_time = time
        samples: list[Sample] = [("/aim", time, aim)]
        if self._pose.is_reckoned and self._pose.markers is not None:
            samples.append(("/reckoning", time, self._pose.markers[:, :2]))
        if (backbone := driver.true_backbone()) is not None:
            orientations = driver.true_orientations()
            orientations = None if orientations is None else orientations.copy()
            samples.append(("/truth", time, backbone.copy(), orientations))
        return samples

    def encode(self, topic: str, samples: Sequence[Sample]) -> list[Message]:
        """Turn samples of one topic into messages. A value that is None is left out."""
        if topic == "/signals":
            return [(time, topic, encode(self._signals(time, row))) for _, time, row in samples]
        _, *columns = zip(*samples, strict=True)
        contents: list[Json] = [{} for _ in samples]
        for field, column in zip(TABLES[topic], columns, strict=True):
            values = _rounded(column, field.decimals) if field.form == "array" else column
            for content, value in zip(contents, values, strict=True):
                if value is not None:
                    content[field.name] = value
        return [(content["time"], topic, encode(content)) for content in contents]

    def _signals(self, time: float, values: Sequence[Any]) -> Json:
        """The content of a `/signals` message: an object for each estimator, less what is unknown.

        JSON has no infinity, and null would pass for unknown, so those go under `_infinite`.
        """
        content: Json = {"time": time} | {source: {} for source in self._sources}
        for (name, source, key), value in zip(self._keys, values, strict=True):
            if isinstance(value, _FLOATS) and not math.isfinite(value):
                if math.isinf(value):
                    content.setdefault("_infinite", {})[name] = 1 if value > 0 else -1
            elif value is not None:
                content[source][key] = value
        return content

    def _read(self, names: Sequence[str]) -> list[Any]:
        """The value of each signal, or None if it raises: recording must not end the mission."""
        values: list[Any] = [None] * len(names)
        for index, name in enumerate(names):
            try:
                values[index] = self._run.readers[name]()
            except Exception as error:
                if name not in self._broken:
                    self._broken.add(name)
                    logging.getLogger("serpenoid").warning(
                        f"warning: the signal {name} raised {type(error).__name__} at "
                        f"{self._run.time:.1f} s: {error}. It is recorded as unknown."
                    )
        return values


def _rounded(arrays: Sequence[Any], decimals: int) -> Sequence[Any]:
    """Each array flattened and rounded, which makes it short to write and easy to compress.

    Arrays of one length are rounded in one call, which saves about 25 µs for each tick of `rescue`.
    """
    if any(each is None or len(each) != len(arrays[0]) for each in arrays):
        return [None if each is None else _rounded([each], decimals)[0] for each in arrays]
    return list(np.array(arrays, np.float64, order="C").reshape(len(arrays), -1).round(decimals))

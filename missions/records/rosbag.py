"""A record as a ROS 2 bag: the joint states, the body's transforms, and its description."""

import errno
import shutil
from collections.abc import Iterator
from datetime import datetime
from heapq import merge
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.estimation.chassis import place_body
from ...core.kinematics import rotation_of
from ...drivers.dependencies import DependencyError
from ...drivers.ros.body import (
    DESCRIPTION_TOPIC,
    ODOMETRY,
    WORLD,
    Transform,
    joint_names,
    transforms_of,
    urdf_of,
)
from .record import Record

_TYPES = {
    DESCRIPTION_TOPIC: "std_msgs/msg/String",
    "/joint_states": "sensor_msgs/msg/JointState",
    "/tf": "tf2_msgs/msg/TFMessage",
}
_VERSION = 8
"""The oldest version of rosbag2's format that the library writes, and so the most widely read."""
_Entry = tuple[int, str, Any]
"""A time in ns since 1970, a topic and a message."""


def write_rosbag(record: Record, folder: Path) -> None:
    """Write a bag into a new folder. Raises OSError, or DependencyError without `rosbags`."""
    try:
        from rosbags.interfaces import (
            Qos,
            QosDurability,
            QosHistory,
            QosLiveliness,
            QosReliability,
            QosTime,
        )
        from rosbags.rosbag2 import StoragePlugin, Writer
        from rosbags.typesys import Stores, get_typestore
    except ImportError as error:
        cure = "A ROS 2 bag needs the package rosbags. Run: pip install rosbags"
        raise DependencyError(cure, name="rosbags") from error
    if folder.is_dir() and not any(folder.iterdir()):
        folder.rmdir()
    if folder.exists():
        advice = "this exists, and a bag never overwrites. Choose another name"
        raise FileExistsError(errno.EEXIST, advice, str(folder))
    store, never = get_typestore(Stores.ROS2_JAZZY), QosTime(0, 0)
    # RViz asks for a description that was published before it joined.
    latched = Qos(
        QosHistory.KEEP_LAST, 1, QosReliability.RELIABLE, QosDurability.TRANSIENT_LOCAL,
        never, never, QosLiveliness.AUTOMATIC, never, False,
    )  # fmt: skip
    try:
        with Writer(folder, version=_VERSION, storage_plugin=StoragePlugin.MCAP) as writer:
            connections = {
                topic: writer.add_connection(
                    topic,
                    kind,
                    typestore=store,
                    offered_qos_profiles=[latched] * (topic == DESCRIPTION_TOPIC),
                )
                for topic, kind in _TYPES.items()
            }
            for time, topic, message in _Messages(record, store.types).in_order():
                writer.write(connections[topic], time, store.serialize_cdr(message, _TYPES[topic]))
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


class _Messages:
    """Makes a record's messages, from the classes that `rosbags` has for them."""

    def __init__(self, record: Record, types: dict[str, Any]) -> None:
        self._record, self._types = record, types
        self._robot = Robot.model_validate(record.mission["robot"])
        self._start = round(datetime.fromisoformat(record.mission["started"]).timestamp() * 1e9)

    def in_order(self) -> Iterator[_Entry]:
        description = self._types["std_msgs/msg/String"](urdf_of(self._robot))
        yield self._start, DESCRIPTION_TOPIC, description
        yield from merge(self._joint_states(), self._transforms(), key=itemgetter(0))

    def _joint_states(self) -> Iterator[_Entry]:
        observed, names, none = self._record.observation, joint_names(self._robot), np.zeros(0)
        signs = self._robot.joint_signs
        for row, angles in enumerate(signs * each for each in observed.get("angles", ())):
            torques = signs * observed["torques"][row] if "torques" in observed else none
            time, kind = self._date(observed["time"][row]), self._types[_TYPES["/joint_states"]]
            yield time, "/joint_states", kind(self._header(time, ""), names, angles, none, torques)

    def _transforms(self) -> Iterator[_Entry]:
        is_placed = "orientations" in self._record.truth or "markers" in self._record.observation
        parent = WORLD if is_placed else ODOMETRY
        for seconds, points, frames in self._poses():
            time, tree = self._date(seconds), transforms_of(self._robot, points, frames, parent)
            stamped = [self._stamped(time, each) for each in tree]
            yield time, "/tf", self._types[_TYPES["/tf"]](stamped)

    def _poses(self) -> Iterator[tuple[float, Array, Array]]:
        """The body in the world: the truth, or else as it was tracked or reckoned."""
        record, observed = self._record, self._record.observation
        if "orientations" in (truth := record.truth):
            for row, time in enumerate(truth["time"]):
                frames = np.array([*map(rotation_of, truth["orientations"][row])])
                yield time, truth["backbone"][row], frames
            return
        reckoned = dict(
            zip(record.reckoning["time"], record.reckoning.get("markers", ()), strict=True)
        )
        for time in record.aim["time"]:  # It has a row whenever the poses were sampled.
            row = min(int(np.searchsorted(observed["time"], time)), len(observed["time"]) - 1)
            if time in reckoned:
                markers = np.pad(reckoned[time], ((0, 0), (0, 1)), constant_values=np.nan)
            elif "markers" in observed and observed["marker_age"][row] < 0.5:
                markers = observed["markers"][row]
            else:
                continue
            if body := place_body(self._robot, observed["angles"][row], markers):
                yield time, *body

    def _date(self, seconds: float) -> int:
        """A mission time as a date. The driver's clock has the pauses that the mission's lacks."""
        observed = self._record.observation
        elapsed = np.interp(seconds, observed["time"], observed["driver_time"])
        return self._start + round(float(elapsed - observed["driver_time"][0]) * 1e9)

    def _header(self, time: int, frame: str) -> Any:
        stamp = self._types["builtin_interfaces/msg/Time"](*divmod(time, 10**9))
        return self._types["std_msgs/msg/Header"](stamp, frame)

    def _stamped(self, time: int, transform: Transform) -> Any:
        def make(kind: str, *values: Any) -> Any:
            return self._types[f"geometry_msgs/msg/{kind}"](*values)

        w, *vector = transform.rotation
        pose = make(
            "Transform", make("Vector3", *transform.translation), make("Quaternion", *vector, w)
        )
        return make("TransformStamped", self._header(time, transform.parent), transform.child, pose)

"""Motion capture over ROS 2: one link's pose and the joint angles give the body's markers."""

import time
from collections import deque
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.diagnostics import Diagnostic
from ...core.kinematics import NOSE_FRAME, backbone_of, link_frames, marker_weights, rotation_of
from ...core.messages import MARKERS, Observation
from ..driver import DriverFault
from ..ros.node import DISCOVERY_TIME, RosNode
from .description import PoseTopic, direction_name

TYPES = (
    "geometry_msgs/PoseStamped",
    "geometry_msgs/PoseWithCovarianceStamped",
    "geometry_msgs/TransformStamped",
    "nav_msgs/Odometry",
)


class PoseTracker:
    """A tracker whose fixes are a topic's. A stale topic leaves the last fix to grow old."""

    def __init__(self, wiring: PoseTopic, robot: Robot) -> None:
        self._wiring, self._robot = wiring, robot
        self._node = RosNode("serpenoid_pose")
        self._pose: tuple[Array, Array] | None = None
        """The newest place and quaternion, until a fix is made of them."""
        self._fix: tuple[Array, float] | None = None
        self._angles = deque[tuple[float, Array]](maxlen=50)

    def open(self) -> None:
        """Wait for the first pose. Raises DriverFault."""
        node, topic = self._node, self._wiring.topic
        if not node.wait(lambda: node.type_on(topic) is not None):
            raise DriverFault(
                f"nothing publishes {topic}, after {DISCOVERY_TIME:g} s{node.hint(topic)}"
            )
        if (kind := node.type_on(topic)) not in TYPES:
            raise DriverFault(f"{topic} has {kind}, but a pose is one of {', '.join(TYPES)}")
        node.subscribe(kind, topic, self._hear, depth=1)
        if not node.wait(lambda: self._pose is not None):
            raise DriverFault(f"no valid pose has come on {topic}. Is the robot in view?")

    def complete(self, seen: Observation, now: float) -> None:
        """Add the latest fix to an observation that was made at a `perf_counter` time."""
        self._angles.append((now, seen.angles))
        self._node.poll()
        if self._pose is not None:
            taken = time.perf_counter() - self._wiring.latency
            angles = min(self._angles, key=lambda past: abs(past[0] - taken))[1]
            self._fix, self._pose = (self._markers(*self._pose, angles), min(taken, now)), None
        if self._fix is not None:
            seen.markers, seen.marker_age = self._fix[0], now - self._fix[1]

    def check(self) -> Diagnostic:
        """Judge the first pose, for a robot that lies straight and upright on the floor."""
        assert self._pose is not None
        wiring, markers = self._wiring, self._markers(*self._pose, np.zeros(self._robot.joints))
        if (up := rotation_of(self._pose[1])[2]) @ wiring.rotation[2] < 0.8:
            text = f"the body on {wiring.topic} has its {direction_name(up)} axis up"
            return Diagnostic("warning", f"{text}, not {wiring.up}. The world's z must be up too")
        (x, y, z), (ahead, left, _) = markers.mean(axis=0), markers[0] - markers[-1]
        facing = round(np.degrees(np.arctan2(left, ahead)))
        text = f"{wiring.topic} puts the centre at [{x:.2f}, {y:.2f}], facing {facing} deg"
        if abs(z - self._robot.link.radius) > 0.05:
            cure = "Put the origin on the floor and give the `offset`, or write height: false"
            return Diagnostic("warning", f"{text}, but {z:.2f} m up. {cure}")
        return Diagnostic("ok", text)

    def close(self) -> None:
        self._node.close()

    def _hear(self, message: Any) -> None:
        if hasattr(message, "transform"):
            at, turn = message.transform.translation, message.transform.rotation
        else:
            pose = getattr(message.pose, "pose", message.pose)
            at, turn = pose.position, pose.orientation
        place, quaternion = np.array([at.x, at.y, at.z]), np.array([turn.w, turn.x, turn.y, turn.z])
        # Motion capture that has lost a body may send zeros, or NaN.
        if np.isfinite(place).all() and abs(np.linalg.norm(quaternion) - 1) < 0.1:
            self._pose = place, quaternion

    def _markers(self, place: Array, quaternion: Array, angles: Array) -> Array:
        wiring, link = self._wiring, self._wiring.link - 1
        nose = rotation_of(quaternion) @ wiring.rotation.T
        frames = link_frames(self._robot, angles)
        points = backbone_of(self._robot, nose @ NOSE_FRAME @ frames[link].T @ frames)
        points += place - nose @ wiring.offset - points[link : link + 2].mean(axis=0)
        markers = marker_weights(self._robot.chain, MARKERS) @ points
        return markers if wiring.height else markers * (1, 1, np.nan)

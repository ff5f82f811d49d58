"""What `run --ros` adds: the run's state goes out, and inputs and `cmd_vel` come in."""

import json
import logging
import math
import time
from typing import Any

from py_trees.common import Status

from ...behaviors.estimators.pose import PoseEstimator
from ...behaviors.tree.spec import NodeSpec
from ...core.estimation.chassis import place_body
from ...drivers.dependencies import DependencyError
from ...drivers.ros.body import (
    ODOMETRY,
    WORLD,
    joint_names,
    transforms_of,
    urdf_of,
)
from ...drivers.ros.node import RosNode, message_type
from .execution import Execution
from .input_feed import parse_input
from .summary import Summary, plain
from .watcher import Watcher

POSE_PERIOD, SIGNAL_PERIOD = 0.05, 0.1
"""Seconds between messages of the body's pose, and of each signal."""
_DELIVERY_TIME = 0.2
"""How long the summary is given to leave before the node is closed, in s."""
_TWIST = "geometry_msgs/Twist"
_SIGNAL_TYPES = {"number": "std_msgs/Float64", "boolean": "std_msgs/Bool"}


class RosBridge(Watcher):
    """Joins one run to ROS 2. Raises DependencyError without rclpy. Call `close` afterwards.

    `states` is the topic for the joint states. It must not be one from which a rig reads them.
    A `namespace` goes before every topic but /tf, and before every frame but the world's.
    """

    def __init__(self, states: str = "joint_states", namespace: str = "") -> None:
        namespace = namespace.strip("/")
        node = self._node = RosNode("serpenoid", f"/{namespace}")
        self._prefix = namespace and f"{namespace}/"
        self._parent = ODOMETRY
        """The frame that the body is placed in. It is the world's once a tracker has seen it."""
        self._states = node.publisher("sensor_msgs/JointState", states)
        self._pose = node.publisher("geometry_msgs/PoseStamped", "~/pose")
        self._description = node.publisher("std_msgs/String", "~/robot_description", latched=True)
        self._tree = node.publisher("std_msgs/String", "~/tree", latched=True)
        self._summary = node.publisher("std_msgs/String", "~/summary", latched=True)
        try:
            self._tf = node.publisher("tf2_msgs/TFMessage", "/tf")
        except DependencyError as error:
            self._tf = None
            logging.getLogger("serpenoid").warning(f"warning: there is no /tf without {error.name}")
        self._nodes: dict[int, dict[str, Any]] = {}
        self._has_tree_changed = False
        self._pose_due = self._signals_due = -math.inf

    def started(self, execution: Execution) -> None:
        mission, node = execution.mission, self._node
        self._execution, self._names = execution, joint_names(mission.robot)
        self._signals = {
            name: node.publisher(kind, "~/signals/" + name.replace(".", "/"))
            for name, signal in mission.signals.items()
            for kind in [_SIGNAL_TYPES.get(signal.kind.form, "std_msgs/String")]
            if name.isascii() and "__" not in name  # ROS allows no other names.
        }
        self._description.publish(_text(urdf_of(mission.robot)))
        node.subscribe("std_msgs/String", "~/input", self._take_input, 100, reliable=True)
        self._velocities = node.subscribe(_TWIST, "cmd_vel", self._take_velocity, depth=1)
        self._is_stamped = False
        execution.input_feed.remote.connect()

    def node_changed(self, spec: NodeSpec, status: Status, reason: str | None) -> None:
        word = "halted" if status is Status.INVALID else status.name.lower()
        self._nodes[spec.id] = {"path": spec.path, "status": word, "reason": reason}
        self._has_tree_changed = True

    def node_suspended(self, spec: NodeSpec) -> None:
        self._nodes[spec.id] = {"path": spec.path, "status": "suspended", "reason": None}
        self._has_tree_changed = True

    def ticked(self, execution: Execution) -> None:
        observation = execution.run.observation
        if observation.markers is not None:
            self._parent = WORLD
        header = self._node.header(self._frame(self._parent))
        states = message_type("sensor_msgs/JointState")(header=header, name=self._names)
        signs, torques = execution.mission.robot.joint_signs, observation.torques
        states.position = (signs * observation.angles).tolist()
        states.effort = [] if torques is None else (signs * torques).tolist()
        self._states.publish(states)
        if observation.time >= self._pose_due:
            self._pose_due = observation.time + POSE_PERIOD
            self._publish_pose(header)
        if observation.time >= self._signals_due:
            self._signals_due = observation.time + SIGNAL_PERIOD - 1e-6
            self._publish_signals()
            self._publish_tree()
            self._match_velocity_type()
        self._node.poll()

    def finished(self, summary: Summary) -> None:
        self._publish_tree()
        self._summary.publish(_text(json.dumps(summary.as_json())))
        time.sleep(_DELIVERY_TIME)

    def close(self) -> None:
        self._node.close()

    def _frame(self, name: str) -> str:
        return name if name == WORLD else self._prefix + name

    def _publish_tree(self) -> None:
        if self._has_tree_changed:
            self._has_tree_changed, nodes = False, [self._nodes[id] for id in sorted(self._nodes)]
            self._tree.publish(
                _text(json.dumps({"time": self._execution.run.time, "nodes": nodes}))
            )

    def _publish_pose(self, header: Any) -> None:
        """Publish where the robot believes that it is. While it does not know, nothing is sent."""
        run = self._execution.run
        pose = run.estimator(PoseEstimator)
        if (position := pose.position()) is None or pose.markers is None:
            return
        message = message_type("geometry_msgs/PoseStamped")(header=header)
        at, turn, heading = message.pose.position, message.pose.orientation, pose.heading() or 0.0
        at.x, at.y, at.z = map(float, (*position, (pose.height() or 0.0) + pose.pole_base()))
        turn.w, turn.z = math.cos(heading / 2), math.sin(heading / 2)
        self._pose.publish(message)
        if self._tf and (body := place_body(run.robot, run.observation.angles, pose.markers)):
            transforms = []
            for parent, child, translation, rotation in transforms_of(
                run.robot, *body, self._parent
            ):
                each = message_type("geometry_msgs/TransformStamped")()
                each.header.stamp = header.stamp
                each.header.frame_id, each.child_frame_id = self._frame(parent), self._frame(child)
                at, turn = each.transform.translation, each.transform.rotation
                (at.x, at.y, at.z), (turn.w, turn.x, turn.y, turn.z) = translation, rotation
                transforms.append(each)
            self._tf.publish(self._tf.msg_type(transforms=transforms))

    def _publish_signals(self) -> None:
        """Publish each signal that is known, and that somebody listens to."""
        for name, publisher in self._signals.items():
            if publisher.get_subscription_count() and (value := self._read(name)) is not None:
                message = publisher.msg_type()
                if isinstance(message.data, str) and not isinstance(value, str):
                    value = json.dumps(plain(value))
                message.data = type(message.data)(value)
                publisher.publish(message)

    def _read(self, name: str) -> Any:
        try:
            return self._execution.run.readers[name]()
        except Exception:  # A listener must not end the mission.
            return None

    def _take_input(self, message: Any) -> None:
        name, equals, value = (part.strip() for part in message.data.partition("="))
        try:
            if not equals:
                raise ValueError(f"{message.data[:80]!r} is not NAME=VALUE")
            self._execution.input_feed.post(*parse_input(self._execution.mission, name, value))
        except ValueError as error:
            self._execution.run.log(f"an input is ignored: {error}")

    def _match_velocity_type(self) -> None:
        """Change to TwistStamped if that is what is sent. A node takes one type on a topic."""
        node, stamped = self._node, f"{_TWIST}Stamped"
        if not self._is_stamped and node.type_on("cmd_vel") == stamped:
            self._is_stamped = True
            node.unsubscribe(self._velocities)
            node.subscribe(stamped, "cmd_vel", lambda got: self._take_velocity(got.twist), depth=1)

    def _take_velocity(self, message: Any) -> None:
        if math.isfinite(message.linear.x) and math.isfinite(message.angular.z):
            self._execution.input_feed.remote.drive("cmd_vel", message.linear.x, message.angular.z)


def _text(text: str) -> Any:
    return message_type("std_msgs/String")(data=text)

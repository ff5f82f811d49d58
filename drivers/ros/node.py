"""A ROS 2 node that is polled from the tick, and leaves the process's own ROS state alone."""

import importlib
import os
import time
from collections.abc import Callable, Mapping
from typing import Any

from ...core.spelling import suggest
from ..dependencies import DependencyError
from ..driver import DriverFault

DISCOVERY_TIME = 8.0
"""How long another node is waited for at the start, in s."""
_MAX_PER_POLL = 200
"""The most messages that one poll reads, so that a flood cannot hold a tick up for ever."""
_SERVICE_TIME, _ATTEMPTS = 1.5, 3
"""How long a service is waited for, in s, and how often it is asked."""
_UNKNOWN_NODE = "_NODE_NAME_UNKNOWN_"
"""What the middleware calls a node whose subscription it has found before the node itself."""


def ros_module(name: str) -> Any:
    """Import a module of ROS 2, or raise DependencyError, which says what to install."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        package = name.partition(".")[0]
        raise DependencyError(
            f"ROS 2's {package} cannot be imported ({str(error).partition(os.linesep)[0]}). "
            f"Install ROS 2 and ros-DISTRO-{package.replace('_', '-')}, run "
            "`source /opt/ros/DISTRO/setup.bash`, and use the Python that ROS was built for",
            name=package,
        ) from error


def message_type(name: str) -> Any:
    """The class of a message, from a name such as sensor_msgs/Imu."""
    package, _, kind = name.partition("/")
    return getattr(ros_module(f"{package}.msg"), kind)


class RosNode:
    """A node in a context of its own, with no thread and no signal handler.

    Callbacks run within `poll`. A bad name of a topic or a namespace raises DriverFault. Other
    nodes may read its `parameters`, if it has any.
    """

    def __init__(
        self, name: str, namespace: str = "", parameters: Mapping[str, Any] | None = None
    ) -> None:
        rclpy, self._qos = ros_module("rclpy"), ros_module("rclpy.qos")
        self._context = rclpy.Context()
        self._context.init([])
        options = {"namespace": namespace, "start_parameter_services": bool(parameters)}
        try:
            self._node = rclpy.create_node(name, context=self._context, **options)
        except ros_module("rclpy.exceptions").InvalidNamespaceException:
            self._context.shutdown()
            raise DriverFault(f"'{namespace}' is no valid name for a ROS namespace") from None
        for key, value in (parameters or {}).items():
            self._node.declare_parameter(key, value)
        self._executor = ros_module("rclpy.executors").SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self._node)
        self._heard = 0

    def publisher(self, kind: str, topic: str, latched: bool = False) -> Any:
        """A reliable publisher. A `latched` one gives its last message to those who join late."""
        policy = self._qos.DurabilityPolicy
        durability = policy.TRANSIENT_LOCAL if latched else policy.VOLATILE
        profile = self._qos.QoSProfile(depth=1 if latched else 10, durability=durability)
        return self._node.create_publisher(message_type(kind), self.full_name(topic), profile)

    def subscribe(
        self,
        kind: str,
        topic: str,
        callback: Callable[[Any], None],
        depth: int = 10,
        reliable: bool = False,
    ) -> Any:
        """Listen to a topic. Unless it must be `reliable`, any publisher will do.

        A message is dropped if it has the stamp of the one before, since a frozen source repeats
        itself. Joint states may come in parts with one stamp, so each set of names counts apart.
        """
        last_stamps: dict[tuple[str, ...], Any] = {}

        def hear(message: Any) -> None:
            self._heard += 1
            stamp = message.header.stamp if hasattr(message, "header") else None
            part = tuple(getattr(message, "name", ()))
            is_repeat = stamp and (stamp.sec or stamp.nanosec) and stamp == last_stamps.get(part)
            last_stamps[part] = stamp
            if not is_repeat:
                callback(message)

        policy = self._qos.ReliabilityPolicy
        reliability = policy.RELIABLE if reliable else policy.BEST_EFFORT
        profile = self._qos.QoSProfile(depth=depth, reliability=reliability)
        return self._node.create_subscription(
            message_type(kind), self.full_name(topic), hear, profile
        )

    def unsubscribe(self, subscription: Any) -> None:
        self._node.destroy_subscription(subscription)

    def poll(self) -> None:
        """Run the callback of each message that has arrived. It does not wait."""
        for _ in range(_MAX_PER_POLL):
            heard = self._heard
            # After a callback, rclpy's next spin only finishes that round, and looks at nothing.
            for _ in range(2):
                self._executor.spin_once(timeout_sec=0)
            if self._heard == heard:
                return

    def wait(self, condition: Callable[[], bool], timeout: float = DISCOVERY_TIME) -> bool:
        """Poll until a condition holds, for up to `timeout` s. Returns whether it does."""
        deadline = time.perf_counter() + timeout
        while not condition() and time.perf_counter() < deadline:
            time.sleep(0.01)
            self.poll()
        return condition()

    def call(self, kind: str, service: str, **request: Any) -> Any:
        """The response of a service such as rcl_interfaces/GetParameters, or None if none comes."""
        package, _, name = kind.partition("/")
        service_type = getattr(ros_module(f"{package}.srv"), name)
        client = self._node.create_client(service_type, service)
        try:
            if not self.wait(client.service_is_ready, _SERVICE_TIME):
                return None
            for _ in range(_ATTEMPTS):  # A response is lost if the server has yet to find us.
                response = client.call_async(service_type.Request(**request))
                if self.wait(response.done, _SERVICE_TIME):
                    return response.result()
            return None
        finally:
            self._node.destroy_client(client)

    def subscribers(self, topic: str) -> list[str]:
        """The full names of the nodes that listen to a topic, as far as they are known."""
        found = self._node.get_subscriptions_info_by_topic(self.full_name(topic))
        named = (each for each in found if each.node_name != _UNKNOWN_NODE)
        return [f"{each.node_namespace.rstrip('/')}/{each.node_name}" for each in named]

    def services(self) -> list[str]:
        """The full name of every service that is known."""
        return [name for name, _ in self._node.get_service_names_and_types()]

    def full_name(self, topic: str) -> str:
        """A topic's name with its namespace."""
        try:
            return self._node.resolve_topic_name(topic)
        except Exception:  # rclpy has several unrelated classes for it.
            raise DriverFault(f"'{topic}' is no valid name for a ROS topic") from None

    def type_on(self, topic: str) -> str | None:
        """The type that somebody publishes on a topic, such as sensor_msgs/Imu, or None."""
        found = self._node.get_publishers_info_by_topic(self.full_name(topic))
        return found[0].topic_type.replace("/msg/", "/") if found else None

    def hint(self, topic: str) -> str:
        """The end of a message about a topic that cannot be found."""
        topic = self.full_name(topic)
        others = [name for name, _ in self._node.get_topic_names_and_types() if name != topic]
        domain = self._context.get_domain_id()
        return "." + (
            suggest(topic, others) or f" Check `ros2 topic list`, and ROS_DOMAIN_ID, now {domain}"
        )

    def header(self, frame: str = "") -> Any:
        """A std_msgs/Header with the present time."""
        stamp = self._node.get_clock().now().to_msg()
        return message_type("std_msgs/Header")(stamp=stamp, frame_id=frame)

    def close(self) -> None:
        if self._context.ok():
            self._executor.shutdown()
            self._node.destroy_node()
            self._context.shutdown()

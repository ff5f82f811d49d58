"""Asks ros2_control about the controller that takes a robot's goals."""

from collections.abc import Sequence
from typing import Any

from ..dependencies import DependencyError
from .node import RosNode

_BOOLEAN, _STRINGS = 1, 9
"""Two of rcl_interfaces' parameter types."""
_NAMING_TIME = 2.0
"""How long a subscriber's name is waited for, in s."""


class Controller:
    """The node that listens to a topic of goals and has the parameter `joints`.

    Any other program may take the goals. Its `name` is then None, and nothing is known of it.
    """

    def __init__(self, node: RosNode, topic: str) -> None:
        self._node = node
        self.name: str | None = None
        self.joints: Sequence[str] = ()
        """The joints that it drives, in the order in which it takes an array."""
        node.wait(lambda: bool(node.subscribers(topic)), _NAMING_TIME)
        # A controller listens under its own name, and a recorder does not.
        owner = node.full_name(topic).rpartition("/")[0]
        for name in sorted(node.subscribers(topic), key=lambda name: name != owner):
            if joints := self._parameter(name, "joints"):
                self.name, self.joints = name, joints
                return

    def is_set(self, parameter: str) -> bool:
        """Whether it has this parameter, and that is true."""
        return self.name is not None and self._parameter(self.name, parameter) is True

    def state(self) -> str | None:
        """Its lifecycle state, such as "active". None if no controller manager tells."""
        if self.name is None:
            return None
        # A controller has no lifecycle services of its own, and shares its manager's namespace.
        namespace, _, name = self.name.rpartition("/")
        for service in self._node.services():
            if service.startswith(f"{namespace}/") and service.endswith("/list_controllers"):
                try:
                    listed = self._node.call("controller_manager_msgs/ListControllers", service)
                except DependencyError:
                    return None
                for controller in listed.controller if listed else ():
                    if controller.name == name:
                        return controller.state
        return None

    def _parameter(self, owner: str, name: str) -> Any:
        # Each is asked for alone, since one that is not declared would empty the whole response.
        kind, service = "rcl_interfaces/GetParameters", f"{owner}/get_parameters"
        response = self._node.call(kind, service, names=[name])
        for value in response.values if response else ():
            known = {_BOOLEAN: value.bool_value, _STRINGS: list(value.string_array_value)}
            return known.get(value.type)
        return None

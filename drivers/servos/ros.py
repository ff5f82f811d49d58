"""Joints that another program drives, such as ros2_control, reached over ROS 2 topics."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.diagnostics import Diagnostic
from ...core.spelling import suggest
from ..driver import DriverFault
from ..ros.controller import Controller
from ..ros.node import DISCOVERY_TIME, RosNode, message_type
from .description import ServoRig
from .interface import Objection, SaveWiring, ServoFamily

PACKAGES = {
    "Float64MultiArray": "std_msgs",
    "JointTrajectory": "trajectory_msgs",
    "JointState": "sensor_msgs",
}
"""The package of each type that goals can be sent as."""
_UNUSED = ("port", "baud", "model", "models", "pca9685", "gains")
_CONTINUING = ("interpolate_from_desired_state", "open_loop_control")
"""With either parameter, joint_trajectory_controller starts each goal from the one before."""
_DELIVERY_TIME = 0.05
"""How long the last goal is given to leave before the node is closed, in s."""


class RosJoints(ServoFamily):
    """Sends goals, and reads angles and efforts. No standard message turns a torque off."""

    keyword = "ros"
    bauds = ()
    has_health = False
    relaxing = "the joints hold where they are. Their torque is up to the robot's own driver"

    def __init__(self, rig: ServoRig, period: float) -> None:
        super().__init__(rig, period)
        self._names = [servo.name or "" for servo in rig.servos]
        self._joint_of = {name: joint for joint, name in enumerate(self._names)}
        self._node: RosNode | None = None
        self._others: set[str] = set()
        """The names in the messages that are not ours."""
        self._counts = np.zeros(len(self._names), int)
        """How many positions of each joint have come."""
        self._order = list(range(len(self._names)))
        """The joint at each place of an array of goals."""
        self._controller_name = "a controller"

    @classmethod
    def objections(cls, rig: ServoRig) -> Iterator[Objection]:
        for key in (key for key in _UNUSED if key in rig.model_fields_set):
            yield (key,), f"{key} is up to the robot's own driver, so a ros rig has none"
        for key in sorted(rig.limits.model_fields_set - {"reading_age", "frame_age", "soft_start"}):
            yield ("limits", key), f"joint states do not tell it, so {key} could not be watched"
        names = [servo.name for servo in rig.servos]
        for index, name in enumerate(names):
            if names.index(name) != index:
                yield (
                    ("servos", index, "name"),
                    f"'{name}' is already joint {names.index(name) + 1}",
                )
        if rig.ros.states.strip("/") == rig.ros.commands.strip("/"):
            yield ("ros", "commands"), "goals on the topic of the states would pass for readings"

    def connect(self) -> None:
        topics, node = self.rig.ros, RosNode("serpenoid_joints")
        self._node, self._kind = node, f"{PACKAGES[topics.message]}/{topics.message}"
        self._goals = node.publisher(self._kind, topics.commands)
        node.subscribe("sensor_msgs/JointState", topics.states, self._hear)
        if not node.wait(lambda: not np.isnan(self.readings.angles).any()):
            if not self._counts.any() and not self._others:
                waited = f"no JointState has come on {topics.states} in {DISCOVERY_TIME:g} s"
                raise DriverFault(waited + node.hint(topics.states))
            name = self._names[int(np.isnan(self.readings.angles).argmax())]
            hint = suggest(name, sorted(self._others), "other joints")
            raise DriverFault(f"{topics.states} gives no position for '{name}'.{hint}")
        if not node.wait(lambda: self._goals.get_subscription_count() > 0):
            raise DriverFault(
                f"nothing takes {topics.message} on {topics.commands}. Is its controller active, "
                f"and is that the type that it wants?{node.hint(topics.commands)[1:]}"
            )
        self._adapt_to(Controller(node, topics.commands))

    def held_goals(self) -> None:
        return None

    def engage(self, goals: Array, robot: Robot, gripping: bool) -> None:
        self.write(goals, gripping)

    def read(self, deadline: float) -> None:
        assert self._node is not None
        self.readings.misses += 1
        self._node.poll()

    def write(self, goals: Array, gripping: bool) -> None:
        assert self._node is not None
        kind, positions = message_type(self._kind), goals.tolist()
        if self.rig.ros.message == "JointState":
            message = kind(header=self._node.header(), name=self._names, position=positions)
        elif self.rig.ros.message == "JointTrajectory":
            # With no stamp it starts at once. Two ticks to get there ride out a late successor.
            point = message_type("trajectory_msgs/JointTrajectoryPoint")(positions=positions)
            due = point.time_from_start
            due.sec, due.nanosec = divmod(round(2e9 * self.period), 10**9)
            message = kind(joint_names=self._names, points=[point])
        else:
            message = kind(data=goals[self._order].tolist())
        self._goals.publish(message)

    def stop(self, gripping: bool) -> list[int]:
        if self._node is None:
            self.connect()
        self.read(0.0)
        if time.perf_counter() - self.readings.times.min() > self.rig.limits.reading_age:
            raise DriverFault(f"{self.rig.ros.states} is stale, so the joints cannot be stopped")
        if not gripping:
            self.write(self.readings.angles, gripping)
        time.sleep(_DELIVERY_TIME)
        return []

    def disconnect(self) -> None:
        if self._node is not None:
            self._node.close()
        self._node = None

    def examine(self, fix: bool, save: SaveWiring | None = None) -> Iterator[Diagnostic]:
        self.connect()
        assert self._node is not None
        self._node.poll()
        topics, self._counts[:] = self.rig.ros, 0
        self._node.wait(lambda: False, 1.0)
        rate = int(self._counts.min())
        text = f"{topics.states} gives all {len(self._names)} joints, {rate} times a second"
        is_slow = rate < 0.5 / self.period
        yield Diagnostic("warning", f"{text}: too slow") if is_slow else Diagnostic("ok", text)
        yield Diagnostic(
            "ok", f"{self._controller_name} takes {topics.message} on {topics.commands}"
        )
        while self.warnings:
            yield Diagnostic("warning", self.warnings.pop(0))
        if np.isnan(self.readings.torques).any():
            yield Diagnostic("ok", "the states have no efforts, so `robot.torque` is unknown")
        yield Diagnostic("ok", f"when a run ends, {self.relaxing}")

    def _adapt_to(self, controller: Controller) -> None:
        """Take the controller's order of joints, and object to what would spoil the goals."""
        name, message = controller.name, self.rig.ros.message
        if name is None:
            if message == "Float64MultiArray":
                self.warnings.append(
                    f"whatever takes {self.rig.ros.commands} has no parameter `joints`, so the "
                    "goals go in the rig's order. Make sure that it expects them so"
                )
            return
        self._controller_name, state = name, controller.state()
        if state not in (None, "active"):
            raise DriverFault(
                f"the controller {name} is {state}, so it ignores its goals. Run: ros2 control "
                f"set_controller_state {name.rpartition('/')[2]} active"
            )
        if missing := [joint for joint in self._names if joint not in controller.joints]:
            raise DriverFault(f"the controller {name} does not drive {', '.join(missing)}")
        if message == "Float64MultiArray":
            if extra := [joint for joint in controller.joints if joint not in self._names]:
                raise DriverFault(
                    f"the controller {name} also drives {', '.join(extra)}, and an array must "
                    "have a goal for each of its joints. Give the snake a controller of its own"
                )
            self._order = [self._joint_of[joint] for joint in controller.joints]
        elif message == "JointTrajectory" and not any(map(controller.is_set, _CONTINUING)):
            self.warnings.append(
                f"{name} starts each goal from the measured position, which weakens every gait. "
                "Set its {} to true, or on Humble, its {}".format(*_CONTINUING)
            )

    def _hear(self, message: Any) -> None:
        readings, now = self.readings, time.perf_counter()
        for index, (name, angle) in enumerate(zip(message.name, message.position, strict=False)):
            if (joint := self._joint_of.get(name)) is None:
                self._others.add(name)
            elif np.isfinite(angle):
                self._counts[joint] += 1
                readings.angles[joint] = angle
                readings.times[joint], readings.misses[joint] = now, 0
                has_effort = index < len(message.effort)
                readings.torques[joint] = message.effort[index] if has_effort else np.nan

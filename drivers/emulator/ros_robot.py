"""A mission's world in real time, reached only through ROS 2 topics."""

import time
from dataclasses import replace
from typing import Any, Self

import numpy as np

from ...core.arrays import Array
from ...core.kinematics import NOSE_FRAME, quaternion_of, rotation_of
from ...core.messages import Command
from ..driver import Setup
from ..rig.description import Rig
from ..ros.body import WORLD, joint_names
from ..ros.node import RosNode, message_type
from ..sim import Simulator
from .robot import true_state

STEP = 0.01
"""How far the world advances between messages, in s."""
_MAX_LAG = 0.25
_POSE_TOPIC, _IMU_TOPIC = "/mocap/snake/pose", "/imu/data"


class RosRobot:
    """A simulated robot behind the topics of ros2_control's forward position controller.

    With a tracker it publishes its middle link's pose, and with an IMU, that. As for an `Emulator`,
    the world stands still until the first goal.
    """

    def __init__(self, setup: Setup) -> None:
        robot, sensors = setup.robot, setup.robot.sensors
        self._setup, self._names, self._link = setup, joint_names(robot), robot.joints // 2
        self._signs = robot.joint_signs
        parts: dict[str, Any] = {"family": "ros", "servos": [{"name": n} for n in self._names]}
        if sensors.tracker != "none":
            parts["pose"] = {"topic": _POSE_TOPIC, "link": self._link + 1, "height": sensors.height}
        self.rig = Rig.model_validate(
            parts | ({"imu": {"topic": _IMU_TOPIC}} if sensors.imu else {})
        )
        self._simulator = Simulator(replace(setup, period=STEP))
        self._simulator.open()
        self._goals: Array | None = None
        self._is_serving = True
        self._array_names = sorted(self._names)
        """The controller's own order, which like many a real one is not that of the body."""
        controller = self.rig.ros.commands.split("/")[1]
        node = self._node = RosNode(controller, parameters={"joints": self._array_names})
        self._states = node.publisher("sensor_msgs/JointState", self.rig.ros.states)
        self._poses = self.rig.pose and node.publisher("geometry_msgs/PoseStamped", _POSE_TOPIC)
        self._samples = self.rig.imu and node.publisher("sensor_msgs/Imu", _IMU_TOPIC)
        node.subscribe("std_msgs/Float64MultiArray", self.rig.ros.commands, self._hear, depth=1)

    def serve(self) -> None:
        """Publish and step the world until `stop`. Unstable physics raises DriverFault."""
        due = time.perf_counter()
        while self._is_serving:
            self._node.poll()
            if self._goals is not None:
                self._simulator.apply(Command(self._goals))
            self._publish()
            due = max(due + STEP, time.perf_counter() - _MAX_LAG)
            time.sleep(max(due - time.perf_counter(), 0.0))

    def stop(self) -> None:
        """Make `serve` return."""
        self._is_serving = False

    def state(self) -> dict[str, Any]:
        """What has really happened, in SI units."""
        return true_state(self._simulator)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._node.close()

    def _hear(self, message: Any) -> None:
        if len(message.data) == len(self._names) and np.isfinite(message.data).all():
            goals = dict(zip(self._array_names, message.data, strict=True))
            self._goals = self._signs * np.array([goals[name] for name in self._names])

    def _publish(self) -> None:
        simulator, header = self._simulator, self._node.header(WORLD)
        angles, torques = (
            self._signs * each for each in (simulator.servos.angles, simulator.servos.torques)
        )
        states = message_type("sensor_msgs/JointState")(header=header, name=self._names)
        states.position, states.effort = angles.tolist(), torques.tolist()
        self._states.publish(states)
        events = self._setup.world.events
        if self._poses and not any(
            e.kind == "blackout" and e.is_on(simulator.time) for e in events
        ):
            message = message_type("geometry_msgs/PoseStamped")(header=header)
            at, turn, link = message.pose.position, message.pose.orientation, self._link
            at.x, at.y, at.z = simulator.true_backbone()[link : link + 2].mean(axis=0).tolist()
            nose = rotation_of(simulator.true_orientations()[link]) @ NOSE_FRAME
            turn.w, turn.x, turn.y, turn.z = quaternion_of(nose).tolist()
            self._poses.publish(message)
        if self._samples and simulator.imu_sample is not None:
            message = message_type("sensor_msgs/Imu")(header=header)
            rates, felt = message.angular_velocity, message.linear_acceleration
            rates.x, rates.y, rates.z, felt.x, felt.y, felt.z = simulator.imu_sample[0].tolist()
            self._samples.publish(message)

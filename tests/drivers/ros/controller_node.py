"""A plain rclpy node in place of a ros2_control controller, whose joints go where they are told.

Its arguments are its type of message, and its parameters as JSON. Its joint states come in two
messages with one stamp.
"""

import json
import sys

import rclpy
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

NAMES = [f"j{n}" for n in range(1, 13)]
angles = dict.fromkeys(NAMES, 0.0)
rclpy.init()
node, parameters = rclpy.create_node("arm"), json.loads(sys.argv[2])
for name, value in parameters.items():
    node.declare_parameter(name, value)


def take_array(message):
    angles.update(zip(parameters.get("joints", sorted(NAMES)), message.data, strict=True))


def take_trajectory(message):
    angles.update(zip(message.joint_names, message.points[0].positions, strict=True))


def publish():
    stamp = node.get_clock().now().to_msg()
    for part in (NAMES[:6], NAMES[6:]):
        message = JointState(name=part, position=[angles[name] for name in part])
        message.header.stamp = stamp
        states.publish(message)


if sys.argv[1] == "JointTrajectory":
    node.create_subscription(JointTrajectory, "~/commands", take_trajectory, 1)
else:
    node.create_subscription(Float64MultiArray, "~/commands", take_array, 1)
states = node.create_publisher(JointState, "/joint_states", 10)
node.create_timer(0.01, publish)
rclpy.spin(node)

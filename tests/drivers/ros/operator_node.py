"""A plain rclpy node: it steers by both types of cmd_vel, ends the run, and prints what it got."""

import json
import math

import rclpy
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64, String

rclpy.init()
node, heard = rclpy.create_node("operator"), {"statuses": [], "pose": (2, 1)}
latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def listen(kind, topic, key, read, profile=10):
    node.create_subscription(kind, topic, lambda it: heard.update({key: read(it)}), profile)


def statuses(message):
    return heard["statuses"] + [each["status"] for each in json.loads(message.data)["nodes"]]


listen(JointState, "/joint_states", "joints", lambda it: list(it.name))
listen(PoseStamped, "/serpenoid/pose", "pose", lambda it: (it.pose.position.x, it.pose.position.y))
listen(Float64, "/serpenoid/signals/robot/x", "x", lambda it: it.data)
listen(String, "/serpenoid/robot_description", "description", lambda it: it.data, latched)
listen(String, "/serpenoid/tree", "statuses", statuses, latched)
listen(String, "/serpenoid/summary", "summary", lambda it: json.loads(it.data), latched)
velocity, inputs = (
    node.create_publisher(Twist, "/cmd_vel", 1),
    node.create_publisher(String, "/serpenoid/input", 10),
)
ahead = Twist()
ahead.linear.x = 0.3
timer = node.create_timer(0.05, lambda: velocity.publish(ahead))
while math.dist(heard["pose"], (2, 1)) < 0.15:
    rclpy.spin_once(node)
node.destroy_publisher(velocity)
velocity, ahead = node.create_publisher(TwistStamped, "/cmd_vel", 1), TwistStamped(twist=ahead)
while math.dist(heard["pose"], (2, 1)) < 0.4 or not inputs.get_subscription_count():
    rclpy.spin_once(node)
timer.cancel()
inputs.publish(String(data="nonsense"))
inputs.publish(String(data="done = true"))
while "summary" not in heard:
    rclpy.spin_once(node)
print(json.dumps(heard))

"""Runs mission.yaml with a bridge whose /tf is a list, and prints where it put the head."""

import json
import sys
from types import SimpleNamespace

from serpenoid.drivers.ros.node import RosNode
from serpenoid.missions import run
from serpenoid.missions.runtime.ros_bridge import RosBridge

sent, publisher = [], RosNode.publisher
tf = SimpleNamespace(publish=sent.append, msg_type=SimpleNamespace)
RosNode.publisher = lambda node, kind, *rest, **options: (
    tf if kind == "tf2_msgs/TFMessage" else publisher(node, kind, *rest, **options)
)
bridge = RosBridge(namespace=sys.argv[1])
run("mission.yaml", watchers=[bridge])
topic = bridge._pose.topic_name
bridge.close()
transforms = sent[-1].transforms
head = next(
    each for each in transforms if each.child_frame_id.endswith("/link0")
).transform.translation
found = {
    "frames": [(each.header.frame_id, each.child_frame_id) for each in transforms],
    "topic": topic,
    "head": (head.x, head.y, head.z),
    "true_head": bridge._execution.driver.true_backbone()[0].tolist(),
}
print(json.dumps(found))

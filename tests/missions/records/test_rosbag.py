import sys
from datetime import datetime

import numpy as np
import pytest
from rosbags.highlevel import AnyReader
from scipy.spatial.transform import RigidTransform, Rotation

from serpenoid.drivers.sim import Simulator
from serpenoid.missions import read_record, run
from serpenoid.missions.robots.loader import load_robot

WALK = "world: {start: {at: [1, 2], facing: 1}}\ntree: {conical_sidewinding: {duration: 2 s}}"


def messages_of(folder):
    found = {}
    with AnyReader([folder]) as reader:
        for connection, time, data in reader.messages():
            message = reader.deserialize(data, connection.msgtype)
            found.setdefault(connection.topic, []).append((time, message))
    return found


def joints_in_map(message):
    """Where each link begins, by following the tree of transforms."""
    frames = {"map": RigidTransform.identity()}
    for each in message.transforms:
        at, turn = each.transform.translation, each.transform.rotation
        rotation = Rotation.from_quat([turn.x, turn.y, turn.z, turn.w])
        step = RigidTransform.from_components([at.x, at.y, at.z], rotation)
        frames[each.child_frame_id] = frames[each.header.frame_id] * step
    return np.array([frame.translation for name, frame in frames.items() if "link" in name])


def test_the_bag_has_the_true_body_at_the_runs_date(mission, serpenoid, write, tmp_path):
    began = datetime.now().timestamp()
    record = read_record(run(mission(WALK), record=tmp_path / "a.mcap").record)
    assert serpenoid("export", "a.mcap", "--rosbag", "bag").code == 0
    bag = messages_of(tmp_path / "bag")
    places = [joints_in_map(message) for _, message in bag["/tf"]]
    assert np.abs(places - record.truth["backbone"][:, :-1]).max() < 0.001
    times, states = zip(*bag["/joint_states"], strict=True)
    assert np.array([each.position for each in states]) == pytest.approx(
        record.observation["angles"]
    )
    assert began - 1 < times[0] / 1e9 < datetime.now().timestamp()
    assert (times[-1] - times[0]) / 1e9 == pytest.approx(2)

    urdf = bag["/serpenoid/robot_description"][0][1].data
    again, robot = load_robot(str(write(urdf, "a.urdf"))), load_robot("modsnake16")
    assert again.chain.axes == robot.chain.axes
    assert (again.length, again.mass) == pytest.approx((robot.length, robot.mass), rel=0.01)
    assert all(f'name="{name}"' in urdf for name in states[0].name)
    assert all(each.child_frame_id in urdf for each in bag["/tf"][0][1].transforms[1:])

    ran = serpenoid("export", "a.mcap", "--rosbag", "bag")
    assert (ran.code, "never overwrites" in ran.err) == (2, True)
    assert messages_of(tmp_path / "bag").keys() == bag.keys()


@pytest.mark.parametrize("robot", ["modsnake16", "hobby8"])
def test_with_no_truth_it_has_the_body_as_tracked_or_reckoned(mission, serpenoid, tmp_path, robot):
    class Real(Simulator):
        def true_backbone(self):
            return None

    loaded = mission(WALK, robot=robot)
    truth = read_record(run(loaded, record=tmp_path / "true.mcap").record).truth["backbone"]
    run(loaded, driver=Real, record=tmp_path / "real.mcap")
    assert serpenoid("export", "real.mcap", "--rosbag", "bag").code == 0
    places = [joints_in_map(message) for _, message in messages_of(tmp_path / "bag")["/tf"]]
    assert np.linalg.norm(places - truth[:, :-1], axis=2).mean() < 0.07


def test_without_rosbags_it_says_what_to_install(mission, serpenoid, tmp_path, monkeypatch):
    run(mission("tree: succeed"), record=tmp_path / "a.mcap")
    monkeypatch.setitem(sys.modules, "rosbags.rosbag2", None)
    ran = serpenoid("export", "a.mcap", "--rosbag", "bag")
    assert (ran.code, "pip install rosbags" in ran.err) == (2, True)

"""A rig whose goals go to a controller with its own order, parameters and state."""

import json
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from serpenoid.drivers import DriverFault
from serpenoid.drivers.ros.controller import Controller
from serpenoid.drivers.servos.description import ServoRig
from serpenoid.drivers.servos.ros import RosJoints
from serpenoid.missions import read_record

NAMES = [f"j{n}" for n in range(1, 13)]
WRIGGLE = "robot: sts12\ntree: {conical_sidewinding: {duration: 3.5 s}}"


@pytest.fixture
def against(start, write):
    """Start a controller, and give the JSON that a command prints for a rig that uses it."""

    def against(command, message, **parameters):
        node = Path(__file__).with_name("controller_node.py")
        start(sys.executable, node, message, json.dumps(parameters))
        rig = {
            "family": "ros",
            "ros": {"commands": "/arm/commands", "message": message},
            "servos": [{"name": name} for name in NAMES],
            "limits": {"reading_age": 5},
        }
        options = write(WRIGGLE), "--rig", write(json.dumps(rig), "rig.yaml"), "--json"
        out, err = start(sys.executable, "-m", "serpenoid.cli", command, *options).communicate(
            timeout=120
        )
        assert out, err
        return json.loads(out)

    return against


@pytest.mark.parametrize("joints", [NAMES, sorted(NAMES)], ids=["ours", "alphabetical"])
def test_an_array_goes_in_the_controllers_order_and_split_states_are_all_heard(
    against, tmp_path, joints
):
    summary = against("run", "Float64MultiArray", joints=joints)
    assert (summary["status"], summary["warnings"]) == ("success", [])
    record = read_record(tmp_path / summary["record"])
    errors = np.abs(record.observation["angles"] - record.command["angles"])
    assert np.median(errors, axis=0).max() < 0.15


def test_where_the_order_cannot_be_asked_for_a_wrong_one_is_noticed(against):
    unknown, noticed = against("run", "Float64MultiArray")["warnings"][:2]
    assert "no parameter `joints`" in unknown and "not follow" in noticed


@pytest.mark.parametrize("is_set", [False, True])
def test_a_trajectory_controller_should_go_on_from_its_last_goal(against, is_set):
    rows = against("doctor", "JointTrajectory", joints=NAMES, open_loop_control=is_set)
    warned = [row["text"] for row in rows if "interpolate_from_desired_state" in row["text"]]
    assert len(warned) == (not is_set) and "would start" in rows[-1]["text"]


@pytest.mark.parametrize(
    ("state", "joints", "refusal"),
    [
        ("inactive", NAMES, "/snake/arm is inactive"),
        ("active", NAMES[1:], "does not drive j1"),
        ("active", [*NAMES, "jaw"], "also drives jaw"),
    ],
)
def test_a_controller_that_would_ignore_the_goals_is_refused(state, joints, refusal):
    """controller_manager_msgs has no wheel, so a stand-in answers for the manager."""
    responses = {
        "/snake/arm/get_parameters": SimpleNamespace(
            values=[SimpleNamespace(type=9, bool_value=False, string_array_value=joints)]
        ),
        "/snake/controller_manager/list_controllers": SimpleNamespace(
            controller=[SimpleNamespace(name="arm", state=state)]
        ),
    }
    node = SimpleNamespace(
        wait=lambda condition, timeout: condition(),
        full_name=str,
        subscribers=lambda topic: ["/rosbag2_recorder", "/snake/arm"],
        services=responses.keys,
        call=lambda kind, service, **request: responses[service],
    )
    servos = RosJoints(ServoRig(family="ros", servos=[{"name": name} for name in NAMES]), 0.02)
    with pytest.raises(DriverFault, match=refusal):
        servos._adapt_to(Controller(node, "/snake/arm/commands"))

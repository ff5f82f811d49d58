"""Robots with unequal links and any pattern of axes, from their file to their motion."""

import json
import math

import mujoco
import numpy as np
import pytest

from serpenoid.core.climbing.coil import Coil
from serpenoid.core.climbing.ekf import fit_coil
from serpenoid.core.kinematics import forward_kinematics
from serpenoid.drivers.driver import Setup
from serpenoid.drivers.sim import Simulator
from serpenoid.missions import MissionError, load, run
from serpenoid.missions.robots.loader import load_robot
from serpenoid.missions.robots.writer import robot_text

SKIN = {"along": 0.05, "across": 0.5}


def links(count, length=0.06):
    sizes = np.random.default_rng(count).uniform(0.8, 1.2, count).round(2).tolist()
    return [
        {"length": round(length * s, 4), "radius": 0.024, "mass": round(0.12 * s, 4)} for s in sizes
    ]


BODIES = {
    "unequal": {"links": links(15)},
    "two_axis": {"layout": "two_axis", "links": links(8, 0.11)},
    "irregular": {"layout": ["yaw", "yaw", "pitch"] * 5, "links": links(16)},
    "planar": {"layout": "planar", "links": links(13, 0.1), "skin": SKIN},
    "neck": {"layout": ["pitch", *["yaw"] * 7], "links": links(9, 0.1), "skin": SKIN},
}


@pytest.fixture
def on(mission):
    def on(body, tree, **sections):
        robot = {"servo": "XM430-W350"} | (BODIES[body] if isinstance(body, str) else body)
        return mission(json.dumps({"robot": robot, "tree": tree, **sections}))

    return on


def test_link_is_the_mean_and_two_axis_joints_share_their_place(on):
    robot = on("two_axis", "succeed").robot
    assert (robot.joints, robot.link.length) == (14, pytest.approx(robot.length / 8))
    assert robot.mass == pytest.approx(sum(link["mass"] for link in BODIES["two_axis"]["links"]))
    joints = forward_kinematics(robot, np.full(14, 0.3)).points[1:-1]
    assert np.allclose(joints[::2], joints[1::2])


@pytest.mark.parametrize("body", ["unequal", "two_axis", "irregular"])
def test_the_simulator_and_the_kinematics_agree(on, body):
    loaded = on(body, "succeed")
    robot, simulator = loaded.robot, Simulator(Setup(loaded.robot, loaded.world, 0.02))
    simulator.servos.angles[:] = angles = np.random.default_rng(0).uniform(-0.4, 0.4, robot.joints)
    mujoco.mj_kinematics(simulator.model, simulator.data)
    true, ours = simulator.data.site_xpos, forward_kinematics(robot, angles).points
    assert np.allclose(*(np.linalg.norm(each - each[:, None], axis=2) for each in (true, ours)))
    assert simulator.model.body_mass.sum() == pytest.approx(robot.mass, abs=1e-3)


@pytest.mark.parametrize("body", ["unequal", "two_axis", "irregular"])
def test_a_gait_is_a_curve_along_the_body(on, body):
    robot = on(body, "succeed").robot
    arc = forward_kinematics(robot, Coil(math.pi / 2, 0.3).angles(robot.chain)).points[1:-1]
    x, y, _ = arc[robot.chain.is_yaw].T
    centre = np.linalg.lstsq(np.column_stack([2 * x, 2 * y, x * 0 + 1]), x * x + y * y)[0][:2]
    radii = np.hypot(x - centre[0], y - centre[1])
    assert radii == pytest.approx(2 * robot.chain.spacing / 0.3, rel=0.02)
    coil = Coil(1.0, 0.9, 0.2)
    assert fit_coil(coil.angles(robot.chain), robot.chain) == pytest.approx(coil, abs=1e-6)


@pytest.mark.parametrize("body", BODIES)
def test_go_to_and_follow_path_work_on_every_layout(on, body):
    loaded = on(
        body,
        {"sequence": [{"follow_path": {"waypoints": [[1, 0.5]]}}, {"go_to": {"to": [2, 1.5]}}]},
    )
    summary = run(loaded)
    assert summary.status == "success", summary.reason
    assert math.dist(summary.truth.position[:2], (2, 1.5)) < 0.2 * loaded.robot.length
    assert ("serpentine" in summary.gaits) == ("skin" in BODIES[body])


@pytest.mark.parametrize(("body", "diameter"), [("unequal", 0.11), ("two_axis", 0.2)])
def test_a_chain_climbs_and_holds(on, body, diameter):
    world = {
        "poles": {"p": {"at": [0, 0], "diameter": diameter, "height": 2}},
        "start": {"pole": "p", "height": 0.4},
    }
    summary = run(on(body, {"sequence": [{"pole_climb": 0.7}, {"squeeze_hold": 2}]}, world=world))
    assert (summary.status, summary.warnings) == ("success", []), summary.reason
    assert summary.truth.position[2] == pytest.approx(0.7, abs=0.05)


def test_a_long_planar_body_does_not_overshoot_a_turn():
    tree = {"serpentine": {"heading": "60 deg", "duration": 25}}
    summary = run(load("slalom", set={"robot.joints": 20, "world": {}, "tree": tree}))
    x, y, _ = summary.truth.position
    # The head turns at once, half a body ahead of the centre, and the rest follows in its track.
    assert math.degrees(math.atan2(y, x - 1.7)) == pytest.approx(60, abs=6)


@pytest.mark.parametrize(
    ("body", "gait", "message"),
    [
        (
            {"layout": ["pitch", *["yaw"] * 7]},
            "conical_sidewinding",
            "has 1 pitch joint, and needs 3",
        ),
        ({"layout": [*["pitch"] * 3, *["yaw"] * 9]}, "rolling_arc", "no pitch joint along 77%"),
        ({"layout": ["pitch"] * 8}, "serpentine", "has no yaw joints"),
        ({"joints": 8, "skin": SKIN}, "turn_in_place", "runs on wheels"),
        (
            {"joints": 8, "layout": "two_axis"},
            "serpentine",
            "needs a planar robot or one with a skin",
        ),
    ],
)
def test_a_gait_that_a_body_cannot_do_is_refused_with_the_reason(on, body, gait, message):
    with pytest.raises(MissionError, match=message):
        on(body | {"link": links(1)[0]}, gait)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"joints": 8, "links": links(8)}, "8 joints have 9 links, not 8"),
        ({"joints": 3, "layout": ["yaw"] * 4, "link": links(1)[0]}, "4 axes are given for 3"),
        ({"layout": ["yaw", "roll"], "link": links(1)[0]}, "must be pitch or yaw"),
        ({"layout": "two_axis", "joints": 7, "link": links(1)[0]}, "pairs of servos"),
        ({"link": links(1)[0], "links": links(9)}, "not both"),
        ({"joints": 8}, "needs 'link'"),
        ({"link": links(1)[0]}, "needs 'joints'"),
        ({"links": [*links(8), links(1, 0)[0]]}, "link 9 has no length"),
        ({"joints": 8, "link": links(1, 0)[0]}, "length must be above 0"),
    ],
)
def test_a_wrong_chain_is_refused(on, body, message):
    with pytest.raises(MissionError, match=message):
        on(body, "succeed")


@pytest.mark.parametrize("body", BODIES)
def test_a_chain_is_written_as_it_reads(on, write, body):
    robot = on(body, "succeed").robot
    assert (
        load_robot(str(write(robot_text(robot), "robot.yaml"))).model_dump() == robot.model_dump()
    )


def test_by_body_leaves_only_the_child_that_suits(on):
    choice = {"by_body": ["rolling_arc", "serpentine"]}
    assert [each.type for each in on("planar", choice).tree.walk()] == ["serpentine"]
    timed = on("unequal", choice | {"timeout": 1}).tree
    assert ([each.type for each in timed.children], [*timed.modifiers]) == (
        ["rolling_arc"],
        ["timeout"],
    )
    with pytest.raises(MissionError, match="3-D gait"):
        on("planar", {"by_body": ["rolling_arc", "conical_sidewinding"]})


def test_the_acceptance_radius_scales_with_the_body(on):
    def ends_at_once(length):
        tree = {"follow_path": {"waypoints": [[0.2, 0]]}, "timeout": 0.1}
        return run(on({"joints": 8, "link": links(1, length)[0]}, tree)).status == "success"

    assert (ends_at_once(0.06), ends_at_once(0.2)) == (False, True)


def test_describe_names_a_pole_that_sts12_climbs(serpenoid):
    facts = json.loads(serpenoid("describe", "sts12", "--json").out)
    assert (facts["joints"], facts["axes"][:2], len(facts["links"])) == (12, ["pitch", "yaw"], 13)
    assert {"pole_climb", "conical_sidewinding"} <= {*facts["gaits"]}
    diameter = (facts["poles"]["thinnest"] + facts["poles"]["thickest"]) / 2
    settings = {
        "world.poles.mast.diameter": diameter,
        "tree.sequence.0": "succeed",
        "world.start.at": [2.2, -2],
    }
    summary = run(load("rescue", robot="sts12", set=settings, seed=0))
    assert summary.status == "success", summary.reason
    assert summary.truth.position[2] == pytest.approx(1, abs=0.05)


def test_describe_says_why_a_gait_does_not_suit(serpenoid):
    shown = serpenoid("describe", "hobby8").out
    assert "pole_climb, squeeze_hold: needs feedback" in shown
    assert "poles     none" in shown


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"links": [links(1)[0] | {"mass": 1}, *links(10)]}, "head is so heavy"),
        (
            {"links": links(41, 0.1), "servo": {"torque": 0.6, "speed": 4, "stiffness": 2}},
            "waves at once",
        ),
        (
            {"links": links(10), "layout": ["pitch", "yaw", "yaw"] * 3},
            "too far apart",
        ),
    ],
)
def test_a_body_that_may_not_manage_a_path_is_warned_of(on, body, words):
    tree = {"follow_path": {"waypoints": [[1, 0]]}}
    assert any(words in each.message for each in on(body, tree).warnings)
    assert not on("unequal", tree).warnings

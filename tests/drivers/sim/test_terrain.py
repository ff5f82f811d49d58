import json

import mujoco
import numpy as np
import pytest

from serpenoid.core import World
from serpenoid.core.descriptions.shapes import upright_cylinder
from serpenoid.core.descriptions.terrain import ground_height, slabs_of
from serpenoid.drivers.emulator.camera_layout import lay_out
from serpenoid.drivers.emulator.renderer import Renderer
from serpenoid.drivers.sim.model import build_model
from serpenoid.missions import MissionError, load, run
from serpenoid.missions.records.reader import read_record
from serpenoid.viewer.lines import replay_lines

TERRAIN = [
    {"kind": "ramp", "from": [0, 1], "to": [0.5, 2.5], "width": 1.5, "rise": 0.4},
    {"kind": "platform", "at": [0, 3.5], "size": [3, 2.6], "height": 0.4},
    {"kind": "ramp", "from": [1.5, 3.5], "to": [3, 3.5], "width": 1, "rise": -0.4},
    {"kind": "rough", "at": [0, -2], "size": [3, 1.5], "height": 0.03, "angle": 0.5},
    {"kind": "rough", "at": [0, 4], "size": [1, 1], "height": 0.03},
]


@pytest.fixture
def in_world(mission):
    return lambda world, tree="succeed": mission(json.dumps({"world": world, "tree": tree}))


def test_the_simulators_ground_is_the_described_ground():
    world = World(terrain=TERRAIN, start={"at": (9, 9)})
    model, slabs = (
        build_model(load("rescue").robot, world, world.shapes(3), 0.005, seed=3),
        slabs_of(world.terrain, 3),
    )
    mujoco.mj_forward(model, data := mujoco.MjData(model))
    points = np.random.default_rng(0).uniform((-2, -3), (3.5, 5), (600, 2))
    down, geom = np.array([0, 0, -1.0]), np.zeros(1, np.int32)
    heights = [
        1 - mujoco.mj_ray(model, data, np.append(p, 1), down, None, True, -1, geom) for p in points
    ]
    assert heights == pytest.approx([ground_height(slabs, p) for p in points], abs=1e-6)
    assert world.ground_at((2.25, 3.5)) == pytest.approx(0.2)


def test_rough_ground_is_drawn_from_the_seed():
    rough = World(terrain=TERRAIN[3:4]).terrain
    assert slabs_of(rough, 1) == slabs_of(rough, 1) != slabs_of(rough, 2)
    assert {round(each.size[0], 2) for each in slabs_of(rough, 1)} == {0.12}
    assert 0.029 < max(each.tops[0] for each in slabs_of(rough, 1)) <= 0.03


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"kind": "ramp", "from": [0, 0], "to": [1, 0]}, "needs 'width' and 'rise'"),
        ({**TERRAIN[0], "height": 1}, "a ramp takes no 'height'"),
        ({**TERRAIN[0], "to": [0, 1]}, "somewhere else"),
        ({**TERRAIN[0], "rise": -1}, "below the floor"),
        ({**TERRAIN[3], "size": [100, 100]}, "at most 10,000 blocks"),
        ({**TERRAIN[1], "size": [1]}, r"\[width, depth\]"),
    ],
)
def test_wrong_terrain_is_refused(in_world, entry, message):
    with pytest.raises(MissionError, match=message):
        in_world({"terrain": [entry]})


def test_a_pole_stands_on_its_platform_and_heights_count_from_there(in_world, tmp_path):
    poles = {"mast": {"at": [-0.8, 3.5], "diameter": 0.1, "height": 1.5}}
    world = {"terrain": TERRAIN, "poles": poles, "start": {"pole": "mast", "height": 0.3}}
    summary = run(in_world(world, {"pole_climb": 0.5}), record=tmp_path / "run.mcap")
    assert summary.truth.position[2] == pytest.approx(0.9, abs=0.04)
    header = read_record(tmp_path / "run.mcap").mission
    assert header["world"]["terrain"][0]["from"] == [0, 1]
    assert len(header["ground"]) == len(slabs_of(World(terrain=TERRAIN).terrain, 0))


@pytest.mark.parametrize(
    ("tracker", "tilt"), [("mocap", pytest.approx(0.26, abs=0.06)), ("overhead", None)]
)
def test_the_tilt_needs_heights(mission, tracker, tilt):
    ramp = {"kind": "ramp", "from": [-3, 0], "to": [3, 0], "width": 6, "rise": 1.6}
    tree = {
        "sequence": [
            {"conical_sidewinding": {"duration": 2}},
            {"set": {"tilt": "robot.tilt"}, "optional": True},
        ]
    }
    text = json.dumps({"world": {"terrain": [ramp]}, "variables": {"tilt": "0 rad"}, "tree": tree})
    summary = run(mission(text, set={"robot.sensors.tracker": tracker}))
    assert (summary.variables["tilt"] or None) == tilt


def test_touches_are_warned_of_with_their_time(in_world):
    mover = {"at": [0, 1], "radius": 0.2, "moves": {"to": [0, -1], "speed": 0.5}}
    missed = {"at": [0, -1], "size": [3, 0.1], "angle": 0.2}
    summary = run(in_world({"obstacles": [mover, missed]}, {"wait": 1.8}))
    assert summary.warnings == ["the robot touched the moving obstacle at [0, 1], first at 1.6 s"]
    assert summary.as_json()["warnings"] == summary.warnings
    assert run(in_world({"obstacles": [mover, missed]}, {"wait": 1})).warnings == []


def test_a_new_kind_of_solid_needs_only_its_shapes(monkeypatch, mission, tmp_path):
    """A fence of three posts, of which no reader has ever heard."""
    posts = [upright_cylinder((0, 0.5 + n), 0.3, (0, 0.4), name="the fence") for n in range(3)]
    lowered = World.solids
    monkeypatch.setattr(World, "solids", lambda *given: [*lowered(*given), *posts])
    loaded = mission("tree: {conical_sidewinding: {duration: 2 s}}")
    summary = run(loaded, record=tmp_path / "run.mcap")
    assert "touched the fence" in " ".join(summary.warnings)
    assert loaded.world.map().shapes == tuple(posts)
    page = json.loads(replay_lines(summary.record)[1].partition(b"\n")[0])
    assert [shape["centre"][1] for shape in page["mission"]["shapes"]] == [0.5, 1.5, 2.5]
    layout = lay_out(loaded.robot, loaded.world, [], 0)
    camera = Renderer(layout, "south", loaded.robot, loaded.world, 0)
    assert (camera._background != camera.bare_floor).any(axis=2).mean() > 0.01

"""Floor plans, from their files to the map, records and sweeps."""

import json
import shutil
import struct
from pathlib import Path

import cv2
import numpy as np
import pytest

from serpenoid.core.descriptions.floor_plan import rectangles
from serpenoid.experiments.sweeps.identity import CellIdentity
from serpenoid.missions import MissionError
from serpenoid.missions.language.loader import prepare
from serpenoid.viewer.lines import replay_lines

# From the top row, as in a picture: wall, unknown and free.
GREYS = np.array([[0, 0, 205, 205], [254, 254, 254, 205], [254, 0, 254, 254]], np.uint8)
OCCUPIED, UNKNOWN = GREYS[::-1] == 0, GREYS[::-1] == 205
ROS = {"image": "map.img", "resolution": 0.5, "origin": [10, 20, 0], "negate": 0}
ROS |= {"occupied_thresh": 0.65, "free_thresh": 0.196}


def encoded(pixels, suffix=".png"):
    return cv2.imencode(suffix, pixels)[1].tobytes()


def with_alpha(greys, alpha):
    return np.dstack([greys, greys, greys, alpha]).astype(np.uint8)


@pytest.fixture
def on_map(mission, write, tmp_path):
    """Load a mission on a ROS map with this picture and these keys."""

    def on_map(picture, world="map: maps/m.yaml", tree="{wait: 0.1 s}", set=None, **keys):
        write("".join(f"{key}: {value}\n" for key, value in (ROS | keys).items()), "maps/m.yaml")
        (tmp_path / "maps/map.img").write_bytes(picture)
        return mission(f"world: {{{world}}}\ntree: {tree}", set=set)

    return on_map


def as_text(values):
    return " ".join(map(str, values.ravel())).encode()


FORMS = {
    "binary": (b"P5\n# CREATOR: map_saver\n4 3\n255\n" + GREYS.tobytes(), {}),
    "windows": (b"P5\r\n4 3\r\n255\r\n" + GREYS.tobytes(), {}),
    "text": (b"P2 4 # wide\n3 255\n# rows\n" + as_text(GREYS) + b"\n", {}),
    "maxval 15": (b"P5 4 3 15\n" + (GREYS // 17).tobytes(), {}),
    "maxval 1020": (b"P5 4 3 1020\n" + (GREYS.astype(int) * 4).astype(">u2").tobytes(), {}),
    "ppm": (encoded(np.dstack([GREYS] * 3), ".ppm"), {}),
    "bmp": (encoded(GREYS, ".bmp"), {}),
    "16 bits": (encoded(GREYS.astype(np.uint16) * 257), {}),
    "colour": (encoded(np.dstack([GREYS, GREYS, np.where(GREYS, GREYS, np.uint8(200))])), {}),
    "opaque": (encoded(with_alpha(GREYS, GREYS * 0 + 255)), {}),
    "negate": (encoded(255 - GREYS), {"negate": 1}),
    "negate true": (encoded(255 - GREYS), {"negate": "True"}),
    "scale": (encoded(with_alpha(GREYS * (GREYS == 254), 255 * (GREYS != 205))), {"mode": "scale"}),
    "raw": (encoded(np.uint8(100 * (GREYS == 0) + 255 * (GREYS == 205))), {"mode": "raw"}),
    "unix path": (encoded(GREYS), {"image": "/home/someone/else/map.img"}),
    "windows path": (encoded(GREYS), {"image": r"C:\Users\someone\map.img"}),
    "another tool's key": (encoded(GREYS), {"elevation_image": "e.pgm"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_a_ros_map_gives_the_same_cells(on_map, form):
    picture, keys = FORMS[form]
    loaded = on_map(picture, **keys)
    plan = loaded.world.map().floor_plan
    assert (plan.occupied.tolist(), plan.unknown.tolist()) == (OCCUPIED.tolist(), UNKNOWN.tolist())
    assert (plan.resolution, plan.origin, loaded.warnings) == (0.5, (10, 20), ())
    assert not plan.occupied.flags.writeable


def test_a_turned_map_turns_about_its_origin(on_map):
    world = on_map(encoded(GREYS), origin=[10, 20, np.pi / 2]).world
    found = [world.map().obstacle_at(at) for at in ((9.75, 20.75), (8.75, 21.75), (10.75, 20.25))]
    assert found == ["a wall of the map", "an unknown part of the map", None]
    assert sorted(np.round(each.centre, 6).tolist() for each in world.shapes()) == [
        [8.75, 20.5, 1],
        [9.75, 20.75, 1],
    ]
    assert world.map().shapes == ()


def test_a_plain_picture_has_dark_walls_and_no_unknown_floor(on_map):
    picture = encoded(with_alpha(GREYS * (GREYS != 254), 255 * (GREYS != 254)))
    keys = "map: {file: maps/map.img, resolution: 2 cm, origin: [5, 5]}"
    plan = on_map(picture, keys).world.map().floor_plan
    assert (plan.occupied.tolist(), plan.unknown.any()) == (OCCUPIED.tolist(), False)
    jpeg = encoded(GREYS.repeat(8, 0).repeat(8, 1), ".jpg")
    assert (on_map(jpeg, keys).world.map().floor_plan.occupied[4::8, 4::8] == OCCUPIED).all()


def test_a_hidden_map_is_only_in_the_simulator(on_map):
    world = on_map(encoded(GREYS), set={"world.map.hidden": "true"}).world
    assert (world.map().floor_plan, [each.is_hidden for each in world.shapes()]) == (None, [1, 1])


def test_specks_of_unknown_floor_are_free_unless_they_are_part_of_a_wall(on_map):
    greys = np.full((40, 40), 254, np.uint8)
    greys[5:7, 5:7] = greys[20:30, 20:30] = 205
    greys[10, 10:13], greys[35, 5] = (0, 205, 0), 0
    plan = on_map(encoded(greys), resolution=0.05).world.map().floor_plan
    assert (plan.unknown.sum(), plan.occupied.sum()) == (101, 3)


def test_a_threshold_that_frees_the_unknown_floor_gets_a_warning(on_map):
    loaded = on_map(encoded(GREYS), free_thresh=0.25)
    assert not loaded.world.map().floor_plan.unknown.any()
    assert [("write 0.196" in each.message, each.span.line) for each in loaded.warnings] == [(1, 6)]


@pytest.mark.parametrize(
    ("picture", "keys", "words"),
    [
        (b"", {}, "is not a PGM, PNG"),
        (b"P5 4 3 255\n123", {}, "damaged or cut short"),
        (b"P2 4 3 255\n1 2 x", {}, "damaged or cut short"),
        (encoded(GREYS)[:50], {}, "damaged or cut short"),
        (b"P5 90000 90000 255\n", {}, "the most is 25,000,000"),
        (encoded(GREYS)[:16] + struct.pack(">II", 5001, 5000), {}, "5,001 × 5,000 pixels"),
        (b"", {"image": "lost.pgm"}, "there is no file"),
        (b"", {"resolution": 0}, "resolution must be at least"),
        (b"", {"mode": "fancy"}, "trinary or scale or raw"),
        (b"", {"free_thresh": 0.9}, "must not be above"),
    ],
)
def test_a_bad_map_is_refused_in_its_own_file(on_map, picture, keys, words):
    with pytest.raises(MissionError) as caught:
        on_map(picture, **keys)
    (error,) = caught.value.diagnostics
    assert words in error.message and Path(error.span.source.name).name == "m.yaml"


@pytest.mark.parametrize(
    ("keys", "goal", "words"),
    [
        ("start: {at: [10.2, 20.25]}", "[0, 0]", "would start inside a wall of the map"),
        ("start: {at: [11.75, 21.25]}", "[0, 0]", "start is inside an unknown part"),
        ("places: {shed: [10.75, 20.25]}", "shed", "goal is inside a wall of the map"),
        ("keep_out: [{at: [3, 0], radius: 1}]", "[3.7, 0.7]", "goal is inside keep-out zone 1"),
        ("keep_out: [{polygon: [[-1, -1], [1, -1], [0, 1]]}]", "[3, 0]", "start is inside keep"),
    ],
)
def test_check_warns_of_a_start_or_goal_that_is_not_free(on_map, keys, goal, words):
    loaded = on_map(encoded(GREYS), f"map: maps/m.yaml, {keys}", f"{{go_to: {goal}}}")
    assert [words in each.message for each in loaded.warnings] == [True]


def test_rectangles_cover_each_cell_once():
    cells, counts = np.random.default_rng(0).random((30, 40)) < 0.6, np.zeros((30, 40))
    for x0, y0, x1, y1 in rectangles(cells):
        counts[y0:y1, x0:x1] += 1
    assert (counts == cells).all()
    room = np.pad(np.zeros((50, 80), bool), 3, constant_values=True)
    assert (len(rectangles(room)), len(rectangles(room & False))) == (4, 0)


def test_records_and_recipes_need_no_file(on_map, serpenoid, write, tmp_path):
    on_map(encoded(GREYS), origin=[0.1, -1.2, 0])
    write("{map: m.yaml, start: {at: [-0.5, 0]}}", "maps/site.yaml")
    path = write("world: maps/site.yaml\ntree: {slither: {duration: 2.5 s}}")
    assert "touched a wall of the map" in serpenoid("run", path, "--record", "r.mcap").out
    loaded = on_map(encoded(GREYS), "extends: maps/site.yaml")
    shutil.rmtree(tmp_path / "maps")
    assert prepare(loaded.recipe, 3).world == loaded.world
    again = serpenoid("repeat", "r.mcap")
    assert again.code == 0 and "touched a wall of the map" in again.out
    shown = json.loads(replay_lines(tmp_path / "r.mcap")[1].splitlines()[0])["mission"]
    assert shown["floor_plan"]["walls"] == [0, 2, 2, 3, 1, 0, 2, 1]


def test_a_sweep_notices_a_changed_map_or_world_file(on_map, write):
    def identity(greys, friction=1, **keys):
        write(f"{{map: maps/m.yaml, friction: {friction}}}", "site.yaml")
        return CellIdentity.of([on_map(encoded(greys), "extends: site.yaml", **keys)])

    others = identity(GREYS[::-1]), identity(GREYS, 2), identity(GREYS, resolution=1)
    assert identity(GREYS) == identity(GREYS) not in others

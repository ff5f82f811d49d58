"""Files as CAD programs export them: any frames, meshes in millimetres, and links in any order."""

import json
import pickle
import socket
import struct
from itertools import product

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from serpenoid.missions.language.loader import prepare
from serpenoid.missions.parsing.files import Files
from serpenoid.missions.robots import meshes
from serpenoid.missions.robots.meshes import Meshes

CORNERS = np.array(list(product((0, 1), (-1, 1), (-1, 1))), float)
DAE = """<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema">
<asset><unit meter="0.001"/></asset><library_geometries><geometry id="g"><mesh>
<source id="p"><float_array>{}</float_array></source>
<vertices><input semantic="POSITION" source="#p"/></vertices></mesh></geometry></library_geometries>
<library_nodes>{}</library_nodes><library_visual_scenes><visual_scene>
<node><translate>0 0 5</translate><rotate>0 0 1 90</rotate>{}</node>
</visual_scene></library_visual_scenes></COLLADA>"""


def binary_stl(points):
    facets = b"".join(struct.pack("<12fH", 0, 0, 0, *p, *p, *p, 0) for p in points)
    return b"solid from SolidWorks".ljust(80) + struct.pack("<I", len(points)) + facets


def words(values):
    return " ".join(f"{value:.9g}" for value in np.ravel(values))


def export(folder, seed, axes, lengths, masses, radius):
    """Write a package whose every frame is turned at random, and return its URDF."""
    random, count = np.random.default_rng(seed), len(lengths)
    stations, root = np.cumsum([0, *lengths]), random.integers(count)
    turns = Rotation.random(count, random_state=seed)
    spin = Rotation.from_euler("z", random.uniform(0, 6))
    turns = [spin if n == root else turns[n] for n in range(count)]
    directions = [np.array([0, 0, 1.0] if axis == "yaw" else [0, 1.0, 0]) for axis in axes]
    # A link's frame is at the joint toward the root, anywhere along that joint's axis.
    joint_of = {n: n - 1 if n > root else n for n in range(count) if n != root}
    origins = {
        n: np.array([stations[j + 1], 0, 0]) + random.uniform(-radius, radius) * directions[j]
        for n, j in joint_of.items()
    } | {root: random.normal(size=3)}
    (folder / "snake/meshes").mkdir(parents=True)
    elements = []
    for n in range(count):
        box = CORNERS * (lengths[n], radius, radius) + (stations[n], 0, 0)
        local = 1000 * turns[n].inv().apply(box - origins[n])
        (folder / f"snake/meshes/part{n}.STL").write_bytes(binary_stl(local))
        elements.append(
            f'<link name="part{n}"><inertial><mass value="{masses[n]}"/></inertial><collision>'
            f'<geometry><mesh filename="package://snake_description/meshes/part{n}.STL" '
            'scale="0.001 0.001 0.001"/></geometry></collision></link>'
        )
    for n, j in joint_of.items():
        parent = n - 1 if n > root else n + 1
        back = turns[parent].inv()
        elements.append(
            f'<joint name="Revolute {j}" type="continuous"><parent link="part{parent}"/>'
            f'<child link="part{n}"/><axis xyz="{words(turns[n].inv().apply(directions[j]))}"/>'
            f'<origin xyz="{words(back.apply(origins[n] - origins[parent]))}" '
            f'rpy="{words((back * turns[n]).as_euler("xyz"))}"/></joint>'
        )
    random.shuffle(elements)
    return f'<robot name="cad">{"".join(elements)}</robot>', root


@pytest.mark.parametrize("seed", range(16))
def test_any_frames_give_the_same_snake(read, tmp_path, seed):
    patterns = (["pitch", "yaw"], ["yaw"], ["yaw", "pitch"], ["yaw", "yaw", "pitch"])
    axes = (patterns[seed % 4] * 9)[:9]
    lengths, masses = np.random.default_rng(seed).uniform((0.05, 0.1), (0.1, 0.3), (10, 2)).T
    text, root = export(tmp_path, seed, axes, lengths, masses, 0.02)
    robot, _ = read(text, name="snake/urdf/snake.urdf")
    order = slice(None, None, -1 if root == 9 else 1)  # The end with the root is the head.
    assert list(robot.chain.axes) == axes[order]
    assert robot.chain.lengths == pytest.approx(lengths[order], abs=1e-4)
    assert robot.chain.masses == pytest.approx(masses[order], abs=1e-4)
    assert robot.chain.radii == pytest.approx(0.02, abs=1e-4)
    assert robot.link.shape == "square"


def test_meshes_need_not_travel_with_a_mission(mission, write, tmp_path):
    text, _ = export(tmp_path, 0, ["pitch", "yaw"] * 4, [0.07] * 9, [0.1] * 9, 0.02)
    write(text, "snake/snake.urdf")
    recipe = pickle.dumps(mission("{robot: snake/snake.urdf, tree: succeed}").recipe)
    (tmp_path / "snake").rename(tmp_path / "gone")
    assert prepare(pickle.loads(recipe), 1).robot.link.radius == pytest.approx(0.02)


@pytest.fixture
def outline(tmp_path):
    def outline(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return Meshes(Files()).outline(name, str(tmp_path / "snake.urdf"))

    return outline


def test_each_format_gives_its_bounds(outline):
    box = CORNERS * (80, 10, 20)
    gltf = {
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0, "translation": [0, 0, 5], "rotation": [0, 0, 0.5**0.5, 0.5**0.5]}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"min": [0, -10, -20], "max": [80, 10, 20]}],
        "buffers": [{"uri": "never-opened.bin"}],
    }
    text, placed = json.dumps(gltf).encode(), np.array([[-10, 0, -15], [10, 80, 25]])
    z_up = [[-10, -25, 0], [10, 15, 80]]
    as_drawn = [box.min(axis=0), box.max(axis=0)]
    cases = {
        "a.stl": ("solid\r\n" + "".join(f" vertex {words(p)}\r\n" for p in box), as_drawn),
        "a.obj": ("vn 9 9 99\n" + "".join(f"v {words(p)} 1 1 1\n" for p in box), as_drawn),
        "a.dae": (DAE.format(words(box), "", '<instance_geometry url="#g"/>'), placed / 1000),
        "a.gltf": (text, z_up),
        "a.glb": (b"glTF" + struct.pack("<3I4s", 2, 0, len(text), b"JSON") + text, z_up),
    }
    for name, (content, bounds) in cases.items():
        points = outline(name, content)
        assert np.allclose([points.min(axis=0), points.max(axis=0)], bounds, atol=1e-6), name


def test_bad_and_oversized_meshes_are_told_and_not_read(outline, monkeypatch):
    twice = '<node id="n{}"><instance_node url="#n{n}"/><instance_node url="#n{n}"/></node>'
    nodes = "".join(twice.format(n, n=n + 1) for n in range(60)) + '<node id="n60"/>'
    bomb = DAE.format(words(CORNERS), nodes, '<instance_node url="#n0"/>')
    assert "passes the limit" in outline("bomb.dae", bomb)
    assert "entities" in outline("e.dae", '<!DOCTYPE a [<!ENTITY b "c">]><a/>')
    assert "not a valid mesh" in outline("lfs.stl", "version 1\noid sha256:00\nsize 12")
    assert "not a valid mesh" in outline("nan.obj", "v nan 0 0")
    assert "not a valid mesh" in outline("list.gltf", "[1]")
    monkeypatch.setattr(meshes, "MAX_MESH_BYTES", 100)
    assert "larger than the limit" in outline("big.stl", binary_stl(CORNERS))


def test_no_url_is_opened(read, tmp_path):
    text, _ = export(tmp_path, 0, ["yaw"] * 5, [0.07] * 6, [0.1] * 6, 0.02)
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/"
        assert "none is ever opened" in read(text.replace("package://", url))[1]
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()

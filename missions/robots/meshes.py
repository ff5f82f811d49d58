"""Reads the outline of a mesh: STL, OBJ, COLLADA or glTF.

Only vertices are read. A general mesh library would also open the textures and buffers that a mesh
names, and expand its scene without limit.
"""

import io
import itertools
import json
import re
import struct
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.diagnostics import Source, Span
from ..parsing.files import Files, read_from_disk
from ..parsing.problems import MissionError
from ..parsing.xml_elements import Element, read_elements
from .mechanism import DIRECTIONS, box_points, moved, rotation_about, transform
from .packages import find_file, is_url

MAX_MESH_BYTES = 50_000_000
MAX_MESH_FILES = 1000
MAX_TOTAL_BYTES = 400_000_000
"""The most bytes in all the meshes of one robot."""
MAX_INSTANCES = 5000
"""The most nodes in one mesh's scene, with its instances expanded."""
_STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])


class Meshes:
    """Reads each of a robot's meshes once, within limits on their number and size."""

    def __init__(self, files: Files) -> None:
        self._files, self._count, self._bytes = files, 0, 0

    def outline(self, name: str, beside: str) -> Array | str:
        """(k, 3) the outermost vertices of a mesh, or else why it cannot be read."""
        if is_url(name):
            return f"'{name}' is a URL, and none is ever opened"
        path = find_file(name, beside, self._files)
        if path is None:
            return f"the mesh '{name}' is not there, nor in a folder 'meshes' beside this file"
        return self._files.remember(("mesh", path), lambda: self._read(path))

    def _read(self, path: str) -> Array | str:
        name, reader = Path(path).name, _READERS.get(Path(path).suffix.lower())
        if reader is None:
            return f"'{name}' is not STL, OBJ, COLLADA or glTF"
        if self._count >= MAX_MESH_FILES or self._bytes >= MAX_TOTAL_BYTES:
            return f"the meshes pass {MAX_MESH_FILES:,} files or {MAX_TOTAL_BYTES // 10**6} MB"
        try:
            data = read_from_disk(path, Span(Source(path)), MAX_MESH_BYTES)
            self._count, self._bytes = self._count + 1, self._bytes + len(data)
            with np.errstate(all="ignore"):
                return _outermost(reader(data))
        except MissionError as error:
            return f"'{name}': {error.diagnostics[0].message}"
        except _MALFORMED as error:
            return f"'{name}' is not a valid mesh" + (f": {error}" * isinstance(error, _Refused))


class _Refused(ValueError):
    """A mesh that is refused for a reason that can be told."""


_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, RecursionError, struct.error)


def _outermost(vertices: Array) -> Array:
    """The vertex that is furthest in each of a few hundred directions."""
    if not len(vertices) or not (np.abs(vertices) < 1e9).all():
        raise _Refused("it has no vertices, or some that are not numbers")
    blocks = np.split(vertices, range(20_000, len(vertices), 20_000))
    best = np.vstack([block[(DIRECTIONS @ block.T).argmax(axis=1)] for block in blocks])
    return np.unique(best[(DIRECTIONS @ best.T).argmax(axis=1)], axis=0).astype(np.float64)


def _stl(data: bytes) -> Array:
    # Binary files from SolidWorks begin with "solid" too, so the length decides.
    count = int.from_bytes(data[80:84], "little")
    if 0 < count * _STL_FACET.itemsize <= len(data) - 84:
        return np.frombuffer(data, _STL_FACET, count, 84)["corners"].reshape(-1, 3)
    return _listed(rb"(?i)vertex[ \t]+([^\r\n]*)", data)


def _obj(data: bytes) -> Array:
    return _listed(rb"(?m)^[ \t]*v[ \t]+([^\r\n]*)", data)


def _listed(pattern: bytes, data: bytes) -> Array:
    lines = b"\n".join(found[1] for found in re.finditer(pattern, data))
    return np.loadtxt(io.BytesIO(lines), usecols=(0, 1, 2), ndmin=2) if lines else np.empty((0, 3))


def _collada(data: bytes) -> Array:
    """As in ROS, the file's unit counts and its up axis does not."""
    root = read_elements(Source("", data.decode("utf-8-sig", "replace")))
    by_url = {f"#{each.attributes['id']}": each for each in root.walk() if "id" in each.attributes}
    outlines: dict[Element, Array] = {}
    for geometry in root.all("library_geometries/geometry"):
        for entry in geometry.all("mesh/vertices/input"):
            if entry.attributes.get("semantic") == "POSITION":
                numbers = next(by_url[entry.attributes["source"]].all("float_array"))
                outlines[geometry] = _outermost(
                    np.array(numbers.text.split(), float).reshape(-1, 3)
                )

    def parts(node: Element) -> tuple[Array, list[Array], list[Element]]:
        pose, used = np.eye(4), []
        for child in node.children:
            if child.tag in ("matrix", "translate", "rotate", "scale"):
                pose = pose @ _collada_step(child.tag, np.array(child.text.split(), float))
            elif child.tag in ("instance_geometry", "instance_node"):
                used.append(by_url[child.attributes["url"]])
        below = [each for each in (*node.children, *used) if each.tag == "node"]
        return pose, [outlines[each] for each in used if each in outlines], below

    placed = list(_scene(list(root.all("library_visual_scenes/visual_scene"))[:1], parts))
    return np.vstack(placed or [*outlines.values()]) * root.number("asset/unit", "meter", 1.0)


def _collada_step(tag: str, numbers: Array) -> Array:
    if tag == "matrix":
        return numbers.reshape(4, 4)
    if tag == "rotate":
        return transform(rotation_about(numbers[:3], np.radians(numbers[3])))
    return transform(np.diag(numbers)) if tag == "scale" else transform(np.eye(3), numbers)


def _gltf(data: bytes) -> Array:
    """The format requires the bounds of every part's vertices, so no buffer need be read.

    Its y axis is up. As in RViz, that is turned to z.
    """
    if data.startswith(b"glTF"):
        data = data[20 : 20 + struct.unpack_from("<I", data, 12)[0]]
    document = json.loads(data)
    boxes = []
    for mesh in document["meshes"]:
        bounds = [
            document["accessors"][each["attributes"]["POSITION"]] for each in mesh["primitives"]
        ]
        low = np.min([each["min"] for each in bounds], axis=0)
        high = np.max([each["max"] for each in bounds], axis=0)
        boxes.append(box_points((high - low) / 2) + (high + low) / 2)

    def parts(index: int) -> tuple[Array, list[Array], list[int]]:
        node = document["nodes"][index]
        *axis, w = node.get("rotation", (0, 0, 0, 1))
        turn = rotation_about(np.array(axis, float), 2 * np.arccos(np.clip(w, -1, 1)))
        pose = transform(turn * node.get("scale", 1.0), node.get("translation", (0, 0, 0)))
        if "matrix" in node:
            pose = np.reshape(node["matrix"], (4, 4)).T
        return pose, [boxes[node["mesh"]]] if "mesh" in node else [], node.get("children", [])

    roots = document["scenes"][document.get("scene", 0)]["nodes"] if "scenes" in document else []
    x, y, z = np.vstack(list(_scene(roots, parts)) or boxes).T
    return np.column_stack([x, -z, y])


def _scene(
    roots: list[Any], parts: Callable[[Any], tuple[Array, list[Array], list[Any]]]
) -> Iterator[Array]:
    """The placed vertices of a scene. `parts` gives a node's pose, shapes and children."""
    pending, count = [(node, np.eye(4)) for node in roots], itertools.count(1)
    known: dict[Any, tuple[Array, list[Array], list[Any]]] = {}
    while pending:
        node, parent = pending.pop()
        own, shapes, children = known[node] = known.get(node) or parts(node)
        for _ in (node, *shapes, *children):
            if next(count) > 3 * MAX_INSTANCES:
                raise _Refused(f"its scene passes the limit of {MAX_INSTANCES:,} nodes")
        yield from (moved(parent @ own, shape) for shape in shapes)
        pending += [(child, parent @ own) for child in children]


_READERS: dict[str, Callable[[bytes], Array]] = {
    ".stl": _stl,
    ".obj": _obj,
    ".dae": _collada,
    ".gltf": _gltf,
    ".glb": _gltf,
}

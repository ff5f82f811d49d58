"""Reads the files of a world's `map`: a ROS occupancy map, or a plain picture."""

import os
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from ...core.descriptions.floor_plan import MapFile, PackedCells, StoredMap
from ...core.diagnostics import Source, Span
from ...core.quantities.parameters import parameters_of
from ...core.spelling import find_name, suggest
from ..parsing.descriptions import read_description
from ..parsing.document import YamlMap, read_document
from ..parsing.files import Files, read_from_disk, resolve_path
from ..parsing.keys import key_at
from ..parsing.problems import Problems, error_at
from ..parsing.values import Scope
from .occupancy import RosMap, dark_pixels, without_specks
from .pictures import MAX_PICTURE_BYTES, Picture, check_size, decode_picture

MAX_BOXES = 200_000
"""The most boxes that a map's walls may need. MuJoCo takes about 5 s to build that many."""
_HEADER_BYTES = 1_000_000
"""How much of a picture is read to learn its size. A JPEG's thumbnail comes before that."""
_MUCH_MISREAD = 0.1
"""The share of a map's unknown floor, read as free, from which it is worth a warning."""


def read_map(
    written: MapFile, named_at: Span, files: Files, problems: Problems
) -> StoredMap | None:
    """Read the map that a world names at `named_at`. Raises MissionError, or reports problems.

    `files` keeps the packed cells and not the picture, so that a mission stays small.
    """
    path = os.path.normpath(resolve_path(named_at.source, written.file))
    if Path(path).suffix.lower() not in (".yaml", ".yml"):
        stored = _read_plain_picture(written, path, named_at, files)
    elif not (stored := _read_ros_map(written, files.source(path, named_at), files, problems)):
        return None
    if (count := len(stored.plan.boxes)) > MAX_BOXES:
        raise error_at(
            named_at,
            f"the walls of this map make {count:,} boxes, and the most is {MAX_BOXES:,}. "
            "Clean the specks from its picture, or crop it",
        )
    if stored.plan.occupied.mean() > 0.5:
        advice = "Walls are dark and the floor is light, unless a ROS map has negate: 1"
        problems.warn(named_at, f"over half of this map is wall. {advice}")
    return stored


def _read_plain_picture(written: MapFile, path: str, named_at: Span, files: Files) -> StoredMap:
    def read_cells() -> PackedCells:
        walls = dark_pixels(_read_picture(path, named_at))[::-1]
        return PackedCells.of(walls, walls & False)

    cells = files.remember(("picture", path), read_cells)
    if written.resolution is None:
        advice = f"as in map: {{file: {written.file}, resolution: 5 cm}}"
        if Path(path).with_suffix(".yaml").is_file():
            advice += f", or name its ROS map, {Path(written.file).with_suffix('.yaml')}"
        raise error_at(named_at, f"a picture needs 'resolution', the side of a pixel, {advice}")
    return _stored(written, cells, written.resolution, (0.0, 0.0, 0.0))


def _read_ros_map(
    written: MapFile, source: Source, files: Files, problems: Problems
) -> StoredMap | None:
    errors_before, root = problems.errors, read_document(source, problems)
    if isinstance(root, YamlMap):
        root = _known_keys(root, problems)
    ros = read_description(RosMap, root, Scope(problems), "a ROS map")
    if ros is None or problems.errors > errors_before:
        return None
    resolution, image = written.resolution or ros.resolution, key_at(root, ["image"]) or root

    def read_cells() -> tuple[PackedCells, float]:
        picture = _read_picture(_find_image(ros.image, source), image)
        occupied, unknown = ros.cells(picture)
        misread = ros.share_misread(picture, unknown)
        unknown = without_specks(unknown, occupied, resolution)
        return PackedCells.of(occupied[::-1], unknown[::-1]), misread

    cells, misread = files.remember(("ROS map", source.name, str(resolution)), read_cells)
    if misread > _MUCH_MISREAD:
        problems.warn(
            key_at(root, ["free_thresh"]) or root,
            f"{misread:.0%} of this map is the grey of unknown floor, which this free_thresh makes "
            "free, as it does in ROS. To keep paths out of it, write 0.196",
        )
    return _stored(written, cells, resolution, (*ros.origin, 0.0))


def _known_keys(root: YamlMap, problems: Problems) -> YamlMap:
    """A ROS map without the keys that other tools add. One that seems misspelt gets a warning."""
    names = parameters_of(RosMap)
    missing = [name for name in names if not root.get(name)]
    known = {text: pair for text, pair in root.pairs.items() if find_name(text, names)}
    for text, pair in root.pairs.items():
        if text not in known and (hint := suggest(text, missing)):
            problems.warn(pair.key, f"a ROS map has no key '{text}'.{hint}")
    return replace(root, pairs=known)


def _stored(
    written: MapFile, cells: PackedCells, resolution: float, pose: tuple[float, ...]
) -> StoredMap:
    """`pose` is the file's own x, y and angle, which those of the world replace."""
    return StoredMap(
        file=written.file,
        resolution=resolution,
        origin=written.origin or (pose[0], pose[1]),
        angle=pose[2] if written.angle is None else written.angle,
        hidden=written.hidden,
        cells=cells,
    )


def _find_image(image: str, source: Source) -> str:
    """The path of a ROS map's picture. If that is another computer's, it is beside the YAML."""
    parts = PureWindowsPath(image)  # It takes both kinds of slash.
    path, beside = resolve_path(source, parts.as_posix()), resolve_path(source, parts.name)
    if os.path.isfile(path):  # noqa: PTH113  (never raises)
        return path
    return beside if parts.anchor or os.path.isfile(beside) else path  # noqa: PTH113


def _read_picture(path: str, named_at: Span) -> Picture:
    try:
        if os.path.isfile(path) and os.access(path, os.R_OK):  # noqa: PTH113  (never raises)
            with Path(path).open("rb") as file:
                check_size(file.read(_HEADER_BYTES))
        return decode_picture(read_from_disk(path, named_at, MAX_PICTURE_BYTES))
    except ValueError as error:
        raise error_at(named_at, f"'{path}' {error}") from None

"""Finds the files that a robot's description names, beside it and with no ROS."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from ..parsing.files import Files

_LEVELS = 5
"""How many folders above a file are searched."""
_USUAL_FOLDERS = ("", "meshes", "../meshes", "assets", "../assets", "urdf", "../urdf")
_IN_PACKAGE = re.compile(r"(?:package|model)://+([^/]+)/(.*)", re.S)


def is_url(name: str) -> bool:
    """Whether a name is on the network, where nothing is ever looked for."""
    return bool(re.match(r"(?!(package|model|file):)[a-z][a-z0-9+.-]+://|//|\\\\", name, re.I))


def find_file(name: str, beside: str, files: Files) -> str | None:
    """The path of a file that the file `beside` names, or None if it is not there.

    `name` is a path, `package://PACKAGE/PATH` or `file://PATH`. Only plain files are found.
    """

    def search() -> str | None:
        # os.path.isfile never raises.
        found = filter(os.path.isfile, _candidates(name, Path(beside).absolute().parent))
        return next(map(os.path.normpath, found), None)

    return files.remember(("path", name, beside), search)


def _candidates(name: str, folder: Path) -> Iterator[Path]:
    name = re.sub(r"^file://", "", name.strip()).replace("\\", "/")
    if is_url(name):
        return
    above = [folder, *folder.parents][:_LEVELS]
    if found := _IN_PACKAGE.fullmatch(name):
        package, name = found[1], found[2].lstrip("/")
        yield from (each / package / name for each in above)
        for workspace in (each for each in above if each.name == "src"):
            yield from (group / package / name for group in sorted(workspace.glob("*/")))
        prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
        yield from (Path(prefix, "share", package, name) for prefix in prefixes)
    # A package's folder is often renamed, and some tools resolve paths from further up.
    yield from (each / name for each in above)
    # A file that was copied out of its package usually has its meshes put near it.
    last = name.rpartition("/")[2]
    for each in _USUAL_FOLDERS:
        for spelling in (last, str(Path(last).stem + Path(last).suffix.swapcase())):
            yield folder / each / spelling

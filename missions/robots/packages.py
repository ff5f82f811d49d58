"""Finds the files that a robot's description names, beside it and with no ROS."""

import glob
import os
import re
from collections.abc import Iterator
from itertools import chain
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
        folder = Path(beside).absolute().parent
        # os.path.isfile never raises.
        found = filter(os.path.isfile, chain(_places(name, folder), _guesses(name, folder)))
        return next(map(os.path.normpath, found), None)

    return files.remember(("path", name, beside), search)


def matching_files(pattern: str, beside: str, files: Files) -> list[str]:
    """The paths, in order, of the files that a name with wildcards in its last part matches.

    Unlike `find_file`, this looks only where the name says, since no match is an answer too.
    """

    def search() -> list[str]:
        for path in _places(pattern, Path(beside).absolute().parent):
            if found := glob.glob(path.name, root_dir=path.parent):  # noqa: PTH207  (never raises)
                paths = (os.path.normpath(path.parent / each) for each in sorted(found))
                return list(filter(os.path.isfile, paths))
        return []

    return files.remember(("matches", pattern, beside), search)


def _places(name: str, folder: Path) -> Iterator[Path]:
    """Where a name says that its file is: below the folder, or in each place of its package."""
    name = _plain(name)
    if is_url(name):
        return
    if not (found := _IN_PACKAGE.fullmatch(name)):
        yield folder / name
        return
    package, name, above = found[1], found[2].lstrip("/"), _above(folder)
    yield from (each / package / name for each in above)
    for workspace in (each for each in above if each.name == "src"):
        yield from (group / package / name for group in sorted(workspace.glob("*/")))
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    yield from (Path(prefix, "share", package, name) for prefix in prefixes)
    yield from (each / name for each in above)  # A package's folder is often renamed.


def _guesses(name: str, folder: Path) -> Iterator[Path]:
    """Where else a file may be, if it is not where its name says."""
    name = _plain(name)
    if is_url(name):
        return
    if not _IN_PACKAGE.fullmatch(name):  # Some tools resolve paths from further up.
        yield from (each / name for each in _above(folder))
    # A file that was copied out of its package usually has its meshes put near it.
    last = name.rpartition("/")[2]
    for each in _USUAL_FOLDERS:
        for spelling in (last, str(Path(last).stem + Path(last).suffix.swapcase())):
            yield folder / each / spelling


def _plain(name: str) -> str:
    return name.strip().removeprefix("file://").replace("\\", "/")


def _above(folder: Path) -> list[Path]:
    return [folder, *folder.parents][:_LEVELS]

"""What a sweep ran, as hashes, so that a resumed one never mixes two missions or two robots.

A hash changes with what the user's files hold, and not with where they are.
"""

import hashlib
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from ...core.descriptions.robot import Robot
from ...core.spelling import keyword
from ...missions import library
from ...missions.language.mission import Mission
from ...missions.language.plugins import is_file
from .job import Job

_LIBRARY = Path(library.__file__).parent


class CellIdentity(NamedTuple):
    """The hashes of what may differ from one cell of a grid to the next."""

    robot: str
    files: str

    @classmethod
    def of(cls, variants: Sequence[Mission]) -> "CellIdentity":
        """`variants` are the cell's missions for each choice under `vary`."""
        sources = {name: source for each in variants for name, source in each.sources.items()}
        texts = [source.text for name, source in sources.items() if not _is_bundled(name)]
        maps = [each.world.map_ for each in variants if each.world.map_]
        texts += {each.model_dump_json(exclude={"file"}) for each in maps}
        return cls(_hash({_as_resolved(each.robot) for each in variants}), _hash(texts))


def fingerprint(job: Job) -> str:
    """The hash of what all cells share: the mission's own file, the plugins and the settings."""
    recipe = job.recipe
    paths = [recipe.path, *filter(is_file, map(str, recipe.plugins))]
    return _hash_with_settings({path: recipe.files.read(path) for path in paths}, job)


def fingerprint_of_format_2(job: Job) -> str:
    """The hash that a folder of format 1 or 2 has: of every file that was read, in any cell."""
    return _hash_with_settings(job.recipe.files.contents, job)


def _hash_with_settings(files: dict[str, bytes], job: Job) -> str:
    """A bundled file counts by its name. Of a grid only the keys count, so that it can grow."""
    contents = [Path(p).name.encode() if _is_bundled(p) else data for p, data in files.items()]
    contents += job.plugin_bundle.sources.values()
    inputs = sorted(hashlib.sha256(content).hexdigest() for content in contents)
    inputs += sorted(f"{key}={value}" for key, value in job.recipe.settings.items())
    inputs += sorted(map(keyword, job.grid.keys))
    return hashlib.sha256(json.dumps(inputs).encode()).hexdigest()


def _as_resolved(robot: Robot) -> str:
    """All that affects a run. Defaults are left out, so that a new key changes nothing."""
    return robot.model_dump_json(exclude={"name", "description"}, exclude_defaults=True)


def _is_bundled(path: str) -> bool:
    return Path(path).is_relative_to(_LIBRARY)


def _hash(texts: Iterable[str]) -> str:
    return hashlib.sha256(json.dumps(sorted(texts)).encode()).hexdigest()[:16]

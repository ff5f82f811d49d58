"""The bundled missions, subtrees and robots."""

from pathlib import Path
from typing import Literal

import yaml

YARD = str(Path(__file__).with_name("drive.yaml"))
"""The mission of `serpenoid drive`. It has no bundled name, which would hide a user's file."""


def bundled(folder: Literal["missions", "subtrees", "robots"]) -> dict[str, str]:
    """The path of each bundled mission, subtree file or robot, by its name."""
    paths = sorted((Path(__file__).parent / folder).glob("*.yaml"))
    return {path.stem: str(path) for path in paths if not path.stem.endswith(".test")}


def description_of(path: str) -> str:
    """The `description` in a bundled file."""
    return yaml.safe_load(Path(path).read_bytes()).get("description", "")

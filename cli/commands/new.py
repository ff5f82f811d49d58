"""`serpenoid new`: writes a starter mission, its tests and their schemas."""

import json
import shlex
from pathlib import Path
from typing import Annotated

import typer

from ..exits import refuse
from ..options import Plugins
from . import WRITING

GROUP = WRITING


def command(
    name: Annotated[str, typer.Argument(help="The mission's name, or the path of its file.")],
    plugins: Plugins = None,
) -> None:
    """Write a starter mission and its tests, set up for completion in editors.

    Example: serpenoid new patrol
    """
    from ...core.safe_writing import write_file
    from ...missions import library
    from ..schemas import schema_text

    stem = name.removesuffix(".yaml").removesuffix(".yml")
    if not stem or stem.endswith(("/", ".test")) or Path(stem).name in ("", ".."):
        refuse(f"'{name}' cannot be a mission's name. Try: serpenoid new patrol")
    mission = Path(stem + (name.removeprefix(stem) or ".yaml"))
    tests = Path(f"{stem}.test.yaml")
    for path in (mission, tests):
        if path.exists():
            refuse(f"{path} already exists, and was left as it is")
    schemas = mission.parent / ".serpenoid"
    for kind in ("mission", "test"):
        schema = schemas / f"{kind}.schema.json"
        # One that is already there may describe plugins that were not named this time.
        if plugins or not schema.exists():
            write_file(schema, schema_text(kind, plugins or ()))
    starter = Path(library.__file__).parent / "starter"
    quoted = json.dumps(mission.name, ensure_ascii=False)
    write_file(mission, (starter / "mission.yaml").read_text("utf-8"))
    write_file(tests, (starter / "tests.yaml").read_text("utf-8").replace("MISSION", quoted))
    print(f"Wrote {mission} and {tests}. Next:")
    print(f"  serpenoid run {shlex.quote(str(mission))}")
    print(f"  serpenoid test {shlex.quote(str(tests))}")

"""`serpenoid schema`: prints the JSON Schema of a kind of file."""

from typing import Annotated, Literal

import typer

from ..options import Plugins
from . import WRITING

GROUP = WRITING


def command(
    kind: Annotated[
        Literal["mission", "test", "robot", "world", "rig"],
        typer.Argument(help="The kind of file."),
    ] = "mission",
    plugins: Plugins = None,
) -> None:
    """Print the JSON Schema that gives editors completion and hover help.

    Example: serpenoid schema --plugin my_leaves.py > .serpenoid/mission.schema.json
    """
    from ..schemas import schema_text

    print(schema_text(kind, plugins or ()))

"""`serpenoid markers`: writes a rig's floor markers as a page to print."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..exits import refuse
from ..options import Plugins
from ..outputs import protect_inputs
from ..rigs import RigPath, open_rig
from . import ROBOTS

_MAX_SIZE_ON_A4 = 0.19
"""The widest marker that prints, in m: A4's 21 cm, less a margin of 1 cm on each side."""

GROUP = ROBOTS


def command(
    rig: RigPath,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The page.")] = Path("markers.html"),
    plugins: Plugins = None,
) -> None:
    """Write a rig's ArUco floor markers as a web page to print, one to a sheet.

    Example: serpenoid markers --rig rig.yaml --out markers.html
    """
    from ...core.safe_writing import write_file
    from ...drivers.vision.sheets import printable_page
    from ...missions.rigs.loader import require_floor_markers

    file = open_rig(rig, plugins)
    require_floor_markers(file)
    if out.suffix.lower() not in (".html", ".htm"):
        refuse(f"the page is HTML, so --out must end in .html, not '{out.name}'")
    floor = file.rig.floor
    protect_inputs(out)
    write_file(out, printable_page([marker.id for marker in floor.markers], floor.size))
    if floor.size > _MAX_SIZE_ON_A4:
        print(
            f"warning: {floor.size * 100:g} cm is too wide for A4 or Letter paper", file=sys.stderr
        )
    print(f"wrote {len(floor.markers)} markers to {out}. Open it in a browser and print at 100%")

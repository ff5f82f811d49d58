"""`serpenoid check`: reports the problems in files, without running anything."""

import json
import sys
from typing import Annotated

import typer

from ..exits import BAD_INPUT
from ..options import AllowPlugins, AsJson, Plugins, RobotName, Settings, read_settings
from . import WRITING

GROUP = WRITING


def command(
    files: Annotated[
        list[str],
        typer.Argument(metavar="MISSION...", help="Missions, or test, robot, world or rig files."),
    ],
    settings: Settings = None,
    robot: RobotName = None,
    rig: Annotated[
        str | None, typer.Option(metavar="FILE", help="Also check that this rig can run them.")
    ] = None,
    plugins: Plugins = None,
    as_json: AsJson = False,
    allow_plugins: AllowPlugins = False,
) -> None:
    """Report every problem in missions, without running them.

    Example: serpenoid check patrol.yaml patrol.test.yaml
    """
    from ...missions.checking import diagnose

    found = []
    for name in files:
        diagnostics = diagnose(
            name, read_settings(settings), robot, rig, plugins or (), allow_plugins
        )
        found += diagnostics
        if not as_json:
            for diagnostic in diagnostics:
                print(diagnostic, file=sys.stderr)
            severities = [diagnostic.severity for diagnostic in diagnostics]
            counts = {word: severities.count(word) for word in ("error", "warning")}
            totals = ", ".join(f"{n} {word}{'s' * (n > 1)}" for word, n in counts.items() if n)
            print(f"{name}: {totals or 'ok'}", flush=True)
    if as_json:
        print(json.dumps([diagnostic.as_json() for diagnostic in found]))
    if any(diagnostic.severity == "error" for diagnostic in found):
        raise typer.Exit(BAD_INPUT)

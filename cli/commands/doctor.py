"""`serpenoid doctor`: checks a rig's servos, bus and cameras."""

import json
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ..exits import DRIVER_FAULT
from ..options import AsJson, Plugins, RobotName, load_mission
from ..rigs import RigPath, can_ask, open_rig
from . import ROBOTS

GROUP = ROBOTS


def command(
    rig: RigPath,
    mission: Annotated[
        str | None,
        typer.Argument(metavar="[MISSION]", help="Take the robot, the rate and the poles from it."),
    ] = None,
    robot: RobotName = None,
    plugins: Plugins = None,
    fix: Annotated[
        bool, typer.Option("--fix", help="Set slow and wrong servo settings right.")
    ] = False,
    frames: Annotated[
        Path, typer.Option(metavar="DIR", help="Where to save each camera's annotated picture.")
    ] = Path(),
    as_json: AsJson = False,
) -> None:
    """Check a rig's servos, bus, cameras and other sensors. Nothing moves.

    Example: serpenoid doctor --rig rig.yaml --fix
    """
    from ...core.diagnostics import Diagnostic
    from ...missions import load
    from ...missions.checking import robot_for_rig
    from ...missions.library import YARD
    from ...missions.rigs import examination
    from ...missions.rigs.loader import read_rig_file

    robot = robot_for_rig(rig, robot, mission or YARD, {}, plugins)
    if mission is None:
        nothing = {"world": "{}", "tree": "succeed"}
        loaded = load(YARD, set=nothing, robot=robot, plugins=plugins or ())
        called = f"a run at {1 / loaded.period:g} Hz on a bare floor"
    else:
        loaded, called = load_mission(mission, None, robot, plugins), "this mission"
    plugins = [str(plugin) for plugin in loaded.recipe.plugins]
    described, body = open_rig(rig, plugins), loaded.robot
    named = body if mission or robot else None

    def shown(findings: Iterable[Diagnostic]) -> Iterator[Diagnostic]:
        for finding in findings:
            if not as_json:
                print(f"{finding.severity:<8} {finding.message}", flush=True)
            yield finding

    found = list(shown(examination.examine_bus(described, named, loaded.period, fix)))
    if not fix and not as_json and any(finding.fix for finding in found):
        if can_ask() and typer.confirm("Change these settings in the servos?", err=True):
            found = list(shown(examination.examine_bus(described, named, loaded.period, fix=True)))
        else:
            print(f"To set these right: serpenoid doctor --rig {rig} --fix")
    # A fix may have changed the file's offsets.
    described = read_rig_file(rig, plugins or ())
    found += shown(examination.examine_vision(described, body, loaded.world.map(), frames))
    confirm = partial(typer.confirm, default=True, err=True) if can_ask() and not as_json else None
    found += shown(examination.examine_imu(described, confirm))
    found += shown(examination.examine_pose(described, body))
    is_sound = all(finding.severity != "error" for finding in found)
    if named or body.joints == len(described.rig.servos):
        found += shown(examination.examine_start(described, loaded, called, is_sound))
    elif is_sound:
        found += shown([Diagnostic("ok", "to see whether a run would start, give --robot")])
    levels = [finding.severity for finding in found]
    if as_json:
        rows = [{"level": d.severity, "text": d.message, "is_fixable": bool(d.fix)} for d in found]
        print(json.dumps(rows))
    else:
        counts = {word: levels.count(word) for word in ("error", "warning")}
        tally = ", ".join(f"{n} {word}{'s' * (n > 1)}" for word, n in counts.items() if n)
        print(f"{rig}: {tally or 'ok'}")
    if "error" in levels:
        raise typer.Exit(DRIVER_FAULT)

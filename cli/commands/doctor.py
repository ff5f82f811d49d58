"""`serpenoid doctor`: checks a rig's servos, bus and cameras."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from ..exits import DRIVER_FAULT
from ..options import AsJson, Plugins, RobotName, load_mission
from ..rigs import DEFAULT_PERIOD, RigPath, can_ask, open_rig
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
    from ...core.descriptions.world import Map
    from ...core.diagnostics import Diagnostic
    from ...missions.rigs.loader import read_rig_file
    from ...missions.robots.loader import DEFAULT_ROBOT, load_robot
    from ..checking import robot_for_rig
    from ..examination import examine_bus, examine_imu, examine_pose, examine_vision

    if mission is None:
        described = open_rig(rig, plugins)
        robot = robot or described.robot()
        body, period, map = load_robot(robot or DEFAULT_ROBOT), DEFAULT_PERIOD, Map()
    else:
        robot = robot_for_rig(rig, robot, mission, {}, plugins)
        loaded = load_mission(mission, None, robot, plugins)
        body, period, map = loaded.robot, loaded.period, loaded.world.map()
        plugins = [str(plugin) for plugin in loaded.recipe.plugins]
        described = open_rig(rig, plugins)
    named = body if mission or robot else None

    def shown(findings: Iterable[Diagnostic]) -> Iterator[Diagnostic]:
        for finding in findings:
            if not as_json:
                print(f"{finding.severity:<8} {finding.message}", flush=True)
            yield finding

    found = list(shown(examine_bus(described, named, period, fix)))
    if not fix and not as_json and any(finding.fix for finding in found):
        if can_ask() and typer.confirm("Change these settings in the servos?", err=True):
            found = list(shown(examine_bus(described, named, period, fix=True)))
        else:
            print(f"To set these right: serpenoid doctor --rig {rig} --fix")
    # A fix may have changed the file's offsets.
    described = read_rig_file(rig, plugins or ())
    found += shown(examine_vision(described, body, map, frames))
    found += shown(examine_imu(described, can_ask() and not as_json))
    found += shown(examine_pose(described, body))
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

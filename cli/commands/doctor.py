"""`serpenoid doctor`: checks a rig's servos, bus and cameras."""

import json
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...core.diagnostics import Diagnostic
from ..exits import DRIVER_FAULT
from ..options import AsJson, Plugins, RobotName, load_mission
from ..rigs import DEFAULT_PERIOD, RigPath, can_ask, open_rig, servos_of
from . import ROBOTS

if TYPE_CHECKING:
    from ...core import Robot
    from ...core.descriptions.world import Map
    from ...missions.rigs.loader import RigFile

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
    from ...missions.rigs.loader import read_rig_file
    from ...missions.robots.loader import DEFAULT_ROBOT, load_robot

    if mission is None:
        body, period, map = load_robot(robot or DEFAULT_ROBOT), DEFAULT_PERIOD, Map()
    else:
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

    found = list(shown(_examine_bus(described, named, period, fix)))
    if not fix and not as_json and any(finding.fix for finding in found):
        if can_ask() and typer.confirm("Change these settings in the servos?", err=True):
            found = list(shown(_examine_bus(described, named, period, fix=True)))
        else:
            print(f"To set these right: serpenoid doctor --rig {rig} --fix")
    # A fix may have changed the file's offsets.
    described = read_rig_file(rig, plugins or ())
    found += shown(_examine_cameras(described, body, map, frames))
    found += shown(_examine_imu(described, can_ask() and not as_json))
    found += shown(_examine_pose(described, body))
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


def _examine_bus(
    file: "RigFile", robot: "Robot | None", period: float, fix: bool
) -> Iterator[Diagnostic]:
    """Check the servos, and that they suit any robot. A failure of the port is a diagnostic too."""
    from ...drivers import DriverFault
    from ...drivers.servos.models import weaker_than
    from ...missions.rigs.writer import write_wiring

    try:
        with servos_of(file, period) as servos:
            yield from servos.examine(fix, partial(write_wiring, file.root.source.name))
    except DriverFault as fault:
        yield Diagnostic("error", str(fault))
        return
    if robot is not None and (warning := weaker_than(robot.servo, servos.models)):
        yield Diagnostic("warning", warning)


def _examine_cameras(
    file: "RigFile", robot: "Robot", map: "Map", folder: Path
) -> Iterator[Diagnostic]:
    """Check the cameras, with the joint angles if the servos can be read."""
    from ...drivers import DriverFault
    from ...drivers.rig.joints import Joints

    rig = file.rig
    if not rig.cameras:
        if not rig.has_position:
            text = (
                "there are no cameras and no IMU, so only missions that need no position will run"
            )
            yield Diagnostic("ok", text)
        return
    try:
        from ...drivers.vision.diagnostics import examine_cameras
    except ImportError as error:  # OpenCV is broken, and the message says how to repair it.
        yield Diagnostic("error", str(error))
        return
    angles = None
    if robot.joints != len(rig.servos):
        text = f"the cameras look for {robot.name}, which has {robot.joints} joints. Give --robot"
        yield Diagnostic("warning", text)
    else:
        # What is wrong with the bus has been said. The body is then taken to be straight.
        with suppress(DriverFault), servos_of(file, period=1.0) as servos:
            servos.connect()
            angles = Joints(rig, robot).from_servos(servos.readings.angles)
    yield from examine_cameras(rig, robot, map, angles, folder, rig.limits.frame_age)


def _examine_imu(file: "RigFile", may_ask: bool) -> Iterator[Diagnostic]:
    """Check the IMU and its mounting. Gravity shows `up`, and `forward` needs a person's hand."""
    from ...drivers import DriverFault
    from ...drivers.rig.imu import RigImu

    if file.rig.imu is None:
        return
    try:
        with servos_of(file) as servos, closing(RigImu(file.rig, servos, print)) as imu:
            yield from imu.check(at_rest := imu.zero())
            question = "Lift the robot's nose by 45 deg and hold it, to check `forward`. Ready?"
            if may_ask and typer.confirm(question, True, err=True):
                yield imu.check_forward(at_rest)
            else:
                text = "to check `forward` too, run the doctor in a terminal, and lift the nose"
                yield Diagnostic("ok", text)
    except DriverFault as fault:
        yield Diagnostic("error", str(fault))


def _examine_pose(file: "RigFile", robot: "Robot") -> Iterator[Diagnostic]:
    """Check that motion capture sends poses, and say where they put a straight body."""
    from ...drivers import DriverFault
    from ...drivers.rig.pose_topic import PoseTracker

    if (wiring := file.rig.pose) is None:
        return
    if robot.joints != len(file.rig.servos):
        yield Diagnostic(
            "warning", f"the pose is not checked, as this is not a {robot.name}. Give --robot"
        )
        return
    try:
        with closing(PoseTracker(wiring, robot)) as tracker:
            tracker.open()
            yield tracker.check()
    except DriverFault as fault:
        yield Diagnostic("error", str(fault))

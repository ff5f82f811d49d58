"""The doctor's checks of each part of a rig. A part that fails gives a diagnostic, not a fault."""

from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

import typer

from ..core import Robot
from ..core.descriptions.world import Map
from ..core.diagnostics import Diagnostic
from ..drivers import DriverFault
from ..drivers.rig.imu import RigImu
from ..drivers.rig.joints import Joints
from ..drivers.rig.pose_topic import PoseTracker
from ..drivers.servos.models import weaker_than
from ..missions.rigs.loader import RigFile
from ..missions.rigs.writer import write_wiring
from .rigs import servos_of


def examine_bus(
    file: RigFile, robot: Robot | None, period: float, fix: bool
) -> Iterator[Diagnostic]:
    """Check the servos, and that they suit any robot. A failure of the port is a diagnostic too."""
    try:
        with servos_of(file, period) as servos:
            yield from servos.examine(fix, partial(write_wiring, file.root.source.name))
    except DriverFault as fault:
        yield Diagnostic("error", str(fault))
        return
    if robot is not None and (warning := weaker_than(robot.servo, servos.models)):
        yield Diagnostic("warning", warning)


def examine_vision(file: RigFile, robot: Robot, map: Map, folder: Path) -> Iterator[Diagnostic]:
    """Check the cameras, with the joint angles if the servos can be read."""
    rig = file.rig
    if not rig.cameras:
        if not rig.has_position:
            text = (
                "there are no cameras and no IMU, so only missions that need no position will run"
            )
            yield Diagnostic("ok", text)
        return
    try:
        from ..drivers.vision.diagnostics import examine_cameras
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


def examine_imu(file: RigFile, may_ask: bool) -> Iterator[Diagnostic]:
    """Check the IMU and its mounting. Gravity shows `up`, and `forward` needs a person's hand."""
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


def examine_pose(file: RigFile, robot: Robot) -> Iterator[Diagnostic]:
    """Check that motion capture sends poses, and say where they put a straight body."""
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

"""The doctor's checks of each part of a rig. A part that fails gives a diagnostic, not a fault."""

from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from ...core import Robot
from ...core.descriptions.world import Map
from ...core.diagnostics import Diagnostic
from ...drivers import DriverFault
from ...drivers.rig.driver import RigDriver
from ...drivers.rig.imu import RigImu
from ...drivers.rig.joints import Joints
from ...drivers.rig.pose_topic import PoseTracker
from ...drivers.sensor import PluginSensors
from ...drivers.servos.models import weaker_than
from ..language.mission import Mission
from ..parsing.problems import Problems
from ..runner import setup_of
from .compatibility import check_compatibility
from .loader import RigFile
from .writer import write_wiring


def examine_bus(
    file: RigFile, robot: Robot | None, period: float, fix: bool
) -> Iterator[Diagnostic]:
    """Check the servos, and that they suit any robot. A failure of the port is a diagnostic too."""
    try:
        with file.servos(period) as servos:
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
        with suppress(DriverFault), file.servos(period=1.0) as servos:
            servos.connect()
            angles = Joints(rig, robot).from_servos(servos.readings.angles)
    yield from examine_cameras(rig, robot, map, angles, folder, rig.limits.frame_age)


def examine_imu(file: RigFile, confirm: Callable[[str], bool] | None) -> Iterator[Diagnostic]:
    """Check the IMU and its mounting. Gravity shows `up`, and `forward` needs a person's hand.

    `confirm` asks that person a question, if there is one to ask.
    """
    if file.rig.imu is None:
        return
    try:
        with file.servos() as servos, closing(RigImu(file.rig, servos, print)) as imu:
            yield from imu.check(at_rest := imu.zero())
            question = "Lift the robot's nose by 45 deg and hold it, to check `forward`. Ready?"
            if confirm is not None and confirm(question):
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


def examine_start(
    file: RigFile, mission: Mission, called: str, may_connect: bool
) -> Iterator[Diagnostic]:
    """Go through all that a run does before the torque comes on, and say whether it would start.

    `called` is how the run is named. Unless it `may_connect`, only the files are compared.
    """
    problems = Problems()
    check_compatibility(file, mission, problems)
    refusals = [each.message for each in problems.sorted() if each.severity == "error"]
    if not refusals and may_connect:
        try:
            _connect(file, mission)
        except DriverFault as fault:
            refusals = [str(fault)]
        else:
            yield Diagnostic("ok", f"{called} would start")
    for refusal in dict.fromkeys(refusals):
        yield Diagnostic("error", f"{called} would be refused: {refusal}")


def _connect(file: RigFile, mission: Mission) -> None:
    # The other checks have given the warnings.
    driver = RigDriver(setup_of(mission), file.rig, lambda line: None, file.family)
    try:
        with closing(PluginSensors(mission.sensors, driver)) as sensors:
            sensors.open()
            driver.prepare()
    finally:
        driver.close(gripping=False)

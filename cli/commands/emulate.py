"""`serpenoid emulate`: serves a simulated robot behind a serial port and camera streams."""

import json
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from ..exits import refuse
from ..options import Plugins, RobotName, Seed, Settings, load_mission
from ..rigs import reporting_faults
from . import ROBOTS

GROUP = ROBOTS


def command(
    rig_out: Annotated[
        Path, typer.Option(metavar="FILE", help="Write the rig file here, once it is serving.")
    ],
    mission: Annotated[
        str | None,
        typer.Argument(metavar="[MISSION]", help="Take the robot and the world from this mission."),
    ] = None,
    settings: Settings = None,
    seed: Seed = None,
    robot: RobotName = None,
    plugins: Plugins = None,
    faults: Annotated[
        list[str] | None,
        typer.Option(
            "--fault",
            metavar="FAULT",
            help="silent:7@5s, overheat:7, overload:7, brownout:7, low_voltage, unplug, dropout, "
            "lossy:2%, echo, freeze:1, stall:1, garble:1, shift:1, swap, hide:3 or imu. "
            "The time counts from the torque's coming on.",
        ),
    ] = None,
    cameras: Annotated[
        bool, typer.Option(help="Serve two camera streams, if it has a tracker.")
    ] = True,
    brightness: Annotated[float, typer.Option(min=0, max=10, help="Of the room's light.")] = 1.0,
    factory: Annotated[
        bool, typer.Option("--factory", help="Start the servos with a new one's slow settings.")
    ] = False,
    family: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="dynamixel_mx puts an MX on Protocol 1.0, and ros serves ROS 2 topics.",
        ),
    ] = None,
) -> None:
    """Serve a mission's world in real time, behind a serial port and camera streams.

    It runs until Ctrl-C or SIGTERM, and then prints the true final state as JSON.

    Example: serpenoid emulate rescue --rig-out emulated.yaml
    """
    if sys.platform == "win32":
        refuse("the emulator needs a pseudo-terminal, which Windows lacks. Use WSL")
    if rig_out.exists() and not rig_out.is_file():
        refuse(f"--rig-out must be an ordinary file, and {rig_out} is not")
    from ...drivers.interrupts import handling_interrupts
    from ...missions.rigs.compatibility import constant_points
    from ...missions.rigs.writer import (
        back_up_unless_emulated,
        expire_emulated_rig,
        with_robot,
        write_emulated_rig,
    )
    from ...missions.runner import setup_of

    loaded = load_mission(mission or "square", settings, robot, plugins, seed)

    from ...drivers.emulator import Emulator
    from ...drivers.emulator.faults import read_fault
    from ...drivers.emulator.ros_robot import RosRobot

    if family == "ros" and (faults or factory):
        refuse("--fault and --factory are for a serial port, and --family ros has none")
    with reporting_faults():
        if family == "ros":
            emulator = RosRobot(setup_of(loaded))
        else:
            options = {"cameras": cameras, "brightness": brightness, "factory": factory}
            emulator = Emulator(setup_of(loaded), constant_points(loaded), family=family, **options)
    with (
        emulator,
        handling_interrupts(lambda _: emulator.stop(), pass_on=False),
        reporting_faults(),
    ):
        for text in faults or ():
            assert isinstance(emulator, Emulator)
            try:
                emulator.inject(read_fault(text, emulator.rig))
            except ValueError as error:
                refuse(f"--fault {text}: {error}")
        if kept := back_up_unless_emulated(rig_out):
            print(f"{rig_out} was not an emulator's, so it is kept as {kept}", file=sys.stderr)
        write_emulated_rig(with_robot(emulator.rig, robot, rig_out), rig_out)
        words = ["run", mission or "square", *(["--robot", robot] if robot else [])]
        print(
            f"Emulating {loaded.robot.name} on {emulator.rig.port or 'ROS 2'} until Ctrl-C. "
            f"In another terminal: serpenoid {shlex.join([*words, '--rig', str(rig_out)])}",
            file=sys.stderr,
        )
        # A reply must not wait out Python's usual 5 ms while a camera image is rendered.
        sys.setswitchinterval(0.0005)
        try:
            emulator.serve()
        finally:
            print(json.dumps(emulator.state()), flush=True)
            expire_emulated_rig(emulator.rig, rig_out)

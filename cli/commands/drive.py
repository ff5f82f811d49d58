"""`serpenoid drive`: drives a robot by hand, with no mission to write."""

from contextlib import ExitStack
from typing import Annotated

import typer

from ..exits import BY_STATUS
from ..options import (
    AsJson,
    NoRecord,
    Plugins,
    RecordTo,
    RigToDrive,
    RobotName,
    Ros,
    RosNamespace,
    Seed,
    Settings,
    read_record_options,
    read_settings,
)
from ..viewing import Host, NoBrowser, Port
from . import RUNNING

GROUP = RUNNING


def command(
    mission: Annotated[
        str | None,
        typer.Argument(metavar="[MISSION]", help="Take the robot and the world from this mission."),
    ] = None,
    robot: RobotName = None,
    rig: RigToDrive = None,
    settings: Settings = None,
    seed: Seed = None,
    plugins: Plugins = None,
    record: RecordTo = None,
    no_record: NoRecord = False,
    host: Host = "127.0.0.1",
    port: Port = 0,
    no_browser: NoBrowser = False,
    as_json: AsJson = False,
    ros: Ros = False,
    ros_namespace: RosNamespace = None,
) -> None:
    """Drive a robot from the browser, with keys, a gamepad or touch.

    Example: serpenoid drive --robot sts12
    """
    from ...missions import load
    from ...missions.checking import robot_for_rig
    from ...missions.library import YARD
    from ...missions.runner import execute
    from ..display.progress import PlainLines
    from ..display.summary import print_summary
    from ..drivers import choose_driver
    from ..live import in_real_time, live_view, ros_bridge

    place, ros = read_record_options(record, no_record), ros or ros_namespace is not None
    changes = {"time_limit": "86400 s"}
    if mission is not None:
        changes["tree"] = "teleop"
    elif rig is not None:
        changes["world"] = "{}"  # The yard is not on a real robot's map.
    changes |= read_settings(settings)
    robot = robot_for_rig(rig, robot, mission or YARD, changes, plugins)
    loaded = load(mission or YARD, set=changes, robot=robot, plugins=plugins or (), seed=seed)
    shown: list[str] = []
    make_driver = choose_driver(loaded, rig, None, shown)
    with ExitStack() as stack:
        watchers = [stack.enter_context(ros_bridge(loaded, rig, ros_namespace))] if ros else []
        watchers += stack.enter_context(live_view(host, port, no_browser, paused=False))
        summary = execute(
            loaded,
            make_driver if rig else in_real_time(make_driver),
            [*watchers, PlainLines()],
            owns_process=True,
            record=place,
        )
    print_summary(loaded, summary, as_json, shown)
    raise typer.Exit(BY_STATUS[summary.status])

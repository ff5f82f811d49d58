"""`serpenoid run`: runs a mission, in the simulator or on a rig."""

from contextlib import ExitStack
from typing import Annotated

import typer

from ..exits import BY_STATUS, refuse
from ..options import (
    AsJson,
    MissionName,
    NoRecord,
    Plugins,
    RecordTo,
    RigToDrive,
    RobotName,
    Ros,
    RosNamespace,
    Seed,
    Settings,
    load_mission,
    read_record_options,
    read_settings,
)
from ..viewing import Host, NoBrowser, Port
from . import RUNNING

GROUP = RUNNING


def command(
    mission: MissionName,
    settings: Settings = None,
    seed: Seed = None,
    robot: RobotName = None,
    plugins: Plugins = None,
    rig: RigToDrive = None,
    driver: Annotated[
        str | None, typer.Option(metavar="NAME", help="Use a driver from a plugin.")
    ] = None,
    record: RecordTo = None,
    no_record: NoRecord = False,
    view: Annotated[
        bool, typer.Option("--view", help="Watch and steer it in the browser, in real time.")
    ] = False,
    paused: Annotated[
        bool, typer.Option("--paused", help="With --view, wait before the first tick.")
    ] = False,
    host: Host = "127.0.0.1",
    port: Port = 0,
    no_browser: NoBrowser = False,
    as_json: AsJson = False,
    ros: Ros = False,
    ros_namespace: RosNamespace = None,
) -> None:
    """Check a mission, then run it in the simulator or on a real robot.

    Example: serpenoid run rescue --seed 3 --set height=1.5m
    """
    from ...missions.checking import robot_for_rig
    from ...missions.runner import execute
    from ..display.progress import progress_display
    from ..display.summary import print_summary
    from ..drivers import choose_driver
    from ..typed_inputs import TypedInputs

    place, ros = read_record_options(record, no_record), ros or ros_namespace is not None
    if paused and not view:
        refuse("--paused needs --view, since only the page can resume the run")
    robot = robot_for_rig(rig, robot, mission, read_settings(settings), plugins)
    loaded = load_mission(mission, settings, robot, plugins, seed)
    shown: list[str] = []
    make_driver = choose_driver(loaded, rig, driver, shown)
    with ExitStack() as stack:
        typed = TypedInputs(loaded)
        watchers = [typed, progress_display(typed.is_terminal)]
        if view or ros:
            from ..live import in_real_time, live_view, ros_bridge

            if ros:
                watchers.append(stack.enter_context(ros_bridge(loaded, rig, ros_namespace)))
            if view:
                watchers = stack.enter_context(live_view(host, port, no_browser, paused)) + watchers
            make_driver = make_driver if rig else in_real_time(make_driver)
        summary = execute(
            loaded, make_driver, watchers, owns_process=True, record=place, inputs=typed.queue
        )
    print_summary(loaded, summary, as_json, shown)
    raise typer.Exit(BY_STATUS[summary.status])

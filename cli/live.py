"""What `--view` and `--ros` add to a run."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from ..drivers import DriverFault
from ..drivers.paced import PacedDriver
from ..missions import Mission
from ..missions.runner import DriverMaker
from ..missions.runtime.execution import Execution
from ..missions.runtime.watcher import Watcher
from ..viewer.live.controls import Controls
from ..viewer.live.feed import Feed
from ..viewer.server import Server
from .exits import refuse
from .viewing import announce, make_server


@contextmanager
def live_view(host: str, port: int, no_browser: bool, paused: bool) -> Iterator[list[Watcher]]:
    """Serves the page for as long as the block lasts, and gives the watchers that feed it."""
    controls = Controls(paused)
    with make_server(host, port, controls.submit) as server:
        yield [controls, Feed(server.spool, controls), _Announcer(server, no_browser)]


@contextmanager
def ros_bridge(mission: Mission, rig: str | None, namespace: str | None) -> Iterator[Watcher]:
    """Keeps a ROS 2 node for as long as the block lasts, and gives the watcher that feeds it."""
    from ..missions.rigs import load_rig
    from ..missions.runtime.ros_bridge import RosBridge

    # Such a robot publishes /joint_states itself, and ours would pass for its readings.
    has_own_states = rig is not None and load_rig(rig, mission.recipe.plugins).family == "ros"
    try:
        bridge = RosBridge("~/joint_states" if has_own_states else "joint_states", namespace or "")
    except DriverFault as fault:
        refuse(str(fault))
    with closing(bridge):
        yield bridge


def in_real_time(make_driver: DriverMaker) -> DriverMaker:
    """Slow a driver down to the wall clock, so that a run can be watched."""
    return lambda setup: PacedDriver(make_driver(setup))


class _Announcer(Watcher):
    """Prints the page's link, but only once there is a run to see."""

    def __init__(self, server: Server, no_browser: bool) -> None:
        self._server, self._no_browser = server, no_browser

    def started(self, execution: Execution) -> None:
        announce(self._server, self._no_browser)

"""A mission's world in real time, reached only through a serial port and camera streams."""

import time
from collections import deque
from collections.abc import Iterable
from contextlib import ExitStack, closing
from functools import partial
from typing import Any, Self

from ...core.arrays import Array
from ...core.quantities.kinds import Point
from ..driver import Setup
from ..rig.description import ImuWiring
from ..servos.control_table import OVERLOAD
from ..vision.opencv import single_threaded
from ..vision.projection import Picture, Projection
from .board import EmulatedBoard
from .bus import EmulatedBus
from .bus_servo import BusServo
from .camera_layout import lay_out
from .faults import Fault
from .imu import EmulatedMpu6050
from .renderer import Renderer
from .rig_builder import build_servos, make_rig, with_cameras
from .robot import STEP, EmulatedRobot, true_state
from .streams import Feed, StreamServer
from .terminal import PseudoTerminal

_MAX_LAG = 0.25
"""How far the world may fall behind the clock, in s. Any more is not made up for."""
_WATCHDOG_PERIOD = 0.02
"""How often the servos' watchdogs are checked, in s: one unit of their register."""
_DROPOUT, _SHIFT = 0.2, 0.12
"""How long a `dropout` lasts, in s, and how far a `shift` moves a camera's view, in m."""


class Emulator:
    """A simulated robot that a run drives as it would a real one, through the rig `self.rig`.

    Call `serve`, and `stop` from a signal handler or another thread.

    The world stands still until a servo is first told to drive, so that its events and
    the faults are timed from the start of a run.
    """

    def __init__(
        self,
        setup: Setup,
        places: Iterable[Point] = (),
        *,
        cameras: bool = True,
        brightness: float = 1.0,
        factory: bool = False,
        family: str | None = None,
    ) -> None:
        """The cameras cover the world and `places`. `factory` gives the servos new settings.

        There are cameras only if the robot has a tracker. `family` chooses between two that the
        robot's servos can belong to.
        """
        self._setup, self._brightness = setup, brightness
        self.rig = make_rig(setup.robot, setup.seed, family)
        self.servos, self._link = build_servos(self.rig, factory, setup.seed)
        self._body = EmulatedRobot(setup, self.rig, self.servos)
        self._poses = deque([(0.0, self._body.simulator.true_backbone())], maxlen=100)
        self._pending: list[Fault] = []
        self._injected: list[dict[str, Any]] = []
        self._hidden: set[int] = set()
        self._feeds: dict[str, Feed] = {}
        self._is_serving = True
        self._stopped_at: float | None = None
        with ExitStack() as stack:
            self._terminal = PseudoTerminal(self._link)
            stack.callback(self._terminal.close)
            self.rig = self.rig.model_copy(update={"port": self._terminal.path})
            self._imu_terminal: PseudoTerminal | None = None
            self.imu = self._add_imu(stack) if setup.robot.sensors.imu else None
            if cameras and setup.robot.sensors.tracker != "none":
                stack.enter_context(single_threaded())
                layout, renderers = lay_out(setup.robot, setup.world, places, setup.seed), {}
                for number, name in enumerate(layout.lenses):
                    renderers[name] = Renderer(layout, name, setup.robot, setup.world, setup.seed)
                    phase = number / len(layout.lenses)
                    self._feeds[name] = Feed(partial(self._render, renderers[name]), phase)
                server = stack.enter_context(closing(StreamServer(self._feeds)))
                self.rig = with_cameras(self.rig, layout, renderers, server, setup.robot)
            self._resources = stack.pop_all()

    def _add_imu(self, stack: ExitStack) -> EmulatedMpu6050:
        """Put an IMU in the head: on the servos' board, or else on one of its own."""
        board, wiring = self._link, ImuWiring(forward="-y", up="z")  # Any mounting would do.
        if not isinstance(board, EmulatedBoard):
            board = EmulatedBoard([], has_pca9685=False)
            self._imu_terminal = stack.enter_context(closing(PseudoTerminal(board)))
            wiring = wiring.model_copy(update={"port": self._imu_terminal.path})
        at_rest = self._body.simulator.imu_sample
        assert at_rest is not None
        board.add_imu(wiring.address, imu := EmulatedMpu6050(wiring, at_rest, self._setup.seed))
        self.rig = self.rig.model_copy(update={"imu": wiring})
        return imu

    @property
    def time(self) -> float:
        """The time on the world's clock, in s."""
        return self._body.simulator.time

    def backbone_at(self, when: float) -> Array:
        """The true backbone at a clock time in the last half second."""
        return min(self._poses.copy(), key=lambda pose: abs(pose[0] - when))[1]

    def inject(self, fault: Fault) -> None:
        """Schedule a fault for its time, or for as soon as possible if it has none."""
        self._pending.append(fault)

    def serve(self) -> None:
        """Answer the bus and step the world until `stop`. Unstable physics raises DriverFault."""
        due, watched, is_running = time.perf_counter(), 0.0, False
        while self._is_serving:
            self._apply_due_faults(is_running)
            self._terminal.serve(due)
            if self._imu_terminal is not None:
                self._imu_terminal.serve(0.0)
            now = time.perf_counter()
            if now - watched > _WATCHDOG_PERIOD:
                watched = now
                self._update_watchdogs(self._terminal.uptime(), is_running)
            is_running = is_running or any(servo.was_commanded for servo in self.servos)
            if now >= due:
                due = max(due, now - _MAX_LAG)
                if is_running:
                    self._body.step()
                    self._poses.append((due, self._body.simulator.true_backbone().copy()))
                    if self.imu and (sample := self._body.simulator.imu_sample) is not None:
                        self.imu.feel(sample, STEP)
                due += STEP if is_running or self.imu else _WATCHDOG_PERIOD

    def stop(self) -> None:
        """Make `serve` return."""
        self._is_serving = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._resources.close()

    def state(self) -> dict[str, Any]:
        """What has really happened, in SI units."""
        return true_state(self._body.simulator) | {
            "time": self.time,
            "torque_on": [servo.id for servo in self.servos if servo.is_on],
            "watchdog_tripped": [servo.id for servo in self.servos if servo.is_tripped],
            "stopped_at": self._stopped_at,
            "faults": self._injected,
            "packets": self._link.packets,
            "spoilt_packets": self._link.corrupted,
        }

    def _update_watchdogs(self, now: float, is_running: bool) -> None:
        for servo in self.servos:
            servo.check_protections(now)
        is_driven = any(servo.is_on and not servo.is_tripped for servo in self.servos)
        if is_driven or not is_running:
            self._stopped_at = None
        elif self._stopped_at is None:
            self._stopped_at = self.time

    def _render(self, renderer: Renderer, when: float) -> Picture:
        """Paint the scene as it was at a clock time."""
        events, hidden = self._setup.world.events, self._hidden
        if any(event.kind == "blackout" and event.is_on(self.time) for event in events):
            hidden = range(self.rig.markers.count)
        return renderer.paint(self.backbone_at(when), self._brightness, hidden, self.time)

    def _apply_due_faults(self, is_running: bool) -> None:
        for fault in list(self._pending):
            if fault.time is None or (is_running and self.time >= fault.time):
                self._pending.remove(fault)
                self._apply_fault(fault.kind, fault.which)
                self._injected.append(fault._replace(time=self.time)._asdict())

    def _apply_fault(self, kind: str, which: float) -> None:
        index, feeds = round(which) - 1, list(self._feeds.values())
        match kind:
            case "silent":
                self.servos[index].is_silent = True
            case "overheat":
                self._body.overheat(index)
            case "overload" if isinstance(servo := self.servos[index], BusServo):
                servo.flag(servo.table.error_bit(OVERLOAD))
            case "brownout":
                self._link.brown_out(index)
            case "low_voltage":
                self._body.fail_supply()
            case "unplug":
                self._terminal.unplug()
            case "dropout":
                self._terminal.unplug(_DROPOUT)
            case "lossy":
                self._link.loss = which
            case "echo" if isinstance(self._link, EmulatedBus):
                self._link.echoes = True
            case "freeze":
                feeds[index].is_frozen = True
            case "stall":
                feeds[index].is_stalled = True
            case "garble":
                feeds[index].is_garbled = True
            case "shift":
                lens = list(self.rig.calibration.values())[index]
                feeds[index].shift = _SHIFT / Projection(lens).pixel_size
            case "swap":
                feeds[0].render, feeds[1].render = feeds[1].render, feeds[0].render
                # Two webcams of one make give pictures of one size, so that does not show it.
                for feed, lens in zip(feeds, self.rig.calibration.values(), strict=True):
                    feed.size = lens.resolution
            case "imu" if self.imu is not None:
                self.imu.is_connected = False
            case "hide":
                self._hidden.add(index)

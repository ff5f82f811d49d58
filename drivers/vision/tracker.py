"""Tracks the robot in a thread of its own, so that the tick never waits for a picture."""

import itertools
import threading
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.descriptions.world import Map
from ...core.messages import Observation, Scan
from ..driver import DriverFault
from .description import CameraRig
from .locator import Fix, Locator
from .obstacles import ObstacleFinder
from .opencv import single_threaded
from .projection import at_height
from .stream import Frame, Stream, streams_of
from .survey import MAX_ERROR, misplacement

_SCAN_PERIOD = 0.5
"""The time between searches for obstacles, in s. They cost more than finding the body."""
_FIRST_FIX_WAIT = 1.0
"""How long `open` waits for the robot to be found, in s."""
_ANGLE_HISTORY = 60
"""How many ticks' joint angles are kept to pair with late pictures: 1.2 s at 50 Hz."""
_CHECK_PERIOD = 1.0
"""The time between looks at the floor markers, by each camera in turn, in s."""
_VISIBLE_MOTION = 0.1
"""How far a joint must have turned, in rad, for a picture of the robot to be sure to change."""


class Tracker:
    """Turns pictures into markers and scans. Call `open`, `complete` each tick, and `close`."""

    def __init__(self, rig: CameraRig, robot: Robot, map: Map, warn: Callable[[str], None]) -> None:
        self._warn = warn
        lenses = {name: rig.calibration[name] for name in rig.cameras}
        self._rig, self._locator = rig, Locator(lenses, rig.markers, robot, map)
        self._obstacles = ObstacleFinder(self._locator.projections, rig, robot, map)
        self._streams: list[Stream] = []
        self._frames: dict[str, Frame] = {}
        self._watching: set[str] = set()
        """The cameras in whose picture the robot last was."""
        self._angle_history: deque[tuple[float, Array]] = deque(maxlen=_ANGLE_HISTORY)
        self._fix: tuple[Array, float] | None = None
        self._scans = deque([(np.empty((0, 2)), 0.0)], maxlen=1)
        self._scanned = self._checked = -np.inf
        self._next_checked = itertools.cycle(rig.cameras)
        self._error: Exception | None = None
        self._arrived, self._fixed = threading.Event(), threading.Event()
        self._is_closing, self._resources = False, ExitStack()
        self._thread = threading.Thread(target=self._run, name="tracker", daemon=True)

    def open(self, angles: Array, frame_timeout: float) -> None:
        """Start tracking a body that has these joint angles. Raises DriverFault.

        It returns once every camera gives pictures and sees the floor markers where they belong,
        and the robot is found or plainly is not.
        `frame_timeout` is how long a camera may give no new picture, in s.
        """
        self._angle_history.append((0.0, angles))
        with ExitStack() as stack:
            stack.enter_context(single_threaded())
            streams = streams_of(self._rig.cameras, frame_timeout, self._arrived.set)
            self._streams = stack.enter_context(streams)
            for stream in self._streams:
                self._locator.look(stream.name, *stream.first())
                if not self._check_calibration(stream.name, stream.first()):
                    self._warn(
                        f"camera '{stream.name}' sees too few floor markers to check "
                        "that it has not moved"
                    )
            self._arrived.set()
            self._thread.start()
            stack.callback(self._thread.join)
            self._resources = stack.pop_all()
        self._fixed.wait(_FIRST_FIX_WAIT)

    def complete(self, seen: Observation, now: float) -> None:
        """Add what the cameras know to a tick's observation. Raises DriverFault."""
        if isinstance(self._error, DriverFault):
            raise self._error
        if self._error is not None:
            raise DriverFault(f"tracking has stopped: {self._error}")
        is_moving = np.abs(seen.angles - self._angle_history[0][1]).max() > _VISIBLE_MOTION
        for stream in self._streams:
            stream.expects_motion = is_moving and stream.name in self._watching
            stream.check(now)
        self._angle_history.append((now, seen.angles))
        if fix := self._fix:
            seen.markers, seen.marker_age = fix[0], now - fix[1]
        if self._scans:
            points, taken = self._scans.pop()
            seen.scan = Scan(points, now - taken if taken else 0.0, view=self._obstacles.view)

    def close(self) -> None:
        self._is_closing = True
        self._arrived.set()
        self._resources.close()

    def _run(self) -> None:
        try:
            while self._arrived.wait() and not self._is_closing:
                self._arrived.clear()
                self._track()
        except Exception as error:
            self._error = error

    def _track(self) -> None:
        for stream in self._streams:
            if (frame := stream.first()) is not self._frames.get(stream.name):
                self._frames[stream.name] = frame
                self._locator.look(stream.name, *frame)
        newest = max(frame.taken for frame in self._frames.values())
        if newest - self._checked >= _CHECK_PERIOD:
            self._checked, name = newest, next(self._next_checked)
            self._check_calibration(name, self._frames[name])
        fix = self._locator.locate(self._angles_at)
        if fix is None:
            return
        centre, views = at_height(fix.points.mean(axis=0), 0.0), self._locator.projections
        self._watching = {name for name, view in views.items() if view.shows(centre)}
        # Unless the body's place is known, it would be taken for an obstacle.
        if not fix.is_on_pole and fix.taken - self._scanned >= _SCAN_PERIOD:
            self._scan(fix)
        if self._fix is None or fix.taken > self._fix[1] + 1e-3:
            self._fix = fix.markers, fix.taken
            self._fixed.set()

    def _check_calibration(self, name: str, frame: Frame) -> bool:
        """Raises DriverFault if a camera has moved. Returns whether that could be told."""
        error = misplacement(self._locator.projections[name], frame.picture, self._rig.floor)
        if error is not None and error > MAX_ERROR:
            raise DriverFault(
                f"camera '{name}' sees the floor markers {error * 100:.0f} cm from where they were "
                "when it was calibrated. If two cameras have changed places, swap their `source`. "
                "If it has moved, run `serpenoid survey` again"
            )
        return error is not None

    def _angles_at(self, time: float) -> Array:
        return min(self._angle_history.copy(), key=lambda pose: abs(pose[0] - time))[1]

    def _scan(self, fix: Fix) -> None:
        pictures = {
            name: picture
            for name, (picture, taken) in self._frames.items()
            if abs(taken - fix.taken) < _SCAN_PERIOD / 4
        }
        self._scanned = fix.taken
        self._scans.append((self._obstacles.find(pictures, fix.points), fix.taken))

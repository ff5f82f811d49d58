"""One camera, read in a thread. OpenCV hands a slow reader old frames, so it keeps the newest."""

import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import NamedTuple, cast

import numpy as np

from ..driver import DriverFault
from .description import Camera
from .opencv import cv2
from .projection import Picture

OPEN_TIMEOUT = 10.0
"""How long a camera is given to open, in s."""
_RETRY_TIME = 0.02
_FAILURES_TO_REOPEN = 5
"""How many reads in a row must fail before the camera is opened afresh."""
_REPEATING_CODECS = {"h264", "avc1", "hevc", "hev1", "hvc1", "vp80", "vp90", "av01", "fmp4", "mp4v"}
"""These send only what changes, so they smooth a sensor's noise away and repeat a still scene."""


class Frame(NamedTuple):
    """One picture from a camera."""

    picture: Picture
    taken: float
    """When it was taken, by `perf_counter`."""


class Stream:
    """One camera, which starts to open at once. It may give no new picture for `timeout` s."""

    def __init__(
        self, name: str, camera: Camera, timeout: float, on_frame: Callable[[], None]
    ) -> None:
        self.name = name
        self.newest: Frame | None = None
        self._camera, self._timeout, self._on_frame = camera, timeout, on_frame
        self.expects_motion = False
        """Set this while the robot moves in its view. No picture may then repeat."""
        self._may_repeat = False
        self._symptom = "no picture has arrived"
        self._closing, self._ready = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._read, name=f"camera {name}", daemon=True)
        self._thread.start()

    def first(self) -> Frame:
        """The newest frame, waiting for one if there is none yet. Raises DriverFault."""
        self._ready.wait(OPEN_TIMEOUT + self._timeout)
        if self.newest is None:
            raise DriverFault(
                f"camera '{self.name}' gives no picture from '{self._camera.source}'. "
                "Is it plugged in, and is no other program using it?"
            )
        return self.newest

    def check(self, now: float) -> None:
        """Raises DriverFault if it has given no new picture for too long."""
        age = now - self.first().taken - self._camera.latency
        if age > self._timeout:
            raise DriverFault(
                f"camera '{self.name}' is frozen: {self._symptom} for {age:.2f} s, "
                f"past the limit of {self._timeout:g} s"
            )

    def close(self) -> None:
        self._closing.set()
        # Python may crash at exit if a thread is still inside OpenCV.
        self._thread.join(self._timeout + 1)

    def _read(self) -> None:
        try:
            while self._read_until_it_fails() and not self._closing.wait(_RETRY_TIME):
                pass
        finally:
            self._ready.set()

    def _read_until_it_fails(self) -> bool:
        """Open the camera, and read it past bad frames. Returns whether to open it again."""
        capture, is_file, failures = None, False, 0
        # An error is reported as what the user sees: a camera that gives no pictures.
        with suppress(cv2.error):
            capture = self._open()
            is_file = capture.get(cv2.CAP_PROP_FRAME_COUNT) > 0 and "://" not in self._camera.source
            interval = 1 / (capture.get(cv2.CAP_PROP_FPS) or 30) if is_file else 0.0
            codec = (int(capture.get(cv2.CAP_PROP_FOURCC)) % 2**32).to_bytes(4, "little")
            self._may_repeat = codec.decode("latin-1").lower() in _REPEATING_CODECS
            while failures < _FAILURES_TO_REOPEN and not self._closing.wait(interval):
                succeeded, picture = capture.read()
                failures = 0 if succeeded else failures + 1
                if succeeded:
                    self._store(cast(Picture, picture))
        if capture is not None:
            capture.release()
        if self.newest is None or is_file:
            return False
        return time.perf_counter() - self.newest.taken < self._timeout

    def _store(self, picture: Picture) -> None:
        # A live sensor has noise, so the same picture twice means that something is stuck.
        must_change = self.expects_motion or not self._may_repeat
        if must_change and self.newest and np.array_equal(picture[::16], self.newest.picture[::16]):
            self._symptom = "its picture has not changed"
            return
        self._symptom = "no picture has arrived"
        self.newest = Frame(picture, time.perf_counter() - self._camera.latency)
        self._ready.set()
        self._on_frame()

    def _open(self) -> cv2.VideoCapture:
        camera = self._camera
        if "://" in camera.source:
            options = [
                *(cv2.CAP_PROP_OPEN_TIMEOUT_MSEC, round(OPEN_TIMEOUT * 1000)),
                *(cv2.CAP_PROP_READ_TIMEOUT_MSEC, round(self._timeout * 1000)),
                *(cv2.CAP_PROP_N_THREADS, 1),  # Each more decoding thread holds back one frame.
            ]
            return cv2.VideoCapture(camera.source, cv2.CAP_FFMPEG, options)
        source = int(camera.source) if camera.source.isdecimal() else camera.source
        capture = cv2.VideoCapture(source)
        if camera.resolution is not None:
            # Two uncompressed webcams do not fit on one USB 2 controller.
            capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))
            capture.set(cv2.CAP_PROP_FRAME_WIDTH, camera.resolution[0])
            capture.set(cv2.CAP_PROP_FRAME_HEIGHT, camera.resolution[1])
        if camera.rate is not None:
            capture.set(cv2.CAP_PROP_FPS, camera.rate)
        return capture


@contextmanager
def streams_of(
    cameras: Mapping[str, Camera], timeout: float, on_frame: Callable[[], None] = lambda: None
) -> Iterator[list[Stream]]:
    """Open every camera, and close them all afterwards. `on_frame` is called in their threads."""
    streams = [Stream(name, camera, timeout, on_frame) for name, camera in cameras.items()]
    try:
        yield streams
    finally:
        for stream in streams:
            stream.close()

"""Serves the emulated cameras as MJPEG over HTTP, on loopback only."""

import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

import numpy as np

from ..vision.opencv import cv2
from ..vision.projection import Picture

FRAME_RATE = 15.0
"""Pictures a second. This, the latency and the JPEG quality stand for a cheap webcam."""
LATENCY = 0.06
"""The time from a picture's taking to its sending, in s."""
QUALITY = 80


class Feed:
    """One camera. It paints only while somebody watches, and once for all who do."""

    def __init__(self, render: Callable[[float], Picture], phase: float) -> None:
        """`render` paints the scene at a clock time. `phase` is a share of a frame."""
        self.is_frozen = False
        """It sends the same picture again and again."""
        self.is_stalled = False
        """It sends nothing."""
        self.is_garbled = False
        """Its next frame cannot be decoded."""
        self.shift = 0.0
        """How far its picture has moved sideways since it was calibrated, in pixels."""
        self.size: tuple[int, ...] | None = None
        """The width and height of its pictures, if they are not as they are painted."""
        self.render, self._phase = render, phase
        self._lock = threading.Lock()
        self._number, self._jpeg = 0, b""

    def next(self) -> bytes:
        """Wait for the next frame, and return it as a JPEG. A stalled camera gives no bytes."""
        number = int(time.perf_counter() * FRAME_RATE - self._phase) + 1
        due = (number + self._phase) / FRAME_RATE
        time.sleep(max(0.0, due - time.perf_counter()))
        with self._lock:
            if number > self._number and not (self.is_frozen and self._jpeg):
                picture = self.render(due - LATENCY)
                if self.size is not None:
                    picture = cv2.resize(picture, self.size)
                picture = np.roll(picture, round(self.shift), axis=1) if self.shift else picture
                jpeg = cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, QUALITY])[1]
                self._number, self._jpeg = number, jpeg.tobytes()
            if self.is_garbled:
                self.is_garbled = False
                return self._jpeg[:2] + bytes(len(self._jpeg))
            return b"" if self.is_stalled else self._jpeg


class StreamServer(ThreadingHTTPServer):
    """Serves each feed at its `url` from a thread, until it is closed."""

    def __init__(self, feeds: Mapping[str, Feed]) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.feeds = {f"/{name}.mjpg": feed for name, feed in feeds.items()}
        self.is_open = True
        self.daemon_threads = False  # Python may crash at exit if a thread is inside OpenCV.
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def url(self, name: str) -> str:
        return f"http://127.0.0.1:{self.server_port}/{name}.mjpg"

    def close(self) -> None:
        self.is_open = False
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    server: StreamServer  # pyright: ignore[reportIncompatibleVariableOverride]
    timeout = 3
    disable_nagle_algorithm = True

    def do_GET(self) -> None:
        feed = self.server.feeds.get(self.path)
        if feed is None:
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        with suppress(OSError):  # The viewer has gone.
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", "multipart/x-mixed-replace; boundary=frame")
            self.end_headers()
            while self.server.is_open:
                if jpeg := feed.next():
                    head = f"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: {len(jpeg)}"
                    self.wfile.write(head.encode() + b"\r\n\r\n" + jpeg + b"\r\n")

    def log_message(self, format: str, *args: Any) -> None:
        return

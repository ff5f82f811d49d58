"""The doctor's checks of the cameras. They save a picture of what each one makes out."""

import re
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.descriptions.world import Map
from ...core.diagnostics import Diagnostic
from ...core.safe_writing import write_file
from ..driver import DriverFault
from .blobs import Blobs
from .description import CameraRig
from .locator import Fix, Locator
from .obstacles import ObstacleFinder
from .opencv import cv2
from .projection import Picture, Projection, at_height, to_int
from .stream import Frame, Stream, streams_of
from .survey import MAX_ERROR, find_floor_markers, marker_errors

_WATCH_TIME = 1.0
"""How long each camera is watched to measure its frame rate, in s."""
_MIN_FRAME_RATE = 8.0
"""The frame rate below which a camera is called slow, in Hz."""
_MIN_BAND_PIXELS = 4.0
"""The width below which a band is called too narrow to find reliably, in pixels."""
_GREEN, _RED, _WHITE, _BLUE = (0, 255, 0), (0, 0, 230), (255, 255, 255), (150, 50, 0)


def examine_cameras(
    rig: CameraRig, robot: Robot, map: Map, angles: Array | None, folder: Path, frame_timeout: float
) -> Iterator[Diagnostic]:
    """Check each camera's frame rate and calibration, and look for the robot.

    `angles` are the joints', or None if they cannot be read. Annotated pictures go in `folder`.
    `frame_timeout` is how long a camera may give no new picture, in s.
    """
    frames: dict[str, Frame] = {}
    with streams_of(rig.cameras, frame_timeout) as streams:
        for stream in streams:
            try:
                yield _check_frame_rate(stream)
                frames[stream.name] = stream.first()
            except DriverFault as fault:
                yield Diagnostic("error", str(fault))
    lenses = {name: rig.calibration[name] for name in frames if name in rig.calibration}
    locator, blobs = Locator(lenses, rig.markers, robot, map), {}
    for name, (picture, _) in frames.items():
        try:
            if name not in lenses:
                raise DriverFault(f"camera '{name}' is not calibrated. Run `serpenoid survey`")
            blobs[name] = locator.look(name, picture, 0.0)
            yield from _check_calibration(name, picture, locator.projections[name], rig)
        except DriverFault as fault:
            yield Diagnostic("error", str(fault))
    views = {name: locator.projections[name] for name in blobs}
    fix, obstacles = None, np.empty((0, 2))
    if views:
        fix = locator.locate(lambda _: np.zeros(robot.joints) if angles is None else angles)
        yield _describe(fix)
    if fix is not None and not fix.is_on_pole:
        finder = ObstacleFinder(views, rig, robot, map)
        obstacles = finder.find({name: frames[name].picture for name in views}, fix.points)
    for name, frame in frames.items():
        picture = frame.picture.copy()
        for id, pixel in find_floor_markers(picture, rig.floor).items():
            _label(picture, f"floor {id}", np.add(pixel, (-30, -26)), _BLUE)
        if name in views:
            _annotate(picture, views[name], blobs[name], fix, obstacles, robot.link.radius)
        path = folder / f"camera-{re.sub(r'[^0-9A-Za-z_-]', '_', name)}.png"
        write_file(path, cv2.imencode(".png", picture)[1].tobytes())
        yield Diagnostic("ok", f"saved what camera '{name}' sees as {path}")


def _check_frame_rate(stream: Stream) -> Diagnostic:
    height, width = stream.first().picture.shape[:2]
    times, until = set(), time.perf_counter() + _WATCH_TIME
    while time.perf_counter() < until:
        times.add(stream.first().taken)
        time.sleep(0.004)
    if len(times) < 2:
        return Diagnostic("error", f"camera '{stream.name}' is frozen: it gave only one picture")
    rate = (len(times) - 1) / (max(times) - min(times))
    text = f"camera '{stream.name}' gives {width}x{height} pictures at {rate:.0f} Hz"
    if rate < _MIN_FRAME_RATE:
        return Diagnostic("warning", f"{text}, which is slow. Webcams slow down in dim light")
    return Diagnostic("ok", text)


def _check_calibration(
    name: str, picture: Picture, view: Projection, rig: CameraRig
) -> Iterator[Diagnostic]:
    if (band := rig.markers.width / view.pixel_size) < _MIN_BAND_PIXELS:
        text = f"a band is only {band:.1f} pixels wide to camera '{name}'. Raise its resolution"
        yield Diagnostic("warning", text)
    if errors := marker_errors(view, find_floor_markers(picture, rig.floor), rig.floor):
        worst = max(errors.values())
        text = f"camera '{name}' places {len(errors)} floor markers within {worst * 1000:.0f} mm"
        if worst > MAX_ERROR:
            text += ": it or they have moved. Run `serpenoid survey` again"
        yield Diagnostic("error" if worst > MAX_ERROR else "ok", text)


def _describe(fix: Fix | None) -> Diagnostic:
    if fix is None:
        return Diagnostic(
            "warning",
            "the robot is not found. Are its bands ringed in the pictures? If they are, and it "
            "is bent, check the servos' order, signs and offsets",
        )
    x, y = fix.points.mean(axis=0).round(2) + 0.0
    seen = f"{fix.seen.sum()} of its {len(fix.seen)} markers are seen"
    height = "a height that cannot be measured" if np.isnan(fix.height) else f"{fix.height:.2f} m"
    how = f"it is coiled on a pole, at {height}" if fix.is_on_pole else seen
    return Diagnostic("ok", f"the robot is at [{x:.2f}, {y:.2f}], and {how}")


def _annotate(
    picture: Picture, view: Projection, blobs: Blobs, fix: Fix | None, obstacles: Array, lift: float
) -> None:
    """Draw a cross at each whole metre, obstacles in red, rings on blobs, and markers' numbers."""
    outline = view.outline()
    (left, bottom), (right, top) = outline.min(axis=0), outline.max(axis=0)
    for x in range(round(left), round(right) + 1):
        for y in range(round(bottom), round(top) + 1):
            pixel = view.to_pixels(at_height((x, y), 0.0))
            cv2.drawMarker(picture, to_int(pixel).tolist(), _WHITE, cv2.MARKER_CROSS, 12)
            _label(picture, f"{x}, {y}", pixel, _WHITE)
    for pixel in to_int(view.to_pixels(at_height(obstacles, 0.0))).tolist():
        cv2.circle(picture, pixel, 2, _RED, cv2.FILLED)
    for pixel in to_int(blobs.pixels).tolist():
        cv2.circle(picture, pixel, 10, _WHITE, 1, cv2.LINE_AA)
    if fix is not None and not fix.is_on_pole:
        pixels = view.to_pixels(at_height(fix.points, lift))
        wide, tall = np.ptp(pixels, axis=0)
        aside = np.array((-11, -6) if wide > tall else (8, 13))
        for number, pixel in enumerate(pixels):
            colour = _GREEN if fix.seen[number] else _RED
            _label(picture, str(number + 1), pixel + aside, colour)


def _label(picture: Picture, text: str, pixel: Array, colour: tuple[int, int, int]) -> None:
    corner = to_int(np.add(pixel, (6, -8))).tolist()
    cv2.putText(picture, text, corner, cv2.FONT_HERSHEY_SIMPLEX, 0.45, colour, 1, cv2.LINE_AA)

"""The cameras' accuracy, on the emulator's pictures of simulated runs. It needs no real time.

Usage: python benchmarks/hardware_tracking.py [tracking] [coils]
"""

import math
from collections.abc import Iterator

import cv2
import numpy as np
from hardware_harness import centre_height, mission_file, run_sections
from report import Row

from serpenoid.core import World
from serpenoid.core.arrays import Array, wrap
from serpenoid.core.estimation.chassis import fit_chassis
from serpenoid.drivers.emulator.camera_layout import CameraLayout, lay_out
from serpenoid.drivers.emulator.renderer import Renderer
from serpenoid.drivers.emulator.streams import FRAME_RATE, QUALITY
from serpenoid.drivers.vision.description import CameraModel
from serpenoid.drivers.vision.locator import Locator
from serpenoid.drivers.vision.projection import Picture, at_height
from serpenoid.drivers.vision.survey import survey
from serpenoid.missions import Mission, load, run
from serpenoid.missions.rigs.compatibility import constant_points
from serpenoid.missions.runtime.execution import Execution
from serpenoid.missions.runtime.watcher import Watcher

CLIMB = """
world:
  poles: {{mast: {{at: [0, 0], diameter: {} m, height: 2 m}}}}
  start: {{at: [0.6, 0], facing: 90 deg}}
tree: {{climb_pole: {{pole: mast, height: 1.5 m}}}}
"""
POLE_PLACES = ((3.0, -2.0), (2.2, 0.2), (1.2, -1.0), (-1.0, -1.8))
"""Under the cameras of `rescue`: its own pole's place, and three more. Both see the third."""


class Film(Watcher):
    """The true poses of a simulated run while it is on the floor, or else while it grips."""

    def __init__(self, grip: bool = False) -> None:
        self._grip = grip
        self.poses: list[tuple[float, Array, Array]] = []
        self.times: list[float] = []

    def at(self, time: float) -> tuple[float, Array, Array]:
        return self.poses[int(np.abs(np.subtract(self.times, time)).argmin())]

    def ticked(self, execution: Execution) -> None:
        backbone, seen = execution.driver.true_backbone(), execution.run.observation
        if backbone is not None and execution.run.command.grip == self._grip:
            self.poses.append((seen.time, seen.angles, backbone.copy()))
            self.times.append(seen.time)


def true_markers(backbone: Array, count: int) -> Array:
    joints, places = np.linspace(0, 1, len(backbone)), (np.arange(count) + 0.5) / count
    return np.column_stack([np.interp(places, joints, column) for column in backbone.T])


def surveyed(room: CameraLayout, renderers: dict[str, Renderer]) -> dict[str, CameraModel]:
    return {
        name: survey(each.expose(each.bare_floor), room.floor, room.lenses[name].position[2]).lens
        for name, each in renderers.items()
    }


def through_jpeg(picture: Picture) -> Picture:
    jpeg = cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, QUALITY])[1]
    return np.asarray(cv2.imdecode(jpeg, cv2.IMREAD_COLOR))


def tracking_errors(
    mission: Mission, film: Film, brightness: float, hidden: set[int], lag: float
) -> Array:
    """For each picture: the chassis' error in m and in rad, and whether it lies across the seam.

    The cameras take turns, through JPEG. Each fix is compared with the truth at its own time.
    `lag` is the error in the rig's `latency`, which pairs a picture with the wrong joint angles.
    """
    robot, world = mission.robot, mission.world
    room = lay_out(robot, world, constant_points(mission), seed=0)
    painters = [(name, Renderer(room, name, robot, world, 0)) for name in room.lenses]
    locator, rows = Locator(surveyed(room, dict(painters)), room.markers, robot, world.map()), []
    seam = np.mean([lens.position[0] for lens in room.lenses.values()])
    for number, due in enumerate(np.arange(0, film.times[-1], 0.5 / FRAME_RATE)):
        (name, painter), (now, _, backbone) = painters[number % 2], film.at(due)
        locator.look(name, through_jpeg(painter.paint(backbone, brightness, hidden)), now)
        fix = locator.locate(lambda taken: film.at(taken + lag)[1])
        then = film.at(fix.taken if fix else now)[2]
        true = fit_chassis(true_markers(then, room.markers.count))
        seen = fix and fit_chassis(at_height(fix.points, 0.0))
        if true and true.axis is not None:
            errors = [math.nan, math.nan]
            if seen and seen.axis is not None:
                errors = [math.dist(seen[:2], true[:2]), wrap(seen.axis - true.axis)]
            rows.append([*errors, abs(true.x - seam) < robot.length / 2])
    return np.array(rows)


def tracking() -> Iterator[Row]:
    mission, film = load("rescue", seed=0), Film()
    run(mission, watchers=[film])
    for name, brightness, hidden, lag in (
        ("tracking", 1.0, set(), 0.0),
        ("tracking at half the brightness", 0.5, set(), 0.0),
        ("tracking at 1.5 times the brightness", 1.5, set(), 0.0),
        ("tracking with 3 of 10 markers hidden", 1.0, {2, 5, 9}, 0.0),
        ("tracking with the latency 40 ms out", 1.0, set(), 0.04),
    ):
        rows = tracking_errors(mission, film, brightness, hidden, lag)
        for label, part in ((name, rows), ("  across the seam", rows[rows[:, 2] > 0])):
            metres, radians = np.sqrt(np.nanmean(part[:, :2] ** 2, axis=0))
            found, degrees = np.isfinite(part[:, 0]).mean(), math.degrees(radians)
            result = (
                f"{metres * 100:.2f} cm, {degrees:.2f} deg RMS, {found:.1%} of {len(part)} frames"
            )
            yield Row(
                label, result, "1.5 cm, 3 deg", metres < 0.015 and degrees < 3 and found > 0.95
            )


def coil_errors(film: Film, diameter: float, at: tuple[float, float]) -> Iterator[list[float]]:
    """The errors of the height in two pictures of each pose, in m, with the climb moved to `at`."""
    mission = load("rescue", seed=0)
    robot, room = mission.robot, lay_out(mission.robot, mission.world, constant_points(mission), 0)
    world = World.model_validate({"poles": {"mast": {"at": at, "diameter": diameter, "height": 2}}})
    renderers = {name: Renderer(room, name, robot, world, 0) for name in room.lenses}
    locator = Locator(surveyed(room, renderers), room.markers, robot, world.map())
    for now, angles, backbone in film.poses[::23]:
        errors = []
        for _ in range(2):
            for name, renderer in renderers.items():
                locator.look(name, through_jpeg(renderer.paint(np.add(backbone, (*at, 0)))), now)
            fix = locator.locate(lambda _, angles=angles: angles)
            errors.append((fix.height if fix else math.nan) - centre_height(backbone))
        yield errors


def coils() -> Iterator[Row]:
    """The simulated tracker's error in height is set from these rows."""
    pairs = []
    for diameter in (0.07, 0.1, 0.15):
        with mission_file(CLIMB.format(diameter)) as mission:
            run(load(mission), watchers=[film := Film(grip=True)])
        pairs += [pair for at in POLE_PLACES for pair in coil_errors(film, diameter, at)]
    errors = np.array(pairs)
    found, step = errors[np.isfinite(errors)], np.nanmax(np.abs(np.diff(errors)))
    rms, worst = np.sqrt(np.mean(found**2)), np.abs(found).max()
    result = f"{rms * 100:.2f} cm RMS, bias {found.mean() * 100:.2f}, worst {worst * 100:.1f}"
    yield Row("a coil's height, on poles of 7 to 15 cm", result, "5 cm", worst < 0.05)
    yield Row("  pictures that give one, in view or not", f"{len(found)} of {errors.size}")
    yield Row("  worst step while it is still", f"{step * 100:.2f} cm", "1 cm", step < 0.01)


if __name__ == "__main__":
    run_sections(__doc__, tracking, coils)

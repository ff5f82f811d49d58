"""Draws the pictures of line of sight, the threat map, the planner and the planar snake."""

import json
import math
import sys
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from serpenoid.behaviors.estimators.line_of_sight import LineOfSight
from serpenoid.behaviors.estimators.ptem import ThreatEstimator
from serpenoid.core.arrays import Array
from serpenoid.core.navigation.line_of_sight import Path as SnakePath
from serpenoid.core.navigation.route import Route
from serpenoid.missions import load, run
from serpenoid.missions.language.mission import Mission
from serpenoid.missions.runtime.execution import Execution
from serpenoid.missions.runtime.watcher import Watcher

sys.path.insert(0, str(Path(__file__).parents[1]))
from buildings import building

IMAGES = Path(__file__).parents[2] / "docs" / "images"


class Trace(Watcher):
    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        self.backbones: list[Array] = []
        self.aims: list[tuple[float, float]] = []
        self.routes: list[SnakePath] = []
        run(mission, watchers=[self])
        points = np.array(self.backbones) @ (1, 1j)
        self.centres = (points[:, 1:] + points[:, :-1]).mean(axis=1) / 2
        self.headings = np.degrees(np.angle(-np.diff(points)).mean(axis=1))

    def ticked(self, execution: Execution) -> None:
        sight, self.map = (
            execution.run.estimator(LineOfSight),
            execution.run.estimator(ThreatEstimator).map,
        )
        self.backbones.append(np.asarray(execution.driver.true_backbone())[:, :2])
        self.aims.append(sight.aim or (math.nan, math.nan))
        if sight.path and sight.path not in self.routes:
            self.routes.append(sight.path)


def trace_of(**sections: Any) -> Trace:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plot.yaml")
        path.write_text(json.dumps(sections))
        return Trace(load(path))


def draw_run(axes: Axes, trace: Trace, every: int) -> None:
    for shape in trace.mission.world.shapes():
        axes.fill(*shape.rims()[0, :, :2].T, color="0.3")
    for backbone in trace.backbones[::every]:
        axes.plot(*backbone.T, color="C2", alpha=0.4)
    axes.plot(trace.centres.real, trace.centres.imag, "C0", zorder=3, label="centre of the body")
    axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")


def save(name: str) -> None:
    plt.tight_layout()
    plt.savefig(IMAGES / f"{name}.png", dpi=80)


def virtual_target() -> None:
    world = {"obstacles": [{"at": [2.2, 0.1], "radius": 0.2, "hidden": True}]}
    sidewinder = trace_of(world=world, tree={"follow_path": {"waypoints": [[5, 0], [5.5, 1.3]]}})
    _, both = plt.subplots(1, 2, figsize=(11, 3.2))
    for axes, trace, every in zip(
        both, (sidewinder, Trace(load("slalom"))), (50, 390), strict=True
    ):
        draw_run(axes, trace, every)
        axes.plot(*np.transpose(trace.routes[0].points), "ko--", linewidth=1, label="path")
        axes.plot(*np.transpose(trace.aims[::20]), "C1.", markersize=6, label="virtual target")
        axes.set(title=trace.mission.robot.name, ylim=(-1.2, 1.8))
    both[1].legend(loc="upper left")
    save("virtual-target")


def threat_map() -> None:
    trace = Trace(load("rubble"))
    _, (whole, close) = plt.subplots(1, 2, figsize=(11, 4.6), width_ratios=(1.4, 1))
    draw_run(whole, trace, 75)
    for number, route in enumerate(trace.routes):
        label = "" if number else "plans"
        whole.plot(*np.transpose(route.points), "C1", linewidth=0.7, label=label)
    whole.plot(*trace.map.discs[:, :2].T, "C3.", markersize=2, label="clusters")
    whole.legend(loc="lower left", fontsize="small")
    whole.set(title="rubble")

    xs, ys = np.meshgrid(np.linspace(7.05, 7.75, 140), np.linspace(-0.25, 0.45, 140))
    threats = np.vectorize(trace.map.threat)(trace.map.exact_gaps(xs + 1j * ys))
    levels = np.log10(np.maximum(threats, 1e-12))
    plt.colorbar(close.pcolormesh(xs, ys, levels, cmap="Reds"), label="log₁₀ of threat / threshold")
    close.contour(xs, ys, levels, [0], colors="k")
    close.add_patch(Circle((7.4, 0.1), 0.15, fill=False, linestyle="--"))
    close.set(aspect="equal", xlabel="x (m)", title="The last post (dashed), as mapped")
    save("threat-map")


def planner() -> None:
    _, (rooms, corner) = plt.subplots(1, 2, figsize=(11, 4.6), width_ratios=(1.5, 1))
    draw_run(rooms, trace_of(**building(18).sections), 60)
    rooms.set(title="Sidewinding where there is room, and head first through doors")
    ends = [(1, 0.275), (2.3, 0.275), (2.3, 2), None, (1, -0.275), (2.85, -0.275), (2.85, 2)]
    walls = [{"from": a, "to": b} for a, b in pairwise(ends) if a and b]
    zones = [{"at": [1.6, 1.3], "size": [1.2, 1.9]}, {"at": [2, 2.1], "size": [3, 0.2]}]
    trace = trace_of(world={"obstacles": walls, "keep_out": zones}, tree={"go_to": [2.575, 1.3]})
    draw_run(corner, trace, len(trace.backbones))
    route = trace.routes[0]
    assert isinstance(route, Route)
    corner.plot(route.swept.real.T, route.swept.imag.T, "C1", linewidth=0.7)
    corner.set(title="The planned rod, in a passage of 45 cm", xlim=(0.8, 3.1), ylim=(-0.5, 1.9))
    save("planner")


def planar_snake() -> None:
    _, (speeds, headings) = plt.subplots(1, 2, figsize=(11, 3.2))
    for speed, heading in ((0.14, 0), (0.17, 45)):
        gait = {"speed": speed, "heading": f"{heading} deg", "duration": 20}
        trace = trace_of(robot="planar6", tree={"serpentine": gait})
        times, label = np.arange(len(trace.centres)) / 50, f"{speed} m/s on {heading}°"
        speeds.plot(times[100:], abs(trace.centres[100:] - trace.centres[:-100]) / 2, label=label)
        speeds.axhspan(0.95 * speed, 1.05 * speed, color="0.9")
        headings.plot(times, trace.headings)
        headings.axhspan(heading - 5, heading + 5, color="0.9")
    speeds.set(xlabel="time (s)", ylabel="speed over 2 s (m/s)", xlim=(0, 20))
    headings.set(xlabel="time (s)", ylabel="mean link direction (°)", xlim=(0, 20))
    speeds.legend()
    save("planar-snake")


if __name__ == "__main__":
    virtual_target()
    threat_map()
    planner()
    planar_snake()

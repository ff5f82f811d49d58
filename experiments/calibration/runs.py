"""Short missions that show how a robot moves. They run the real leaves in the real tick loop."""

import math
import textwrap
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.descriptions.robot import Robot
from ...core.diagnostics import Source
from ...missions.language.loader import prepare
from ...missions.language.mission import Mission, Recipe
from ...missions.parsing.document import YamlMap, read_document
from ...missions.parsing.problems import MissionError, Problems
from ...missions.robots.writer import robot_text
from ...missions.runner import setup_of, simulator
from ...missions.runtime.execution import Execution
from ...missions.runtime.summary import Summary

_SETTLING_CYCLES = 0.75
"""Gait cycles that are left out of a measurement. Chosen to skip the start from a straight body."""
_TIME_LIMIT = 120
"""Mission seconds after which a run is abandoned."""


class Motion(NamedTuple):
    """Steady motion on the floor, in SI units."""

    speed: float
    drift: float
    """The direction of travel in rad, from straight across the body toward the tail."""
    turn_rate: float
    heading_std: float
    """The standard deviation in rad of the body's axis about its steady turning."""
    frequency: float
    width: float = 0.0
    """The width of the floor that the body sweeps along its own length."""

    @property
    def headway(self) -> float:
        """The part of the speed that is toward the head."""
        return -self.speed * math.sin(self.drift)

    @property
    def curvature(self) -> float:
        return self.turn_rate / max(self.speed, 1e-6)


NO_MOTION = Motion(0.0, 0.0, 0.0, 0.0, 1.0)


def steady_motion(
    robot: Robot, node: str, friction: float, cycles: int = 2, settling: float = _SETTLING_CYCLES
) -> Motion:
    """Run a gait, given as a node's YAML, and measure its motion over `cycles` whole cycles.

    The true pose is averaged over each cycle. It gives NO_MOTION if the gait ends too soon.
    """
    phases, times, links, backbones = [], [], [], []

    def watch(execution: Execution) -> bool:
        backbone = execution.driver.true_backbone()
        assert backbone is not None
        phases.append(abs(execution.run.command.gait.get("phase", 0.0)) / math.tau)
        backbones.append(backbone[:, :2] @ (1, 1j))
        times.append(execution.run.time)
        links.append(backbone[1:, :2] + backbone[:-1, :2])
        return phases[-1] >= settling + cycles

    _run(robot, f"world: {{friction: {friction}}}\ntree:\n  {node}", watch)
    if not phases or phases[-1] < settling + cycles:
        return NO_MOTION
    cycle, time = np.floor(np.array(phases) - settling), np.array(times)
    points = np.array(links) @ [0.5, 0.5j]
    centre = points.mean(axis=1)
    points -= centre[:, None]
    # Squaring doubles each point's bearing, so the two ends of the principal axis agree.
    axis = np.unwrap(np.angle((points**2).sum(axis=1))) / 2
    axis += math.pi * (np.real((points[0, -1] - points[0, 0]) * np.exp(-1j * axis[0])) < 0)
    at, places, axes = (
        np.array([values[cycle == n].mean() for n in range(cycles)])
        for values in (time, centre, axis)
    )
    span = at[-1] - at[0]
    turn_rate = float((axes[-1] - axes[0]) / span)
    chords = np.diff(places) * np.exp(-0.5j * (axes[1:] + axes[:-1]))
    velocity = complex(chords.sum() / span)
    heading_std = float((axis - turn_rate * time)[cycle >= 0].std())
    drift = math.atan2(velocity.real, -velocity.imag)
    last = (np.array(backbones)[cycle == cycles - 1] - places[-1]) * np.exp(-1j * axes[-1])
    width = float(np.ptp(last.imag)) + 2 * robot.link.rolling_radius
    return Motion(abs(velocity), drift, turn_rate, heading_std, float((cycles - 1) / span), width)


def follow_test_path(robot: Robot, friction: float) -> Summary:
    """Follow a path of five body lengths, with a gentle, a square and a sharp corner."""
    corners = np.array([(0.3, 1.2), (1.2, 2.0), (2.0, 1.1), (0.8, 0.9)]) * robot.length
    path = f"{{waypoints: {corners.round(3).tolist()}, acceptance: {0.16 * robot.length:.3f}}}"
    return _run(robot, f"world: {{friction: {friction}}}\ntree: {{follow_path: {path}}}")


def climb_per_radian(robot: Robot) -> float | None:
    """Measure the height in m gained for each radian of rolling up a pole.

    The pole is twice as thick as the body. It gives None if the robot cannot climb that.
    """
    length = robot.length
    mission = f"""
        world:
          poles: {{mast: {{at: [0, 0], diameter: {4 * robot.link.radius}, height: {3 * length}}}}}
          start: {{pole: mast, height: {0.55 * length}}}
        tree: {{pole_climb: {{pole: mast, height: {1.1 * length}}}, timeout: 40 s}}"""
    phases, heights = [], []

    def watch(execution: Execution) -> bool:
        backbone = execution.driver.true_backbone()
        if backbone is not None and execution.run.time >= 1:
            phases.append(execution.run.signal("ekf.phase"))
            heights.append(backbone[:, 2].mean())
        return False

    try:
        summary = _run(robot, textwrap.dedent(mission), watch)
    except MissionError:  # It is too short to wind round.
        return None
    if summary.status != "success" or len(phases) < 10 or None in phases:
        return None
    return abs(float(np.polyfit(np.unwrap(phases), heights, 1)[0]))


def mission_for(robot: Robot, sections: str, plugins: tuple[type, ...] = ()) -> Mission:
    """A mission for a robot, whose other `sections` are given as YAML."""
    body = textwrap.indent(robot_text(robot), "  ")
    source = Source("<calibration>", f"time_limit: {_TIME_LIMIT}\nrobot:\n{body}{sections}")
    document = read_document(source, Problems())
    assert isinstance(document, YamlMap)
    return prepare(Recipe(source.name, plugins=plugins, document=document), None)


def _run(
    robot: Robot, sections: str, watch: Callable[[Execution], bool] = lambda execution: False
) -> Summary:
    """Simulate the mission that `mission_for` gives.

    `watch` is called after each tick, and returns True once it has seen enough.
    """
    mission = mission_for(robot, sections)
    execution = Execution(mission, simulator(setup_of(mission)))
    try:
        while execution.ending is None:
            execution.tick()
            if watch(execution):
                break
    finally:
        summary = execution.close()
    if execution.ending and execution.ending.error:
        raise execution.ending.error
    return summary

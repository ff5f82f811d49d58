"""Calibrates a real robot's stride and turn, from a few distances measured on the floor.

The robot starts straight, makes a few cycles of a gait, and straightens. The simulator does the
same, and its steady gait is scaled by how the two differ. So bending and straightening cancel out.
"""

import cmath
import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, Protocol

import numpy as np
from py_trees.common import Status

from ...behaviors import Context, Gait
from ...core.arrays import clamp, wrap
from ...core.descriptions.robot import Robot
from ...core.gaits import sidewinding
from ...core.gaits.ground import ground_gaits
from ...core.gaits.mobility import usual_mobility
from ...core.gaits.undulation import Undulation
from ...drivers.driver import Driver
from ...missions.language.mission import Mission
from ...missions.runner import DriverMaker, execute, simulator
from ...missions.runtime.execution import Execution
from ...missions.runtime.watcher import Watcher
from .fitting import CalibrationError, Fit, with_measured
from .runs import mission_for, steady_motion

Move = Literal["travel", "turn"]
FRICTION = 0.7
"""The friction of the simulated floor that the real one is compared with."""
DISTANCE = 1.5
"""About how many body lengths it travels."""
EASING_TIME = 1.2
"""Seconds that it takes to bend, and to straighten. A rig's soft start is over by then."""
MAX_MISFIT = 0.04
"""By how many body lengths the four distances may disagree with any pose of a straight body."""
_QUESTIONS = (
    "the nose to the nose's mark",
    "the nose to the tail's mark",
    "the tail's tip to the nose's mark",
    "the tail's tip to the tail's mark",
)


class Dialogue(Protocol):
    """The person with the tape measure."""

    def say(self, text: str) -> None: ...
    def wait(self, instruction: str) -> None: ...
    def length(self, question: str) -> float:
        """A distance, in m."""
        ...


class Displacement(NamedTuple):
    """How a straight body has moved, in the frame in which it started."""

    travel: complex
    """Ahead + i·left, in m."""
    turn: float
    """To the left, in rad."""


class MeasuredMove(Gait):
    """Bends into a gait's wave, drives it open loop for whole cycles, and straightens."""

    move: Move
    cycles: int

    def tick(self, run: Context) -> Status:
        frequency = usual_mobility(run.robot).frequency
        after = self.elapsed - EASING_TIME - self.cycles / frequency
        cycles = clamp((self.elapsed - EASING_TIME) * frequency, 0, self.cycles)
        share = clamp(min(self.elapsed, EASING_TIME - after) / EASING_TIME, 0, 1)
        phase = run.gait_state.phase + math.tau * cycles
        if not run.robot.can_sidewind:
            angles = Undulation.of(run.robot).angles(phase, 0.0)
        elif self.move == "travel":
            gaits = ground_gaits(run.robot)
            angles = sidewinding(run.robot.chain, gaits.wave, phase, math.pi / 2, gaits.trim)
        else:
            wave = ground_gaits(run.robot).turning_wave
            angles = sidewinding(run.robot.chain, wave, phase, math.pi * (wave.dorsal_ratio > 1))
        run.propose(share * angles)
        return Status.SUCCESS if after > 2 * EASING_TIME else Status.RUNNING


def calibrate_by_tape(
    robot: Robot, connect: Callable[[Mission], DriverMaker], person: Dialogue
) -> Fit:
    """Measure the robot's present waves on its own floor. Raises CalibrationError.

    `connect` gives the real robot's driver for a mission.
    """
    if not robot.can_sidewind:
        before = Undulation.of(robot).stride
        real, simulated, _ = _compare(robot, "travel", before, connect, person)
        steady = steady_motion(robot, "serpentine", FRICTION, cycles=8)
        stride = steady.speed / steady.frequency * abs(real.travel / simulated.travel)
        fitted = with_measured(robot, serpentine={"stride": stride})
        return Fit(fitted, {"stride": before}, {"stride": stride})
    gaits = ground_gaits(robot)
    real, simulated, _ = _compare(robot, "travel", gaits.stride, connect, person)
    steady = steady_motion(robot, f"conical_sidewinding: {{taper: {gaits.trim:.6f}}}", FRICTION, 3)
    ratio, length = _arc(real) / _arc(simulated), abs(_arc(real))
    curvature = steady.curvature + (real.turn - simulated.turn) / length
    # Half a step, since a slight taper may turn it twice as hard as the fit over wide ones says.
    trim = gaits.trim - curvature / gaits.curvature_per_taper / 2
    real, simulated, cycles = _compare(robot, "turn", gaits.turn_per_cycle, connect, person)
    rate = real.turn / cycles * gaits.frequency
    if real.turn < 0.2 * simulated.turn:
        raise CalibrationError(_NO_PROGRESS.format("turned to its left"))
    measured = {
        "speed": steady.speed * abs(ratio),
        "slip": clamp(steady.drift + cmath.phase(ratio), -math.pi / 4, math.pi / 4),
        "trim": clamp(trim, -gaits.widest_taper, gaits.widest_taper),
    }
    before = {"speed": gaits.stride * gaits.frequency, "slip": gaits.drift, "trim": gaits.trim}
    return Fit(
        with_measured(robot, sidewinding=measured, turning={"rate": rate}),
        {**before, "turn_rate": gaits.turn_per_cycle * gaits.frequency},
        {**measured, "turn_rate": rate},
    )


_NO_PROGRESS = "the robot has hardly {}. Check each joint's sign, with `serpenoid setup`"


def _compare(
    robot: Robot,
    move: Move,
    per_cycle: float,
    connect: Callable[[Mission], DriverMaker],
    person: Dialogue,
) -> tuple[Displacement, Displacement, int]:
    """Make one move on the real robot and in the simulator. Returns both, and its cycles."""
    wanted = DISTANCE * robot.length if move == "travel" else math.pi / 2
    cycles = int(clamp(round(wanted / per_cycle), 2, 20))
    tree = f"tree: {{measured_move: {{move: {move}, cycles: {cycles}}}}}"
    mission = mission_for(robot, f"world: {{friction: {FRICTION}}}\n{tree}", (MeasuredMove,))
    driver, ends = connect(mission), _Ends()
    execute(mission, simulator, [ends], owns_process=False)
    simulated = ends.displacement()
    side = "to its left" if usual_mobility(robot).is_sideways else "ahead of it"
    room = f"{abs(simulated.travel) + robot.length / 2:.1f} m clear {side}"
    person.wait(
        f"Lay the robot straight and upright, with {room if move == 'travel' else 'room to turn'}. "
        "Mark the floor at its nose and at its tail's tip"
    )
    summary = execute(mission, driver, [], owns_process=False)
    if summary.status != "success":
        raise CalibrationError(f"the move did not finish: {summary.reason}")
    while True:
        distances = [person.length(f"From {question}") for question in _QUESTIONS]
        real, misfit = fit_displacement(distances, robot.length, simulated)
        if misfit <= MAX_MISFIT * robot.length:
            break
        person.say(
            f"For a body {robot.length * 100:.0f} cm long, those four disagree by "
            f"{misfit * 100:.0f} cm. Measure them again"
        )
    if move == "travel" and abs(real.travel) < 0.2 * abs(simulated.travel):
        raise CalibrationError(_NO_PROGRESS.format("moved"))
    return real, simulated, cycles


def fit_displacement(
    distances: Sequence[float], length: float, expected: Displacement
) -> tuple[Displacement, float]:
    """The displacement that best gives the four distances, and the most that one misses by, in m.

    Its mirror image gives the same distances, so the one nearer to what is `expected` is taken.
    """
    from scipy.optimize import least_squares

    marks = np.array([length, -length]) / 2

    def errors(pose: np.ndarray) -> np.ndarray:
        ends = complex(*pose[:2]) + cmath.rect(1, pose[2]) * marks
        return np.abs(ends[:, None] - marks).ravel() - distances

    fit = least_squares(errors, [expected.travel.real, expected.travel.imag, expected.turn])
    return Displacement(complex(*fit.x[:2]), wrap(float(fit.x[2]))), float(np.abs(fit.fun).max())


def _arc(displacement: Displacement) -> complex:
    """The travel that would have resulted with no turning, along the same arc made straight."""
    turn = displacement.turn
    return displacement.travel * cmath.rect(1 / float(np.sinc(turn / math.tau)), -turn / 2)


class _Ends(Watcher):
    """Keeps the true places of a simulated robot's nose and tail."""

    def started(self, execution: Execution) -> None:
        self._driver: Driver = execution.driver

    def displacement(self) -> Displacement:
        """From the start, which is at the origin and faces along x."""
        backbone = self._driver.true_backbone()
        assert backbone is not None
        nose, tail = complex(*backbone[0, :2]), complex(*backbone[-1, :2])
        return Displacement((nose + tail) / 2, cmath.phase(nose - tail))

"""Watches a climb or a descent for the ways in which it can go wrong.

The thresholds were read from simulated climbs: see benchmarks/poles.py.
"""

import math

from ...core.climbing.coil import standing_height
from ...core.quantities.kinds import Point
from ..context import Context
from ..estimators.ekf import CoilEstimator
from ..estimators.pose import PoseEstimator
from .routine import GaitFailure

MIN_GAIN = 0.03
"""The least gain in height that counts as progress, in m."""
MAX_SLIP = 0.15
"""A loss of height that counts as slipping, in m."""
MAX_IDLE_TURNS = 2
"""How many turns the body may roll without progress."""


class ClimbMonitor:
    """Detects a lost grip, a slip, or a stall.

    `sense` is 1 on the way up, and −1 on the way down.
    """

    def __init__(self, run: Context, pole: str, sense: int, patience: float) -> None:
        self._run, self._ekf = run, run.estimator(CoilEstimator)
        self._pole, self._sense, self._patience = pole, sense, patience
        self._best = height_of(run)
        self._phase, self._gained_at = self._ekf.coil.phase, run.time
        self._hung_at: Point | None = None

    def check_in_place(self) -> None:
        """Raise GaitFailure if the body has left the place where it hung.

        A coil that has fallen off may close on itself, and feel as if it still held the pole.
        """
        run, pose = self._run, self._run.estimator(PoseEstimator)
        position = None if pose.is_reckoned else pose.position()
        self._hung_at = self._hung_at or (position if run.signal("ekf.gripping") else None)
        if position and self._hung_at and math.dist(position, self._hung_at) > run.robot.length / 4:
            raise GaitFailure(f"fell off {self._pole}", "slipped")

    def check(self) -> None:
        """Raise GaitFailure if the grip is lost, slips, or is held too long. Call once a tick."""
        run, height, phase = self._run, height_of(self._run), self._ekf.coil.phase
        gain, turns = self._sense * (height - self._best), abs(phase - self._phase) / math.tau
        if not is_on_pole(run):
            raise GaitFailure(f"lost its grip on {self._pole}, {self._best:.2f} m up,", "slipped")
        # A counted height stops at the floor, though the body may have some way to go.
        is_seeking_floor = self._sense < 0 and not run.signal("robot.height_measured")
        if gain > MIN_GAIN:
            self._best, self._phase, self._gained_at = height, phase, run.time
        elif gain < -MAX_SLIP:
            raise GaitFailure(
                f"slipped on {self._pole} from {self._best:.2f} m to {height:.2f} m", "slipped"
            )
        elif turns > MAX_IDLE_TURNS and not is_seeking_floor:
            raise GaitFailure(
                f"rolled {MAX_IDLE_TURNS} turns on {self._pole} and stayed at {height:.2f} m: "
                "the grip slips, or something is in the way,",
                "slipped",
            )
        elif run.time - self._gained_at > self._patience:
            what = "did not feel the floor from" if turns > MAX_IDLE_TURNS else "was held still at"
            raise GaitFailure(f"{what} {height:.2f} m for {self._patience:g} s", "stalled")


def is_on_pole(run: Context) -> bool:
    """Whether the body is coiled round a pole, if only at its foot."""
    return bool(run.signal("ekf.coiled") or run.signal("ekf.gripping"))


def height_of(run: Context) -> float:
    """The height of the body's centre in m. With neither a tracker nor a coil, it is 0."""
    return run.signal("robot.height") or 0.0


def clearance_of(run: Context) -> float:
    """How far the coil's lower end is above the floor, in m."""
    return height_of(run) - standing_height(run.robot, run.estimator(CoilEstimator).coil)


def is_at_foot(run: Context) -> bool:
    """Whether a descent has reached the floor. Unless the height is measured, it must be felt."""
    if run.signal("robot.height_measured"):
        return clearance_of(run) < 0.02
    height = run.estimator(CoilEstimator).height
    return height is not None and height.is_on_floor

"""The base of the pole gaits, whose steps read from top to bottom as a generator."""

from collections.abc import Iterator

from py_trees.common import Status

from ...core.arrays import Array, clip_size
from ...core.climbing.coil import Coil
from ...core.climbing.gait_parameters import grip_torque
from ...core.gaits import HelixParameters
from ..context import Context
from ..estimators.pose import PoseEstimator
from ..leaf import SpatialGait

Routine = Iterator[None]
"""Yields once for each tick. It succeeds by returning, and fails by raising GaitFailure."""


class GaitFailure(Exception):
    """Ends a routine in failure. The message is the reason, and `kind` is as for `Leaf.fail`."""

    def __init__(self, reason: str, kind: str = "other") -> None:
        super().__init__(reason)
        self.kind = kind


class PoleGait(SpatialGait):
    """A gait written as a generator, `routine`, which yields once for each tick."""

    abstract = True

    def routine(self, run: Context) -> Routine:
        raise NotImplementedError

    def start(self, run: Context) -> None:
        self._routine = self.routine(run)

    def tick(self, run: Context) -> Status:
        try:
            next(self._routine)
        except StopIteration:
            return Status.SUCCESS
        except GaitFailure as failure:
            # A firm grip is near the stall torque by design, so only a weak robot's is a cause.
            is_strong = run.robot.servo.torque > 4 * grip_torque(
                run.robot, 4 * run.robot.link.radius
            )
            is_firm = is_strong and run.signal("ekf.coiled") and not run.signal("ekf.stalled")
            saturation = "" if is_firm else run.estimator(PoseEstimator).saturation()
            kind = "overloaded" if saturation and not is_strong else failure.kind
            return self.fail(f"{failure} at {run.time:.1f} s{saturation}", kind)
        return Status.RUNNING

    def stop(self, run: Context) -> None:
        # Dropping a generator closes it, so that a step that was halted cleans up now.
        del self._routine


def propose_helix(run: Context, angles: Array, gait: HelixParameters, **flags: bool) -> None:
    """Propose the angles of a rolling helix, within the joints' range. `flags` are `propose`'s."""
    run.gait_state.is_rolled = True
    run.propose(clip_size(angles, run.robot.servo.range), gait=gait, **flags)


def commanded_coil(run: Context) -> Coil | None:
    """The coil that the last gait left in force, or None if it drove no helix."""
    gait = run.command.gait
    if not isinstance(gait, HelixParameters):
        return None
    return Coil(gait.phase, gait.amplitude, gait.twist, gait.taper)

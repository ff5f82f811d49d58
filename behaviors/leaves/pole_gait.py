"""The base of the pole gaits, whose steps read from top to bottom as a generator."""

from py_trees.common import Status

from ...core.climbing.gait_parameters import grip_torque
from ..context import Context
from ..control.routine import GaitFailure, Routine
from ..estimators.servos import ServoMonitor
from ..leaf import SpatialGait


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
            saturation = "" if is_firm else run.estimator(ServoMonitor).saturation()
            kind = "overloaded" if saturation and not is_strong else failure.kind
            return self.fail(f"{failure} at {run.time:.1f} s{saturation}", kind)
        return Status.RUNNING

    def stop(self, run: Context) -> None:
        # Dropping a generator closes it, so that a step that was halted cleans up now.
        del self._routine

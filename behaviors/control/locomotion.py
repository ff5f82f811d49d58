"""The interface of a ground gait, which drives a snake as one drives a car.

speed      ->  frequency = speed / stride  ->  phase += 2π·frequency·dt
curvature  ->  angles(phase, curvature)    ->  run.propose
"""

import math

from ...core.arrays import Array, clamp
from ...core.descriptions.robot import Robot
from ...core.gaits import Mobility, Striding
from ...core.gaits.parameters import DERIVED_STRIDE_ERROR, striding
from ...core.navigation import Path
from ..context import Context
from ..parameterized import Parameterized
from .leveller import Leveller

STEERING_GAIN = 0.9
"""The share of a heading error that is steered away in one stride."""


class Locomotion(Parameterized):
    """A ground gait. Write `mobility` and `angles`; the other methods have defaults.

    Missions get a leaf of its name, whose parameters are its annotated attributes. It follows
    paths, `teleop` can drive it, its strides are counted, and it fails when it gets nowhere.
    """

    @classmethod
    def why_unsuited(cls, robot: Robot) -> str | None:
        """Why a body cannot do this gait, as words to follow its name, or None if it can."""
        return None

    def mobility(self, robot: Robot) -> Mobility:
        """Its stride, frequency, width and turning radius on a robot."""
        raise NotImplementedError(f"{type(self).__name__} must define mobility(self, robot)")

    def angles(self, robot: Robot, phase: float, curvature: float) -> Array:
        """The joint angles in rad, at a phase in rad and a curvature to the left in 1/m.

        A rising phase must carry the body forward, and a falling one back along the same arc.
        """
        raise NotImplementedError(f"{type(self).__name__} must define angles(...)")

    def start(self, run: Context) -> None:
        """Called before it is first driven."""
        self._mobility, self._leveller = self.mobility(run.robot), Leveller()

    def drive(self, run: Context, speed: float, curvature: float) -> None:
        """Propose one tick at a speed in m/s, along a curvature to the left in 1/m.

        A negative speed backs along the same arc. After a `reversal`, forward is the other way.
        """
        state, mobility = run.gait_state, self._mobility
        state.phase += state.direction * math.tau * speed / mobility.stride * run.dt
        tightest = 1 / mobility.turning_radius if mobility.turning_radius else math.inf
        curvature = state.direction * clamp(curvature, -tightest, tightest)
        stride = mobility.stride * (1j if mobility.is_sideways else 1)
        gait = Striding(state.phase, **striding(stride, DERIVED_STRIDE_ERROR))
        run.propose(self.angles(run.robot, state.phase, curvature), gait=gait)

    def spin(self, run: Context, rate: float) -> None:
        """Propose one tick of turning on the spot, in rad/s to the left. It needs a `spin_rate`."""
        raise NotImplementedError(f"{type(self).__name__} has a spin_rate, so it must define spin")

    def steer(self, run: Context, speed: float, error: float, path: Path | None) -> None:
        """Drive so as to turn by `error` rad, toward the point on any `path` that is aimed at."""
        self.drive(run, speed, STEERING_GAIN * error / self._mobility.stride)

    # The rest is between the built-in gaits and the pilot.

    def _get_ready(self, run: Context, has_room: bool) -> bool:
        """Propose whatever must come before the wave, if anything must, and return whether it did.

        With `has_room`, the body may roll over.
        """
        return self._leveller.step(run)

    def _adapt(self, run: Context, dt: float, is_stuck: bool) -> None:
        """Learn from how the body has moved in `dt` seconds. An operator's driving is left out."""

    def _pause(self, run: Context) -> None:
        """Note that the next step will not follow on from the last."""

    def _effort(self, run: Context) -> float:
        """The share of its usual progress that may be expected of it now."""
        return 1.0

    def _why_stuck(self, run: Context) -> str:
        """The end of the reason for a failure to make progress."""
        return ": the robot is blocked, or the floor is too slippery, steep or rough"

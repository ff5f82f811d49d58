"""The base of the leaves that move over the floor, and the leaf that a plugin's gait is given."""

from functools import cache
from typing import Any, ClassVar, get_type_hints

from py_trees.common import Status

from ...core.descriptions.robot import Robot
from ...core.quantities.kinds import Duration
from ...core.quantities.parameters import parameters_of
from ..context import Context
from ..control.locomotion import Locomotion
from ..control.pilot import Pilot
from ..control.routine import GaitFailure
from ..estimators.servos import ServoMonitor
from ..leaf import Gait
from ..review_context import ReviewContext


class GroundGait(Gait):
    """A leaf that gives a pilot its `locomotion`, which takes the parameters that they share."""

    abstract = True
    locomotion: ClassVar[type[Locomotion]]

    @classmethod
    def why_unsuited(cls, robot: Robot) -> str | None:
        return cls.locomotion.why_unsuited(robot)

    def start(self, run: Context) -> None:
        self._pilot = Pilot(run, self.make_locomotion())

    def make_locomotion(self) -> Locomotion:
        shared = parameters_of(self.locomotion).keys() & parameters_of(type(self)).keys()
        return self.locomotion(**{name: getattr(self, name) for name in shared})

    def move(self, run: Context, pilot: Pilot) -> bool:
        """Have the pilot do one tick, and return whether the leaf has succeeded."""
        raise NotImplementedError

    def tick(self, run: Context) -> Status:
        progress = run.gait_state.watchdog
        # A fallback must not hide one gait's failure by starting another on the same tick.
        if progress.failure is not None and progress.failure[0] == run.ticks:
            return self.fail(*progress.failure[1:])
        try:
            return Status.SUCCESS if self.move(run, self._pilot) else Status.RUNNING
        except GaitFailure as failure:
            if failure.kind == "no_path":
                return self.fail(str(failure), failure.kind)
            saturation = run.estimator(ServoMonitor).saturation()
            reason = f"at {run.time:.1f} s {self.keyword} {failure}{saturation}"
            kind = "overloaded" if saturation and failure.kind == "blocked" else failure.kind
            progress.trip(run.ticks, reason, kind)
            return self.fail(reason, kind)

    def stop(self, run: Context) -> None:
        if hasattr(self, "_pilot"):  # `start` may have raised.
            self._pilot.stop()


class TravellingGait(GroundGait):
    """Follows the path. With no path it holds its heading."""

    abstract = True

    duration: Duration | None = None
    """Succeed after this long. Without it, it runs until it is halted or gets nowhere."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.can_succeed = "duration" in use.given

    def start(self, run: Context) -> None:
        self._pilot = Pilot(run, self.make_locomotion(), may_stall=self.duration is not None)

    def tick(self, run: Context) -> Status:
        is_over = self.duration is not None and self.elapsed >= self.duration
        return Status.SUCCESS if is_over else super().tick(run)

    def move(self, run: Context, pilot: Pilot) -> bool:
        if pilot.has_path:
            pilot.follow_path()
        else:
            pilot.go_straight()
        return False


@cache
def leaf_for(locomotion: type[Locomotion]) -> type[TravellingGait]:
    """The leaf that drives a plugin's gait, with that gait's name and parameters.

    Raises TypeError if the gait is declared wrongly.
    """
    hints, parameters = get_type_hints(locomotion, include_extras=True), parameters_of(locomotion)
    for name in (name for name, each in parameters.items() if each.required):
        raise TypeError(f"{locomotion.__name__}.{name} needs a default, for `teleop` to drive it")
    members: dict[str, Any] = {name: each.default for name, each in parameters.items()}
    members |= {"keyword": locomotion.keyword, "locomotion": locomotion}
    members |= {"__annotations__": {name: hints[name] for name in parameters}}
    members |= {"__doc__": locomotion.__doc__ or TravellingGait.__doc__}
    return type(locomotion.__name__, (TravellingGait,), members | {"made_from": locomotion})

"""The leaf with which an operator drives the robot."""

from functools import cache
from typing import Any, ClassVar, Literal

from py_trees.common import Status

from ...core.descriptions.robot import Robot
from ..context import Context
from ..control.lengthwise import Crawl, Slither
from ..control.locomotion import Locomotion
from ..control.manual import Driving, Looking, Motion, hold_still
from ..control.manual_climbing import Climbing, Descending
from ..control.rolling import Rolling
from ..control.routine import GaitFailure
from ..control.serpentine import Serpentine
from ..control.sidewinding import Sidewinding
from ..leaf import Gait
from ..review_context import ReviewContext
from ..teleoperation import OperatorCommand, TeleopStatus
from .resting import Look


class Teleop(Gait):
    """Drives as the operator steers, and succeeds when they hand back.

    It moves only while a control is held, and needs no position. The operator uses the page of
    `run --view`. With nobody to steer, it fails at once.
    """

    locomotions: ClassVar[dict[str, type[Locomotion]]] = {
        each.keyword: each for each in (Sidewinding, Slither, Crawl, Rolling, Serpentine)
    }
    shorthand = "gait"
    gait: Literal["sidewinding", "slither", "crawl", "rolling", "serpentine"] | None = None
    """The gait until the operator picks one. The default is the robot's first of these."""

    @classmethod
    def gaits_of(cls, robot: Robot) -> tuple[str, ...]:
        """The names of the gaits that an operator can choose on this robot."""
        return tuple(name for name, each in cls.locomotions.items() if not each.why_unsuited(robot))

    @classmethod
    def why_unsuited(cls, robot: Robot) -> str | None:
        return None if cls.gaits_of(robot) else Serpentine.why_unsuited(robot)

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.slow, gaits = True, cls.gaits_of(use.robot)
        if gaits and (gait := use.known.get("gait", gaits[0])) not in gaits:
            use.error(f"{use.robot.name} has no {gait}. Its gaits: {', '.join(gaits)}", "gait")

    def start(self, run: Context) -> None:
        robot, gaits = run.robot, self.gaits_of(run.robot)
        self._key = run.acting, self.gait
        self._status = TeleopStatus(
            run.operator.chosen_gaits.get(self._key) or self.gait or gaits[0],
            gaits,
            can_look=Look.why_unsuited(robot) is None,
            can_climb=bool(run.map.poles and robot.has_feedback and robot.can_sidewind),
        )
        self._motion: Motion = self._make(run, Driving)
        self._is_moving = self._has_ticked = False
        self._refused: type[Motion] | None = None
        """A motion that has failed. Its control must be let go before it is tried again."""
        hold_still(run)

    def tick(self, run: Context) -> Status:
        if not run.operator.is_present:
            return self.fail(f"there is nobody to steer at {run.time:.1f} s: run it with --view")
        run.inputs.were_read, command = True, run.operator.command
        # On the first tick, that press was meant for the teleop before this one.
        is_over, self._has_ticked = command.hand_back and self._has_ticked, True
        if command.gait in self._status.gaits and command.gait != self._status.gait:
            self._choose_gait(run, command.gait)
        wanted = None if is_over else self._motion_for(command)
        if wanted is not self._refused:
            self._refused = None
        if wanted is None or self._refused:
            self._rest()
        else:
            self._move(run, wanted, command)
        is_on_pole = bool(run.command.grip or run.is_hanging())
        run.operator.status = self._status._replace(is_on_pole=is_on_pole)
        return Status.SUCCESS if is_over else Status.RUNNING

    def stop(self, run: Context) -> None:
        self._motion.end()
        run.operator.status = None

    def _motion_for(self, command: OperatorCommand) -> type[Motion] | None:
        """Of the controls that are held, climbing comes first, then driving, then looking."""
        if command.climb and self._status.can_climb:
            return Climbing if command.climb > 0 else Descending
        if command.forward or command.turn:
            return Driving
        if (command.look_left or command.look_up) and self._status.can_look:
            return Looking
        return None

    def _choose_gait(self, run: Context, gait: str) -> None:
        self._status = self._status._replace(gait=gait)
        run.operator.chosen_gaits[self._key] = gait
        if isinstance(self._motion, Driving):  # The heading should show the new way ahead at once.
            self._change_to(run, Driving)

    def _make(self, run: Context, kind: type[Motion]) -> Motion:
        return Driving(run, self.locomotions[self._status.gait]()) if kind is Driving else kind(run)

    def _change_to(self, run: Context, kind: type[Motion]) -> None:
        self._rest()
        self._motion.end()
        self._motion = self._make(run, kind)

    def _move(self, run: Context, kind: type[Motion], command: OperatorCommand) -> None:
        try:
            if type(self._motion) is not kind:
                kind.check(run)  # A refusal must come before a half-made coil is given up.
                self._change_to(run, kind)
            elif not self._is_moving:
                kind.check(run)
            self._is_moving = True
            self._motion.step(command)
        except GaitFailure as failure:
            self._refused, notice = kind, str(failure).rstrip(",")
            self._rest()
            run.log(f"teleop: {notice}")
        else:
            notice = ""
        if notice != self._status.notice:
            self._status = self._status._replace(notice=notice)

    def _rest(self) -> None:
        if self._is_moving:
            self._motion.rest()
        self._is_moving = False


@cache
def teleop_with(teleop: type[Teleop], locomotion: type[Locomotion]) -> type[Teleop]:
    """A `teleop` that can also drive a plugin's gait."""
    locomotions = teleop.locomotions | {locomotion.keyword: locomotion}
    names: Any = Literal[tuple(locomotions)]  # pyright: ignore[reportInvalidTypeForm]
    members = {"locomotions": locomotions, "__annotations__": {"gait": names | None}}
    return type(teleop.__name__, (teleop,), members | {"__doc__": teleop.__doc__})

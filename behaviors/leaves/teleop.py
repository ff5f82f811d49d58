"""The leaf with which an operator drives the robot."""

from typing import Literal

from py_trees.common import Status

from ...core.descriptions.robot import Robot
from ..context import Context
from ..leaf import Gait
from ..teleoperation import OperatorCommand, TeleopStatus
from ..use import Use
from .pole_gait import GaitFailure
from .resting import Look
from .serpentine import Serpentine
from .teleop_ground import DRIVES, drives_of
from .teleop_motion import Looking, Motion, hold_still
from .teleop_pole import Climbing, Descending


class Teleop(Gait):
    """Drives as the operator steers, and succeeds when they hand back.

    It moves only while a control is held, and needs no position. The operator uses the page of
    `run --view`. With nobody to steer, it fails at once.
    """

    shorthand = "gait"
    gait: Literal["sidewinding", "slither", "crawl", "rolling", "serpentine"] | None = None
    """The gait until the operator picks one. The default is the robot's first of these."""

    @classmethod
    def why_unsuited(cls, robot: Robot) -> str | None:
        return None if drives_of(robot) else Serpentine.why_unsuited(robot)

    @classmethod
    def review(cls, use: Use) -> None:
        use.slow, gaits = True, drives_of(use.robot)
        if gaits and (gait := use.known.get("gait", gaits[0])) not in gaits:
            use.error(f"{use.robot.name} has no {gait}. Its gaits: {', '.join(gaits)}", "gait")

    def start(self, run: Context) -> None:
        robot, gaits = run.robot, drives_of(run.robot)
        self._key = run.acting, self.gait
        self._status = TeleopStatus(
            run.operator.chosen_gaits.get(self._key) or self.gait or gaits[0],
            gaits,
            can_look=Look.why_unsuited(robot) is None,
            can_climb=robot.has_feedback and not robot.undulates and bool(run.map.poles),
        )
        self._motion: Motion = DRIVES[self._status.gait](run)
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
            return DRIVES[self._status.gait]
        if (command.look_left or command.look_up) and self._status.can_look:
            return Looking
        return None

    def _choose_gait(self, run: Context, gait: str) -> None:
        self._status = self._status._replace(gait=gait)
        run.operator.chosen_gaits[self._key] = gait
        if type(self._motion) in DRIVES.values():  # So that the heading shows the new way ahead.
            self._change_to(run, DRIVES[gait])

    def _change_to(self, run: Context, kind: type[Motion]) -> None:
        self._rest()
        self._motion.end()
        self._motion = kind(run)

    def _move(self, run: Context, kind: type[Motion], command: OperatorCommand) -> None:
        try:
            if type(self._motion) is not kind:
                kind.check(run)  # Before a half-made coil is given up.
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

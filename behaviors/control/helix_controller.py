"""The compliant controller: each command is the estimated coil plus an offset.

Its constants were tuned in the simulator, on the cases of benchmarks/poles.py.
"""

import math
from collections.abc import Iterator
from typing import Literal

from ...core.arrays import clamp, wrap
from ...core.climbing.coil import FRONT_WIDTH, Coil, standing_height
from ...core.climbing.gait_parameters import (
    arc_amplitude,
    climb_per_radian,
    climbing_coil,
    default_squeeze,
    first_front,
    mounting_coil,
    roll_rate,
)
from ...core.gaits import HelixParameters
from ..context import Context
from ..estimators.ekf import CoilEstimator
from .helix_command import commanded_coil, propose_helix
from .routine import Routine

Compliance = Literal["full", "curvature", "none"]

PUSH = 0.8
"""How hard it pushes to roll a body that stands still, as a share of the squeeze."""
MAX_LEAD = 0.8
"""The most phase lead that the amplitude makes up for, in rad."""
MOUNTING_SQUEEZE = 0.6
"""The share of the squeeze with which it winds on, while the coil must still slide into place."""
EARLY_TWIST = 2.0
"""The twist over the whole body that lifts the head clear of the tail, in rad."""
SHAPE_GAIN = 0.5
"""The share of each joint's departure from the coil that its goal opposes, lest the coil buckle."""
CAREFUL_PACE = 0.65
"""The share of the full rate on a pole that is, or may be, slippery. A slower coil slips less."""
_TWIST_RATE = 0.1
"""How fast the twist may change, in rad/s. That slides the coil along the pole."""
MAX_PHASE_RATE = 5.0
"""The fastest roll on a pole by default, in rad/s."""
_FLARE = 2.5
"""At a ledge, how much looser the lower end is than the upper one, in squeezes."""
_FLATTENING_RATE = 0.17
"""How fast the twist then changes to the thicker section's, in rad/s."""
_FLARE_TIME = 2.0
"""How long the flare lasts after the coil was last bent, in s."""


class HelixController:
    """Keeps the commanded coil, and moves its parameters one tick at a time."""

    def __init__(
        self, run: Context, compliance: Compliance, squeeze: float | None, top_rate: float | None
    ) -> None:
        self._run, self._ekf, self._compliance = run, run.estimator(CoilEstimator), compliance
        self._squeeze, self._top_rate = (
            squeeze or default_squeeze(run.robot),
            top_rate or MAX_PHASE_RATE,
        )
        self._lag, self._widest = run.robot.servo.lag, 1.2 * run.robot.servo.range
        self.coil, self._flared_until = self._coil_in_force(), 0.0
        self._diameter, self._twist = math.nan, 0.0
        """The pole as it was last felt, and the twist to climb that with."""
        self.idle_time = 0.0
        """Seconds for which a routine has been left waiting, which do not count toward its end."""

    def _now(self) -> float:
        return self._run.time - self.idle_time

    def _coil_in_force(self) -> Coil:
        estimate = self._ekf.coil
        coil = commanded_coil(self._run) or estimate._replace(amplitude=self._squeezing_amplitude())
        return coil.at_phase(estimate.phase + wrap(coil.phase - estimate.phase))

    def _squeezing_amplitude(self) -> float:
        """The amplitude that squeezes whatever is inside the coil.

        It may pass the joints' range, since those that are not at their peak can still press.
        """
        return min(self._ekf.coil.amplitude + self._squeeze, self._widest)

    def wind_on(self, diameter: float, side: int) -> Routine:
        """Close a rolling arc on the pole: the head's part first, and then any tail left over."""
        run, robot, first = self._run, self._run.robot, self._coil_in_force()
        snug, front = mounting_coil(robot, diameter), first_front(robot, diameter)
        # This sense of twist lifts the head, and lets the same roll carry on up the pole.
        goal = Coil(0.0, snug.amplitude + MOUNTING_SQUEEZE * self._squeeze, -side * snug.twist)
        self.coil = first.at_phase(self._ekf.coil.phase)
        # Enough twist to lift the head comes first. A steep coil's would tip it over, so it waits.
        early = min(1.0, EARLY_TWIST / (robot.joints * snug.twist))
        for share in self._ramp(5.0):
            twisted = max(early * min(1.0, share / 0.4), min(1.0, share / 0.8))
            self.coil = Coil(
                self.coil.phase,
                first.amplitude + share * (goal.amplitude - first.amplitude),
                first.twist + twisted * (goal.twist - first.twist),
            )
            # Rolled fast against the pole, a shallow arc flips, or its tail crosses over its head.
            yield self._roll(side, front, height=0.0, pace=min(share / 0.4, 0.4), grip=True)
        trailing, height = (robot.joints + FRONT_WIDTH) / 2 - front, standing_height(robot, goal)
        for share in self._ramp(trailing):
            # The head's part climbs while the tail is drawn in, so the centre rises more slowly.
            rolled = roll_rate(robot, goal.amplitude) * run.dt
            height += 0.4 * rolled * climb_per_radian(robot, snug)
            yield self._roll(side, front + share * trailing, height, grip=True)
        yield from self.tighten(height, side)

    def tighten(self, height: float, side: int = 0) -> Routine:
        """Close a coil until the pole is felt inside it, or long after it should have been."""
        run = self._run
        self.coil, began, closed_for = self._coil_in_force(), self._now(), 0.0
        while closed_for < 0.2 and self._now() - began < 2.0:
            self.coil = self.coil._replace(amplitude=self._squeezing_amplitude())
            yield self._roll(side, height=height, grip=True)
            # A long tail takes a moment more to come in.
            is_forming = self._ekf.is_bent() and self._now() - began < 1.0
            closed_for = closed_for + run.dt if run.signal("ekf.coiled") and not is_forming else 0.0

    def wind_off(self, side: int) -> Routine:
        """Open a coil that stands on the floor into an arc: any long tail first, then the rest."""
        robot, first = self._run.robot, self.coil._replace(taper=0.0)
        front = first_front(robot, self._ekf.diameter() or 4 * robot.link.radius)
        trailing, arc = (
            (robot.joints + FRONT_WIDTH) / 2 - front,
            arc_amplitude(robot),
        )
        self.coil = first
        for share in self._ramp(trailing / 2):
            yield self._roll(side, front + (1 - share) * trailing, grip=True, descending=True)
        for share in self._ramp(6.0):
            # The twist goes last, since it keeps the ends from hooking on each other.
            amplitude = first.amplitude + share * (arc - first.amplitude)
            self.coil = Coil(self.coil.phase, amplitude, first.twist * min(1.0, 2 * (1 - share)))
            yield self._roll(side, front, grip=share < 0.5, release=share >= 0.5, descending=True)

    def _ramp(self, travel: float) -> Iterator[float]:
        """Tick by tick, the share gone of the time that a servo takes to turn by `travel` rad."""
        run, began = self._run, self._now()
        duration = travel / min(run.robot.servo.speed, 4.0)
        while self._now() - began < duration:
            yield (self._now() - began) / duration

    def climb(self, sense: int, foot: float) -> None:
        """One tick up the pole for 1, or down it for −1. `foot` is its diameter at the floor."""
        if self._compliance != "none":
            self._follow_pole()
            if sense < 0:
                self._clear_ledge(foot)
        height = self._ekf.height
        is_sure = height is not None and height.is_measured and (height.slip or 0.0) < 0.12
        pace, is_yielding = 1.0 if is_sure else CAREFUL_PACE, self._compliance == "full"
        side = sense * self._ekf.upward
        self._roll(side, pace=pace, yielding=is_yielding, grip=True, descending=sense < 0)

    def stand(self) -> None:
        """Stop rolling where the body is, and keep the grip."""
        phase = self.coil.phase
        self.coil = self.coil.at_phase(phase + wrap(self._ekf.coil.phase - phase) / 2)
        self._roll(0, grip=True)

    def _follow_pole(self) -> None:
        """Curvature compliance: take the shape of the pole as it is felt, a little tighter."""
        run, twist, diameter = self._run, self.coil.twist, self._ekf.diameter()
        if diameter is not None:
            if diameter != self._diameter:
                self._diameter, self._twist = diameter, climbing_coil(run.robot, diameter).twist
            wanted, step = self._twist if twist > 0 else -self._twist, _TWIST_RATE * run.dt
            twist += clamp(wanted - twist, -step, step)
        self.coil = Coil(self.coil.phase, self._squeezing_amplitude(), twist, self._ekf.coil.taper)

    def _clear_ledge(self, foot: float) -> None:
        """Flare the lower end while something bends the coil on its way down to a thicker foot.

        Left to the estimate, that end curls up beside a thicker section, and the rest follows it.
        The coil flattens too, or that end would hang straight down the side of that section.
        """
        run, ekf, robot = self._run, self._ekf, self._run.robot
        if ekf.is_bent() and (ekf.diameter() or foot) < 0.75 * foot:
            self._flared_until = run.time + _FLARE_TIME
        if run.time < self._flared_until:
            flare = _FLARE * self._squeeze / robot.joints
            twist, step = self.coil.twist, _FLATTENING_RATE * run.dt
            flat = math.copysign(mounting_coil(robot, foot).twist, twist)
            self.coil = self.coil._replace(
                amplitude=min(self.coil.amplitude, robot.servo.range + 0.2),
                twist=twist + clamp(flat - twist, -step, step),
                taper=-flare if ekf.is_head_up else flare,
            )

    def _roll(
        self,
        side: int,
        front: float | None = None,
        height: float | None = None,
        pace: float = 1.0,
        yielding: bool = False,
        **flags: bool,
    ) -> None:
        """Advance the phase, and propose the coil. `side` is the sign of the rate.

        A lagging servo needs its goal to lead by a phase δ. Only cos δ of the commanded amplitude
        is then in phase with the body and squeezes, so the amplitude is divided by that.
        If `yielding`, δ is bounded (position compliance). The bound grows with the measured rate,
        so a slow servo sets its own pace, and a body that is held is hardly pushed.
        """
        run, ekf, robot, amplitude = self._run, self._ekf, self._run.robot, self.coil.amplitude
        swing = amplitude * math.hypot(1, self._lag * pace * roll_rate(robot, amplitude))
        rate = side * min(pace * roll_rate(robot, swing), self._top_rate)
        phase = self.coil.phase + rate * run.dt
        lead = wrap(phase - ekf.coil.phase)
        if yielding:
            lag = (self._lag + 2 * run.dt) * abs(ekf.phase_rate())
            bound = math.atan(PUSH * self._squeeze / amplitude + lag)
            bounded = clamp(lead, -bound, bound)
            phase, lead = phase - lead + bounded, bounded
        self.coil = self.coil.at_phase(phase)
        if front is None:
            angles = self.coil.squeezing(robot.chain, self._squeeze)
        else:
            angles = self.coil.trailing(robot.chain, front)
        if yielding:
            angles -= SHAPE_GAIN * ekf.errors
        angles /= math.cos(min(abs(lead), MAX_LEAD))
        propose_helix(run, angles, HelixParameters(*self.coil, rate, height), **flags)

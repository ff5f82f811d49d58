"""What one gait hands to the next. A tree swaps gaits freely, so none of it can live in a leaf."""

import cmath
import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..arrays import clamp, wrap
from ..descriptions.robot import Robot
from .ground import GroundGaits, ground_gaits
from .mobility import Mobility, usual_mobility
from .progress import ProgressChecker
from .recovery import StuckRecovery

if TYPE_CHECKING:
    from ..navigation.line_of_sight import Path

MAX_DRIFT = math.radians(30)


class Drift:
    """The angle by which a sidewinder's travel leans from straight across its body, in rad.

    It depends on the floor and on how the servos sag, so it is corrected after each cycle.
    """

    def __init__(self, angle: float) -> None:
        self.angle = angle
        """Positive toward the tail."""
        self.heading_offset = angle
        """The same as an anticlockwise angle, which is added to `robot.heading`.

        A reversal mirrors the drift. If the heading followed at once it would not turn by 180°,
        and a goal could be behind the robot both ways. So this follows once the robot moves.
        """
        self.reset()

    def reset(self) -> None:
        """Discard the unfinished cycle, because the next step does not follow on from the last."""
        self._cycles, self._travel = 0.0, 0j
        self._last: complex | None = None

    def update(
        self,
        at: complex,
        axis: float,
        direction: int,
        cycles: float,
        stride: float,
        is_seen: bool = True,
    ) -> float:
        """Take in `cycles` more of sidewinding, and return the strides gained in them.

        `at` is the position as x + iy, and `axis` the direction from head to tail in rad.
        Unless it `is_seen` by a tracker, it rests on this angle, and so cannot correct it.
        """
        self.heading_offset += (direction * self.angle - self.heading_offset) * min(3 * cycles, 1)
        last, self._last = self._last, at
        if last is None:
            return 0.0
        strides = (at - last) * cmath.rect(1 / stride, direction * math.pi / 2 - axis)
        self._travel += strides
        self._cycles += cycles
        if self._cycles >= 1:
            measured = direction * cmath.phase(self._travel)
            # A robot that is blocked or pushed says nothing about its gait.
            if is_seen and 0.5 < abs(self._travel) < 1.5 and abs(measured) < 1.5 * MAX_DRIFT:
                self.angle += 0.4 * (measured - self.angle)
                self.angle = clamp(self.angle, -MAX_DRIFT, MAX_DRIFT)
            self._cycles, self._travel = 0.0, 0j
        return strides.real


class Veer:
    """The curvature at which a sidewinder travels with no steering, in 1/m.

    Unequal links make a body veer as hard as a strong taper does. So whatever it turns beyond what
    it was steered is integrated, and the steering allows for that.
    """

    GAIN = 0.5
    """The share of an error that is learnt in one cycle."""

    def __init__(self) -> None:
        self.curvature = 0.0
        """Positive to the left, when the body travels to its own left."""
        self.reset()

    def reset(self) -> None:
        """Begin afresh, because the next step does not follow on from the last."""
        self._cycles, self._axis = 0.0, 0.0

    def update(
        self, axis: float, direction: int, steered: float, cycles: float, gaits: GroundGaits
    ) -> None:
        """Take in `cycles` more of sidewinding, whose taper was for a curvature of `steered`."""
        turned, self._axis = direction * wrap(axis - self._axis), axis
        self._cycles += cycles
        if self._cycles > 0.5:  # Until then the averaged axis still shows the gait before.
            surplus = turned / gaits.stride - (steered + self.curvature) * cycles
            most = -gaits.curvature_per_taper * gaits.widest_taper
            self.curvature = clamp(self.curvature + self.GAIN * surplus, -most, most)


@dataclass
class GaitState:
    """The state that gaits share, as `run.gait_state`. Gaits write it, and estimators read it."""

    drift: Drift
    """How far sidewinding's travel leans from straight across the body."""
    phase: float
    """The phase of the ground gaits' wave, in rad."""
    direction: int = 1
    """1 or −1, flipped by a reversal. With 1, it sidewinds to its own left, or head first."""
    period: float = 2.0
    """The current ground gait's cycle, in s. Speed and heading are averaged over it."""
    bias: float = 0.0
    """The angle added to every joint to steer a planar snake, in rad."""
    is_turning: bool = False
    """Set during a turn in place. The heading is then averaged only briefly, lest it lag."""
    is_rolled: bool = False
    """Set by a gait that rolls the body about its backbone. The next ground gait levels it."""
    arc_amplitude: float = 0.0
    """The least amplitude at which an arc has been found to roll, in rad."""
    path: "Path | None" = None
    """The path in force. Set it with `run.follow`."""
    avoids_threats: bool = False
    """Whether line of sight may leave that path to pass a threat."""
    resumes_path: bool = False
    """Whether that path goes on from where it was last left, and not from its first waypoint."""
    target_pole: str | None = None
    """A pole that the robot means to touch, so it is no threat. A new path clears it."""
    watchdog: ProgressChecker = field(default_factory=ProgressChecker)
    """How long the ground gaits have gone without progress."""
    veer: Veer = field(default_factory=Veer)
    """What an uncalibrated sidewinder has learnt of its own steering."""
    footing: StuckRecovery = field(default_factory=StuckRecovery)
    """The same as `recovery`."""
    lengthwise: object = None
    """The gait with which a sidewinder is travelling along its body, if there is one."""
    usual: Mobility = field(default=Mobility(0.0, 1.0, 0.0, 0.0, is_sideways=True))
    """The mobility of the gait with which this robot crosses open floor."""
    last_lengthwise: tuple[int, object] = (0, None)
    """The tick of the last step of a slither or a crawl, and that gait."""

    @property
    def recovery(self) -> StuckRecovery:
        """Which variant of its wave a sidewinder is trying."""
        return self.footing

    @property
    def is_head_first(self) -> bool:
        """Whether `robot.heading` runs along the body, and not across it."""
        return bool(self.lengthwise) or not self.usual.is_sideways

    @classmethod
    def of(cls, robot: Robot) -> "GaitState":
        """The state at the start of a run."""
        usual = usual_mobility(robot)
        # At π/2 a sidewinder's shape is symmetric, so a straight body bends without turning.
        phase = math.pi / 2 if usual.is_sideways else 0.0
        return cls(Drift(ground_gaits(robot).drift), phase, usual=usual)

"""The ground gaits as `teleop` drives them: like a car, with a throttle and a wheel.

The throttle sets the wave's frequency, and the wheel the curvature of the track. Backing runs the
wave backward, so with the wheel held the robot retraces its arc.
"""

import math
from typing import ClassVar

from ...core.arrays import clamp, wrap
from ...core.climbing.gait_parameters import arc_amplitude, roll_rate
from ...core.descriptions.robot import Robot
from ...core.gaits.lengthwise import TURN_GAIN, LengthwiseName, Steering
from ...core.gaits.undulation import Undulation
from ..context import Context
from ..leaf import Gait
from ..teleoperation import OperatorCommand
from .arc_controller import FULL_STEERING, ArcController
from .rolling_arc import RollingArc
from .serpentine import Serpentine
from .sidewinding import ConicalSidewinding
from .slithering import Crawl, Slither
from .steppers import LengthwiseStepper, LevellingStepper, SerpentineStepper, SidewindingStepper
from .teleop_motion import Motion

HOLDING_GAIN = 0.8
"""With the wheel straight, the share of a heading error that is steered away in one cycle."""
LENGTHWISE_LOCK = 0.4
"""The steering term of a slither or a crawl with the wheel hard over."""


class Drive(Motion):
    """One ground gait under the throttle and the wheel. The wheel alone turns on the spot."""

    like: ClassVar[type[Gait]]
    """The leaf whose wave it drives. It suits the same robots."""
    frequency: float
    """At full throttle, in Hz."""
    stride: float
    """The distance travelled in one cycle, in m."""
    curvature: float
    """Of the track with the wheel hard over, in 1/m."""

    def __init__(self, run: Context) -> None:
        super().__init__(run)
        self._sidewinder = SidewindingStepper(run)
        self._gaits = self._sidewinder.gaits
        self._straight_cycles, self._held_axis = 0.0, None
        self._state.drift.reset()
        self._state.veer.reset()

    def step(self, command: OperatorCommand) -> None:
        forward, turn = self._shares(command)
        self._state.period, self._state.is_turning = 1 / self.frequency, not forward
        wheel = self._wheel(forward, turn)
        if forward:
            self._travel(forward, wheel)
        else:
            self._spin(turn)

    def rest(self) -> None:
        # The joints lag the wave, and have momentum. Halfway to their goals they stop soonest.
        run = self._run
        run.propose((run.command.angles + run.observation.angles) / 2, gait=run.command.gait)
        self._straight_cycles, self._held_axis = 0.0, None  # It may be moved by hand meanwhile.

    def end(self) -> None:
        self._state.is_turning = False

    def _shares(self, command: OperatorCommand) -> tuple[float, float]:
        """The throttle and the wheel, from −1 to 1."""
        forward, turn = command.forward, command.turn
        if command.is_velocity:
            is_tight = abs(turn) > 2 * abs(forward) * self.curvature
            if not forward or (is_tight and not self._run.robot.undulates):
                forward, turn = 0.0, turn / (self._gaits.turn_per_cycle * self._gaits.frequency)
            else:
                turn /= forward * self.curvature
                forward /= self.stride * self.frequency
        return clamp(forward, -1, 1), clamp(turn, -1, 1)

    def _wheel(self, forward: float, turn: float) -> float:
        """The operator's wheel. While that is straight, what holds the heading, if it is known."""
        axis = self._pose.axis()
        if turn or axis is None:
            self._straight_cycles, self._held_axis = 0.0, None
            return turn
        # The averaged axis takes a cycle to show the end of a turn.
        self._straight_cycles += abs(forward) * self.frequency * self._run.dt
        if self._held_axis is None or self._straight_cycles < 1:
            self._held_axis = axis
        wheel = HOLDING_GAIN * wrap(self._held_axis - axis) / (self.stride * self.curvature)
        return clamp(wheel if forward > 0 else -wheel, -1, 1)

    def _travel(self, forward: float, wheel: float) -> None:
        raise NotImplementedError

    def _spin(self, turn: float) -> None:
        if not self._leveller.step(self._run):
            gaits = self._gaits
            self._sidewinder.turn(gaits.turning_wave, abs(turn) * gaits.frequency, turn > 0)


class SidewindingDrive(Drive):
    """Travels across the body's length, steered by the wave's taper."""

    like = ConicalSidewinding

    def __init__(self, run: Context) -> None:
        super().__init__(run)
        gaits = self._gaits
        self.frequency, self.stride = gaits.frequency, gaits.stride
        self.curvature = abs(gaits.curvature_per_taper) * gaits.widest_taper

    def _travel(self, forward: float, wheel: float) -> None:
        if not self._leveller.step(self._run):
            taper = self._sidewinder.taper_for(wheel * self.curvature)
            self._sidewinder.travel(forward * self._sidewinder.frequency_at(taper), taper)


class SlitherDrive(Drive):
    """Travels head first, and backs tail first."""

    like = Slither
    wave_name: ClassVar[LengthwiseName] = "slither"

    def __init__(self, run: Context) -> None:
        super().__init__(run)
        self._stepper = LengthwiseStepper(run, self.wave_name)
        self.frequency, self.stride = self._stepper.wave.frequency, self._stepper.wave.stride
        self.curvature = TURN_GAIN * LENGTHWISE_LOCK / run.robot.length
        self._state.direction, self._state.lengthwise = 1, self
        self._sense, self._is_inverted = 1, self._pose.is_inverted()

    def end(self) -> None:
        super().end()
        if self._state.lengthwise is self:
            self._state.lengthwise = None

    def _spin(self, turn: float) -> None:
        self._stepper.forward = 0.0
        super()._spin(turn)

    def _travel(self, forward: float, wheel: float) -> None:
        run, stepper, sense = self._run, self._stepper, 1 if forward > 0 else -1
        if self._leveller.step(run):
            return
        if run.ticks % 10 == 0:
            self._is_inverted = self._pose.is_inverted()
        if sense != self._sense:
            self._sense, stepper.forward = sense, 0.0
        steering = Steering(1.0, sense * wheel * LENGTHWISE_LOCK * (0.3 + 0.7 * stepper.forward))
        stepper.step(abs(forward) * self.frequency * run.dt, sense, steering, self._is_inverted)


class CrawlDrive(SlitherDrive):
    """As `SlitherDrive`, with a narrower and slower wave."""

    like = Crawl
    wave_name = "crawl"


class RollingDrive(Drive):
    """Rolls sideways in an arc, which is also how it comes up to a pole."""

    like = RollingArc

    def __init__(self, run: Context) -> None:
        super().__init__(run)
        robot = run.robot
        self.frequency = roll_rate(robot, arc_amplitude(robot)) / math.tau
        self.stride, self.curvature = math.tau * robot.link.radius, 1 / robot.length
        self._arc: ArcController | None = None

    def rest(self) -> None:
        super().rest()
        self._arc = None  # A new one sets off gently.

    def _spin(self, turn: float) -> None:
        self._arc = None
        super()._spin(turn)

    def _travel(self, forward: float, wheel: float) -> None:
        direction, self._leveller = self._state.direction, LevellingStepper()
        side = -direction if forward > 0 else direction
        if self._arc is None or self._arc.side != side:
            self._arc = ArcController(self._run, side)
        if abs(forward) == 1:
            self._arc.deepen_if_stuck(self._pose.position())
        self._arc.roll(direction * wheel * FULL_STEERING, abs(forward))


class SerpentineDrive(Drive):
    """Undulates. It cannot turn on the spot, so the wheel alone only bends the body."""

    like = Serpentine

    def __init__(self, run: Context) -> None:
        super().__init__(run)
        wave = self._wave = Undulation.of(run.robot)
        self.frequency, self.stride = min(1.0, wave.fastest), wave.stride
        self._lock = wave.bias_for(math.pi)
        self.curvature = max(abs(self._lock) / wave.spacing, 1e-6)
        self._stepper = SerpentineStepper(run, wave)

    def _spin(self, turn: float) -> None:
        self._travel(0.0, turn)

    def _travel(self, forward: float, wheel: float) -> None:
        direction, frequency = self._state.direction, abs(forward) * self.frequency
        self._stepper.bend_toward(direction * wheel * self._lock, self.frequency * self._run.dt)
        leading = direction if forward >= 0 else -direction
        self._stepper.step(self._wave, frequency, leading, frequency * self.stride)


DRIVES: dict[str, type[Drive]] = {
    "sidewinding": SidewindingDrive,
    "slither": SlitherDrive,
    "crawl": CrawlDrive,
    "rolling": RollingDrive,
    "serpentine": SerpentineDrive,
}


def drives_of(robot: Robot) -> tuple[str, ...]:
    """The names of the gaits that an operator can choose on this robot."""
    return tuple(name for name, drive in DRIVES.items() if not drive.like.why_unsuited(robot))

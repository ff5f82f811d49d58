"""Advances the ground waves by a tick and proposes them, for the leaves and for `teleop` alike.

Each proposal carries its stride, by which a robot with no tracker knows where it is.
"""

import cmath
import math
from dataclasses import replace

from ...core.arrays import clamp
from ...core.gaits import SerpentineParameters, SidewindingParameters, Wave, sidewinding
from ...core.gaits.footing import USUAL, Tread
from ...core.gaits.ground import fastest_frequency, ground_gaits
from ...core.gaits.lengthwise import (
    CRAB_GAIN,
    STRIDE_DOUBT,
    TAIL_FIRST_SHARE,
    LengthwiseName,
    Steering,
    lengthwise_wave,
)
from ...core.gaits.levelling import Levelling
from ...core.gaits.parameters import CALIBRATED_DOUBT, DERIVED_DOUBT, LengthwiseParameters, striding
from ...core.gaits.undulation import Trailers, Undulation
from ..context import Context

BENDING_CYCLES = 0.15
"""The time constant with which a planar body takes up a new bend, in cycles."""
_TURNING_DRIFT = 0.12
"""About how many strides a turn in place drifts in a cycle."""


class LevellingStepper:
    """Lays a body that has rolled flat again, before a ground gait."""

    def __init__(self) -> None:
        self._levelling: Levelling | None = None

    def step(self, run: Context) -> bool:
        """Propose one tick of that, and return True. If the body lies flat, return False."""
        if not run.gait_state.is_rolled:
            self._levelling = None
            return False
        self._levelling = self._levelling or Levelling(run.robot, run.command.angles)
        run.propose(self._levelling.step(run.dt))
        run.gait_state.is_rolled = not self._levelling.is_done
        return True


class SidewindingStepper:
    """Sidewinds, or turns on the spot. Frequencies are in Hz, and a negative one backs away."""

    def __init__(self, run: Context, **changes: float | None) -> None:
        """`changes` replace parameters of the robot's own wave."""
        self._run, self._state = run, run.gait_state
        self.gaits = ground_gaits(run.robot, **changes)
        self.is_own_wave = all(value is None for value in changes.values())
        self._is_measured = self.is_own_wave and bool(run.robot.gaits.sidewinding.speed)

    def taper_for(self, curvature: float, share: float = 1.0) -> float:
        """The taper for a curvature to the left in 1/m, within a share of the widest."""
        gaits, state = self.gaits, self._state
        wanted, widest = state.direction * curvature - state.veer.curvature, gaits.widest_taper
        return clamp(
            gaits.trim + wanted / gaits.curvature_per_taper, -share * widest, share * widest
        )

    def frequency_at(self, taper: float) -> float:
        """The wave's frequency, slowed where the servos could not follow a cone's wide end."""
        gaits, robot = self.gaits, self._run.robot
        return min(gaits.frequency, fastest_frequency(robot, gaits.wide_end(robot, taper)))

    def travel(self, frequency: float, taper: float = 0.0, tread: Tread = USUAL) -> None:
        """One tick of sidewinding, in the direction in force."""
        direction = self._state.direction
        bearing = direction * (math.pi / 2 + self._state.drift.angle)
        stride = cmath.rect(self.gaits.stride_at(taper), bearing)
        self._step(self.gaits.wave, frequency, direction * math.pi / 2, taper, stride, tread)

    def turn(self, wave: Wave, frequency: float, is_left: bool, tread: Tread = USUAL) -> None:
        """One tick of turning on the spot."""
        # The halves of the body sidewind opposite ways. Which goes left depends on the ratio.
        shift = 0.0 if is_left == (wave.dorsal_ratio < 1) else math.pi
        self._step(wave, frequency, shift, 0.0, 0j, tread)

    def _step(
        self,
        wave: Wave,
        frequency: float,
        shift: float,
        taper: float,
        stride: complex,
        tread: Tread,
    ) -> None:
        run, state = self._run, self._state
        state.phase += math.tau * frequency * run.dt
        if tread is not USUAL:
            swing, lift = tread.swing * wave.amplitude, tread.lift * wave.dorsal_amplitude
            wave = replace(wave, amplitude=swing, dorsal_amplitude=lift)
        angles = sidewinding(run.robot.chain, wave, state.phase, shift, taper)
        doubt = CALIBRATED_DOUBT if self._is_measured and tread is USUAL else DERIVED_DOUBT
        travel = striding(stride * tread.swing, doubt)
        travel["doubt"] = travel["doubt"] or _TURNING_DRIFT * self.gaits.stride
        run.propose(
            angles, gait=SidewindingParameters(state.phase, wave.amplitude, taper, **travel)
        )


class LengthwiseStepper:
    """Slithers or crawls."""

    def __init__(self, run: Context, name: LengthwiseName, amplitude: float | None = None) -> None:
        self._run, self.wave = run, lengthwise_wave(run.robot, name, amplitude)
        self._is_measured = bool(getattr(run.robot.gaits, name).stride and not amplitude)
        self.forward = 0.0
        """The share of the drive that is on. All at once, it would swing the body round."""

    def step(self, cycles: float, direction: int, steering: Steering, is_inverted: bool) -> None:
        """Advance by `cycles`: head first with a `direction` of 1, and tail first with −1."""
        run, state, wave = self._run, self._run.gait_state, self.wave
        self.forward = min(steering.forward, self.forward + cycles)
        steering = Steering(self.forward, steering.turn, steering.crab)
        state.phase += direction * math.tau * cycles
        angles = wave.angles(run.robot, state.phase, direction, steering, is_inverted)
        stride = wave.stride * complex(self.forward, CRAB_GAIN * steering.crab)
        stride *= 1.0 if direction > 0 else TAIL_FIRST_SHARE
        doubt = CALIBRATED_DOUBT if self._is_measured and direction > 0 else STRIDE_DOUBT
        # A turn on the spot has no stride to count.
        travel = striding(stride if self.forward > 0.5 else None, doubt)
        gait = LengthwiseParameters(state.phase, wave.amplitude, *steering[1:], **travel)
        run.propose(angles, gait=gait)


class SerpentineStepper:
    """Undulates along the floor."""

    def __init__(self, run: Context, wave: Undulation) -> None:
        self._run, self._stride = run, wave.stride
        self.trailers = Trailers(run.robot, run.command.angles)

    def bend_toward(self, bias: float, cycles: float) -> None:
        """Ease the body toward a bias in rad, for that many cycles."""
        state = self._run.gait_state
        state.bias += (bias - state.bias) * min(cycles / BENDING_CYCLES, 1.0)

    def step(self, wave: Undulation, frequency: float, direction: int, speed: float) -> None:
        """One tick at `frequency` Hz and about `speed` m/s. With `direction` −1 the tail leads."""
        run, state = self._run, self._run.gait_state
        state.phase += direction * math.tau * frequency * run.dt
        biases = state.bias
        if self.trailers.is_needed:
            biases = self.trailers.advance(state.bias, speed * run.dt, direction)
        # It coasts, so no stride holds at every pace.
        travel = striding(self._stride, DERIVED_DOUBT)
        gait = SerpentineParameters(state.phase, wave.amplitude, state.bias, frequency, **travel)
        run.propose(wave.angles(state.phase, biases), gait=gait)

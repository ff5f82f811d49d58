"""Lateral undulation, which is steered by bending the whole body."""

import math
from typing import Annotated

from annotated_types import Le

from ...core.descriptions.robot import Robot
from ...core.gaits import Mobility, SerpentineParameters
from ...core.gaits.mobility import serpentine_mobility
from ...core.gaits.parameters import DERIVED_STRIDE_ERROR, striding
from ...core.gaits.undulation import COASTING_TIME, Trailers, Undulation
from ...core.navigation import Path
from ...core.quantities.kinds import POSITIVE, Angle, Frequency, JointAngle, Speed
from ..context import Context
from ..parameterized import Parameterized
from .locomotion import Locomotion

BENDING_CYCLES = 0.15
"""The time constant with which the body takes up a new bend, in cycles."""
_STOPPING_TIME = COASTING_TIME * math.log(2)
"""How long a reversed wave takes to bring the body to rest, in s."""
_REACHED_AMPLITUDE = 0.85
"""The share of the amplitude that the joints are made to reach while it holds a speed."""


class SerpentineSettings(Parameterized):
    """The parameters with which a mission changes the undulation."""

    speed: Annotated[Speed, POSITIVE] | None = None
    """Hold this speed by changing the frequency. The amplitude makes up for the servos' lag."""
    amplitude: Annotated[JointAngle, POSITIVE] | None = None
    """The amplitude of each joint. The default is 15 deg, or more where the servos are soft."""
    spatial_frequency: Annotated[Angle, POSITIVE, Le(math.pi)] | None = None
    """The wave's phase from one joint to the next. The default is 72 deg."""
    frequency: Frequency | None = None
    """Cycles a second, in place of `speed`. The default is 1 Hz, if the servos can follow it."""


class Serpentine(SerpentineSettings, Locomotion):
    """Undulates along the floor. It cannot turn on the spot."""

    @classmethod
    def why_unsuited(cls, robot: Robot) -> str | None:
        if robot.can_sidewind:
            layout = robot.layout_name
            return f"needs a planar robot or one with a skin, but {robot.name} is {layout}"
        why = robot.chain.why_no_wave("yaw")
        return why and f"bends the body from side to side, but {robot.name} {why}"

    def mobility(self, robot: Robot) -> Mobility:
        wave = Undulation.of(robot, self.amplitude, self.spatial_frequency)
        frequency = wave.fastest_at_full_amplitude if self.speed else self.frequency
        return serpentine_mobility(wave, frequency)

    def start(self, run: Context) -> None:
        super().start(run)
        self._wave = Undulation.of(run.robot, self.amplitude, self.spatial_frequency)
        self._trailers = Trailers(run.robot, run.command.angles)
        self._direction, self._reversed_at = run.gait_state.direction, -math.inf

    def drive(self, run: Context, speed: float, curvature: float) -> None:
        state, wave, stride = run.gait_state, self._wave, self._mobility.stride
        frequency = abs(speed) / stride
        sense = state.direction if speed >= 0 else -state.direction
        state.phase += sense * math.tau * frequency * run.dt
        bias = -state.direction * wave.spacing * curvature
        state.bias += (bias - state.bias) * min(run.dt / state.period / BENDING_CYCLES, 1.0)
        biases = state.bias
        if self._trailers.is_needed:
            travelled = (run.signal("robot.speed") or abs(speed)) * run.dt
            biases = self._trailers.advance(state.bias, travelled, sense)
        if self.speed:  # The servos' lag would shrink a quicker wave, and so make it slower.
            amplitude = _REACHED_AMPLITUDE * wave.amplitude_to_send(frequency)
            wave = wave._replace(amplitude=max(wave.amplitude, amplitude))
        # The body coasts, so no measured stride would hold at every pace.
        travel = striding(stride, DERIVED_STRIDE_ERROR)
        gait = SerpentineParameters(state.phase, wave.amplitude, state.bias, frequency, **travel)
        run.propose(wave.angles(state.phase, biases), gait=gait)

    def steer(self, run: Context, speed: float, error: float, path: Path | None) -> None:
        state = run.gait_state
        if state.direction != self._direction:
            self._direction, self._reversed_at = state.direction, run.time
        # After a reversal it coasts on for a while, and a new bend would swing its old front about.
        if run.time < self._reversed_at + _STOPPING_TIME:
            self.drive(run, speed, -state.direction * state.bias / self._wave.spacing)
            return
        if self._trailers.is_needed:
            error -= self._trailers.lead(run.observation.angles, run.gait_state.direction)
        self.drive(run, speed, self._wave.curvature_for(error))

    def _why_stuck(self, run: Context) -> str:
        return ": the robot is blocked, or its skin does not grip"

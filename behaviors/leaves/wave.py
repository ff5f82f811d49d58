"""A gait that is written as data, for trying a new one with no Python."""

import math
from typing import Annotated

import numpy as np
from py_trees.common import Status

from ...core.arrays import Array
from ...core.descriptions.base import Description
from ...core.descriptions.chain import Chain
from ...core.descriptions.parts import Axis
from ...core.quantities.kinds import NOT_NEGATIVE, Angle, Duration, Kind
from ...core.quantities.units import FREQUENCY
from ..context import Context
from ..leaf import Gait
from ..review_context import ReviewContext


class PlaneWave(Description):
    """The wave of one plane: offset + (amplitude + taper·c)·sin(Ω·c + 2π·f·t + phase)."""

    amplitude: Annotated[Angle, NOT_NEGATIVE] = 0.0
    """The amplitude at the body's middle."""
    spatial_frequency: Angle = 0.0
    """Ω, the phase from one joint of the body to the next."""
    frequency: Annotated[float, Kind("number", FREQUENCY)] = 0.0
    """f. With Ω above 0, the wave runs toward the head, and with f below 0 toward the tail."""
    phase: Angle = 0.0
    """At the body's middle, when the gait starts."""
    offset: Angle = 0.0
    """A bend that is added to every joint of the plane."""
    taper: Angle = 0.0
    """How much the amplitude grows from one joint of the body to the next."""

    def envelope(self, chain: Chain) -> Array:
        """Each joint's amplitude, in rad."""
        return chain.weights * (self.amplitude + self.taper * chain.offsets)

    def angles(self, chain: Chain, time: float) -> Array:
        """The angle in rad that each joint would have if it were of this plane."""
        phases = self.spatial_frequency * chain.offsets + math.tau * self.frequency * time
        return self.envelope(chain) * np.sin(phases + self.phase) + chain.weights * self.offset


class Wave(Gait):
    """Drives a sine wave along each plane of the body, open loop.

    Each of `yaw` and `pitch` takes `amplitude`, `spatial_frequency`, `frequency`, `phase`, `offset`
    and `taper`. A joint that is c joints behind the body's middle gets the angle
    offset + (amplitude + taper·c)·sin(spatial_frequency·c + 2π·frequency·t + phase).
    All but `frequency` are angles, and each is 0 by default.
    """

    yaw: PlaneWave | None = None
    """The wave of the joints that bend from side to side. Without it they stay straight."""
    pitch: PlaneWave | None = None
    """The wave of the joints that bend up and down. Without it they stay straight."""
    duration: Duration | None = None
    """Succeed after this long. Without it, it runs until halted."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        use.can_succeed, use.can_fail = "duration" in use.given, False
        axes: tuple[Axis, ...] = ("yaw", "pitch")
        for axis in axes:
            if (wave := use.known.get(axis)) is not None:
                _review_plane(use, axis, wave)

    def tick(self, run: Context) -> Status:
        if self.duration is not None and self.elapsed >= self.duration:
            return Status.SUCCESS
        chain, state = run.robot.chain, run.gait_state
        yaw, pitch = (each or PlaneWave() for each in (self.yaw, self.pitch))
        frequency = yaw.frequency or pitch.frequency
        state.period = min(1 / abs(frequency), 10.0) if frequency else state.period
        # Any wave in the pitch joints may roll the body, so the next gait levels it first.
        state.is_rolled |= bool(pitch.amplitude or pitch.offset) and run.robot.can_sidewind
        angles = np.where(
            chain.is_yaw, *(each.angles(chain, self.elapsed) for each in (yaw, pitch))
        )
        run.propose(angles, gait={"phase": math.tau * frequency * self.elapsed})
        return Status.RUNNING


def _review_plane(use: ReviewContext, axis: Axis, wave: PlaneWave) -> None:
    robot, chain = use.robot, use.robot.chain
    own = chain.is_yaw == (axis == "yaw")
    if not own.any():
        use.error(f"{robot.name} has no {axis} joints", axis)
        return
    for key in ("spatial_frequency", "phase"):
        if abs(angle := getattr(wave, key)) > math.tau + 1e-6:
            use.warn(f"{key} is over a whole turn. Did you mean {angle:g} deg?", axis)
    amplitudes = np.abs(wave.envelope(chain))[own]
    reach = float((amplitudes + chain.weights[own] * abs(wave.offset)).max())
    if reach > robot.servo.range + 1e-9:
        use.error(
            f"this wave bends a joint by {math.degrees(reach):.0f} deg, beyond the range of "
            f"{math.degrees(robot.servo.range):.0f} deg. A bare angle is in radians",
            axis,
        )
    elif (speed := math.tau * abs(wave.frequency) * amplitudes.max()) > 1.05 * robot.servo.speed:
        use.warn(
            f"this wave turns a joint at {speed:.2g} rad/s, and the servos of {robot.name} can "
            f"follow only {robot.servo.speed:.2g} rad/s, so it will be clipped",
            axis,
        )
    elif not wave.frequency and amplitudes.any() and "frequency" not in wave.model_fields_set:
        use.warn("this wave has no frequency, so it will stand still", axis)

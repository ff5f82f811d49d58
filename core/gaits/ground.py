"""The ground gaits that suit one robot: derived from its body, or as calibrated.

A gait is chosen as a shape, so that it carries over between bodies. A wave whose tangent swings
by θ needs joint angles of A = 2·θ·sin Ω, because the joints of one plane are 2·Ω apart in phase.
"""

import math
from dataclasses import dataclass, replace

from ..arrays import clamp
from ..descriptions.calibration import SidewindingCalibration
from ..descriptions.robot import Robot
from ..quantities.units import GRAVITY
from .waves import Wave, wave_weights

LATERAL_SWING = 0.75
"""θ, in rad. This and the lift are about what `serpenoid calibrate` finds for most bodies."""
LIFT_SHARE = 0.36
"""The dorsal amplitude over the lateral one."""
MIN_WAVES = 1.1
"""The fewest waves on the body. With fewer it rests on one patch at a time, and wanders."""
SPEED_SHARE = 0.95
"""The share of the servos' speed that a wave may use."""
MAX_PHASE_LAG = 1.2
"""The most that ω × the servos' lag may be. The joints then reach 64% of the amplitude."""
MAX_TAPER = 0.8
"""The share by which steering may change the amplitude at the body's ends."""
CONE_LOSS = 0.15
"""The share of the stride that is lost at that taper: 0.05 to 0.2 in the bundled robots."""
# These are fitted to simulated robots of 8 to 24 joints. benchmarks/constants.py fits them again.
STRIDE_GAIN = 0.65
"""The stride, in wavelengths for each radian of swing."""
TURN_GAIN = 2.4
"""The turn in place in one cycle, in rad for each body length of stride."""


@dataclass(frozen=True)
class GroundGaits:
    """One robot's sidewinding and turning, in SI units.

    Signs are for travel to the robot's own left. The reverse is its mirror image.
    """

    wave: Wave
    turning_wave: Wave
    frequency: float
    trim: float
    curvature_per_taper: float
    stride: float
    """The distance sidewound in one cycle."""
    drift: float
    """How far travel leans from straight across the body toward the tail."""
    turn_per_cycle: float
    widest_taper: float

    @property
    def spin_rate(self) -> float:
        """How fast it turns on the spot, in rad/s."""
        return self.turn_per_cycle * self.frequency

    def stride_at(self, taper: float) -> float:
        """The stride of a cone, whose narrow end does less than its wide end makes up for."""
        return self.stride * (1 - CONE_LOSS * min(abs(taper) / self.widest_taper, 1.5) ** 2)

    def wide_end(self, robot: Robot, taper: float) -> float:
        """The amplitude that sets a cone's pace. Its last joints matter little, and may clip."""
        return self.wave.amplitude + 0.6 * abs(taper) * (robot.joints - 1) / 2


def ground_gaits(robot: Robot, **changes: float | None) -> GroundGaits:
    """A robot's ground gaits. `changes` replace parameters of the wave, and the rest follows."""
    fitted, turning = robot.gaits.sidewinding, robot.gaits.turning
    own = _derive(robot, fitted)
    own = replace(
        own,
        turning_wave=replace(
            own.turning_wave,
            dorsal_amplitude=turning.dorsal_amplitude or own.turning_wave.dorsal_amplitude,
            dorsal_ratio=_either(turning.dorsal_ratio, own.turning_wave.dorsal_ratio),
        ),
        turn_per_cycle=turning.rate / own.frequency if turning.rate else own.turn_per_cycle,
    )
    given = {name: value for name, value in changes.items() if value is not None}
    if "spatial_frequency" in given:  # Nothing that was measured holds for another shape.
        return _derive(robot, SidewindingCalibration.model_construct(None, **given))
    amplitude = given.get("amplitude", own.wave.amplitude)
    scale = amplitude / own.wave.amplitude

    def scaled(wave: Wave) -> Wave:
        """Too much lift for its swing would roll the body, and not move it."""
        lift = given.get("dorsal_amplitude", wave.dorsal_amplitude * scale)
        return replace(wave, amplitude=amplitude, dorsal_amplitude=lift)

    return replace(
        own,
        wave=scaled(own.wave),
        turning_wave=scaled(own.turning_wave),
        frequency=given.get("frequency", own.frequency / max(scale, 1)),
        trim=own.trim * scale,
        widest_taper=own.widest_taper * scale,
        curvature_per_taper=own.curvature_per_taper / scale,
        stride=own.stride * scale,
        turn_per_cycle=own.turn_per_cycle * scale,
    )


def fastest_frequency(robot: Robot, amplitude: float) -> float:
    """The cycles a second at which a joint with this amplitude reaches its servo's speed."""
    return robot.servo.speed / (math.tau * amplitude)


def lifting_torque(robot: Robot) -> float:
    """The least torque that lifts the shortest wave, of six links, off the floor, in Nm."""
    return 3 * GRAVITY * robot.mass / robot.length * robot.chain.spacing**2


def steering_warning(robot: Robot) -> str | None:
    """Why an uncalibrated sidewinder may fail to follow a path, or None.

    The limits are where the random chains of benchmarks/chains.py begin to fail.
    """
    if not robot.can_sidewind or robot.gaits.sidewinding.trim is not None:
        return None
    if robot.servo.torque < lifting_torque(robot) or robot.joints < 6:
        return None  # The gaits warn of these themselves.
    chain, spatial = robot.chain, ground_gaits(robot).wave.spatial_frequency
    middles = chain.stations[:-1] + chain.lengths / 2
    offset = float(chain.masses @ middles) / chain.mass / chain.length - 0.5
    if abs(offset) > 0.09:
        end = "head" if offset < 0 else "tail"
        return f"its {end} is so heavy that it balances {abs(offset):.0%} of its length off centre"
    if (waves := robot.length / chain.spacing * spatial / math.tau) > 3:
        return f"its servos can lift so little of it that it must make {waves:.1f} waves at once"
    if spatial * chain.greatest_weight > 0.98:
        return "its joints of one axis are too far apart to draw a smooth wave"
    return None


def _derive(robot: Robot, given: SidewindingCalibration) -> GroundGaits:
    """The gaits, with whatever is not given derived from the body.

    The trim, the drift and the terms for crowding are rules of thumb from simulated robots of 6
    to 40 joints. `serpenoid calibrate` replaces them with values measured for one robot.
    """
    link = robot.chain.spacing
    spatial = given.spatial_frequency or math.tau * link / _wavelength(robot)
    wavelength, per_swing = math.tau * link / spatial, 2 * math.sin(spatial)
    waves = robot.length / wavelength
    widest = float(wave_weights(robot.chain, spatial)[robot.chain.is_yaw].max(initial=1.0))
    amplitude = given.amplitude or min(LATERAL_SWING * per_swing, 0.75 * robot.servo.range / widest)
    # A body of several waves rests on patches that fight each other, and must tread more clearly.
    crowding = clamp(2 * (waves - 1.4), 0, 1)
    lift = _either(given.dorsal_amplitude, amplitude * LIFT_SHARE * (1 + 0.35 * crowding))
    # Above about 2·√(g/λ) rad/s the patches are flung sideways and skid.
    frequency = given.frequency or min(
        SPEED_SHARE * fastest_frequency(robot, max(widest * amplitude, lift)),
        (2 - 0.6 * crowding) * math.sqrt(GRAVITY / wavelength) / math.tau,
        MAX_PHASE_LAG / robot.servo.lag / math.tau,
    )
    stride = STRIDE_GAIN * wavelength * amplitude / per_swing
    # A shorter dorsal wave turns with less drift, given enough joints to draw it and a short body.
    ratio = 1 + (0.65 if waves < 1.5 else -0.65) / max(waves, 1)
    if spatial > 0.72 and waves < 1.5:  # With three or four pitch joints, they rock as one.
        ratio = 0.0
    trim = clamp(1.8 * (0.43 - spatial), -0.45, 0.2) * amplitude / (robot.joints / 2)
    return GroundGaits(
        wave=Wave(amplitude, lift, spatial),
        turning_wave=Wave(amplitude, lift, spatial, ratio),
        frequency=frequency,
        trim=_either(given.trim, trim),
        # A cone rolls round its apex, which is A/k links from the middle.
        curvature_per_taper=given.curvature_per_taper or -1 / (amplitude * link),
        stride=given.speed / frequency if given.speed else stride,
        drift=_either(given.slip, -0.05 - 0.15 * clamp(waves - 1, 0, 1)),
        turn_per_cycle=TURN_GAIN * stride / robot.length,
        widest_taper=MAX_TAPER * amplitude / ((robot.joints - 1) / 2),
    )


def _wavelength(robot: Robot) -> float:
    """The wavelength in m: as long as the body allows, and as the servos can lift."""
    link, servo, weight = robot.chain.spacing, robot.servo, GRAVITY * robot.mass / robot.length
    liftable = min(
        math.sqrt(12 * servo.torque / weight),
        (70 * servo.stiffness * link / weight) ** (1 / 3),
    )
    return max(min(robot.length / MIN_WAVES, liftable), 6 * link)


def _either(given: float | None, default: float) -> float:
    return default if given is None else given

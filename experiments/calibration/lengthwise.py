"""Refines and measures the gaits that travel along the body."""

from ...core.descriptions.calibration import LengthwiseCalibration
from ...core.descriptions.robot import Robot
from ...core.gaits.lengthwise import MIN_JOINTS, LengthwiseName, lengthwise_wave
from .measurements import FRICTIONS
from .runs import Motion, steady_motion

_CHANGES = ((1.0, 0.0), (1.0, -0.4), (1.0, 0.4), (0.7, 0.0))
"""The factors on the derived lift, and the changes of its phase in rad, that are tried."""
_MIN_SHARE = 0.3
"""A wave that goes less than this share of the derived stride is not worth keeping."""


def measure_lengthwise(robot: Robot, name: LengthwiseName) -> Motion:
    """The gait's motion on the floor on which it is slower, with the greater width."""
    motions = [steady_motion(robot, name, friction, 3, settling=2) for friction in FRICTIONS]
    slower = min(motions, key=lambda motion: motion.headway)
    return slower._replace(width=max(motion.width for motion in motions))


def best_lengthwise(robot: Robot, name: LengthwiseName) -> LengthwiseCalibration:
    """The fastest of a few waves near the derived one, with its measured stride and width."""
    if robot.joints < MIN_JOINTS:
        return LengthwiseCalibration()
    wave, tried = lengthwise_wave(_with(robot, name, LengthwiseCalibration()), name), []
    for lift, shift in _CHANGES:
        shape = LengthwiseCalibration(
            amplitude=wave.amplitude,
            dorsal_amplitude=lift * wave.dorsal_amplitude,
            dorsal_phase=wave.dorsal_phase + shift,
        )
        tried.append((measure_lengthwise(_with(robot, name, shape), name), shape))
    # Width is what these gaits are for, so speed counts only for what width it takes.
    motion, shape = max(tried, key=lambda each: each[0].headway / (each[0].width or 1))
    stride = motion.headway / motion.frequency
    if stride < _MIN_SHARE * wave.stride:
        return LengthwiseCalibration()
    return LengthwiseCalibration(**dict(shape) | {"stride": stride, "width": motion.width})


def _with(robot: Robot, name: str, wave: LengthwiseCalibration) -> Robot:
    return robot.model_copy(update={"gaits": robot.gaits.model_copy(update={name: wave})})

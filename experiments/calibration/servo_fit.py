"""The servo's figures as a space to search, and the least-squares search in it.

It is Levenberg–Marquardt on the error of the angles. A weak prior holds a figure that the data say
nothing about at the value in the robot's file.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.servo import Servo
from ...drivers.sim.model import LONGEST_STEP

FIGURES = ("lag", "delay", "backlash", "friction", "stiffness")
"""What is fitted. The lag is a time constant, which `damping` or `no_load_speed` then gives."""
ROUNDS = 7
_NOISE_FLOOR = 0.002
"""The least error that is believed, in rad: about an encoder's step."""


class Estimate(NamedTuple):
    """One figure, in SI units."""

    before: float
    after: float
    error: float
    """The standard error."""
    is_known: bool
    """Whether the data tell it. If not, other values would fit as well."""
    confused_with: str | None
    """The figure that could stand in for it, if it is not known."""


class ServoSpace:
    """The figures as coordinates in which 1 is a change that matters, and their bounds."""

    def __init__(self, servo: Servo) -> None:
        self._servo = servo
        self.start = self.point(servo)
        self.lowest = np.array([math.log(0.004) / 0.1, 0, 0, 0, self.start[4] - 7])
        self.highest = np.array(
            [math.log(3) / 0.1, 0.6 / 0.01, 0.5 / 0.02, 0.6 / 0.03, self.start[4] + 7]
        )
        self.prior = np.array([30, 20, 8, 8, 2.0])
        """How far each may be from the file's figure before the data are seen."""

    def point(self, servo: Servo) -> Array:
        friction = servo.friction / servo.torque
        lag, stiffness = math.log(servo.lag), math.log(servo.stiffness)
        return np.array(
            [lag / 0.1, servo.delay / 0.01, servo.backlash / 0.02, friction / 0.03, stiffness / 0.2]
        )

    def servo(self, point: Array) -> Servo:
        old = self._servo
        stiffness = math.exp(0.2 * point[4])
        damping = stiffness * math.exp(0.1 * point[0])
        figures = {
            "stiffness": stiffness,
            "damping": damping,
            "delay": round(0.01 * point[1] / LONGEST_STEP) * LONGEST_STEP,
            "backlash": 0.02 * point[2],
            "friction": 0.03 * point[3] * old.torque,
            "inertia": old.inertia,
        }
        if damping < old.back_emf:  # Only a quicker motor can lag less than its own damping.
            figures |= {"no_load_speed": old.torque / damping, "speed": old.speed}
        return with_figures(old, figures)

    def estimates(self, fitted: Servo, covariance: Array) -> dict[str, Estimate]:
        deviations, old = np.sqrt(np.diag(covariance)), self._servo
        correlations = np.abs(covariance / np.outer(deviations, deviations)) - np.eye(len(FIGURES))
        units = 0.1 * fitted.lag, 0.01, 0.02, 0.03 * old.torque, 0.2 * fitted.stiffness
        estimates = {}
        for n, name in enumerate(FIGURES):
            after, error = getattr(fitted, name), float(deviations[n] * units[n])
            is_known = bool(deviations[n] < 1 or (0 < n < 4 and error < 0.25 * after))
            other = (
                None
                if is_known or correlations[n].max() < 0.7
                else FIGURES[correlations[n].argmax()]
            )
            estimates[name] = Estimate(getattr(old, name), after, error, is_known, other)
        return estimates


def least_squares(
    errors: Callable[[Array], Array], space: ServoSpace, point: Array, samples: float
) -> tuple[Array, Array]:
    """The best point, and the curvature of the negative log of the posterior there.

    Contact makes the errors rough, so derivatives are taken over a whole unit of each coordinate.
    """
    residual, prior, damping = errors(point).ravel(), np.diag(space.prior**-2.0), 0.01
    curvature = prior

    def cost(at: Array, residual: Array) -> float:
        offset = at - space.start
        misfit = samples * math.log(math.hypot(rms(residual), _NOISE_FLOOR))
        return misfit + float(offset @ prior @ offset) / 2

    for number in range(ROUNDS):
        sides = np.where(
            point + 1 > space.highest, -1.0, np.where(point - 1 < space.lowest, 1.0, (-1) ** number)
        )
        jacobian = np.array(
            [(errors(point + step).ravel() - residual) * step.sum() for step in np.diag(sides)]
        )
        weight = samples / residual.size / (rms(residual) ** 2 + _NOISE_FLOOR**2)
        curvature = weight * jacobian @ jacobian.T + prior
        gradient = weight * jacobian @ residual + prior @ (point - space.start)
        is_free = ~(
            ((point <= space.lowest) & (gradient > 0)) | ((point >= space.highest) & (gradient < 0))
        )
        free, best = curvature[is_free][:, is_free], cost(point, residual)
        for _ in range(3):
            step = np.zeros(len(point))
            step[is_free] = -np.linalg.solve(
                free + damping * np.diag(np.diag(free)), gradient[is_free]
            )
            tried = np.clip(
                point + step / max(1, np.abs(step).max() / 5), space.lowest, space.highest
            )
            if cost(tried, attempt := errors(tried).ravel()) < best:
                point, residual, damping = tried, attempt, damping / 5
                break
            damping *= 8
        if best - cost(point, residual) < 0.5 and number:
            break
    return point, curvature


def with_figures(servo: Servo, figures: dict[str, float]) -> Servo:
    rounded = {name: float(f"{value:.4g}") for name, value in figures.items()}
    return Servo.model_validate(servo.model_dump(exclude_unset=True) | rounded)


def rms(values: Array) -> float:
    return math.sqrt(np.mean(values**2))

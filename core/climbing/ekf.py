"""An extended Kalman filter whose state is the parameters of the helix gait (Rollinson and Choset).

The state is a `Coil` followed by its four rates. The measurement is the joint angles.
"""

import math
from functools import cache, lru_cache

import numpy as np

from ..arrays import Array, wrap
from ..descriptions.chain import Chain, as_chain
from ..gaits.waves import helix, helix_shifts, helix_terms
from .coil import Coil

RATE_DECAY_TIME = 1.0
"""The rates decay with this time constant, in s: 0.95 a step at 20 Hz."""
PROCESS_NOISE = np.array([1.0, 0.1, 0.005, 0.001])
"""The spectral density of the acceleration of φ, A, ν and g.

Tuned so that the estimate follows the step in `stepped_pipe`: see benchmarks/poles.py.
"""
INITIAL_COVARIANCE = np.diag([0.1, 0.1, 0.01, 0.001, 4.0, 1.0, 0.01, 0.001])
"""The state's covariance after a fresh fit. It is wide enough for any rate that a gait drives."""
_TWISTS = np.linspace(-1.0, 1.0, 101)
_TIE_BREAK = 1e-6 * np.abs(_TWISTS)
"""A straight body fits every twist, and is given none."""
_IDENTITY = np.eye(4)
OUTLIER_THRESHOLD = 0.2
"""An error in rad.

A joint this far out, and further than all the rest together, has stopped obeying.
"""


def measure(state: Array, chain: Chain) -> tuple[Array, Array]:
    """The (joints,) angles of a state, and their (8, joints) derivatives by it: h(x) and Hᵀ.

    The envelope e and the angle a of h = e·sin a are both linear in the state.
    """
    e_by_state, a_by_state, shifts = _linear_parts(chain)
    e, a = state.dot(e_by_state), state.dot(a_by_state) + shifts
    sine = np.sin(a)
    return e * sine, e_by_state * sine + a_by_state * (e * np.cos(a))


@lru_cache(maxsize=16)
def _linear_parts(chain: Chain) -> tuple[Array, Array, Array]:
    envelope, angle = helix_terms(chain)
    e_by_state, a_by_state = np.zeros((2, 8, chain.joints))
    e_by_state[[1, 3]], a_by_state[[0, 2]] = envelope, angle[:2]
    return e_by_state, a_by_state, angle[2]


@lru_cache(maxsize=16)
def _projections(chain: Chain) -> tuple[Array, Array]:
    """For each trial twist, a basis of its coils, and the fit to those of phase 0 and π/2."""
    along = _TWISTS[:, None] * chain.offsets + helix_shifts(chain)
    waves = np.stack([np.sin(along), np.cos(along)], axis=2) * chain.weights[:, None]
    bases = np.linalg.qr(waves).Q.transpose(2, 0, 1).reshape(-1, chain.joints)
    return bases, np.linalg.pinv(waves)


def fit_coil(angles: Array, chain: Chain | None = None) -> Coil:
    """The untapered coil nearest to the angles, by a search over twist that needs no guess.

    The default chain is an alternating one with equal links.
    """
    bases, fits = _projections(chain or as_chain(len(angles)))
    shares = bases.dot(angles)
    best = (np.hypot(shares[: len(_TWISTS)], shares[len(_TWISTS) :]) - _TIE_BREAK).argmax()
    cosine, sine = fits[best].dot(angles).tolist()
    return Coil(math.atan2(sine, cosine), math.hypot(cosine, sine), float(_TWISTS[best]))


@cache
def _motion_model(milliseconds: int) -> tuple[Array, Array]:
    """The transition matrix F and the process noise Q over an interval."""
    dt = milliseconds / 1000
    transition = np.kron([[1, dt], [0, math.exp(-dt / RATE_DECAY_TIME)]], _IDENTITY)
    noise = np.kron([[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]], np.diag(PROCESS_NOISE))
    return transition.astype(np.float64), noise.astype(np.float64)


def _find_outlier(error: Array) -> int | None:
    """The index of the one joint that has stopped obeying, or None."""
    total = error.dot(error)
    if total < OUTLIER_THRESHOLD**2:
        return None
    worst = int(np.abs(error).argmax())
    return worst if error[worst] ** 2 > max(OUTLIER_THRESHOLD**2, total / 2) else None


def end_flattening(chain: Chain, coil: Coil, errors: Array, tail: bool) -> float:
    """How far one end of a coil is pushed toward the other, as the floor pushes it, in rad.

    A force along the pole bends the body across the way that the coil bends it. So this is the
    mean, over the last four joints, of the errors' part that is a quarter turn out of phase.
    """
    across = helix(chain, coil.phase + math.pi / 2, 1.0, coil.twist) * errors
    return math.copysign(1, coil.twist) * float(-across[-4:].mean() if tail else across[:4].mean())


class CoilFilter:
    """Tracks the coil that best explains the joint angles."""

    def __init__(self, angles: Array, noise: float, chain: Chain | None = None) -> None:
        """`noise` is how far a joint strays from the ideal shape, in rad."""
        self._chain = chain or as_chain(len(angles))
        self._noise, self._half_variance = noise**2 * np.eye(8), np.array(noise**2 / 2)
        self._state = np.zeros(8)
        self.restart(angles)

    def restart(self, angles: Array) -> None:
        """Forget the past and fit the angles afresh. The phase stays within π of what it was."""
        fitted, before = fit_coil(angles, self._chain), float(self._state[0])
        self.coil = fitted.at_phase(before + wrap(fitted.phase - before))
        self._state = np.array([*self.coil, 0.0, 0.0, 0.0, 0.0])
        self._covariance, self._predicted_for = INITIAL_COVARIANCE, 0.0
        self.phase_rate = self.amplitude_rate = 0.0
        error = angles - self.coil.angles(self._chain)
        self.residual = math.sqrt(error.dot(error) / len(angles))
        """The RMS of what the coil leaves unexplained, in rad, an outlier aside."""
        self.outlier: int | None = None
        """The index of a joint that the last update left out, such as a limp one."""
        self.outlier_error = 0.0
        self.errors = error
        """(joints,) the measured angles less the coil's, in rad."""

    def predict(self, dt: float) -> None:
        """Carry the phase forward by `dt` seconds, between two updates."""
        self.coil = self.coil.at_phase(self.coil.phase + self.phase_rate * dt)
        self._predicted_for += dt

    def update(self, angles: Array, dt: float, fresh: Array | None = None) -> None:
        """Advance by `dt` seconds and take in the angles. `fresh` is 1 or 0 for each joint."""
        dt, self._predicted_for = dt + self._predicted_for, 0.0
        transition, process_noise = _motion_model(round(min(dt, 1.0) * 1000))
        state = transition.dot(self._state)
        covariance = transition.dot(self._covariance).dot(transition.T) + process_noise

        expected, jacobian = measure(state, self._chain)
        error, count = angles - expected, len(angles)
        if fresh is not None:
            error, jacobian, count = error * fresh, jacobian * fresh, max(fresh.sum(), 1)
        self.outlier, self.outlier_error = _find_outlier(error), 0.0
        if self.outlier is not None:
            self.outlier_error = float(error[self.outlier])
            error[self.outlier] = jacobian[:, self.outlier] = 0.0
        # With R = σ²·I the gain needs only an 8 × 8 system, however many joints there are:
        # K = P·Hᵀ·(H·P·Hᵀ + σ²·I)⁻¹ = G·Hᵀ, for G = (P·Hᵀ·H + σ²·I)⁻¹·P. The new P is σ²·G.
        hth = jacobian.dot(jacobian.T)
        gain = np.linalg.solve(covariance.dot(hth) + self._noise, covariance)
        step = gain.dot(jacobian.dot(error))
        state += step
        covariance = (gain + gain.T) * self._half_variance
        if state[1] < 0:
            # (−A, −g, φ) and (A, g, φ + π) are one shape. Keep the one with A positive.
            signs = np.array([1.0, -1.0] * 4)
            state, covariance = state * signs, covariance * np.outer(signs, signs)
            state[0] += math.pi

        self._state, self._covariance = state, covariance
        phase, amplitude, twist, taper, self.phase_rate, self.amplitude_rate, _, _ = state.tolist()
        self.coil = Coil(phase, amplitude, twist, taper)
        self.errors = error - step.dot(jacobian)
        self.residual = math.sqrt(self.errors.dot(self.errors) / count)
        if self.residual > 0.02 + 0.3 * self.coil.amplitude:
            # After a change of gait the filter can settle on a twist that explains nothing.
            self.restart(angles if fresh is None else np.where(fresh, angles, expected))

import math

import numpy as np
import pytest

from serpenoid.core.arrays import wrap
from serpenoid.core.climbing.coil import Coil
from serpenoid.core.climbing.ekf import CoilFilter, fit_coil, measure
from serpenoid.core.descriptions.chain import as_chain
from serpenoid.core.gaits import Wave, sidewinding


@pytest.mark.parametrize("joints", [7, 16, 24])
def test_jacobian_matches_finite_differences(joints):
    for values in np.random.default_rng(0).uniform(-1, 1, (5, 4)) * (3, 1.5, 0.4, 0.05):
        angles, slopes = measure(np.array([*values, 1, 1, 1, 1]), as_chain(joints))
        differences = [
            (Coil(*values + step).angles(joints) - Coil(*values - step).angles(joints)) / 2e-6
            for step in 1e-6 * np.eye(4)
        ]
        assert angles == pytest.approx(Coil(*values).angles(joints))
        assert slopes == pytest.approx(np.vstack([differences, np.zeros((4, joints))]), abs=1e-6)


@pytest.mark.parametrize("coil", [Coil(1, 1.2, 0.16), Coil(-2.5, 0.2, 0), Coil(3, 1.5, -0.34)])
def test_a_fit_needs_no_first_guess(coil):
    assert fit_coil(coil.angles(16)) == pytest.approx(coil, abs=1e-6)


def test_tracks_through_noise_uneven_ticks_and_missing_readings():
    random, time = np.random.default_rng(1), 0.0
    tracker = CoilFilter(Coil(0, 1.0, 0.1).angles(16), 0.05)
    while time < 6:
        time += (dt := random.uniform(0.005, 0.06))
        truth = Coil(2.4 * time, 1.0 + 0.05 * time, 0.1 + 0.02 * time, -0.004 * time)
        fresh = (random.random(16) > 0.2) * 1.0
        angles = np.where(fresh, truth.angles(16) + random.normal(0, 0.02, 16), 9.0)
        tracker.update(angles, dt, fresh)
    assert tracker.coil == pytest.approx(truth, abs=0.02)
    assert tracker.coil.twist == pytest.approx(truth.twist, abs=0.004)
    assert tracker.phase_rate == pytest.approx(2.4, abs=0.3)


def test_coasts_when_every_reading_is_missing():
    coil = Coil(0.5, 1.2, 0.15)
    tracker = CoilFilter(coil.angles(16), 0.05)
    tracker.update(np.zeros(16), 0.02, np.zeros(16))
    assert tracker.coil == pytest.approx(coil, abs=0.011)


def test_coasting_between_updates_keeps_up_with_the_phase():
    tracker = CoilFilter(Coil(0, 1.2, 0.15).angles(16), 0.035)
    for tick in range(1, 200):
        truth = Coil(3 * 0.02 * tick, 1.2, 0.15)
        if tick % 2:
            tracker.predict(0.02)
        else:
            tracker.update(truth.angles(16), 0.02)
        assert tick < 50 or tracker.coil.phase == pytest.approx(truth.phase, abs=0.03)


def test_finds_the_arc_after_sidewinding():
    wave = Wave(amplitude=0.8, dorsal_amplitude=0.25, spatial_frequency=0.58)
    tracker = CoilFilter(np.zeros(16), 0.05)
    for tick in range(100):
        tracker.update(sidewinding(16, wave, 0.06 * tick, math.pi / 2), 0.02)
    for tick in range(25):
        tracker.update((arc := Coil(0.1 * tick, 0.2)).angles(16), 0.02)
    assert tracker.coil[1:] == pytest.approx(arc[1:], abs=0.02)
    assert wrap(tracker.coil.phase - arc.phase) == pytest.approx(0, abs=0.15)


def test_amplitude_stays_positive_through_straight():
    tracker = CoilFilter(Coil(1.0, 0.3).angles(16), 0.05)
    for amplitude in np.linspace(0.3, -0.3, 60):
        tracker.update(Coil(1.0, amplitude).angles(16), 0.02)
        assert tracker.coil.amplitude >= 0
    assert tracker.coil.angles(16) == pytest.approx(Coil(1.0, -0.3).angles(16), abs=0.02)

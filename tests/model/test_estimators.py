import numpy as np
import pytest

from mho.model.estimators import kalman_phasors, rl_impedance

ANGLE = 2 * np.pi * np.arange(96) / 32
CURRENT = np.cos(ANGLE) - np.exp(-ANGLE / 10)
VOLTAGE = ((0.1 + 1j) * np.exp(1j * ANGLE)).real  # across Z = 0.1 + j1, whose own time constant the offset has


@pytest.mark.parametrize("window", [2, 16])
def test_the_differential_equation_ignores_the_offset(window):
    impedance = rl_impedance(VOLTAGE, CURRENT, 32, window)
    assert np.isnan(impedance[:window]).all()
    assert np.median(np.abs(impedance[window:] - (0.1 + 1j))) < 1e-3


def test_the_differential_equation_gives_nothing_without_current():
    assert np.isnan(rl_impedance(VOLTAGE, 0 * CURRENT, 32)).all()


def test_kalman_finds_the_phasor_under_an_offset_within_a_cycle():
    error = np.abs(kalman_phasors(CURRENT, 32, offset_cycles=10 / (2 * np.pi)) - np.exp(1j * ANGLE))
    assert error[2] > 0.2 and error[32:].max() < 0.005


def test_kalman_with_steady_noise_is_least_squares_over_all_samples():
    samples = VOLTAGE + np.random.default_rng(0).normal(0, 0.1, 96)
    expected = np.fft.fft(samples)[3] / 48 * np.exp(1j * ANGLE[-1])
    assert kalman_phasors(samples, 32, noise_cycles=1e9)[-1] == pytest.approx(expected, rel=1e-3)

import numpy as np
import pytest

from mho.model import InputError
from mho.model.filters import phasor_taps


def output(taps, wave):
    return np.convolve(wave, taps)[len(taps) : len(wave)]


@pytest.mark.parametrize("mimic", [None, 1.5])
@pytest.mark.parametrize("per_cycle", [4, 10, 32])
@pytest.mark.parametrize("window", [0.5, 1, 1.5, 2])
@pytest.mark.parametrize("name", ["fourier", "cosine", "sine"])
def test_a_sinusoid_gives_its_own_phasor(name, window, per_cycle, mimic):
    turning = (3 - 4j) * np.exp(2j * np.pi * np.arange(200) / per_cycle)
    taps = phasor_taps(name, window, per_cycle, mimic)
    np.testing.assert_allclose(output(taps, turning.real), turning[len(taps) :], atol=1e-9)


@pytest.mark.parametrize("name", ["fourier", "cosine", "sine"])
@pytest.mark.parametrize(("window", "rejected"), [(1, [0, 2, 3, 4, 5, 7]), (0.5, [3, 5, 7]), (1.5, [3, 5, 7])])
def test_harmonics_are_rejected(name, window, rejected):
    wave = sum(np.cos(2 * np.pi * harmonic * np.arange(200) / 32 + 1) for harmonic in rejected)
    assert np.abs(output(phasor_taps(name, window, 32), wave)).max() < 1e-9


def test_the_fourier_filter_is_the_dft():
    wave = np.random.default_rng(0).normal(size=32)
    newest_at_zero = np.roll(wave, 1)
    assert np.convolve(wave, phasor_taps("fourier", 1, 32))[31] == pytest.approx(np.fft.fft(newest_at_zero)[1] / 16)


def test_the_mimic_cancels_its_own_offset():
    offset = np.exp(-np.arange(200) / (1.5 * 32))
    assert np.abs(output(phasor_taps("fourier", 1, 32), offset)).max() > 0.1
    assert np.abs(output(phasor_taps("fourier", 1, 32, 1.5), offset)).max() < 1e-12


def test_a_window_must_be_whole_samples():
    with pytest.raises(InputError, match="whole number of samples"):
        phasor_taps("fourier", 0.5, 15)

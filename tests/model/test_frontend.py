import numpy as np
import pytest
from scipy import signal

from mho.model.frontend import AnalogueFilter, convert

DEFAULT = AnalogueFilter.design("butterworth", 2, 400, 1, 50)


@pytest.mark.parametrize("order", [1, 2, 3, 5, 8])
@pytest.mark.parametrize("kind", ["butterworth", "chebyshev"])
def test_a_transient_matches_scipy(kind, order):
    corner = 2 * np.pi * 400
    zeros, poles, _ = (
        signal.butter(order, corner, analog=True, output="zpk")
        if kind == "butterworth"
        else signal.cheby1(order, 0.5, corner, analog=True, output="zpk")
    )
    gain = 1 / abs(signal.freqs_zpk(zeros, poles, 1, [2 * np.pi * 50])[1][0])
    time_s = np.arange(4000) / 100_000
    wave = np.sin(2 * np.pi * 50 * time_s + 1) + np.exp(-time_s / 0.01) + 0.3 * np.sin(2 * np.pi * 700 * time_s)
    # In milliseconds, which keeps SciPy's polynomials well scaled.
    _, expected, _ = signal.lsim((zeros, poles / 1000, gain / 1000.0**order), wave, time_s * 1000)
    found = AnalogueFilter.design(kind, order, 400, 0.5, 50).sample(time_s, wave, time_s[::25])
    np.testing.assert_allclose(found, expected[::25], atol=1e-5)


@pytest.mark.parametrize("rate_hz", [400, 960, 1600, 3333, 1e5])
def test_no_record_rate_shifts_time(rate_hz):
    time_s, at_s = np.arange(round(0.2 * rate_hz)) / rate_hz, np.arange(100, 300) / 1600
    # A second-order Butterworth filter at an eighth of its corner.
    lag = np.arctan2(np.sqrt(2) / 8, 1 - 1 / 64)
    found = DEFAULT.sample(time_s, np.cos(2 * np.pi * 50 * time_s), at_s)
    np.testing.assert_allclose(found, np.cos(2 * np.pi * 50 * at_s - lag), atol=1e-6)


@pytest.mark.parametrize("rate_hz", [600, 1600, 7000])
def test_no_output_depends_on_a_later_sample(rate_hz):
    rng = np.random.default_rng(0)
    time_s, at_s, wave = np.arange(200) / rate_hz, np.arange(600) / 1600, rng.normal(size=200)
    changed = np.where(np.arange(200) >= 101, 1e6, wave)
    differs = DEFAULT.sample(time_s, wave, at_s) != DEFAULT.sample(time_s, changed, at_s)
    assert time_s[101] - 1e-9 <= at_s[differs][0] <= time_s[101] + 1.001 / 1600


def test_the_converter_clips_and_says_where():
    counts, clipped = convert(np.array([0.26, -0.24, 16383.5, 16384.0, -16384.0, -1e30]), 0.5)
    assert counts.tolist() == [1, 0, 32767, 32767, -32768, -32768]
    assert clipped.tolist() == [False, False, False, True, False, True]

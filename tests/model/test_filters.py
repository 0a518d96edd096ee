from itertools import product
from typing import get_args

import numpy as np
import pytest
from scipy.signal import windows
from scipy.special import i0

from mho.model import InputError
from mho.model.design import design_fir
from mho.model.filter_settings import Filter
from mho.model.filters import design_taps, phasor_gain
from mho.model.taps_file import read_taps
from mho.model.weightings import Weighting, weights
from support import cases

WINDOWED = ["fourier", "cosine", "sine", "walsh", "cal", "sal", "sine-cosine", "sal-cal", "least-squares"]


def taps(name, per_cycle=32, mimic_cycles=None, **shape):
    return design_taps(Filter(name=name, **shape), per_cycle, mimic_cycles)[1]


def output(taps, wave):
    return np.convolve(wave, taps)[len(taps) : len(wave)]


@pytest.mark.parametrize("name", WINDOWED)
def test_every_combination_gives_a_sinusoids_own_phasor_or_is_refused(name):
    worked = 0
    for quarters, per_cycle, weighting, mimic in product(
        range(1, 9), (4, 12, 32, 128), get_args(Weighting), (None, 1.5)
    ):
        try:
            both = design_taps(Filter(name=name, window_cycles=quarters / 4, weighting=weighting), per_cycle, mimic)
        except InputError:
            assert quarters < 4 or per_cycle == 4
            continue
        turning = (3 - 4j) * np.exp(2j * np.pi * np.arange(both.shape[1] + 8) / per_cycle)
        for each in both:
            np.testing.assert_allclose(output(each, turning.real), turning[-8:], atol=1e-6)
        worked += 1
    assert worked > 350


@pytest.mark.parametrize("name", ["fourier", "cosine", "sine"])
@pytest.mark.parametrize(("window", "rejected"), [(1, [0, 2, 3, 4, 5, 7]), (0.5, [3, 5, 7]), (1.5, [3, 5, 7])])
def test_harmonics_are_rejected(name, window, rejected):
    wave = sum(np.cos(2 * np.pi * harmonic * np.arange(200) / 32 + 1) for harmonic in rejected)
    assert np.abs(output(taps(name, window_cycles=window), wave)).max() < 1e-9


@pytest.mark.parametrize("name", ["walsh", "cal", "sal"])
def test_square_waves_pass_odd_harmonics_as_calculated_independently(name):
    assert phasor_gain(taps(name, 16), 16, np.arange(8)) == pytest.approx(
        [0, 1, 0, 0.351, 0, 0.235, 0, 0.199], abs=5e-4
    )
    third = np.cos(2 * np.pi * 3 * np.arange(64) / 16)
    assert np.abs(output(taps(name, 16), third)).max() == pytest.approx(0.351, abs=5e-4)


@pytest.mark.parametrize("harmonic", [1, 2, 5, 15])
def test_the_fourier_filter_is_the_dft(harmonic):
    wave = np.random.default_rng(0).normal(size=32)
    newest_at_zero = np.roll(wave, 1)
    assert np.convolve(wave, taps("fourier", harmonic=harmonic))[31] == pytest.approx(
        np.fft.fft(newest_at_zero)[harmonic] / 16
    )


@pytest.mark.parametrize("phase", [0.0, 0.7, 2.5])
@pytest.mark.parametrize(
    ("per_cycle", "rows"),
    [
        # The survey's Tables I and II: each sample's share of the sum, as multiples of cos φ and sin φ.
        (3, [(1 / 4 + 0.25j * 3**0.5, 3**0.5 / 4 + 0.75j), (1 / 4 - 0.25j * 3**0.5, -(3**0.5) / 4 + 0.75j), (1, 0)]),
        (4, [(0, 1j), (1, 0), (0, 1j), (1, 0)]),
    ],
)
def test_the_surveys_tables(per_cycle, rows, phase):
    samples = np.cos(2 * np.pi * np.arange(1, per_cycle + 1) / per_cycle + phase)
    shares = taps("fourier", per_cycle)[::-1] * samples * per_cycle / 2
    np.testing.assert_allclose(shares, np.array(rows) @ [np.cos(phase), np.sin(phase)], atol=1e-12)
    assert shares.sum() == pytest.approx(per_cycle / 2 * np.exp(1j * phase))


def test_the_three_sample_window_is_the_surveys_equation_21():
    earlier, middle, later, step = 0.3, -1.1, 2.0, 2 * np.pi / 12
    at_middle = (np.cos(step) * (later + earlier) + middle) / (1 + 2 * np.cos(step) ** 2) - 1j * (later - earlier) / (
        2 * np.sin(step)
    )
    assert taps("three-sample", 12) @ [later, middle, earlier] == pytest.approx(at_middle * np.exp(1j * step))


def test_least_squares_rejects_what_it_fits_and_nothing_else():
    steps = np.arange(100)
    fitted = taps("least-squares", harmonics=[3, 5], offset_terms=3, window_cycles=1.25)
    known = 2 - 0.1 * steps + 0.002 * steps**2 + np.cos(2 * np.pi * 3 * steps / 32) + np.sin(2 * np.pi * 5 * steps / 32)
    assert np.abs(output(fitted, known)).max() < 1e-9
    assert phasor_gain(fitted, 32, 2) > 0.05


def test_the_mimic_cancels_its_own_offset():
    offset = np.exp(-np.arange(200) / (1.5 * 32))
    assert np.abs(output(taps("fourier"), offset)).max() > 0.1
    assert np.abs(output(taps("fourier", mimic_cycles=1.5), offset)).max() < 1e-12


def test_a_combined_filter_gives_each_signal_its_own():
    np.testing.assert_array_equal(design_taps(Filter(name="Sine_Cosine"), 16), [taps("sine", 16), taps("cosine", 16)])


def test_the_weightings_are_diazs():
    n = np.arange(16)
    expected = {
        name: windows.get_window(name, 16, fftbins=False) for name in ("bartlett", "hann", "hamming", "blackman")
    }
    expected |= {"pyramidal": [0.5, *[1] * 14, 0.5], "gaussian": windows.gaussian(16, 7.5 / 3)}
    expected |= {
        f"kaiser-{kind}": i0(a * np.sqrt(7.5**2 - (n - 7.5) ** 2)) / i0(a * 7.5) for kind, a in ((1, 0.533), (2, 1.2))
    }
    for name, values in expected.items():
        np.testing.assert_allclose(weights(name, 16), values, atol=1e-12)


@pytest.mark.parametrize(
    ("name", "per_cycle", "shape", "words"),
    [
        ("fourier", 15, {"window_cycles": 0.5}, "whole number of samples"),
        ("walsh", 10, {}, "multiple of 4"),
        ("walsh", 16, {"window_cycles": 0.25}, "two components apart"),
        ("fourier", 4, {"window_cycles": 0.5, "weighting": "hann"}, "two components apart"),
        ("fourier", 8, {"harmonic": 4}, "more than 8 samples per cycle"),
        ("least-squares", 8, {"window_cycles": 0.5}, "4 samples cannot tell 8"),
        ("custom", 4, {"taps": [[1.0]] * 4}, "two components apart"),
    ],
)
def test_what_cannot_work_is_refused(name, per_cycle, shape, words):
    with pytest.raises(InputError, match=words):
        taps(name, per_cycle, **shape)


@pytest.mark.parametrize(
    "text",
    [
        "re,im\n0.5,0.25\n-1,2\n",
        "# mine\r\n0.5 0.25\r\n\r\n-1\t2 # last",
        "Real;Imag\n0,5;0,25\n-1;2\n",
        '"0.5","0.25"\n−1,2,\n',
    ],
)
def test_a_file_of_taps_as_people_save_it(tmp_path, text):
    (tmp_path / "taps.csv").write_text(text, encoding="utf-16")
    assert read_taps(tmp_path / "taps.csv") == ([[0.5, 0.25], [-1, 2]], None)


def test_row_numbers_are_not_taps(tmp_path):
    (tmp_path / "taps.csv").write_text("n,tap\n0,1.0\n1,0.5\n2,-1\n")
    assert read_taps(tmp_path / "taps.csv")[0] == Filter(name="custom", taps=[1, 0.5, -1]).taps == [[1], [0.5], [-1]]


def test_a_relay_that_knows_the_capacitance_rejects_the_lines_ringing():
    """80% of 300 km has 0.306 H and 2.8 µF, and half of that rings with it at 243 Hz."""
    line = {"length_km": 300, "r1_ohm": 9, "x1_ohm": 120, "r0_ohm": 90, "x0_ohm": 360, "c1_nf": 3500}
    gains = [
        phasor_gain(design_fir(cases.settings(line=line, filter=chosen), for_relay=True).taps[0], 32, [1, 243 / 50])
        for chosen in ({}, {"ringing": False})
    ]
    assert gains[0][0] == pytest.approx(1) and gains[0][1] < gains[1][1] / 20
    with pytest.raises(InputError, match="c1_nf"):
        design_fir(cases.settings(filter={"ringing": True}))

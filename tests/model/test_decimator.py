import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mho.model import InputError
from mho.model.checksum import balancing_word, checksum
from mho.model.decimator import decimate_fixed, decimate_float, design_decimator
from support import cases


def gain_at(cycles_per_cycle, settings):
    """The size of what comes out at the power frequency."""
    angles = 2 * np.pi * np.arange(256) / 256
    counts = np.rint(20_000 * np.cos(cycles_per_cycle * angles)).astype(np.int64)
    samples = decimate_fixed(np.tile(counts[:, None], 6), design_decimator(settings))
    return np.abs(np.fft.fft(samples, axis=0)[1]) / 16 / 20_000


def test_the_power_frequency_passes_whole_and_its_aliases_do_not():
    assert gain_at(1, cases.settings()) == pytest.approx(1, abs=1e-4)
    assert max(gain_at(harmonic, cases.settings()).max() for harmonic in (31, 33, 63, 65)) < 1 / 30


def test_each_channel_has_its_own_gain_and_offset():
    settings = cases.settings(converter={"gains": [1, -1, 1.5, 0.5, 1, 1.8], "offsets_counts": [0, 0, 0, 7, -9, 0]})
    samples = decimate_fixed(np.tile([100, 100, 100, 100, 100, 30_000], (8, 1)), design_decimator(settings))
    assert samples.tolist() == [[100, -100, 150, 57, 91, 32767]]


@pytest.mark.parametrize(("hz", "clocks"), [(50, 15_000), (60, 12_500)])
def test_the_sample_clock_is_exact(hz, clocks):
    assert design_decimator(cases.settings(system={"frequency_hz": hz})).sample_clocks == clocks


@pytest.mark.parametrize("per_cycle", [4, 128])
def test_a_rate_that_the_converter_cannot_keep_is_refused(per_cycle):
    with pytest.raises(InputError, match="367 to 4687 samples/s"):
        design_decimator(cases.settings(sampling={"samples_per_cycle": per_cycle}))


@given(st.lists(st.integers(0, 0xFFFF), min_size=4, max_size=40), st.integers(1, 0xFFFF), st.data())
def test_a_balanced_checksum_finds_any_wrong_word(words, error, data):
    words[3] = balancing_word(words, 3)
    assert checksum(words) == 0
    words[data.draw(st.integers(0, len(words) - 1))] ^= error
    assert checksum(words) != 0


def test_a_device_refuses_settings_that_leave_its_mean_out():
    with pytest.raises(InputError, match="always takes the mean of 8"):
        design_decimator(cases.settings(sampling={"oversampling": 1}))


def test_a_replay_samples_a_waveform_as_the_device_does():
    settings = cases.settings()
    time_s = np.arange(20_000) / 200_000
    wave = 15_000 * np.sin(2 * np.pi * 50 * time_s) + 10_000 * np.sin(2 * np.pi * 1550 * time_s) * (time_s > 0.03)
    converted_s = np.arange(1, 801) / (8 * settings.rate_hz)
    conversions = np.rint(settings.analogue_filter().sample(time_s, wave, converted_s)).astype(np.int64)
    device = decimate_fixed(conversions[:, None], design_decimator(settings))[:, 0]
    assert decimate_float(settings, 8, time_s, wave, converted_s[7::8]) == pytest.approx(device, abs=1.5)
    assert np.abs(decimate_float(settings, 1, time_s, wave, converted_s[7::8]) - device).max() > 1000

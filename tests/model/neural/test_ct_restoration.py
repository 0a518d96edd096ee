"""The shipped network, on waveforms that do not come from its training simulator."""

import numpy as np
import pytest

from mho.model.calculation import Exact, Fixed
from mho.model.decimator import decimate_float
from mho.model.errors import InputError
from mho.model.neural.ct_restoration import design_restoration, restoration_weights, restore_currents
from mho.model.scale import Scale
from mho.model.schema import validate
from mho.model.settings import MeterSettings
from mho.sim.faults.scenario import EXAMPLES, load_scenario
from mho.sim.faults.simulation import simulate

SYSTEM = {"frequency_hz": 50, "voltage_kv": 220, "current_a": 1200}


def settings_with(table=None, **more):
    return validate(MeterSettings, {"system": SYSTEM, "ct_restoration": table or {}} | more, "settings")


def restored(currents, settings=None, kind=Fixed):
    settings, calc = settings or settings_with(), kind(currents)
    words = design_restoration(settings, Scale.of(settings))
    result = restore_currents(calc, currents, words, restoration_weights(settings), 32)
    assert not calc.saturated.any()
    return result


def counts(scenario):
    record, settings = simulate(scenario), settings_with()
    at_s = np.arange(int(record.duration_s * 1600)) / 1600
    amps = [
        decimate_float(settings, 8, record.time_s, each.values * each.to_primary, at_s) for each in record.analog[3:6]
    ]
    return np.rint(np.column_stack(amps) / Scale.of(settings).amps).astype(np.int64)


@pytest.fixture(scope="module")
def example():
    """The currents with the example's CT, and with an ideal one."""
    scenario = load_scenario(EXAMPLES / "saturated-ct.toml")
    return counts(scenario), counts(scenario.model_copy(update={"ct": None}))


def fundamental(current):
    return np.fft.fft(np.lib.stride_tricks.sliding_window_view(current, 32))[:, 1]


def test_it_halves_the_phasor_error_of_the_saturated_phase_and_leaves_the_others(example):
    measured, true = example
    currents, flags = restored(measured)
    before, after = (np.linalg.norm(fundamental(each[:, 0] - true[:, 0])) for each in (measured, currents))
    assert after < before / 2
    assert flags.any(axis=0).tolist() == [True, False, False]
    assert (currents == measured)[~flags].all()
    first_loss = np.flatnonzero(np.abs(measured - true)[:, 0] > 0.05 * np.abs(true).max())[0]
    assert 0 <= np.flatnonzero(flags[:, 0])[0] - first_loss <= 8


def test_the_other_polarity_and_the_float_reference_give_the_same(example):
    measured = example[0]
    currents, peak = restored(measured)[0], np.abs(example[1]).max()
    assert np.abs(restored(-measured)[0] + currents).max() < 0.01 * peak
    assert np.abs(restored(measured, kind=Exact)[0] - currents).max() < 0.02 * peak


def test_it_is_causal(example):
    whole, flags = restored(example[0])
    cut = np.flatnonzero(flags[:, 0])[0] + 2
    np.testing.assert_array_equal(restored(example[0][:cut])[0], whole[:cut])


def test_load_and_faults_with_any_offset_pass_unchanged(example):
    angle = 2 * np.pi * np.arange(-64, 256)[:, None] / 32
    first, peak, x_over_r = (each.ravel() for each in np.meshgrid(np.arange(0, 6.3, 0.35), [700, 15_000], [3, 20, 100]))
    since = np.maximum(angle, 0)
    faults = 300 * np.sin(angle) + peak * (np.sin(since + first) - np.sin(first) * np.exp(-since / x_over_r))
    for true in (np.rint(faults).astype(np.int64), example[1]):
        currents, flags = restored(true)
        assert not flags.any() and (currents == true).all()


@pytest.mark.parametrize("table", [{"enabled": False}, {"min_current_percent": 5000}])
def test_it_does_nothing_when_it_is_off_or_the_current_is_too_small(example, table):
    currents, flags = restored(example[0], settings_with(table))
    assert not flags.any() and (currents == example[0]).all()


def test_full_scale_noise_stays_within_sixteen_bits():
    currents, _ = restored(np.random.default_rng(1).choice([-32768, 32767, 0], (2000, 3)))
    assert currents.min() >= -32768 and currents.max() <= 32767


def test_the_shipped_weights_are_refused_at_another_rate():
    with pytest.raises(InputError, match=r"32 samples per cycle.*mho train ct-restoration"):
        restoration_weights(settings_with(sampling={"samples_per_cycle": 64}))

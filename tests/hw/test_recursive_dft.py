import numpy as np
import pytest

from mho.hw.instrument import Instrument
from mho.hw.recursive_dft import RecursiveDft
from mho.hw.registers import fir_writes, meter_writes
from mho.model.fir import FirWords, filling
from mho.model.formats import Parameters
from mho.model.meter import stage
from mho.model.recursive_dft import recursive_dft_fixed, twiddle_words
from mho.sim.rtl.bench import Bench
from support.streams import check_core, every_case, sample_words


@every_case
@pytest.mark.parametrize("channels", [1, 3])
def test_matches_the_model(parameters, source, channels):
    words = FirWords(
        source.signed(parameters.tap_bits, 1, int(source.rng.choice([1, 5, 8])), 2), int(source.rng.integers(8)), 6
    )
    samples = source.signed(16, 40, channels)
    phasors, saturated = recursive_dft_fixed(samples, words, parameters)
    expected = {"phasors": stage(phasors, filling=filling(40, words.settle), saturated=saturated)}
    check_core(
        RecursiveDft(parameters, channels), fir_writes(words), {"samples": sample_words(samples)}, expected, source.rng
    )


@pytest.mark.slow
def test_no_drift_in_ten_million_samples():
    parameters, count = Parameters(), 10_000_000
    words, core = twiddle_words(32, 0, parameters), RecursiveDft(parameters, 1)
    samples = np.random.default_rng(0).integers(-32768, 32768, (count, 1))
    samples[-32:] = 0
    found = Bench(Instrument(core, {"phasors": core.phasors})).run(meter_writes(words), samples).stages["phasors"]
    phasors = (found["re"] + 1j * found["im"])[:, 0]
    assert phasors[-1] == 0, "a cycle of silence leaves nothing behind"
    assert phasors[-33] / 64 == pytest.approx(np.fft.fft(samples[-64:-32, 0])[1] / 16, abs=0.5)
    np.testing.assert_array_equal(phasors, recursive_dft_fixed(samples, words, parameters)[0][:, 0] @ [1, 1j])

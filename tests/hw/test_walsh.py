import pytest

from mho.hw.recursive_dft import RecursiveDft
from mho.hw.registers import walsh_writes
from mho.hw.toolchain import ice40_cells, to_rtlil
from mho.hw.walsh import Walsh
from mho.model.fir import filling
from mho.model.formats import Parameters
from mho.model.meter import stage
from mho.model.walsh import WalshWords, walsh_fixed
from support.streams import check_core, every_case, sample_words


@every_case
@pytest.mark.parametrize("channels", [1, 3])
def test_matches_the_model(parameters, source, channels):
    per_cycle = min(int(source.rng.choice([4, 8, 12])), parameters.max_taps)
    words, samples = WalshWords(per_cycle, int(source.rng.integers(4)), 6), source.signed(16, 40, channels)
    phasors, saturated = walsh_fixed(samples, words, parameters)
    expected = {"phasors": stage(phasors, filling=filling(40, words.settle), saturated=saturated)}
    check_core(
        Walsh(parameters, channels), walsh_writes(words), {"samples": sample_words(samples)}, expected, source.rng
    )


@pytest.mark.slow
def test_it_has_no_multiplier():
    walsh, recursive = (ice40_cells(to_rtlil(core(Parameters(), 2))) for core in (Walsh, RecursiveDft))
    assert (walsh["dsp"], recursive["dsp"]) == (0, 1)

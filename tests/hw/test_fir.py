import pytest

from mho.hw.fir import Fir
from mho.hw.registers import fir_writes
from mho.model.fir import METER_BANKS, RELAY_BANKS, FirWords, filling, fir_fixed
from mho.model.formats import Parameters
from mho.model.meter import stage
from support.streams import Source, check_core, every_case, sample_words


def check(parameters, source, banks, length, count):
    taps = source.signed(parameters.tap_bits, 2, length, 2)
    words = FirWords(taps, shift=int(source.rng.integers(0, 8)), settle=int(source.rng.integers(0, count)))
    samples = source.signed(16, count, len(banks))
    phasors, saturated = fir_fixed(samples, words, banks, parameters)
    expected = stage(phasors, filling=filling(count, words.settle), saturated=saturated)
    check_core(
        Fir(parameters, banks), fir_writes(words), {"samples": sample_words(samples)}, {"phasors": expected}, source.rng
    )


@every_case
def test_matches_the_model(parameters, source):
    check(parameters, source, RELAY_BANKS, length=int(source.rng.integers(3, 9)), count=20)


@pytest.mark.parametrize("banks", [(1,), METER_BANKS])
@pytest.mark.parametrize("length", [1, 2, 8])
def test_shortest_and_longest_windows(banks, length):
    check(Parameters(max_taps=8), Source(length, "any-size"), banks, length, count=30)


def test_refuses_a_bank_that_it_lacks():
    with pytest.raises(ValueError, match="tap bank"):
        Fir(Parameters(), (0, 2))

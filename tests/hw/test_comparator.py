from mho.hw.comparator import Comparator
from mho.hw.registers import comparator_writes
from mho.model.comparator import ComparatorWords, compare_fixed
from mho.model.formats import pack
from mho.model.meter import stage
from mho.model.relay import interleave
from support.streams import check_core, every_case, payloads


@every_case
def test_matches_the_model(parameters, source):
    rows = int(source.rng.choice([1, parameters.zones, min(parameters.comparators, 16)]))
    words = ComparatorWords(source.signed(16, 2, rows, 2, 2), source.rng.integers(0, parameters.zones, rows))
    operands = source.signed(parameters.phasor_bits, 3, 10, 6, 2)
    core = Comparator(parameters)
    expected = {"zones": pack(compare_fixed(*operands, words, parameters))}
    inputs = {"loops": payloads(core.loops, stage(interleave(*operands)))}
    check_core(core, comparator_writes(words), inputs, {"inside": expected}, source.rng)

from mho.hw.registers import selector_writes
from mho.hw.selector import Selector
from mho.model.loops import SEQUENCE
from mho.model.meter import stage
from mho.model.relay import selection_stage
from mho.model.selector import SelectorWords, select_fixed
from support.streams import check_core, every_case, payloads


@every_case
def test_matches_the_model(parameters, source):
    count = 30
    words = SelectorWords(*abs(source.signed(15, 2, 1)[:, 0]).tolist())
    sequence, fills = source.signed(parameters.phasor_bits, count, len(SEQUENCE), 2), source.flags(count)
    core = Selector(parameters)
    expected = selection_stage(select_fixed(sequence, words, parameters), fills)
    inputs = {"sequence": payloads(core.sequence, stage(sequence, filling=fills))}
    check_core(core, selector_writes(words), inputs, {"selection": expected}, source.rng)

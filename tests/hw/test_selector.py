from mho.hw.registers import selector_writes
from mho.hw.selector import Selector
from mho.model.loops import sequence_names
from mho.model.meter import stage
from mho.model.relay import flags_stage
from mho.model.selector import Levels, select_fixed
from support.streams import check_core, every_case, payloads


@every_case
def test_matches_the_model(parameters, source):
    count, names = 24, sequence_names(parameters.elements)
    words = Levels(*abs(source.signed(15, 8, 1)[:, 0]).tolist())
    sequence, fills = source.signed(parameters.phasor_bits, count, len(names), 2), source.flags(count)
    core = Selector(parameters)
    found = flags_stage(select_fixed(dict(zip(names, sequence.swapaxes(0, 1), strict=True)), fills, words, parameters))
    steering = found | {"tracks": 1 - (found["dead"] | found["sagging"] | found["filling"])}
    inputs = {"sequence": payloads(core.sequence, stage(sequence, filling=fills))}
    check_core(core, selector_writes(words), inputs, {"selection": found, "steering": steering}, source.rng)

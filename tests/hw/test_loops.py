from mho.hw.loops import LoopFormer
from mho.hw.registers import COEFFICIENT_NAMES, loop_writes
from mho.model.loops import LoopWords, loops_fixed
from mho.model.meter import stage
from mho.model.relay import interleave
from support.streams import check_core, every_case, payloads


@every_case
def test_matches_the_model(parameters, source):
    count = 8
    coefficients = source.signed(16, len(COEFFICIENT_NAMES), 1)[:, 0].tolist()
    words = LoopWords(bool(source.rng.integers(2)), **dict(zip(COEFFICIENT_NAMES, coefficients, strict=True)))
    phasors = source.signed(parameters.phasor_bits, count, 6, 2) >> source.rng.choice([0, 5], (count, 1, 1))
    fills, clipped = source.flags(count), source.flags(count, 6, share=0.05)
    loops, saturated = loops_fixed(phasors, words, parameters)
    core = LoopFormer(parameters)
    expected = {
        "sequence": stage(loops.sequence, filling=fills),
        "loops": stage(interleave(loops.voltage, loops.current, loops.polarising)),
        "measured": stage(
            interleave(loops.voltage, loops.current), filling=fills, saturated=saturated | clipped.any(1)
        ),
    }
    inputs = {"phasors": payloads(core.phasors, stage(phasors, filling=fills, saturated=clipped))}
    check_core(core, loop_writes(words), inputs, expected, source.rng)

import numpy as np

from mho.hw.formats import loop_operands
from mho.hw.loops import LoopFormer
from mho.hw.register_map import COEFFICIENT_NAMES
from mho.hw.registers import loop_writes
from mho.model.loops import LoopWords, loops_fixed, sequence_names
from mho.model.meter import stage
from mho.model.relay import interleave
from mho.model.selector import Levels, select_fixed
from support.streams import check_core, every_case, payloads


@every_case
def test_matches_the_model(parameters, source):
    count, channels = 8, 6 + ("mutual" in parameters.elements)
    coefficients = dict(
        zip(COEFFICIENT_NAMES, source.signed(16, len(COEFFICIENT_NAMES), 1)[:, 0].tolist(), strict=True)
    )
    words = LoopWords(bool(source.rng.integers(2)), int(source.rng.integers(1 << 12)), **coefficients)
    phasors = source.signed(parameters.phasor_bits, count, channels, 2) >> source.rng.choice([0, 5], (count, 1, 1))
    fills, clipped = source.flags(count), source.flags(count, channels, share=0.05)
    levels = Levels(4, 4, *[0] * 6)
    loops, saturated = loops_fixed(phasors, fills, words, levels, parameters)
    found = select_fixed(loops.sequence, fills, levels, parameters)
    operands = [loops.compensated, loops.current, loops.polarising, loops.tilt][: loop_operands(parameters)]

    def named(names):
        return np.stack([loops.sequence[name] for name in names], axis=1)

    expected = {
        "sequence": stage(named(sequence_names(parameters.elements)), filling=fills),
        "loops": stage(interleave(*operands)),
        "measured": stage(
            interleave(loops.voltage, loops.current), filling=fills, saturated=saturated | clipped.any(1)
        ),
    } | ({"currents": stage(named(["I1", "I2"]))} if "adaptive" in parameters.elements else {})
    core = LoopFormer(parameters)
    steering = {"tracks": ~(found.dead | found.sagging | fills), "leads": found.leads, "mutual": found.mutual}
    inputs = {
        "phasors": payloads(core.phasors, stage(phasors, filling=fills, saturated=clipped)),
        "steering": payloads(core.steering, {name: flags.astype(int) for name, flags in steering.items()}),
    }
    check_core(core, loop_writes(words), inputs, expected, source.rng)

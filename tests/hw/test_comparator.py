from dataclasses import replace

import numpy as np

from mho.hw.comparator import Comparator
from mho.hw.comparator_lanes import ComparatorLanes
from mho.hw.formats import loop_operands
from mho.hw.registers import comparator_writes
from mho.model.comparator import ComparatorWords, Row, compare_fixed
from mho.model.formats import pack
from mho.model.meter import stage
from mho.model.relay import interleave
from support.streams import check_core, every_case, payloads


def random_rows(parameters, rng):
    count, adapts, rows = (
        min(int(rng.choice([2, 5, 16])), parameters.comparators),
        "adaptive" in parameters.elements,
        [],
    )
    while len(rows) < count:
        area, size = int(rng.integers(parameters.areas)), min(int(rng.integers(1, 4)), count - len(rows))
        adds = size > 1 and rng.random() < 0.5
        for place in range(size):
            either = place < size - 1 - adds
            grows = adapts and rng.random() < 0.2
            rows.append(Row(area, int(rng.integers(3 + adapts)), adds and place == size - 2, either, grows))
    return rows


@every_case
def test_matches_the_model(parameters, source):
    lanes = int(source.rng.choice([1, 1, 2, 3, 6]))
    rows, growth = random_rows(parameters, source.rng), int(source.rng.integers(1 << 15))
    words = ComparatorWords(source.signed(16, 2, len(rows), 2, 2), rows)
    operands = list(source.signed(parameters.phasor_bits, loop_operands(parameters), 10, 6, 2))
    core = Comparator(parameters) if lanes == 1 else ComparatorLanes(replace(parameters, lanes=lanes))
    expected = {"zones": pack(compare_fixed(operands, np.full(10, growth), words, parameters))}
    inputs = {"loops": payloads(core.loops, stage(interleave(*operands)))}
    check_core(core, comparator_writes(words), inputs, {"inside": expected}, source.rng, {"growth": growth})

import numpy as np
import pytest

from mho.hw.fast_zone import FastZone
from mho.hw.registers import fast_writes
from mho.model.fast_zone import FastWords, fast_fixed
from mho.model.formats import pack
from support.streams import Source, check_core


@pytest.mark.parametrize(
    ("seed", "kind", "gain_bits"), [(1, "random", 7), (2, "random", 6), (3, "full-scale", 6), (4, "full-scale", 16)]
)
def test_matches_the_model(seed, kind, gain_bits):
    """A waveform repeats until the core is quiet, and then another takes its place."""
    source, cycle = Source(seed, kind), 3
    words = FastWords(
        source.signed(gain_bits, 2, 5), cycle, count=2, count_window=1, total=70, sum_window=3, keeps=(300, 500)
    )
    samples = np.concatenate(
        [np.tile(source.signed(16, cycle, 6), (repeats, 1)) for repeats in (3, 1, 4, 3, 2, 3, 3, 3)]
    )
    operates = fast_fixed(samples, words)
    assert operates.any() or gain_bits == 16, "those gains saturate every level, which bars its loop"
    inputs = {"words": (samples.ravel() % (1 << 16)).tolist()}
    check_core(FastZone(), fast_writes(words), inputs, {"operates": {"loops": pack(operates)}}, source.rng)

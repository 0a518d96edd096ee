from typing import get_args

import numpy as np
import pytest

from mho.hw import Relay, register_writes, registers
from mho.model.design import design_relay
from mho.model.formats import Parameters
from mho.model.relay import relay_fixed
from mho.model.weightings import Weighting
from mho.sim import replay, verify
from mho.sim.compare import compare
from mho.sim.replaying import prepare
from mho.sim.rtl.bench import relay_bench
from mho.sim.rtl.latency import relay_latency
from support import cases
from support.streams import Source, check_core, sample_words

DEFAULT = Parameters()


WINDOWED = ["fourier", "cosine", "sine", "walsh", "cal", "sal", "sine-cosine", "sal-cal"]
CATALOGUE = [
    *(
        ({"name": name, "window_cycles": quarters / 4}, 32)
        for name in WINDOWED
        for quarters in range(1 + (name == "walsh"), 9)
    ),
    *(({"name": name, "weighting": weighting}, 16) for name in WINDOWED[:6] for weighting in get_args(Weighting)[1:]),
    *(({"name": name}, per_cycle) for name in WINDOWED for per_cycle in (4, 128)),
    ({"name": "cosine", "window_cycles": 2}, 128),
    ({"name": "fourier", "mimic": False}, 7),
    ({"name": "least-squares"}, 32),
    ({"name": "least-squares", "harmonics": [3, 5], "offset_terms": 3, "window_cycles": 1.5}, 24),
    ({"name": "three-sample"}, 12),
    ({"name": "three-sample"}, 32),
    ({"name": "custom", "taps": [[1.0], [1.0], [-1.0], [-1.0]]}, 4),
]


@pytest.mark.parametrize(("shape", "per_cycle"), CATALOGUE, ids=str)
def test_every_filter_is_bit_exact_and_measures_a_clean_impedance(shape, per_cycle):
    settings, impedance = cases.settings(filter=shape, sampling={"samples_per_cycle": per_cycle}), 3 + 11j
    assert verify(cases.fault_record(settings, "BCG", opens_s=0.12, duration_s=0.16), settings).mismatches == 0
    settled = replay(cases.load_record(amps=cases.RATED_VOLTS / impedance), settings).trace.impedance[-per_cycle:]
    np.testing.assert_allclose(settled, impedance, rtol=0.002)


@pytest.mark.parametrize("kind", ["random", "full-scale", "any-size"])
def test_matches_the_model_on_noise(kind):
    words = design_relay(cases.settings(system={"phase_rotation": "ACB"})).quantise(DEFAULT)
    samples = Source(1, kind).signed(16, 1500, 6)
    capture = relay_bench(DEFAULT).run(registers.relay_writes(words), samples)
    assert compare(relay_fixed(samples, words, DEFAULT), capture.stages).first is None


def test_matches_the_model_through_stalls_and_resets():
    settings = cases.settings(sampling={"samples_per_cycle": 4})
    words = design_relay(settings).quantise(DEFAULT)
    samples = prepare(cases.fault_record(settings, "AB", 0.2), settings).counts[0][6:24, :6]
    stages = relay_fixed(samples, words, DEFAULT)
    assert stages["decision"]["trip"].any()
    relay = Relay()
    expected = {name: stages[name] for name in ("decision", "impedance")}
    inputs = {"samples": sample_words(samples)}
    check_core(relay, registers.relay_writes(words), inputs, expected, np.random.default_rng(2))


def test_a_host_that_knows_only_the_plain_mhos_registers_still_gets_a_relay():
    known = {0x0000, 0x0010, 0x0011, 0x0012, 0x0020, 0x0030, 0x0040, *range(0x0050, 0x0062), *range(0x0100, 0x010A)}
    settings = cases.settings()
    writes = [(address, word) for address, word in register_writes(settings) if address in known or address >= 0x0200]
    for position, zones in ((0.5, 0b011), (0.95, 0b010), (-1, 0b100), (1.9, 0)):
        counts = prepare(cases.fault_record(settings, "BG", position), settings).counts[0]
        assert relay_bench(DEFAULT).run(writes, counts, ["decision"]).stages["decision"]["trip"][-1, 0] == zones


@pytest.mark.slow
def test_three_lanes_give_the_same_bits_sooner():
    settings, lanes = cases.settings(), Parameters(lanes=3)
    assert verify(cases.fault_record(settings, "CAG"), settings, lanes).mismatches == 0
    assert relay_latency(lanes) < relay_latency(DEFAULT)


def test_latency_does_not_depend_on_the_window():
    def latency(window):
        settings = cases.settings(filter={"window_cycles": window}, zone=cases.TABLES["zone"][:1] * 4)
        clocks = relay_bench(DEFAULT).run(register_writes(settings), Source(3, "random").signed(16, 100, 6)).clocks
        return set(clocks["decision"].ravel().tolist())

    assert latency(0.5) == latency(2) == {relay_latency(DEFAULT)}

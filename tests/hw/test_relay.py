import numpy as np
import pytest

from mho.hw import Relay, register_writes, registers
from mho.model.design import design_relay
from mho.model.formats import Parameters
from mho.model.relay import relay_fixed
from mho.sim import verify
from mho.sim.compare import compare
from mho.sim.replaying import prepare
from mho.sim.rtl.bench import relay_bench
from mho.sim.rtl.latency import relay_latency
from support import cases
from support.streams import Source, check_core, sample_words

DEFAULT = Parameters()


@pytest.mark.parametrize("name", ["fourier", "cosine", "sine"])
@pytest.mark.parametrize("window", [0.5, 1, 1.5, 2])
def test_every_filter_matches_the_model_on_a_fault(name, window):
    settings = cases.settings(filter={"name": name, "window_cycles": window})
    assert verify(cases.fault_record(settings, "BCG", opens_s=0.16), settings).mismatches == 0


@pytest.mark.parametrize("kind", ["random", "full-scale", "any-size"])
def test_matches_the_model_on_noise(kind):
    words = design_relay(cases.settings(system={"phase_rotation": "ACB"})).quantise(DEFAULT)
    samples = Source(1, kind).signed(16, 1500, 6)
    capture = relay_bench(DEFAULT).run(registers.relay_writes(words), samples)
    assert compare(relay_fixed(samples, words, DEFAULT), capture.stages).first is None


def test_matches_the_model_through_stalls_and_resets():
    settings = cases.settings(sampling={"samples_per_cycle": 4})
    words = design_relay(settings).quantise(DEFAULT)
    samples = prepare(cases.fault_record(settings, "AB", 0.2), settings).counts[0][6:24]
    stages = relay_fixed(samples, words, DEFAULT)
    assert stages["decision"]["trip"].any()
    relay = Relay()
    expected = {name: stages[name] for name in ("decision", "impedance")}
    inputs = {"samples": sample_words(samples)}
    check_core(relay, registers.relay_writes(words), inputs, expected, np.random.default_rng(2))


def test_latency_does_not_depend_on_the_window():
    def latency(window):
        settings = cases.settings(filter={"window_cycles": window}, zone=cases.TABLES["zone"][:1] * 4)
        clocks = relay_bench(DEFAULT).run(register_writes(settings), Source(3, "random").signed(16, 100, 6)).clocks
        return set(clocks["decision"].ravel().tolist())

    assert latency(0.5) == latency(2) == {relay_latency(DEFAULT)}

"""The relay with every ancillary element against the bit-true model. All share one build, to compile it once."""

from dataclasses import replace

import numpy as np
import pytest

from mho.model.design import design_relay
from mho.model.formats import ANCILLARY_ELEMENTS, BASIC_ELEMENTS, Parameters
from mho.model.relay import relay_fixed
from mho.sim import replay, simulate, verify
from mho.sim.compare import compare
from mho.sim.engines import relay_rtl
from mho.sim.faults.scenario import EXAMPLES, load_scenario
from support.ancillary import CLASSICAL, frequency_record
from support.cases import fault_record, settings, with_channel
from support.streams import Source

pytestmark = pytest.mark.slow

BUILD = Parameters(elements=BASIC_ELEMENTS | set(ANCILLARY_ELEMENTS))
NETWORKS = {"ct_restoration": {"restore": True}, "high_impedance": {"trip": True}}


def raised(record, chosen):
    """The findings that the RTL raises, once all its streams match the model's and the float model's agree."""
    assert verify(record, chosen, BUILD).comparison.first is None
    fixed, exact = (replay(record, chosen, engine, parameters=BUILD).trace.ancillary for engine in ("fixed", "float"))
    for name, flags in fixed.flags.items():
        assert flags.any() == exact.flags[name].any(), name
        assert abs(int(flags.argmax()) - int(exact.flags[name].argmax())) <= 2, name
    return {name for name, flags in fixed.flags.items() if flags.any()}


def test_a_fault_ahead_with_saturated_cts():
    record = fault_record(position=0.02, source_ratio=0.2, ct={"knee_pu": 8}, duration_s=0.2)
    found = raised(record, settings(**CLASSICAL, **NETWORKS))
    assert {"ia_ct_saturated", *(f"overcurrent_{number}_trip" for number in (1, 2, 3, 4))} <= found
    assert not {"overcurrent_5_pickup", "overcurrent_6_pickup"} & found


def test_a_fault_behind_that_outlasts_the_memory():
    found = raised(fault_record(fault="ABC", position=-1, duration_s=0.22), settings(**CLASSICAL))
    assert "overcurrent_5_trip" in found and "overcurrent_2_pickup" not in found


def test_a_fault_after_a_fuse_has_blown():
    record = fault_record(inception_s=0.14, position=0.2)
    record = with_channel(record, 1, values=record.analog[1].values * (record.time_s < 0.08))
    found = raised(record, settings(**CLASSICAL))
    assert "overcurrent_6_trip" in found and "overcurrent_4_pickup" not in found


@pytest.mark.parametrize(("slope", "stages"), [(-4, (1, 3)), (4, (2, 4))])
def test_a_ramp_of_frequency(slope, stages):
    found = raised(frequency_record(lambda time_s: 50 + slope * time_s, 0.45), settings(**CLASSICAL))
    assert {name for name in found if name.endswith("_trip")} == {f"frequency_{number}_trip" for number in stages}


def test_an_arcing_fault():
    scenario = load_scenario(EXAMPLES / "arcing-fault.toml")
    shared = scenario.model_dump(include={"system", "line"}, exclude_none=True)
    system = {key: shared["system"][key] for key in ("frequency_hz", "voltage_kv", "current_a")}
    line = {key: shared["line"][key] for key in ("length_km", "r1_ohm", "x1_ohm", "r0_ohm", "x0_ohm")}
    assert "high_impedance_trip" in raised(simulate(scenario), settings(system=system, line=line, **NETWORKS))


@pytest.mark.parametrize("kind", ["random", "full-scale", "any-size"])
@pytest.mark.parametrize(
    "tables",
    [
        CLASSICAL | NETWORKS,
        CLASSICAL | {"sampling": {"samples_per_cycle": 64}, "system": {"phase_rotation": "ACB"}},
        CLASSICAL | {"sampling": {"samples_per_cycle": 18}},
        {},
    ],
    ids=["networks", "64", "18", "off"],
)
def test_noise(kind, tables):
    counts, words = Source(1, kind).signed(16, 140, 6), design_relay(settings(**tables)).quantise(BUILD)
    assert compare(relay_fixed(counts, words, BUILD), relay_rtl(counts, words, BUILD).stages).first is None


def test_the_elements_register_switches_a_loaded_element_off():
    words = design_relay(settings(**CLASSICAL)).quantise(BUILD)
    off = replace(words, logic=replace(words.logic, elements=words.logic.elements - {"overcurrent"}))
    counts = np.rint(9000 * np.cos(2 * np.pi * np.arange(60) / 32)[:, None] * np.ones(6)).astype(np.int64)
    assert [relay_rtl(counts, each, BUILD).stages["findings"]["trip"].any() for each in (words, off)] == [True, False]

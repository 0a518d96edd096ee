"""Each optional element: a case that goes wrong without it and right with it, and a true trip that it lets through."""

from dataclasses import replace

import numpy as np
import pytest

from mho.model import design
from mho.sim import replay
from support import cases
from support.cases import fault_record, on_the_rtl

OFF = {"enabled": False}
ZONE_1 = {"reach_percent": 80, "delay_ms": 0}


def zone_of(record, **tables):
    trip = on_the_rtl(record, cases.settings(**tables)).trip
    return trip and trip.zone


@pytest.mark.parametrize("phases", ["BC", "ABC"])
def test_a_blown_fuse_under_load(phases):
    record = fault_record(
        fault=None, load_angle_deg=30, source_ratio=0.3, duration_s=0.4, fuse={"phases": phases, "time_s": 0.1}
    )
    zones = [{"shape": "quadrilateral", "resistance_ohm": 25, **ZONE_1}]
    assert zone_of(record, zone=zones, loss_of_potential=OFF)
    result = on_the_rtl(record, cases.settings(zone=zones))
    assert result.trip is None and result.trace.status.fuse_blown[-1]
    assert any("fuse" in warning for warning in result.warnings)


def test_one_blown_fuse_and_then_a_fault_beyond_the_zone():
    record = fault_record(
        fault="BG", position=1.1, inception_s=0.2, duration_s=0.26, fuse={"phases": "B", "time_s": 0.06}
    )
    assert (zone_of(record, loss_of_potential=OFF), zone_of(record)) == (1, None)


@pytest.mark.parametrize("source_ratio", [0.2, 10])
@pytest.mark.parametrize("fault", ["AG", "BC", "ABC"])
def test_a_fault_is_not_taken_for_a_blown_fuse(fault, source_ratio):
    result = on_the_rtl(fault_record(fault=fault, position=0.01, source_ratio=source_ratio), cases.settings())
    assert result.trip.zone == 1 and not result.trace.status.fuse_blown[-100:].any()


def energised(fault, position=0.001, **others):
    """The far end stays open, and the VTs are on the line."""
    breakers = [{"closes_s": 0.1}, {"at": "remote", "closes_s": 10}]
    return fault_record(
        fault=fault, position=position, inception_s=0, line_side_voltage=True, breaker=breakers, **others
    )


def test_closing_onto_a_close_three_phase_fault():
    assert zone_of(energised("ABC"), switch_onto_fault=OFF) is None
    trip = on_the_rtl(energised("ABC"), cases.settings()).trip
    assert (trip.zone, trip.cause) == (1, "switch-onto-fault") and trip.time_s < 0.12


def test_closing_onto_a_fault_at_the_far_end_does_not_wait_for_zone_2():
    trips = [
        replay(energised("BG", 0.95, source_ratio=3), cases.settings(**each)).trip
        for each in ({}, {"switch_onto_fault": OFF})
    ]
    assert trips[0].time_s < 0.135 and trips[1].time_s > 0.18


@pytest.mark.parametrize("closes_s", [0.1, 0.103, 0.107])
def test_closing_a_sound_line_onto_load_trips_nothing_and_a_later_fault_does(closes_s):
    tables = {"line": {"model": "pi", "c1_nf": 900}, "load": [{"mw": 350, "mvar": 120}], "remote": {"connected": False}}
    breakers = [{"closes_s": closes_s}]
    record = fault_record(
        inception_s=0.4, duration_s=0.46, source_ratio=0.2, line_side_voltage=True, breaker=breakers, **tables
    )
    trip = on_the_rtl(record, cases.settings()).trip
    assert trip.cause != "switch-onto-fault" and 0.4 < trip.time_s < 0.43


def behind_a_cvt(position, source_ratio):
    fault = {"type": "AG", "time_s": 0.08, "angle_deg": 0} | cases.place(position)
    return fault_record(
        fault=None, more_faults=[fault], source_ratio=source_ratio, cvt={"burden_pu": 0.3}, load_angle_deg=0
    )


def test_a_cvts_transient_behind_a_weak_source():
    assert zone_of(behind_a_cvt(1, 15), cvt_security=OFF) == 1
    assert zone_of(behind_a_cvt(1, 15)) == 2
    assert zone_of(behind_a_cvt(0.6, 15)) == 1


def test_cvt_security_does_not_slow_a_strong_source():
    times = [replay(behind_a_cvt(0.5, 1), cases.settings(**each)).trip.time_s for each in ({}, {"cvt_security": OFF})]
    assert times[0] == times[1]


def test_a_resistive_fault_behind_the_relay_under_load():
    zones = [{"polarisation": "self", **ZONE_1}]
    behind = fault_record(position=-1, ground_ohm=2, load_angle_deg=-40)
    assert zone_of(behind, zone=zones) == 1
    assert zone_of(behind, zone=zones, negative_sequence={}) is None
    for fault in ("AG", "BC", "CAG", "ABC"):
        assert (
            zone_of(fault_record(fault=fault, load_angle_deg=-40, ground_ohm=2), zone=zones, negative_sequence={}) == 1
        )


def test_a_long_lines_charging_current_behind_a_weak_source():
    line = {"length_km": 280, "r1_ohm": 8, "x1_ohm": 100, "r0_ohm": 60, "x0_ohm": 330}
    tables = {"system": {"current_a": 400}, "zone": cases.TABLES["zone"][:1]}
    settings = [cases.settings(line=line | each, **tables) for each in ({}, {"c1_nf": 2900})]
    sources = {"local": {"ratio": 14, "z0_ratio": 2.5}, "remote": {"ratio": 0.5}}

    def trips(position, chosen):
        record = fault_record(chosen, position=position, line={"model": "pi", "c1_nf": 2900}, duration_s=0.4, **sources)
        return on_the_rtl(record, chosen).trace.trip[:, 0].any()

    assert [trips(0.88, each) for each in settings] == [True, False] and trips(0.72, settings[1])


def test_heavy_load_inside_a_long_zone():
    zones, element = [ZONE_1, {"reach_percent": 400, "delay_ms": 40}], {"load_ohm": 70}
    load = cases.load_record(amps=cases.RATED_VOLTS / (90 * np.exp(0.5j)))
    assert zone_of(load, zone=zones) == 2
    assert zone_of(load, zone=zones, load_encroachment=element) is None
    for fault in ("ABC", "AG"):
        assert zone_of(fault_record(fault=fault, position=1.9), zone=zones, load_encroachment=element) == 2


def swinging(hz, duration_s, **others):
    """The swing's centre is at mid-line."""
    tables = {"swing": {"hz": hz, "start_s": 0.1}, "next_line": None, "load_angle_deg": 30}
    return fault_record(duration_s=duration_s, every=8, **{"fault": None} | tables | others)


@pytest.mark.parametrize("hz", [pytest.param(0.5, marks=pytest.mark.slow), 2, -3])
def test_a_power_swing(hz):
    record = swinging(hz, 0.1 + 1.2 / abs(hz))
    assert zone_of(record)
    result = on_the_rtl(record, cases.settings(power_swing={}))
    assert result.trip is None and result.trace.status.swing.any()


@pytest.mark.parametrize(("fault", "within_s"), [("AG", 0.04), ("BC", 0.04), ("ABC", 0.25)])
def test_a_fault_during_a_swing_unblocks(fault, within_s):
    result = on_the_rtl(swinging(1, 0.7, fault=fault, position=0.3, inception_s=0.4), cases.settings(power_swing={}))
    assert result.trace.status.swing[result.relay_rows(0.399)]
    assert result.trip.zone == 1 and 0.4 < result.trip.time_s < 0.4 + within_s


@pytest.mark.parametrize(("position", "zone"), [(0.1, 1), (0.75, 1), (1.2, 2)])
def test_a_three_phase_fault_is_not_taken_for_a_swing(position, zone):
    record = fault_record(fault="ABC", position=position, load_angle_deg=30, source_ratio=3)
    trip = on_the_rtl(record, cases.settings(power_swing={})).trip
    assert trip == replay(record, cases.settings()).trip and trip.zone == zone


def on_a_double_circuit(percent, on="line"):
    fault = {"type": "AG", "on": on, "position_percent": percent, "time_s": 0.08}
    sources = {"local": {"ratio": 0.3}, "remote": {"ratio": 20}}
    return fault_record(fault=None, more_faults=[fault], parallel={"rm_ohm": 16, "xm_ohm": 80}, **sources)


def test_a_parallel_lines_coupling():
    mutual = {"rm_ohm": 16, "xm_ohm": 80}
    assert zone_of(on_a_double_circuit(75)) == 2
    result = on_the_rtl(on_a_double_circuit(75), cases.settings(mutual=mutual))
    assert result.trip.zone == 1 and result.trace.impedance[-1, 0] == pytest.approx(3 + 30j, rel=0.01)
    assert zone_of(on_a_double_circuit(86), mutual=mutual) == 2


@pytest.mark.parametrize("percent", [5, 40, 70])
def test_a_fault_on_the_parallel_line_is_not_compensated_into_zone_1(percent):
    assert zone_of(on_a_double_circuit(percent, "parallel"), mutual={"rm_ohm": 16, "xm_ohm": 80}) != 1


def test_a_close_three_phase_fault_behind_the_relay_off_the_rated_frequency(monkeypatch):
    """Only the memory gives its direction, and one that turned at the rated frequency would drift round."""
    record = fault_record(fault="ABC", position=-1, inception_s=0.3, duration_s=0.45, off_nominal_hz=-4)
    assert zone_of(record) == 3
    assert zone_of(fault_record(fault="ABC", position=0.001, inception_s=0.3, duration_s=0.4, off_nominal_hz=-4)) == 1
    monkeypatch.setattr(design, "_TRACKING_PER_CYCLE", 0)
    assert zone_of(record) == 1


def test_a_build_without_an_element_refuses_it(mho):
    record, settings = cases.save(fault_record()), cases.save_settings(power_swing={}, single_pole={})
    for command in (("replay", record), ("verify", record), ("build",)):
        outcome = mho(*command, "--settings", settings, "--board", "icebreaker")
        assert outcome.status == 2 and "power_swing and single_pole, which this build lacks" in outcome.err
    assert mho("replay", record, "--settings", settings, "--board", "ulx3s", "--json").json["trip"]["poles"] == "A"


def test_the_hardware_itself_will_not_start_with_an_element_that_it_lacks():
    from mho.hw.registers import relay_writes
    from mho.model import Parameters
    from mho.model.errors import ToolError
    from mho.sim.rtl.bench import relay_bench

    words = design.design_relay(cases.settings()).quantise(Parameters())
    words = replace(words, logic=replace(words.logic, elements=frozenset({"power_swing"})))
    with pytest.raises(ToolError, match="gave 0 items"):
        relay_bench(Parameters()).run(relay_writes(words), np.zeros((1, 6), dtype=int))

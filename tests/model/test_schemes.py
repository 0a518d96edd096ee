"""Single-pole tripping and teleprotection, on the RTL."""

from dataclasses import replace

import numpy as np
import pytest

from mho.model import InputError
from mho.sim import replay, simulate
from mho.sim.records.record import DigitalChannel
from support import cases
from support.cases import fault_record, on_the_rtl

ZONES = [
    {"reach_percent": 80, "delay_ms": 0},
    {"reach_percent": 150, "delay_ms": 400},
    {"reach_percent": 90, "delay_ms": 1000, "direction": "reverse"},
]
SINGLE = cases.settings(zone=ZONES, single_pole={})
CHANNEL_S = 0.01


@pytest.mark.parametrize("fault", ["AG", "BG", "CG", "AB", "BCG", "ABC"])
@pytest.mark.parametrize("position", [0.02, 0.66, 0.74])  # either side of where the fast zone gives way
def test_only_a_single_phase_fault_takes_one_pole(fault, position):
    record = fault_record(fault=fault, position=position)
    assert on_the_rtl(record, SINGLE).trip.poles == (fault[0] if fault in ("AG", "BG", "CG") else "ABC")
    assert replay(record, cases.settings()).trip.poles == "ABC"


def test_a_fault_that_spreads_takes_all_three():
    later = {"type": "BG", "position_percent": 50, "time_s": 0.12}
    assert on_the_rtl(fault_record(more_faults=[later]), SINGLE).trip.poles == "ABC"


def reclosure(cleared_s=0.2, closes_s=0.4, load_angle_deg=30, more=(), duration_s=0.5):
    """Both ends open pole A for an AG fault, and close it again."""
    breakers = [{"at": end, "phases": "A", "opens_s": 0.13, "closes_s": closes_s} for end in ("local", "remote")]
    fault = {"type": "AG", "position_percent": 20, "time_s": 0.08, "cleared_s": cleared_s}
    options = {"line_side_voltage": True, "load_angle_deg": load_angle_deg, "duration_s": duration_s}
    return fault_record(fault=None, more_faults=[fault, *more], breaker=breakers, **options)


def poles_of(record, settings=SINGLE):
    return [trip.poles for trip in on_the_rtl(record, settings).trace.trips()]


@pytest.mark.parametrize("load_angle_deg", [-40, 0, 30])
@pytest.mark.parametrize("closes_s", [0.4, 0.404, 0.407])
def test_a_successful_reclosure_trips_once(closes_s, load_angle_deg):
    assert poles_of(reclosure(closes_s=closes_s, load_angle_deg=load_angle_deg)) == ["A"]


@pytest.mark.parametrize("load_angle_deg", [0, 30])
def test_reclosing_onto_the_fault_takes_all_three(load_angle_deg):
    assert poles_of(reclosure(cleared_s=None, load_angle_deg=load_angle_deg)) == ["A", "ABC"]


@pytest.mark.parametrize("fault", ["BG", "CG", "BC", "BCG"])
@pytest.mark.parametrize(("position", "trips"), [(0.6, ["A", "ABC"]), (1.1, ["A"]), (-1, ["A"])])
def test_a_second_fault_while_a_pole_is_open(fault, position, trips):
    second = {"type": fault, "time_s": 0.3} | cases.place(position)
    assert poles_of(reclosure(more=[second], duration_s=0.39)) == trips


def test_without_open_pole_handling_a_second_fault_is_missed():
    record = reclosure(more=[{"type": "BG", "time_s": 0.3}], duration_s=0.39)
    without, with_it = (replay(record, each).trace.pickup[-1, 0] for each in (cases.settings(zone=ZONES), SINGLE))
    assert with_it and not without


def both_ends(scheme, faults, reversal_ms=60, **tables):
    """Each end's result, with the other's signal. What an end sends does not depend on what it receives."""
    settings = cases.settings(
        zone=ZONES, teleprotection={"scheme": scheme, "reversal_ms": reversal_ms}, channels={"received": "RX"}
    )
    scenario = cases.scenario(fault=faults, record={"duration_s": 0.3, "samples_per_cycle": 64}, **tables)
    records = [simulate(scenario, end) for end in ("local", "remote")]

    def receiving(record, signal):
        return replace(record, digital=[DigitalChannel("RX", signal)])

    alone = [replay(receiving(record, np.zeros(len(record.time_s), dtype=bool)), settings) for record in records]
    sent = [each.trace.status.send[np.maximum(each.relay_rows(records[0].time_s - CHANNEL_S), 0)] for each in alone]
    return [on_the_rtl(receiving(record, signal), settings) for record, signal in zip(records, sent[::-1], strict=True)]


SCHEMES = ["permissive-overreach", "permissive-underreach", "blocking"]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_fault_at_the_far_end_is_cleared_from_both_at_once(scheme):
    near, far = both_ends(scheme, [{"type": "BG", "position_percent": 95}])
    assert (near.trip.zone, near.trip.cause, far.trip.zone) == (2, "teleprotection", 1) and near.trip.time_s < 0.16
    assert replay(near.record, cases.settings(zone=ZONES)).trip is None


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("fault", ["AG", "BC", "ABC"])
def test_a_fault_beyond_the_far_bus_trips_neither_end(scheme, fault):
    near, far = both_ends(scheme, [{"type": fault, "on": "next-line", "position_percent": 10}], next_line={})
    assert near.trace.pickup[-1, 1] and near.trip is None and far.trip is None


def test_a_current_reversal_as_the_parallel_line_clears():
    faults = [{"type": "BC", "on": "parallel", "position_percent": 92}]
    breakers = [{"at": "parallel-remote", "opens_s": 0.15}, {"at": "parallel-local", "opens_s": 0.23}]
    tables = {"parallel": {}, "breaker": breakers, "local": {"ratio": 3}, "remote": {"ratio": 0.5}}
    assert [each.trip for each in both_ends("permissive-overreach", faults, **tables)] == [None, None]


def test_a_signal_that_the_record_lacks_is_named():
    settings = cases.settings(teleprotection={}, channels={"received": "RX"})
    with pytest.raises(InputError, match="no digital channels that match"):
        replay(fault_record(), settings, "fixed")
    assert "taken to be silent" in replay(fault_record(), cases.settings(teleprotection={}), "fixed").warnings[0]

"""Cantú's adaptive quadrilateral, on the RTL."""

from dataclasses import replace

import numpy as np
import pytest

from mho.sim import replay
from mho.sim.studies import cantu_systems as cantu
from support import cases
from support.cases import on_the_rtl

ZONE = {"shape": "quadrilateral", "reach_percent": 80, "delay_ms": 0, "resistance_ohm": 40, "adaptive": True}


@pytest.mark.parametrize(
    ("fault", "tables", "ohm", "trips"),
    [
        ((30, 83, 2), {}, 7.98 + 44.96j, [True, False]),
        ((-45, 77, 2), {}, 6.60 + 45.96j, [False, True]),
        ((20, 20, 10), {"parallel": {}}, None, [False, True]),
    ],
)
def test_cantus_outcomes(fault, tables, ohm, trips):
    """The impedances were calculated independently."""
    results = [
        on_the_rtl(cantu.record(*fault, **tables), cantu.relay(adaptive=each, system=1 + bool(tables)))
        for each in (False, True)
    ]
    assert [each.trip is not None for each in results] == trips
    assert ohm is None or results[1].trace.impedance[-1, 0] == pytest.approx(ohm, abs=0.05)


@pytest.mark.parametrize("lead_deg", [60, -60])
def test_losing_the_parallel_line_blocks_for_a_while_and_trips_nothing(lead_deg):
    trace = on_the_rtl(cantu.losing_the_parallel_line(lead_deg), cantu.relay(adaptive=True, system=2)).trace
    assert trace.status.transfer[trace.time_s > cantu.EVENT_S].any() and not trace.status.transfer[-1]
    assert not trace.pickup.any()


def loads(*steps, seconds=0.16):
    """Each impedance in turn, at the rated voltage."""
    records = [cases.load_record(amps=cases.RATED_VOLTS / ohm, duration_s=seconds * len(steps)) for ohm in steps]
    which = (records[0].time_s // seconds).astype(int)
    waves = [np.choose(which, [each.analog[index].values for each in records]) for index in range(6)]
    return replace(
        records[0], analog=[replace(each, values=wave) for each, wave in zip(records[0].analog, waves, strict=True)]
    )


@pytest.mark.parametrize(("load", "growth"), [(-200 + 30j, 10), (100 + 30j, 12), (60 + 50j, 4), (900, 20), (1e6, 20)])
def test_the_right_side_grows_with_the_load(load, growth):
    """A quarter of 40 ohm inwards; a fifth of the gap outwards, up to half of 40."""
    assert on_the_rtl(loads(load), cases.settings(zone=[ZONE])).trace.growth_ohm[-1] == pytest.approx(growth, rel=0.01)


@pytest.mark.parametrize("before", [130 + 10j, 900])
def test_a_load_that_jumps_into_the_grown_part_trips_nothing(before):
    """From 130 ohm that is a transfer. From 900 the classifier takes it for a fault."""
    result = on_the_rtl(loads(before, 50 + 5j), cases.settings(zone=[ZONE]))
    assert result.trace.growth_ohm[result.relay_rows(0.15)] > 15 and result.trip is None
    assert result.trace.growth_ohm[-1] == pytest.approx(2, rel=0.05)


def test_a_load_that_drifts_within_its_circle_is_taken_at_the_refresh():
    record = loads(100, 110, 110, 110)
    slow, quick = (
        on_the_rtl(record, cases.settings(zone=[ZONE], adaptive=each)).trace for each in ({}, {"refresh_s": 0.3})
    )
    assert (slow.growth_ohm[-1], quick.growth_ohm[-1]) == pytest.approx((12, 14), rel=0.01)


@pytest.mark.parametrize("fault", ["AG", "BC", "ABC"])
def test_a_fault_lifts_the_block_of_a_transfer(fault):
    load = [{"mw": 250, "on_s": 0.1}]
    record = cases.fault_record(
        fault=fault, position=0.3, inception_s=0.125, load=load, source_ratio=0.3, load_angle_deg=30
    )
    result = on_the_rtl(record, cases.settings(zone=[ZONE]))
    assert result.trace.status.transfer[result.relay_rows(0.124)] and 0.125 < result.trip.time_s < 0.15


def test_the_top_moves_no_more_than_its_bound():
    """This fault's impedance is pulled far more than 5% of the line below the top."""
    record = cantu.record(30, 83, 10)
    for bound_percent, trips in ((5, True), (20, False)):
        settings = cantu.relay(adaptive=True, resistance_ohm=40)
        settings = settings.model_copy(
            update={"adaptive": settings.adaptive.model_copy(update={"bound_percent": bound_percent})}
        )
        assert (replay(record, settings).trip is not None) == trips


def test_following_the_fault_is_off_by_default():
    record = cases.fault_record(position=0.2, ground_ohm=85, load_angle_deg=-5)
    assert on_the_rtl(record, cases.settings(zone=[ZONE])).trip is None
    assert on_the_rtl(record, cases.settings(zone=[ZONE], adaptive={"in_fault_percent": 100})).trip.zone == 1

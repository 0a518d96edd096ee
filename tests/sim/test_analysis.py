from dataclasses import replace

import numpy as np
import pytest

from mho.sim import replay
from mho.sim.faults.scenario import FAULT_TYPES
from support import cases


def analyse(settings=None, **options):
    settings = settings or cases.settings()
    return replay(cases.fault_record(settings, **options), settings, "float")


@pytest.mark.parametrize("rotation", ["ABC", "ACB"])
@pytest.mark.parametrize("kind", FAULT_TYPES)
def test_type_time_and_distance_of_a_fault_that_lasts_two_cycles(kind, rotation):
    rng = np.random.default_rng(FAULT_TYPES.index(kind))
    position, began_s = rng.uniform(0.02, 0.98), rng.uniform(0.08, 0.1)
    options = {"inception_s": began_s, "opens_s": began_s + 0.04, "line_side_voltage": rotation == "ABC"}
    fault = analyse(cases.settings(system={"phase_rotation": rotation}), fault=kind, position=position, **options).fault
    assert (fault.type, fault.direction) == (kind, "forward")
    assert fault.inception_s == pytest.approx(began_s, abs=0.001)
    assert fault.distance_km == pytest.approx(100 * position, abs=1)


@pytest.mark.parametrize("load_angle_deg", [-20, 20])
def test_load_does_not_turn_fault_resistance_into_distance(load_angle_deg):
    fault = analyse(ground_ohm=20, load_angle_deg=load_angle_deg).fault
    assert fault.distance_km == pytest.approx(50, abs=1)


@pytest.mark.parametrize("kind", ["BG", "CA", "ABC"])
def test_a_fault_behind_has_no_distance(kind):
    fault = analyse(fault=kind, position=-1).fault
    assert (fault.type, fault.direction, fault.distance_km) == (kind, "reverse", None)


@pytest.mark.parametrize(
    "options", [{}, {"off_nominal_hz": 2}, {"opens_s": 0.1}, {"opens_s": 0.1, "line_side_voltage": True}]
)
def test_load_and_switching_are_no_fault(options):
    assert analyse(fault=None, load_angle_deg=25, **options).fault is None


def test_a_fault_from_the_first_sample_has_no_inception():
    result = analyse(fault="BC", inception_s=0.001)
    assert (result.fault.type, result.fault.inception_s) == ("BC", None)
    assert any("before the filters had filled" in warning for warning in result.warnings)


def test_a_fault_cut_off_by_the_records_end_gets_no_distance():
    result = analyse(position=0.1, duration_s=0.1)
    assert result.trip.zone == 1 and result.fault.distance_km is None


@pytest.mark.parametrize("after_s", [0.03, 0.04, 0.045, 0.08])
@pytest.mark.parametrize(("joins", "becomes"), [("BG", "ABG"), ("BCG", "ABC")])
def test_an_evolving_fault_is_measured_as_it_was_at_the_trip(after_s, joins, becomes):
    fault = analyse(more_faults=[{"type": joins, "time_s": 0.08 + after_s}]).fault
    assert (fault.type, fault.evolves_to, fault.distance_km) == ("AG", becomes, pytest.approx(50, abs=1))


def test_the_fault_behind_the_trip_is_the_one_described():
    external = {"type": "AG", "on": "local-bus", "time_s": 0.06, "cleared_s": 0.14}
    fault = analyse(fault="BG", inception_s=0.09, more_faults=[external]).fault
    assert (fault.type, fault.distance_km) == ("BG", pytest.approx(50, abs=2))


def test_a_fault_that_phase_selection_passes_over_is_pointed_out():
    result = analyse(fault="BG", inception_s=0.11, more_faults=[{"type": "AG", "on": "remote-bus", "time_s": 0.08}])
    assert result.trip.zone == 2 and "BG loop lies inside zone 1" in result.warnings[-1]


@pytest.mark.parametrize(
    "breaker",
    [
        [{"phases": "B", "opens_s": 0.05, "closes_s": 0.15}],
        [{"phases": phase, "closes_s": 0.08 + index / 500} for index, phase in enumerate("ABC")]
        + [{"at": "remote", "closes_s": 9}],
    ],
    ids=["reclosing a pole", "energising the line"],
)
def test_closing_is_no_fault(breaker):
    result = analyse(
        fault=None, breaker=breaker, line={"model": "pi", "c1_nf": 2500}, load_angle_deg=20, source_ratio=0.3
    )
    assert (result.trip, result.fault) == (None, None)


def test_load_coming_on_is_no_fault():
    assert analyse(fault=None, load=[{"mw": 400, "on_s": 0.1}], remote={"connected": False}).fault is None


def test_a_change_of_rate_does_not_move_the_inception():
    record = cases.fault_record(inception_s=0.1, every=1)
    result = replay(cases.thinned(record, np.r_[0:2304:26, 2304 : len(record.time_s) : 6]), cases.settings(), "float")
    assert result.fault.inception_s == pytest.approx(0.1, abs=0.0005)


def test_a_drifting_frequency_does_not_move_the_inception():
    record = cases.fault_record(inception_s=0.9, duration_s=1)
    stretched_s = record.time_s + 0.02 * record.time_s**2  # 2 Hz slower each second
    result = replay(replace(record, time_s=stretched_s), cases.settings(), "float")
    assert result.fault.inception_s == pytest.approx(0.9162, abs=0.0005)

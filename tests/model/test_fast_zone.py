"""The sub-cycle zone 1, against faults whose place is known."""

import numpy as np
import pytest

from mho.model import InputError
from mho.sim import replay
from mho.sim.faults.scenario import FAULT_TYPES
from support import cases
from support.cases import INCEPTION_S, fault_record, on_the_rtl


@pytest.mark.parametrize("fault", FAULT_TYPES)
def test_a_near_fault_trips_within_a_third_of_a_cycle_at_any_angle(fault):
    for step in range(4):
        inception_s = INCEPTION_S + step / 400
        record = fault_record(fault=fault, position=0.3, inception_s=inception_s, source_ratio=0.5, duration_s=0.13)
        for oversampling in (1, 8):
            settings = cases.settings(sampling={"oversampling": oversampling})
            trip = (replay(record, settings, "fixed") if step else on_the_rtl(record, settings)).trip
            mean_delay_cycles = (oversampling - 1) / (2 * oversampling) / 32
            assert (trip.zone, trip.cause) == (1, "fast-zone")
            assert 0 < (trip.time_s - inception_s) * 50 - mean_delay_cycles < 1 / 3


@pytest.mark.parametrize("position", [0.84, 1.1, -1])
@pytest.mark.parametrize("fault", FAULT_TYPES)
def test_it_is_silent_outside_the_zone(fault, position):
    rng = np.random.default_rng([FAULT_TYPES.index(fault), int(position * 10) + 10])
    options = {"inception_s": rng.uniform(0.08, 0.1), "source_ratio": 0.2, "off_nominal_hz": rng.uniform(-2, 2)}
    record = fault_record(fault=fault, position=position, line={"model": "pi", "c1_nf": 900}, opens_s=0.15, **options)
    assert not replay(record, cases.settings(), "fixed").trace.status.fast_trip.any()


@pytest.mark.parametrize("fault", ["AB", "ABC", "AG"])
def test_a_fault_behind_the_relay_that_saturates_the_cts(fault):
    """The current collapses within half a cycle, which looks like the start of a fault ahead."""
    for step in range(12):
        tables = {"remote": {"ratio": 0.3}, "ct": {"knee_pu": 3 + step % 3, "remanence_percent": 40}}
        record = fault_record(
            fault=fault, position=-1, inception_s=0.08 + step / 600, source_ratio=10, duration_s=0.13, **tables
        )
        assert not replay(record, cases.settings(), "fixed").trace.status.fast_trip.any()


@pytest.mark.parametrize(
    "changes",
    [
        {"fast_zone": {"enabled": False}},
        {"sampling": {"samples_per_cycle": 64}},
        {"zone": [{"shape": "quadrilateral", "reach_percent": 80, "resistance_ohm": 9, "delay_ms": 0}]},
        {"zone": [{"reach_percent": 80, "delay_ms": 20}]},
    ],
)
def test_it_is_off_where_it_has_not_been_tried(changes):
    assert replay(fault_record(position=0.2), cases.settings(**changes), "fixed").trip.cause == "zone"


def test_asking_for_it_works_or_is_refused():
    asked = {"fast_zone": {"enabled": True}}
    assert (
        on_the_rtl(fault_record(position=0.2), cases.settings(sampling={"samples_per_cycle": 48}, **asked)).trip.cause
        == "fast-zone"
    )
    with pytest.raises(InputError, match="16 to 62 samples"):
        cases.settings(sampling={"samples_per_cycle": 8}, **asked)

import itertools

import numpy as np
import pytest

from mho.model import InputError
from mho.sim import replay
from support.ancillary import record_of, run, waves
from support.cases import ABC, INCEPTION_S, RATED_VOLTS, fault_record, settings

# IEC 60255-151 and IEEE C37.112, for a multiplier of 1.
FORMULAS = {
    "iec-standard-inverse": lambda m: 0.14 / (m**0.02 - 1),
    "iec-very-inverse": lambda m: 13.5 / (m - 1),
    "iec-extremely-inverse": lambda m: 80 / (m**2 - 1),
    "iec-long-time-inverse": lambda m: 120 / (m - 1),
    "ieee-moderately-inverse": lambda m: 0.0515 / (m**0.02 - 1) + 0.114,
    "ieee-very-inverse": lambda m: 19.61 / (m**2 - 1) + 0.491,
    "ieee-extremely-inverse": lambda m: 28.2 / (m**2 - 1) + 0.1217,
}
DIRECTED = [
    {"current": current, "pickup_a": pickup_a, "delay_ms": 0, "direction": direction}
    for current, pickup_a in (("phase", 650), ("ground", 100))
    for direction in ("forward", "reverse")
]


def injected(amps, duration_s):
    """Into phase A, from 0.05 s."""
    time_s = np.arange(round((0.05 + duration_s) * 1600)) / 1600
    return record_of(time_s, waves(2 * np.pi * 50 * time_s + 1, amps=np.outer(time_s >= 0.05, [amps, 0, 0])))


def overcurrent(record, *stages, engine="fixed", **tables):
    return replay(record, settings(overcurrent={"stage": list(stages)}, **tables), engine)


def tripped(result):
    ancillary = result.trace.ancillary
    return [each.number for each in ancillary.stages if ancillary.flags[f"{each.key}_trip"].any()]


@pytest.mark.parametrize("multiple", [1.1, 1.5, 2, 5, 10, 20, 60])
def test_inverse_times_are_within_2_percent_or_a_cycle_of_the_formulas(multiple):
    """Each curve is set for a short time, where the cycle counts, and for up to three seconds."""
    cases = [
        (curve, float(np.clip(wanted_s / formula(multiple), 0.01, 15)))
        for (curve, formula), wanted_s in itertools.product(FORMULAS.items(), (0.1, 3))
    ]
    for start in range(0, len(cases), 6):
        chosen = cases[start : start + 6]
        expected_s = [multiplier * FORMULAS[curve](multiple) for curve, multiplier in chosen]
        stages = [{"pickup_a": 1000, "curve": curve, "time_multiplier": multiplier} for curve, multiplier in chosen]
        trace = overcurrent(injected(1000 * multiple, 1.05 * max(expected_s) + 0.05), *stages).trace
        found_s = [
            trace.time_s[trace.ancillary.flags[f"overcurrent_{n + 1}_trip"]][0] - 0.05 for n in range(len(chosen))
        ]
        assert found_s == pytest.approx(expected_s, rel=0.02, abs=0.02)


def test_a_changing_current_is_integrated_and_a_dropout_starts_it_afresh():
    index, stage = np.arange(4800), {"pickup_a": 1000, "curve": "ieee-very-inverse", "time_multiplier": 0.2}
    amps = np.select([index < 1600, index < 1760, index < 2880], [2000, 900, 2000], 8000)
    found = run(waves(2 * np.pi * index / 32, amps=np.outer(amps, ABC)), overcurrent={"stage": [stage]})
    slow_s, quick_s = (0.2 * FORMULAS[stage["curve"]](multiple) for multiple in (2, 8))
    assert found.flags["trip"].argmax() / 1600 == pytest.approx(1.8 + (1 - 0.7 / slow_s) * quick_s, abs=0.02)


@pytest.mark.parametrize("engine", ["fixed", "float"])
def test_definite_times_count_from_pickup_and_the_pickup_is_where_it_is_set(engine):
    stages = [{"pickup_a": amps, "delay_ms": ms} for amps, ms in ((1000, 0), (1000, 150), (4950, 0), (5050, 0))]
    result = overcurrent(injected(5000, 0.3), *stages, engine=engine)
    first_s, second_s = (result.trace.time_s[result.trace.ancillary.flags[f"overcurrent_{n}_trip"]][0] for n in (1, 2))
    assert tripped(result) == [1, 2, 3] and 0.05 < first_s < 0.06 and second_s - first_s == pytest.approx(0.15)


@pytest.mark.parametrize("time_constant_s", [0.01, 0.032, 0.1])
def test_a_full_offset_overreaches_by_less_than_5_percent(time_constant_s):
    since = np.maximum(np.arange(400) / 1600 - 0.05, 0)
    values = waves(2 * np.pi * 50 * since, amps=0)
    values[:, 3] = 5000 * np.sqrt(2) * (np.exp(-since / time_constant_s) - np.cos(2 * np.pi * 50 * since))
    stages = [{"pickup_a": 5250, "delay_ms": 0}, {"pickup_a": 5250, "delay_ms": 0, "true_rms": True}]
    flags = run(values, overcurrent={"stage": stages}).flags
    assert not flags["overcurrent_1_trip"].any() and flags["overcurrent_2_trip"].any()


@pytest.mark.parametrize("fault", ["AG", "BC", "CAG", "ABC"])
@pytest.mark.parametrize(("position", "load_angle_deg"), [(0.001, 10), (0.7, -15), (-1, 15), (-1, -15)])
def test_a_stage_with_a_direction_trips_only_that_way(fault, position, load_angle_deg):
    record = fault_record(
        fault=fault, position=position, load_angle_deg=load_angle_deg, source_ratio=0.5, duration_s=0.3
    )
    result, phase = overcurrent(record, *DIRECTED), 1 if position > 0 else 2
    assert tripped(result) == [phase, *[phase + 2] * fault.endswith("G")]
    # A bolted three-phase fault at the bus leaves no voltage, and outlasts the memory.
    assert result.trace.ancillary.flags[f"overcurrent_{phase}_trip"][-1]


def test_saturated_cts_in_a_three_phase_fault_behind_make_no_forward_ground_fault():
    record = fault_record(fault="ABC", position=-1, ct={"knee_pu": 2, "remanence_percent": 60})
    assert tripped(overcurrent(record, DIRECTED[2], DIRECTED[2] | {"direction": "any"})) == [2]


def test_it_backs_up_the_zones_only_while_the_voltage_is_lost():
    backup = {"pickup_a": 1200, "delay_ms": 40, "only_without_voltage": True}
    record = fault_record(fault="AG", position=0.3, inception_s=0.2, duration_s=0.35)
    healthy = overcurrent(record, backup, DIRECTED[0])
    assert healthy.trip.zone == 1 and tripped(healthy) == [2]

    values = np.column_stack(
        [each.values * each.to_primary * (1000 if each.unit[0] == "k" else 1) for each in record.analog[:6]]
    )
    values[record.time_s > INCEPTION_S, :3] = 0
    blown = overcurrent(record_of(record.time_s, values), backup, DIRECTED[0])
    assert not blown.trace.trip.any() and tripped(blown) == [1]
    assert (blown.trip.zone, blown.trip.cause) == (None, "overcurrent") and 0.24 < blown.trip.time_s < 0.26


def test_directions_follow_the_phase_rotation():
    values = waves(2 * np.pi * np.arange(200) / 32, RATED_VOLTS * ABC.conj(), 2000 * ABC.conj() * np.exp(-0.5j))
    flags = run(values, overcurrent={"stage": DIRECTED}, system={"phase_rotation": "ACB"}).flags
    assert [flags[f"overcurrent_{number}_trip"].any() for number in (1, 2, 3, 4)] == [True, False, False, False]


@pytest.mark.parametrize(
    ("stage", "tables", "reason"),
    [
        ({"pickup_a": 5, "delay_ms": 0}, {}, "primary amperes"),
        ({"pickup_a": 500}, {}, "needs delay_ms"),
        ({"pickup_a": 500, "curve": "iec-very-inverse", "delay_ms": 5}, {}, "needs time_multiplier"),
        ({"pickup": 500, "delay_ms": 0}, {}, "did you mean pickup_a"),
        (DIRECTED[0] | {"only_without_voltage": True}, {}, "there is no direction"),
        (
            {"pickup_a": 500, "delay_ms": 0, "only_without_voltage": True},
            {"loss_of_potential": {"enabled": False}},
            r"needs \[loss_of_potential\]",
        ),
    ],
)
def test_a_stage_that_cannot_work_is_refused(stage, tables, reason):
    with pytest.raises(InputError, match=reason):
        run(np.zeros((10, 6)), overcurrent={"stage": [stage]}, **tables)

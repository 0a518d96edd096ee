"""The relay against simulated faults, whose place and type are known."""

from dataclasses import replace

import numpy as np
import pytest

from mho.model.formats import LOOPS
from mho.sim import replay
from mho.sim.faults.scenario import FAULT_TYPES
from support import cases

ENGINES = ["fixed", "float"]


def random_case(seed, **fixed):
    rng = np.random.default_rng(seed)
    system = {"frequency_hz": int(rng.choice([50, 60])), "phase_rotation": str(rng.choice(["ABC", "ACB"]))}
    settings = cases.settings(system=system, line={"r1_ohm": rng.uniform(2, 10)})
    options = {
        "inception_s": rng.uniform(0.08, 0.1),
        "source_ratio": 10 ** rng.uniform(-0.7, 0.7),
        "load_angle_deg": rng.uniform(-15, 15),
        "off_nominal_hz": rng.uniform(-0.5, 0.5),
        "every": int(rng.choice([2, 5, 16, 32])),
        "duration_s": 0.26,
    }
    return settings, options | fixed


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("position", "zone"), [(0.001, 1), (0.7, 1), (0.87, 2), (1.6, None), (-1, 3)])
@pytest.mark.parametrize("fault", FAULT_TYPES)
def test_the_right_zone_trips_on_time(fault, position, zone, engine):
    settings, options = random_case([FAULT_TYPES.index(fault), int(position * 100) + 100])
    trip = replay(cases.fault_record(settings, fault, position, **options), settings, engine).trip
    assert (trip and trip.zone) == zone
    if trip:
        after_s = trip.time_s - options["inception_s"] - settings.zone[zone - 1].delay_ms / 1000
        assert 0 < after_s * settings.system.frequency_hz < 1.4


@pytest.mark.parametrize("fault", FAULT_TYPES)
def test_only_faulted_loops_are_selected(fault):
    settings, options = random_case(FAULT_TYPES.index(fault), ground_ohm=2)
    selected = replay(cases.fault_record(settings, fault, 0.1, **options), settings, "fixed").trace.selected[-1]
    expected = {"AB", "BC", "CA"} if fault == "ABC" else {fault[:2]}
    assert {loop for loop, chosen in zip(LOOPS, selected, strict=True) if chosen} == expected


@pytest.mark.parametrize("seed", range(40))
def test_an_opening_breaker_trips_nothing(seed):
    fault = [*FAULT_TYPES, None][seed % 11]
    settings, options = random_case(seed, opens_s=0.14 + seed / 4000, line_side_voltage=seed % 2 == 0)
    position = [0.9, 1.2, -1][seed % 3]
    assert replay(cases.fault_record(settings, fault, position, **options), settings, "fixed").trip is None


@pytest.mark.parametrize("name", ["fourier", "cosine", "sine"])
@pytest.mark.parametrize("window", [0.5, 1, 1.5, 2])
def test_nothing_picks_up_while_the_filters_fill(name, window):
    settings = cases.settings(filter={"name": name, "window_cycles": window})
    for angle in np.arange(0, np.pi, 0.4):
        phasors = np.exp(1j * angle) * np.concatenate([cases.RATED_VOLTS * cases.ABC, 1800 * np.exp(-0.5j) * cases.ABC])
        assert not replay(cases.steady_record(phasors), settings, "fixed").trace.pickup.any()


@pytest.mark.parametrize("every", [1, 7, 40])
def test_no_later_sample_changes_a_decision(every):
    record = cases.fault_record(every=every)
    whole = replay(record, cases.settings(), "fixed")
    later = record.time_s > whole.trip.time_s + 1e-9
    blanked = replace(record, analog=[replace(each, values=np.where(later, 0, each.values)) for each in record.analog])
    assert replay(blanked, cases.settings(), "fixed").trip == whole.trip


@pytest.mark.parametrize("name", ["fourier", "cosine", "sine"])
@pytest.mark.parametrize("window", [0.5, 1, 1.5, 2])
def test_bit_true_impedance_is_within_0_2_percent_of_float(name, window):
    settings, rng, compared = (
        cases.settings(filter={"name": name, "window_cycles": window}),
        np.random.default_rng(1),
        0,
    )
    records = [cases.fault_record(settings, fault, rng.uniform(0.02, 1), source_ratio=0.3) for fault in FAULT_TYPES]
    for volts in (0.051, 1.5):
        for amps in (1.01, 90):
            current = 1000 * amps * np.exp(2j * np.pi * rng.random())
            records.append(cases.steady_record([*(cases.RATED_VOLTS * volts * cases.ABC), *(current * cases.ABC)]))
    for record in records:
        fixed, exact = (replay(record, settings, engine).trace for engine in ENGINES)
        voltage = np.abs(np.hstack([exact.phasors[:, :3], exact.phasors[:, :3] - np.roll(exact.phasors[:, :3], -1, 1)]))
        in_scope = (voltage > 0.05 * cases.RATED_VOLTS) & (voltage > 1000 * np.abs(exact.impedance))
        assert np.abs(fixed.impedance[in_scope] / exact.impedance[in_scope] - 1).max() < 0.002
        compared += in_scope.sum()
    assert compared > 10_000

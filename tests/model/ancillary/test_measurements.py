import numpy as np
import pytest

from mho.model import InputError
from mho.model.ancillary.measurements import angle_of
from mho.model.ancillary.words import TURN
from mho.model.calculation import Fixed
from mho.sim import replay
from support.ancillary import CLASSICAL, FREQUENCY_STAGES, frequency_record, record_of, run, waves
from support.cases import ABC, RATED_VOLTS, fault_record, settings

WATCHED = settings(frequency={"stage": FREQUENCY_STAGES})


@pytest.mark.parametrize(("engine", "per_cycle"), [("fixed", 32), ("float", 32), ("fixed", 20), ("fixed", 64)])
def test_a_distorted_wave_is_taken_apart(engine, per_cycle):
    time_s = np.arange(2560) / 25600
    angle = 2 * np.pi * 50 * time_s
    values = waves(angle, amps=4000 * ABC * np.exp(-0.6j)) + waves(2 * angle, 0, 800) + waves(5 * angle + 1, 6000, 400)
    chosen = settings(measurements={}, sampling={"samples_per_cycle": per_cycle})
    read = {
        key: each[-1]
        for key, each in replay(record_of(time_s, values), chosen, engine).trace.ancillary.readings.items()
    }
    assert read["vb_fundamental_v"] == pytest.approx(RATED_VOLTS, rel=2e-4)
    assert read["vb_fifth_v"] == pytest.approx(6000, rel=2e-3)
    assert [read[f"ic_{each}_a"] for each in ("fundamental", "second", "fifth")] == pytest.approx(
        [4000, 800, 400], abs=2
    )
    assert read["ia_true_rms_a"] == pytest.approx(np.linalg.norm([4000, 800, 400]), rel=5e-3)
    assert [read[f"{name}_from_va_deg"] for name in ("vb", "vc", "ia")] == pytest.approx([-120, 120, -34.38], abs=0.03)


def test_true_rms_counts_a_direct_current_and_keeps_its_precision_at_both_ends_of_the_range():
    values = waves(2 * np.pi * np.arange(100) / 32, amps=np.array([60, 0, 99_000]))
    values[:, 4] = 3000
    read = run(values, measurements={}).readings
    assert [read[f"i{phase}_true_rms_a"][-1] for phase in "abc"] == pytest.approx([60, 3000, 99_000], abs=1, rel=1e-4)
    assert np.isnan(read["ib_from_va_deg"]).all() and np.isnan(read["ia_true_rms_a"][:32]).all()


def test_angles_agree_with_the_arctangent_in_every_octant():
    phasors = np.random.default_rng(0).integers(-(2**23), 2**23, (2000, 2))
    error = angle_of(Fixed(phasors), phasors) / TURN * 2 * np.pi - np.arctan2(phasors[:, 1], phasors[:, 0])
    assert np.abs(error).max() < 5e-5


@pytest.mark.parametrize(("rated", "per_cycle"), [(50, 32), (60, 32), (50, 16), (60, 64)])
@pytest.mark.parametrize("orders", [(2,), (3,), (4,), (5,), (7,), (2, 3, 5, 7)])
def test_frequency_is_within_5_millihertz_over_5_hertz_with_5_percent_harmonics(rated, per_cycle, orders):
    """Each harmonic is 5%, in each sequence in turn, and no front end weakens it."""
    rng, tables = (
        np.random.default_rng(0),
        {"system": {"frequency_hz": rated}, "sampling": {"samples_per_cycle": per_cycle}},
    )
    for offset in (-5, -3.7, -1.3, 0, 0.4, 2.6, 5):
        angle = 2 * np.pi * (rated + offset) * np.arange(14 * per_cycle) / (rated * per_cycle)
        values = waves(angle)
        for order in orders:
            values += waves(order * angle + rng.uniform(0, 7), 0.05 * RATED_VOLTS * ABC ** rng.integers(1, 3), 0)
        read = run(values, measurements={}, **tables).readings
        assert np.abs(read["frequency_hz"][7 * per_cycle :] - rated - offset).max() < 0.005
        assert np.abs(read["rate_hz_s"][11 * per_cycle :]).max() < 0.1


@pytest.mark.parametrize(("rotation", "phases"), [("ABC", ABC), ("ACB", ABC.conj())])
def test_a_ramp_gives_its_rate_and_trips_each_stage_that_it_passes(rotation, phases):
    record = frequency_record(lambda time_s: 50 - 2 * np.maximum(time_s - 0.3, 0), 1.1, volts=RATED_VOLTS * phases)
    result = replay(
        record, settings(frequency={"stage": FREQUENCY_STAGES}, system={"phase_rotation": rotation}), "fixed"
    )
    ancillary, time_s = result.trace.ancillary, result.trace.time_s
    assert ancillary.readings["rate_hz_s"][time_s > 0.5] == pytest.approx(-2, abs=0.02)
    # It passes 49 Hz at 0.8 s and 49.8 Hz at 0.4 s. The reading is two cycles old, and each stage waits 0.1 s.
    assert time_s[ancillary.flags["frequency_1_trip"]][0] == pytest.approx(0.94, abs=0.003)
    assert (result.trip.cause, result.trip.stage, result.trip.time_s) == (
        "frequency",
        3,
        pytest.approx(0.54, abs=0.003),
    )
    assert not ancillary.flags["frequency_2_pickup"].any() and not ancillary.flags["frequency_4_pickup"].any()


@pytest.mark.parametrize(
    ("volts_pu", "hz", "trips"), [(0.7, 47, True), (0.55, 47, False), (0, 47, False), (1, 20, False)]
)
def test_frequency_is_invalid_without_a_voltage_to_measure_and_then_trips_nothing(volts_pu, hz, trips):
    result = replay(
        frequency_record(lambda time_s: hz + 0 * time_s, 0.4, volts=volts_pu * RATED_VOLTS * ABC, amps=0),
        WATCHED,
        "fixed",
    )
    assert (result.trip is not None) == np.isfinite(result.trace.ancillary.readings["frequency_hz"]).any() == trips
    assert any("never valid" in each for each in result.warnings) != trips


@pytest.mark.parametrize("degrees", [-180, -30, -3.5, -2.9, -1, 1, 2.9, 3.5, 10, 90])
def test_a_jump_in_phase_trips_no_stage_however_sensitive(degrees):
    index = np.arange(960)
    stages = [{"below_hz": 49.97}, {"above_hz": 50.03}, {"falling_hz_s": 0.1}, {"rising_hz_s": 0.1}]
    values = waves(2 * np.pi * index / 32 + np.radians(degrees) * (index >= 400))
    found = run(values, frequency={"stage": [each | {"delay_ms": 100} for each in stages]})
    assert not found.flags["trip"].any() and found.flags["rate_valid"][[399, -1]].all()
    assert np.nanmax(np.abs(found.readings["frequency_hz"] - 50)) < 0.35


@pytest.mark.parametrize("fault", ["AG", "BC", "ABC"])
def test_a_fault_and_its_clearing_trip_no_frequency_stage(fault):
    record = fault_record(fault=fault, position=0.6, inception_s=0.25, opens_s=0.33, duration_s=0.7)
    flags = replay(record, WATCHED, "fixed").trace.ancillary.flags
    assert flags["rate_valid"].any() and not flags["trip"].any()


@pytest.mark.parametrize(
    ("tables", "reason"),
    [
        ({"frequency": {"stage": [{"below_hz": 59}]}}, "below_hz = 59 should be from 41 to 49.97"),
        ({"frequency": {"stage": [{"below_hz": 49, "above_hz": 51}]}}, r"\[\[frequency.stage\]\] 1: a stage looks one"),
        ({"frequency": {"stage": [{"delay_ms": 300}]}}, "give below_hz"),
        (CLASSICAL | {"sampling": {"samples_per_cycle": 12}}, "need 16 to 64 samples per cycle"),
        (CLASSICAL | {"anti_alias": {"corner_hz": 100}}, "of the 5th harmonic"),
    ],
)
def test_settings_that_cannot_work_are_refused(tables, reason):
    with pytest.raises(InputError, match=reason):
        run(np.zeros((10, 6)), **tables)

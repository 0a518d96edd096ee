import math
from dataclasses import replace

import numpy as np
import pytest

from mho.model.calculation import Exact, Fixed
from mho.model.errors import InputError
from mho.model.schema import validate
from mho.model.settings import MeterSettings
from mho.model.transformer.design import design_transformer
from mho.model.transformer.element import run_transformer
from mho.model.transformer.words import PER_UNIT
from mho.sim.faults.scenario import CapacitiveTransformer
from mho.sim.faults.transformers import through_cvt
from mho.sim.transformer.trials import simulated_trials
from support.transformers import (
    FAULTS,
    HEALTHY,
    HV_PEAK_AMPS,
    PLATE,
    SYSTEM,
    fault,
    hard_trials,
    lingering_trials,
    noisy_trial,
    scenario,
    trials,
)

HARMONICS_ALONE = {"voltage_side": None, "flux_restraint": {"enabled": False}}


def design(**keys):
    return design_transformer(validate(MeterSettings, {"system": SYSTEM, "transformer": PLATE | keys}, "mine.toml"))


def injected(hv, lv, harmonic=(1, 0), **keys):
    """The last sample's results for steady balanced currents, in per unit. The LV side leads by 30°, and flows out."""
    chosen = design(**keys)
    angles = 2 * np.pi * (np.arange(160)[:, None] / 32 - np.arange(3) / 3)
    high = hv * (np.cos(angles) + harmonic[1] * np.cos(harmonic[0] * angles))
    amps = np.hstack([0 * angles, high, -4 * lv * np.cos(angles + np.pi / 6)]) * HV_PEAK_AMPS
    counts = np.rint(amps / chosen.unit_per_count).astype(np.int64)
    results = run_transformer(Fixed(counts), counts, chosen)
    return {name: values[-1] for name, values in (results.readings | results.findings).items()}


def trip_cycles(trial):
    return trial.first(trial.results().findings["trip"])


@pytest.mark.parametrize(("restraint", "limit"), [(0.5, 0.25), (2, 0.5), (5, 0.625 + 0.6 * 2.5)])
def test_it_picks_up_on_its_characteristic(restraint, limit):
    for share in (0.97, 1.03):
        found = injected(restraint + share * limit / 2, restraint - share * limit / 2)
        assert found["differential_a"] / PER_UNIT == pytest.approx(share * limit, rel=0.01)
        assert found["restraint_c"] / PER_UNIT == pytest.approx(restraint, rel=0.005)
        assert found["pickup_b"] == (share > 1)


@pytest.mark.parametrize(
    ("order", "name", "size", "share"), [(2, "second", 1, 0.15), (5, "fifth", 3, 0.25), (5, "fifth", 1, 0.1)]
)
def test_a_harmonic_restrains_from_its_setting_but_not_above_the_unrestrained_level(order, name, size, share):
    # These samples have passed no front end, whose loss at the 5th harmonic the relay makes up for.
    below, above = (injected(size, 0, (order, share * factor)) for factor in (0.85, 1.02))
    assert (below["trip"], above["trip"], above[f"{name}_restraint"]) == (True, False, True)
    assert injected(10.2, 0, (order, 0.3))["unrestrained_trip"] and not injected(9.5, 0, (order, 0.3))["trip"]


@pytest.mark.parametrize("name", FAULTS)
@pytest.mark.parametrize("side", ["hv", None])
def test_a_fault_inside_trips_in_time(name, side):
    assert 0 < trip_cycles(trials()[name].with_keys(voltage_side=side)) <= 1.5


@pytest.mark.parametrize("name", HEALTHY)
def test_what_is_no_fault_picks_up_and_does_not_trip(name):
    found = trials()[name].results().findings
    assert (found["pickup_a"] | found["pickup_b"]).any() and not found["trip"].any()


def test_the_flux_slope_mends_both_faults_of_the_harmonic_restraint():
    assert trip_cycles(trials()["inrush with little 2nd harmonic"].with_keys(**HARMONICS_ALONE)) < 3
    assert trip_cycles(trials()["energised onto a fault"].with_keys(**HARMONICS_ALONE)) > 1.5
    assert (
        trip_cycles(trials()["energised onto a fault"].with_keys(flux_restraint={"overrides_harmonics": False})) > 1.5
    )


def test_a_saturated_ct_neither_hides_the_gap_of_inrush_nor_forges_one_in_a_fault():
    faulty, *inrushes = hard_trials().values()
    assert faulty.results().findings["gap"].any() and 1 < trip_cycles(faulty) <= 1.5
    for inrush in inrushes:
        assert trip_cycles(inrush) == trip_cycles(inrush.with_keys(voltage_side=None)) == math.inf
        for start in range(100, 200, 9):
            assert trip_cycles(replace(inrush, counts=inrush.counts[start:], cycles=inrush.cycles[start:])) == math.inf


def test_zero_sequence_from_a_grounded_winding_is_no_differential():
    trial = trials()["ground fault outside"]
    assert np.abs(trial.counts[:, 3:6].sum(axis=1)).max() > 2000
    assert not any(trial.results().findings[f"pickup_{phase}"].any() for phase in "abc")


def test_a_through_fault_is_known_before_its_ct_saturates_and_a_fault_that_moves_in_still_trips():
    trial = trials()["through-fault"]
    found = trial.results().findings
    assert trial.first(found["through_fault"]) < min(trial.first(found["pickup_a"]), 0.25)
    moving = trials()["fault that moves in"]
    assert moving.first(moving.results().findings["through_fault"]) < 0.5 and 2 < trip_cycles(moving) < 5


def test_neither_a_through_faults_aftermath_nor_deep_over_excitation_trips_it():
    for name, trial in lingering_trials().items():
        assert trip_cycles(trial) == trip_cycles(trial.with_keys(voltage_side=None)) == math.inf, name


@pytest.mark.parametrize(("percent", "earliest", "latest"), [(2, 20, 24), (30, 2, 14)])
def test_turns_that_a_through_fault_shorts_are_tripped_in_the_end(percent, earliest, latest):
    faults = [fault("lv", "bus", type="BC", lasts_ms=40), fault("hv", "turns", percent=percent, time_s=0.1)]
    (trial,) = simulated_trials([scenario(0.56, fault=faults)])
    assert earliest < trip_cycles(trial) < latest


def test_gaps_that_noise_forges_hold_a_fault_back_for_ten_cycles_at_most():
    trial = noisy_trial()
    found = trial.results().findings
    assert found["gap"][trial.cycles > 9].any() and trip_cycles(trial) < trial.first(found["pickup_a"]) + 12


def test_a_disturbance_just_before_a_fault_is_not_taken_for_noise():
    faults = [fault("lv", "bus", type="BC", lasts_ms=40), fault("hv", "turns", percent=3, time_s=0.1)]
    (trial,) = simulated_trials([scenario(0.36, fault=faults)])
    found, is_settled = trial.results().findings, trial.cycles > 10
    assert found["pickup_a"][is_settled].all() and not found["gap"][is_settled].any()


def blown(phases, at):
    return lambda volts: np.where((np.arange(len(volts))[:, None] >= at) & (np.arange(3) < phases), 0, volts)


def through_a_cvt(volts):
    turning = np.exp(-2j * np.pi * np.arange(32, 64) / 32)
    steady = {50: turning @ volts[32:64] / 16}
    return np.rint(through_cvt(volts.astype(float), steady, CapacitiveTransformer(burden_pu=0.5), 50, 1 / 1600))


@pytest.mark.parametrize("name", HEALTHY)
def test_no_fault_of_the_voltage_transformers_trips_it(name):
    trial = trials()[name]
    fuses = [blown(phases, at) for phases in (1, 2, 3) for at in (0, *range(92, 150, 6))]
    orders = ([0, 1, 2], [1, 2, 0], [2, 0, 1], [0, 2, 1])
    signs = ([1, 1, 1], [-1, -1, -1], [-1, 1, 1])
    wirings = [lambda volts, order=order, sign=sign: volts[:, order] * sign for order in orders for sign in signs]
    for place, damage in enumerate([*fuses, *wirings, through_a_cvt]):
        counts = np.hstack([damage(trial.counts[:, :3]).astype(np.int64), trial.counts[:, 3:]])
        assert trip_cycles(replace(trial, counts=counts)) == math.inf, place


def test_a_blown_fuse_does_not_trip_an_inrush_whose_gap_is_hidden():
    _, *inrushes = hard_trials().values()
    for inrush in inrushes:
        for phases in (1, 2, 3):
            counts = np.hstack([blown(phases, 0)(inrush.counts[:, :3]), inrush.counts[:, 3:]])
            assert trip_cycles(replace(inrush, counts=counts)) == math.inf


def test_neither_noise_nor_a_cable_nor_a_late_start_hides_the_gap():
    trial = trials()["inrush"]
    angles = 2 * np.pi * (np.arange(len(trial.counts))[:, None] / 32 - np.arange(9) / 3)
    charging = 30 * np.sin(angles) * (trial.cycles[:, None] > 0) * (np.arange(9) // 3 == 1)
    noise = np.random.default_rng(0).normal(size=trial.counts.shape) * 4
    for extra in (charging, noise):
        assert trip_cycles(replace(trial, counts=trial.counts + np.rint(extra).astype(np.int64))) == math.inf
    for start in range(100, 220, 7):
        assert trip_cycles(replace(trial, counts=trial.counts[start:], cycles=trial.cycles[start:])) == math.inf


def test_fixed_point_stays_near_the_float_reference():
    for trial in trials().values():
        fixed, exact = trial.results(), run_transformer(Exact(trial.counts), trial.counts, trial.design)
        for name in ("differential_a", "restraint_b"):
            assert fixed.readings[name][40:] / PER_UNIT == pytest.approx(
                exact.readings[name][40:] / PER_UNIT, abs=0.005, rel=0.001
            )
        assert np.count_nonzero(fixed.findings["trip"] != exact.findings["trip"]) <= 2


def test_the_network_raises_an_alarm_and_restrains_only_if_told():
    for name, is_inrush in (("inrush", True), ("shorted turns", False), ("energised onto a short", False)):
        assert trials()[name].with_keys(inrush_network={}).results().findings["inrush_alarm"].any() == is_inrush
    assert not trials()["inrush"].results().findings["inrush_alarm"].any()
    blind = HARMONICS_ALONE | {"second_harmonic_percent": 100}
    assert trip_cycles(trials()["inrush"].with_keys(**blind, inrush_network={})) < 2
    assert trip_cycles(trials()["inrush"].with_keys(**blind, inrush_network={"restrain": True})) == math.inf
    assert trip_cycles(trials()["energised onto a short"].with_keys(inrush_network={"restrain": True})) <= 1.5


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"vector_group": "YNd0"}, "only an odd clock number"),
        ({"vector_group": "star"}, 'such as "YNd11"'),
        ({"slope1_percent": 70}, "slope2_percent should be at least"),
        ({"channels": {"va": 1}}, "say where the VTs are"),
        ({"rating_mva": 0.6}, "the pickup is under 10 counts"),
        ({"lv_ct_a": 12}, "under twice the unrestrained level"),
    ],
)
def test_settings_that_cannot_work_are_refused(keys, said):
    with pytest.raises(InputError, match=said):
        design(**keys)

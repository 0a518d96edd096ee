from dataclasses import replace

import numpy as np
import pytest

from mho.model.wave.design import design_wave, trained_planes
from mho.model.wave.element import wave_fixed
from mho.model.wave.filter import waves_fixed
from mho.model.wave.formats import Kind
from mho.model.wave.point import point_on_wave
from mho.sim import replay_wave, simulate_waves
from mho.sim.faults.scenario import FAULT_TYPES
from mho.sim.waves.trials import detected, fault_counts, random_faults
from support.waves import system, trained

PEAK_COUNTS = 32767 / 4


def words(**wave):
    return design_wave(trained(**wave)).quantise(trained_planes(trained()))


def load(samples=12_000, hz=60, amps=6000):
    angles = 2 * np.pi * (hz * np.arange(samples)[:, None] / 1e6 - np.arange(3) / 3)
    return np.rint(np.hstack([PEAK_COUNTS * np.sin(angles), amps * np.sin(angles - 0.3)])).astype(np.int64)


def kinds(counts):
    said = wave_fixed(counts, words())["verdict"]["kind"]
    return [Kind(each) for each in said[said != 0]]


def outcome(engine="fixed", settings=None, scenario=None, **fault):
    return replay_wave(simulate_waves((scenario or system()).with_fault(**fault)), settings or trained(), engine)


@pytest.mark.parametrize("hz", [55, 60, 65])
def test_load_makes_no_wave(hz):
    assert np.abs(waves_fixed(load(hz=hz), words().gains)[0]).max() < 0.02 * words().threshold


def test_an_arriving_step_is_all_in_s1_and_twice_its_height():
    design, counts = design_wave(trained()), np.zeros((200, 6))
    wave = 100e3 * np.array([1, 0, -1])
    counts[100:] = np.hstack([wave, -wave / 391.77]) / design.scale.per_channel(6)
    waves = waves_fixed(np.rint(counts).astype(np.int64), words().gains)[0] * design.wave_volts
    np.testing.assert_allclose(waves[100:132], [[2 * 200e3 / 3**0.5, 0, 0, 0]] * 32, atol=300)


def test_the_point_is_rounded_up_and_lost_with_the_voltage():
    voltage = np.concatenate([load(30_000, hz=62.5)[:, 0], np.zeros(13_000, dtype=np.int64)])
    point, is_known = point_on_wave(voltage, 1, 1000)
    assert not is_known[:8000].any() and is_known[8010:30_000].all() and not is_known[37_000:].any()
    assert point[16_500:30_000:1000].tolist() == list(range(1, 15)) and point[15_500] == 0


@pytest.mark.parametrize("kind", FAULT_TYPES)
def test_no_type_is_invisible(kind):
    for on, wanted in (("line", "internal"), ("next-line", "external")):
        assert [each.kind for each in outcome(type=kind, on=on, distance_km=60, angle_deg=75).fronts] == [wanted]
    assert [each.kind for each in outcome(type=kind, on="local-bus", angle_deg=75).fronts] == ["reverse"]


def test_the_float_model_agrees():
    fixed, exact = (outcome(engine, type="BG", distance_km=80, angle_deg=20) for engine in ("fixed", "float"))
    assert np.abs(fixed.waves_pu - exact.waves_pu).max() < 5e-4
    assert fixed.fronts[0].place == pytest.approx(exact.fronts[0].place, abs=2e-3)
    assert replace(fixed.fronts[0], place=None, margin=0, height_pu=0) == replace(
        exact.fronts[0], place=None, margin=0, height_pu=0
    )


def test_it_trips_only_if_it_is_set_to():
    raised, tripped = (outcome(settings=trained(trip=trip), type="AG", distance_km=50) for trip in (False, True))
    assert raised.trip is None and raised.levels["internal"].any()
    assert 0 < tripped.trip.time_s - (9e-3 + 170.5e-6) < 6e-6


def test_a_wave_under_the_threshold_gives_no_decision():
    assert outcome(type="AG", distance_km=50, angle_deg=1).fronts == []
    assert [each.kind for each in outcome(type="AG", distance_km=50, angle_deg=5).fronts] == ["weak"]


@pytest.mark.parametrize("channel", range(6))
@pytest.mark.parametrize("samples", [1, 2, 3, 1000])
@pytest.mark.parametrize("reading", [0, -1, 20_000, 32767])
def test_a_glitch_or_a_broken_wire_is_no_fault(channel, samples, reading):
    counts = load()
    counts[11_000 : 11_000 + samples, channel] = reading
    said = kinds(counts)
    assert Kind.INTERNAL not in said and (said or reading < 1)


def test_a_clipped_front_is_not_trusted():
    counts = fault_counts(system().with_fault(type="ABC", distance_km=50), trained(), np.random.default_rng(0))
    assert kinds(counts) == [Kind.INTERNAL]
    counts[:, 3:] += 32767 - counts[9100, 3:].max()
    assert kinds(counts.clip(-32768, 32767)) != [Kind.INTERNAL]


def test_the_echo_of_a_fault_behind_is_not_judged():
    """It comes back from the far bus as sharp as a fault on the line."""
    result = outcome(scenario=system(after_ms=6.0), type="ABC", on="local-bus")
    assert np.abs(result.waves_pu[:, :2]).max() > 1 and [each.kind for each in result.fronts] == ["reverse"]


def test_it_rearms_after_a_quiet_cycle():
    counts = load(32_000)
    counts[11_000:, 0] += 3000
    armed = wave_fixed(counts, words())["verdict"]["armed"][:, 0]
    assert armed[11_000] and not armed[11_001 : 11_000 + 16_667].any() and armed[11_100 + 16_667 :].all()


@pytest.mark.parametrize("count", [100, pytest.param(1000, marks=pytest.mark.slow)])
def test_unseen_faults(count):
    ahead, behind = random_faults(system(after_ms=1.6), trained(), count, seed=1)
    assert (ahead + behind)["right"] >= 0.99 * detected(ahead + behind) > 0.9 * count
    assert behind["false trip"] == 0 < behind["right"]

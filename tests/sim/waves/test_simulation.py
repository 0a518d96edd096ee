"""Against the lattice diagram, and closed forms for a capacitor and for skin effect."""

import numpy as np
import pytest
from scipy.special import erfc

from mho.sim import simulate_waves
from support.waves import lossless, system

A, B, PEAK = 391.77, 313.15, 400e3 * (2 / 3) ** 0.5


def scene(name="two-lines", nf=0, losses=False, **fault):
    """With no load, and sources so weak that a bus is only its lines and its capacitance."""
    bus = {"source_ohm": 300.0, "angle_deg": 0.0}
    chosen = system(name, nf, before_ms=0.2, after_ms=1.3, rate_mhz=10, bandwidth_khz=2000)
    chosen = chosen.with_changes(local=bus, remote=bus).with_fault(**{"type": "ABC", "angle_deg": 90} | fault)
    return chosen if losses else lossless(chosen)


class Seen:
    """Phase A's waves, in per unit of the voltage at the bus before the fault."""

    def __init__(self, scenario, end="local"):
        record = simulate_waves(scenario, end)
        self.us = (record.time_s - record.trigger_s) * 1e6
        self.values = np.array([channel.values for channel in record.analog])
        volts, amps = self.values[[0, 3]] / np.interp(0, self.us, self.values[0])
        self.arriving, self.leaving = (volts - A * amps) / 2, (volts + A * amps) / 2

    def step(self, wave, us, after=1.5):
        return np.interp(us + after, self.us, wave) - np.interp(us - 1.5, self.us, wave)

    def steepest_us(self, wave, around):
        slope = np.abs(np.gradient(wave)) * (np.abs(self.us - around) < 20)
        return self.us[slope.argmax()]


def test_a_solid_fault_rings_against_an_open_end():
    seen, one_way = Seen(scene(distance_km=30)), 0.3 * 341
    for trips, sign in ((1, -1), (3, 1), (5, -1)):
        assert seen.steepest_us(seen.arriving, trips * one_way) == pytest.approx(trips * one_way, abs=0.2)
        assert seen.step(seen.arriving, trips * one_way) == pytest.approx(sign, abs=0.02)
    assert seen.step(seen.leaving, one_way) == pytest.approx(-1, abs=0.02)
    assert np.abs(np.diff(seen.arriving[seen.us < one_way - 2])).max() < 1e-3


@pytest.mark.parametrize(
    ("name", "beyond", "travel_us"), [("two-lines", B, 341), ("network", 1 / (2 / B + 1 / A), 682)]
)
def test_the_far_bus_reflects_by_its_lines(name, beyond, travel_us):
    scenario = scene(name, distance_km=50)
    seen, us = Seen(scenario, "remote"), travel_us - 170.5
    ratio = seen.step(seen.leaving, us) / seen.step(seen.arriving, us)
    assert ratio == pytest.approx((beyond - A) / (beyond + A), abs=0.003)


def test_an_external_wave_is_refracted():
    seen = Seen(scene(on="next-line", distance_km=40))
    assert seen.steepest_us(seen.arriving, 476) == pytest.approx(341 + 0.4 * 338, abs=0.2)
    assert seen.step(seen.arriving, 476.2) == pytest.approx(-2 * A / (A + B), rel=0.02)


def test_a_wave_from_behind_only_leaves():
    seen, us = Seen(scene("network", on="back-line", distance_km=20)), 20 * 3.38
    assert seen.step(seen.leaving, us) == pytest.approx(-2 * A / (A + B), rel=0.03)
    assert abs(seen.step(seen.arriving, us)) < 0.002


def test_a_resistance_divides_the_wave():
    seen = Seen(scene(distance_km=30, phase_ohm=100))
    assert seen.step(seen.arriving, 102.3) == pytest.approx(-A / (A + 200), rel=0.02)


def test_a_ground_fault_joins_the_modes_in_series():
    seen, ground = Seen(scene(type="AG", distance_km=30, ground_ohm=20)), A + 3 * 60 * np.log(np.hypot(40, 10) / 10)
    volts, amps = (seen.values[row] - seen.values[row + 1] for row in (0, 3))
    between = seen.step((volts - A * amps) / 2, 102.3) / np.interp(0, seen.us, seen.values[0])
    assert between == pytest.approx(-3 * A / (2 * A + ground + 6 * 20), rel=0.02)


def test_a_bus_s_capacitance_blunts_an_external_wave():
    seen, constant_us = Seen(scene(nf=50, on="next-line", distance_km=40)), 50e-3 * A * B / (A + B)
    rise = seen.step(seen.arriving, 476.2, constant_us) / seen.step(seen.arriving, 476.2, 6 * constant_us)
    assert rise == pytest.approx(1 - 1 / np.e, abs=0.015)


def test_skin_effect_gives_the_error_function():
    scenario = scene(distance_km=90, losses=True).with_changes(line={"earth_ohm_m": 0.0, "ohm_per_km": 0.1})
    seen, depth = Seen(scenario), 90 * np.sqrt(0.1 * 1e-4) / (2 * A)
    for after in (1, 3, 10):
        assert -seen.step(seen.arriving, 306.9 + 0.11, after) == pytest.approx(
            erfc(depth / 2 / (after / 1e6) ** 0.5), abs=0.02
        )


def test_the_ground_mode_is_slower_and_blunter():
    seen = Seen(scene(type="AG", distance_km=90, losses=True))
    aerial, ground = seen.values[0] - seen.values[1], seen.values[:3].sum(axis=0)
    assert seen.steepest_us(ground, 325) > seen.steepest_us(aerial, 307) + 5
    assert np.abs(np.diff(ground)).max() < 0.2 * np.abs(np.diff(aerial)).max()


def test_the_transducers_set_the_rise_time():
    seen = Seen(scene(distance_km=30).with_changes(wave={"bandwidth_khz": 100}))
    rise = np.interp(np.arange(100, 109, 0.01), seen.us, seen.arriving)
    share = (rise - rise[0]) / seen.step(seen.arriving, 102.3, 20)
    assert ((share > 0.1) & (share < 0.9)).sum() * 0.01 == pytest.approx(0.342 / 0.1, rel=0.03)


def test_the_steady_state_is_the_load_flow():
    record = simulate_waves(system(before_ms=16.667))
    before = np.array([channel.values[:16667] for channel in record.analog])
    watts = (before[:3] * before[3:]).sum(axis=0)
    # The local source leads by 15°, and feeds the line and then two sources side by side.
    far = 1 / (1 / 40 + 1 / (40 + 377 * B * 338e-6))
    assert watts.mean() == pytest.approx(400e3**2 * np.sin(np.radians(15)) / (40 + 377 * A * 341e-6 + far), rel=0.05)
    assert np.ptp(watts) < 1e-6 * watts.mean() and before[0].max() == pytest.approx(PEAK, rel=0.03)

"""Capacitor banks, loads, arcs and inrush at the end of a radial line, against circuit theory."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from mho.model import InputError
from mho.sim import simulate
from support import cases

PEAK_VOLTS, OMEGA, CYCLE = cases.RATED_VOLTS * np.sqrt(2), 100 * np.pi, 512
SOURCE = 0.5 * abs(4 + 40j) * np.exp(1j * np.radians(86))
POSITIVE, ZERO = SOURCE + 4 + 40j, SOURCE + 20 + 120j
GROUND_LOOP = (2 * POSITIVE + ZERO) / 3


def run(duration_s=0.1, end="local", **tables):
    """Times, voltages and currents. Phase A's source peaks at every 20 ms."""
    radial = {"local": {"ratio": 0.5}, "remote": {"connected": False}}
    scenario = cases.scenario(**radial | tables, record={"duration_s": duration_s, "samples_per_cycle": CYCLE})
    record = simulate(scenario, end)
    return record.time_s, *np.split(np.array([channel.values for channel in record.analog]), 2)


def phasor(values):
    return 2 * np.fft.fft(values[-CYCLE:])[1] / CYCLE


def arc(**keys):
    return {"phase": "A", "position_percent": 100, "time_s": 0.015, "ohm": 5000, "variation_percent": 0} | keys


@pytest.mark.parametrize("grounded", [True, False])
def test_a_bank_rings_as_its_capacitance_and_the_inductance_before_it_say(grounded):
    time_s, _, (ia, *_) = run(shunt_capacitor=[{"mvar": 20, "on_s": 0.02, "grounded": grounded}])
    farad, henry = 20 / 220**2 / OMEGA, POSITIVE.imag / OMEGA
    ohm = POSITIVE.real + 0.002 * 220**2 / 20
    steady = PEAK_VOLTS / complex(ohm, POSITIVE.imag - 1 / (OMEGA * farad))
    ringing, since_s = (ia - np.real(steady * np.exp(1j * OMEGA * time_s)))[CYCLE:], time_s[:-CYCLE]
    peak = abs(steady) / (OMEGA * farad) * np.sqrt(farad / henry)
    expected = peak * np.exp(-ohm / (2 * henry) * since_s) * np.sin(since_s / np.sqrt(henry * farad))
    assert np.abs(ia[: CYCLE + 1]).max() < 0.01 and ringing == pytest.approx(expected, abs=0.01 * peak)


@pytest.mark.parametrize("grounded", [True, False])
def test_a_lone_pole_carries_current_only_if_the_bank_is_grounded(grounded):
    bank = {"mvar": 20, "on_s": 0.02, "grounded": grounded, "pole_delays_ms": [0, 200, 200], "resistance_percent": 5}
    _, _, currents = run(0.2, shunt_capacitor=[bank])
    expected = PEAK_VOLTS / (GROUND_LOOP + 220**2 / 20 * (0.05 - 1j)) * grounded
    assert phasor(currents[0]) == pytest.approx(expected, abs=0.05) and np.abs(currents[1:]).max() < 0.01


def test_a_bank_and_a_load_on_one_phase_are_switched_off():
    load = {"mw": 10, "mvar": 2, "phases": "B", "off_s": 0.04}
    _, _, currents = run(load=[load])
    expected = PEAK_VOLTS * cases.ABC[1] / (GROUND_LOOP + cases.RATED_VOLTS**2 / (10e6 - 2e6j))
    assert phasor(currents[1, :CYCLE]) == pytest.approx(expected, rel=1e-4)
    assert np.abs(currents[[0, 2]]).max() < 0.01 and np.abs(currents[:, 3 * CYCLE :]).max() < 0.01
    _, _, currents = run(shunt_capacitor=[{"mvar": 20, "off_s": 0.04}])
    assert currents[0, :CYCLE].max() > 70 and np.abs(currents[:, 3 * CYCLE :]).max() < 0.01


@pytest.mark.parametrize("ohm", [5000, 100])
def test_an_arc_s_current_is_that_of_the_circuit_s_equation(ohm):
    time_s, _, (ia, *_) = run(0.06, arc=arc(ohm=ohm, positive_percent=30, negative_percent=45))

    def slope(at_s, amps):
        # A steep resistance stands for the diodes.
        arc_volts = np.clip(1e6 * amps, -0.45 * PEAK_VOLTS, 0.3 * PEAK_VOLTS)
        drop = (ohm + GROUND_LOOP.real) * amps + arc_volts
        return (PEAK_VOLTS * np.cos(OMEGA * at_s) - drop) * OMEGA / GROUND_LOOP.imag

    after = time_s >= 0.015
    (expected,) = solve_ivp(slope, (0.015, 0.06), [0], "LSODA", time_s[after], rtol=1e-6, max_step=1e-4).y
    assert not ia[~after].round(2).any() and ia[after] == pytest.approx(expected, abs=0.01 * expected.max())


def test_an_arc_carries_nothing_under_its_voltage_and_ohm_s_law_above():
    _, (volts, *_), _ = run(end="remote", arc=arc())
    _, _, (amps, *_) = run(arc=arc())
    volts, amps = volts[CYCLE:], amps[CYCLE:]
    excess = volts - np.clip(volts, -0.3 * PEAK_VOLTS, 0.25 * PEAK_VOLTS)
    assert 0.15 < np.mean(excess == 0) < 0.2 and amps == pytest.approx(excess / 5000, abs=0.01)


def half_cycle_peaks(duration_s, **keys):
    _, _, (amps, *_) = run(duration_s, arc=arc(**{"positive_percent": 0, "negative_percent": 0} | keys))
    return np.abs(amps[CYCLE :: CYCLE // 2]) * 5000 / PEAK_VOLTS


def test_an_arc_varies_by_its_seed_builds_up_and_is_cleared():
    one, again, other = (half_cycle_peaks(0.2, variation_percent=20, seed=seed) for seed in (1, 1, 2))
    assert (one == again).all() and np.abs(one - other).max() > 0.1
    assert 0.99 / 1.2 < one.min() < 0.93 and 1.07 < one.max() < 1 / 0.8
    peaks = half_cycle_peaks(0.14, buildup_ms=40, cleared_s=0.1)
    assert peaks[:9] == pytest.approx(1 - np.exp(-(5 + 10 * np.arange(9)) / 40), abs=0.01) and peaks[9:].max() < 1e-4


def test_an_arc_is_out_for_its_share_of_the_time():
    assert np.mean(half_cycle_peaks(4, extinct_percent=30, extinct_cycles=1) < 0.01) == pytest.approx(0.3, abs=0.08)


def test_a_heavy_arc_goes_out_at_a_current_zero():
    _, _, (amps, *_) = run(arc=arc(ohm=20, positive_percent=3, negative_percent=3, cleared_s=0.05))
    assert np.abs(np.diff(amps)).max() < 0.015 * amps.max() and np.abs(amps[-CYCLE:]).max() < 0.01


def test_inrush_peaks_at_the_flux_over_the_knee_and_then_dies_away():
    lossless = {"line": {"r1_ohm": 0, "r0_ohm": 0}, "local": {"ratio": 0.5, "impedance_angle_deg": 89.9}}
    # Phase A is switched at its rising zero. The remanence keeps the other two under the knee.
    inrush = {"mva": 50, "on_s": 0.015, "knee_pu": 1.5, "resistance_pu": 0, "remanence_percent": [40, 50, 50]}
    _, _, currents = run(inrush=inrush, **lossless)
    reactance = 0.3 * 220**2 / 50 + 20 + (2 * 40 + 120) / 3
    assert currents[0].max() == pytest.approx((2.4 - 1.5) * PEAK_VOLTS / reactance, rel=0.01)
    assert currents[0].min() > -0.01 and np.abs(currents[1:]).max() < 0.01
    _, _, (amps, *_) = run(inrush=inrush | {"resistance_pu": 0.05})
    assert (np.diff(amps[CYCLE:].reshape(-1, CYCLE).max(axis=1)) < -10).all()


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"arc": arc(time_s=1)}, "after the record ends"),
        ({"arc": arc(on="parallel")}, r"add a \[parallel\]"),
        ({"arc": arc(on="local-bus")}, "no position_percent"),
        ({"shunt_capacitor": [{"mvar": 1, "on_s": 0.05, "off_s": 0.04}]}, "off_s should be after on_s"),
    ],
)
def test_an_impossible_event_is_refused(tables, words):
    with pytest.raises(InputError, match=words):
        run(**tables)

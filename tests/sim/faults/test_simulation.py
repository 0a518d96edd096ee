import numpy as np
import pytest

from mho.model import InputError
from mho.sim import simulate
from support import cases

PEAK_VOLTS = cases.RATED_VOLTS * np.sqrt(2)


def run(**tables):
    record = simulate(cases.scenario(**tables))
    return record, *(channel.values for channel in record.analog)


@pytest.mark.parametrize("angle_deg", [0, 30, 270])
def test_a_fault_begins_at_its_point_on_wave(angle_deg):
    record, _, vb, *_ = run(
        fault=[{"type": "BG", "time_s": 0.05, "angle_deg": angle_deg}], record={"samples_per_cycle": 512}
    )
    start = round(record.trigger_s * 25600)
    assert 0.05 <= record.trigger_s < 0.0701
    assert np.array([vb[start], vb[start - 384]]) / PEAK_VOLTS == pytest.approx(
        [np.sin(np.radians(angle_deg)), np.cos(np.radians(angle_deg))], abs=0.01
    )


def test_a_wave_arrives_when_and_as_large_as_the_lattice_diagram_says():
    line = {"model": "distributed", "c1_nf": 900, "r1_ohm": 0, "r0_ohm": 0}
    fault = {"type": "ABC", "position_percent": 100, "time_s": 0.02}
    record, va, *_ = run(
        line=line, fault=[fault], local={"ratio": 1000}, record={"samples_per_cycle": 4096, "duration_s": 0.03}
    )
    travel_s, before = np.sqrt(40 / (2 * np.pi * 50) * 900e-9), va[4096]
    # The relay's end is as good as open, so the step that wipes out the voltage doubles there.
    assert np.interp(0.02 + travel_s * np.array([0.95, 1.1, 2.9, 3.2]), record.time_s, va) / before == pytest.approx(
        [1, -1, -1, 1], abs=0.08
    )


def test_a_pole_opens_at_a_current_zero_and_recloses():
    record, _, _, _, ia, ib, _ = run(
        local={"angle_deg": 20}, breaker=[{"phases": "A", "opens_s": 0.05, "closes_s": 0.2}]
    )
    dead = record.time_s[np.abs(ia) < 1e-3]
    assert 0.05 < dead[0] < 0.06 and dead[-1] == pytest.approx(0.2, abs=1e-4)
    assert (
        np.abs(np.diff(ia)).max() < 0.06 * ia.max() and np.ptp(ib[(record.time_s > 0.1) & (record.time_s < 0.2)]) > 500
    )


def test_a_line_can_start_dead():
    record, va, *_ = run(remote={"connected": False}, breaker=[{"closes_s": 0.1}], record={"voltage_from": "line"})
    assert np.abs(va[record.time_s <= 0.1]).max() < 1 and va.max() == pytest.approx(PEAK_VOLTS, rel=1e-3)


def test_a_fault_evolves_and_goes_out():
    record, _, _, _, ia, ib, _ = run(
        fault=[{"type": "AG", "time_s": 0.05, "cleared_s": 0.2}, {"type": "BG", "time_s": 0.1, "cleared_s": 0.2}]
    )
    spans = [record.time_s[np.abs(current) > 1000][[0, -1]] for current in (ia, ib)]
    np.testing.assert_allclose(spans, [[0.055, 0.205], [0.105, 0.205]], atol=0.007)


@pytest.mark.parametrize(
    ("swing", "widest_deg", "at_s"), [({"hz": 1}, 180, 0.6), ({"hz": 1, "amplitude_deg": 80}, 80, 0.6)]
)
def test_a_swing_drives_the_current_that_its_angle_should(swing, widest_deg, at_s):
    record, _, _, _, ia, *_ = run(swing=swing, record={"duration_s": 1.1})
    total = abs(4 + 40j + 2 * abs(4 + 40j) * np.exp(1j * np.radians(86)))
    assert ia.max() == pytest.approx(2 * PEAK_VOLTS * np.sin(np.radians(widest_deg / 2)) / total, rel=0.02)
    assert record.time_s[ia.argmax()] == pytest.approx(at_s, abs=0.03)


def test_frequency_harmonics_and_seeded_noise():
    tables = {"system": {"off_nominal_hz": 2}, "harmonic": [{"order": 5, "percent": 4}], "record": {"duration_s": 1}}
    _, clean, *_ = run(**tables)
    assert np.abs(np.fft.rfft(clean))[[50, 52, 260]] / 6400 / PEAK_VOLTS == pytest.approx([0, 1, 0.04], abs=1e-4)
    noisy, again, other = (run(noise={"percent": 1, "seed": seed}, **tables)[1] for seed in (1, 1, 2))
    assert (noisy == again).all() and (noisy != other).all()
    assert np.std(noisy - clean) == pytest.approx(0.01 * cases.RATED_VOLTS, rel=0.03)


def test_a_ct_is_exact_until_its_flux_reaches_the_knee():
    tables = {"local": {"ratio": 0.2}, "fault": [{"type": "AG", "position_percent": 10, "angle_deg": 0}]}
    record, _, _, _, primary, *_ = run(**tables)
    secondary = run(ct={"knee_pu": 40, "remanence_percent": 25}, **tables)[4]
    flux = np.cumsum(primary) * 2 * np.pi / 256
    saturates = np.argmax(flux > 0.75 * 40 * 1000 * np.sqrt(2))
    assert (
        np.argmax(secondary != primary) == pytest.approx(saturates, abs=1)
        and record.time_s[saturates] > record.trigger_s + 0.01
    )
    assert np.abs(np.cumsum(secondary) * 2 * np.pi / 256).max() < 0.8 * 40 * 1000 * np.sqrt(2)


def test_remanence_never_saturates_a_ct_on_load():
    ideal, found = (
        run(local={"angle_deg": 30}, **ct)[4:] for ct in ({}, {"ct": {"knee_pu": 2, "remanence_percent": 90}})
    )
    np.testing.assert_allclose(found, ideal, atol=2)


def test_events_after_the_end_are_pointed_out():
    scenario = cases.scenario(breaker=[{"opens_s": 0.1, "closes_s": 5}], swing={"hz": 1, "start_s": 9})
    assert scenario.late_events() == ["[breaker] closes_s", "[swing] start_s"]


def test_a_cvt_is_exact_in_steady_state_and_lingers_after_a_collapse():
    tables = {"fault": [{"type": "AG", "position_percent": 0, "angle_deg": 0}]}
    record, ideal, *_ = run(**tables)
    passive, active = (run(cvt={"suppression": kind}, **tables)[1] for kind in ("passive", "active"))
    before = record.time_s < record.trigger_s
    np.testing.assert_allclose([passive[before], active[before]], [ideal[before]] * 2, atol=1e-4 * PEAK_VOLTS)
    # At the voltage's zero the capacitors hold their peak, a tenth of it, and empty it into the burden.
    assert np.abs(passive[~before]).max() / PEAK_VOLTS == pytest.approx(0.1, rel=0.15)
    assert np.abs(active[~before]).max() > 1.5 * np.abs(passive[~before]).max()


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"fault": [{"type": "AD"}]}, r"\[\[fault\]\] 1 type = 'AD'"),
        ({"fault": [{"type": "AG", "on": "parallel"}]}, r"add a \[parallel\] table"),
        ({"fault": [{"type": "AG", "time_s": 5}]}, "after the record ends"),
        ({"fault": [{"type": "AB", "ground_ohm": 5}]}, "phase_ohm"),
        ({"line": {"model": "pi"}}, "needs c1_nf"),
        ({"line": {"model": "pi", "c1_nf": 9}}, "outrun light"),
        ({"parallel": {"xm_ohm": 500}}, "below the line's"),
        ({"breaker": [{"at": "remote"}]}, "opens_s or closes_s"),
        ({"harmonic": [{"order": 15, "percent": 1}], "record": {"samples_per_cycle": 16}}, "would alias"),
        ({"swing": {"hz": 1}, "remote": {"connected": False}}, "not connected"),
        ({"fault": [{"type": "AG", "on": "local-bus", "position_percent": 5}]}, "no position_percent"),
        ({"swing": {"slip": 1}}, r"unknown key \[swing\] slip"),
    ],
)
def test_a_bad_scenario_is_named(tables, words):
    with pytest.raises(InputError, match=words):
        cases.scenario(**tables)

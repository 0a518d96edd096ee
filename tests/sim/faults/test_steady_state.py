"""The simulator against symmetrical components, worked out here with the long-line equations."""

import numpy as np
import pytest

from mho.sim import simulate
from mho.sim.faults.scenario import FAULT_TYPES
from support import cases

Z1, Z0, C1, C0 = 4 + 40j, 20 + 120j, 900e-9, 600e-9
SOURCE = abs(Z1) * np.exp(1j * np.radians(70))
A = np.exp(2j * np.pi / 3)
TO_PHASES = np.array([[1, 1, 1], [1, A**2, A], [1, A, A**2]])
LINES = {"rl": {}, **{model: {"model": model, "c1_nf": 900, "c0_nf": 600} for model in ("pi", "distributed")}}
SOURCES = {
    "local": {"impedance_angle_deg": 70, "angle_deg": 15},
    "remote": {"impedance_angle_deg": 70, "ratio": 2, "z0_ratio": 1.5},
}


def phasors(record, cycles=slice(-2560, None)):
    """RMS, weighted so that what is left of a line's ringing does not leak in."""
    weights = np.hanning(len(record.time_s[cycles]) + 1)[:-1]
    turning = weights * np.exp(-2j * np.pi * 50 * record.time_s[cycles]) / weights.sum() * np.sqrt(2)
    return np.array([channel.values[cycles] @ turning for channel in record.analog[:6]])


def two_port(model, ohm, farad):
    admittance = 2j * np.pi * 50 * farad * (model != "rl")
    if model == "distributed":
        angle = np.sqrt(ohm * admittance)
        ohm, admittance = ohm * np.sinh(angle) / angle, admittance * np.tanh(angle / 2) / (angle / 2)
    return np.array([[1, -1], [-1, 1]]) / ohm + np.eye(2) * admittance / 2


def by_sequence(model, kind, share=0.3, phase_ohm=1.0, ground_ohm=5.0):
    """The relay's voltages and currents, from three networks with nodes at the relay, the fault and the far bus."""
    impedances, near_sections, healthy = [], [], np.zeros((3, 3), dtype=complex)
    for sequence, (ohm, farad, remote) in enumerate([(Z0, C0, 3 * SOURCE), (Z1, C1, 2 * SOURCE), (Z1, C1, 2 * SOURCE)]):
        admittance = np.diag([1 / SOURCE, 0, 1 / remote])
        near_sections.append(two_port(model, share * ohm, share * farad))
        admittance[:2, :2] += near_sections[-1]
        admittance[1:, 1:] += two_port(model, (1 - share) * ohm, (1 - share) * farad)
        impedances.append(np.linalg.inv(admittance))
        if sequence == 1:
            healthy[1] = impedances[1] @ [np.exp(1j * np.radians(15)) / SOURCE, 0, 1 / remote] * cases.RATED_VOLTS
    legs = np.array([phase in (kind or "") for phase in "ABC"]) / phase_ohm
    fault = np.diag(legs) - np.outer(legs, legs) / ((legs.sum() + ("G" in (kind or "G")) / ground_ohm) or 1)
    fault = np.linalg.solve(TO_PHASES, fault @ TO_PHASES)
    drawn = np.linalg.solve(np.eye(3) + fault @ np.diag([each[1, 1] for each in impedances]), fault @ healthy[:, 1])
    voltages = healthy - np.array([each[:, 1] for each in impedances]) * drawn[:, None]
    currents = [section[0] @ each[:2] for section, each in zip(near_sections, voltages, strict=True)]
    return np.concatenate([TO_PHASES @ voltages[:, 0], TO_PHASES @ currents])


def check(found, expected):
    for part in (slice(3), slice(3, 6)):
        assert np.abs(found[part] - expected[part]).max() < 1e-3 * np.abs(expected[part]).max()


@pytest.mark.parametrize("model", LINES)
@pytest.mark.parametrize("kind", FAULT_TYPES)
def test_before_and_during_each_fault(model, kind):
    fault = {"type": kind, "position_percent": 30, "time_s": 0.04, "phase_ohm": 1, "ground_ohm": 5 * ("G" in kind)}
    record = simulate(cases.scenario(line=LINES[model], fault=[fault], record={"duration_s": 0.4}, **SOURCES))
    check(phasors(record, slice(512)), by_sequence(model, None))
    check(phasors(record), by_sequence(model, kind))


@pytest.mark.parametrize("model", LINES)
def test_it_starts_in_steady_state_whatever_it_holds(model):
    extras = {
        "parallel": {"xm_ohm": 60},
        "next_line": {},
        "series_capacitor": {"percent": 40},
        "load": [{"mw": 200, "mvar": 50}],
    }
    extras |= {"harmonic": [{"order": 5, "percent": 4}], "cvt": {}, "ct": {"knee_pu": 10, "remanence_percent": 60}}
    record = simulate(cases.scenario(line=LINES[model], record={"duration_s": 0.1}, **SOURCES, **extras))
    for channel in record.analog[:6]:
        np.testing.assert_allclose(channel.values[:256], channel.values[-256:], atol=3e-4 * channel.values.max())


def test_a_parallel_lines_residual_induces_its_mutual_voltage():
    record = simulate(
        cases.scenario(
            parallel={"rm_ohm": 10, "xm_ohm": 60},
            fault=[{"type": "AG", "position_percent": 80}],
            record={"duration_s": 0.6},
            **SOURCES,
        )
    )
    (va, _, _, *currents), parallel = (
        phasors(record),
        phasors(cases.with_channel(record, 0, values=record.analog[6].values))[0],
    )
    assert va == pytest.approx(
        0.8 * (Z1 * currents[0] + (Z0 - Z1) / 3 * sum(currents) + (10 + 60j) / 3 * parallel), rel=1e-3
    )


def test_a_series_capacitor_takes_its_reactance_away_until_it_is_bypassed():
    for bypass, expected in (({}, 4 + 24j), ({"bypass_s": 0.11}, 4.01 + 40j)):
        scenario = cases.scenario(
            series_capacitor={"percent": 40} | bypass,
            fault=[{"type": "ABC", "on": "remote-bus"}],
            record={"duration_s": 0.7},
            **SOURCES,
        )
        found = phasors(simulate(scenario))
        assert found[0] / found[3] == pytest.approx(expected, rel=1e-3)


def test_a_radial_load_and_the_far_ends_record():
    scenario = cases.scenario(remote={"connected": False}, load=[{"mw": 300, "mvar": 100, "on_s": 0.02}])
    local, remote = (phasors(simulate(scenario, end)) for end in ("local", "remote"))
    load = 220**2 / (300 - 100j)
    assert (local[0] / local[3], remote[0] / remote[3]) == pytest.approx((Z1 + load, -load), rel=1e-3)

"""The simulator's transients against ngspice's, on netlists written here from the same data."""

import math
import shutil
import subprocess
from itertools import combinations, pairwise

import numpy as np
import pytest

from mho.sim import simulate
from support import cases

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")]

OMEGA, Z1, Z0, C1, C0 = 2 * np.pi * 50, 4 + 40j, 20 + 120j, 900e-9, 600e-9
SOURCE = abs(Z1) * np.exp(1j * np.radians(70))
SOURCES = {"local": {"impedance_angle_deg": 70, "angle_deg": 15}, "remote": {"impedance_angle_deg": 70}}
CLARKE = np.array([[1, 1, 1], [2, -1, -1], [0, 1, -1]]) / np.sqrt([[3], [6], [2]])
SETTLING_S, FAULT_S, END_S = 0.2, 0.02 + 37 / 25600, 0.1


def series(name, start, end, z1, z0):
    """Coupled inductors, each in series with its resistance and a source for the mutual resistance."""
    own, mutual = (z0 + 2 * z1) / 3, (z0 - z1) / 3
    lines = [
        f"K{name}{one}{other} L{name}{one} L{name}{other} {mutual.imag / own.imag}"
        for one, other in combinations("abc", 2)
    ] * bool(mutual)
    for phase in "abc":
        others = "+".join(f"i(V{name}{other})" for other in "abc" if other != phase)
        node = f"{name}{phase}"
        lines += [
            f"V{node} {start}{phase} {node}1 0",
            f"R{node} {node}1 {node}2 {own.real}",
            f"B{node} {node}2 {node}3 V={mutual.real}*({others})",
        ]
        lines += [f"L{node} {node}3 {end}{phase} {own.imag / OMEGA}"]
    return lines


def shunt(name, node, share):
    lines = [f"C{name}{phase} {node}{phase} 0 {C0 * share}" for phase in "abc"]
    return lines + [
        f"C{name}{one}{other} {node}{one} {node}{other} {(C1 - C0) / 3 * share}"
        for one, other in combinations("abc", 2)
    ]


def modal(name, node):
    """Ideal transformers from three phases to Clarke's three modes."""
    lines = []
    for mode, row in enumerate(CLARKE):
        voltage = "+".join(f"({share})*v({node}{phase})" for share, phase in zip(row, "abc", strict=True))
        lines += [f"B{name}{mode} {name}{mode}e 0 V={voltage}", f"V{name}{mode} {name}{mode}e {name}{mode} 0"]
        lines += [
            f"F{name}{mode}{phase} {node}{phase} 0 V{name}{mode} {share}"
            for share, phase in zip(row, "abc", strict=True)
        ]
    return lines


def distributed(name, start, end, share):
    """Each mode is lossless lines between resistors. A bridged T, matched to the line, gives the loss at 10 kHz."""
    pieces, lines = math.ceil(share / 0.6), modal(f"{name}in", start) + modal(f"{name}out", end)
    for mode, (ohm, farad, ohm_per_km) in enumerate([(Z0, C0, 10), (Z1, C1, 1), (Z1, C1, 1)]):
        surge, travel = np.sqrt(ohm.imag / OMEGA / farad), np.sqrt(ohm.imag / OMEGA * farad) * share / pieces
        lag = np.sqrt(ohm_per_km * 100 * share / pieces / surge) / (2 * np.pi * 1e4)
        joints = [f"{name}in{mode}", *(f"{name}{mode}j{piece}" for piece in range(1, pieces)), f"{name}out{mode}"]
        for piece, (near, far) in enumerate(pairwise(joints)):
            tag, half = f"{name}{mode}p{piece}", ohm.real * share / pieces / 2
            lines += [
                f"Ra{tag} {near} {tag}a {half}",
                f"T{tag} {tag}a 0 {tag}b 0 z0={surge} td={travel - lag} rel=1e6 abs=1e15",
                f"Rb{tag} {tag}b {tag}m {surge}",
                f"Rc{tag} {tag}m {tag}c {surge}",
                f"L{tag} {tag}b {tag}c {surge * lag}",
                f"C{tag} {tag}m 0 {lag / surge}",
                f"Rd{tag} {tag}c {far} {half}",
            ]
    return lines


def section(model, name, start, end, share):
    if model == "distributed":
        return distributed(name, start, end, share)
    ends = shunt(f"{name}near", start, share / 2) + shunt(f"{name}far", end, share / 2) if model == "pi" else []
    return series(name, start, end, share * Z1, share * Z0) + ends


def ngspice(folder, model, kind, settling_s, step_s, capacitor_ohm=None, phase_ohm=1):
    lines = [
        "fault",
        f".model gap sw vt=0.5 ron={phase_ohm} roff=1e9",
        f"Vgap on 0 pwl(0 0 {settling_s + FAULT_S - 1e-8} 0 {settling_s + FAULT_S + 1e-8} 1)",
    ]
    for name, lead in (("s", 15), ("r", 0)):
        for index, phase in enumerate("abc"):
            # The sources rise smoothly, so that starting them leaves no ringing behind.
            rise = f"(1-cos({np.pi}*min(time/{settling_s / 2},1)))/2"
            lines += [
                f"Be{name}{phase} e{name}{phase} 0 "
                f"V={rise}*{cases.RATED_VOLTS * 2**0.5}*cos({OMEGA}*time+({np.radians(lead - 120 * index)}))"
            ]
        lines += series(f"z{name}", f"e{name}", name, SOURCE, SOURCE)
    lines += (
        [f"Vct{phase} s{phase} l{phase} 0" for phase in "abc"]
        + section(model, "near", "c" if capacitor_ohm else "l", "f", 0.3)
        + section(model, "far", "f", "r", 0.7)
    )
    lines += [f"Cs{phase} l{phase} c{phase} {1 / (OMEGA * capacitor_ohm)}" for phase in "abc" if capacitor_ohm]
    lines += [f"S{phase} f{phase} common on 0 gap" for phase in kind.lower().removesuffix("g")] + [
        f"Rg common 0 {5 if 'G' in kind else 1e9}"
    ]
    probes = " ".join([*(f"v(s{phase})" for phase in "abc"), *(f"i(Vct{phase})" for phase in "abc")])
    lines += [
        ".options reltol=1e-5 abstol=1e-6 vntol=1e-3 method=" + ("gear" if model == "rl" else "trap"),
        ".control",
        f"tran {step_s} {settling_s + END_S} {settling_s} {step_s} uic",
        f"wrdata out {probes}",
        "quit",
        ".endc",
        ".end",
    ]
    (folder / "fault.cir").write_text("\n".join(lines) + "\n")
    subprocess.run(["ngspice", "-b", "-n", "fault.cir"], cwd=folder, check=True, capture_output=True, timeout=900)
    table = np.loadtxt(folder / "out")
    return table[:, 0] - settling_s, table[:, 1::2]


def check(record, time_s, expected):
    during = record.time_s > FAULT_S + 1e-6
    for channel, wave in zip(record.analog, expected.T, strict=True):
        reference = np.interp(record.time_s[during], time_s, wave)
        assert np.linalg.norm(channel.values[during] - reference) / np.linalg.norm(reference) < 0.01, channel.name


def scenario(line, kind, phase_ohm=1, **tables):
    fault = {
        "type": kind,
        "position_percent": 30,
        "time_s": FAULT_S,
        "phase_ohm": phase_ohm,
        "ground_ohm": 5 * ("G" in kind),
    }
    return cases.scenario(
        line=line,
        fault=[fault],
        record={"duration_s": END_S},
        **SOURCES,
        **tables,
    )


@pytest.mark.parametrize(("model", "kind"), [("rl", "AG"), ("rl", "ABC"), ("pi", "AG"), ("pi", "BC"), ("pi", "CAG")])
def test_lumped_lines(tmp_path, model, kind):
    line = {"model": "pi", "c1_nf": 900, "c0_nf": 600} if model == "pi" else {}
    check(simulate(scenario(line, kind)), *ngspice(tmp_path, model, kind, SETTLING_S, 1e-6))


def test_a_series_capacitor(tmp_path):
    ours = scenario({}, "BG", series_capacitor={"percent": 40, "position_percent": 0})
    check(simulate(ours), *ngspice(tmp_path, "rl", "BG", 2 * SETTLING_S, 5e-6, capacitor_ohm=16))


@pytest.mark.parametrize(("kind", "phase_ohm"), [("ABC", 0.01), ("AG", 1), ("BC", 25)])
def test_a_distributed_line(tmp_path, kind, phase_ohm):
    ours = scenario({"model": "distributed", "c1_nf": 900, "c0_nf": 600}, kind, phase_ohm)
    check(simulate(ours), *ngspice(tmp_path, "distributed", kind, SETTLING_S, 1e-6, phase_ohm=phase_ohm))

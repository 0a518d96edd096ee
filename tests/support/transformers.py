"""One transformer, and events on it that are simulated once for all the tests."""

import functools
from dataclasses import replace

import numpy as np

from mho.sim.studies.inrush import UNSEEN
from mho.sim.transformer import cases
from mho.sim.transformer.cases import Fleet, random_cases
from mho.sim.transformer.scenario import TransformerScenario
from mho.sim.transformer.simulation import simulate_transformers
from mho.sim.transformer.trials import simulated_trials

SYSTEM = {"frequency_hz": 50, "voltage_kv": 132, "current_a": 300}
PLATE = {"rating_mva": 60, "vector_group": "YNd11", "lv_kv": 33, "lv_ct_a": 1200}
HV_PEAK_AMPS = 60e6 / (np.sqrt(3) * 132e3) * np.sqrt(2)


def scenario(duration_s=0.14, **tables):
    usual = {
        "system": SYSTEM,
        "transformer": PLATE,
        "record": {"duration_s": duration_s},
        "hv": {"source_mva": 2000},
        "lv": {"load_mva": 45},
    }
    merged = {name: usual[name] | keys if name in usual else keys for name, keys in tables.items()}
    return TransformerScenario.model_validate(usual | merged)


def fault(side, on, **keys):
    return {"side": side, "on": on} | keys


_WORST = {"residual_flux_pu": [0.9, -0.45, -0.45]}
_WEAK_CT = {"knee_pu": 8, "remanence_percent": 60}
FAULTS = {
    "shorted turns": scenario(fault=[fault("hv", "turns", percent=3, angle_deg=45)]),
    "a saturated CT": scenario(fault=[fault("lv", "terminals", type="BC", angle_deg=90)], hv_ct=_WEAK_CT),
    "a close fault": scenario(fault=[fault("hv", "terminals", type="ABC")], hv_ct={"knee_pu": 20}),
    "energised onto a short": scenario(energising=_WORST, fault=[fault("lv", "terminals", type="BC", time_s=0)]),
    "energised onto a fault": scenario(energising=_WORST, fault=[fault("lv", "turns", percent=5, time_s=0)]),
}
HEALTHY = {
    "inrush": scenario(0.22, energising=_WORST, hv_ct={"knee_pu": 20, "knee": "rounded"}),
    "inrush with little 2nd harmonic": scenario(
        0.22,
        transformer={"knee_pu": 1.12, "x_over_r": 60},
        hv={"source_mva": 6000, "voltage_pu": 1.05, "x_over_r": 30},
        energising={"residual_flux_pu": [0, -0.9, 0.9], "angle_deg": 265},
    ),
    "inrush with the VTs beyond the open breaker": scenario(0.22, energising=_WORST, record={"voltage_side": "lv"}),
    "over-excitation": scenario(0.22, transformer={"knee_pu": 1.12}, overexcitation={"voltage_pu": 1.4, "rise_ms": 5}),
    "through-fault": scenario(0.26, fault=[fault("lv", "bus", type="ABC", lasts_ms=100)], lv_ct=_WEAK_CT),
}
OTHERS = {
    "ground fault outside": scenario(fault=[fault("hv", "bus")]),
    "fault that moves in": scenario(
        0.24, fault=[fault("lv", "bus", type="BC", lasts_ms=40), fault("lv", "terminals", type="BC", time_s=0.1)]
    ),
}
EVENTS = FAULTS | HEALTHY | OTHERS


@functools.cache
def trials():
    return dict(zip(EVENTS, simulated_trials(list(EVENTS.values())), strict=True))


@functools.cache
def loaded_record():
    return simulate_transformers([scenario(0.06)])[0]


def with_values(record, change):
    """`change` maps [sample, channel] to the same."""
    values = change(np.stack([channel.values for channel in record.analog], axis=1))
    return replace(
        record, analog=[replace(each, values=new) for each, new in zip(record.analog, values.T, strict=True)]
    )


@functools.cache
def noisy_trial():
    """A small fault, in enough noise to look like a gap at each zero."""
    turns = [fault("hv", "turns", percent=1.5)]
    return simulated_trials([scenario(0.34, fault=turns, noise={"percent": 5, "seed": 1})])[0].with_keys(
        voltage_side=None
    )


@functools.cache
def lingering_trials():
    """Healthy events that outlast their restraint, or have little of the harmonic that should give it."""

    def drawn(kinds, seed, index, duration_s, fleet=UNSEEN["Stiff"]):
        chosen = random_cases(seed, index + 1, kinds, (fleet,))[index].scenario
        return chosen.model_copy(update={"record": chosen.record.model_copy(update={"duration_s": duration_s})})

    every, through, excited = cases.FAULTS + cases.HEALTHY, ("through-fault",), ("over-excitation",)
    chosen = {
        "a CT's error that began backwards": drawn(every, 2031, 303, 0.24, Fleet()),
        "a CT that passes no load": drawn(through, 73, 2060, 0.24, Fleet()),
        "a CT that passes no load for ten cycles": drawn(cases.HEALTHY, 82, 1927, 0.6),
        "slight inrush that saturates a CT late": drawn(through, 74, 229, 0.3),
        "over-excitation with an offset": drawn(excited, 72, 523, 0.14),
        "deep over-excitation": drawn(excited, 72, 33, 0.14),
    }
    return dict(zip(chosen, simulated_trials(list(chosen.values())), strict=True))


@functools.cache
def hard_trials():
    """An energising onto a fault, and then inrushes, whose CTs saturate in the first cycle."""
    kinds, weak_cts = ("inrush", "worst inrush"), Fleet(ct_knee_pu=(3, 10), remanence_percent=(0, 80))
    stiff, more = random_cases(12, 142, kinds, (UNSEEN["Stiff"],)), random_cases(42, 1598, kinds, (UNSEEN["Stiff"],))
    chosen = {
        "onto a fault": random_cases(2028, 444)[443],
        **{f"no gap, {index}": stiff[index] for index in (1, 45, 141)},
        "a start that is barely forwards": more[655],
        "a quick tail": more[1289],
        "unbalanced voltages": more[1597],
        "a weak source": random_cases(53, 104, kinds, (weak_cts,))[103],
        "under 2 pu": random_cases(44, 232, kinds, (weak_cts,))[231],
    }
    return dict(zip(chosen, simulated_trials([case.scenario for case in chosen.values()]), strict=True))

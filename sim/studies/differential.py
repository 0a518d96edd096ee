"""500 seeded events on varied transformers go through the bit-true differential, with its default settings. Half are
faults inside it, and half must not trip it; the eight kinds take turns. Each is run three times: with voltages, with
none, and with the harmonic restraint alone. The smallest fault is found on one loaded transformer, at twelve angles.
docs/transformer.md gives the ranges."""

import math
from typing import Any

import numpy as np

from ...model.formats import Flags
from ...model.transformer.words import PER_UNIT
from ..transformer.cases import FAULTS, HEALTHY, random_cases
from ..transformer.examples import example_scenario
from ..transformer.scenario import TransformerScenario
from ..transformer.trials import TIME_ALLOWED_CYCLES, Trial, simulated_trials
from .outcome import OURS, Claim, Outcome, curves

SEED, CASES = 2028, 500
_WAYS: dict[str, dict[str, Any]] = {
    "With voltages": {},
    "No voltages": {"voltage_side": None},
    "Harmonics alone": {"voltage_side": None, "flux_restraint": {"enabled": False}},
}
_AIM = "The aim"
_TURNS_PERCENT, _ANGLES_DEG = (0.5, 1, 1.5, 2, 3, 5), range(0, 360, 30)


def run(seed: int = SEED, count: int = CASES) -> Outcome:
    cases = random_cases(seed, count)
    trials = simulated_trials([case.scenario for case in cases])
    kinds, is_fault = np.array([case.kind for case in cases]), np.array([case.is_fault for case in cases])
    results = {way: [trial.with_keys(**keys).results().findings for trial in trials] for way, keys in _WAYS.items()}
    trips = {
        way: np.array([trial.first(found["trip"]) for trial, found in zip(trials, each, strict=True)])
        for way, each in results.items()
    }
    wrong = {
        way: np.where(is_fault, (cycles < 0) | (cycles > TIME_ALLOWED_CYCLES), cycles < math.inf)
        for way, cycles in trips.items()
    }
    picked = np.array([any(found[f"pickup_{phase}"].any() for phase in "abc") for found in results["With voltages"]])
    rows = [
        {"Event": kind, "Cases": int((kinds == kind).sum()), "Picked up": int(picked[kinds == kind].sum())}
        | {f"Wrong: {way.lower()}": int(flags[kinds == kind].sum()) for way, flags in wrong.items()}
        for kind in FAULTS + HEALTHY
    ]

    def in_time(source: str, way: str, which: str, chosen: Flags) -> Claim:
        cycles, late = trips[way][chosen], wrong[way][chosen]
        measured = (
            f"{late.sum()} of {chosen.sum()} do not. The median is {np.median(cycles):.2f} cycles, and the slowest "
            f"of those in time {cycles[~late].max():.2f}."
        )
        return Claim(source, f"{way}: every {which} trips within 1.5 cycles.", measured, not late.any())

    def secure(source: str, way: str) -> Claim:
        false = wrong[way][~is_fault]
        measured = f"{false.sum()} of {len(false)} do; {picked[~is_fault].sum()} pick it up."
        return Claim(source, f"{way}: no inrush, over-excitation or through-fault trips.", measured, not false.any())

    claims = []
    for way in _WAYS:
        source = OURS if way == "With voltages" else _AIM
        claims += [in_time(source, way, "internal fault, energising onto one included,", is_fault), secure(source, way)]
    grid, smallest = np.arange(0, 2.01, 0.02), _smallest_faults()
    shares = {way: 100 * (cycles[is_fault, None] <= grid).mean(axis=0) for way, cycles in trips.items()}
    chart = curves("operate-time", "Internal faults tripped", "Cycles", "Per cent", grid, shares)
    return Outcome(claims, [chart], {"events": rows, "smallest": smallest})


def _smallest_faults() -> list[dict[str, Any]]:
    """Shorted turns in the example's transformer."""
    example: dict[str, Any] = example_scenario().model_dump(exclude_none=True) | {"record": {"duration_s": 0.16}}
    scenarios = [
        TransformerScenario.model_validate(
            example | {"fault": [example["fault"][0] | {"percent": percent, "angle_deg": angle}]}
        )
        for percent in _TURNS_PERCENT
        for angle in _ANGLES_DEG
    ]
    trials, each = simulated_trials(scenarios), len(_ANGLES_DEG)
    return [_sensitivity(percent, trials[place * each :][:each]) for place, percent in enumerate(_TURNS_PERCENT)]


def _sensitivity(percent: float, trials: list[Trial]) -> dict[str, Any]:
    results = [trial.results() for trial in trials]
    cycles = [trial.first(result.findings["trip"]) for trial, result in zip(trials, results, strict=True)]
    return {
        "Turns (%)": percent,
        "Differential (pu)": round(float(results[0].readings["differential_b"][-1]) / PER_UNIT, 2),
        "Angles": len(trials),
        "Tripped": sum(each < math.inf for each in cycles),
        "In time": sum(each <= TIME_ALLOWED_CYCLES for each in cycles),
    }

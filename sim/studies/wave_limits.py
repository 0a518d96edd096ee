"""Random faults go through the bit-true element. In the three sets of 1,000, two in five are on the line, two beyond it
and one behind it; each bus has 10 to 100 nF; and the element is trained for 10 nF. Each map then varies one thing in
the first system with 10 nF, on 60 faults for each value, half of them on the line and half beyond it. A fault's type,
place, angle and resistance are otherwise random, and there is 0.1% of noise."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, get_args

import numpy as np

from ..waves.examples import trained_on, with_buses
from ..waves.scenario import WaveScenario
from ..waves.trials import Result, detected, random_fault, random_faults, trial
from .outcome import OURS, VAZQUEZ, Claim, Outcome, curves

_SEED, _FAULTS, _EACH = 7, 1000, 60
_SETS = {
    "First system": ("two-lines", "two-lines"),
    "Second system": ("network", "network"),
    "Second system, trained on the first": ("network", "two-lines"),
}
Draw = Callable[[WaveScenario, np.random.Generator, str, float], WaveScenario]


def _near_a_bus(system: WaveScenario, rng: np.random.Generator, on: str, km: float) -> WaveScenario:
    return random_fault(system, rng, on, distance_km=system.line.length_km - km if on == "line" else km)


_MAPS: dict[str, tuple[str, Sequence[float], Draw]] = {
    "capacitance": (
        "The far bus's capacitance (nF), trained for 10",
        (0, 1, 2, 3, 5, 7, 10, 20),
        lambda system, rng, on, nf: random_fault(system.with_changes(remote={"nf": nf}), rng, on),
    ),
    "noise": (
        "Noise (% of the rated peak)",
        (0, 0.2, 0.4, 0.6, 0.8, 1, 1.5),
        lambda system, rng, on, percent: random_fault(system.with_changes(wave={"noise_percent": percent}), rng, on),
    ),
    "resistance": (
        "An AG fault's resistance (ohm)",
        (0, 100, 300, 600, 1000, 1500, 2000),
        lambda system, rng, on, ohms: random_fault(system, rng, on, type="AG", ground_ohm=ohms),
    ),
    "inception": (
        "An AG fault's angle after the voltage's zero (degrees)",
        (0, 3, 6, 9, 12, 15, 20, 30),
        lambda system, rng, on, degrees: random_fault(system, rng, on, type="AG", angle_deg=degrees),
    ),
    "far-bus": ("Distance from the far bus, on either side (km)", (0.02, 0.1, 0.2, 0.4, 0.7, 1, 2, 4), _near_a_bus),
    "near-bus": (
        "Distance from the relay, on the line alone (km)",
        (0.02, 0.1, 0.2, 0.4, 0.7, 1, 2, 4),
        lambda system, rng, _, km: random_fault(system, rng, "line", distance_km=km),
    ),
}


def run() -> Outcome:
    claims, sets = [], []
    for name, (system, training) in _SETS.items():
        ahead, behind = random_faults(with_buses(system, 10), trained_on(training, 10), _FAULTS, _SEED)
        counts = ahead + behind
        sets.append({"Faults": name, **_row(counts), "Trips for a fault behind": behind["false trip"]})
        share = counts["right"] / detected(counts)
        claims.append(
            Claim(
                OURS if system == training else f"{VAZQUEZ}: one training serves any system",
                f"{name}: at least 99% of the detected faults are right, and none behind the relay trips.",
                f"{share:.1%} of {detected(counts)}; {counts['false trip']} false trips, {behind['false trip']} of "
                f"them for a fault behind; {counts['missed']} missed; {counts['undetected']} undetected.",
                share >= 0.99 and not behind["false trip"],
            )
        )
    maps = {name: {value: _point(draw, value) for value in values} for name, (_, values, draw) in _MAPS.items()}
    for claim, name, value in (
        ("A change of surge impedance at the far bus is enough.", "capacitance", 0),
        ("A fault near the voltage's zero is no problem.", "inception", 3),
        ("A high resistance is no problem.", "resistance", 300),
        ("A fault at the line's end is no problem.", "far-bus", 0.1),
    ):
        counts = maps[name][value]
        listed = ", ".join(f"{count} {result}" for result, count in counts.most_common())
        measured = f"{_MAPS[name][0]} = {value:g}: {listed}."
        claims.append(Claim(VAZQUEZ, claim, measured, counts["right"] >= 0.95 * _EACH))
    charts = [
        curves(
            name,
            f"Results against {name.replace('-', ' ')}",
            _MAPS[name][0],
            "Per cent of faults",
            list(found),
            _shares(found),
        )
        for name, found in maps.items()
    ]
    rows = [
        {"Map": name, "Value": value, **_row(counts)} for name, found in maps.items() for value, counts in found.items()
    ]
    return Outcome(claims, charts, {"random": sets, "maps": rows})


def _point(draw: Draw, value: float) -> Counter[Result]:
    system = with_buses("two-lines", 10).with_changes(wave={"before_ms": 9.0, "after_ms": 0.8, "noise_percent": 0.1})
    settings, rng = trained_on("two-lines", 10), np.random.default_rng(_SEED)
    return Counter(trial(draw(system, rng, on, value), settings, rng) for on in ("line", "next-line") * (_EACH // 2))


def _row(counts: Counter[Result]) -> dict[str, Any]:
    return {result.capitalize(): counts[result] for result in get_args(Result)}


def _shares(found: dict[float, Counter[Result]]) -> dict[str, list[float]]:
    order: tuple[Result, ...] = ("false trip", "right", "undetected", "missed", "wrong way")
    return {result.capitalize(): [100 * counts[result] / _EACH for counts in found.values()] for result in order}

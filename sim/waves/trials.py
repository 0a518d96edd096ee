"""Runs simulated faults through the bit-true element, and counts how it did."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal

import numpy as np

from ...model.formats import Ints
from ...model.frontend import convert
from ...model.settings import Settings
from ...model.wave.design import design_wave, trained_planes
from ...model.wave.element import wave_fixed
from ...model.wave.formats import RATE_HZ, Kind
from ..faults.scenario import FAULT_TYPES
from .scenario import WaveScenario
from .simulation import Observer, noise

Result = Literal["right", "false trip", "missed", "wrong way", "undetected"]
_TRUTH = {"line": Kind.INTERNAL, "next-line": Kind.EXTERNAL, "remote-bus": Kind.EXTERNAL}


def detected(counts: Counter[Result]) -> int:
    return counts.total() - counts["undetected"]


def truth(scenario: WaveScenario) -> Kind:
    return _TRUTH.get(scenario.fault.on, Kind.REVERSE)


def result_of(wanted: Kind, said: Iterable[Kind]) -> Result:
    """A trip counts whenever it comes. Otherwise the first decision does."""
    decisions = [kind for kind in said if kind not in (Kind.NONE, Kind.WEAK)]
    if not decisions:
        return "undetected"
    if Kind.INTERNAL in decisions:
        return "right" if wanted == Kind.INTERNAL else "false trip"
    return "missed" if wanted == Kind.INTERNAL else "right" if decisions[0] == wanted else "wrong way"


def fault_counts(scenario: WaveScenario, settings: Settings, rng: np.random.Generator) -> Ints:
    """At 1 MHz, with the fault anywhere between two samples."""
    recorder = scenario.wave
    observer = Observer(scenario, "local", recorder.after_ms / 1e3)
    count = round((recorder.before_ms + recorder.after_ms) / 1e3 * RATE_HZ) - 1
    values = observer.samples(scenario.fault, rng.random() / RATE_HZ - recorder.before_ms / 1e3, count)
    return convert(values + noise(scenario, rng, count), design_wave(settings).scale.per_channel(6))[0]


def trial(scenario: WaveScenario, settings: Settings, rng: np.random.Generator) -> Result:
    words = design_wave(settings).quantise(trained_planes(settings))
    kinds = wave_fixed(fault_counts(scenario, settings, rng), words)["verdict"]["kind"]
    return result_of(truth(scenario), map(Kind, kinds[kinds != 0]))


def random_fault(system: WaveScenario, rng: np.random.Generator, on: str, **fixed: object) -> WaveScenario:
    """Any type, at any place and angle. Half have resistance: up to 100 ohm to ground, or 20 in each phase."""
    kind = str(fixed.get("type") or rng.choice(FAULT_TYPES))
    ohms = rng.uniform(0, 100) * (rng.random() < 0.5)
    fault: dict[str, object] = {"type": kind, "on": on, "angle_deg": rng.uniform(0, 360)}
    fault |= {"ground_ohm": ohms} if kind.endswith("G") else {"phase_ohm": ohms / 5}
    lines = {"line": [system.line], "next-line": system.next_line, "back-line": system.back_line}.get(on)
    return system.with_fault(**fault | ({"distance_km": rng.uniform(0, lines[0].length_km)} if lines else {}) | fixed)


def random_case(system: WaveScenario, rng: np.random.Generator) -> WaveScenario:
    """Two in five are on the line, two beyond it and one behind it. Each bus has 10 to 100 nF, and the load varies."""
    behind = "back-line" if system.back_line and rng.random() < 0.8 else "local-bus"
    on = ("line", "line", "next-line", "next-line", behind)[rng.integers(5)]
    varied = system.with_changes(
        local={"nf": 10 ** rng.uniform(1, 2), "angle_deg": rng.uniform(-20, 20)},
        remote={"nf": 10 ** rng.uniform(1, 2)},
        wave={"noise_percent": 0.1},
    )
    return random_fault(varied, rng, on)


def random_faults(
    system: WaveScenario, settings: Settings, count: int, seed: int
) -> tuple[Counter[Result], Counter[Result]]:
    """The results for faults ahead of the relay, and for those behind it."""
    rng, ahead, behind = np.random.default_rng(seed), Counter[Result](), Counter[Result]()
    for _ in range(count):
        case = random_case(system, rng)
        (behind if truth(case) == Kind.REVERSE else ahead)[trial(case, settings, rng)] += 1
    return ahead, behind

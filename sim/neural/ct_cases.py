"""Seeded currents through CTs that may saturate. Currents are per unit of the rated peak, and time is in radians."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...model.decimator import decimate_float
from ...model.formats import Flags, Floats, Ints
from ...model.frontend import FULL_SCALE, convert
from ...model.settings import MeterSettings

Systems = Literal["training", "unseen"]
RANGES: dict[str, dict[Systems, list[tuple[float, float]]]] = {
    "knee_pu": {"training": [(3, 6), (10, 18), (30, 50)], "unseen": [(6, 10), (18, 30), (50, 60)]},
    "x_over_r": {"training": [(2, 8), (14, 24), (36, 50)], "unseen": [(8, 14), (24, 36), (50, 70)]},
    "burden_deg": {"training": [(0, 6), (18, 30), (45, 55)], "unseen": [(6, 18), (30, 45)]},
    "saturated_pu": {"training": [(0.01, 0.03), (0.06, 0.12), (0.2, 0.3)], "unseen": [(0.03, 0.06), (0.12, 0.2)]},
    "remanence": {"training": [(0, 0.2), (0.4, 0.6), (0.7, 0.8)], "unseen": [(0.2, 0.4), (0.6, 0.7)]},
    "off_frequency": {"training": [(0, 0.01), (0.02, 0.03)], "unseen": [(0.01, 0.02)]},
}
"""No unseen system has any of these in common with one that is trained on."""
CYCLES, STEPS_PER_CYCLE = 7, 128
_IDEAL_SHARE, _INRUSH_SHARE = 0.3, 0.08
_LARGEST_FAULT_PU = 45
_AT_ONCE = 500


@dataclass(frozen=True)
class Case:
    """One phase in converter counts, as the CT gave it and as an ideal one would have."""

    measured: Ints
    true: Ints


@dataclass(frozen=True)
class Batch:
    """A column for each case."""

    measured: Ints
    true: Ints
    parameters: dict[str, Floats]
    is_plain: Flags
    """A fault that neither changes nor is cleared."""

    def cases(self) -> list[Case]:
        return [Case(*pair) for pair in zip(self.measured.T, self.true.T, strict=True)]


def simulate_batch(settings: MeterSettings, seed: int, count: int, systems: Systems = "training") -> Batch:
    random, sampling = np.random.default_rng([seed, systems == "unseen"]), front_end(settings)
    unit = settings.sampling.current_range_pu / FULL_SCALE
    parts = [_part(random, min(count - done, _AT_ONCE), systems, sampling, unit) for done in range(0, count, _AT_ONCE)]
    return Batch(
        np.hstack([part.measured for part in parts]),
        np.hstack([part.true for part in parts]),
        {name: np.hstack([part.parameters[name] for part in parts]) for name in parts[0].parameters},
        np.hstack([part.is_plain for part in parts]),
    )


def _part(random: np.random.Generator, count: int, systems: Systems, sampling: Floats, unit: float) -> Batch:
    drawn = {name: _from_bands(random, bands[systems], count) for name, bands in RANGES.items()}
    for name in ("remanence", "off_frequency"):
        drawn[name] *= random.choice([-1, 1], count)
    drawn["fault_pu"] = np.clip(drawn["knee_pu"] * _log_uniform(random, 0.1, 3, count), 1.5, None)
    too_large = drawn["fault_pu"] > _LARGEST_FAULT_PU
    drawn["fault_pu"][too_large] = random.uniform(10, _LARGEST_FAULT_PU, too_large.sum())
    drawn["inception_cycles"] = random.uniform(1, 2, count)
    angle = np.arange(CYCLES * STEPS_PER_CYCLE + 1) * 2 * np.pi / STEPS_PER_CYCLE
    is_ideal = random.random(count) < _IDEAL_SHARE
    is_inrush = is_ideal & (random.random(count) < _INRUSH_SHARE / _IDEAL_SHARE)
    primary, is_plain = _primary(random, angle[:, None], drawn, is_inrush)
    secondary = through_core(primary, angle[1], drawn, _log_uniform(random, 0.002, 0.05, count))
    true, measured = sampling @ np.stack([primary, np.where(is_ideal, primary, secondary)])
    noise = random.normal(size=true.shape) * _log_uniform(random, 0.002, 0.04, count)
    return Batch(convert(measured + noise, unit)[0], convert(true + noise, unit)[0], drawn, is_plain)


def through_core(primary: Floats, step: float, drawn: dict[str, Floats], knee_draw: NDArray | float) -> Floats:
    """The secondary current, into a burden of unit size. Flux is counted as the current that makes it.

    The magnetising curve is a hyperbola, which takes `knee_draw` of the knee's current at the knee and has the slope
    of `saturated_pu` beyond it. So each implicit step is a quadratic.
    """
    knee, inductance, burden = drawn["knee_pu"], drawn["saturated_pu"], np.radians(drawn["burden_deg"])
    resistance, reactance = np.cos(burden) * step, np.sin(burden)
    slope, rounding = resistance + reactance + inductance, inductance * (knee_draw * knee) ** 2
    secondary, flux = primary.copy(), drawn["remanence"] * knee
    for index in range(1, len(primary)):
        unloaded = flux + resistance * primary[index] + reactance * (primary[index] - secondary[index - 1])
        excess = np.abs(unloaded) - knee
        magnetising = np.sign(unloaded) * (excess + np.sqrt(excess**2 + 4 * slope * rounding)) / (2 * slope)
        flux = unloaded - (resistance + reactance) * magnetising
        secondary[index] -= magnetising
    return secondary


def _primary(
    random: np.random.Generator, angle: Floats, drawn: dict[str, Floats], is_inrush: Flags
) -> tuple[Floats, Flags]:
    """Load, then a fault that may ring, change and be cleared, or else a transformer's inrush. And which are plain."""
    count = len(is_inrush)

    def phase() -> Floats:
        return random.uniform(0, 2 * np.pi, count)

    def sometimes(share: float, most: float) -> Floats:
        return (random.random(count) < share) * random.uniform(0, most, count)

    turned = angle * (1 + drawn["off_frequency"])

    def fault(start: Floats) -> Floats:
        since, first = np.maximum(turned - start, 0), phase()
        wave = np.sin(since + first) - np.sin(first) * np.exp(-since / drawn["x_over_r"])
        decay = np.exp(-since / random.uniform(1, 12, count))
        return wave + sometimes(0.4, 0.2) * decay * np.sin(random.uniform(2.5, 16, count) * since)

    start = 2 * np.pi * drawn["inception_cycles"]
    since = np.maximum(turned - start, 0)
    change = (random.random(count) < 0.2) * random.uniform(-0.7, 0.7, count)
    event = fault(start) + change * fault(start + random.uniform(1, 25, count))
    harmonics = sum(sometimes(0.3, 0.12 / order**0.5) * np.sin(order * turned + phase()) for order in (2, 3, 5, 7))
    event += harmonics * np.minimum(since, 1)
    gap = 1 - (1 - random.uniform(-0.7, 0.6, count)) * np.exp(-since / random.uniform(15, 300, count))
    inrush = np.maximum(-np.cos(since) - gap, 0) * random.choice([-0.5, 0.5], count)
    load = sometimes(0.85, 1.3) * (np.sin(turned + phase()) + harmonics)
    current = load + drawn["fault_pu"] * np.where(is_inrush, inrush, event)
    # A breaker interrupts at the first zero after its contacts part.
    parted = since > np.where(random.random(count) < 0.3, random.uniform(8, 30, count), np.inf)
    crosses = np.diff(np.signbit(current), axis=0, prepend=False)
    is_open = np.logical_or.accumulate(parted & crosses, axis=0)
    return np.where(is_open, 0, current), ~(is_inrush | (change != 0) | is_open[-1])


def front_end(settings: MeterSettings) -> Floats:
    """The matrix from a waveform's steps to the relay's samples. It is linear, and the same in every cycle."""
    cycle, steps = settings.sampling.samples_per_cycle, CYCLES * STEPS_PER_CYCLE + 1
    time_s = np.arange(steps) / (STEPS_PER_CYCLE * settings.system.frequency_hz)
    at_s = np.arange(CYCLES * cycle) / settings.rate_hz
    matrix = np.zeros((len(at_s), steps))
    for step, impulse in enumerate(np.eye(STEPS_PER_CYCLE + 1, steps)):
        matrix[:, step] = decimate_float(settings, settings.sampling.oversampling, time_s, impulse, at_s)
    for step in range(STEPS_PER_CYCLE + 1, steps):
        matrix[cycle:, step] = matrix[:-cycle, step - STEPS_PER_CYCLE]
    return matrix


def _from_bands(random: np.random.Generator, bands: list[tuple[float, float]], count: int) -> Floats:
    return random.uniform(*np.array(bands)[random.integers(len(bands), size=count)].T)


def _log_uniform(random: np.random.Generator, low: float, high: float, count: int) -> Floats:
    return np.exp(random.uniform(np.log(low), np.log(high), count))

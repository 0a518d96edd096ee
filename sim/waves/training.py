"""Simulates the paper's Table I on a line, and finds each point's two components and the border between the classes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from ...model.formats import Flags, Floats, Ints
from ...model.settings import Settings
from ...model.wave.design import HYSTERESIS_PU, design_wave, trained_table
from ...model.wave.filter import waves_float
from ...model.wave.formats import FILLING, FRACTION, OFFSET_BITS, POINTS, RATE_HZ, WINDOW, Kind, Planes
from ...model.wave.judge import follow, stirring, window_to
from ...model.wave.projection import extreme
from .scenario import WaveScenario
from .simulation import Observer
from .systems import scenario_of

PLACES = {"line": (10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 99), "next-line": (1, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90)}
"""In per cent of each line."""
_FAULTS = [*((f"{phase}G", ohms) for phase in "ABC" for ohms in (0, 50)), ("ABC", 0), ("ABC", 0)]
"""The paper grounds phase A alone, which leaves no example of a ground fault near that phase's zero."""
_DRAWS, _SPAN = 2, 64
_FALSE_TRIP_COST, _SMOOTHING = 3, 1e-6


@dataclass(frozen=True)
class Examples:
    fronts: Floats
    """Normalised."""
    points: Ints
    is_internal: Flags
    undetected: int


@dataclass(frozen=True)
class Training:
    settings: Settings
    """With the components."""
    fronts: int
    undetected: int
    missed: int
    false_trips: int
    """These two count the fronts that it was trained on."""


def train_wave(settings: Settings) -> Training:
    """Gives the same result each time."""
    examples = table_one(settings)
    planes = fit_planes(examples)
    places = np.einsum("ncw,nw->nc", planes.weights[examples.points], examples.fronts) - planes.centres[examples.points]
    borders = planes.borders[examples.points]
    said = (places * borders[:, :2]).sum(axis=1) + (borders[:, 2] << FRACTION) < 0
    wave = settings.wave.model_copy(update={"trained": trained_table(planes, settings)})
    return Training(
        settings=settings.model_copy(update={"wave": wave}),
        fronts=len(said),
        undetected=examples.undetected,
        missed=int((examples.is_internal & ~said).sum()),
        false_trips=int((said & ~examples.is_internal).sum()),
    )


def table_one(settings: Settings) -> Examples:
    design, fronts, labels, undetected = design_wave(settings), [], [], 0
    for values, point, is_internal in _faults(scenario_of(settings)):
        waves = waves_float(values / design.scale.per_channel(6), design.gains)
        stirs = stirring(waves, design.threshold)
        kind, last, mode = follow(waves, int(stirs.argmax()), design.threshold)
        if stirs.any() and kind == Kind.NONE and last < len(waves):
            window = waves[window_to(last), mode]
            fronts.append(window / extreme(window))
            labels.append((point, is_internal))
        else:
            undetected += 1
    points, is_internal = np.array(labels, dtype=np.int64).reshape(-1, 2).T
    return Examples(np.reshape(fronts, (-1, WINDOW)), points, is_internal != 0, undetected)


def _faults(scenario: WaveScenario) -> Iterator[tuple[Floats, int, bool]]:
    """Each begins at a random time within its point, and within a sample."""
    rng, lead = np.random.default_rng(0), FILLING + WINDOW
    for on, percents in PLACES.items():
        for percent in percents:
            place = {"on": on, "distance_km": scenario.line.length_km * percent / 100}
            observer = Observer(scenario.with_fault(type="AG", **place), "local", _SPAN / RATE_HZ)
            late_deg = 360 * scenario.system.frequency_hz * observer.arrival_s - math.degrees(HYSTERESIS_PU)
            for point in range(POINTS):
                for kind, ohms in _FAULTS * _DRAWS:
                    angle_deg = (360 * (point - rng.random()) / POINTS - late_deg) % 360
                    fault = scenario.with_fault(type=kind, angle_deg=angle_deg, ground_ohm=ohms, **place).fault
                    first_s = observer.arrival_s - (lead + rng.random()) / RATE_HZ
                    yield observer.samples(fault, first_s, lead + _SPAN), point, on == "line"


def fit_planes(examples: Examples) -> Planes:
    """A point with no external front to learn from calls every front external."""
    weights, centres, borders = np.zeros((POINTS, 2, WINDOW)), np.zeros((POINTS, 2)), np.zeros((POINTS, 3))
    for point in range(POINTS):
        fronts, is_internal = examples.fronts[examples.points == point], examples.is_internal[examples.points == point]
        if is_internal.all() or not is_internal.any():
            continue
        mean = fronts.mean(axis=0)
        axes = np.linalg.svd(fronts - mean, full_matrices=False)[2][:2]
        # A component's sign is free. As in the paper, internal faults go to the left.
        axes *= np.where(axes @ (fronts[is_internal].mean(axis=0) - mean) > 0, -1, 1)[:, None]
        weights[point], centres[point] = axes, axes @ mean
        borders[point] = _border((fronts - mean) @ axes.T, is_internal)
    largest = (1 << OFFSET_BITS - 1) - 1
    words = (np.rint(each * (1 << FRACTION)).clip(-largest, largest) for each in (weights, centres, borders))
    return Planes(*(each.astype(np.int64) for each in words))


def _border(places: Floats, is_internal: Flags) -> Floats:
    """By logistic regression, with a unit normal."""
    rows = np.column_stack([places, np.ones(len(places))]) * np.where(is_internal, -1, 1)[:, None]
    costs = np.where(is_internal, 1, _FALSE_TRIP_COST) / len(rows)

    def loss(border: Floats) -> tuple[float, Floats]:
        margins, normal = rows @ border, border * [1, 1, 0]
        value = costs @ np.logaddexp(0, -margins) + _SMOOTHING * normal @ normal
        return float(value), 2 * _SMOOTHING * normal - (costs * special.expit(-margins)) @ rows

    border = optimize.minimize(loss, np.zeros(3), jac=True).x
    return border / max(math.hypot(*border[:2]), 1e-9)

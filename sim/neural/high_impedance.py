"""What `mho train high-impedance` runs: cases, the fit, and the element's verdicts on them."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...model.ancillary.signals import Signals
from ...model.calculation import Arithmetic, Fixed
from ...model.errors import InputError
from ...model.formats import CHANNELS, Flags, Ints
from ...model.frontend import convert
from ...model.harmonics import FIFTH, FUNDAMENTAL, SECOND, THIRD, harmonic_filters
from ...model.neural.high_impedance import design_high_impedance, judge
from ...model.neural.high_impedance_features import FEATURES, describe
from ...model.neural.high_impedance_words import HighImpedanceWords
from ...model.neural.network import delay_windows, scaled_inputs
from ...model.neural.weights import UNIT_GAIN, Weights
from ...model.scale import Scale
from ...model.schema import validate
from ...model.settings import Settings, System, load_settings
from ..acquire import Run, acquire
from ..channels import relay_inputs
from ..faults.simulation import simulate
from ..records.record import Record
from .fitting import Examples, Plan, fit
from .high_impedance_events import ARCS, KINDS, Draw, draw_event
from .labels import Labelled

DEFAULT_CASES = 3600
LABELS = ("fault", "other")
_DELAYS, _HIDDEN = 5, (12, 8)
_EXAMPLES_PER_CYCLE = 2
_UNJUDGED_CYCLES = 3
"""An arc's first cycles look like any other step, and are not learnt from."""
_FALSE_ALARM_COST = 3
_RATINGS = ((13.8, 400), (33, 600), (132, 800), (400, 2000))
_DEFAULT_SETTINGS = {
    "system": {"frequency_hz": 50, "voltage_kv": 20, "current_a": 300},
    "line": {"length_km": 15, "r1_ohm": 3, "x1_ohm": 5.5, "r0_ohm": 6, "x0_ohm": 20},
    "zone": [{"reach_percent": 80, "delay_ms": 0}],
}


@dataclass(frozen=True)
class Case:
    kind: str
    settings: Settings
    counts: Ints
    arc_from: int | None
    """The sample at which an arc begins, if there is one to be found."""

    def signals(self, calc: Arithmetic) -> Signals:
        filters = harmonic_filters(self.settings)
        counts = self.counts.astype(np.int64)
        first, second, fifth = (
            calc.filtered(counts, [bank] * len(CHANNELS), filters) for bank in (FUNDAMENTAL, SECOND, FIFTH)
        )
        third = calc.filtered(counts[:, 3:], [THIRD] * 3, filters)
        return Signals(counts, first, second, fifth, third, np.arange(len(counts)) >= filters.settle)

    def described(self, calc: Arithmetic) -> tuple[NDArray, Flags, HighImpedanceWords]:
        words = calc.words(design_high_impedance(self.settings, Scale.of(self.settings)))
        return *describe(calc, self.signals(calc), words, self.settings.sampling.samples_per_cycle), words

    def alarm(self, weights: Weights) -> Flags:
        calc = Fixed(self.counts)
        return judge(calc, *self.described(calc), weights)[1]

    def is_right(self, alarm: Flags) -> bool:
        """An alarm that comes before the arc does not find it."""
        return not alarm.any() if self.arc_from is None else bool(alarm.any() and alarm.argmax() >= self.arc_from)


def training_settings(path: Path | None) -> Settings:
    settings = load_settings(path) if path else validate(Settings, _DEFAULT_SETTINGS, "the default settings")
    harmonic_filters(settings)
    return settings


def simulated_cases(settings: Settings, seed: int, count: int, *, unseen: bool = False) -> list[Case]:
    """The front end is that of `settings`. The systems are drawn, since the detector works in units of the rating."""
    return [
        _simulated_case(settings, KINDS[number % len(KINDS)], Draw(seed, number, unseen=unseen))
        for number in range(count)
    ]


def _simulated_case(settings: Settings, kind: str, draw: Draw) -> Case:
    (kv, amps), own_hz = draw.one_of(*_RATINGS), settings.system.frequency_hz
    hz = own_hz if settings.anti_alias.corner_hz else draw.one_of(50, 60)
    system = System(frequency_hz=hz, voltage_kv=kv, current_a=amps, phase_rotation=draw.one_of("ABC", "ABC", "ACB"))
    settings = settings.model_copy(update={"system": system, "channels": type(settings.channels)()})
    scenario, start_s = draw_event(kind, system, draw)
    (run,) = _runs(simulate(scenario), settings)
    # The instrument transformers' ratios are a little off, and the converter has offsets and noise of its own.
    gains, offsets = (np.array([draw.around(-most, most) for _ in CHANNELS]) for most in (0.015, 3))
    noise = draw.random.normal(offsets, draw.around(0.1, 0.5), run.values.shape)
    counts, _ = convert(run.values * (1 + gains) / Scale.of(settings).per_channel(len(CHANNELS)) + noise, 1)
    return Case(kind, settings, counts, int(np.searchsorted(run.time_s, start_s)) if kind in ARCS else None)


def recorded_cases(settings: Settings, labelled: Labelled) -> list[Case]:
    record, start_s, cases = labelled.record, labelled.start_s, []
    if labelled.label == "fault" and start_s is None:
        raise InputError(f"{record.source} is labelled a fault, so give start_s, the time at which the arc begins")
    for run in _runs(record, settings):
        start = int(np.searchsorted(run.time_s, start_s or 0))
        has_arc = labelled.label == "fault" and start < len(run.time_s)
        counts, _ = convert(run.values, Scale.of(settings).per_channel(len(CHANNELS)))
        cases.append(Case(labelled.label, settings, counts, start if has_arc else None))
    if labelled.label == "fault" and all(case.arc_from is None for case in cases):
        raise InputError(f"{record.source}: start_s = {start_s:g} is after its waveform ends; it is in seconds")
    return cases


def _runs(record: Record, settings: Settings) -> list[Run]:
    inputs, sampling = relay_inputs(record, settings.channels, []), settings.sampling
    return acquire(record, inputs, settings, _DELAYS * sampling.samples_per_cycle, [], sampling.oversampling)


def train(settings: Settings, cases: list[Case], seed: int) -> Weights:
    cycle = settings.sampling.samples_per_cycle
    inputs, targets, numbers = map(np.concatenate, zip(*_examples(cases, cycle, seed), strict=True))
    if not len(targets):
        raise InputError("no case's residual current changes by [high_impedance] pickup_percent, so none can be learnt")
    plan = Plan("high-impedance", FEATURES, _DELAYS, cycle, _HIDDEN, penalty=0.3, patience=2)
    return fit(plan, Examples(inputs, targets, numbers, np.where(targets, 1, _FALSE_ALARM_COST)), cycle, seed)


def _examples(cases: list[Case], cycle: int, seed: int) -> Iterator[tuple[NDArray, NDArray, NDArray]]:
    """Some of the samples in which the network would be asked."""
    random = np.random.default_rng(seed)
    for number, case in enumerate(cases):
        features, is_changed, _ = case.described(Fixed(case.counts))
        age = np.arange(len(features)) - (len(features) if case.arc_from is None else case.arc_from)
        is_chosen = random.random(len(age)) < _EXAMPLES_PER_CYCLE / cycle
        rows = np.flatnonzero(is_chosen & is_changed & ((age < 0) | (age >= _UNJUDGED_CYCLES * cycle)))
        windows = delay_windows(features[:, None], _DELAYS, cycle)[rows, 0]
        yield scaled_inputs(windows, UNIT_GAIN), age[rows] >= 0, np.full(len(rows), number)


def score(settings: Settings, weights: Weights, cases: list[Case]) -> dict[str, int | float]:
    """Each case carries its own settings."""
    return tally(cases, [case.alarm(weights) for case in cases])


def tally(cases: list[Case], alarms: list[Flags]) -> dict[str, int | float]:
    wrong = [(case, alarm) for case, alarm in zip(cases, alarms, strict=True) if not case.is_right(alarm)]
    false_alarms = sum(bool(alarm.any()) for _, alarm in wrong)
    return {
        "right_percent": round(100 * (1 - len(wrong) / len(cases)), 2),
        "faults": sum(case.arc_from is not None for case in cases),
        "missed": len(wrong) - false_alarms,
        "false_alarms": false_alarms,
    }

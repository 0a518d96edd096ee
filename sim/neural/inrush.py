"""Trains and scores the network that tells a transformer's inrush from an internal fault."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...model.calculation import Fixed
from ...model.errors import InputError
from ...model.formats import Flags, Ints, any_of
from ...model.neural.inrush import FEATURE_NAMES, inrush_inputs, judge_inrush
from ...model.neural.network import delay_windows, run_network, scaled_inputs
from ...model.neural.weights import Weights
from ...model.schema import load_toml
from ...model.settings import MeterSettings
from ...model.transformer.design import design_transformer
from ...model.transformer.element import pickups_of
from ...model.transformer.flux import count_low_slopes, shape_of
from ...model.transformer.signals import measure
from ..transformer.cases import Fleet, Kind, random_cases
from ..transformer.examples import example_transformer_settings
from ..transformer.trials import TIME_ALLOWED_CYCLES, Trial, simulated_trials, trial_of
from .fitting import Examples, Plan, fit
from .labels import Labelled

DEFAULT_CASES = 4800
LABELS = ("inrush", "fault")
_USUAL = Fleet(
    rating_mva=(25, 200),
    impedance_percent=(10, 16),
    x_over_r=(20, 50),
    knee_pu=(1.15, 1.26),
    air_core_ratio=(1.8, 2.4),
    source_ratio=(10, 60),
    ct_knee_pu=(12, 30),
)
_STIFF_END = replace(
    _USUAL,
    impedance_percent=(10, 12),
    knee_pu=(1.15, 1.18),
    air_core_ratio=(1.8, 2),
    source_ratio=(30, 60),
    ct_knee_pu=(12, 15),
    remanence_percent=(40, 90),
)
"""Of those ranges. CTs saturate soonest there, and the two kinds are most alike."""
_WEAK_CTS = replace(_STIFF_END, knee_pu=(1.08, 1.095), ct_knee_pu=(6, 7.9), remanence_percent=(0, 70))
"""These saturate within the first pulse."""
FLEETS = (_USUAL, _STIFF_END, _WEAK_CTS)
KINDS: tuple[Kind, ...] = (
    *("inrush", "energising onto a fault", "worst inrush", "terminal fault"),
    *("inrush", "energising onto a fault", "worst inrush", "winding fault"),
    *("inrush", "energising onto a fault", "worst inrush", "turn fault"),
)
_WINDOW_CYCLES, _MOST_DELAYS = 1.25, 20
_EARLY_ROWS, _LATER_ROWS = 14, 20
"""Of each case: every one of the first that are judged, where the verdict is made, and a draw of the rest."""


@dataclass(frozen=True)
class Case:
    trial: Trial
    is_fault: bool
    features: Ints
    gain: Ints
    has_lasted: Flags
    judged: Flags
    """The samples in which the differential is picked up and the network has a say."""

    def is_held(self, holds: Flags) -> bool:
        """Whether a restraint holds a fault beyond the time allowed, or inrush throughout."""
        released = self.trial.first(self.judged & ~holds)
        return released > TIME_ALLOWED_CYCLES if self.is_fault else released == np.inf

    def alarm(self, weights: Weights) -> Flags:
        calc = Fixed(self.gain)
        score = run_network(calc, weights, self.features, self.gain)[:, 0]
        return self.judged & judge_inrush(score, self.has_lasted, self.trial.design.words)


def training_settings(path: Path | None) -> MeterSettings:
    settings = load_toml(MeterSettings, path) if path else example_transformer_settings()
    try:
        design_transformer(settings, with_weights=False)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return settings


def simulated_cases(settings: MeterSettings, seed: int, count: int, fleets: tuple[Fleet, ...] = FLEETS) -> list[Case]:
    """Varied transformers behind these settings' front end. Inrush too small to pick up is left out."""
    drawn = random_cases(seed, count, KINDS, fleets)
    trials = simulated_trials([each.scenario for each in drawn], settings)
    cases = [_case(trial, is_fault=each.is_fault) for trial, each in zip(trials, drawn, strict=True)]
    return [case for case in cases if case.judged.any()]


def recorded_cases(settings: MeterSettings, labelled: Labelled) -> list[Case]:
    """With no start given, the event is taken to begin at the first pickup."""
    record, is_fault = labelled.record, labelled.label == "fault"
    case = _case(
        trial_of(record, settings, labelled.start_s or 0), is_fault=is_fault, is_timed=labelled.start_s is not None
    )
    if not case.judged.any():
        raise InputError(
            f"{record.source}: the differential is not picked up more than a cycle after it begins, so the network "
            "would never be asked; check the settings and start_s, or leave this record out"
        )
    return [case]


def train(settings: MeterSettings, cases: list[Case], seed: int) -> Weights:
    cycle, random = settings.sampling.samples_per_cycle, np.random.default_rng(seed)
    stride = round(cycle / 16)
    delays = min(round(_WINDOW_CYCLES * cycle / stride), _MOST_DELAYS)
    inputs = []
    for case in cases:
        judged, early = np.flatnonzero(case.judged), _EARLY_ROWS * cycle // 32
        rows = np.concatenate(
            [judged[:early], random.permutation(judged[early:])[: _LATER_ROWS * (3 - 2 * case.is_fault)]]
        )
        inputs.append(scaled_inputs(delay_windows(case.features, delays, stride)[rows, 0], case.gain[rows, 0]))
    which = np.repeat(np.arange(len(cases)), [len(each) for each in inputs])
    targets = np.array([not case.is_fault for case in cases])[which]
    plan = Plan("inrush", FEATURE_NAMES, delays, stride, hidden=(17, 12), penalty=0.05)
    return fit(plan, Examples(np.concatenate(inputs), targets.astype(np.int8), which), cycle, seed)


def score(settings: MeterSettings, weights: Weights, cases: list[Case]) -> dict[str, int | float]:
    """Any alarm within a fault's time allowed is false. Inrush is missed if the alarm ever lapses."""
    false_alarms = missed = 0
    for case in cases:
        alarm = case.alarm(weights)
        false_alarms += case.is_fault and case.trial.first(alarm) <= TIME_ALLOWED_CYCLES
        missed += not case.is_fault and not case.is_held(alarm)
    faults = sum(case.is_fault for case in cases)
    return {
        "right_percent": 100 * (1 - (false_alarms + missed) / len(cases)),
        "faults": faults,
        "false_alarms": false_alarms,
        "inrushes": len(cases) - faults,
        "missed": missed,
    }


def _case(trial: Trial, *, is_fault: bool, is_timed: bool = True) -> Case:
    calc = Fixed(trial.counts)
    words = calc.words(trial.design.words)
    signals = measure(calc, trial.counts, words, trial.design.filters)
    shape, picked = shape_of(calc, signals, words), any_of(pickups_of(signals, words))
    has_lasted = count_low_slopes(calc, signals, shape, words).has_lasted
    if not is_timed and picked.any():
        trial = replace(trial, cycles=trial.cycles - trial.first(picked))
    judged = picked & has_lasted & (trial.cycles >= 0)
    return Case(trial, is_fault, *inrush_inputs(calc, shape, signals.largest), has_lasted, judged)

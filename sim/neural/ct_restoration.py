"""Trains and scores the network that restores a saturated CT's current."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...model.calculation import Fixed
from ...model.errors import InputError
from ...model.formats import Flags, Ints
from ...model.frontend import convert
from ...model.neural.ct_restoration import (
    FEATURE_NAMES,
    OUTPUT_SHIFT,
    SMALLEST_SIZE,
    design_restoration,
    restore_currents,
    view_of,
)
from ...model.neural.network import delay_windows, scaled_inputs
from ...model.neural.weights import HIGHEST, ONE, Weights
from ...model.scale import Scale
from ...model.schema import load_toml, validate
from ...model.settings import MeterSettings
from ..acquire import acquire
from ..channels import channel_input, find_channel
from .ct_cases import Case, simulate_batch
from .ct_scores import is_saturated, is_unsaturated, phasor_error
from .fitting import Examples, Plan, fit
from .labels import Labelled

DEFAULT_CASES = 36_000
LABELS = ()
"""A record names two channels instead."""
_RATES = range(16, 65)
_PLAN = Plan(
    "ct-restoration",
    FEATURE_NAMES,
    delays=32,
    stride=1,
    hidden=(18, 14, 10),
    classifies=False,
    most_epochs=90,
    patience=4,
    decorrelates=True,
    robust_beyond=0.05,
    warm_up=3000,
)
_LEAST_TARGET = 0.02
_KEPT_SATURATED, _KEPT_UNSATURATED, _KEPT_SMALL = 0.3, 0.1, 0.02
"""Of the samples, since neighbours teach much the same."""
_FEW_SAMPLES = 400_000
"""With fewer, more of them are kept."""
_UNSATURATED_IMPORTANCE = 16
_AT_ONCE = 2000


def training_settings(path: Path | None) -> MeterSettings:
    if path is None:
        system = {"frequency_hz": 50, "voltage_kv": 220, "current_a": 1200}
        return validate(MeterSettings, {"system": system}, "the default settings")
    settings = load_toml(MeterSettings, path)
    if settings.sampling.samples_per_cycle not in _RATES:
        raise InputError(f"{path}: CT restoration needs [sampling] samples_per_cycle from {_RATES[0]} to {_RATES[-1]}")
    return settings


def simulated_cases(settings: MeterSettings, seed: int, count: int) -> list[Case]:
    return simulate_batch(settings, seed, count).cases()


def recorded_cases(settings: MeterSettings, labelled: Labelled) -> list[Case]:
    record, ratio = labelled.record, settings.channels.current_ratio
    places = {key: find_channel(record, getattr(labelled, key), f"the column {key}") for key in ("measured", "true")}
    if places["measured"] == places["true"]:
        raise InputError(f"measured and true are both channel {(places['true'] or 0) + 1} of {record.source}")
    inputs = [
        channel_input(record, key, place or 0, "current", ratio, record.warnings) for key, place in places.items()
    ]
    sampling = settings.sampling
    runs = acquire(record, inputs, settings, 2 * sampling.samples_per_cycle, record.warnings, sampling.oversampling)
    cases = [Case(*convert(run.values, Scale.of(settings).amps)[0].T) for run in runs]
    for case in cases:
        # Saturation only takes current away, and never all of it.
        measured, true = np.linalg.norm(case.measured), np.linalg.norm(case.true)
        if not 0.02 * true <= measured <= 1.1 * true or case.true @ case.measured < 0:
            raise InputError(
                f"{record.source}: channel {labelled.measured} is not what a CT would make of channel {labelled.true}; "
                "check their order, ratios and polarities"
            )
    return cases


def train(settings: MeterSettings, cases: list[Case], seed: int) -> Weights:
    cycle, random = settings.sampling.samples_per_cycle, np.random.default_rng(seed)
    if not any(is_saturated(*pair, cycle).any() for pair in _stacked(cases)):
        raise InputError("no CT saturates in these cases, so there is nothing to learn; add some in which one does")
    stride = math.ceil(cycle / _PLAN.delays)
    plan = replace(_PLAN, stride=stride, delays=math.ceil(cycle / stride))
    words = design_restoration(settings, Scale.of(settings))
    more = max(_FEW_SAMPLES / sum(len(case.true) for case in cases), 1)
    parts, first_case = [], 0
    for measured, true in _stacked(cases):
        view, true_view = (view_of(Fixed(each), each, words, cycle) for each in (measured, true))
        targets = np.clip((true - measured) / view.size * 2**OUTPUT_SHIFT / ONE, -0.5, HIGHEST)
        is_missing = targets > _LEAST_TARGET
        kept = np.select(
            [is_missing, np.abs(view.size) > SMALLEST_SIZE], [_KEPT_SATURATED, _KEPT_UNSATURATED], _KEPT_SMALL
        )
        rows = random.random(targets.shape) < more * kept
        windows = delay_windows(measured[..., None], plan.delays, plan.stride)
        # An error counts as a share of the true current, and the targets are shares of the measured one.
        share = np.minimum(np.abs(view.size / true_view.size), 1)
        importance = share * np.where(is_missing, 1, _UNSATURATED_IMPORTANCE)
        inputs = scaled_inputs(windows[rows], view.gain[rows]).astype(np.float32)
        parts.append((inputs, targets[rows], first_case + np.nonzero(rows)[1], importance[rows]))
        first_case += measured.shape[1]
    examples = Examples(*map(np.concatenate, zip(*parts, strict=True)))
    return fit(plan, examples, cycle, seed)


def restore(settings: MeterSettings, weights: Weights, measured: Ints) -> tuple[Ints, Flags]:
    """In fixed point, with a column for each case."""
    words = design_restoration(settings, Scale.of(settings))
    return restore_currents(Fixed(measured), measured, words, weights, settings.sampling.samples_per_cycle)


def score(settings: MeterSettings, weights: Weights, cases: list[Case]) -> dict[str, int | float]:
    cycle, parts = settings.sampling.samples_per_cycle, []
    for measured, true in _stacked(cases):
        restored, flags = restore(settings, weights, measured)
        errors = [phasor_error(each, true, cycle) for each in (measured, restored)]
        parts.append((is_saturated(measured, true, cycle), is_unsaturated(measured, true), flags.any(axis=0), *errors))
    saturated, unsaturated, alarms, before, after = map(np.concatenate, zip(*parts, strict=True))
    found: dict[str, int | float] = {"saturated": int(saturated.sum()), "missed": int((saturated & ~alarms).sum())}
    if saturated.any():
        found["median_error_before_percent"] = round(100 * float(np.median(before[saturated])), 1)
        found["median_error_after_percent"] = round(100 * float(np.median(after[saturated])), 1)
    return found | {"unsaturated": int(unsaturated.sum()), "false_alarms": int((unsaturated & alarms).sum())}


def _stacked(cases: list[Case]) -> Iterator[tuple[Ints, Ints]]:
    """The measured and true currents, with cases of one length side by side."""
    by_length = defaultdict(list)
    for case in cases:
        by_length[len(case.true)].append(case)
    for alike in by_length.values():
        for start in range(0, len(alike), _AT_ONCE):
            part = alike[start : start + _AT_ONCE]
            yield np.column_stack([case.measured for case in part]), np.column_stack([case.true for case in part])

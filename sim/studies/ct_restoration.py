"""Seeded currents pass through CTs whose knee, remanence, saturated inductance and burden angle, on systems whose X/R
and frequency, all lie in ranges that the network was not trained on. They are faults, some of which ring, change or
are cleared, and transformers' inrush. The shipped network runs in fixed point, at 32 samples per cycle. Least squares
runs in floating point, and is told when each fault began. It fits a sinusoid and an offset to the unsaturated stretches
and fills in the rest, once finding those stretches by itself and once told where they truly are. A case's error is the
RMS of its Fourier phasor's complex error, over the true phasor's RMS. It is saturated if that is over 5% uncorrected,
and unsaturated if the core never takes 2% of the peak."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.formats import Flags, Floats
from ...model.neural.weights import Weights, load_weights
from ...model.settings import AntiAlias, MeterSettings, Sampling
from ..chart import Chart
from ..neural.ct_cases import Batch, simulate_batch
from ..neural.ct_classical import restore_by_least_squares, true_stretches
from ..neural.ct_restoration import restore, score, training_settings
from ..neural.ct_scores import is_saturated, is_unsaturated, magnitudes, phasor_error
from .outcome import OURS, SURVEY, Claim, Outcome, curves, listed

SEED, CASES = 101, 4000
_CYCLE = 32
_FRONT_END_DELAY = 2
"""In samples, rounded up."""
_NONE, _NETWORK, _FITTED, _TOLD = "uncorrected", "network", "least squares", "least squares, told the stretches"
_FRONT_ENDS: dict[str, dict[str, Any]] = {
    "as trained": {},
    "no mean of eight": {"sampling": Sampling(oversampling=1)},
    "corner at 300 Hz": {"anti_alias": AntiAlias(corner_hz=300)},
    "corner at 600 Hz": {"anti_alias": AntiAlias(corner_hz=600)},
    "fourth order": {"anti_alias": AntiAlias(order=4)},
}


def run(seed: int = SEED) -> Outcome:
    settings, weights = training_settings(None), load_weights("ct-restoration")
    batch = simulate_batch(settings, seed, CASES, "unseen")
    measured, true = batch.measured, batch.true
    estimates, alarms = _estimates(settings, weights, batch)
    errors = {name: phasor_error(each, true, _CYCLE) for name, each in estimates.items()}
    saturated, unsaturated = is_saturated(measured, true, _CYCLE), is_unsaturated(measured, true)
    groups = {name: saturated & chosen for name, chosen in _groups(batch, errors[_NONE]).items()}
    medians = {group: {name: np.median(each[rows]) for name, each in errors.items()} for group, rows in groups.items()}
    overall, plain = medians["all"], unsaturated & batch.is_plain
    false_alarms = {name: int((each & unsaturated).sum()) for name, each in alarms.items()}
    excess = magnitudes(estimates[_NETWORK], _CYCLE).max(axis=0) / magnitudes(true, _CYCLE).max(axis=0) - 1
    worse = saturated & (errors[_NETWORK] > errors[_NONE])
    claims = [
        Claim(
            OURS,
            "On unseen systems the network at least halves the median phasor error of saturated cases.",
            f"Over {saturated.sum():,} cases: {listed(overall)}. It raises no alarm in "
            f"{(saturated & ~alarms[_NETWORK]).sum()}, and makes {worse.sum()} worse.",
            bool(overall[_NETWORK] <= overall[_NONE] / 2),
        ),
        Claim(
            OURS,
            "It leaves at least 99% of unsaturated currents exactly as they are.",
            f"False alarms in {unsaturated.sum():,} cases: {listed(false_alarms, 'd')}. In the {plain.sum()} of them "
            f"that are plain faults: {listed({name: (each & plain).sum() for name, each in alarms.items()}, 'd')}.",
            false_alarms[_NETWORK] <= 0.01 * int(unsaturated.sum()),
        ),
        Claim(
            f"{SURVEY}, 5.3.1",
            "A restored current can stand in for the true one.",
            f"Its largest magnitude is over 10% too high in {(excess > 0.1).sum()} of {CASES:,} cases, and at worst "
            f"by {excess.max():.0%}. A tenth of the saturated cases keep an error over "
            f"{np.quantile(errors[_NETWORK][saturated], 0.9):.0%}.",
            excess.max() <= 0.1,
        ),
        *(_against(rival, medians) for rival in (_FITTED, _TOLD)),
    ]
    table = [
        {"Saturated cases": group, "Count": int(groups[group].sum())}
        | {f"{name} (%)": round(100 * float(value), 1) for name, value in row.items()}
        for group, row in medians.items()
    ]
    tables = {"median-errors": table, "front-ends": _front_ends(settings, weights, seed)}
    return Outcome(claims, _charts(true, estimates, errors, saturated), tables)


def _estimates(settings: MeterSettings, weights: Weights, batch: Batch) -> tuple[dict[str, NDArray], dict[str, Flags]]:
    """Each method's currents, and the cases in which those that detect for themselves found saturation."""
    measured, drawn = batch.measured, batch.parameters
    inception = drawn["inception_cycles"] / (1 + drawn["off_frequency"]) * _CYCLE + _FRONT_END_DELAY
    found = {
        _NETWORK: restore(settings, weights, measured),
        _FITTED: restore_by_least_squares(measured, inception, _CYCLE),
        _TOLD: restore_by_least_squares(measured, inception, _CYCLE, true_stretches(measured, batch.true, _CYCLE)),
    }
    currents = {_NONE: measured} | {name: each for name, (each, _) in found.items()}
    return currents, {name: found[name][1].any(axis=0) for name in (_NETWORK, _FITTED)}


def _groups(batch: Batch, uncorrected: Floats) -> dict[str, Flags]:
    return {
        "all": uncorrected >= 0,
        "light (error to 20%)": uncorrected <= 0.2,
        "moderate (20 to 60%)": (uncorrected > 0.2) & (uncorrected <= 0.6),
        "deep (over 60%)": uncorrected > 0.6,
        "burden under 18°": batch.parameters["burden_deg"] < 18,
        "burden over 30°": batch.parameters["burden_deg"] > 30,
    }


def _against(rival: str, medians: dict[str, dict[str, Any]]) -> Claim:
    lost = [group for group, row in medians.items() if row[rival] < row[_NETWORK]]
    wins = "; ".join(f"{each}, {medians[each][rival]:.1%} to {medians[each][_NETWORK]:.1%}" for each in lost)
    return Claim(
        f"{SURVEY}, 5.3.1",
        f"A network does better than a specific algorithm: {rival}.",
        f"The classical method wins in: {wins}." if lost else "The network wins in every group.",
        not lost,
    )


def _front_ends(settings: MeterSettings, weights: Weights, seed: int) -> list[dict[str, Any]]:
    """The same weights behind filters that they were not trained for."""
    rows = []
    for name, changes in _FRONT_ENDS.items():
        changed = settings.model_copy(update=changes)
        rows.append(
            {"Front end": name} | score(changed, weights, simulate_batch(changed, seed, 1000, "unseen").cases())
        )
    return rows


def _charts(true: NDArray, estimates: dict[str, NDArray], errors: dict[str, Floats], saturated: Flags) -> list[Chart]:
    shares = np.arange(1, 100)
    cases = np.flatnonzero(saturated)
    typical = cases[np.argsort(errors[_NETWORK][cases])[len(cases) // 2]]
    return [
        curves(
            "errors",
            "The phasor error of saturated cases",
            "Share of cases with less (%)",
            "Error (%)",
            shares,
            {name: 100 * np.percentile(each[saturated], shares) for name, each in errors.items()},
        ),
        curves(
            "typical",
            "The case with the network's median error",
            "Time (cycles)",
            "Current (counts)",
            np.arange(len(true)) / _CYCLE,
            {name: each[:, typical] for name, each in (estimates | {"true": true}).items()},
        ),
    ]

"""The high-impedance fault detector that comes with mho, in fixed point and with its default settings, beside two
classical methods on the same simulated cases. Half are arcs and half are events that look like them, and none has a
parameter in a range that training drew from. Sensitive ground overcurrent works on the residual current. The harmonic
ratio is the change of its third harmonic over the change of its fundamental. Both ride through gaps of three cycles,
and each has the levels and the delay that get the most training cases right. A case is right if an arc raises the
alarm, or if any other event does not."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from ...model.calculation import PHASOR_FRACTION, Exact
from ...model.formats import Flags
from ...model.neural.high_impedance import design_high_impedance
from ...model.neural.high_impedance_features import Residual
from ...model.neural.high_impedance_words import PER_UNIT
from ...model.neural.weights import load_weights
from ...model.scale import Scale
from ...model.timers import off_delay, on_delay
from ..neural.high_impedance import Case, simulated_cases, tally, training_settings
from ..neural.high_impedance_events import ARCS, LOOK_ALIKES
from .outcome import OURS, SURVEY, Claim, Outcome, curves, listed

_TRAINING_SEED, _UNSEEN_SEED = 1, 101
_PICKUPS_PU = np.geomspace(0.01, 0.32, 11)
_PICKUPS_AND_RATIOS = np.array([*product(_PICKUPS_PU[:6], np.geomspace(0.005, 0.32, 13))])
_DELAYS_S = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
_GAP_CYCLES = 3
_TARGET_PERCENT = 95

Method = Callable[[Case], Flags]
"""Whether it picks up, with a row for each sample and a column for each choice of levels."""


def _overcurrent(case: Case) -> Flags:
    signals, rated = case.signals(Exact(case.counts)), case.settings.system.peak_amps / Scale.of(case.settings).amps
    residual = np.hypot(*signals.fundamental[:, 3:].sum(axis=1).T) * signals.measuring
    return residual[:, None] >= _PICKUPS_PU * rated * 2**PHASOR_FRACTION


def _harmonic_ratio(case: Case) -> Flags:
    signals, (pickups, ratios) = case.signals(calc := Exact(case.counts)), _PICKUPS_AND_RATIOS.T
    words = design_high_impedance(case.settings, Scale.of(case.settings))
    size, third = (calc.magnitude(each)[:, None] for each in Residual(calc, signals, words).changes())
    return (size >= pickups * PER_UNIT) & (third >= ratios * size)


def _timed(case: Case, picks_up: Flags, delay_s: float) -> Flags:
    gap = _GAP_CYCLES * case.settings.sampling.samples_per_cycle
    return on_delay(off_delay(picks_up, gap), round(delay_s * case.settings.rate_hz))


def _tuned(method: Method, cases: list[Case]) -> Callable[[Case], Flags]:
    def verdicts(case: Case) -> list[list[bool]]:
        picks_up = method(case)
        return [[case.is_right(alarm) for alarm in _timed(case, picks_up, delay_s).T] for delay_s in _DELAYS_S]

    right = np.sum([verdicts(case) for case in cases], axis=0)
    delay, levels = np.unravel_index(right.argmax(), right.shape)
    return lambda case: _timed(case, method(case)[:, levels], _DELAYS_S[delay])


def _waits_ms(cases: list[Case], alarms: list[Flags]) -> list[float]:
    return [
        1000 * (int(alarm.argmax()) - case.arc_from) / case.settings.rate_hz
        for case, alarm in zip(cases, alarms, strict=True)
        if case.arc_from is not None and case.is_right(alarm)
    ]


def run(count: int = 480, tuning_count: int = 144) -> Outcome:
    settings, weights = training_settings(None), load_weights("high-impedance")
    training = simulated_cases(settings, _TRAINING_SEED, tuning_count)
    cases = simulated_cases(settings, _UNSEEN_SEED, count, unseen=True)
    methods = {
        "network": lambda case: case.alarm(weights),
        "overcurrent": _tuned(_overcurrent, training),
        "harmonic ratio": _tuned(_harmonic_ratio, training),
    }
    alarms = {name: [method(case) for case in cases] for name, method in methods.items()}
    totals = {name: tally(cases, each) for name, each in alarms.items()}
    waits = {name: _waits_ms(cases, each) for name, each in alarms.items()}

    def of_kind(kind: str) -> dict[str, Any]:
        rows = [number for number, case in enumerate(cases) if case.kind == kind]
        wrong = {name: sum(not cases[row].is_right(each[row]) for row in rows) for name, each in alarms.items()}
        return {"event": kind, "cases": len(rows), **wrong}

    def figures(key: str) -> dict[str, int | float]:
        return {name: total[key] for name, total in totals.items()}

    def compared(claim: str, values: dict[str, Any], form: str) -> Claim:
        return Claim(f"{SURVEY}, 5.3.2", claim, listed(values, form) + ".", values["network"] == min(values.values()))

    right, medians = figures("right_percent"), {name: float(np.median(each)) for name, each in waits.items()}
    claims = [
        Claim(
            OURS,
            f"On unseen systems the network is at least {_TARGET_PERCENT}% right.",
            f"Per cent of {count} cases: {listed(right, '.1f')}.",
            right["network"] >= _TARGET_PERCENT,
        ),
        compared("The network raises the fewest false alarms.", figures("false_alarms"), "d"),
        compared("The network misses the fewest arcs.", figures("missed"), "d"),
        compared("The network is the quickest, by its median in milliseconds.", medians, ".0f"),
    ]
    times_ms, arcs = np.arange(0, 661, 10), totals["network"]["faults"]
    found = {name: 100 * np.searchsorted(np.sort(each), times_ms, "right") / arcs for name, each in waits.items()}
    chart = curves("found", "Arcs found", "Time since the arc began (ms)", "Per cent of arcs", times_ms, found)
    return Outcome(claims, [chart], {"wrong-by-event": [of_kind(kind) for kind in (*ARCS, *LOOK_ALIKES)]})

"""The high-impedance fault detector: its words, its score and its alarm. docs/high-impedance.md explains it."""

import math
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from ..ancillary.signals import Signals
from ..calculation import PHASOR_FRACTION, Arithmetic
from ..formats import Flags
from ..scale import Scale
from ..settings import Settings
from ..timers import latch
from .high_impedance_features import FEATURES, describe
from .high_impedance_words import GAIN_FRACTION, PER_UNIT, RATE_FRACTION, HighImpedanceWords
from .network import run_network
from .weights import ONE, UNIT_GAIN, Weights, load_weights

LANES = 1
_STANDING_CYCLES, _SMOOTHING_CYCLES, _HOLD_CYCLES = 256, 8, 3


def design_high_impedance(settings: Settings, scale: Scale) -> HighImpedanceWords:
    chosen, system, cycle = settings.high_impedance, settings.system, settings.sampling.samples_per_cycle
    unit = PER_UNIT * 2 ** (GAIN_FRACTION - PHASOR_FRACTION)
    return HighImpedanceWords(
        current_gain=unit * scale.amps / system.peak_amps,
        voltage_gain=unit * scale.volts / system.peak_volts,
        standing_rate=2**RATE_FRACTION / (_STANDING_CYCLES * cycle),
        smoothing_rate=2**RATE_FRACTION / (_SMOOTHING_CYCLES * cycle),
        settle=cycle,
        hold=_HOLD_CYCLES * cycle,
        pickup=chosen.pickup_percent / 100 * PER_UNIT,
        threshold=chosen.threshold_percent / 100 * ONE,
        delay=math.ceil(round(chosen.delay_ms * settings.rate_hz / 1000, 6)),
        trips=int(chosen.enabled and chosen.trip),
    )


def high_impedance_weights(settings: Settings) -> Weights | None:
    chosen, cycle = settings.high_impedance, settings.sampling.samples_per_cycle
    if not chosen.enabled:
        return None
    return load_weights("high-impedance", chosen.weights_file, features=FEATURES, samples_per_cycle=cycle)


def detect_high_impedance(
    calc: Arithmetic, signals: Signals, words: HighImpedanceWords, weights: Weights | None, cycle: int
) -> tuple[NDArray, Flags, Flags]:
    """The score, from 0 to ONE, the alarm and the trip."""
    score, alarm = judge(calc, *describe(calc, signals, words, cycle), words, weights)
    return score, alarm, alarm & (words.trips > 0)


def judge(
    calc: Arithmetic, features: NDArray, is_changed: Flags, words: HighImpedanceWords, weights: Weights | None
) -> tuple[NDArray, Flags]:
    score = run_network(calc, weights, features[:, None], UNIT_GAIN)[:, 0] * is_changed
    return score, confirmed(score >= words.threshold, int(words.delay))


def confirmed(signs: Flags, samples: int) -> Flags:
    """Rises when the samples with a sign lead those without by this many, and falls when that lead is gone."""
    lead = _lead(signs, samples)
    return latch(lead == max(samples, 1), lead == 0)


def _lead(signs: Flags, most: int) -> NDArray[np.int64]:
    steps = np.where(signs, 1, -1).tolist()
    return np.array([*accumulate(steps, lambda lead, step: min(max(lead + step, 0), most), initial=0)][1:], np.int64)

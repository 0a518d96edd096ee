"""The high-impedance fault detector. docs/high-impedance.md explains it.

It works on the change of residual current from its standing value, in a frame that turns with the voltage. There an
arc is in phase with one of the three voltages, has a third harmonic that sharpens its peaks, and never holds still.
"""

import math
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from ..ancillary.signals import Signals
from ..calculation import FRACTION_BITS, PHASOR_FRACTION, Arithmetic, cycle_ago
from ..formats import LARGEST, Flags, dot, times_conjugate
from ..jit import recurrent
from ..scale import Scale
from ..settings import Settings
from ..timers import latch, off_delay, on_delay
from .high_impedance_words import GAIN_FRACTION, PER_UNIT, RATE_FRACTION, HighImpedanceWords
from .network import run_network
from .weights import ONE, UNIT_GAIN, Weights

FEATURES = (
    "size",
    "smallness",
    "along",
    "across",
    "third_re",
    "third_im",
    "second",
    "fifth",
    "growth",
    "unrest_along",
    "unrest_across",
    "asymmetry",
)
LANES = 1
LARGEST_CURRENT = 8 * PER_UNIT
FLOOR = PER_UNIT // 100
"""Added to the change before anything is divided by it, so that noise stays small."""
LARGEST_PULL = PER_UNIT // 50
"""On the standing current, so that a heavy fault leaves hardly a trace in it."""
LARGEST_UNREST = 2 * ONE
"""Of one sample, so that a single step cannot pass for lasting unrest."""
LIVE_VOLTAGE = 3 * PER_UNIT // 2
"""2·VA − VB − VC at half the rated voltage."""
FOLLOWER_FRACTION = 10
SINE_120 = round(math.sqrt(0.75) * 2**FRACTION_BITS)
_STANDING_CYCLES, _SMOOTHING_CYCLES, _HOLD_CYCLES = 256, 4, 3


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


def describe(calc: Arithmetic, signals: Signals, words: HighImpedanceWords, cycle: int) -> tuple[NDArray, Flags]:
    """The network's features, and whether the residual current has changed enough for it to be asked."""

    def residual(phasors: NDArray) -> NDArray:
        total = calc.sum(phasors[:, -3:].sum(axis=1) * words.current_gain, GAIN_FRACTION)
        return np.clip(total, -LARGEST_CURRENT, LARGEST_CURRENT)

    def followed(values: NDArray, rate: float, pull: int, is_free: Flags) -> NDArray:
        states = _follow(values * 2.0**FOLLOWER_FRACTION, rate, pull << FOLLOWER_FRACTION, is_free, calc.is_fixed)
        return calc.sum(states.astype(values.dtype), FOLLOWER_FRACTION)

    def relative(values: NDArray, doublings: int) -> NDArray:
        # FLOOR is a hundredth of 2^16, which leaves a factor of 100 / 2^7.
        return np.clip(calc.sum(values * smallness, 21 - doublings), -LARGEST, LARGEST)

    va, vb, vc = signals.fundamental[:, :3].swapaxes(0, 1)
    voltage = calc.sum(calc.sum(2 * va - vb - vc) * words.voltage_gain, GAIN_FRACTION)
    volts = calc.magnitude(voltage)
    turn = calc.fraction(voltage, volts[:, None])
    twice = calc.sum(times_conjugate(turn, turn * [1, -1]), FRACTION_BITS)
    thrice = calc.sum(times_conjugate(twice, turn * [1, -1]), FRACTION_BITS)
    turned = [times_conjugate(residual(signals.fundamental), turn), times_conjugate(residual(signals.third), thrice)]
    currents = calc.sum(np.hstack(turned), FRACTION_BITS)
    is_settled = on_delay(signals.measuring, int(words.settle))
    change, third = np.hsplit(currents - followed(currents, words.standing_rate, LARGEST_PULL, is_settled), 2)

    size, (along, across) = calc.magnitude(change), _from_nearest_phase(calc, change)
    smallness = calc.fraction(FLOOR, size + FLOOR)
    second, fifth = (relative(calc.magnitude(residual(each)), 3) for each in (signals.second, signals.fifth))
    steps = np.column_stack([each - cycle_ago(each, cycle) for each in (along, across)])
    bends = [relative(np.abs(each), 4) for each in (steps - cycle_ago(steps, cycle)).T]
    restless = np.minimum(np.column_stack([*bends, second]), LARGEST_UNREST)
    features = [
        calc.root(size * 2**10),
        calc.sum(smallness, 10),
        relative(along, 1),
        relative(across, 1),
        *(relative(part, 3) for part in third.T),
        second,
        fifth,
        relative(steps[:, 0], 3),
        followed(restless, words.smoothing_rate, LARGEST_UNREST, is_settled),
    ]
    is_changed = off_delay(size >= words.pickup, int(words.hold)) & (volts >= LIVE_VOLTAGE)
    return np.minimum(np.column_stack(features), LARGEST), is_changed


def _from_nearest_phase(calc: Arithmetic, change: NDArray) -> tuple[NDArray, NDArray]:
    """Its parts along, and ahead of, the nearest of three axes that are 120° apart."""
    whole = 2**FRACTION_BITS
    other = np.column_stack([np.full(len(change), -whole // 2), np.where(change[:, 1] >= 0, SINE_120, -SINE_120)])
    axis = np.where((change[:, 0] * whole >= dot(change, other))[:, None], [whole, 0], other)
    along, across = calc.sum(times_conjugate(change, axis), FRACTION_BITS).T
    return along, across


@recurrent
def _follow(values: NDArray, rate: float, pull: int, is_free: Flags, rounds: bool) -> NDArray:
    """Each column through a first-order lag, or as it is until `is_free`. Doubles hold all these integers exactly."""
    states = values.copy()
    for column in range(values.shape[1]):
        state = 0.0
        for sample in range(len(values)):
            step = min(max(values[sample, column] - state, -pull), pull) * rate / 2**RATE_FRACTION
            state = state + (math.floor(step) if rounds else step) if is_free[sample] else values[sample, column]
            states[sample, column] = state
    return states


def _lead(signs: Flags, most: int) -> NDArray[np.int64]:
    steps = np.where(signs, 1, -1).tolist()
    return np.array([*accumulate(steps, lambda lead, step: min(max(lead + step, 0), most), initial=0)][1:], np.int64)

"""What the high-impedance fault detector's network is shown. docs/high-impedance.md lists the features.

They describe the change of residual current from its standing value, in a frame that turns with the voltage. There an
arc is in phase with one of the three voltages, has a third harmonic that sharpens its peaks, and never holds still.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..ancillary.signals import Signals
from ..calculation import FRACTION_BITS, Arithmetic, cycle_ago
from ..formats import LARGEST, Flags, times_conjugate
from ..jit import recurrent
from ..timers import off_delay, on_delay
from .high_impedance_words import GAIN_FRACTION, PER_UNIT, RATE_FRACTION, HighImpedanceWords
from .weights import ONE

FEATURES = (
    *("size", "smallness", "load", "phase_re", "phase_im", "third_re", "third_im", "third", "growth", "age"),
    *("unrest_along", "unrest_across", "lengthwise", "roughness", "asymmetry"),
)
LARGEST_CURRENT = 8 * PER_UNIT
FLOOR = PER_UNIT // 100
"""Added to the change before anything is divided by it, so that noise stays small."""
LARGEST_PULL = PER_UNIT // 50
"""On the standing current, so that a heavy fault leaves hardly a trace in it."""
LARGEST_UNREST = 2 * ONE
"""Of one sample, so that a single step cannot pass for lasting unrest."""
LIVE_VOLTAGE = 3 * PER_UNIT // 2
"""2·VA − VB − VC at half the rated voltage."""
FOLLOWER_FRACTION = 9
"""With one more, the gap between two opposite currents would not fit a word."""
RELATIVE_SHIFT = 21
"""Of a current times the smallness. One as large as the change then comes to 1.28 · ONE."""
_CONJUGATE = np.array([1, -1])


class Residual:
    """The residual current's phasors, in PER_UNIT."""

    def __init__(self, calc: Arithmetic, signals: Signals, words: HighImpedanceWords) -> None:
        self._calc, self._signals, self._words = calc, signals, words
        self._is_settled = on_delay(signals.measuring, int(words.settle))
        va, vb, vc = signals.fundamental[:, :3].swapaxes(0, 1)
        voltage = calc.sum((2 * va - vb - vc) * words.voltage_gain, GAIN_FRACTION)
        self.volts = calc.magnitude(voltage)
        self.turn = calc.fraction(voltage, self.volts[:, None])

    def of(self, phasors: NDArray) -> NDArray:
        total = self._calc.sum(phasors[:, -3:].sum(axis=1) * self._words.current_gain, GAIN_FRACTION)
        return np.clip(total, -LARGEST_CURRENT, LARGEST_CURRENT)

    def changes(self) -> list[NDArray]:
        """Of the fundamental and the third harmonic, from their standing values."""
        turns = (self._signals.fundamental, self.turn), (self._signals.third, _cubed(self._calc, self.turn))
        currents = (_turned_back(self._calc, self.of(phasors), turn) for phasors, turn in turns)
        return [each - self.followed(each, self._words.standing_rate, LARGEST_PULL) for each in currents]

    def followed(self, values: NDArray, rate: float, pull: int) -> NDArray:
        fine = values * 2.0**FOLLOWER_FRACTION
        states = _follow(fine, rate, pull << FOLLOWER_FRACTION, self._is_settled, self._calc.is_fixed)
        return self._calc.sum(states.astype(values.dtype), FOLLOWER_FRACTION)


def describe(calc: Arithmetic, signals: Signals, words: HighImpedanceWords, cycle: int) -> tuple[NDArray, Flags]:
    """The network's features, and whether the residual current has changed enough for it to be asked."""

    def relative(phasors: NDArray, turn: NDArray, doublings: int = 3) -> NDArray:
        values = _turned_back(calc, phasors, turn) * smallness[:, None]
        return np.clip(calc.sum(values, RELATIVE_SHIFT - doublings), -LARGEST, LARGEST)

    def lagged(values: NDArray) -> NDArray:
        held = np.clip(values, -LARGEST_UNREST, LARGEST_UNREST) * is_lasting[:, None]
        return residual.followed(held, words.smoothing_rate, LARGEST)

    def smoothed(values: NDArray) -> NDArray:
        """A mean from the first, however little of the lag has filled."""
        return calc.sum(calc.fraction(lagged(values), age), 11)

    residual = Residual(calc, signals, words)
    change, third = residual.changes()
    size = calc.magnitude(change)
    is_changed = off_delay(size >= words.pickup, int(words.hold))
    is_lasting = on_delay(is_changed, int(words.hold))  # the first step of any event would swamp a slight unrest
    age = lagged(np.full_like(size[:, None], LARGEST_UNREST))

    smallness, way = calc.fraction(FLOOR, size + FLOOR), calc.fraction(change, size[:, None])
    phase = _cubed(calc, way)  # three times the angle is the same whichever phase arcs
    third, step = relative(third, phase), change - cycle_ago(change, cycle)
    along, across = smoothed(np.abs(relative(step - cycle_ago(step, cycle), way, 4))).T
    own_turn = _turned_back(calc, residual.turn, way * _CONJUGATE)
    second = relative(_turned_back(calc, residual.of(signals.second), own_turn), own_turn)
    load = calc.root((signals.fundamental[:, 3:] ** 2).sum(axis=(1, 2)))
    features = [
        calc.root(size * 2**10),
        calc.sum(smallness, 10),
        calc.sum(load * words.current_gain, GAIN_FRACTION + 5),
        calc.sum(phase, 12),
        third,
        calc.magnitude(third),
        relative(step, way)[:, 0],
        age,
        along,
        across,
        calc.sum(calc.fraction(along - across, along + across), 10),
        smoothed(calc.magnitude(second)[:, None]),
        calc.magnitude(smoothed(second)),
    ]
    return np.minimum(np.column_stack(features), LARGEST), is_changed & (residual.volts >= LIVE_VOLTAGE)


def _turned_back(calc: Arithmetic, phasors: NDArray, turn: NDArray) -> NDArray:
    return calc.sum(times_conjugate(phasors, turn), FRACTION_BITS)


def _cubed(calc: Arithmetic, turn: NDArray) -> NDArray:
    return _turned_back(calc, _turned_back(calc, turn, turn * _CONJUGATE), turn * _CONJUGATE)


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

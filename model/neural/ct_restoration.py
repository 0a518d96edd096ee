"""Estimates the current that a saturated CT's core takes, and adds it back.

The network sees a cycle of one phase, over its RMS. A core can saturate only towards the side that its flux is on, so
the cycle is also turned over if need be, and the network has one polarity to learn.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..calculation import FRACTION_BITS, Arithmetic, cycle_sum
from ..formats import LARGEST, Flags
from ..timers import latch, off_delay, on_delay
from .ct_words import RestorationWords
from .network import run_network
from .weights import ONE, UNIT_GAIN, Weights, load_weights

if TYPE_CHECKING:
    from ..scale import Scale
    from ..settings import MeterSettings

FEATURE_NAMES = ("current",)
SQUARE_SHIFT, ROOT_SHIFT = 7, 8
"""The squares lose these bits, so that a cycle of them fits a word. Their root has these of fraction."""
SMALLEST_SIZE = 130
"""In counts. The gain for any less would not fit its word."""
GAIN_SHIFT = 2
GAIN_NUMERATOR = ONE * UNIT_GAIN << GAIN_SHIFT >> FRACTION_BITS
OUTPUT_SHIFT = 11
"""An output of ONE stands for twice the RMS."""
EVIDENT, NEGLIGIBLE = ONE // 8, ONE // 32
"""An output that shows saturation, and one below which nothing is added."""
_CONFIRM_CYCLES, _HOLD_CYCLES = 1 / 8, 1.5


@dataclass(frozen=True)
class View:
    """How each sample's last cycle is shown to the network."""

    size: NDArray
    """The RMS, with the sign of the flux."""
    gain: NDArray
    is_large: Flags


def design_restoration(settings: "MeterSettings", scale: "Scale") -> RestorationWords:
    chosen, cycle = settings.ct_restoration, settings.sampling.samples_per_cycle
    return RestorationWords(
        restores=int(chosen.enabled and chosen.restore),
        least_current=chosen.min_current_percent / 100 * settings.system.peak_amps / math.sqrt(2) / scale.amps,
        cycle=cycle,
        mean_gain=2 ** (SQUARE_SHIFT + 2 * ROOT_SHIFT) / cycle,
        confirm=round(_CONFIRM_CYCLES * cycle),
        hold=round(_HOLD_CYCLES * cycle),
    )


def restoration_weights(settings: "MeterSettings") -> Weights | None:
    chosen, cycle = settings.ct_restoration, settings.sampling.samples_per_cycle
    if not chosen.enabled:
        return None
    return load_weights("ct-restoration", chosen.weights_file, features=FEATURE_NAMES, samples_per_cycle=cycle)


def view_of(calc: Arithmetic, currents: NDArray, words: RestorationWords, cycle: int) -> View:
    words = calc.words(words)
    energy = cycle_sum(calc.sum(currents * currents, SQUARE_SHIFT), cycle)
    rms = calc.sum(calc.root(energy * words.mean_gain), ROOT_SHIFT)
    size = np.maximum(rms, SMALLEST_SIZE)
    # The current's integral, less that integral's own mean over the cycle.
    flux = np.cumsum(cycle * currents - cycle_sum(currents, cycle), axis=0)
    side = np.where(flux >= 0, 1, -1)
    gain = calc.sum(calc.fraction(GAIN_NUMERATOR, size), GAIN_SHIFT)
    return View(side * size, side * gain, rms >= words.least_current)


def restore_currents(
    calc: Arithmetic, currents: NDArray, words: RestorationWords, weights: Weights | None, cycle: int
) -> tuple[NDArray, Flags]:
    """The restored currents, and which CTs are saturating. Each has a column for each phase.

    A current is changed only while its flag is set.
    """
    view, words = view_of(calc, currents, words, cycle), calc.words(words)
    missing = run_network(calc, weights, currents[..., None], view.gain)
    is_evident = missing >= EVIDENT
    saturated = latch(view.is_large & on_delay(is_evident, int(words.confirm)), ~off_delay(is_evident, int(words.hold)))
    restored = currents + (saturated & (missing >= NEGLIGIBLE)) * calc.sum(missing * view.size, OUTPUT_SHIFT)
    return np.clip(restored, -LARGEST - 1, LARGEST), saturated

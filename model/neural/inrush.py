"""The network that tells inrush from a fault, by the shape of the differential current over its last cycle.

It needs no voltage, and sees the three phases as one vector, so it is the same for any phase and either polarity.
"""

import numpy as np
from numpy.typing import NDArray

from ..calculation import Arithmetic
from ..formats import LARGEST, Flags
from ..timers import latch, on_delay
from ..transformer.flux import Shape
from ..transformer.words import TransformerWords
from .network import run_network
from .weights import ONE, Weights

FEATURE_NAMES = ("size", "forward", "speed", "bend")
FEATURE_SHIFT = 4
GAIN_NUMERATOR, GAIN_SHIFT = 1 << 11, 9
"""The gain brings the largest phase's fundamental to ONE, down to a fundamental of GAIN_NUMERATOR."""


def inrush_inputs(calc: Arithmetic, shape: Shape, largest: NDArray) -> tuple[NDArray, NDArray]:
    """The features and the gain, for the network's one lane."""
    features = calc.sum(np.stack([getattr(shape, name) for name in FEATURE_NAMES], axis=1), FEATURE_SHIFT)
    gain = np.minimum(calc.sum(calc.fraction(GAIN_NUMERATOR, largest), GAIN_SHIFT), LARGEST)
    return np.clip(features, -LARGEST, LARGEST)[:, None], gain[:, None]


def judge_inrush(
    calc: Arithmetic, features: NDArray, gain: NDArray, words: TransformerWords, weights: Weights | None
) -> tuple[NDArray, Flags]:
    """The score, and whether it has last been steady on the side of inrush."""
    score = run_network(calc, weights, features, gain)[:, 0]
    says_inrush = score >= ONE // 2
    return score, latch(on_delay(says_inrush, int(words.confirm)), on_delay(~says_inrush, int(words.quarter_cycle)))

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
from .weights import ONE

SHAPE_NAMES = ("size", "forward", "speed", "bend")
FEATURE_NAMES = (*SHAPE_NAMES, "rated")
RATED = 512
"""Half the rated current. After the gain, this constant tells the network how large the differential is."""
FEATURE_SHIFT = 4
GAIN_NUMERATOR, GAIN_SHIFT = 1 << 11, 9
"""The gain brings the largest phase's fundamental to ONE, down to a fundamental of GAIN_NUMERATOR."""


def inrush_inputs(calc: Arithmetic, shape: Shape, largest: NDArray) -> tuple[NDArray, NDArray]:
    """The features and the gain, for the network's one lane."""
    features = calc.sum(np.stack([getattr(shape, name) for name in SHAPE_NAMES], axis=1), FEATURE_SHIFT)
    features = np.column_stack([features, np.full(len(features), RATED)])
    gain = np.minimum(calc.sum(calc.fraction(GAIN_NUMERATOR, largest), GAIN_SHIFT), LARGEST)
    return np.clip(features, -LARGEST, LARGEST)[:, None], gain[:, None]


def judge_inrush(score: NDArray, has_seen: Flags, words: TransformerWords) -> Flags:
    """Once it has seen a whole cycle of current. It is quick to say inrush, and slow to take that back."""
    says_inrush = score >= ONE // 2
    takes_back = on_delay(~says_inrush, int(words.half_cycle))
    return latch(has_seen & on_delay(says_inrush, int(words.confirm)), takes_back | ~has_seen)

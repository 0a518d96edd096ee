"""The inrush network, as a part of the transformer's program. model/neural/inrush.py has the method."""

from types import SimpleNamespace

from ...model.formats import LARGEST
from ...model.neural.inrush import FEATURE_NAMES, FEATURE_SHIFT, GAIN_NUMERATOR, GAIN_SHIFT
from ...model.neural.weights import ONE
from ..program import Program, Word
from ..transformer.flux import Shape

PORT = "inrush"
FEATURES, LANES = len(FEATURE_NAMES), 1


def judge_inrush(p: Program, shape: Shape, largest: Word, words: SimpleNamespace) -> tuple[Word, Word]:
    """The score, and whether it has last been steady on the side of inrush."""
    for name in FEATURE_NAMES:
        p.give(PORT, p.clip(p.sum(getattr(shape, name), FEATURE_SHIFT), -LARGEST, LARGEST))
    p.give(PORT, p.smaller(p.sum(p.fraction(GAIN_NUMERATOR, largest), GAIN_SHIFT), LARGEST))
    score = p.take(PORT)
    says_inrush = p.holds(score - ONE // 2)
    return score, p.latch(p.on_delay(says_inrush, words.confirm), p.on_delay(1 - says_inrush, words.quarter_cycle))

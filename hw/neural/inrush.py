"""The inrush network, as a part of the transformer's program. model/neural/inrush.py has the method."""

from types import SimpleNamespace

from ...model.formats import LARGEST
from ...model.neural.inrush import FEATURE_NAMES, FEATURE_SHIFT, GAIN_NUMERATOR, GAIN_SHIFT, RATED, SHAPE_NAMES
from ...model.neural.weights import ONE
from ..program import Program, Word
from ..transformer.flux import Shape

PORT = "inrush"
FEATURES, LANES = len(FEATURE_NAMES), 1


def inrush_score(p: Program, shape: Shape, largest: Word) -> Word:
    for name in SHAPE_NAMES:
        p.give(PORT, p.clip(p.sum(getattr(shape, name), FEATURE_SHIFT), -LARGEST, LARGEST))
    p.give(PORT, RATED)
    p.give(PORT, p.smaller(p.sum(p.fraction(GAIN_NUMERATOR, largest), GAIN_SHIFT), LARGEST))
    return p.take(PORT)


def judge_inrush(p: Program, score: Word, has_seen: Word, words: SimpleNamespace) -> Word:
    says_inrush = p.holds(score - ONE // 2)
    takes_back = p.on_delay(1 - says_inrush, words.half_cycle)
    return p.latch(p.all(has_seen, p.on_delay(says_inrush, words.confirm)), p.any(takes_back, 1 - has_seen))

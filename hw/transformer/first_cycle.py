"""Two more signs in a large differential's first cycle. model/transformer/first_cycle.py has the reasons."""

from types import SimpleNamespace

from ...model.transformer.words import BACKWARDS_PERCENT, BALANCED_PERCENT, FORWARDS_PERCENT, LULL_PERCENT
from ..program import Program, Word
from .flux import Count, Shape
from .signals import Signals


def began_backwards(p: Program, signals: Signals, shape: Shape, counted: Count, words: SimpleNamespace) -> Word:
    found = p.all(
        counted.has_lasted,
        1 - p.previous(counted.has_lasted),
        p.on_delay(signals.measuring, words.count_most),
        p.holds(-100 * shape.earlier - BACKWARDS_PERCENT * signals.largest),
        p.holds(signals.largest - words.most_excitation),
    )
    return p.latch(found, 1 - counted.has_lasted)


def may_hide_a_gap(p: Program, signals: Signals, shape: Shape, counted: Count, words: SimpleNamespace) -> Word:
    found = p.all(
        p.holds(counted.count - words.count_needed),
        p.holds(signals.largest - words.most_excitation),
        p.off_delay(p.holds(LULL_PERCENT * signals.largest - 100 * shape.swing), words.quarter_cycle),
        p.holds(100 * shape.earlier - FORWARDS_PERCENT * signals.largest),
        p.holds(100 * p.smaller(*signals.volts) - BALANCED_PERCENT * p.larger(*signals.volts)),
    )
    return p.latch(found, 1 - counted.has_lasted)

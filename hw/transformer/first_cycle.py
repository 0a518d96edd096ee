"""Two more signs in a differential's first cycle. model/transformer/first_cycle.py has the reasons."""

from types import SimpleNamespace

from ...model.transformer.words import (
    BACKWARDS_PERCENT,
    FORWARDS_PERCENT,
    TAIL_BEND_PERCENT,
    TAIL_SIZE_PERCENT,
    TAIL_SPEED_PERCENT,
)
from ..program import Program, Word
from .flux import Count, Shape
from .signals import Signals


def began_backwards(
    p: Program, signals: Signals, shape: Shape, counted: Count, is_through: Word, words: SimpleNamespace
) -> Word:
    is_same_event = p.all(counted.has_lasted, 1 - is_through, p.holds(signals.largest - words.most_excitation))
    found = p.all(
        is_same_event,
        1 - p.previous(counted.has_lasted),
        p.on_delay(signals.measuring, words.count_most),
        p.holds(-100 * shape.earlier - BACKWARDS_PERCENT * signals.largest),
    )
    return p.latch(found, 1 - is_same_event)


def may_hide_a_gap(p: Program, signals: Signals, shape: Shape, counted: Count, words: SimpleNamespace) -> Word:
    is_tail = p.all(
        p.holds(counted.count - words.cycle + words.confirm),
        p.holds(TAIL_SIZE_PERCENT * signals.largest - 100 * shape.size),
        p.holds(TAIL_SPEED_PERCENT * signals.largest - 100 * shape.speed),
        p.holds(TAIL_BEND_PERCENT * signals.largest - 100 * shape.bend),
    )
    found = p.all(
        p.holds(counted.count - words.count_needed),
        p.off_delay(is_tail, words.quarter_cycle),
        p.holds(100 * shape.earlier - FORWARDS_PERCENT * signals.largest),
    )
    return p.latch(found, 1 - counted.has_lasted)

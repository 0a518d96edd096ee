"""Tells a fault outside the zone by its first samples. model/transformer/through_faults.py has the method."""

from types import SimpleNamespace

from ...model.transformer.words import WHOLE
from ..program import Program, Word
from .signals import Signals, peak


def through_fault(p: Program, signals: Signals, words: SimpleNamespace) -> tuple[Word, Word]:
    """Whether one has been seen lately, and whether it still forbids a trip."""

    def passes(current: Word, difference: Word) -> Word:
        return p.holds(current * words.through_share - difference * WHOLE)

    current = peak(p, signals.currents)
    step = peak(p, [p.sum(word - p.cycle_ago(word)) for word in signals.currents])
    begins = p.all(
        signals.measuring,
        p.holds(step - words.through_step),
        p.holds(current - words.through_start),
        passes(p.smaller(step, current), p.larger(signals.peak_difference, signals.largest)),
    )
    begins = p.on_delay(begins, words.confirm)
    goes_on = p.all(p.holds(current - words.through_level), passes(current, signals.peak_difference))
    is_on, is_large = p.any(begins, goes_on), p.holds(signals.largest - words.most_excitation)
    is_seen = p.latch(begins, 1 - p.off_delay(is_on, p.sum(2 * words.through_hold)))
    half_of_all = p.larger(*signals.restraint, signals.zero_sequence)
    is_inside = p.all(is_large, p.holds(signals.largest * (WHOLE // 2) - half_of_all * words.internal_share))
    is_over = p.all(is_large, 1 - p.off_delay(is_on, words.through_hold))
    return is_seen, p.all(is_seen, p.no(p.on_delay(is_inside, words.internal_wait), is_over))

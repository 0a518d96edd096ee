"""Tells a fault outside the zone by its first samples, which pass through before any CT can saturate."""

import numpy as np

from ..calculation import cycle_ago
from ..formats import Flags
from ..timers import latch, off_delay, on_delay
from .signals import Signals, peak
from .words import WHOLE, TransformerWords


def through_fault(signals: Signals, words: TransformerWords) -> tuple[Flags, Flags]:
    """Whether one has been seen lately, and whether it still forbids a trip."""
    current, difference = peak(signals.currents), signals.peak_difference
    step = peak(signals.currents - cycle_ago(signals.currents, int(words.cycle)))
    is_balanced = np.minimum(step, current) * words.through_share >= np.maximum(difference, signals.largest) * WHOLE
    begins = (step >= words.through_step) & (current >= words.through_start) & is_balanced
    begins = on_delay(begins & signals.measuring, int(words.confirm))
    goes_on = (current >= words.through_level) & (current * words.through_share >= difference * WHOLE)
    is_large, hold = signals.largest >= words.most_excitation, int(words.through_hold)
    is_seen = latch(begins, ~off_delay(begins | goes_on, 2 * hold))
    # A saturated CT still passes a part of each cycle, so only a fault inside makes nearly everything differential.
    everything = 2 * np.maximum(signals.restraint.max(axis=1), signals.zero_sequence)
    has_moved_in = on_delay(
        is_large & (signals.largest * WHOLE >= everything * words.internal_share), int(words.internal_wait)
    )
    # Once the fault is cleared, though, that CT may pass none of the load for many cycles, so a small one waits longer.
    is_over = is_large & ~off_delay(begins | goes_on, hold)
    return is_seen, is_seen & ~has_moved_in & ~is_over

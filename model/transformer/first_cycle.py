"""Two more signs in a large differential's first cycle, for when a saturated CT has forged a gap or hidden one."""

from ..formats import Flags
from ..timers import latch, off_delay, on_delay, previous
from .flux import Count, Shape
from .signals import Signals
from .words import BACKWARDS_PERCENT, BALANCED_PERCENT, FORWARDS_PERCENT, LULL_PERCENT, TransformerWords


def began_backwards(signals: Signals, shape: Shape, counted: Count, words: TransformerWords) -> Flags:
    """A fault. Residual flux saturates a core to one side only, so inrush never starts against its own offset."""
    was_watched = on_delay(signals.measuring, int(words.count_most))
    is_due = counted.has_lasted & ~previous(counted.has_lasted) & was_watched
    is_backwards = -100 * shape.earlier >= BACKWARDS_PERCENT * signals.largest
    return latch(is_due & is_backwards & (signals.largest >= words.most_excitation), ~counted.has_lasted)


def may_hide_a_gap(signals: Signals, shape: Shape, counted: Count, words: TransformerWords) -> Flags:
    """It began as inrush does, had a lull where the gap was due, and left any voltages balanced."""
    is_due = (counted.count >= words.count_needed) & (signals.largest >= words.most_excitation)
    had_lull = off_delay(100 * shape.swing <= LULL_PERCENT * signals.largest, int(words.quarter_cycle))
    is_forwards = 100 * shape.earlier >= FORWARDS_PERCENT * signals.largest
    is_balanced = 100 * signals.volts.min(axis=1) >= BALANCED_PERCENT * signals.volts.max(axis=1)
    return latch(is_due & had_lull & is_forwards & is_balanced, ~counted.has_lasted)

"""Two more signs in a differential's first cycle, for when a saturated CT has forged a gap or hidden one."""

from ..formats import Flags
from ..timers import latch, off_delay, on_delay, previous
from .flux import Count, Shape
from .signals import Signals
from .words import (
    BACKWARDS_PERCENT,
    FORWARDS_PERCENT,
    TAIL_BEND_PERCENT,
    TAIL_SIZE_PERCENT,
    TAIL_SPEED_PERCENT,
    TransformerWords,
)


def began_backwards(
    signals: Signals, shape: Shape, counted: Count, is_through: Flags, words: TransformerWords
) -> Flags:
    """A fault. Residual flux saturates a core to one side only, so inrush never starts against its own offset."""
    was_watched = on_delay(signals.measuring, int(words.count_most))
    is_due = counted.has_lasted & ~previous(counted.has_lasted) & was_watched
    is_backwards = -100 * shape.earlier >= BACKWARDS_PERCENT * signals.largest
    # A CT's error in a through-fault can begin so, and the inrush that follows its clearing must not inherit that.
    is_same_event = counted.has_lasted & ~is_through & (signals.largest >= words.most_excitation)
    return latch(is_due & is_backwards & is_same_event, ~is_same_event)


def may_hide_a_gap(signals: Signals, shape: Shape, counted: Count, words: TransformerWords) -> Flags:
    """It began as inrush does, and had only a CT's tail where the gap was due.

    An offset fault is small and slow there too, but that is a sinusoid's trough, which curves up. A tail does not.
    The voltages have no say: inrush from a weak source unbalances them as a fault does, and so does a blown fuse.
    """
    is_tail = counted.count >= words.cycle - words.confirm
    is_tail &= 100 * shape.size <= TAIL_SIZE_PERCENT * signals.largest
    is_tail &= 100 * shape.speed <= TAIL_SPEED_PERCENT * signals.largest
    is_tail &= 100 * shape.bend <= TAIL_BEND_PERCENT * signals.largest
    is_due, had_tail = counted.count >= words.count_needed, off_delay(is_tail, int(words.quarter_cycle))
    is_forwards = 100 * shape.earlier >= FORWARDS_PERCENT * signals.largest
    return latch(is_due & had_tail & is_forwards, ~counted.has_lasted)

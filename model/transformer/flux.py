"""The slope of flux against differential current. The voltage is the flux's derivative, so no flux need be known.

A fault is a small inductance all the time. A core saturates for only a part of each cycle, and between the pulses
there is a gap, in which the flux moves and the current does not.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..calculation import FRACTION_BITS, Arithmetic, cycle_ago, cycle_sum
from ..formats import Flags
from ..timers import off_delay, on_delay, previous
from .signals import Signals, length
from .words import SHARE_BITS, UNIT_BITS, WHOLE, TransformerWords


@dataclass(frozen=True)
class Shape:
    """The three phases of differential current as one vector, beside the direction of its pulses."""

    size: NDArray
    forward: NDArray
    """Its part in that direction."""
    speed: NDArray
    """The size of its derivative."""
    rise: NDArray
    bend: NDArray
    """Its first and second derivatives in that direction."""
    swing: NDArray
    """The size of both derivatives together, which is steady for a sinusoid."""
    drive: NDArray
    """The voltage in that direction."""


@dataclass(frozen=True)
class Count:
    is_active: Flags
    gap: Flags
    count: NDArray
    is_fresh: Flags
    """No gap has come since the current began."""


def shape_of(calc: Arithmetic, signals: Signals, words: TransformerWords) -> Shape:
    def derivative(values: NDArray) -> NDArray:
        return calc.sum((values - cycle_ago(values, int(words.span))) * words.per_radian, SHARE_BITS)

    def along(values: NDArray) -> NDArray:
        return calc.sum((values * direction).sum(axis=1), FRACTION_BITS)

    offset = cycle_sum(signals.difference, int(words.cycle))
    direction = calc.fraction(offset, length(calc, offset)[:, None])
    second = derivative(first := derivative(signals.difference))
    return Shape(
        size=length(calc, signals.difference),
        forward=along(signals.difference),
        speed=length(calc, first),
        rise=along(first),
        bend=along(second),
        swing=length(calc, np.hstack([first, second])),
        drive=along(signals.voltage),
    )


def count_low_slopes(calc: Arithmetic, signals: Signals, shape: Shape, words: TransformerWords) -> Count:
    """Up for each sample of low slope, and far down for each in a gap."""
    mismatch = calc.sum(signals.through * words.mismatch, SHARE_BITS)
    voltage = np.maximum(length(calc, signals.voltage), words.least_voltage)
    flat = (
        words.flat + mismatch + calc.sum(calc.sum(signals.largest * words.flat_share, SHARE_BITS) * voltage, UNIT_BITS)
    )
    # A CT that the pulse has saturated leaves a reversed current in the gap, which dies away ever more slowly.
    is_tail = (shape.speed <= flat + 2 * np.maximum(-shape.forward, 0)) & (shape.rise >= -flat) & (shape.bend <= flat)
    is_small = (shape.size - flat) * WHOLE <= signals.largest * words.gap_share
    # A CT that a fault has saturated gives nothing either, but only while the flux is on its way back.
    first_gap = ((shape.speed <= flat) | is_tail) & is_small & (shape.drive >= -words.backward_voltage)
    # Later the CT has lost the offset, and only the lack of a sinusoid is left.
    later_gap = (shape.swing - words.flat) * WHOLE <= signals.largest * words.later_share

    stirs = np.abs(signals.difference).max(axis=1) >= words.stirring + mismatch
    is_active = off_delay(stirs & signals.measuring, int(words.cycle))
    is_large = signals.largest >= words.pickup
    began_unseen = is_large & signals.measuring & ~previous(signals.measuring)
    flags = (is_active, on_delay(first_gap, int(words.confirm)), later_gap, is_large, began_unseen)
    count, is_stale, rows = 0, False, []
    for active, first, later, large, unseen in zip(*(each.tolist() for each in flags), strict=True):
        gap = later if is_stale else first
        count = active * (max(count - words.count_down, 0) if gap else min(count + 1, words.count_most))
        is_stale = unseen or (gap and large) or count >= words.count_most or (is_stale and active)
        rows.append((gap, count, is_stale))
    gaps, counts, stale = np.array(rows, dtype=np.int64).T
    return Count(is_active, is_active & (gaps != 0), counts, stale == 0)


def slope_is_negative(calc: Arithmetic, signals: Signals, words: TransformerWords) -> Flags:
    """A fault in a transformer that was carrying load.

    A core draws more current than a cycle ago only where it has more flux. A fault draws more while the flux falls.
    """
    cycle = int(words.cycle)
    was_sound = (signals.volts.min(axis=1) >= words.healthy_voltage) & (signals.through >= words.least_load)
    was_sound &= signals.measuring & (signals.largest < words.pickup)
    is_armed = off_delay(on_delay(was_sound, cycle), int(words.half_cycle))
    added = signals.difference - cycle_ago(signals.difference, cycle)
    opposed = cycle_sum(signals.voltage, cycle) + calc.sum(added * words.falling_flux, SHARE_BITS)
    is_negative = ((added * opposed).sum(axis=1) < 0) & (np.abs(added).max(axis=1) >= words.sudden)
    return off_delay(is_armed & on_delay(is_negative, int(words.span)), cycle)

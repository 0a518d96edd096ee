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
from .signals import Signals, length, peak
from .words import SHARE_BITS, UNIT_BITS, WHOLE, TransformerWords


@dataclass(frozen=True)
class Shape:
    """The three phases of differential current as one vector, beside the direction of its pulses."""

    size: NDArray
    forward: NDArray
    earlier: NDArray
    """Its part in that direction, now and a cycle ago."""
    speed: NDArray
    """The size of its derivative."""
    rise: NDArray
    bend: NDArray
    """Its first and second derivatives in that direction."""
    swing: NDArray
    """The size of both derivatives together, which is steady for a sinusoid."""


@dataclass(frozen=True)
class Count:
    has_lasted: Flags
    """There has been a differential current for long enough to have shown a gap."""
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
        earlier=along(signals.difference - signals.added),
        speed=length(calc, first),
        rise=along(first),
        bend=along(second),
        swing=length(calc, np.hstack([first, second])),
    )


def count_low_slopes(calc: Arithmetic, signals: Signals, shape: Shape, words: TransformerWords) -> Count:
    """Up for each sample of low slope, and far down for each in a gap."""
    cycle, mismatch = int(words.cycle), calc.sum(signals.through * words.mismatch, SHARE_BITS)
    stirs = signals.peak_difference >= words.stirring + mismatch
    is_active = off_delay(stirs & signals.measuring, cycle)
    # The noise is what did not repeat, in the last cycle but one before the current began.
    unrepeated = cycle_ago(cycle_sum(signals.peak_added * signals.measuring, cycle), cycle)
    noise = unrepeated[np.maximum.accumulate(np.arange(len(stirs)) * ~is_active)]
    # If less has been seen since, that was another disturbance.
    noise = np.minimum(noise, unrepeated)
    plain_gap, due_gap, later_gap = _gaps(calc, signals, shape, mismatch, noise, words)

    is_large = signals.largest >= words.pickup
    began_unseen = is_large & signals.measuring & ~previous(signals.measuring)
    flags = (is_active, plain_gap, due_gap, later_gap, is_large, began_unseen)
    count, is_stale, rows = 0, False, []
    for active, plain, due, later, large, unseen in zip(*(each.tolist() for each in flags), strict=True):
        gap = later if is_stale else due if count >= words.gap_due else plain
        count = active * (max(count - words.count_down, 0) if gap else min(count + 1, words.count_most))
        is_stale = unseen or (gap and large) or count >= words.count_most or (is_stale and active)
        rows.append((gap, count, is_stale))
    gaps, counts, stale = np.array(rows, dtype=np.int64).T
    has_lasted = on_delay(is_active, int(words.count_needed))
    return Count(has_lasted, is_active & (gaps != 0), counts, stale == 0)


def _gaps(
    calc: Arithmetic, signals: Signals, shape: Shape, mismatch: NDArray, noise: NDArray, words: TransformerWords
) -> tuple[Flags, Flags, Flags]:
    """What is a first gap at any time, what is one only when it is due, and what is a later one.

    The core is unsaturated just before the pulse begins again, a cycle after it first did. A CT that a fault has
    saturated gives little too, but it has recovered by then.
    """
    voltage = np.maximum(signals.voltage_size, words.least_voltage)
    steepest = calc.sum(calc.sum(signals.largest * words.flat_share, SHARE_BITS) * voltage, UNIT_BITS)
    flat = steepest + mismatch + np.maximum(calc.sum(noise * words.noise_flat, SHARE_BITS), words.flat)
    # A CT that the pulse has saturated leaves a reversed current in the gap, which dies away ever more slowly.
    is_tail = (
        (shape.forward < 0) & (shape.speed <= flat + shape.size) & (shape.rise >= -flat) & (shape.bend <= 4 * flat)
    )
    # A cable's charging current fills the gap too, but with less than would pick up.
    is_faint = shape.swing <= words.least_swing + calc.sum(noise * words.noise_swing, SHARE_BITS)
    is_small = (shape.size - flat) * WHOLE <= signals.largest * words.gap_share
    is_empty = is_faint | (np.maximum(shape.speed, 2 * shape.size) <= flat)
    is_level = is_faint | is_tail | (shape.speed <= flat)
    # The narrowest gaps are over before a derivative has settled.
    is_nil = on_delay(3 * shape.size <= 2 * (flat - mismatch), int(words.span))
    plain, due = (on_delay(flags & is_small, int(words.confirm)) for flags in (is_empty, is_level))
    # Later a CT has lost the pulses' offset, and only the lack of a sinusoid is left to go by.
    later = (shape.swing - words.flat) * WHOLE <= signals.largest * words.later_share
    return plain, due | is_nil, later | is_nil


def slope_is_negative(calc: Arithmetic, signals: Signals, words: TransformerWords) -> Flags:
    """A fault in a transformer that was carrying load.

    A core draws more current than a cycle ago only where it has more flux. A fault draws more while the flux falls.
    """
    cycle, added = int(words.cycle), signals.added
    was_sound = (signals.volts.min(axis=1) >= words.healthy_voltage) & (signals.through >= words.least_load)
    was_sound &= signals.measuring & (signals.largest < words.pickup)
    # Inrush too slight to pick up still drives its CTs towards saturation, and their error then comes suddenly.
    was_sound &= cycle_ago(signals.peak_difference, cycle) < words.pickup
    is_armed = off_delay(on_delay(was_sound, cycle), int(words.half_cycle))
    flux = cycle_sum(signals.voltage, cycle)
    is_negative = (added * (flux + calc.sum(added * words.stiffest_source, SHARE_BITS))).sum(axis=1) < 0
    # A fuse that blows moves the flux more than the current could, behind any source.
    is_unexplained = peak(flux) * WHOLE > np.maximum(signals.peak_added, words.sudden) * words.weakest_source
    # Over-excitation shows in the voltage's size, however the VTs are wired.
    has_risen = signals.voltage_size * WHOLE > cycle_ago(signals.voltage_size, cycle) * words.risen
    is_armed &= ~off_delay(is_unexplained | has_risen, cycle)
    return off_delay(is_armed & on_delay(is_negative & (signals.peak_added >= words.sudden), int(words.span)), cycle)

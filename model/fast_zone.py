"""The sub-cycle zone 1: does the voltage at the reach have the opposite sign to a cycle ago?

docs/fast-zone.md explains.
Levels are in 256ths of a loop's rated peak. The float model and the bit-true one differ only in their sums.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .formats import NARROW_BITS, Flags, Ints, any_of, saturate
from .jit import recurrent
from .timers import on_delay, previous

PU = 256
SUM_FRACTION = 11
LEVEL_BITS = 11
HISTORY = 64
"""How many samples are kept. It needs two more than a cycle."""
DISTURBED, DISTURBED_DROP = 160, 96
"""A change in the voltage, or in the drop, that starts the windows: well over a cycle's slip at 2 Hz off the rating."""
BACKWARDS = -16
"""A drop that changes the wrong way shows a fault behind the relay."""
OVERVOLTAGE = 448
"""A line that stood above this was in resonance, and the converter may have clipped."""
REVERSAL, CHANGE, DROP = 26, 141, 41
"""What a sample needs to be counted: the voltage reversed, changed, and the line's drop changed, by this much."""
NEAR_ZERO, MOST_GAIN, LEAST_SUM = 64, 48, -128
"""2 Hz off the rating, a smaller voltage's sign a cycle ago is in doubt. No spike of either sign moves the sum far."""
MOST_COUNT, MOST_SUM = 15, 511

GAINS = ("voltage", "own now", "own last", "other now", "other last")
"""A kind of loop's gains. A phase loop has no other currents."""


@dataclass(frozen=True)
class FastWords:
    gains: NDArray
    """Kind of loop (ground, phase), and GAINS. The float model's are not rounded."""
    cycle: int
    count: int
    """Samples in a row that trip."""
    count_window: int
    total: int
    """The sum that trips."""
    sum_window: int
    keeps: tuple[int, int] = (0, 0)
    """For each kind of loop, the share of a level that the next keeps, with SUM_FRACTION bits. This smooths them."""

    def fits(self) -> bool:
        return not saturate(np.rint(self.gains).astype(np.int64), NARROW_BITS)[1].any() and self.count <= MOST_COUNT


def _sums(samples: NDArray, gains: NDArray) -> tuple[NDArray, NDArray]:
    """Each loop's voltage at the reach, and the drop on the way there."""
    pairs = samples[:, :3] + previous(samples[:, :3])
    now, last = samples[:, 3:6], previous(samples[:, 3:6])
    (voltage, own_now, own_last, other_now, other_last), (between, phase_now, phase_last, *_) = gains

    def others(currents: NDArray) -> NDArray:
        return np.roll(currents, 1, axis=1) + np.roll(currents, 2, axis=1)

    def across(values: NDArray) -> NDArray:
        return values - np.roll(values, -1, axis=1)

    ground = own_now * now + own_last * last + other_now * others(now) + other_last * others(last)
    drop = np.hstack([ground, across(phase_now * now + phase_last * last)])
    return np.hstack([voltage * pairs, between * across(pairs)]) - drop, drop


def _earlier(values: NDArray, samples: int) -> NDArray:
    return np.concatenate([np.zeros_like(values[:samples]), values[: max(len(values) - samples, 0)]])


def _unsmoothed(samples: NDArray, words: FastWords) -> tuple[NDArray, Ints]:
    """Every loop's voltage a cycle ago, then its voltage now, then its drop's change; and what each of those keeps."""
    voltage, drop = _sums(samples, words.gains)
    sums = np.hstack([_earlier(voltage, words.cycle), voltage, drop - _earlier(drop, words.cycle)])
    return sums, np.tile(np.repeat(words.keeps, 3), 3)


@recurrent
def _levels_float(sums: NDArray, keeps: NDArray, first: int) -> NDArray:
    levels, limit = np.empty_like(sums), 1 << LEVEL_BITS - 1
    for column in range(len(keeps)):
        level, keep = 0.0, float(keeps[column])
        for sample in range(len(sums)):
            total = float(sums[sample, column]) + keep * level * (sample >= first)
            levels[sample, column] = level = min(max(total / 2**SUM_FRACTION, -limit), limit)
    return levels


@recurrent
def _levels_fixed(sums: Ints, keeps: Ints, first: int) -> NDArray[np.int16]:
    levels, limit = np.zeros(sums.shape, dtype=np.int16), 1 << LEVEL_BITS - 1
    for sample in range(len(sums)):
        for column in range(len(keeps)):
            kept = int(keeps[column]) * int(levels[sample - 1, column]) if sample >= first else 0
            levels[sample, column] = min(max(int(sums[sample, column]) + kept >> SUM_FRACTION, -limit), limit - 1)
    return levels


def _first_smoothed(words: FastWords) -> int:
    """The levels before this one were made from samples that never came."""
    return words.cycle + 2


def fast_float(samples: NDArray, words: FastWords) -> Flags:
    before, now, change = np.hsplit(_levels_float(*_unsmoothed(samples * 1.0, words), _first_smoothed(words)), 3)
    way = np.where(before < 0, -1, 1)
    size = way * before
    return _decide(size, -way * now, way * change, size / 16, size / 4, words)


def fast_fixed(samples: Ints, words: FastWords) -> Flags:
    """A sign is changed by inverting the bits, which is one level out."""
    levels = _levels_fixed(*_unsmoothed(samples, words), _first_smoothed(words))
    before, now, change = map(np.ascontiguousarray, np.hsplit(levels, 3))
    way = before >> LEVEL_BITS
    size = before ^ way
    return _decide(size, now ^ ~way, change ^ way, size >> 4, size >> 2, words)


def _decide(
    size: NDArray, reversal: NDArray, drop: NDArray, sixteenth: NDArray, quarter: NDArray, words: FastWords
) -> Flags:
    """Per sample and loop. Both tests run only for a part of a cycle after a quiet spell ends."""
    change = reversal + size
    disturbed = any_of((np.abs(change) > DISTURBED) | (np.abs(drop) > DISTURBED_DROP)) | (
        np.arange(len(size)) <= words.cycle
    )
    counted = (reversal > REVERSAL + sixteenth) & (change > CHANGE) & (drop > DROP) & (size >= NEAR_ZERO)
    backwards = (drop < BACKWARDS) & (size >= NEAR_ZERO)
    gain = np.where(size < NEAR_ZERO, 0, np.minimum(np.minimum(reversal, MOST_GAIN), drop - quarter))
    operates, busy_until = np.zeros(size.shape, dtype=bool), 0
    # Quiet counts from the last window's end, so that a window is never started inside another.
    for start in np.flatnonzero(disturbed & previous(on_delay(~disturbed, words.sum_window - 1))).tolist():
        if start < busy_until:
            continue
        busy_until, window = start + 2 * words.sum_window + 1, slice(start, start + words.sum_window + 1)
        ahead, behind = (on_delay(each[window], words.count - 1) for each in (counted, backwards))
        ahead[words.count_window + 1 :] = False
        # A CT that saturates later makes a fault behind look as if it were ahead, so the first verdict stands.
        is_barred = np.logical_or.accumulate(behind | (size[window] >= OVERVOLTAGE))
        operates[window] = ~is_barred & (ahead | (_held_sums(gain[window]) > words.total))
    return operates


def _held_sums(gains: NDArray) -> NDArray:
    totals, total = np.empty_like(gains), 0
    for sample, gain in enumerate(gains):
        totals[sample] = total = np.minimum(np.maximum(total + gain, LEAST_SUM), MOST_SUM)
    return totals

"""The sub-cycle zone 1: does the voltage at the reach have the opposite sign to a cycle ago?

docs/fast-zone.md explains.
Levels are in 256ths of a loop's rated peak. The float model and the bit-true one differ only in their sums.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .formats import NARROW_BITS, Flags, Ints, any_of, saturate
from .timers import on_delay, previous

PU = 256
SUM_FRACTION = 11
LEVEL_BITS = 11
HISTORY = 64
"""How many samples are kept. It needs two more than a cycle."""
DISTURBED, DISTURBED_DROP = 128, 64
"""A change in the voltage, or in the drop, that starts the windows: twice a cycle's slip at 2 Hz off the rating."""
BACKWARDS = -16
"""A drop that changes the wrong way shows a fault behind the relay."""
REVERSAL, CHANGE, DROP = 26, 141, 41
"""What a sample needs to be counted: the voltage reversed, changed, and the line's drop changed, by this much."""
NEAR_ZERO, MOST_GAIN, LEAST_SUM = 64, 64, -128
"""The sum leaves out a sample whose sign was in doubt, and no spike of either sign moves it far."""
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


def fast_float(samples: NDArray, words: FastWords) -> Flags:
    voltage, drop = (each / 2**SUM_FRACTION for each in _sums(samples, words.gains))
    before, limit = _earlier(voltage, words.cycle), 1 << LEVEL_BITS - 1
    way = np.where(before < 0, -1, 1)
    size, reversal, change = np.clip(
        [way * before, -way * voltage, way * (drop - _earlier(drop, words.cycle))], -limit, limit
    )
    return _decide(size, reversal, change, size / 16, size / 4, words)


def fast_fixed(samples: Ints, words: FastWords) -> Flags:
    """A sign is changed by inverting the bits, which is one level out."""
    voltage, drop = _sums(samples, words.gains)
    now, change = (
        saturate(each >> SUM_FRACTION, LEVEL_BITS)[0].astype(np.int16)
        for each in (voltage, drop - _earlier(drop, words.cycle))
    )
    before = _earlier(now, words.cycle)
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
    counted = (reversal > REVERSAL + sixteenth) & (change > CHANGE) & (drop > DROP)
    backwards = (drop < BACKWARDS) & (size >= NEAR_ZERO)
    gain = np.where(size < NEAR_ZERO, 0, np.minimum(np.minimum(reversal, MOST_GAIN), drop - quarter))
    operates, busy_until = np.zeros(size.shape, dtype=bool), 0
    # Quiet counts from the last window's end, so that a window is never started inside another.
    for start in np.flatnonzero(disturbed & previous(on_delay(~disturbed, words.sum_window - 1))).tolist():
        if start < busy_until:
            continue
        busy_until = start + 2 * words.sum_window + 1
        count, count_behind, total = np.zeros((3, size.shape[1]))
        is_behind = np.zeros(size.shape[1], dtype=bool)
        for age, sample in enumerate(range(start, min(start + words.sum_window + 1, len(size)))):
            count = np.where(counted[sample], np.minimum(count + 1, MOST_COUNT), 0)
            count_behind = np.where(backwards[sample], count_behind + 1, 0)
            # A CT that saturates later makes such a fault look as if it were ahead, so the first verdict stands.
            is_behind |= count_behind >= words.count
            total = np.minimum(np.maximum(total + gain[sample], LEAST_SUM), MOST_SUM)
            operates[sample] = ~is_behind & (
                ((count >= words.count) & (age <= words.count_window)) | (total > words.total)
            )
    return operates

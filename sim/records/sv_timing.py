"""Gives each sample of a stream its place in time.

The merging unit's counter, smpCnt, says where in the second a sample belongs. The capture's timestamps jitter, so they
only tell one rate from another, and one second from the next.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError
from .sv_frames import Received

RATES_HZ = (4000, 4800, 5760, 12800, 14400, 15360)
"""9-2LE's 80 and 256 samples a cycle at 50 and 60 Hz, and the others of IEC 61869-9."""
JITTER_S = 0.02
"""How far the timestamps may stray from the counter, even on a computer with a coarse clock."""
_RATE_TOLERANCE = 0.03
_FREE_RUNNING = 1 << 16


@dataclass(frozen=True)
class Placed:
    rows: NDArray[np.int64]
    """Which of the received samples are kept: all but exact copies, and those with an impossible counter."""
    numbers: NDArray[np.int64]
    """Their counters, carried on past each wrap."""
    keeps_time: NDArray[np.bool_]
    """Whether a number still says where in the second its sample lies."""
    origin_s: float
    """The capture's time at number 0."""
    jumps: list[int]
    """The first number after each jump of the counter."""
    copies: int
    has_timestamps: bool


def stream_rate(stream: Received) -> int | None:
    """Samples per second: as the frames state it, or as the counter wraps, or as the timestamps suggest."""
    if stream.stated_rate_hz:
        return stream.stated_rate_hz
    tops = [top + 1 for top in _wraps(stream) if top + 1 in RATES_HZ]
    if tops:
        return max(tops)
    timed_hz = timed_rate(stream)
    return next((rate_hz for rate_hz in RATES_HZ if _agree(timed_hz, rate_hz)), None)


def timed_rate(stream: Received) -> float:
    """How fast the counter runs by the capture's clock, leaving out wraps and breaks. 0 if that does not show."""
    order = np.argsort(stream.time_s, kind="stable")
    steps, steps_s = np.diff(np.array(stream.counts, dtype=np.int64)[order]), np.diff(np.array(stream.time_s)[order])
    ordinary = (np.abs(steps) < 64) & (steps_s < 0.1)
    counted, elapsed_s = np.cumsum(steps[ordinary]), np.cumsum(steps_s[ordinary])
    lag = len(counted) // 3
    if not lag or elapsed_s[-1] <= 0:
        return 0.0
    spans_s = elapsed_s[lag:] - elapsed_s[:-lag]
    rates_hz = (counted[lag:] - counted[:-lag]) / np.maximum(spans_s, 1e-9)
    # A median ignores a stall of the capture, and a fitted line sees through a coarse clock.
    estimates = [float(np.median(rates_hz))]
    if np.ptp(elapsed_s) > 0:
        estimates.append(float(np.polyfit(elapsed_s, counted, 1)[0]))
    return min(estimates, key=lambda estimate: min(abs(estimate / rate_hz - 1) for rate_hz in RATES_HZ))


def place(stream: Received, rate_hz: int, label: str) -> Placed:
    counts = np.array(stream.counts, dtype=np.int64)
    early = [top for top in _wraps(stream) if top + 1 < rate_hz]
    if len(early) > 2 and len(set(early)) == 1:
        raise InputError(f"{label}: smpCnt starts again after {early[0]}, where 9-2LE counts to {rate_hz - 1}")
    modulus = _FREE_RUNNING if np.mean(counts >= rate_hz) > 0.02 else rate_hz
    rows = np.flatnonzero(counts < modulus)
    counts, arrivals = counts[rows], (np.array(stream.time_s)[rows] - stream.time_s[0]) * rate_hz
    if np.ptp(arrivals) > 2.0**50:
        raise InputError(f"{label}: its timestamps are centuries apart, so the file is damaged")
    has_timestamps = _agree(timed_rate(stream), rate_hz)
    steps = np.diff(counts)
    wraps = np.rint((np.diff(arrivals) * has_timestamps - steps) / modulus).astype(np.int64)
    numbers = counts[0] + np.append(0, np.cumsum(steps + modulus * wraps))

    data = np.frombuffer(stream.data, dtype=np.int64).reshape(len(stream.counts), -1)[rows]
    whole = np.column_stack([numbers, data])
    firsts = np.sort(np.unique(whole.view(f"V{whole.shape[1] * 8}").ravel(), return_index=True)[1])
    copies = len(rows) - len(firsts)
    rows, numbers, arrivals = rows[firsts], numbers[firsts], arrivals[firsts]

    jumps = _undo_jumps(numbers, arrivals, rate_hz) if has_timestamps else []
    keeps_time = (np.arange(len(rows)) < min(jumps, default=len(rows))) & (modulus == rate_hz)
    delay = (arrivals - numbers)[: _window(rate_hz)].min() if has_timestamps else -numbers[0]
    origin_s = stream.time_s[0] + float(delay) / rate_hz
    return Placed(rows, numbers, keeps_time, origin_s, numbers[jumps].tolist(), copies, has_timestamps)


def _undo_jumps(numbers: NDArray[np.int64], arrivals: NDArray[np.float64], rate_hz: int) -> list[int]:
    """A unit that restarts or finds its clock resets its counter. Renumbers what follows by its time of arrival.

    A late frame or a loss also makes a step, but the least delay is the same after it as before.
    """
    jumps, window, most = [], _window(rate_hz), JITTER_S * rate_hz
    shifts, delays = np.zeros_like(numbers), arrivals - numbers
    for row in (np.flatnonzero(np.abs(np.diff(numbers)) > most) + 1).tolist():
        before = slice(max([row - window, *jumps[-1:], 0]), row)
        change = delays[row : row + window].min() - delays[before].min()
        # One frame with a wrong counter changes the least delay too, but not the usual one.
        usual_change = np.median(delays[row : row + window]) - np.median(delays[before])
        if min(abs(change), abs(usual_change), abs(delays[row] - delays[row - 1])) > most:
            # At least one number is left empty, so that the two sides are never joined.
            shifts[row] = max(round(change), numbers[before].max() + 2 - numbers[row : row + window].min())
            jumps.append(row)
    numbers += np.cumsum(shifts)
    return jumps


def _wraps(stream: Received) -> list[int]:
    """The counter's value each time that 0 follows at once."""
    counts = np.array(stream.counts, dtype=np.int64)
    return counts[:-1][(counts[1:] == 0) & (counts[:-1] >= 32) & (np.abs(np.diff(stream.time_s)) < JITTER_S)].tolist()


def _window(rate_hz: int) -> int:
    return max(round(2.5 * JITTER_S * rate_hz), 1)


def _agree(timed_hz: float, rate_hz: int) -> bool:
    return abs(timed_hz / rate_hz - 1) < _RATE_TOLERANCE

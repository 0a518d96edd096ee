"""What can be learnt about a system from its record alone, with no settings."""

import numpy as np
from numpy.typing import NDArray

from .records.record import AnalogChannel, Record

_SPAN_S = 0.1  # whole cycles of both 50 and 60 Hz
_SLOWEST_HZ = 200


def nominal_frequency(record: Record, channels: list[AnalogChannel]) -> int | None:
    """50 or 60, whichever the waveform is nearer to. The header's word counts only where the waveform does not tell."""
    for channel in channels:
        near_50, near_60 = (opening_fit(record, channel, hz, _SPAN_S)[1] for hz in (50, 60))
        if min(near_50, near_60) < 0.7 * max(near_50, near_60):
            return 50 if near_50 < near_60 else 60
    return next((hz for hz in (50, 60) if abs((record.frequency_hz or 0) - hz) < 5), None)


def opening_fit(record: Record, channel: AnalogChannel, frequency_hz: float, span_s: float) -> tuple[complex, float]:
    """The peak phasor that best fits the waveform's start, and the share of the waveform's power that it leaves."""
    first = next((rows.start + 1 for rows, rate_hz in record.stretches() if rate_hz >= _SLOWEST_HZ), None)
    if first is None:
        return 0j, 1.0
    rows = np.arange(first, int(np.searchsorted(record.time_s, record.time_s[first] + span_s)))
    rows = rows[np.isfinite(channel.values[rows])]
    values: NDArray = channel.values[rows]
    if len(rows) < 6 or not np.ptp(values):
        return 0j, 1.0
    angles = 2 * np.pi * frequency_hz * (record.time_s[rows] + channel.skew_s)
    basis = np.column_stack([np.cos(angles), -np.sin(angles), np.ones(len(rows))])
    fit = np.linalg.lstsq(basis, values)[0]
    return complex(fit[0], fit[1]), float(np.var(values - basis @ fit) / np.var(values))

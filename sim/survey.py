"""What can be learnt about a system from its record alone, with no settings."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model.loops import phase_turns
from .records.phases import Triple, three_phase_sets, unit_of
from .records.record import AnalogChannel, Record
from .records.units import Quantity

_SPAN_S = 0.1  # whole cycles of both 50 and 60 Hz
_SECONDARY_KV = 0.25  # a lower voltage is a VT's secondary, and no rating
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
    if len(rows) < 6 or np.ptp(values) < 1e-30:
        return 0j, 1.0
    angles = 2 * np.pi * frequency_hz * (record.time_s[rows] + channel.skew_s)
    basis = np.column_stack([np.cos(angles), -np.sin(angles), np.ones(len(rows))])
    fit = np.linalg.lstsq(basis, values)[0]
    return complex(fit[0], fit[1]), float(np.var(values - basis @ fit) / np.var(values))


@dataclass(frozen=True)
class Survey:
    """None stands for what the record does not show."""

    frequency_hz: int | None
    voltage_kv: float | None
    """Line to line, before the event."""
    current_a: float | None
    """The CT's primary rating."""
    phase_rotation: str | None
    sets: dict[Quantity, list[Triple]]


def survey(record: Record) -> Survey:
    """A figure is given only if every three-phase set that could be the line's agrees on it."""
    sets: dict[Quantity, list[Triple]] = {
        quantity: three_phase_sets(record, quantity) for quantity in ("voltage", "current")
    }
    voltages = [[record.analog[place] for place in each] for each in sets["voltage"]]
    frequency_hz = nominal_frequency(record, [each[0] for each in voltages] or record.analog[:8])
    levels, rotations = [], set()
    for channels in voltages if frequency_hz else []:
        fits = [opening_fit(record, channel, frequency_hz or 0, 1 / (frequency_hz or 1)) for channel in channels]
        units = [unit_of(channel) for channel in channels]
        phasors = np.array(
            [
                fit * channel.to_primary * (unit.factor if unit else 1)
                for (fit, _), channel, unit in zip(fits, channels, units, strict=True)
            ]
        )
        abc, acb = (abs(phasors @ phase_turns(is_acb).conj()) / 3 for is_acb in (False, True))
        if max(left for _, left in fits) < 0.05 and min(abc, acb) < 0.2 * max(abc, acb):  # live and balanced
            levels.append(float(max(abc, acb)) * np.sqrt(1.5) / 1000)
            rotations.add("ABC" if abc > acb else "ACB")
    ratings = {record.analog[each[0]].rated_primary for each in sets["current"]}
    return Survey(
        frequency_hz=frequency_hz,
        voltage_kv=max(levels) if levels and min(levels) > max(0.9 * max(levels), _SECONDARY_KV) else None,
        current_a=ratings.pop() if len(ratings) == 1 else None,
        phase_rotation=rotations.pop() if len(rotations) == 1 else None,
        sets=sets,
    )

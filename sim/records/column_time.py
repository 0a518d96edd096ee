"""Turns a table's time column into seconds from the first sample."""

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError

_GUESSES = {"seconds": 1.0, "milliseconds": 1e-3, "microseconds": 1e-6}
_NEAR_HZ = 1.5
_DAY_S = 86_400


def steady_times(written: NDArray[np.float64], source: str, warnings: list[str]) -> NDArray[np.float64]:
    """From zero, in the column's own unit, with the rounding that a spreadsheet added taken out again."""
    steps = np.diff(written)
    if not np.isfinite(written).all() or np.abs(written).max() > 1e20:
        row = int(np.argmin(np.abs(written) <= 1e20)) + 1
        raise InputError(f"{source}: row {row} of the table has no time; fill it in, or give --rate")
    if (steps < 0).any():
        row = int(np.argmax(steps < 0)) + 2
        raise InputError(f"{source}: time runs backwards at row {row} of the table; sort it, or split it into records")
    if len(written) == 1:
        return np.zeros(1)
    if not steps.any():
        raise InputError(f"{source}: the time never changes; save it with more decimals, or give --rate")
    rows, resolution = np.arange(len(written)), _resolution(written)
    elapsed = written - written[0]
    step, offset = np.polyfit(rows, elapsed, 1)
    # One row left out of an exact column also fits a line to within its last digit, but rounding recurs.
    usual = np.median(steps)
    has_gap = usual > 0 and 0 < np.mean(steps > 1.5 * usual) < 0.02 and steps.all()
    is_even = not has_gap and np.abs(elapsed - step * rows - offset).max() <= 0.6 * resolution + 1e-6 * step
    if is_even and resolution < elapsed[-1] / 20:
        if not steps.all():
            warnings.append("The times are rounded so coarsely that rows share one. They are taken as evenly spaced.")
        return rows.astype(np.float64) * float(
            np.round(usual, 12) if np.ptp(steps) < 1e-6 * usual and usual > 1e-6 else step
        )
    if not steps.all():
        row = int(np.argmin(steps)) + 2
        raise InputError(f"{source}: row {row} of the table repeats a time; save more decimals, or give --rate")
    return elapsed


def _resolution(written: NDArray[np.float64]) -> float:
    """The last digit of the largest times, which are the coarsest when only so many figures are kept."""
    largest = np.abs(written).max()
    decade = int(np.floor(np.log10(largest)))
    top = written[np.abs(written) >= 10.0**decade]
    top = top if len(top) > 10 else written
    for digits in range(15):
        unit = 10.0 ** (decade - digits)
        if np.abs(top / unit - np.rint(top / unit)).max() < 1e-3:
            return unit
    return 4 * float(np.spacing(largest))


def past_midnight(clock_s: NDArray[np.float64]) -> NDArray[np.float64]:
    return clock_s + _DAY_S * np.cumsum(np.diff(clock_s, prepend=clock_s[0]) < -_DAY_S / 2)


def guess_unit_s(times: NDArray[np.float64], channels: list[NDArray[np.float64]], warnings: list[str]) -> float:
    """For a column with no unit: the one that makes the waveforms 50 or 60 Hz, or else the second."""
    periods = [period for values in channels[:24] if (period := _period(times, values))]
    for name, unit_s in _GUESSES.items():
        if any(abs(1 / (period * unit_s) - hz) < _NEAR_HZ for period in periods for hz in (50, 60)):
            if unit_s != 1:
                warnings.append(
                    f"The time column has no unit. It is read as {name}, which makes the waveforms 50 or 60 Hz."
                )
            return unit_s
    warnings.append(
        "The time column has no unit and is read as seconds. If that is wrong, head it 'time (ms)' or the like."
    )
    return 1.0


def _period(times: NDArray[np.float64], values: NDArray[np.float64]) -> float | None:
    """The usual time between rises through a band around the mean, which noise does not cross."""
    known = np.abs(values) < 1e30
    if known.sum() < 8:
        return None
    times, values = times[known], values[known] - values[known].mean()
    band = 0.3 * values.std()
    outside = np.flatnonzero(np.abs(values) > band)
    after = outside[1:][np.diff((values[outside] > 0).astype(int)) == 1]
    rises = times[after] - (times[after] - times[after - 1]) * (values[after] - band) / (
        values[after] - values[after - 1]
    )
    return float(np.median(np.diff(rises))) if len(rises) > 1 else None

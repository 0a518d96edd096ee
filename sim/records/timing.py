"""Works out when each row of a COMTRADE record was sampled, from its rates and its timestamps.

The standard makes the rates binding and the timestamps optional. Recorders also leave gaps that only the
timestamps show, so those count wherever they agree with the rates between the gaps.
"""

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError
from .header import Header

_WRAPS = (2.0**16, 1e6, 1e9, 2.0**31, 2.0**32, 1e10)


def sample_times(header: Header, stamps: NDArray[np.float64], source: str, warnings: list[str]) -> NDArray[np.float64]:
    if len(stamps) == 1:
        return np.zeros(1)
    stamped = _stamped_steps(stamps)
    if any(rate == 0 for rate, _ in header.rates):
        if stamped is None or stamped.min() <= 0:
            raise InputError(
                f"{source}: the header gives no sampling rate, and the timestamps are blank or do not rise; "
                "write the rate into the header"
            )
        steps = stamped * header.stamp_unit_s
    else:
        steps = _declared_steps(header, len(stamps))
        if stamped is not None:
            steps = _with_gaps(steps, stamped, header.stamp_unit_s, warnings)
    time_s = np.concatenate([[0.0], np.cumsum(steps)])
    if not (np.isfinite(time_s[-1]) and np.all(np.diff(time_s) > 0)):
        raise InputError(f"{source}: the rates, timestamps and time multiplier give no usable time axis; check them")
    return time_s


def _declared_steps(header: Header, samples: int) -> NDArray[np.float64]:
    """The time from each sample to the next. Rows beyond the declared count keep the last rate."""
    rates, ends = np.array(header.rates).T
    segment = np.searchsorted(ends, np.arange(2, samples + 1))
    return 1 / rates[np.minimum(segment, len(rates) - 1)]


def _stamped_steps(stamps: NDArray[np.float64]) -> NDArray[np.float64] | None:
    """The timestamps' steps with wraps undone, or None if they say nothing."""
    known = np.flatnonzero(np.isfinite(stamps) & (np.abs(stamps) < 1e18))
    if len(known) < max(len(stamps) / 2, 2):
        return None
    rises = np.diff(stamps[known])
    typical = np.median(rises)
    for wrap in _WRAPS:
        rises[(rises < 0) & (rises + wrap > 0) & (rises + wrap < 100 * typical)] += wrap
    if rises.min() < 0 or rises.max() == 0:
        return None
    spans = np.diff(known)
    steps = np.repeat(rises / spans, spans)
    return np.pad(steps, (int(known[0]), len(stamps) - 1 - int(known[-1])), mode="edge")


def _with_gaps(declared: NDArray, stamped: NDArray, unit_s: float, warnings: list[str]) -> NDArray[np.float64]:
    # Writers disagree on whether the unit is the microsecond or the nanosecond.
    for unit in (unit_s, unit_s * 1e3, unit_s / 1e3):
        steps = stamped * unit
        differs = np.abs(steps - declared) > np.maximum(0.5 * declared, 1.5 * unit)
        if differs.mean() < 0.1 and abs(steps[~differs].sum() / declared[~differs].sum() - 1) < 0.02:
            break
    else:
        stamped_s, declared_s = stamped.sum() * unit_s, declared.sum()
        if abs(stamped_s / declared_s - 1) > 0.02:
            warnings.append(
                f"The timestamps span {stamped_s:.6g} s and the rates {declared_s:.6g} s. The rates are used."
            )
        return declared
    rate_changes = np.diff(declared, prepend=declared[0]) != 0
    # One stamp that is late and then caught up with is jitter, not a gap.
    excess = np.pad(np.where(differs & ~rate_changes, steps - declared, 0), 1)
    lasting = excess[:-2] + excess[1:-1] + excess[2:] > 0.5 * declared
    gaps = differs & ~rate_changes & (steps > declared) & lasting
    if gaps.any():
        first = np.flatnonzero(gaps)[0]
        warnings.append(
            f"The timestamps show {gaps.sum()} gap(s) in the recording, the first at {declared[:first].sum():.4f} s."
        )
    return np.where(gaps | (differs & rate_changes & (steps > 0)), steps, declared)

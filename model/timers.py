"""Timers and latches over a whole record at once. The first axis counts samples."""

import numpy as np
from numpy.typing import NDArray

from .formats import Flags


def _latest(flags: Flags) -> NDArray[np.int32]:
    """The last sample so far at which each flag was set, or −1."""
    return np.maximum.accumulate(np.where(flags, _count(flags), np.int32(-1)), axis=0)


def _count(flags: Flags) -> NDArray[np.int32]:
    return np.arange(len(flags), dtype=np.int32).reshape(-1, *[1] * (flags.ndim - 1))


def on_delay(flags: Flags, samples: int | NDArray) -> Flags:
    """Rises this many samples after its input, and falls with it."""
    return _count(flags) - _latest(~flags) > samples


def off_delay(flags: Flags, samples: int) -> Flags:
    """Rises with its input, and falls this many samples after it."""
    latest = _latest(flags)
    return (latest >= 0) & (_count(flags) - latest <= samples)


def latch(sets: Flags, resets: Flags) -> Flags:
    """Setting wins."""
    latest = _latest(sets)
    return (latest >= 0) & (latest >= _latest(resets))


def previous(values: NDArray, first: int = 0) -> NDArray:
    """Each sample's predecessor."""
    return np.concatenate([np.full_like(values[:1], first), values[:-1]])


def weighed(evidence: Flags, within: Flags, samples: int) -> Flags:
    """Rises when the evidence leads by this many samples, each one against counting twice. It holds while `within`."""
    steps = np.where(within, np.where(evidence, 1, -2), -len(evidence))
    totals = np.cumsum(steps)
    lead = totals - np.minimum.accumulate(np.minimum(totals, 0))
    return latch(within & (previous(lead) >= samples), ~within)

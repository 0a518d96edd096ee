"""From phase samples to the changes in the arriving wave S1 and the leaving wave S2, for both aerial modes.

The samples count current into the line. Counted towards the bus, S1 = v + Z0·i is twice the wave that arrives from the
line, whatever the bus then does with it.
"""

import numpy as np
from numpy.typing import NDArray

from ..formats import Flags, Floats, Ints, any_of
from ..frontend import FULL_SCALE
from .formats import AVERAGED, FAR_LAG, FILLING, GAIN_FRACTION, NEAR_LAG, WAVE_BITS

_WEDEPOHL = np.array([[1, 0, -1], [1, -2, 1]])


def waves_float(counts: NDArray, gains: tuple[float, ...]) -> Floats:
    """S1 of each mode, and then S2 of each."""
    modal = _modal(counts.astype(np.float64), gains)
    return _filled(modal - _expected(modal) / AVERAGED)


def waves_fixed(counts: Ints, gains: tuple[int, ...]) -> tuple[Ints, Flags]:
    """Also gives the samples at which the converter or a wave is at its limit."""
    modal = _modal(counts, gains) >> GAIN_FRACTION
    change = _filled(modal - _expected(modal) // AVERAGED)
    held = np.clip(change, -(1 << WAVE_BITS - 1), (1 << WAVE_BITS - 1) - 1)
    return held, at_full_scale(counts) | (held != change).any(axis=1)


def at_full_scale(counts: Ints) -> Flags:
    return any_of((counts >= FULL_SCALE) | (counts < -FULL_SCALE))


def _modal(counts: NDArray, gains: tuple[float, ...]) -> NDArray:
    voltage, current = counts[:, :3] @ _WEDEPOHL.T * gains[:2], counts[:, 3:] @ _WEDEPOHL.T * gains[2:]
    return np.hstack([voltage - current, voltage + current])


def _expected(modal: NDArray) -> NDArray:
    """AVERAGED times the straight line through two earlier means.

    The usual delta filter takes away the last cycle. That needs 20,000 samples of memory, and at 1 Hz off the rated
    frequency it leaves as much as the threshold. This leaves under 0.05%, and shows a step whole for NEAR_LAG samples.
    """
    totals = np.cumsum(np.pad(modal, ((FILLING + 1, 0), (0, 0))), axis=0)
    sums = totals[AVERAGED:] - totals[:-AVERAGED]
    return 2 * sums[FAR_LAG - NEAR_LAG :][: len(modal)] - sums[: len(modal)]


def _filled(change: NDArray) -> NDArray:
    change[:FILLING] = 0
    return change

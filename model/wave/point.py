"""The point on the wave, from phase A's zero crossings."""

import numpy as np

from ..formats import Flags, Ints
from .formats import POINTS, STALE_POINTS


def point_on_wave(voltage: Ints, hysteresis: float, point_samples: float) -> tuple[Ints, Flags]:
    """Sixteenths of a cycle from the rising zero, rounded up, and whether a recent crossing supports that."""
    rows = np.arange(len(voltage))
    beyond = np.sign(voltage) * (np.abs(voltage) > hysteresis)
    side = beyond[np.maximum.accumulate(rows * (beyond != 0))]
    crossing = np.maximum.accumulate(rows * (side * np.roll(side, 1) < 0))
    passed = ((rows - crossing) // point_samples).astype(np.int64)
    is_known = (crossing > 0) & (passed < STALE_POINTS)
    return (passed + 1 + POINTS // 2 * (side < 0)) % POINTS * is_known, is_known

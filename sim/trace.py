"""What the relay measured and decided at each sample."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model.formats import Complexes, Flags


@dataclass(frozen=True)
class Trip:
    zone: int
    time_s: float


@dataclass(frozen=True)
class Trace:
    """A row for each of the relay's samples, in primary units."""

    time_s: NDArray[np.float64]
    phasors: Complexes
    """RMS VA VB VC IA IB IC. At the rated frequency a steady one stands still."""
    impedance: Complexes
    """AG BG CG AB BC CA, in ohms. NaN where there is no measurement."""
    filling: Flags
    clipped: Flags
    selected: Flags
    """Per loop."""
    pickup: Flags
    """Per zone."""
    trip: Flags

    def trips(self) -> list[Trip]:
        """Each time that the trip output rises, with the lowest zone that raises it."""
        rises = np.flatnonzero(np.diff(self.trip.max(axis=1).astype(int), prepend=0) == 1)
        return [Trip(int(self.trip[row].argmax()) + 1, float(self.time_s[row])) for row in rises]

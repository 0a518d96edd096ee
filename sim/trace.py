"""What the relay measured and decided at each sample."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model.formats import Complexes, Flags, any_of
from ..model.trip import Status


@dataclass(frozen=True)
class Trip:
    zone: int
    time_s: float
    cause: str = "zone"
    """Or "fast-zone", "switch-onto-fault", "teleprotection" or "wave"."""
    poles: str = "ABC"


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
    status: Status
    growth_ohm: NDArray[np.float64]
    """Of the adaptive zones' right side."""

    def trips(self) -> list[Trip]:
        """Each time that the trip output rises, with the lowest zone that raises it."""
        tripping = any_of(self.trip)
        spans = np.flatnonzero(np.diff(tripping, prepend=False, append=False)).reshape(-1, 2)
        return [self._trip(start, stop) for start, stop in spans]

    def _trip(self, row: int, stop: int) -> Trip:
        """Its poles are all those that it has taken by its end."""
        status, zone = self.status, int(self.trip[row].argmax()) + 1
        cause = "switch-onto-fault" if status.closing_trip[row] else "zone"
        cause = "fast-zone" if status.fast_trip[row] else cause
        cause = "teleprotection" if status.pilot_trip[row] and zone > 1 else cause
        poles = "".join(phase for phase, taken in zip("ABC", status.poles[row:stop].max(axis=0), strict=True) if taken)
        return Trip(zone, float(self.time_s[row]), cause, poles)

"""What the relay measured and decided at each sample."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model.formats import Complexes, Flags, any_of
from ..model.trip import Status
from .ancillary import Ancillary


@dataclass(frozen=True)
class Trip:
    zone: int | None
    """None if the cause is not a zone."""
    time_s: float
    cause: str = "zone"
    """Or fast-zone, switch-onto-fault, teleprotection, wave, overcurrent, frequency or high-impedance."""
    poles: str = "ABC"


@dataclass(frozen=True)
class StageTrip(Trip):
    stage: int | None = None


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
    ancillary: Ancillary | None = None

    @property
    def tripping(self) -> Flags:
        """By any element."""
        return any_of(self.trip) | self._ancillary_trip

    @property
    def _ancillary_trip(self) -> Flags:
        return self.ancillary.flags["trip"] if self.ancillary else np.zeros_like(self.filling)

    def trips(self) -> list[Trip]:
        """Each time that the trip output rises, with the lowest zone that raises it, or else the first stage."""
        spans = np.flatnonzero(np.diff(self.tripping, prepend=False, append=False)).reshape(-1, 2)
        return [self._trip(start, stop) for start, stop in spans]

    def _trip(self, row: int, stop: int) -> Trip:
        """Its poles are all those that it has taken by its end."""
        if self.ancillary and not self.trip[row].any():
            stage = next(each for each in self.ancillary.stages if self.ancillary.flags[f"{each.key}_trip"][row])
            return StageTrip(None, float(self.time_s[row]), stage.element.replace("_", "-"), stage=stage.number)
        status, zone = self.status, int(self.trip[row].argmax()) + 1
        cause = "switch-onto-fault" if status.closing_trip[row] else "zone"
        cause = "fast-zone" if status.fast_trip[row] else cause
        cause = "teleprotection" if status.pilot_trip[row] and zone > 1 else cause
        taken = status.poles[row:stop].max(axis=0) | self._ancillary_trip[row:stop].any()
        poles = "".join(phase for phase, is_taken in zip("ABC", taken, strict=True) if is_taken)
        return Trip(zone, float(self.time_s[row]), cause, poles)


def latest_rows(time_s: NDArray[np.float64], at_s: NDArray[np.float64] | float, rate_hz: float) -> NDArray[np.int64]:
    """Of a relay's samples, the latest at each time, or -1 where it was not running."""
    rows = np.searchsorted(time_s, at_s + 1e-9, side="right") - 1
    return np.where((rows >= 0) & (at_s - time_s[rows] < 1 / rate_hz), rows, -1)


def spans_s(time_s: NDArray[np.float64], flags: Flags) -> list[list[float]]:
    """The first and last sample of each time that a signal is on."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return time_s[edges - [0, 1]].tolist()

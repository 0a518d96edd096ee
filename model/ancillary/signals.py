"""What the filters give the ancillary elements."""

from dataclasses import dataclass

from numpy.typing import NDArray

from ..formats import Flags


@dataclass(frozen=True)
class Signals:
    """A row for each sample and a column for each of VA VB VC IA IB IC. A phasor's parts are on the last axis."""

    samples: NDArray
    fundamental: NDArray
    second: NDArray
    fifth: NDArray
    third: NDArray
    """Of the three currents alone, and only in a build with `high_impedance`."""
    measuring: Flags
    """The filters have filled."""

"""What the filter gives the ancillary elements' programs."""

from dataclasses import dataclass

from ..program import Phasor, Word


@dataclass(frozen=True)
class Signals:
    """Each list is for VA VB VC IA IB IC."""

    samples: list[Word]
    fundamental: list[Phasor]
    second: list[Phasor]
    fifth: list[Phasor]
    third: list[Phasor]
    """Of the three currents alone, and only in a build with `high_impedance`."""
    measuring: Word

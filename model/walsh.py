"""The one-cycle Walsh filter with its taps left at ±1: CAL + j·SAL, scaled only by a power of two.

That is the phasor times a constant, which is the same for every channel and so cancels in an impedance.
"""

from dataclasses import dataclass

import numpy as np

from .formats import Complexes, Flags, Ints, Parameters, saturate


@dataclass(frozen=True)
class WalshWords:
    per_cycle: int
    """A multiple of 4."""
    shift: int
    settle: int

    @classmethod
    def of(cls, per_cycle: int, settle: int) -> "WalshWords":
        return cls(per_cycle, (per_cycle - 1).bit_length() - 1, settle)

    @property
    def taps(self) -> Complexes:
        return np.repeat([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j], self.per_cycle // 4)

    @property
    def gain(self) -> complex:
        return complex(self.taps @ np.exp(-2j * np.pi * np.arange(self.per_cycle) / self.per_cycle)) / 2 ** (
            self.shift + 1
        )


def walsh_fixed(samples: Ints, words: WalshWords, parameters: Parameters) -> tuple[Ints, Flags]:
    parts = [words.taps.real.astype(np.int64), words.taps.imag.astype(np.int64)]
    sums = np.array([[np.convolve(column, taps)[: len(samples)] for taps in parts] for column in samples.T]).transpose(
        2, 0, 1
    )
    phasors, saturated = saturate((sums << parameters.phasor_fraction) >> words.shift, parameters.phasor_bits)
    return phasors, saturated[..., 0] | saturated[..., 1]

"""The one-cycle DFT whose phasor stands still: phasor[n] = (2/N)·Σ x[m]·e^{−j2πm/N} over the last N samples.

Each sample keeps the same twiddle while it is in the window. So the hardware can add its product once and take the very
same integer away a cycle later, and no rounding builds up.
"""

import numpy as np

from .fir import FirDesign, FirWords, scaled_phasors
from .formats import Flags, Ints, Parameters


def twiddle_words(per_cycle: int, settle: int, parameters: Parameters) -> FirWords:
    """The twiddles go in the first bank of taps, by place in the cycle rather than by age."""
    twiddles = np.exp(-2j * np.pi * np.arange(per_cycle) / per_cycle).astype(np.complex128) * 2 / per_cycle
    return FirDesign(twiddles[None], settle).quantise(parameters)


def recursive_dft_fixed(samples: Ints, words: FirWords, parameters: Parameters) -> tuple[Ints, Flags]:
    twiddles = words.taps[0]
    sums = np.cumsum(samples[..., None] * twiddles[np.arange(len(samples)) % len(twiddles), None], axis=0)
    sums[len(twiddles) :] -= sums[: -len(twiddles)].copy()
    return scaled_phasors(sums, words.shift, parameters)

"""The phasor filter: phasor[n] = Σ taps[k]·x[n−k], with x zero before the first sample."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .formats import MAX_TAP_SHIFT, MOST_TAPS, SETTLE_BITS, Complexes, Flags, Ints, Parameters, saturate, to_ints

VOLTAGE_BANK, CURRENT_BANK = 0, 1
RELAY_BANKS = (VOLTAGE_BANK,) * 3 + (CURRENT_BANK,) * 3
METER_BANKS = (VOLTAGE_BANK, CURRENT_BANK)


@dataclass(frozen=True)
class FirWords:
    taps: Ints
    """Bank, age, part."""
    shift: int
    """The taps' extra fraction bits."""
    settle: int


@dataclass(frozen=True)
class FirDesign:
    taps: Complexes
    """A row for voltages and a row for currents."""
    settle: int
    """How many outputs are flagged as filling."""

    def fitting_parameters(self) -> Parameters:
        """The default build's, with more room for taps if this filter needs it."""
        needed = 1 << (self.taps.shape[1] - 1).bit_length()
        return Parameters(max_taps=min(max(needed, Parameters.max_taps), MOST_TAPS))

    def quantise(self, parameters: Parameters) -> FirWords:
        length = self.taps.shape[1]
        if length > parameters.max_taps:
            raise InputError(
                f"the filter needs {length} taps and the core holds {parameters.max_taps}; "
                "lower [filter] window_cycles or [sampling] samples_per_cycle"
            )
        if self.settle >= 1 << SETTLE_BITS:
            raise InputError(
                f"the filters need {self.settle} samples to settle, too many for their register; "
                "raise [anti_alias] corner_hz or lower its order"
            )
        for shift in range(MAX_TAP_SHIFT, -1, -1):
            taps = to_ints(self.taps * 2.0 ** (parameters.tap_fraction + shift))
            if not saturate(taps, parameters.tap_bits)[1].any():
                return FirWords(taps, shift, self.settle)
        raise InputError(
            f"the filter amplifies noise {np.linalg.norm(self.taps, axis=1).max():.0f} times, and its taps are too "
            "large for their registers (±4); lengthen its window, lower samples_per_cycle, or ask it to reject less"
        )


def filling(samples: int, settle: int) -> Flags:
    return np.arange(samples) < settle


def fir_float(samples: NDArray, design: FirDesign, banks: tuple[int, ...]) -> Complexes:
    columns = [np.convolve(column, design.taps[bank]) for column, bank in zip(samples.T, banks, strict=True)]
    return np.stack(columns, axis=1)[: len(samples)]


def fir_fixed(samples: Ints, words: FirWords, banks: tuple[int, ...], parameters: Parameters) -> tuple[Ints, Flags]:
    """The phasors, and which of them saturated."""
    sums = np.empty((*samples.shape, 2), dtype=np.int64)
    for channel, bank in enumerate(banks):
        for part in range(2):
            sums[:, channel, part] = np.convolve(samples[:, channel], words.taps[bank, :, part])[: len(samples)]
    return scaled_phasors(sums, words.shift, parameters)


def scaled_phasors(sums: Ints, shift: int, parameters: Parameters) -> tuple[Ints, Flags]:
    dropped = parameters.tap_fraction + shift - parameters.phasor_fraction
    phasors, saturated = saturate(sums >> dropped, parameters.phasor_bits)
    return phasors, saturated[..., 0] | saturated[..., 1]

"""The arithmetic of the elements that run on the calculator, over a whole record at once.

Their equations are written once. With `Exact` they are the float reference, and with `Fixed` the bit-true model.
The first axis counts samples, and a phasor's last axis holds its two parts.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .fir import FirDesign, fir_fixed, fir_float
from .formats import WIDE_BITS, Flags, Parameters, Stage, dot, saturate

LARGEST_WORD = 2 ** (WIDE_BITS - 1) - 1
FRACTION_BITS = 24
FILTER_PARAMETERS = Parameters()
"""Of the filter beside a calculator, whatever the relay's own are."""
PHASOR_FRACTION = FILTER_PARAMETERS.phasor_fraction

Words = TypeVar("Words")


@dataclass(frozen=True)
class Results:
    """What a program gives for each sample, in its order. The last finding is `saturated`."""

    readings: dict[str, NDArray]
    findings: dict[str, Flags]

    def stages(self) -> dict[str, Stage]:
        """As the hardware's two streams carry them."""
        return {
            "readings": {"value": np.stack([*self.readings.values()], axis=1)},
            "findings": {name: flags[:, None].astype(np.int64) for name, flags in self.findings.items()},
        }

    @classmethod
    def of(cls, stages: dict[str, Stage], names: Sequence[str]) -> "Results":
        """From those streams, given the readings' names."""
        readings = dict(zip(names, stages["readings"]["value"].T, strict=True))
        return cls(readings, {name: values[:, 0] != 0 for name, values in stages["findings"].items()})


class Arithmetic:
    is_fixed: bool

    def __init__(self, samples: NDArray | int) -> None:
        self.saturated: Flags = np.zeros(samples if isinstance(samples, int) else len(samples), dtype=bool)
        """The samples in which a sum or a phasor had to be held to its word."""

    def word(self, value: Any) -> Any:
        """A setting or a constant."""
        raise NotImplementedError

    def sum(self, total: NDArray, shift: int = 0) -> NDArray:
        """Up to seven products, over 2^shift."""
        raise NotImplementedError

    def root(self, total: NDArray) -> NDArray:
        """Zero below zero."""
        raise NotImplementedError

    def fraction(self, part: Any, whole: Any) -> NDArray:
        """Held within ±1, with FRACTION_BITS of fraction. The whole counts as at least 1."""
        raise NotImplementedError

    def filtered(self, columns: NDArray, banks: Sequence[int], filters: FirDesign) -> NDArray:
        """Each column's phasors from its bank of taps: peak counts, with PHASOR_FRACTION bits of fraction."""
        raise NotImplementedError

    def magnitude(self, phasors: NDArray) -> NDArray:
        return self.root(dot(phasors, phasors))

    def words(self, words: Words) -> Words:
        """A dataclass of settings."""
        held: Any = words
        return replace(held, **{each.name: self.word(getattr(held, each.name)) for each in fields(held)})


class Exact(Arithmetic):
    is_fixed = False

    def word(self, value: Any) -> Any:
        return value

    def sum(self, total: NDArray, shift: int = 0) -> NDArray:
        return total / 2**shift

    def root(self, total: NDArray) -> NDArray:
        return np.sqrt(np.maximum(total, 0))

    def fraction(self, part: Any, whole: Any) -> NDArray:
        return np.clip(part / np.maximum(whole, 1), -1, 1) * 2**FRACTION_BITS

    def filtered(self, columns: NDArray, banks: Sequence[int], filters: FirDesign) -> NDArray:
        phasors = fir_float(columns, filters, tuple(banks)) * 2**PHASOR_FRACTION
        return np.stack([phasors.real, phasors.imag], axis=-1)


class Fixed(Arithmetic):
    is_fixed = True

    def word(self, value: Any) -> Any:
        return whole_word(value)

    def sum(self, total: NDArray, shift: int = 0) -> NDArray:
        return self._noted(*saturate(total >> shift, WIDE_BITS))

    def root(self, total: NDArray) -> NDArray:
        total = np.clip(total, 0, (LARGEST_WORD + 1) ** 2 - 1)
        # A float's root can be one too many, or one too few.
        root = np.sqrt(total).astype(np.int64)
        return root - (root * root > total) + ((root + 1) ** 2 <= total)

    def fraction(self, part: Any, whole: Any) -> NDArray:
        whole = np.maximum(whole, 1)
        return (np.clip(part, -whole, whole) << FRACTION_BITS) // whole

    def filtered(self, columns: NDArray, banks: Sequence[int], filters: FirDesign) -> NDArray:
        return self._noted(*fir_fixed(columns, filters.quantise(FILTER_PARAMETERS), tuple(banks), FILTER_PARAMETERS))

    def _noted(self, values: NDArray, saturated: Flags) -> NDArray:
        if saturated.any():
            self.saturated |= saturated.reshape(len(saturated), -1).any(axis=1)
        return values


def whole_word(value: float, name: str = "a setting") -> int:
    if not abs(value) <= LARGEST_WORD:
        raise InputError(f"{name} comes to {value:.4g}, too large for its register; check the ratings and ranges")
    return round(float(value))


def cycle_ago(values: NDArray, cycle: int) -> NDArray:
    """Zero during the first cycle."""
    return np.concatenate([np.zeros_like(values[:cycle]), values[:-cycle]])


def cycle_sum(values: NDArray, cycle: int) -> NDArray:
    """Of the latest cycle's values. It must fit a word."""
    return np.cumsum(values - cycle_ago(values, cycle), axis=0)

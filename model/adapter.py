"""Cantú's adaptation to the load: the right side's growth, the detector circle, the classifier and the block."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from .formats import LARGEST, NARROW_BITS, Complexes, Flags, Ints, Parameters, Stage, dot, narrow, saturate

Number = TypeVar("Number", int, float)

LOAD_LOOP = 3
"""AB, which no zero sequence touches."""
REFRESH_UNIT = 256
LOAD_RANGE_BITS = 4
"""A load is held this much more coarsely than a growth, because it is so much larger."""
FACTOR_FRACTION = 14


@dataclass(frozen=True)
class AdapterWords(Generic[Number]):
    """The load is held in counts of impedance times 2^load_shift, and a growth LOAD_RANGE_BITS finer."""

    load_shift: int
    right_side: Number
    """The widest, at the load's scale."""
    export_factor: Number
    """FC2, with FACTOR_FRACTION bits of fraction."""
    import_growth: Number
    most_growth: Number
    fault_growth: Number
    radius: Number
    """Over the load's impedance, with 15 bits of fraction."""
    least_load: Number
    settle: int
    refresh: int
    """In REFRESH_UNIT samples."""


@dataclass(frozen=True)
class Adaptation:
    """A row per sample. Each takes effect at the next."""

    growth: NDArray
    transfer: Flags
    """The load has jumped, and no fault explains it."""


def adapt_float(
    impedance: Complexes, i1: Complexes, i2: Complexes, fills: Flags, words: AdapterWords[float]
) -> Adaptation:
    load = np.where(np.isnan(impedance), LARGEST, impedance * 2**words.load_shift)
    parts = np.clip(np.column_stack([np.real(load), np.imag(load)]), -LARGEST - 1, LARGEST)
    return _adapt(parts, abs(i1) ** 2, abs(i2) ** 2, fills, words, lambda value, bits: value / 2**bits)


def adapt_fixed(impedance: Stage, i1: Ints, i2: Ints, words: AdapterWords[int], parameters: Parameters) -> Adaptation:
    of_load = {name: values[:, LOAD_LOOP] for name, values in impedance.items()}
    places = np.clip(NARROW_BITS + parameters.quotient_fraction - words.load_shift - of_load["exponent"], 0, 63)
    parts = saturate(np.column_stack([of_load["re"], of_load["im"]]) << NARROW_BITS >> places[:, None], NARROW_BITS)[0]
    parts[of_load["no_current"] | of_load["saturated"] != 0] = LARGEST, 0
    positive, negative = (dot(whole, whole) for whole in (narrow(i1, parameters), narrow(i2, parameters)))
    return _adapt(parts, positive, negative, of_load["filling"] != 0, words, lambda value, bits: value >> bits)


def _adapt(
    loads: NDArray, i1_squared: NDArray, i2_squared: NDArray, fills: Flags, words: AdapterWords, halved: Callable
) -> Adaptation:
    least = words.least_load**2
    centre, usual, growth = (0, 0), least, 0
    pending, quiet, age = True, 0, 0
    growths, transfers = [], []
    for load, positive, negative, filling in zip(
        loads.tolist(), i1_squared.tolist(), i2_squared.tolist(), fills.tolist(), strict=True
    ):
        load = (LARGEST, 0) if positive < least else load
        distance = sum(halved(now - held, 1) ** 2 for now, held in zip(load, centre, strict=True))
        if filling or distance > sum(halved(words.radius * held, NARROW_BITS) ** 2 for held in centre):
            centre, pending, quiet = load, True, 0
        elif quiet < words.settle:
            quiet += 1
        elif (pending or age >= words.refresh * REFRESH_UNIT) and 16 * negative <= max(positive, least):
            gap = max(load[0] - words.right_side, 0)
            exported = min(halved(words.export_factor * gap, FACTOR_FRACTION - LOAD_RANGE_BITS), words.most_growth)
            growth = words.import_growth if load[0] < 0 else exported
            centre, usual, pending, age = load, max(positive, least), False, 0
        age = min(age + 1, words.refresh * REFRESH_UNIT)
        is_unbalanced = 16 * negative > usual
        # A balanced change may be load, however large it is, so the growth that suited the old load is withdrawn.
        # Half a window of such a change has some negative sequence too, though not a quarter of its own current.
        is_fault = 16 * negative > max(usual, positive)
        growths.append(max(growth, words.fault_growth) if is_fault else 0 if pending else growth)
        transfers.append(pending and not filling and not is_unbalanced and positive <= 9 * usual)
    return Adaptation(np.array(growths), np.array(transfers))

"""Brings both windings to one base and one angle, and measures them. Arrays are [sample] or [sample, phase]."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..calculation import PHASOR_FRACTION, Arithmetic, cycle_ago
from ..fir import FirDesign
from ..formats import Flags
from ..harmonics import FIFTH, FUNDAMENTAL, SECOND
from .words import LARGEST_SIGNAL, MATCHING_BITS, SHARE_BITS, TransformerWords


@dataclass(frozen=True)
class Signals:
    measuring: Flags
    currents: NDArray
    """Samples of all six, scaled but not matched."""
    voltage: NDArray
    difference: NDArray
    """Samples, on the HV side's phases, with no zero sequence."""
    peak_difference: NDArray
    added: NDArray
    """What the difference has gained since a cycle ago."""
    peak_added: NDArray
    voltage_size: NDArray
    """The length of the three voltage samples."""
    differential: NDArray
    """This and the rest are magnitudes of phasors."""
    restraint: NDArray
    largest: NDArray
    """Of the differential's phases."""
    through: NDArray
    """The most that is in both windings."""
    zero_sequence: NDArray
    """The larger winding's."""
    volts: NDArray
    second: NDArray
    fifth: NDArray
    """The harmonics' shares of the differential, all three phases taken together."""


def length(calc: Arithmetic, values: NDArray) -> NDArray:
    """The root of the sum of each sample's squares."""
    return calc.root((values * values).reshape(len(values), -1).sum(axis=1))


def peak(values: NDArray) -> NDArray:
    """The size of each sample's largest column."""
    return np.abs(values).max(axis=1)


def measure(calc: Arithmetic, samples: NDArray, words: TransformerWords, filters: FirDesign) -> Signals:
    def held(values: NDArray) -> NDArray:
        return np.clip(values, -LARGEST_SIGNAL, LARGEST_SIGNAL)

    def matched(phases: NDArray, *shares: float) -> NDArray:
        turned = sum(np.roll(phases, -ahead, axis=1) * share for ahead, share in enumerate(shares))
        return held(calc.sum(np.asarray(turned), MATCHING_BITS))

    def phasors(columns: NDArray, bank: int = FUNDAMENTAL) -> NDArray:
        return calc.filtered(calc.sum(columns, PHASOR_FRACTION), [bank] * columns.shape[1], filters)

    scaled = calc.sum(samples * np.repeat([words.voltage_gain, words.hv_gain, words.lv_gain], 3), SHARE_BITS)
    voltage = matched(scaled[:, :3], words.voltage_own, words.voltage_next, words.voltage_last)
    hv = matched(scaled[:, 3:6], words.hv_own, words.hv_next, words.hv_last)
    lv = matched(scaled[:, 6:], words.lv_own, words.lv_next, words.lv_last)
    residuals = calc.sum(scaled[:, 3:].reshape(-1, 2, 3).sum(axis=2))
    zero = held(calc.sum(residuals * calc.word(2**MATCHING_BITS / 3), MATCHING_BITS))
    difference, high, low = held(hv + lv), phasors(hv), phasors(lv)
    differential, high, low = (calc.magnitude(each) for each in (high + low, high, low))
    total = length(calc, differential)
    added = difference - cycle_ago(difference, int(words.cycle))
    return Signals(
        measuring=np.arange(len(samples)) >= words.settle,
        currents=scaled[:, 3:],
        voltage=voltage,
        voltage_size=length(calc, voltage),
        difference=difference,
        peak_difference=peak(difference),
        added=added,
        peak_added=peak(added),
        differential=differential,
        restraint=calc.sum(high + low, 1),
        largest=differential.max(axis=1),
        through=np.minimum(high, low).max(axis=1),
        zero_sequence=calc.magnitude(phasors(zero)).max(axis=1),
        volts=calc.magnitude(phasors(voltage)),
        second=calc.fraction(length(calc, phasors(difference, SECOND)), total),
        fifth=calc.fraction(length(calc, phasors(difference, FIFTH)), total),
    )

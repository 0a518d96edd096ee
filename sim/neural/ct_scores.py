"""How good an estimate of the current is. Arrays have a row for each sample and a column for each case."""

import numpy as np
from numpy.typing import NDArray

from ...model.calculation import cycle_sum
from ...model.formats import Flags, Floats

SATURATED_ERROR = 0.05
"""A case is saturated if its uncorrected phasor error is more."""
UNSATURATED_LOSS = 0.02
"""And unsaturated if the core never takes this much of the current's peak."""


def magnitudes(currents: NDArray, cycle: int) -> Floats:
    """Of the full-cycle Fourier phasor."""
    turning = np.exp(-2j * np.pi * np.arange(len(currents)) / cycle)[:, None]
    return np.abs(cycle_sum(currents * turning, cycle)) * 2 / cycle


def phasor_error(estimate: NDArray, true: NDArray, cycle: int) -> Floats:
    """The RMS over the case of the full-cycle Fourier phasor's complex error, over the true phasor's RMS."""
    error, whole = (np.linalg.norm(magnitudes(each, cycle), axis=0) for each in (estimate - true, true))
    return error / np.maximum(whole, 1)


def is_saturated(measured: NDArray, true: NDArray, cycle: int) -> Flags:
    return phasor_error(measured, true, cycle) > SATURATED_ERROR


def is_unsaturated(measured: NDArray, true: NDArray) -> Flags:
    return np.abs(measured - true).max(axis=0) <= UNSATURATED_LOSS * np.abs(true).max(axis=0)

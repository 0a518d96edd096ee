"""Two methods that are not FIR filters, in floating point only, for comparison with those that are."""

import numpy as np
from numpy.typing import NDArray

from .formats import Complexes


def kalman_phasors(
    samples: NDArray[np.float64],
    per_cycle: int,
    noise: float = 0.1,
    noise_cycles: float = 1,
    offset_cycles: float | None = None,
) -> Complexes:
    """Starts at the first sample, which should be the fault's. Its phasors turn, as a filter's do.

    The signal is taken as a phasor of about unit size, plus noise that starts at `noise` and decays. For a current,
    `offset_cycles` adds a third state: an offset with about that time constant.
    """
    decay = np.exp(-1 / (offset_cycles * per_cycle)) if offset_cycles else 0.0
    transition = np.diag([1, 1, decay])
    drift = np.diag([0, 0, (noise / per_cycle) ** 2 if offset_cycles else 0])  # the time constant is only a guess
    state, covariance = np.zeros(3), np.diag([1.0, 1.0, 1.0 if offset_cycles else 0.0])
    phasors = np.empty(len(samples), dtype=np.complex128)
    for index, sample in enumerate(samples):
        turn = np.exp(2j * np.pi * index / per_cycle)
        seen = np.array([turn.real, -turn.imag, 1])
        variance = noise**2 * (np.exp(-2 * index / (noise_cycles * per_cycle)) + 1e-6)
        gain = covariance @ seen / (seen @ covariance @ seen + variance)
        state = state + gain * (sample - seen @ state)
        covariance = covariance - np.outer(gain, seen @ covariance)
        phasors[index] = complex(state[0], state[1]) * turn
        state, covariance = transition @ state, transition @ covariance @ transition + drift
    return phasors


def rl_impedance(
    voltage: NDArray[np.float64], current: NDArray[np.float64], per_cycle: int, window: int = 2
) -> Complexes:
    """Solves v = R·i + L·di/dt over the last `window` steps, by least squares if that is more than two.

    A decaying offset obeys the same equation, so it does no harm. NaN until the window is full, or with no current.
    """

    def summed(values: NDArray) -> NDArray:
        return np.convolve(values, np.ones(window))[: len(values)]

    mean_voltage, mean_current = ((each[1:] + each[:-1]) / 2 for each in (voltage, current))
    # The tangent makes the trapezoidal rule exact at the power frequency.
    slope = np.diff(current) / (2 * np.tan(np.pi / per_cycle))
    ii, ss, both = summed(mean_current**2), summed(slope**2), summed(mean_current * slope)
    vi, vs = summed(mean_voltage * mean_current), summed(mean_voltage * slope)
    determinant = ii * ss - both**2
    is_known = (determinant > 1e-9 * ii * ss) & (np.arange(len(slope)) >= window - 1)
    unknown = np.full(len(slope), complex(np.nan, np.nan))
    solved = np.divide((vi * ss - vs * both) + 1j * (vs * ii - vi * both), determinant, out=unknown, where=is_known)
    return np.append(complex(np.nan, np.nan), solved)

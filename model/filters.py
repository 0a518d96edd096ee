"""Designs phasor filters. Each is one vector of complex taps: phasor[n] = Σ taps[k]·x[n−k].

For x[n] = Re(X·e^{jθn}) at the power frequency every filter gives X·e^{jθn}, so all agree in steady state and
differ only in what they do with everything else.
"""

import numpy as np
from numpy.typing import NDArray

from .errors import InputError


def phasor_taps(
    name: str, window_cycles: float, samples_per_cycle: int, mimic_cycles: float | None = None
) -> NDArray[np.complex128]:
    """The taps of the Fourier, cosine or sine filter (Pascual, Rapallini and Quijano).

    `mimic_cycles` first cancels an offset that decays with this time constant.
    """
    length = window_cycles * samples_per_cycle
    if length != int(length):
        raise InputError(
            f"a window of {window_cycles:g} cycles is not a whole number of samples at {samples_per_cycle} per cycle; "
            "change [filter] window_cycles or [sampling] samples_per_cycle"
        )
    step = 2 * np.pi / samples_per_cycle
    # The half sample makes a whole-cycle cosine symmetric, so it rejects a ramp as well as a constant.
    angles = step * (np.arange(length) + 0.5)
    if name == "fourier":
        pair = np.stack([np.cos(angles), np.sin(angles)])
    else:
        pair = _with_delayed_copy(np.cos(angles) if name == "cosine" else np.sin(angles), samples_per_cycle)
    if mimic_cycles is not None:
        decay = np.exp(-1 / (mimic_cycles * samples_per_cycle)) if mimic_cycles else 0.0
        pair = np.stack([np.convolve(taps, [1, -decay]) for taps in pair])
    return _calibrated(pair, step)


def _with_delayed_copy(taps: NDArray[np.float64], samples_per_cycle: int) -> NDArray[np.float64]:
    delay = round(samples_per_cycle / 4)
    return np.stack([np.pad(taps, (0, delay)), np.pad(taps, (delay, 0))])


def _calibrated(pair: NDArray[np.float64], step: float) -> NDArray[np.complex128]:
    """Undoes two real filters' gains and phases: each gives Re(gain·X), and the two are solved for X."""
    gains = pair @ np.exp(-1j * step * np.arange(pair.shape[1]))
    real, imaginary = np.linalg.solve(np.stack([gains.real, -gains.imag], axis=1), pair)
    return real + 1j * imaginary

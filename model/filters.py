"""Designs phasor filters. Each is one vector of complex taps: phasor[n] = Σ taps[k]·x[n−k].

For x[n] = Re(X·e^{jθn}) at its own frequency every filter gives X·e^{jθn}, so all agree in steady state and differ
only in what they do with everything else. That is also what lets a combined filter divide one's output by another's.
"""

import math

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .filter_settings import Filter, FilterName
from .formats import Complexes
from .weightings import weights

SUMMARIES: dict[FilterName, str] = {
    "fourier": "A cosine and a sine over the same window",
    "cosine": "A cosine, and its own output a quarter cycle earlier",
    "sine": "A sine, and its own output a quarter cycle earlier",
    "walsh": "Fourier with square waves: CAL and SAL over the same window",
    "cal": "A square cosine, and its own output a quarter cycle earlier",
    "sal": "A square sine, and its own output a quarter cycle earlier",
    "sine-cosine": "Sine for the voltages and cosine for the currents",
    "sal-cal": "SAL for the voltages and CAL for the currents",
    "least-squares": "Fits chosen harmonics and a series for the decaying offset",
    "three-sample": "Fits a sinusoid to the last three samples",
    "custom": "Your own taps",
}
_COMBINED = {"sine-cosine": ("sine", "cosine"), "sal-cal": ("sal", "cal")}
_WORST_CONDITION = 1e6

Pair = NDArray[np.float64]
"""Two real filters, newest sample first."""


def design_taps(
    chosen: Filter, per_cycle: int, mimic_cycles: float | None = None, ringing_cycles: float = 0
) -> Complexes:
    """A row for the voltages and one for the currents.

    `mimic_cycles` cancels an offset with that time constant, and `ringing_cycles` an oscillation with that period.
    """
    if 2 * chosen.harmonic >= per_cycle:
        raise InputError(
            f"harmonic {chosen.harmonic} needs more than {2 * chosen.harmonic} samples per cycle, not {per_cycle}"
        )
    if chosen.taps_per_cycle not in (None, per_cycle):
        raise InputError(
            f"the taps are for {chosen.taps_per_cycle} samples per cycle, and samples_per_cycle is {per_cycle}"
        )
    step = 2 * np.pi * chosen.harmonic / per_cycle
    voltage, current = (
        _pair(chosen, name, bank, per_cycle, step)
        for bank, name in enumerate(_COMBINED.get(chosen.name, [chosen.name] * 2))
    )
    if mimic_cycles is not None:
        decay = np.exp(-1 / (mimic_cycles * per_cycle))
        voltage, current = (
            np.pad(voltage, ((0, 0), (0, 1))),
            np.stack([np.convolve(each, [1, -decay]) for each in current]),
        )
    if (period := ringing_cycles * per_cycle) > 1:
        mean = np.ones(math.ceil(period))
        mean[[0, -1]] -= (len(mean) - period) / 2
        voltage, current = (np.stack([np.convolve(each, mean) for each in pair]) for pair in (voltage, current))
    return np.stack([_calibrated(pair, step, chosen) for pair in (voltage, current)])


def phasor_gain(taps: Complexes, per_cycle: int, harmonics: NDArray | float) -> NDArray[np.float64]:
    """The largest phasor that a real sinusoid of unit size gives, at each multiple of the power frequency.

    A real signal has a positive and a negative frequency, and a complex filter may pass either.
    """
    turns = np.exp(-2j * np.pi * np.multiply.outer(harmonics, np.arange(len(taps))) / per_cycle)
    return (np.abs(turns @ taps) + np.abs(turns.conj() @ taps)) / 2


def offset_gain(taps: Complexes, per_cycle: int, time_constant_cycles: float) -> float:
    """The phasor that an offset of unit size gives, in the first window that it fills."""
    return float(abs(taps[::-1] @ np.exp(-np.arange(len(taps)) / (time_constant_cycles * per_cycle))))


def _pair(chosen: Filter, name: str, bank: int, per_cycle: int, step: float) -> Pair:
    if chosen.taps:
        columns = np.array(chosen.taps).T
        return (
            _with_delayed_copy(columns[0], step)
            if len(columns) == 1
            else columns.reshape(-1, 2, len(chosen.taps))[-bank]
        )
    length = 3 if name == "three-sample" else chosen.window_cycles * per_cycle
    if length != int(length):
        raise InputError(
            f"a window of {chosen.window_cycles:g} cycles is not a whole number of samples at {per_cycle} per cycle; "
            "change window_cycles or samples_per_cycle"
        )
    window = weights(chosen.weighting, int(length))
    if name == "least-squares":
        return _least_squares(chosen, window, per_cycle)
    # Counted from the oldest sample. The half makes a whole-cycle cosine symmetric, so it rejects a ramp too.
    angles = step * (np.arange(int(length))[::-1] + 0.5)
    waves = np.stack([np.cos(angles), np.sin(angles)])
    if name in ("walsh", "cal", "sal"):
        if per_cycle % (4 * chosen.harmonic):
            raise InputError(
                f"the {chosen.name} filter changes sign every quarter cycle, so samples_per_cycle must be a multiple "
                f"of {4 * chosen.harmonic}, not {per_cycle}"
            )
        waves = np.sign(waves)
    if name in ("fourier", "walsh", "three-sample"):
        return waves * window
    return _with_delayed_copy(waves[int(name in ("sine", "sal"))] * window, step)


def _with_delayed_copy(taps: NDArray[np.float64], step: float) -> Pair:
    delay = max(round(np.pi / 2 / step), 1)
    return np.stack([np.pad(taps, (0, delay)), np.pad(taps, (delay, 0))])


def _least_squares(chosen: Filter, window: NDArray[np.float64], per_cycle: int) -> Pair:
    listed = [order for order in (1, 2, 3) if 2 * order < per_cycle] if chosen.harmonics is None else chosen.harmonics
    orders = list(dict.fromkeys([chosen.harmonic, *listed]))
    if 2 * max(orders) >= per_cycle:
        raise InputError(
            f"fitting harmonic {max(orders)} needs more than {2 * max(orders)} samples per cycle, not {per_cycle}"
        )
    angles = 2 * np.pi * np.arange(len(window)) / per_cycle
    columns = [wave(order * angles) for order in orders for wave in (np.cos, np.sin)]
    columns += [
        np.linspace(-1, 1, len(window)) ** power
        for power in range(2 if chosen.offset_terms is None else chosen.offset_terms)
    ]
    basis = np.column_stack(columns) * np.sqrt(window)[:, None]
    if np.count_nonzero(window) < len(columns) or np.linalg.cond(basis) > _WORST_CONDITION:
        raise InputError(
            f"{np.count_nonzero(window)} samples cannot tell {len(columns)} least-squares terms apart; "
            "lengthen window_cycles, or fit fewer harmonics or offset_terms"
        )
    return np.linalg.pinv(basis)[:2] * np.sqrt(window)


def _calibrated(pair: Pair, step: float, chosen: Filter) -> Complexes:
    """Undoes two real filters' gains and phases: each gives Re(gain·X), and the two are solved for X."""
    gains = pair @ np.exp(-1j * step * np.arange(pair.shape[1]))
    system = np.stack([gains.real, -gains.imag], axis=1)
    if np.linalg.svd(system, compute_uv=False)[-1] <= np.abs(pair).sum() / _WORST_CONDITION:
        remedy = "check the taps and samples_per_cycle" if chosen.taps else "lengthen window_cycles or change weighting"
        raise InputError(f"this {chosen.name} filter cannot tell a phasor's two components apart; {remedy}")
    real, imaginary = np.linalg.solve(system, pair)
    return real + 1j * imaginary

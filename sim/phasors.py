"""Phasors for work after the event. They use one fixed filter, so no conclusion depends on the relay's own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model.design import time_constant_cycles
from ..model.filter_settings import Filter
from ..model.filters import design_taps
from ..model.fir import RELAY_BANKS, FirDesign, fir_float
from ..model.formats import Complexes
from ..model.loops import phase_turns
from ..model.settings import Settings
from .acquire import Run


@dataclass(frozen=True)
class Phasors:
    values: Complexes
    """Peak VA VB VC IA IB IC, a row per sample, turned back so that a steady phasor stands still."""
    first: int
    """The first row whose window is full."""
    frequency_hz: float | None
    """Measured. None if there is no voltage to measure it from."""


def run_phasors(run: Run, settings: Settings) -> Phasors:
    per_cycle, nominal_hz = settings.sampling.samples_per_cycle, settings.system.frequency_hz
    taps = design_taps(Filter(), per_cycle, time_constant_cycles(settings.line))
    values = fir_float(run.values, FirDesign(taps, settle=0), RELAY_BANKS)
    first = min(per_cycle + 1 + int(settings.analogue_filter().settling_s * settings.rate_hz), len(values) - 1)
    frequency_hz = _frequency(values[first:, :3], per_cycle, settings.rate_hz)
    turning = np.exp(2j * np.pi * (frequency_hz or nominal_hz) * run.time_s)
    return Phasors(values / turning[:, None], first, frequency_hz)


def sequences(three_phase: Complexes, acb: bool) -> tuple[Complexes, Complexes, Complexes]:
    """Zero, positive and negative, referred to phase A."""
    turns = phase_turns(acb)
    return three_phase.mean(axis=-1), three_phase @ turns.conj() / 3, three_phase @ turns / 3


def _frequency(voltages: Complexes, per_cycle: int, rate_hz: float) -> float | None:
    _, *rotating = sequences(voltages, acb=False)
    larger = max(rotating, key=lambda each: np.abs(each).sum())
    lag = per_cycle // 2
    turned: NDArray = larger[lag:] * larger[:-lag].conj() * np.exp(-2j * np.pi * lag / per_cycle)
    # Only where the voltage is near its usual size and steady: a fault turns it, and a dead line rings at its own rate.
    steady = np.abs(np.abs(larger[lag:]) - np.abs(larger[:-lag])) < 0.01 * np.abs(larger[lag:])
    steady &= np.abs(larger[lag:]) > 0.5 * np.abs(larger).max()
    if not steady.any():
        return None
    return float((1 / per_cycle + np.median(np.angle(turned[steady])) / (2 * np.pi * lag)) * rate_hz)

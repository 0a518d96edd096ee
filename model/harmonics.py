"""The five one-cycle Fourier filters that stand beside a calculator."""

import math

import numpy as np

from .errors import InputError
from .filter_settings import Filter
from .filters import design_taps
from .fir import FirDesign
from .settings import MeterSettings

FUNDAMENTAL, MIMIC, SECOND, THIRD, FIFTH = range(5)
"""MIMIC is the fundamental with a decaying offset taken out."""
FEWEST_PER_CYCLE, MOST_PER_CYCLE = 16, 64
_USUAL_TIME_CONSTANT_CYCLES = 3
_WEAKEST_HARMONIC = 0.25


def harmonic_filters(settings: MeterSettings, time_constant_cycles: float = _USUAL_TIME_CONSTANT_CYCLES) -> FirDesign:
    """Each makes up for what the front end takes from its harmonic."""
    per_cycle = settings.sampling.samples_per_cycle
    if not FEWEST_PER_CYCLE <= per_cycle <= MOST_PER_CYCLE:
        raise InputError(
            f"harmonics, overcurrent, frequency, the differential and the networks need {FEWEST_PER_CYCLE} to "
            f"{MOST_PER_CYCLE} samples per cycle, and [sampling] samples_per_cycle is {per_cycle}"
        )
    if front_end_gain(settings, 5) < _WEAKEST_HARMONIC:
        raise InputError(
            f"the front end passes only {front_end_gain(settings, 5):.0%} of the 5th harmonic, too little to measure; "
            "raise [anti_alias] corner_hz or lower its order"
        )

    def fourier(order: int) -> np.ndarray:
        return np.pad(design_taps(Filter(harmonic=order), per_cycle, None)[0], (0, 1)) / front_end_gain(settings, order)

    taps = [fourier(1), design_taps(Filter(), per_cycle, time_constant_cycles)[1], fourier(2), fourier(3), fourier(5)]
    settling = math.ceil(settings.analogue_filter().settling_s * settings.rate_hz)
    return FirDesign(np.stack(taps), settle=per_cycle + 1 + settling)


def front_end_gain(settings: MeterSettings, order: int) -> float:
    """Of the analogue filter and the mean, which are calibrated at the fundamental."""
    orders, sampling = np.array([order, 1]), settings.sampling
    turns = np.outer(orders, np.arange(sampling.oversampling)) / (sampling.oversampling * sampling.samples_per_cycle)
    analogue = settings.analogue_filter().response(orders * settings.system.frequency_hz)
    gains = np.abs(analogue * np.exp(2j * np.pi * turns).mean(axis=1))
    return float(gains[0] / gains[1])

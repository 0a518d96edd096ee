"""From the converter's conversions to the relay's samples: a gain, the mean of eight, and an offset.

The mean has a null at each multiple of the sample rate, which is where anything that aliases onto the power
frequency comes from.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .formats import CHANNELS, SAMPLE_BITS, Ints, saturate
from .settings import MeterSettings

OVERSAMPLING = 8
GAIN_FRACTION = 14
DROPPED_BITS = 12
"""Of each product, before it is added."""
SUM_FRACTION = GAIN_FRACTION - DROPPED_BITS + OVERSAMPLING.bit_length() - 1
CLOCK_HZ = 24_000_000
"""A device's, on every board. It is a whole number of samples at 50 Hz and at 60 Hz, with 16, 32 or 64 to a cycle."""
FEWEST_CLOCKS, MOST_CLOCKS = 640 * OVERSAMPLING, (1 << 16) - 1
"""For a sample. Converting and reading takes nearly 640."""


@dataclass(frozen=True)
class DecimatorWords:
    gains: Ints
    offsets: Ints
    sample_clocks: int


def _droop(samples_per_cycle: int, conversions: int) -> float:
    half_step = math.pi / samples_per_cycle
    return math.sin(half_step) / (conversions * math.sin(half_step / conversions))


def decimate_float(
    settings: MeterSettings, count: int, time_s: NDArray, values: NDArray, at_s: NDArray
) -> NDArray[np.float64]:
    """A waveform through the analogue filter, as means of `count` conversions whose last are at `at_s`."""
    converted_s = at_s[:, None] - np.arange(count) / (count * settings.rate_hz)
    conversions = settings.analogue_filter().sample(time_s, values, converted_s.ravel())
    return conversions.reshape(-1, count).mean(axis=1) / _droop(settings.sampling.samples_per_cycle, count)


def design_decimator(settings: MeterSettings) -> DecimatorWords:
    """The gains make up for the mean's droop at the power frequency."""
    chosen, clocks = settings.converter, round(CLOCK_HZ / settings.rate_hz)
    if not FEWEST_CLOCKS <= clocks <= MOST_CLOCKS:
        raise InputError(
            f"a device takes {math.ceil(CLOCK_HZ / MOST_CLOCKS)} to {CLOCK_HZ // FEWEST_CLOCKS} samples/s, and these "
            f"settings ask for {settings.rate_hz:g}; change [sampling] samples_per_cycle"
        )
    if settings.sampling.oversampling != OVERSAMPLING:
        raise InputError(
            f"a device always takes the mean of {OVERSAMPLING} conversions; remove [sampling] oversampling"
        )
    droop = _droop(settings.sampling.samples_per_cycle, OVERSAMPLING)

    def each_channel(values: list, usual: int) -> NDArray:
        return np.pad(values, (0, len(CHANNELS) + 1 - len(values)), constant_values=usual)

    gains = np.rint(each_channel(chosen.gains, 1) / droop * 2**GAIN_FRACTION).astype(np.int64)
    return DecimatorWords(gains, each_channel(chosen.offsets_counts, 0).astype(np.int64), clocks)


def decimate_fixed(conversions: Ints, words: DecimatorWords) -> Ints:
    """A row for each whole group of conversions, rounded to the nearest count."""
    samples, channels = len(conversions) // OVERSAMPLING, conversions.shape[1]
    products = conversions[: samples * OVERSAMPLING] * words.gains[:channels] >> DROPPED_BITS
    sums = products.reshape(samples, OVERSAMPLING, channels).sum(axis=1) + (1 << SUM_FRACTION - 1)
    return saturate((sums >> SUM_FRACTION) + words.offsets[:channels], SAMPLE_BITS)[0]

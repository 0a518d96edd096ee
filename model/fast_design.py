"""Turns zone 1's reach into the sub-cycle element's gains and counts."""

import math

import numpy as np

from .errors import InputError
from .fast_zone import GAINS, MOST_SUM, PU, SUM_FRACTION, FastWords
from .settings import Settings

_WAVE_KM_S = 293_000
_RINGING_TRAVELS = 2
"""A line rings with a half period of about twice its travel time, and the count must outlast that."""
_COUNT_CYCLES, _COUNT_WINDOW_CYCLES, _SUM_WINDOW_CYCLES = 3 / 32, 10 / 32, 23 / 32
_SUM_PU_CYCLES = 0.625 / 32
_FILTERED_SAMPLES = 0.75
"""The levels' time constant is that half period, less this much that the anti-alias filter has seen to."""
SWITCHED_OFF = FastWords(np.zeros((2, len(GAINS))), cycle=32, count=1, count_window=0, total=0, sum_window=1)


def design_fast(settings: Settings, volts: float, ohms: float) -> FastWords | None:
    """`volts` and `ohms` are one count's. None if it is off, or is on only by default and cannot hold this line."""
    if "fast_zone" not in settings.elements:
        return None
    line, zone, per_cycle = settings.line, settings.zone[0], settings.sampling.samples_per_cycle
    reach, half_step = min(zone.reach(ground=each) or 0 for each in (True, False)), math.pi / per_cycle

    def drop(ohm: complex) -> np.ndarray:
        """R·i + L·di/dt midway between two samples, on the scale of their sum."""
        return reach / ohms * (ohm.real + np.array([1, -1]) * ohm.imag / math.tan(half_step))

    ringing = _RINGING_TRAVELS * line.length_km / _WAVE_KM_S * settings.rate_hz
    unit = PU * 2**SUM_FRACTION / (2 * math.cos(half_step) * settings.system.peak_volts / volts)
    units, mutual = (unit, unit / math.sqrt(3)), (line.z0 - line.z1) / 3
    # The gain on the voltage is a whole number, so that rounding it cannot move the reach.
    ground, phase = (max(round(each / (1 + max(ringing - _FILTERED_SAMPLES, 0))), 1) for each in units)
    keeps = [
        max(round((1 - gain / each) * 2**SUM_FRACTION), 0) for gain, each in zip((ground, phase), units, strict=True)
    ]
    gains = [
        ground * np.array([1, *drop(line.z1 + mutual), *drop(mutual)]),
        phase * np.array([1, *drop(line.z1), 0, 0]),
    ]
    words = FastWords(
        gains=np.array(gains),
        cycle=per_cycle,
        count=max(round(_COUNT_CYCLES * per_cycle), 3) + math.floor(ringing),
        count_window=round(_COUNT_WINDOW_CYCLES * per_cycle),
        total=min(round(_SUM_PU_CYCLES * per_cycle * PU), MOST_SUM - 1),
        sum_window=round(_SUM_WINDOW_CYCLES * per_cycle),
        keeps=(keeps[0], keeps[1]),
    )
    if words.fits() and abs(gains[1][1]) >= 25:
        return words
    if settings.fast_zone.enabled:
        raise InputError("[fast_zone] cannot hold this reach in its registers; check [line], and [system] current_a")
    return None

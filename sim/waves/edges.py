"""Times the first wave in one end's record, and the echoes that follow it."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from ...model.formats import Floats
from ...model.settings import Settings
from ...model.wave.design import surge_ohm
from .sampling import FastSamples

_CLARKE = np.array([[2, -1, -1], [0, 3**0.5, -(3**0.5)]]) / 3
_PER_US, _SMOOTHING_US, _BASELINE_US, _LEAD_US = 10, 0.8, 101, 60
_OVER_NOISE, _LEAST_SLOPE_PU = 7, 5e-4
_FIRST_SHARE, _ECHO_SHARE = 0.2, 0.02
_OUTWEIGHED = 1.5
"""An edge's first lobe survives the line's losses unless the second is this much larger."""
_SHADOW_US, _SHADOW_SHARE = 14, 0.4
"""A lobe this soon after one of this share of its height belongs to that one, as its ringing or its tail."""


@dataclass(frozen=True)
class Echo:
    lag_us: float
    share: float
    """Of the first wave's steepness, and negative if it goes the other way."""


@dataclass(frozen=True)
class Arrival:
    time_s: float
    echoes: list[Echo]
    span_us: float
    """How long the record was searched for them."""
    leaving: float | None
    """S2 over S1 at the first edge: the bus's reflection, or far above 1 for a wave from behind. It needs voltages,
    and is 0 where the bus's capacitance is so small that the edge goes first one way and then the other."""
    rings: bool = False
    """The first lobe is not the steepest, so an echo's first lobe could be mistaken for its second."""


def find_arrival(samples: FastSamples, settings: Settings, span_us: float, *, with_voltages: bool) -> Arrival | None:
    """With voltages this follows S1, which nothing behind the bus disturbs. Without, it follows the current."""

    def slopes(time_s: Floats, per_us: int) -> tuple[Floats, Floats]:
        values = samples.at(time_s) / settings.system.peak_volts
        volts, drop = values[:, :3] @ _CLARKE.T * with_voltages, values[:, 3:] @ _CLARKE.T * surge_ohm(settings)
        return _slope(volts - drop, per_us), _slope(volts + drop, per_us)

    grid = samples.grid()
    coarse = np.maximum(*(np.hypot(*each.T) for each in slopes(grid, 1)))
    noise = float(np.quantile(coarse, 0.1)) * 2.2  # the deviation of each mode, if the quietest tenth is only noise
    level = max(_FIRST_SHARE * coarse.max(), _OVER_NOISE * noise, _LEAST_SLOPE_PU)
    first = int(np.argmax(coarse > level))
    if coarse[first] <= level or not _LEAD_US <= first < len(grid) - _LEAD_US:
        return None
    time_s = np.arange(grid[first - _LEAD_US], min(grid[first] + span_us / 1e6, grid[-1]), 1e-6 / _PER_US)
    arriving, leaving = slopes(time_s, _PER_US)
    size = np.maximum(np.hypot(*arriving.T), np.hypot(*leaving.T))
    peak = int(signal.find_peaks(np.append(size, 0), height=min(level, size.max()))[0][0])
    larger = max(arriving[peak], leaving[peak], key=lambda each: np.hypot(*each))
    polarity = arriving[peak] / max(float(np.hypot(*arriving[peak])), 1e-12)
    if np.hypot(*larger) > 2 * np.hypot(*arriving[peak]):
        return Arrival(float(time_s[peak]), [], 0, np.inf)
    edge = arriving @ polarity
    while peak + 1 < len(edge) and edge[peak + 1] > edge[peak]:
        peak += 1
    start = _half_way(edge, peak)
    echoes = [
        Echo((_half_way(edge, lobe) - start) / _PER_US, float(edge[lobe] / edge[peak]))
        for lobe in _onsets(np.abs(edge), max(_ECHO_SHARE * edge[peak], _OVER_NOISE * noise))
        if lobe > peak
    ]
    arrival_s = float(time_s[0] + start / _PER_US / 1e6)
    reflection = _reflection(leaving[max(peak - 3 * _PER_US, 0) : peak + 5 * _PER_US] @ polarity / edge[peak])
    rings = bool(edge[peak : peak + 2 * _SHADOW_US * _PER_US].min() < -edge[peak])
    return Arrival(arrival_s, echoes, (time_s[-1] - arrival_s) * 1e6, reflection if with_voltages else None, rings)


def _reflection(leaving: Floats) -> float:
    down, up = -float(leaving.min()), float(leaving.max())
    return -down if up < _OUTWEIGHED * down else up if down < _ECHO_SHARE * up else 0.0


def _slope(values: Floats, per_us: int) -> Floats:
    """For each microsecond, less the power frequency's own."""
    slope = ndimage.gaussian_filter1d(values, _SMOOTHING_US * per_us, axis=0, order=1, mode="nearest") * per_us
    usual = [ndimage.median_filter(mode[::per_us], _BASELINE_US, mode="reflect") for mode in slope.T]
    return slope - np.repeat(np.column_stack(usual), per_us, axis=0)[: len(slope)]


def _onsets(size: Floats, level: float) -> list[int]:
    lobes = signal.find_peaks(size, height=level)[0]
    return [
        lobe
        for lobe in lobes.tolist()
        if not (size[lobes[(lobes < lobe) & (lobes > lobe - _SHADOW_US * _PER_US)]] > _SHADOW_SHARE * size[lobe]).any()
    ]


def _half_way(edge: Floats, peak: int) -> float:
    """Where the lobe has risen to half its height. Losses and buses delay that less than they delay its peak."""
    rising = edge[: peak + 1] / edge[peak]
    below = np.flatnonzero(rising < 0.5)
    return float(below[-1] + (0.5 - rising[below[-1]]) / np.diff(rising)[below[-1]]) if len(below) else 0.0

"""The gain is the largest phasor that a real sinusoid of unit size gives, with each filter scaled to 1 at the power
frequency. The filters take 16 samples per cycle and one cycle unless a chart says otherwise. A gain below 0.1% counts
as rejection."""

import numpy as np

from ...model.frontend import AnalogueFilter
from .outcome import DIAZ, PASCUAL, Claim, Outcome, curves, listed, ranked
from .signals import HARMONIC_AXIS, HZ, SIX, gain_of

_ZERO = 1e-3
_ORDERS = np.linspace(0, 8, 401)
_WINDOWS = (0.5, 0.75, 1, 1.25, 1.5, 1.75, 2)


def run() -> Outcome:
    alone = {name: gain_of(name, _ORDERS) for name in SIX}
    analogue = np.abs(AnalogueFilter.design("butterworth", 2, 360, 1, HZ).response(_ORDERS * HZ))
    filtered = {name: gain * analogue for name, gain in alone.items()}
    by_rate = {
        f"{count} per cycle": np.where(count / 2 >= _ORDERS, gain_of("fourier", _ORDERS, count), np.nan)
        for count in (4, 8, 16, 32)
    }
    charts = [
        curves("filters", "The six filters", HARMONIC_AXIS, "Gain", _ORDERS, alone),
        curves("with-anti-alias", "Behind a 360 Hz Butterworth filter", HARMONIC_AXIS, "Gain", _ORDERS, filtered),
        curves("rates", "Fourier at each rate, up to half of it", HARMONIC_AXIS, "Gain", _ORDERS, by_rate),
    ]
    for name in SIX[:4]:
        gains = {f"{window:g} cycles": gain_of(name, _ORDERS, 32, window_cycles=window) for window in _WINDOWS}
        charts.append(
            curves(
                f"{name}-windows",
                f"{name.capitalize()} by window, at 32 per cycle",
                HARMONIC_AXIS,
                "Gain",
                _ORDERS,
                gains,
            )
        )
    return Outcome([*_on_filters(alone, filtered), *_on_rates_and_windows()], charts)


def _on_filters(alone: dict[str, np.ndarray], filtered: dict[str, np.ndarray]) -> list[Claim]:
    source = f"{DIAZ}, 4.2"
    constant = max(gain[0] for gain in alone.values())
    harmonics = max(gain_of(name, range(2, 9)).max() for name in SIX[:3])
    even, odd = (np.array([gain_of(name, range(first, 8, 2)) for name in ("cal", "sal")]) for first in (2, 3))
    walsh = dict(zip(("3rd", "5th", "7th"), gain_of("walsh", [3, 5, 7]), strict=True))
    powers = {name: float(np.log2(np.divide(*gain_of(name, [0.002, 0.001])))) for name in SIX}
    lobes, lower = ({name: gain[_ORDERS > 2].max() for name, gain in each.items()} for each in (alone, filtered))
    return [
        Claim(source, "All six filters reject a constant.", f"The largest gain is {constant:.0e}.", constant < _ZERO),
        Claim(
            source,
            "Fourier, cosine and sine reject every harmonic.",
            f"The largest gain is {harmonics:.0e}.",
            harmonics < _ZERO,
        ),
        Claim(
            source,
            "CAL and SAL reject even harmonics and pass odd ones.",
            f"Even: {even.max():.0e}. Odd: {odd.min():.3f} to {odd.max():.3f}.",
            even.max() < _ZERO < odd.min(),
        ),
        Claim(
            source,
            "Walsh leaks only at the 5th harmonic, then at every fourth.",
            f"{listed(walsh, '.3f')}. A real signal has a negative frequency too.",
            max(walsh["3rd"], walsh["7th"]) < _ZERO,
        ),
        Claim(
            source,
            "Near zero frequency, cosine and CAL rise as a parabola and the rest as a line.",
            f"The power of the frequency: {listed(powers, '.1f')}.",
            all(round(power) == 1 + (name in ("cosine", "cal")) for name, power in powers.items()),
        ),
        Claim(
            source,
            "The sine filter has the lowest side lobes.",
            f"The highest above the 2nd harmonic: {listed(lobes, '.3f')}.",
            ranked(lobes)[0] == "sine",
        ),
        Claim(
            source,
            "The anti-alias filter lowers every filter's side lobes.",
            f"Behind it: {listed(lower, '.3f')}.",
            all(lower[name] < lobes[name] for name in SIX),
        ),
    ]


def _on_rates_and_windows() -> list[Claim]:
    def largest(orders: list[int], windows: tuple[float, ...]) -> dict[str, float]:
        return {
            f"{window:g}:": max(gain_of(name, orders, 32, window_cycles=window).max() for name in SIX[:3])
            for window in windows
        }

    by_rate = max(gain_of("fourier", [0, *range(2, count // 2 + 1)], count).max() for count in (4, 8, 16, 32, 64))
    every, odd = largest([0, 2, 3, 4, 5], _WINDOWS), largest([3, 5, 7], (0.5, 1, 1.5, 2))
    slow = {
        f"{window:g}:": float(gain_of("fourier", np.linspace(0.5, 0.7, 21), 32, window_cycles=window).max())
        for window in (0.5, 1, 1.5, 2)
    }
    return [
        Claim(
            f"{DIAZ}, 4.3",
            "The sampling rate does not move the zeros.",
            f"From 4 to 64 per cycle, Fourier's largest gain at one is {by_rate:.0e}.",
            by_rate < _ZERO,
        ),
        Claim(
            f"{PASCUAL}, 2; {DIAZ}, 4.4",
            "Windows of one and two cycles are the ones that reject a constant and all harmonics.",
            f"The largest gain, by cycles: {listed(every, '.2f')}.",
            [key for key, gain in every.items() if gain < _ZERO] == ["1:", "2:"],
        ),
        Claim(
            f"{DIAZ}, 4.4",
            "Any multiple of half a cycle rejects the odd harmonics.",
            f"The largest gain is {max(odd.values()):.0e}.",
            max(odd.values()) < _ZERO,
        ),
        Claim(
            f"{DIAZ}, 4.4",
            "A longer window passes less of a series capacitor's subharmonic.",
            f"Fourier from 0.5 to 0.7 of the frequency, by cycles: {listed(slow, '.2f')}.",
            ranked(slow) == list(slow)[::-1],
        ),
    ]

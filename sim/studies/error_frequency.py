"""The current is fully offset, and the voltage has an oscillation of half its size that decays in two cycles. In the
second case the current has a fifth as much of it, and the voltage has an offset of half its size, as from a
capacitive transformer. The error is equation 5.6 of the thesis, the worse of two phases of the oscillation. Means are
taken over the frequencies named."""

import numpy as np
from numpy.typing import NDArray

from ..chart import Chart
from .outcome import DIAZ, Claim, Outcome, curves, listed, ranked
from .signals import BANDS, HARMONIC_AXIS, SIX, Signals, decay, errors_by_frequency, fault, oscillation

ORDERS = np.arange(0, 8.01, 0.125)
LOW, HIGH = ORDERS < 1, ORDERS > 2
Errors = dict[str, NDArray[np.float64]]


def contaminated(*, both: bool) -> list[list[Signals]]:
    waves = [[oscillation(order, phase=phase) for phase in (0, np.pi / 2)] for order in ORDERS]
    return [[fault(offset=True).plus(wave + both * 0.5 * decay(1), both * wave / 5) for wave in each] for each in waves]


def means(errors: Errors, where: NDArray | slice = slice(None)) -> dict[str, float]:
    return {name: float(each[:, where].mean()) for name, each in errors.items()}


def band_charts(name: str, title: str, errors: Errors) -> list[Chart]:
    return [
        curves(
            f"{name}-{index + 1}",
            f"{title}: {start:g} to {end:g} cycles",
            HARMONIC_AXIS,
            "Error (%)",
            ORDERS,
            {label: 100 * each[index] for label, each in errors.items()},
        )
        for index, (start, end) in enumerate(BANDS)
    ]


def run() -> Outcome:
    first, second = (errors_by_frequency(contaminated(both=both), SIX) for both in (False, True))
    bands = {
        f"{start:g} to {end:g}:": float(np.mean([each[index] for each in first.values()]))
        for index, (start, end) in enumerate(BANDS)
    }
    low, high, both = means(first, LOW), means(first, HIGH), means(second, HIGH)
    source = f"{DIAZ}, 6.3.1"
    claims = [
        Claim(
            source,
            "The error is largest in the first band of time and least in the third.",
            listed(bands),
            ranked(bands) == list(bands)[::-1],
        ),
        Claim(
            source,
            "Below the power frequency, cosine and CAL have the least error.",
            listed(low),
            set(ranked(low)[:2]) == {"cosine", "cal"},
        ),
        Claim(
            source,
            "Above the 2nd harmonic, cosine is best and CAL next.",
            listed(high),
            ranked(high)[:2] == ["cosine", "cal"],
        ),
        Claim(source, "There, sine and SAL are the worst.", listed(high), set(ranked(high)[-2:]) == {"sine", "sal"}),
        Claim(
            source,
            "With both signals contaminated and offset, cosine and CAL stay best, and sine and SAL worst.",
            f"Above the 2nd harmonic: {listed(both)}.",
            set(ranked(both)[:2]) == {"cosine", "cal"} and set(ranked(both)[-2:]) == {"sine", "sal"},
        ),
    ]
    return Outcome(
        claims,
        [*band_charts("voltage", "Oscillation on the voltage", first), *band_charts("both", "On both signals", second)],
    )

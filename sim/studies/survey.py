"""The survey's worked examples. Its signals are only in figures that are lost, so each is rebuilt from its
description: 12 samples per cycle, and 24 for least squares. No anti-alias filter is used."""

import numpy as np
from numpy.typing import NDArray

from .outcome import SURVEY, Claim, Outcome, curves
from .signals import taps_of

_TIME = "Time (cycles)"


def _estimate(wave: NDArray, name: str, per_cycle: int, **shape: object) -> NDArray:
    return np.convolve(wave, taps_of(name, per_cycle, **shape)[0])[: len(wave)]


def run() -> Outcome:
    parts = [_tables(), _dft(), _least_squares(), _three_samples()]
    return Outcome(
        [claim for part in parts for claim in part.claims], [chart for part in parts for chart in part.charts]
    )


def _tables() -> Outcome:
    error = max(
        abs(
            _estimate(np.cos(2 * np.pi * np.arange(1, count + 1) / count + phase), "fourier", count)[-1]
            - np.exp(1j * phase)
        )
        for count in (3, 4)
        for phase in np.arange(0, 6, 0.5)
    )
    return Outcome(
        [
            Claim(
                f"{SURVEY}, Tables I and II",
                "Three or four samples per cycle give the exact phasor.",
                f"The largest error is {error:.0e}.",
                error < 1e-9,
            )
        ],
        [],
    )


def _dft() -> Outcome:
    at = np.arange(84) / 12
    offset = np.exp(-at) - np.cos(2 * np.pi * at)
    burst = np.cos(2 * np.pi * at) + 0.5 * np.sin(4 * np.pi * at) * ((at >= 2) & (at < 4))
    first, second = (_estimate(wave, "fourier", 12) for wave in (offset, burst))
    is_mixed = ((at >= 2) & (at < 3)) | ((at >= 4) & (at < 5))
    steady, mixed = (np.abs(np.abs(second[where]) - 1).max() for where in ((at >= 1) & ~is_mixed, is_mixed))
    steps = np.angle(first[-24:] / first[-25:-1], deg=True)
    claims = [
        Claim(
            f"{SURVEY}, 4.1.1",
            "An offset makes the DFT overestimate.",
            f"By up to {np.abs(first).max() - 1:.1%}.",
            np.abs(first).max() > 1.01,
        ),
        Claim(
            f"{SURVEY}, 4.1.1",
            "The phasor turns by one sample's angle with each estimate.",
            f"{steps.min():.1f}° to {steps.max():.1f}°, against 30°.",
            np.abs(steps - 30).max() < 0.5,
        ),
        Claim(
            f"{SURVEY}, 4.1.2",
            "A steady 2nd harmonic does no harm, but the estimate swings while it comes and goes.",
            f"The error is {steady:.0e} when steady, and {mixed:.1%} between.",
            steady < 1e-9 < 0.01 < mixed,
        ),
    ]
    charts = [
        curves(name, title, _TIME, "Per unit", at, {"Signal": wave, "Magnitude": np.abs(estimate)})
        for name, title, wave, estimate in (
            ("offset", "The DFT under an offset", offset, first),
            ("burst", "Two cycles of 2nd harmonic", burst, second),
        )
    ]
    return Outcome(claims, charts)


def _least_squares() -> Outcome:
    at, sizes = np.arange(96) / 24, {1: 1, 2: 0.3, 3: 0.2, 4: 0.1, 5: 0.05}
    wave = np.sum([size * np.cos(2 * np.pi * order * at + order) for order, size in sizes.items()], axis=0) + np.exp(
        -at / 0.3
    ) * (at < 1)
    found = {
        order: np.abs(_estimate(wave, "least-squares", 24, harmonic=order, harmonics=list(sizes), offset_terms=1))
        for order in sizes
    }
    during, after = (
        max(np.abs(found[order][where] - size).max() for order, size in sizes.items())
        for where in ((at >= 1) & (at < 2), at >= 2)
    )
    claim = Claim(
        f"{SURVEY}, 4.5",
        "Least squares gives the first five harmonics exactly once a transient has left its window.",
        f"The error is {during:.1%} of the fundamental with it, and {after:.0e} after.",
        after < 1e-9 < during,
    )
    shown = {f"Harmonic {order}": each[23:] for order, each in found.items()}
    return Outcome([claim], [curves("least-squares", "Least squares", _TIME, "Magnitude", at[23:], shown)])


def _three_samples() -> Outcome:
    at = np.arange(72) / 12
    wave = (at >= 1) * np.sin(2 * np.pi * at) + 0.5 * np.sin(4 * np.pi * at) * ((at >= 1) & (at < 3))
    size = np.abs(_estimate(wave, "three-sample", 12))
    swing, after = np.ptp(size[(at >= 1.25) & (at < 3)]), np.abs(size[3 * 12 + 2 :] - 1).max()
    claim = Claim(
        f"{SURVEY}, 4.6",
        "The three-sample window swings under a 2nd harmonic, and is exact three samples after it ends.",
        f"It swings by {swing:.0%}, then the error is {after:.0e}.",
        swing > 0.1 and after < 1e-9,
    )
    return Outcome(
        [claim],
        [curves("three-sample", "The three-sample window", _TIME, "Per unit", at, {"Signal": wave, "Magnitude": size})],
    )

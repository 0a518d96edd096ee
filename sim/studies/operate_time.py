"""A solid fault with no offset, on a line that carried a tenth of a per unit of load. The thesis does not give its
source, so ours is half the line. The relay operates at the first impedance inside a mho circle that reaches the
line's end. The fault is at 10% of the reach in the charts, and at 50% for the sample counts."""

from itertools import pairwise
from typing import Any

import numpy as np

from .outcome import DIAZ, Claim, Outcome, curves, listed
from .signals import HZ, LINE, SIX, fault, sampled, trajectory

_RATES = (4, 8, 12, 16, 24, 32, 64)
_WINDOWS = (0.5, 0.75, 1, 1.25, 1.5, 1.75, 2)


def _cycles(
    name: str, per_cycle: int = 16, corner_hz: float | None = None, position: float = 0.1, **shape: Any
) -> float:
    samples = sampled(
        fault(offset=False, position=position, loaded=True, source_ratio=0.5),
        per_cycle,
        corner_hz or 0.375 * per_cycle * HZ,
    )
    at, impedance = trajectory(samples, name, **shape)
    return float(at[np.abs(impedance - LINE / 2) < abs(LINE) / 2][0])


def run() -> Outcome:
    fixed, matched = (
        {name: np.array([_cycles(name, rate, corner) for rate in _RATES]) for name in SIX} for corner in (90, None)
    )
    windows = {name: np.array([_cycles(name, window_cycles=window) for window in _WINDOWS]) for name in SIX}
    counts = {
        "16 per cycle:": 16 * _cycles("fourier", position=0.5),
        "4 per cycle:": 4 * _cycles("fourier", 4, position=0.5),
        "half a cycle of 16:": 16 * _cycles("fourier", position=0.5, window_cycles=0.5),
    }
    full, slow, half = counts.values()
    slowest, fastest, matched_fastest = (
        float(np.mean([times[end] for times in each.values()]))
        for each, end in ((fixed, 0), (fixed, -1), (matched, -1))
    )
    means = {name: float(times.mean()) for name, times in matched.items()}
    by_window = {
        f"{window:g}:": float(np.mean([times[index] for times in windows.values()]))
        for index, window in enumerate(_WINDOWS)
    }
    source = f"{DIAZ}, 6.2.1"
    claims = [
        Claim(
            source,
            "A higher rate is quicker, even behind the same 90 Hz filter.",
            f"The mean is {slowest:.2f} cycle at 4 per cycle and {fastest:.2f} at 64.",
            fastest < slowest,
        ),
        Claim(
            source,
            "The higher corner that it allows gains more than the rate itself.",
            f"At 64 per cycle the rate gains {slowest - fastest:.2f} cycle, and the corner "
            f"{fastest - matched_fastest:.2f}.",
            fastest - matched_fastest > slowest - fastest,
        ),
        Claim(
            source,
            "Fourier and Walsh are quicker than the four single filters.",
            f"The mean over the rates, in cycles: {listed(means, '.2f')}.",
            max(means["fourier"], means["walsh"]) < min(means[name] for name in ("cosine", "sine", "cal", "sal")),
        ),
        Claim(
            f"{DIAZ}, 6.2.2",
            "A shorter window is quicker.",
            f"The mean, by cycles: {listed(by_window, '.2f')}.",
            all(one <= other for one, other in pairwise(by_window.values())),
        ),
        Claim(
            f"{DIAZ}, 6.2",
            "In order of speed: a half-cycle window (4th sample), a whole one (10th of 16), then 4 per cycle (3rd).",
            f"The operating sample: {listed(counts, '.0f')}.",
            half / 16 < full / 16 < slow / 4,
        ),
    ]
    y_label = "Operate time (cycles)"
    charts = [
        curves("fixed-corner", "Behind a 90 Hz filter", "Samples per cycle", y_label, _RATES, fixed),
        curves(
            "matched-corner",
            "With the corner at three eighths of the rate",
            "Samples per cycle",
            y_label,
            _RATES,
            matched,
        ),
        curves("windows", "At 16 samples per cycle", "Window (cycles)", y_label, _WINDOWS, windows),
    ]
    return Outcome(claims, charts)

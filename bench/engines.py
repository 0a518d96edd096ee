"""The bit-true model on one core, and its filter against SciPy's (median of 5, on a minute of waveform)"""

import importlib.util
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from mho.model.fir import RELAY_BANKS, fir_fixed
from mho.model.relay import relay_fixed

from .common import RATE_HZ, median_seconds, relay_case

_SECONDS = 60


def run(folder: Path) -> None:
    words, parameters, counts = relay_case(_SECONDS)
    with_numba = "with" if importlib.util.find_spec("numba") else "without"
    seconds = median_seconds(lambda: relay_fixed(counts, words, parameters))
    print(f"  the whole relay, {with_numba} Numba{_SECONDS / seconds:10.0f} times real time")

    taps, samples = words.fir.taps @ np.array([1, 1j]), counts[:, : len(RELAY_BANKS)]

    def with_scipy() -> list[np.ndarray]:
        return [np.asarray(lfilter(taps[bank], 1, column)) for bank, column in zip(RELAY_BANKS, samples.T, strict=True)]

    for name, work in {
        "bit-true filter": lambda: fir_fixed(samples, words.fir, RELAY_BANKS, parameters),
        "scipy.signal.lfilter": with_scipy,
    }.items():
        print(
            f"  {name:28}{_SECONDS * RATE_HZ / median_seconds(work) / 1e6:9.1f} million samples of six channels a "
            "second"
        )

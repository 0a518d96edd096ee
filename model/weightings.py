"""The window weightings that Díaz Verduzco (1994) compares."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Weighting = Literal[
    "rectangular", "bartlett", "hann", "hamming", "blackman", "pyramidal", "gaussian", "kaiser-1", "kaiser-2"
]

_GAUSS_ALPHA = 3
# The thesis gives Kaiser's parameter per sample, for 16 samples. Held over the whole window, the shape suits any rate.
_KAISER_BETAS = (0.533 * 7.5, 1.2 * 7.5)

_WEIGHTS: dict[Weighting, Callable[[int], NDArray]] = {
    "rectangular": np.ones,
    "bartlett": np.bartlett,
    "hann": np.hanning,
    "hamming": np.hamming,
    "blackman": np.blackman,
    "pyramidal": lambda length: np.where(np.isin(np.arange(length), (0, length - 1)), 0.5, 1),
    "gaussian": lambda length: np.exp(-0.5 * (_GAUSS_ALPHA * np.linspace(-1, 1, length)) ** 2),
    "kaiser-1": lambda length: np.kaiser(length, _KAISER_BETAS[0]),
    "kaiser-2": lambda length: np.kaiser(length, _KAISER_BETAS[1]),
}


def weights(name: Weighting, length: int) -> NDArray[np.float64]:
    return np.asarray(_WEIGHTS[name](length), dtype=np.float64).round(15)  # Blackman's ends come out just below zero

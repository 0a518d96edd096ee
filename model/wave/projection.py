"""Places a front in the plane of its two principal components, and says which side of the border it is on."""

import numpy as np
from numpy.typing import NDArray

from ..formats import Floats, Ints
from .formats import FRACTION, LEAST_SHARE_SHIFT, Planes


def extreme(window: NDArray) -> float:
    return window[np.abs(window).argmax()]


def project_float(window: Floats, planes: Planes, point: int) -> Floats:
    """In the planes' own unit."""
    return planes.weights[point] @ (window / extreme(window)) - planes.centres[point]


def project_fixed(window: Ints, planes: Planes, point: int) -> Ints:
    """Dividing the two sums by the extreme is the same as dividing all 25 samples."""
    sums, divisor = planes.weights[point] @ window, int(extreme(window))
    return np.sign(sums * divisor) * (np.abs(sums) // abs(divisor)) - planes.centres[point]


def margin(place: NDArray, planes: Planes, point: int) -> float:
    """The distance from the border, as a share of the front's height. Below zero is internal."""
    *normal, offset = planes.borders[point]
    return (place @ normal + (offset << FRACTION)) / (1 << 2 * FRACTION)


def is_wave(arriving: NDArray, leaving: NDArray) -> bool:
    """A glitch is as sharp as any front but brief, and a broken wire moves the voltage or the current alone."""
    first, second = arriving.sum(), leaving.sum()
    weaker = min(abs(first + second), abs(first - second))
    lasts = 2 * arriving[-1] * np.sign(extreme(arriving)) >= abs(extreme(arriving))
    return lasts and weaker * (1 << LEAST_SHARE_SHIFT) >= abs(first)

"""True RMS, angles and sequence quantities."""

import numpy as np
from numpy.typing import NDArray

from ..calculation import FRACTION_BITS, PHASOR_FRACTION, Arithmetic, cycle_sum
from ..formats import times_j
from .words import ARCTANGENT, FACTOR_FRACTION, MEAN_FRACTION, TURN, MeasurementWords


def true_rms(calc: Arithmetic, samples: NDArray, words: MeasurementWords, cycle: int) -> NDArray:
    """Over the latest cycle, in counts with a phasor's fraction."""
    return calc.sum(calc.root(cycle_sum(samples * samples, cycle) * words.mean), MEAN_FRACTION // 2 - PHASOR_FRACTION)


def angle_of(calc: Arithmetic, phasors: NDArray) -> NDArray:
    """Within half a TURN either way."""
    across, up = np.abs(phasors[..., 0]), np.abs(phasors[..., 1])
    tangent = calc.fraction(np.minimum(across, up), np.maximum(across, up))
    square, series = calc.sum(tangent * tangent, FRACTION_BITS), ARCTANGENT[-1]
    for coefficient in ARCTANGENT[-2::-1]:
        series = calc.sum(series * square, FRACTION_BITS) + coefficient
    angle = calc.sum(series * tangent, FRACTION_BITS + 6)
    angle = np.where(up > across, TURN // 4 - angle, angle)
    angle = np.where(phasors[..., 0] < 0, TURN // 2 - angle, angle)
    return np.where(phasors[..., 1] < 0, -angle, angle)


def wrapped(angle: NDArray) -> NDArray:
    return (angle + TURN // 2) % TURN - TURN // 2


def sequence(calc: Arithmetic, phases: NDArray, sine: float) -> NDArray:
    """The positive one, or with the opposite `sine` the negative."""
    a, b, c = phases.swapaxes(0, 1)
    return calc.sum((2 * a - b - c) * calc.word(2**FACTOR_FRACTION / 6) + times_j(b - c) * sine, FACTOR_FRACTION)

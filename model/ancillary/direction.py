"""Which way each overcurrent flows. docs/overcurrent.md gives the reasons."""

import numpy as np
from numpy.typing import NDArray

from ..calculation import Arithmetic
from ..formats import Flags, dot, times_j
from ..timers import latch, off_delay, on_delay
from .measurements import sequence
from .words import FACTOR_FRACTION, DirectionWords


def directions(
    calc: Arithmetic,
    voltages: NDArray,
    v1: NDArray,
    currents: NDArray,
    has_voltage: Flags,
    words: DirectionWords,
    sine: float,
    cycle: int,
) -> tuple[Flags, Flags]:
    """Forward and reverse, for each phase and then for the ground."""
    v2, i1, i2 = sequence(calc, voltages, -sine), sequence(calc, currents, sine), sequence(calc, currents, -sine)
    # A balanced sag is a three-phase fault. Any negative-sequence current in it is a saturated CT's.
    is_balanced = (dot(v1, v1) < words.healthy_voltage**2) & (dot(v2, v2) < words.least_voltage**2)
    share = calc.sum(i1, 4)
    is_unbalanced = (dot(i2, i2) >= words.least_current**2) & (dot(i2, i2) >= dot(share, share)) & ~is_balanced
    at_mid_line = calc.sum(v2 * 2**FACTOR_FRACTION - times_j(i2) * words.half_line, FACTOR_FRACTION)
    is_behind = dot(at_mid_line, times_j(i2)) >= 0

    is_live = has_voltage & (dot(v1, v1) >= words.least_voltage**2)
    memory, is_polarised = _remembered(v1, is_live, cycle), off_delay(is_live, int(words.memory))[:, None]
    turns = [(words.a_re, words.a_im), (words.b_re, words.b_im), (words.c_re, words.c_im)]
    ahead = np.stack([calc.sum(memory * re + times_j(memory) * im, FACTOR_FRACTION) for re, im in turns], axis=1)
    torque, flows = dot(ahead, currents), dot(currents, currents) >= words.least_current**2

    def way(agrees: Flags, by_negative: Flags) -> Flags:
        # Once the memory has run out, a phase keeps its direction while its current lasts.
        kept = latch(is_polarised & agrees & flows, is_polarised | ~flows)
        found = np.column_stack([kept & (by_negative | ~is_unbalanced)[:, None], is_unbalanced & by_negative])
        return on_delay(found & has_voltage[:, None], int(words.steady))

    return way(torque > 0, ~is_behind), way(torque < 0, is_behind)


def _remembered(phasor: NDArray, is_live: Flags, cycle: int) -> NDArray:
    """Where it is not live, its latest live value a whole number of cycles ago."""
    rows = np.where(is_live, np.arange(len(phasor)), -1)
    by_cycle = np.pad(rows, (0, -len(rows) % cycle)).reshape(-1, cycle)
    latest = np.maximum.accumulate(by_cycle).ravel()[: len(rows)]
    return phasor[latest] * (latest >= 0)[:, None]

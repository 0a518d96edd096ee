"""Phase selection and supervision: which loops may be believed at each sample. docs/relay.md gives the reasons."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .divider import MIN_CURRENT_BITS
from .errors import InputError
from .formats import NARROW_BITS, Complexes, Flags, Ints, Parameters, dot, narrow


@dataclass(frozen=True)
class SelectorWords:
    min_current: int
    min_voltage: int


@dataclass(frozen=True)
class SelectorDesign:
    min_current: float
    min_voltage: float

    def quantise(self) -> SelectorWords:
        if not 2**MIN_CURRENT_BITS <= self.min_current < 2 ** (NARROW_BITS - 1) - 1:
            raise InputError(
                f"[security] min_current_percent comes to {self.min_current:.1f} converter counts, outside its "
                "register's 4 to 32766; change it or [sampling] current_range_pu"
            )
        return SelectorWords(round(self.min_current), round(self.min_voltage))


@dataclass(frozen=True)
class Selection:
    selected: Flags
    """Per loop: it is one of the faulted loops, and its phases carry current."""
    steady: Flags
    """Per loop: the current in its phases is not falling."""
    carrying: Flags
    """Per phase."""
    polarised: Flags
    """The voltage memory is large enough to give a direction."""


def select_float(sequence: Complexes, design: SelectorDesign) -> Selection:
    return _select(sequence, lambda left, right: np.real(left * right.conj()), design.min_current, design.min_voltage)


def select_fixed(sequence: Ints, words: SelectorWords, parameters: Parameters) -> Selection:
    return _select(narrow(sequence, parameters), dot, words.min_current, words.min_voltage)


def _select(
    sequence: NDArray, inner: Callable[[NDArray, NDArray], NDArray], min_current: float, min_voltage: float
) -> Selection:
    currents, recent, residual, quarter_i1, i2, u2, u0, memory = np.split(sequence, [3, 6, 7, 8, 9, 12, 13], axis=1)

    def square(values: NDArray) -> NDArray:
        return inner(values, values)

    def following(per_phase: NDArray, by: int = 1) -> NDArray:
        return np.roll(per_phase, -by, axis=1)

    carrying = square(currents) >= min_current**2
    steady = square(currents) >= square(recent)
    grounded = (square(residual) >= min_current**2) & (square(residual) >= square(quarter_i1))
    balanced = square(quarter_i1) >= square(i2)
    # U2 and U0 are in phase for the odd phase out: A, in both an AG and a BCG fault.
    alignment = inner(u2, u0)
    beats_next = alignment >= following(alignment)
    odd_one = beats_next & ~following(beats_next, 2)
    # That phase's U2 opposes its memory if the phase is faulted, and supports it if the other two are.
    spared = inner(u2, memory) >= 0
    single = grounded & odd_one & ~spared
    pair = (following(spared, 2) | balanced) & ~single.any(axis=1, keepdims=True)
    return Selection(
        selected=np.hstack([single & carrying, pair & carrying & following(carrying)]),
        steady=np.hstack([steady, steady & following(steady)]),
        carrying=carrying,
        polarised=square(memory)[:, 0] >= min_voltage**2,
    )

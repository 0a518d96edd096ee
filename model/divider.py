"""The impedance divider, Z = V/I, as a mantissa and a power of two."""

from dataclasses import dataclass

import numpy as np

from .formats import NARROW_BITS, Complexes, Flags, Ints, Parameters, dot, times_conjugate

MIN_CURRENT_BITS = 2
"""A current whose two parts are both within ±4 counts is mostly the converter's noise, and is not divided by."""
DROPPED_BITS = 13
"""Leaves |I|² at least 16 bits, as many as the operands had."""


@dataclass(frozen=True)
class Quotient:
    """Z = mantissa · 2^(exponent − quotient_fraction). Both are zero where there is no current."""

    mantissa: Ints
    exponent: Ints
    no_current: Flags


def divide_float(voltage: Complexes, current: Complexes) -> Complexes:
    """NaN where there is no current."""
    measurable = np.maximum(np.abs(current.real), np.abs(current.imag)) >= 2**MIN_CURRENT_BITS
    return np.divide(voltage, current, out=np.full_like(voltage, complex(np.nan, np.nan)), where=measurable)


def divide_fixed(voltage: Ints, current: Ints, parameters: Parameters) -> Quotient:
    voltage_length, current_length = _length(voltage), _length(current)
    no_current = current_length <= parameters.phasor_fraction + MIN_CURRENT_BITS
    # Each operand is scaled by itself, so a few volts over a huge current is as precise as the reverse.
    top, bottom = (
        (values << NARROW_BITS - 1) >> length[..., None]
        for values, length in ((voltage, voltage_length), (current, current_length))
    )
    numerator = times_conjugate(top, bottom) >> DROPPED_BITS
    denominator = np.maximum(dot(bottom, bottom) >> DROPPED_BITS, 1)
    mantissa = (numerator << parameters.quotient_fraction) // denominator[..., None]
    return Quotient(
        mantissa=np.where(no_current[..., None], 0, mantissa),
        exponent=np.where(no_current, 0, voltage_length - current_length),
        no_current=no_current,
    )


def _length(values: Ints) -> Ints:
    """How many bits the larger part needs, beside its sign."""
    folded = values ^ values >> 63
    magnitude = folded[..., 0] | folded[..., 1]
    return np.frexp(magnitude)[1].astype(np.int64)

"""Word lengths and integer arithmetic. docs/word-lengths.md derives them.

Signals are measured in converter counts. A complex integer is an array whose last axis holds the real and the
imaginary part. Every shift to the right rounds towards minus infinity.
"""

import functools
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Complexes = NDArray[np.complex128]
Stage = dict[str, Ints]
"""What one core gives: for each field, an array with a row per sample and a column per item."""

CHANNELS = ("VA", "VB", "VC", "IA", "IB", "IC")
LOOPS = ("AG", "BG", "CG", "AB", "BC", "CA")

PARALLEL, RECEIVED = 6, 7
"""The columns after the six channels: a parallel line's residual current, and the teleprotection input."""

DISTANCE_ELEMENTS = (
    "loss_of_potential",
    "switch_onto_fault",
    "cvt_security",
    "negative_sequence",
    "load_encroachment",
    "power_swing",
    "mutual",
    "single_pole",
    "teleprotection",
    "adaptive",
    "fast_zone",
)
ANCILLARY_ELEMENTS = ("measurements", "overcurrent", "frequency", "ct_restoration", "high_impedance")
"""These run beside the zones, on a calculator. Each of the others brings `measurements` with it."""
ELEMENTS = DISTANCE_ELEMENTS + ANCILLARY_ELEMENTS
"""What a build may leave out, each named as its table in the settings. The order is that of a register's bits."""
BASIC_ELEMENTS = frozenset({"loss_of_potential", "switch_onto_fault", "cvt_security", "fast_zone"})
SWING_AREAS = ("outer", "inner", "core")

SAMPLE_BITS = 16
HEADROOM_BITS = 2
NARROW_BITS = 16
"""One side of a multiplier: a coefficient, a mantissa, or a phasor in whole counts."""
LARGEST = 2 ** (NARROW_BITS - 1) - 1
WIDE_BITS = 31
"""The other side, when two 16-bit multipliers share the work."""
COEFFICIENT_FRACTION = 13
MAX_TAP_SHIFT = 7
MOST_TAPS = 1024
SETTLE_BITS = 12
COUNT_BITS = 8
TIMER_BITS = 16
SHORT_TIMER_BITS = 12


def with_measurements(elements: Collection[str]) -> frozenset[str]:
    return frozenset({*elements, *["measurements"] * any(name in elements for name in ANCILLARY_ELEMENTS)})


@dataclass(frozen=True)
class Parameters:
    """What shapes the hardware. Any settings that fit run on the same build."""

    max_taps: int = 128
    zones: int = 4
    comparators: int = 32
    tap_bits: int = 16
    phasor_bits: int = 24
    quotient_bits: int = 18
    elements: frozenset[str] = BASIC_ELEMENTS
    lanes: int = 1
    """Comparators that work side by side. More cost two multipliers each, and shorten the latency."""

    @classmethod
    def full(cls, **others: int) -> "Parameters":
        """With every optional element of the distance relay, and no ancillary one."""
        return cls(**{"comparators": 64, **others}, elements=frozenset(DISTANCE_ELEMENTS))

    def __post_init__(self) -> None:
        object.__setattr__(self, "elements", with_measurements(self.elements))
        if unknown := self.elements - set(ELEMENTS):
            raise ValueError(f"elements should be among {', '.join(ELEMENTS)}, and {min(unknown)!r} is not")
        limits = {
            "max_taps": (4, MOST_TAPS),
            "zones": (1, 8),
            "comparators": (2, 64),
            "tap_bits": (9, NARROW_BITS),
            "phasor_bits": (SAMPLE_BITS + HEADROOM_BITS, 25),
            "quotient_bits": (8, 20),
        }
        for name, (lowest, highest) in limits.items():
            value = getattr(self, name)
            if type(value) is not int or not lowest <= value <= highest:
                raise ValueError(f"{name} must be a whole number from {lowest} to {highest}, not {value!r}")
            if name in ("max_taps", "comparators") and value & (value - 1):
                raise ValueError(f"{name} must be a power of two, not {value}")
        if type(self.lanes) is not int or self.lanes not in (1, 2, 3, 6):
            raise ValueError(f"lanes must be 1, 2, 3 or 6, to share the six loops evenly, not {self.lanes!r}")
        if self.tap_fraction < self.phasor_fraction:
            raise ValueError(f"{self.tap_bits}-bit taps cannot fill a {self.phasor_bits}-bit phasor")

    @property
    def areas(self) -> int:
        """How many shapes the comparator tells apart: the zones, then SWING_AREAS."""
        return self.zones + len(SWING_AREAS) * ("power_swing" in self.elements)

    @property
    def phasor_fraction(self) -> int:
        return self.phasor_bits - SAMPLE_BITS - HEADROOM_BITS

    @property
    def tap_fraction(self) -> int:
        """With no tap shift, taps span ±4."""
        return self.tap_bits - 3

    @property
    def quotient_fraction(self) -> int:
        """The quotient of two normalised numbers lies within ±4."""
        return self.quotient_bits - 3

    @property
    def product_shift(self) -> int:
        """Brings a phasor times a narrow phasor back to a wide operand."""
        return self.phasor_bits + NARROW_BITS + 1 - WIDE_BITS


def saturate(values: Ints, bits: int) -> tuple[Ints, Flags]:
    held = np.clip(values, -(1 << bits - 1), (1 << bits - 1) - 1)
    return held, held != values


def narrow(phasors: Ints, parameters: Parameters) -> Ints:
    """Whole counts, held to the converter's range."""
    return saturate(phasors >> parameters.phasor_fraction, NARROW_BITS)[0]


def times_j(values: Ints) -> Ints:
    return np.stack([-values[..., 1], values[..., 0]], axis=-1)


def dot(left: Ints, right: Ints) -> Ints:
    """Re(left · conj right)."""
    return left[..., 0] * right[..., 0] + left[..., 1] * right[..., 1]


def times_conjugate(left: Ints, right: Ints) -> Ints:
    return np.stack([dot(left, right), left[..., 1] * right[..., 0] - left[..., 0] * right[..., 1]], axis=-1)


def to_ints(values: NDArray | complex) -> Ints:
    return np.rint(np.stack([np.real(values), np.imag(values)], axis=-1)).astype(np.int64)


def any_of(flags: Flags, axis: int = 1) -> Flags:
    """Along a short axis, where this is many times quicker than NumPy's own reduction."""
    return functools.reduce(np.logical_or, np.moveaxis(flags, axis, 0))


def all_of(flags: Flags, axis: int = 1) -> Flags:
    return functools.reduce(np.logical_and, np.moveaxis(flags, axis, 0))


def pack(flags: Flags) -> Ints:
    """The last axis as the bits of one number, lowest first."""
    bits = np.moveaxis(flags, -1, 0).astype(np.uint8 if flags.shape[-1] <= 8 else np.int64)
    return functools.reduce(np.bitwise_or, (bit << place for place, bit in enumerate(bits))).astype(np.int64)


def unpack(words: Ints, bits: int) -> Flags:
    return (words[..., None] >> np.arange(bits)) & 1 == 1

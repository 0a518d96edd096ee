"""Zones as tables of phase comparators. A comparator holds when Re((kv·V + ki·I)·conj P) > 0, where P is the loop's
polarising voltage. A loop is inside a zone when all of that zone's comparators hold."""

import math
from dataclasses import dataclass

import numpy as np

from .errors import InputError
from .formats import NARROW_BITS, Complexes, Flags, Ints, Parameters, dot, narrow, times_conjugate, to_ints

_LARGEST = 2 ** (NARROW_BITS - 1) - 1
_WORST_ROUNDING = 0.002
_KIND_OF_LOOP = np.array([0, 0, 0, 1, 1, 1])


@dataclass(frozen=True)
class ComparatorWords:
    gains: Ints
    """Kind of loop (ground, phase), comparator, operand (V, I), part."""
    zone: Ints


@dataclass(frozen=True)
class ComparatorDesign:
    gains: Complexes
    """Kind of loop (ground, phase), comparator, operand (V, I)."""
    zone: Ints
    """The zone that each comparator bounds, from 0."""

    @classmethod
    def mho(cls, reaches: list[complex]) -> "ComparatorDesign":
        """One circle per zone, through the origin and its reach. A reverse zone's reach is negative."""
        gains = np.array([[-1, reach] for reach in reaches], dtype=np.complex128)
        return cls(np.stack([gains, gains]), np.arange(len(reaches)))

    def quantise(self, parameters: Parameters) -> ComparatorWords:
        if len(self.zone) > parameters.comparators:
            raise InputError(f"the zones need {len(self.zone)} comparators and the core has {parameters.comparators}")
        gains = [[_scaled(pair, zone) for pair, zone in zip(kind, self.zone, strict=True)] for kind in self.gains]
        return ComparatorWords(np.array(gains), self.zone)


def _scaled(pair: Complexes, zone: int) -> Ints:
    """Only the ratio of the two gains matters, so the scale is the largest whole number that fits."""
    parts = np.abs(np.concatenate([pair.real, pair.imag]))
    scaled = pair * math.floor(_LARGEST / parts.max())
    words = to_ints(scaled)
    if not words.any() or np.any(np.abs(words @ [1, 1j] - scaled) > _WORST_ROUNDING * np.abs(scaled)):
        size = "large" if abs(pair[1]) > abs(pair[0]) else "small"
        raise InputError(
            f"[[zone]] {zone + 1} reach_percent gives a reach too {size} for its register; "
            "check it, the [line] impedance, and [system] voltage_kv and current_a"
        )
    return words


def compare_float(
    voltage: Complexes, current: Complexes, polarising: Complexes, design: ComparatorDesign, zones: int
) -> Flags:
    """Sample, loop, zone."""
    gains = design.gains[_KIND_OF_LOOP]
    operate = gains[..., 0] * voltage[..., None] + gains[..., 1] * current[..., None]
    return _inside((operate * polarising.conj()[..., None]).real > 0, design.zone, zones)


def compare_fixed(
    voltage: Ints, current: Ints, polarising: Ints, words: ComparatorWords, parameters: Parameters
) -> Flags:
    # Re(k·X·conj P) = Re(k·conj(P·conj X)), so two products per loop serve every comparator.
    reference = narrow(polarising, parameters)
    gains = words.gains[_KIND_OF_LOOP]
    with_voltage, with_current = (
        dot(gains[:, :, operand], times_conjugate(reference, values)[:, :, None] >> parameters.product_shift)
        for operand, values in enumerate((voltage, current))
    )
    return _inside(with_voltage + with_current > 0, words.zone, parameters.zones)


def _inside(holds: Flags, zone_of: Ints, zones: int) -> Flags:
    return np.stack([holds[..., zone_of == zone].all(axis=-1) & (zone in zone_of) for zone in range(zones)], axis=-1)

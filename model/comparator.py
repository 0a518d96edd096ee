"""The comparator table. A row is Re((kv·V + ki·I)·conj reference); rows add up to comparators, and those to areas."""

import math
from dataclasses import dataclass

import numpy as np

from .errors import InputError
from .formats import LARGEST, Complexes, Flags, Ints, Parameters, dot, narrow, times_conjugate, to_ints
from .shapes import Comparator, Reference, Region

_WORST_ROUNDING = 0.0025
_KINDS = (slice(0, 3), slice(3, 6))


@dataclass(frozen=True)
class Row:
    area: int
    reference: int = Reference.MEMORY
    adds: bool = False
    """Its sum carries on into the next row."""
    either: bool = False
    """If its comparator holds, the next need not."""
    grows: bool = False
    """The real part of its gain on I is the load's growth, in place of the stored word."""


@dataclass(frozen=True)
class ComparatorWords:
    gains: Ints
    """Kind of loop (ground, phase), row, operand (V, I), part."""
    rows: list[Row]


@dataclass(frozen=True)
class Area:
    """A zone, or a part of the power-swing detector. Impedances are in counts."""

    name: str
    regions: tuple[Region, Region]
    """For ground loops and for phase loops. They differ only in their gains."""
    size: float
    """About how far it extends, to judge rounding by."""
    in_use: tuple[bool, bool] = (True, True)


@dataclass(frozen=True)
class ComparatorDesign:
    zones: list[Area]
    swing: list[Area]
    growth_scale: int = 1
    """Words for one count of impedance, in a side that grows."""

    def quantise(self, parameters: Parameters) -> ComparatorWords:
        """An ellipse has no rows, and is left out."""
        rows, gains = [], []
        for number, area in [*enumerate(self.zones), *enumerate(self.swing, parameters.zones)]:
            for clauses in zip(*(region.clauses for region in area.regions), strict=True):
                for place, pair in enumerate(zip(*clauses, strict=True), 1):
                    references = [term.reference for term in pair[0].terms] + [Reference.CURRENT] * pair[0].grows
                    rows += [
                        Row(
                            number,
                            reference,
                            adds=index < len(references),
                            either=place < len(clauses[0]),
                            grows=index > len(pair[0].terms),
                        )
                        for index, reference in enumerate(references, 1)
                    ]
                    gains.append([self._scaled(each, area) for each in pair] * np.reshape(area.in_use, (2, 1, 1, 1)))
        if len(rows) > parameters.comparators:
            raise InputError(f"the zones need {len(rows)} comparator rows and the build has {parameters.comparators}")
        words = np.concatenate(gains, axis=1) if gains else np.zeros((2, 0, 2, 2), dtype=np.int64)
        return ComparatorWords(words, rows)

    def _scaled(self, comparator: Comparator, area: Area) -> Ints:
        """Only the gains' ratios matter, so the scale is the largest whole number that fits."""
        exact = np.array([[term.kv, term.ki] for term in comparator.terms] + [[0, 0]] * comparator.grows, dtype=complex)
        fitting = math.floor(LARGEST / np.abs([np.real(exact), np.imag(exact)]).max())
        scaled = exact * (min(self.growth_scale, fitting) if comparator.grows else fitting)
        words = to_ints(scaled)
        on_voltage = [term.reference == Reference.VOLTAGE for term in comparator.terms] + [False] * comparator.grows
        weights = np.outer(np.where(on_voltage, area.size, 1), [area.size, 1])
        if np.sum(weights * np.abs(words @ [1, 1j] - scaled)) >= _WORST_ROUNDING * np.sum(weights * np.abs(scaled)):
            raise InputError(
                f"{area.name} has a reach too {'large' if area.size > 1 else 'small'} for its register; "
                "check it, the [line] impedance, and [system] voltage_kv and current_a"
            )
        return words


def compare_float(operands: list[Complexes], growth: np.ndarray, areas: list[Area]) -> Flags:
    """Sample, loop, area. `operands` are V, I, the memory and the tilt's current, each with a column per loop."""
    inside = np.zeros((*operands[0].shape, len(areas)), dtype=bool)
    for number, area in enumerate(areas):
        for loops, region, in_use in zip(_KINDS, area.regions, area.in_use, strict=True):
            voltage, current, memory, tilt = (each[:, loops] for each in operands)
            holds = region.holds(voltage, current, [memory, current, voltage, tilt], growth[:, None])
            inside[:, loops, number] = holds & in_use
    return inside


def compare_fixed(operands: list[Ints], growth: Ints, words: ComparatorWords, parameters: Parameters) -> Flags:
    """As `compare_float`. A build that does not adapt has no tilt operand, and its rows cannot grow."""
    voltage, current, memory, *tilt = operands
    references, half = [memory, current, voltage, *tilt], 1 << parameters.phasor_fraction >> 1
    # Re(k·X·conj P) = Re(k·conj(P·conj X)), so two products for each reference serve every row.
    products = {
        used: [
            times_conjugate(narrow(references[used] + half, parameters), values) >> parameters.product_shift
            for values in (voltage, current)
        ]
        for used in {row.reference for row in words.rows}
    }
    shape = voltage.shape[:2]
    bounded, failed = np.zeros((2, parameters.areas, *shape), dtype=bool)
    total, excused = 0, np.zeros(shape, dtype=bool)
    for row, (kv, ki) in zip(words.rows, np.repeat(words.gains, 3, axis=0).transpose(1, 2, 0, 3), strict=True):
        with_voltage, with_current = products[row.reference]
        total = total + dot(kv, with_voltage) + dot(ki, with_current)
        if row.grows:
            total += (growth[:, None] - ki[:, 0]) * with_current[..., 0]
        if row.adds:
            continue
        holds, total = excused | (total > 0), 0
        excused = holds & row.either
        if not row.either:
            bounded[row.area] = True
            failed[row.area] |= ~holds
    return np.moveaxis(bounded & ~failed, 0, -1)

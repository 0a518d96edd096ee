"""Each characteristic as comparators, in primary ohms. docs/characteristics.md gives the signals.

A signal is a pair of gains on V and I. A term is Re(signal · conj reference), and a comparator holds when its terms
add up to more than zero. A region is inside when each of its clauses has a comparator that holds.
"""

import cmath
import enum
import math
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from .errors import InputError
from .formats import Complexes, Flags
from .line_settings import Line
from .zone_settings import Zone

_BOTTOM_DEG = 15
"""How far a quadrilateral's bottom dips below the R axis, so that a resistive fault at the relay is inside."""
_LIMITS_DEG = {"lens": 60, "tomato": 120}

Signal = tuple[complex, complex]


class Reference(enum.IntEnum):
    MEMORY = 0
    CURRENT = 1
    VOLTAGE = 2
    TILT = 3
    """A likeness of the fault's own current: the residual for a ground loop, or else the loop's current."""


@dataclass(frozen=True)
class Term:
    reference: Reference
    kv: complex
    ki: complex


@dataclass(frozen=True)
class Comparator:
    terms: tuple[Term, ...]
    grows: bool = False
    """It is a side, with a gain of ±1 on R, that the load moves outwards."""


@dataclass(frozen=True)
class Ellipse:
    foci: tuple[complex, complex]
    length: float

    def holds(self, voltage: Complexes, current: Complexes) -> Flags:
        return np.sum([np.abs(voltage - focus * current) for focus in self.foci], axis=0) < self.length * np.abs(
            current
        )


@dataclass(frozen=True)
class Region:
    clauses: list[tuple[Comparator, ...]]
    ellipses: list[Ellipse] = field(default_factory=list)

    def __and__(self, other: "Region") -> "Region":
        return Region(self.clauses + other.clauses, self.ellipses + other.ellipses)

    def times(self, factor: float) -> "Region":
        """With every impedance multiplied. A negative factor turns it to look behind the relay."""

        def scaled(each: Comparator) -> Comparator:
            on_current = [term.reference in (Reference.CURRENT, Reference.TILT) for term in each.terms]
            # A comparator's overall size is free, so one with a single term keeps its gain on V.
            weights = [factor if len(each.terms) > 1 else math.copysign(1, factor) for _ in each.terms]
            terms = tuple(
                Term(term.reference, term.kv * weight**is_current, term.ki * factor * weight**is_current)
                for term, weight, is_current in zip(each.terms, weights, on_current, strict=True)
            )
            return replace(each, terms=terms)

        return Region(
            [tuple(map(scaled, clause)) for clause in self.clauses],
            [
                Ellipse((each.foci[0] * factor, each.foci[1] * factor), each.length * abs(factor))
                for each in self.ellipses
            ],
        )

    def holds(
        self, voltage: Complexes, current: Complexes, references: list[Complexes], growth: np.ndarray | float = 0
    ) -> Flags:
        """`references` is in the order of Reference."""

        def value(each: Comparator) -> np.ndarray:
            total = sum(
                (term.kv * voltage + term.ki * current) * references[term.reference].conj() for term in each.terms
            )
            return np.real(total) + each.grows * growth * np.abs(current) ** 2

        verdicts = [np.any([value(each) > 0 for each in clause], axis=0) for clause in self.clauses]
        return np.all(verdicts + [each.holds(voltage, current) for each in self.ellipses], axis=0)

    def holds_at_rest(self, impedance: Complexes, growth: float = 0, tilt: complex = 1) -> Flags:
        """When the memory has caught up with the voltage."""
        one = np.ones_like(impedance)
        return self.holds(impedance, one, [impedance, one, impedance, tilt * one], growth)


def bounded_by(*comparators: Comparator) -> Region:
    return Region([(each,) for each in comparators])


def side(point: complex, outward: complex, reference: Reference = Reference.CURRENT) -> Comparator:
    """A straight line through a point."""
    turn = outward.conjugate() / abs(outward)
    return Comparator((Term(reference, -turn, turn * point),))


def blinder(ohm: float, line: Line, *, grows: bool = False) -> Comparator:
    """Parallel to the line, through this point on the R axis. The origin is inside."""
    return Comparator(
        (Term(Reference.CURRENT, -math.copysign(1, ohm) * complex(1, line.r1_ohm / line.x1_ohm), abs(ohm)),), grows
    )


def _quadratic(of_voltage: float, mixed: complex, of_current: float) -> Comparator:
    """a·|V|² + Re(c·V·conj I) + b·|I|², in as few terms as it takes."""
    span = math.sqrt(abs(of_voltage * of_current))
    if max(span, abs(mixed)) == 0:
        raise InputError("compares the same all over the plane, or nowhere; check k1 to k4_ohm")
    if span > 1e-6 * abs(mixed):
        size = abs(of_voltage)
        terms = Term(Reference.VOLTAGE, of_voltage / size, 0), Term(Reference.CURRENT, mixed / size, of_current / size)
        return Comparator(terms)
    if abs(of_voltage) > 1e-6 * abs(mixed) and abs(of_current) <= 1e-6 * abs(mixed):
        return Comparator((Term(Reference.VOLTAGE, of_voltage / abs(of_voltage), mixed.conjugate() / abs(of_voltage)),))
    return Comparator((Term(Reference.CURRENT, mixed / abs(mixed), of_current / abs(mixed)),))


def _in_phase(first: Signal, second: Signal) -> Comparator:
    (k1, k2), (k3, k4) = first, second
    return _quadratic((k1 * k3.conjugate()).real, k1 * k4.conjugate() + k2.conjugate() * k3, (k2 * k4.conjugate()).real)


def _larger(first: Signal, second: Signal) -> Comparator:
    (k1, k2), (k3, k4) = first, second
    mixed = 2 * (k1 * k2.conjugate() - k3 * k4.conjugate())
    return _quadratic(abs(k1) ** 2 - abs(k3) ** 2, mixed, abs(k2) ** 2 - abs(k4) ** 2)


def limit_deg(zone: Zone) -> float:
    return zone.limit_deg or _LIMITS_DEG.get(zone.shape, 90)


def _axis(zone: Zone, line: Line) -> complex:
    default = 90 if zone.shape == "reactance" else math.degrees(cmath.phase(line.z1))
    return cmath.rect(1, math.radians(default if zone.angle_deg is None else zone.angle_deg))


def signals(zone: Zone, line: Line, *, ground: bool) -> tuple[Signal, Signal] | None:
    """E1 and E2, if the shape compares two signals. A reach that is turned off the line's angle is that long itself."""
    axis, length = _axis(zone, line), abs(line.z1)
    reach = axis * (zone.reach(ground=ground) or 1) * (line.x1_ohm if zone.shape == "reactance" else length)
    behind = -axis * length * (zone.offset_percent or 0) / 100
    match zone.shape:
        case "impedance":
            forms = ((-1, reach), (1, reach)), ((0, reach), (1, 0))
        case "directional":
            forms = ((0, reach), (1, 0)), ((1, reach), (-1, reach))
        case "mho" | "offset-mho" | "lens" | "tomato":
            forms = ((-1, reach), (1, -behind)), ((0, reach - behind), (2, -reach - behind))
        case "reactance" | "angle-impedance":
            forms = ((-1, reach), (0, reach)), ((-1, 2 * reach), (1, 0))
        case "custom":
            k1, k2, k3, k4 = (complex(*each or ()) for each in (zone.k1, zone.k2_ohm, zone.k3, zone.k4_ohm))
            return (k1, k2), (k3, k4)
        case _:
            return None
    return forms[zone.comparator == "amplitude"]


def _compared(zone: Zone, first: Signal, second: Signal) -> Region:
    if zone.comparator == "amplitude":
        return bounded_by(_larger(first, second))
    remembers = zone.shape in ("mho", "lens", "tomato", "directional") and zone.polarisation != "self"
    spare = math.radians(90 - limit_deg(zone))
    comparators = []
    # A limit other than 90° is two half planes of W: both must hold if it is narrower, and either if it is wider.
    for turn in (cmath.rect(1, spare), cmath.rect(1, -spare)) if spare else (1,):
        turned = first[0] * turn, first[1] * turn
        comparators.append(Comparator((Term(Reference.MEMORY, *turned),)) if remembers else _in_phase(turned, second))
    return bounded_by(*comparators) if spare >= 0 else Region([tuple(comparators)])


def _quadrilateral(zone: Zone, line: Line, bound_ohm: float, *, ground: bool) -> Region:
    reach, right = line.z1 * (zone.reach(ground=ground) or 0), zone.resistance(ground=ground)
    up = cmath.rect(1, math.radians(90 + zone.tilt_deg))
    reference = Reference.VOLTAGE if zone.polarisation == "self" else Reference.MEMORY
    sides = bounded_by(
        blinder(right, line, grows=zone.adaptive),
        blinder(-right * zone.left_percent / 100, line),
        Comparator((Term(reference, 0, cmath.rect(abs(reach), math.radians(90 - _BOTTOM_DEG))),)),
    )
    if not zone.adaptive:
        return sides & bounded_by(side(reach, up))
    lowest, highest = (side(reach + 1j * way * bound_ohm, up) for way in (-1, 1))
    return sides & Region([(lowest, side(reach, up, Reference.TILT)), (highest,)])


def _polygon(points: list[list[float]]) -> Region:
    corners = [complex(*point) for point in points]
    corners = corners[:-1] if corners[0] == corners[-1] else corners
    edges = np.diff([*corners, corners[0]])
    turns = np.angle(np.roll(edges, -1) * edges.conj())
    way = np.sign(turns.sum())
    if not edges.all() or np.any(way * turns < -1e-9) or np.any(abs(turns) > np.pi - 1e-9) or abs(turns.sum()) > 7:
        raise InputError("points_ohm should go once round a convex polygon, with no corner repeated or turned inwards")
    return bounded_by(*(side(start, -1j * way * (end - start)) for start, end in pairwise([*corners, corners[0]])))


def _ellipse(zone: Zone, line: Line, *, ground: bool) -> Region:
    ahead, behind = zone.reach(ground=ground) or 0, (zone.offset_percent or 0) / 100
    unit = _axis(zone, line) * abs(line.z1)
    centre, half = (ahead - behind) / 2, (ahead + behind) / 2
    focus = half * math.sqrt(1 - ((zone.width_percent or 0) / 100) ** 2)
    return Region([], [Ellipse(((centre - focus) * unit, (centre + focus) * unit), 2 * half * abs(unit))])


def region(zone: Zone, line: Line, bound_percent: float, *, ground: bool) -> Region:
    if pair := signals(zone, line, ground=ground):
        forward = _compared(zone, *pair)
    elif zone.shape == "quadrilateral":
        forward = _quadrilateral(zone, line, bound_percent / 100 * line.x1_ohm, ground=ground)
    else:
        forward = _polygon(zone.points_ohm) if zone.points_ohm else _ellipse(zone, line, ground=ground)
    return forward if zone.direction == "forward" else forward.times(-1)

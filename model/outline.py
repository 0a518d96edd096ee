"""Traces a region's edge in the impedance plane."""

from collections.abc import Iterator

import numpy as np

from .formats import Complexes
from .shapes import Comparator, Reference, Region

_POINTS = 2000
_NUDGE = 1e-6


def outline(region: Region, span: float, growth: float = 0, tilt: complex = 1) -> Complexes:
    """Its edge at rest, as far as `span` ohms from the origin along a straight side. NaN breaks the line."""
    pieces = []
    for curve, is_straight in _curves(region, span, growth, tilt):
        across = 1j * np.gradient(curve)
        across *= _NUDGE * span / np.abs(across)
        is_edge = np.not_equal(*(region.holds_at_rest(curve + way * across, growth, tilt) for way in (-1, 1)))
        for start, stop in np.flatnonzero(np.diff(is_edge, prepend=False, append=False)).reshape(-1, 2):
            # A point more at each end closes the corners.
            piece = curve[max(start - 1, 0) : stop + 1]
            pieces += [piece[: -1 : len(piece) if is_straight else 8], piece[-1:], [complex(np.nan, np.nan)]]
    return np.concatenate(pieces) if pieces else np.array([], dtype=np.complex128)


def _curves(region: Region, span: float, growth: float, tilt: complex) -> Iterator[tuple[np.ndarray, bool]]:
    circle = np.exp(2j * np.pi * np.linspace(0, 1, _POINTS + 1))
    for each in (each for clause in region.clauses for each in clause):
        square, mixed, constant = _form(each, growth, tilt)
        if square:
            centre = -mixed.conjugate() / (2 * square)
            if (radius_squared := abs(centre) ** 2 - constant / square) > 0:
                yield centre + np.sqrt(radius_squared) * circle, False
        elif mixed:
            yield (1j * abs(mixed) * np.linspace(-span, span, 10 * _POINTS) - constant) / mixed, True
    for ellipse in region.ellipses:
        first, second = ellipse.foci
        half_width = np.sqrt(ellipse.length**2 - abs(second - first) ** 2) / 2
        flat = ellipse.length / 2 * np.real(circle) + 1j * half_width * np.imag(circle)
        yield (first + second) / 2 + flat * np.exp(1j * np.angle(second - first)), False


def _form(comparator: Comparator, growth: float, tilt: complex) -> tuple[float, complex, float]:
    """a, c and b of a·|Z|² + Re(c·Z) + b."""
    square, mixed, constant = 0.0, 0j, comparator.grows * growth
    for term in comparator.terms:
        if term.reference in (Reference.MEMORY, Reference.VOLTAGE):
            square, mixed = square + term.kv.real, mixed + term.ki.conjugate()
        else:
            turn = tilt.conjugate() if term.reference == Reference.TILT else 1
            mixed, constant = mixed + term.kv * turn, constant + (term.ki * turn).real
    return square, mixed, constant

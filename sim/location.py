"""The equations of fault location. Each gives line lengths from the relay. docs/locate.md explains them."""

import cmath
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model.formats import Complexes
from ..model.line_settings import LIGHT_KM_US
from ..model.loops import loop_quantities, phase_turns
from ..model.settings import Line
from .phasors import sequences

_SEARCHED = np.linspace(-0.1, 1.1, 241)


@dataclass(frozen=True)
class Window:
    """One end's peak phasors, VA VB VC IA IB IC, before a fault and at each sample inside it."""

    before: Complexes
    """Zeros if the record begins in the fault."""
    during: Complexes
    time_s: NDArray[np.float64]
    loop: int
    acb: bool


def trimmed_mean(values: NDArray[np.float64]) -> float:
    """Averaging cancels what is left of the transients. The extremes, from the fault's edges, are left out."""
    return float(np.sort(values)[len(values) // 10 : len(values) - len(values) // 10].mean())


def takagi(window: Window, line: Line, tilt_deg: float = 0) -> NDArray[np.float64]:
    """The fault's own voltage is in phase with its current, so projecting across a likeness of that removes it."""
    if window.loop < 3:
        zero, _, negative = sequences(window.during[:, 3:] - window.before[3:], window.acb)
        is_weak = np.abs(negative).mean() < 0.2 * np.abs(zero).mean()
        likeness = zero if is_weak else negative * phase_turns(window.acb)[window.loop].conj()
    else:
        likeness = loop_quantities(window.during - window.before, 0)[1][:, window.loop]
    return _projected(window, line, likeness * np.exp(1j * np.radians(tilt_deg)))


def reactance(window: Window, line: Line) -> NDArray[np.float64]:
    return _projected(window, line, loop_quantities(window.during, line.k0)[1][:, window.loop])


def _projected(window: Window, line: Line, across: Complexes) -> NDArray[np.float64]:
    voltage, current = (each[:, window.loop] for each in loop_quantities(window.during, line.k0))
    per_line = np.imag(line.z1 * current * across.conj())
    return np.divide(
        np.imag(voltage * across.conj()), per_line, out=np.full(len(per_line), np.nan), where=per_line != 0
    )


def fault_network(window: Window, *, balanced: bool) -> Complexes:
    """The voltage and current of a network whose only source is the fault: a row for each."""
    changes = np.split(window.during - window.before, 2, axis=1)
    return np.array([sequences(each, window.acb)[1 if balanced else 2] for each in changes])


def charging(local: Window, remote: Window, line: Line, frequency_hz: float) -> float:
    """The line's shunt susceptance, from the reactive power that it made before the fault."""
    (v1, i1), (v2, i2) = (
        [complex(sequences(half, end.acb)[1]) for half in np.split(end.before, 2)] for end in (local, remote)
    )
    if not (v1 and v2):
        return 0.0
    taken, susceptance = (v1 * i1.conjugate() + v2 * i2.conjugate()).imag, 0.0
    for _ in range(4):
        through = np.mean(
            [abs(current - 0.5j * susceptance * voltage) ** 2 for voltage, current in ((v1, i1), (v2, i2))]
        )
        susceptance = float(2 * (line.x1_ohm * through - taken) / (abs(v1) ** 2 + abs(v2) ** 2))
    # On a short line this is a small difference of measured powers, so it is held to what an overhead line can have.
    overhead = (2 * np.pi * frequency_hz * line.length_km / (1e6 * LIGHT_KM_US)) ** 2 / line.x1_ohm
    return min(max(susceptance, 0.0), 1.3 * overhead)


def meeting_point(local: Complexes, remote: Complexes, z1: complex, susceptance: float) -> NDArray[np.float64]:
    """Where the voltage worked out from each end is equally large, for each pair of samples. NaN if it is nowhere."""
    angle = cmath.sqrt(z1 * 1j * susceptance) or 1e-9
    sizes = [
        np.abs(np.outer(voltage, np.cosh(angle * along)) - np.outer(current, z1 * np.sinh(angle * along) / angle))
        for (voltage, current), along in ((local, _SEARCHED), (remote, 1 - _SEARCHED))
    ]
    places = []
    for excess in sizes[0] - sizes[1]:
        # Each end's figure grows towards the fault, so the difference rises through zero there.
        rises = np.flatnonzero((excess[:-1] < 0) & (excess[1:] >= 0))
        pair = slice(rises[0], rises[0] + 2) if len(rises) == 1 else None
        places.append(np.interp(0, excess[pair], _SEARCHED[pair]) if pair else np.nan)
    return np.array(places)

"""Works out a fault's type, direction and distance after the event. docs/replay.md gives the method."""

from dataclasses import dataclass

import numpy as np

from ..model.formats import LOOPS, Complexes
from ..model.loops import loop_quantities, phase_turns
from ..model.settings import Settings
from .acquire import Run
from .channels import Input
from .inception import disturbances, inception_s
from .phasors import Phasors, sequences
from .records.record import Record

_PLATEAU = 0.85
_LONGEST_CYCLES = 30
_AFTER_TRIP_CYCLES = 2


@dataclass(frozen=True)
class Fault:
    type: str
    inception_s: float | None
    """None if the fault was already there when the waveform began."""
    direction: str
    distance_km: float | None
    """None for a fault behind the relay, or one too brief to measure."""
    loop: str
    measured_s: float
    """The middle of the times at which the distance was measured."""
    current_a: float
    """RMS, in the phase with the most."""


def find_fault(
    record: Record, inputs: list[Input], run: Run, phasors: Phasors, settings: Settings, trip: tuple[int, int] | None
) -> Fault | None:
    """The fault behind a trip, given as its samples of pickup and trip; without one, the run's first fault."""
    per_cycle = settings.sampling.samples_per_cycle
    starts = disturbances(run, phasors, settings)
    if trip:
        start = max((each for each in starts if each <= trip[0]), default=phasors.first)
        spans = [(start, trip[1] + _AFTER_TRIP_CYCLES * per_cycle)]
    else:
        ends = [*starts[1:], len(run.time_s)]
        spans = [
            (start, min(end, start + _LONGEST_CYCLES * per_cycle)) for start, end in zip(starts, ends, strict=False)
        ]
    for start, end in spans:
        has_past = start > phasors.first + 1
        before = phasors.values[max(start - per_cycle // 2, phasors.first)] if has_past else np.zeros(6, dtype=complex)
        rows, is_whole = _inside_fault(phasors.values, before, start, end, per_cycle)
        middle = int(rows[len(rows) // 2])
        during = phasors.values[middle]
        if not trip and not (has_past and _is_fault(before, during, settings)):
            continue
        kind = _classify(before, during, settings)
        loop = LOOPS.index(kind if kind in LOOPS else kind[:2])
        is_forward = _is_forward(before, during, loop, settings)
        share = _takagi(before, phasors.values[rows], loop, settings) if is_forward and is_whole else None
        frequency_hz = phasors.frequency_hz or settings.system.frequency_hz
        return Fault(
            type=kind,
            inception_s=inception_s(record, inputs, run, float(run.time_s[start]), frequency_hz) if has_past else None,
            direction="forward" if is_forward else "reverse",
            distance_km=None if share is None else share * settings.line.length_km,
            loop=LOOPS[loop],
            measured_s=float(run.time_s[middle]),
            current_a=float(np.abs(during[3:]).max() / np.sqrt(2)),
        )
    return None


def _inside_fault(
    phasors: Complexes, before: Complexes, start: int, end: int, per_cycle: int
) -> tuple[np.ndarray, bool]:
    """The samples whose whole window lies on the fault current's plateau, and whether there are any such."""
    size = np.abs(phasors[start:end, 3:] - before[3:]).max(axis=1)
    peak = int(size.argmax())
    low = np.flatnonzero(size < _PLATEAU * size[peak])
    rises, falls = low[low < peak].max(initial=-1) + 1, low[low > peak].min(initial=len(size))
    # A window already holds part of an edge while its magnitude is still on the plateau.
    margin = per_cycle // 3
    first, last = max(rises + margin, per_cycle + per_cycle // 8), falls - margin * (falls < len(size))
    return (start + np.arange(first, last), True) if first < last else (np.array([start + peak]), False)


def _is_fault(before: Complexes, during: Complexes, settings: Settings) -> bool:
    """As opposed to a pole opening, a fuse blowing, or load coming on."""
    volts, amps = settings.system.peak_volts, settings.system.peak_amps
    growth = np.abs(during[3:]) - np.abs(before[3:])
    change = during[3:] - before[3:]
    stopped = (np.abs(during[3:]) < 0.2 * np.abs(before[3:]))[np.abs(change).argmax()]
    sag = (np.abs(before[:3]) - np.abs(during[:3])).max() / volts
    zero, positive, negative = np.abs(sequences(change, settings.system.phase_rotation == "ACB"))
    unbalanced = max(zero, negative) > 0.3 * positive
    grows = growth.max() > 0.1 * amps and (unbalanced or sag > 0.05)
    return not stopped and bool(grows or (sag > 0.1 and np.abs(change).max() > 0.1 * amps))


def _classify(before: Complexes, during: Complexes, settings: Settings) -> str:
    voltages, currents = np.split(during - before, 2)
    residual = abs(currents.sum())
    # A weak end feeds little but zero sequence. Its voltages show the same pattern as a strong end's currents.
    is_weak = before.any() and np.abs(currents - np.roll(currents, -1)).max() < 0.3 * residual
    pattern = voltages if is_weak else currents
    between = np.abs(pattern - np.roll(pattern, -1))
    grounded = residual > 0.1 * np.abs(currents).max() or abs(voltages.sum()) > 0.15 * settings.system.peak_volts
    if grounded and between.min() < 0.3 * between.max():
        return "CAB"[between.argmin()] + "G"
    if between.min() > 0.8 * between.max() and residual < 0.3 * np.abs(currents).max():
        return "ABC"
    return LOOPS[3 + between.argmax()] + "G" * bool(grounded)


def _is_forward(before: Complexes, during: Complexes, loop: int, settings: Settings) -> bool:
    """A forward fault's current lags the voltage that drives it by 0° to 90°."""
    (earlier, later), currents = (each[:, loop] for each in loop_quantities(np.stack([before, during]), 0))
    driving = earlier if abs(earlier) > 0.1 * settings.system.peak_volts else later
    return (driving * np.conj((currents[1] - currents[0]) * np.exp(1j * np.pi / 4))).real >= 0


def _takagi(before: Complexes, during: Complexes, loop: int, settings: Settings) -> float | None:
    """In line lengths. The fault's own voltage is in phase with `reference`, so projecting across that removes it."""
    voltage, current = (each[:, loop] for each in loop_quantities(during, settings.line.k0))
    if loop < 3:
        acb = settings.system.phase_rotation == "ACB"
        zero, _, negative = sequences(during[:, 3:] - before[3:], acb)
        is_weak = np.abs(negative).mean() < 0.2 * np.abs(zero).mean()
        reference = zero if is_weak else negative * phase_turns(acb)[loop].conj()
    else:
        reference = current - loop_quantities(before, 0)[1][loop]
    per_line = (settings.line.z1 * current * reference.conj()).imag
    if not per_line.all():
        return None
    # Averaging cancels what is left of the transients. The extremes, from the fault's edges, are left out.
    shares = np.sort((voltage * reference.conj()).imag / per_line)
    return max(float(shares[len(shares) // 10 : len(shares) - len(shares) // 10].mean()), 0.0)

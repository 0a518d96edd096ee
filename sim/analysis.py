"""Works out a fault's type, direction and distance after the event. docs/replay.md gives the method."""

from dataclasses import dataclass

import numpy as np

from ..model.formats import LOOPS, Complexes
from ..model.loops import loop_quantities
from ..model.settings import Settings
from .acquire import Run
from .channels import Input
from .inception import disturbances, inception_s
from .location import Window, takagi, trimmed_mean
from .phasors import Phasors, sequences
from .records.record import Record

_STEADY = 0.04
"""How far the fault current may move in a quarter cycle, over its size."""
_PLATEAU = 0.15
_LONGEST_CYCLES = 30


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
    evolves_to: str | None = None
    """The type that it has become, if it spreads to more phases."""


def find_fault(
    record: Record, inputs: list[Input], run: Run, phasors: Phasors, settings: Settings, acted: tuple[int, int] | None
) -> tuple[Fault, Window | None] | None:
    """The fault that the relay acted on, given the samples of its pickup and its act; or else the run's first fault.

    It comes with the phasors that locate it, unless it is too brief or behind the relay.
    """
    per_cycle = settings.sampling.samples_per_cycle
    starts = disturbances(run, phasors, settings)
    ends = [*starts[1:], len(run.time_s)]
    spans = [(start, min(end, start + _LONGEST_CYCLES * per_cycle)) for start, end in zip(starts, ends, strict=False)]
    if acted:
        start = max((each for each in starts if each <= acted[0]), default=phasors.first)
        spans = [(start, acted[1] + _LONGEST_CYCLES * per_cycle)]
    for start, end in spans:
        has_past = start > phasors.first + 1
        before = phasors.values[max(start - per_cycle // 2, phasors.first)] if has_past else np.zeros(6, dtype=complex)
        rows, is_whole = _inside_fault(
            phasors.values[start:end, 3:] - before[3:], acted and acted[1] - start, per_cycle
        )
        rows += start
        middle = int(rows[len(rows) // 2])
        during = phasors.values[middle]
        if not acted and not (has_past and _is_fault(before, during, settings)):
            continue
        kind = _classify(before, during, settings)
        loop = LOOPS.index(kind if kind in LOOPS else kind[:2])
        is_forward = _is_forward(before, during, loop, settings)
        window = Window(before, phasors.values[rows], run.time_s[rows], loop, settings.system.phase_rotation == "ACB")
        shares = takagi(window, settings.line)
        is_located = is_forward and is_whole and np.isfinite(shares).all()
        later = phasors.values[rows[-1] + 2 * per_cycle :]
        frequency_hz = phasors.frequency_hz or settings.system.frequency_hz
        fault = Fault(
            type=kind,
            inception_s=inception_s(record, inputs, run, float(run.time_s[start]), frequency_hz) if has_past else None,
            direction="forward" if is_forward else "reverse",
            distance_km=max(trimmed_mean(shares), 0.0) * settings.line.length_km if is_located else None,
            loop=LOOPS[loop],
            measured_s=float(run.time_s[middle]),
            current_a=float(np.abs(during[3:]).max() / np.sqrt(2)),
            evolves_to=_evolution(kind, before, later, settings) if is_whole else None,
        )
        return fault, window if is_located else None
    return None


def _inside_fault(currents: Complexes, acted: int | None, per_cycle: int) -> tuple[np.ndarray, bool]:
    """The rows whose whole window lies in one steady state of the fault, and whether there are any such.

    That is the first steady state from the relay's act on, or else the one with the most current.
    """
    rows, eighth = np.arange(len(currents)), max(per_cycle // 8, 1)
    size = np.maximum(np.abs(currents).max(axis=1), 1e-9)
    motion = (
        np.abs(currents[np.minimum(rows + eighth, rows[-1])] - currents[np.maximum(rows - eighth, 0)]).max(axis=1)
        / size
    )
    is_near = (
        size >= 0.85 * size.max() if acted is None else (rows >= acted - 2 * eighth) & (rows <= acted + 1.5 * per_cycle)
    )
    candidates = rows[is_near & (rows >= per_cycle + eighth) & (size >= 0.5 * size[is_near].max())]
    if not len(candidates):
        return rows[is_near][[size[is_near].argmax()]], False
    anchor = candidates[np.argmax(motion[candidates] <= max(_STEADY, motion[candidates].min()))]
    off = np.flatnonzero(np.abs(currents - currents[anchor]).max(axis=1) > _PLATEAU * size[anchor])
    rises, falls = off[off < anchor].max(initial=-1) + 1, off[off > anchor].min(initial=len(rows))
    # A window already holds part of an edge while its phasor is still on the plateau.
    margin = per_cycle // 3
    inside = rows[max(rises + margin, per_cycle + eighth) : max(falls - margin * (falls < len(rows)), 0)]
    return (inside, True) if len(inside) else (rows[[anchor]], bool(motion[anchor] <= 2 * _STEADY))


def _evolution(kind: str, before: Complexes, later: Complexes, settings: Settings) -> str | None:
    if not len(later) or not _is_fault(before, later[0], settings):
        return None
    becomes = _classify(before, later[0], settings)
    phases, more = (set(each) - {"G"} for each in (kind, becomes))
    is_fed = all(abs(later[0, 3 + "ABC".index(phase)]) > 0.3 * np.abs(later[0, 3:]).max() for phase in more)
    return becomes if more > phases and is_fed else None


def _is_fault(before: Complexes, during: Complexes, settings: Settings) -> bool:
    """As opposed to a pole opening or closing, a fuse blowing, or load coming on."""
    volts, amps, acb = settings.system.peak_volts, settings.system.peak_amps, settings.system.phase_rotation == "ACB"
    change = during[3:] - before[3:]
    most = int(np.abs(change).argmax())
    sag = (np.abs(before[:3]) - np.abs(during[:3])) / volts
    if abs(during[3 + most]) < 0.2 * abs(before[3 + most]):
        return False
    # A pole that has just closed draws a current too, but its voltage stays up.
    if abs(before[3 + most]) < 0.05 * amps and sag.max() < 0.03 and np.abs(during[:3]).min() > 0.85 * volts:
        return False
    (zero, positive, negative), (now_zero, current, now_negative) = (
        sequences(each, acb) for each in (change, during[3:])
    )
    unbalanced = (
        max(abs(zero), abs(negative)) > 0.3 * abs(positive) and max(abs(now_zero), abs(now_negative)) > 0.03 * amps
    )
    # A balanced fault looks like a line, and a load like a resistance.
    voltage = sequences(during[:3], acb)[1]
    if not unbalanced and abs(voltage) > 0.7 * volts and abs(np.sin(np.angle(voltage * np.conj(current)))) < 0.7:
        return False
    grows = (np.abs(during[3:]) - np.abs(before[3:])).max() > 0.1 * amps and (unbalanced or sag.max() > 0.05)
    return bool(grows or (sag.max() > 0.1 and np.abs(change).max() > 0.1 * amps))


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

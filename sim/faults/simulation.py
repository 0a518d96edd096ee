"""Runs a scenario."""

import math
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError
from ...model.formats import Complexes
from ...model.loops import phase_turns
from ..records.record import AnalogChannel, Record
from .clamps import Clamps, arc_bands, core_bands
from .grid import Grid, PlacedFault
from .scenario import Scenario
from .solver import Solver, Spectrum
from .transformers import through_ct, through_cvt

End = Literal["local", "remote"]
_STEPS_PER_CYCLE = {"rl": [512], "pi": [512], "distributed": [8192, 4096, 2048]}
_MOST_VALUES = 160_000_000
_DEAD_PU = 0.5


def simulate(scenario: Scenario, end: End = "local") -> Record:
    """The record at one end, with currents counted into the line. Its trigger is the first fault's start."""
    system = scenario.system
    grid, step_s, steps, thinning = _finest_grid(scenario)
    time_s = step_s * np.arange(steps, dtype=np.float64)
    steady, drives = _sources(scenario, grid, time_s)
    solver = Solver(grid.network, step_s, steady)
    starts_s = [_schedule(placed, solver.steady, step_s) for placed in grid.faults]
    starts_s += [scenario.arc.time_s] if scenario.arc else []

    terminal = grid.terminals[end]
    watched = np.concatenate([terminal.voltages, terminal.currents, terminal.parallel_currents])
    solved = solver.run(drives, watched, _clamps(scenario, grid, solver.steady, time_s))
    voltages, currents, parallel = np.hsplit(solved, [3, 6])
    if scenario.cvt:
        voltages = through_cvt(
            voltages, _of(solver.steady, terminal.voltages), scenario.cvt, system.frequency_hz, step_s
        )
    if scenario.ct:
        currents = through_ct(
            currents, _of(solver.steady, terminal.currents), scenario.ct, system.peak_amps, system.frequency_hz, step_s
        )
    if scenario.fuse:
        voltages[time_s >= scenario.fuse.time_s] *= [phase not in scenario.fuse.phases for phase in "ABC"]
    columns = np.column_stack([voltages, currents, *([parallel.sum(axis=1)] if scenario.parallel else [])])[::thinning]
    return Record(
        source="simulated fault",
        time_s=time_s[::thinning],
        analog=_channels(scenario, columns, end),
        frequency_hz=system.frequency_hz,
        station=end,
        device="mho simulator",
        trigger_s=min(starts_s, default=None),
    )


def _finest_grid(scenario: Scenario) -> tuple[Grid, float, int, int]:
    """The network, its step, how many steps, and how many make a sample. A long record takes coarser steps."""
    record, steps, size = scenario.record, 0, 0
    for per_cycle in [record.steps_per_cycle] if record.steps_per_cycle else _STEPS_PER_CYCLE[scenario.line.model]:
        thinning = math.ceil(per_cycle / record.samples_per_cycle)
        step_s = 1 / (scenario.system.frequency_hz * record.samples_per_cycle * thinning)
        grid = Grid(scenario, step_s)
        steps, size = max(round(record.duration_s / step_s), thinning + 1), grid.network.size
        if steps * (grid.network.drives + size + 6 * len(grid.clamped)) <= _MOST_VALUES:
            return grid, step_s, steps, thinning
    raise InputError(
        f"the scenario needs {steps:,} steps of {size} unknowns, which is too much; shorten [record] duration_s, or "
        "use a simpler [line] model"
    )


def _of(spectrum: Spectrum, places: NDArray) -> Spectrum:
    return {hz: phasors[places] for hz, phasors in spectrum.items()}


def _sources(scenario: Scenario, grid: Grid, time_s: NDArray) -> tuple[Spectrum, NDArray[np.float64]]:
    """The sources' phasors before any swing, and their waveforms."""
    system, swing = scenario.system, scenario.swing
    frequency_hz = system.frequency_hz + system.off_nominal_hz
    steady: Spectrum = {}
    drives = np.zeros((len(time_s), grid.network.drives))
    for name, columns in grid.sources.items():
        source, angle = getattr(scenario, name), 2 * np.pi * frequency_hz * time_s
        if swing and name == "remote":
            turned = 2 * np.pi * swing.hz * np.maximum(time_s - swing.start_s, 0)
            angle -= (
                np.sign(swing.hz) * np.radians(swing.amplitude_deg) * np.sin(turned / 2) ** 2
                if swing.amplitude_deg
                else turned
            )
        turns = phase_turns(system.phase_rotation == "ACB") * np.exp(1j * np.radians(source.angle_deg))
        for order, percent in [(1, 100), *((each.order, each.percent) for each in scenario.harmonic)]:
            phasors = system.peak_volts * source.voltage_pu * percent / 100 * turns**order
            steady.setdefault(order * frequency_hz, np.zeros(grid.network.drives, dtype=complex))[columns] += phasors
            drives[:, columns] += np.real(np.outer(np.exp(1j * order * angle), phasors))
    return steady, drives


def _clamps(scenario: Scenario, grid: Grid, steady: Spectrum, time_s: NDArray) -> Clamps | None:
    system, bands, starts = scenario.system, [], []
    if arc := scenario.arc:
        voltage = steady[min(steady)].item(grid.clamped[0])
        if abs(voltage) < _DEAD_PU * system.peak_volts:
            source = scenario.local if scenario.local.connected else scenario.remote
            turns = phase_turns(system.phase_rotation == "ACB") * np.exp(1j * np.radians(source.angle_deg))
            voltage = turns["ABC".index(arc.phase)]
        bands, starts = [arc_bands(arc, system, voltage, time_s)], [0.0]
    if scenario.inrush:
        band, levels = core_bands(scenario.inrush, system, time_s)
        bands, starts = [*bands, band, band, band], starts + levels
    return Clamps(grid.clamped, grid.drains, np.stack(bands, axis=1), np.array(starts)) if bands else None


def _schedule(placed: PlacedFault, steady: Spectrum, step_s: float) -> float:
    """Sets when a fault's switches act, and returns the time of the step at which it begins."""
    fault, start_s = placed.fault, placed.fault.time_s
    if fault.angle_deg is not None:
        hz = min(steady)
        phasors: Complexes = steady[hz][
            placed.nodes[["ABC".index(phase) for phase in fault.type.removesuffix("G")[:2]]]
        ]
        voltage = phasors[0] - phasors[1:].sum()
        turns_now = hz * start_s + np.angle(voltage) / (2 * np.pi) + 0.25
        start_s += float((fault.angle_deg / 360 - turns_now + 1e-9) % 1) / hz
    for switch in placed.switches:
        switch.operations += [
            (start_s, True),
            *([(max(fault.cleared_s, start_s + step_s), False)] if fault.cleared_s else []),
        ]
    return round(start_s / step_s) * step_s


def _channels(scenario: Scenario, columns: NDArray, end: End) -> list[AnalogChannel]:
    system = scenario.system
    if scenario.noise:
        rng = np.random.default_rng([scenario.noise.seed, end == "remote"])
        rated_rms = np.where(np.arange(columns.shape[1]) < 3, system.peak_volts, system.peak_amps) / np.sqrt(2)
        columns = columns + rng.normal(size=columns.shape) * rated_rms * scenario.noise.percent / 100
    labels = [
        *((f"V{phase}", "V", phase) for phase in "ABC"),
        *((f"I{phase}", "A", phase) for phase in "ABC"),
        ("3I0 parallel", "A", "N"),
    ]
    return [
        AnalogChannel(name, unit, values.copy(), phase)
        for (name, unit, phase), values in zip(labels, columns.T, strict=False)
    ]

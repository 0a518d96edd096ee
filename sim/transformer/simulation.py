"""Runs transformers' scenarios."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...model.transformer.settings import SIDES
from ..records.record import AnalogChannel, Record
from .circuit import BUSES, TERMINALS, Circuit
from .instruments import through_cts
from .scenario import TransformerScenario
from .solver import solve

_LEAST_STEPS_PER_CYCLE = 128
_AT_ONCE = 128


def simulate_transformer(scenario: TransformerScenario) -> Record:
    """Three voltages, then each side's currents into the transformer. The trigger is the first event."""
    return simulate_transformers([scenario])[0]


def simulate_transformers(scenarios: Sequence[TransformerScenario]) -> list[Record]:
    """Many times quicker than one at a time."""
    records: dict[int, Record] = {}
    for per_cycle in {_steps_per_cycle(each) for each in scenarios}:
        alike = [place for place, each in enumerate(scenarios) if _steps_per_cycle(each) == per_cycle]
        alike.sort(key=lambda place: _steps(scenarios[place]))
        for start in range(0, len(alike), _AT_ONCE):
            places = alike[start : start + _AT_ONCE]
            records.update(zip(places, _simulate([scenarios[place] for place in places], per_cycle), strict=True))
    return [records[place] for place in range(len(scenarios))]


def _steps_per_cycle(scenario: TransformerScenario) -> int:
    samples = scenario.record.samples_per_cycle
    return samples * math.ceil(_LEAST_STEPS_PER_CYCLE / samples)


def _steps(scenario: TransformerScenario) -> int:
    return round(scenario.record.duration_s * scenario.system.frequency_hz * _steps_per_cycle(scenario))


def _simulate(scenarios: list[TransformerScenario], per_cycle: int) -> list[Record]:
    circuits = [Circuit(each) for each in scenarios]
    cycles = np.arange(max(map(_steps, scenarios))) / per_cycle
    swell = np.stack([_swell(each, cycles / each.system.frequency_hz) for each in scenarios], axis=1)
    watched = [
        (BUSES if each.record.voltage_from == "bus" else TERMINALS)[each.record.voltage_side] for each in scenarios
    ]
    step, speeds = 2 * np.pi / per_cycle, np.array([each.speed for each in circuits])
    solved = solve(circuits, step, swell, np.array(watched))
    for side, currents in zip(SIDES, np.dsplit(solved[..., 3:], 2), strict=True):
        ct_pu = np.array([[each.transformer.ct_pu(side, each.system)] for each in scenarios])
        currents[:] = through_cts(currents / ct_pu, [each.ct(side) for each in scenarios], speeds, step)
    return [
        _record(scenario, circuit, solved[: _steps(scenario), place])
        for place, (scenario, circuit) in enumerate(zip(scenarios, circuits, strict=True))
    ]


def _swell(scenario: TransformerScenario, time_s: NDArray) -> NDArray[np.float64]:
    if not (rise := scenario.overexcitation):
        return np.ones(len(time_s))
    return np.interp(time_s, [rise.time_s, rise.time_s + rise.rise_ms / 1000 + 1e-9], [1, rise.voltage_pu])


def _record(scenario: TransformerScenario, circuit: Circuit, per_unit: NDArray) -> Record:
    """From values over each instrument transformer's rated peak."""
    system, plate, per_cycle = scenario.system, scenario.transformer, _steps_per_cycle(scenario)
    step_s, thinning = 1 / (system.frequency_hz * per_cycle), per_cycle // scenario.record.samples_per_cycle
    side, noise = scenario.record.voltage_side, scenario.noise
    peaks = {f"{side.upper()} V": plate.winding(side, system).peak_volts}
    peaks |= {f"{side.upper()} I": plate.winding(side, system).peak_amps for side in SIDES}
    values = per_unit[::thinning]
    if noise:
        values = values + np.random.default_rng(noise.seed).normal(size=values.shape) * noise.percent / 100 / math.sqrt(
            2
        )
    analog = [
        AnalogChannel(name + phase, "V" if name.endswith("V") else "A", column * peaks[name], phase)
        for (name, phase), column in zip(itertools.product(peaks, "ABC"), values.T, strict=True)
    ]
    events_s = [angle / (2 * np.pi * system.frequency_hz) for angle in circuit.events]
    events_s += [scenario.overexcitation.time_s] if scenario.overexcitation else []
    return Record(
        source="simulated transformer",
        time_s=step_s * np.arange(0, len(per_unit), thinning, dtype=np.float64),
        analog=analog,
        frequency_hz=system.frequency_hz,
        station="transformer",
        device="mho simulator",
        trigger_s=min(events_s, default=None),
    )

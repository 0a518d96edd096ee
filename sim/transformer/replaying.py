"""A record goes through the transformer differential."""

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from ...model.calculation import FRACTION_BITS, Exact, Fixed, Results
from ...model.formats import Flags, Floats, Ints
from ...model.neural.weights import ONE
from ...model.settings import MeterSettings
from ...model.transformer.design import TransformerDesign, design_transformer, transformer_table
from ...model.transformer.element import run_transformer
from ...model.transformer.words import CHANNELS, PER_UNIT, READINGS, WHOLE
from ..acquire import acquire, digitise
from ..channels import Input
from ..compare import compare
from ..engines import Engine, checked_engine
from ..records.record import Record
from ..verifying import Verification
from .channels import transformer_inputs
from .examples import example_transformer_settings, fault_for
from .remarks import remarks
from .simulation import simulate_transformer

if TYPE_CHECKING:
    from ..rtl.bench import Bench, Capture

__all__ = [
    "TransformerReplay",
    "example_transformer_settings",
    "replay_transformer",
    "transformer_counts",
    "verify_transformer",
]

Cause = Literal["unrestrained", "flux", "percentage"]
_CAUSES: tuple[Cause, ...] = ("unrestrained", "flux", "percentage")
_CLIPPED = "the differential is wrong there. Check the ratings under [transformer]"


@dataclass(frozen=True)
class TransformerReplay:
    record: Record
    settings: MeterSettings
    engine: Engine
    inputs: list[Input]
    time_s: Floats
    trip_s: float | None
    cause: Cause | None
    phases: str
    """Those that had picked up at the trip, on the HV side and with no zero sequence; so not the faulted ones alone."""
    readings: dict[str, Floats]
    flags: dict[str, Flags]
    currents_pu: Floats
    """The HV and then the LV side's samples, each over its rated peak."""
    warnings: list[str]
    captures: "list[Capture]"


@dataclass(frozen=True)
class PreparedTransformer:
    design: TransformerDesign
    inputs: list[Input]
    times_s: list[Floats]
    counts: list[Ints]
    """For each unbroken run, with a column for each of CHANNELS."""
    warnings: list[str]


def prepare_transformer(record: Record, settings: MeterSettings, *, with_weights: bool = True) -> PreparedTransformer:
    design, warnings = design_transformer(settings, with_weights=with_weights), list(record.warnings)
    inputs = transformer_inputs(record, transformer_table(settings), warnings)
    least = int(design.words.settle + design.words.quarter_cycle)
    runs = acquire(record, inputs, settings, least, warnings, settings.sampling.oversampling, "currents")
    digitised = digitise(runs, inputs, design.unit_per_count[-len(inputs) :], warnings, _CLIPPED)
    counts = [np.pad(each, ((0, 0), (len(CHANNELS) - len(inputs), 0))) for each, _ in digitised]
    return PreparedTransformer(design, inputs, [run.time_s for run in runs], counts, warnings)


@functools.cache
def transformer_bench() -> "Bench":
    from ...hw.transformer.element import TransformerRelay
    from ..rtl.bench import Bench

    return Bench(TransformerRelay())


def transformer_rtl(counts: Ints, design: TransformerDesign) -> "Capture":
    from ...hw.transformer.element import transformer_writes

    return transformer_bench().run(transformer_writes(design), counts)


def replay_transformer(record: Record, settings: MeterSettings, engine: Engine = "rtl") -> TransformerReplay:
    prepared, captures = prepare_transformer(record, settings), []
    design = prepared.design
    if checked_engine(engine) == "rtl":
        captures = [transformer_rtl(counts, design) for counts in prepared.counts]
        runs = [Results.of(capture.stages, READINGS) for capture in captures]
    else:
        arithmetic = Fixed if engine == "fixed" else Exact
        runs = [run_transformer(arithmetic(counts), counts, design) for counts in prepared.counts]
    results, time_s = _joined(runs), np.concatenate(prepared.times_s)
    flags, row = results.findings, int(results.findings["trip"].argmax())
    cause: Cause | None = next((name for name in _CAUSES if flags[f"{name}_trip"][row]), None)
    phases = "".join(phase.upper() for phase in "abc" if cause and flags[f"pickup_{phase}"][row])
    readings = _in_units(results, settings.sampling.samples_per_cycle)
    gains = np.repeat([design.words.hv_gain, design.words.lv_gain], 3) / (PER_UNIT * WHOLE)
    currents_pu = np.concatenate(prepared.counts)[:, 3:] * gains
    warnings = prepared.warnings + list(remarks(settings, design, prepared.counts[0], time_s, flags))
    trip_s = float(time_s[row]) if cause else None
    return TransformerReplay(
        record,
        settings,
        engine,
        prepared.inputs,
        time_s,
        trip_s,
        cause,
        phases,
        readings,
        flags,
        currents_pu,
        warnings,
        captures,
    )


def verify_transformer(record: Record, settings: MeterSettings) -> Verification:
    prepared = prepare_transformer(record, settings)
    model = [run_transformer(Fixed(counts), counts, prepared.design) for counts in prepared.counts]
    rtl = [Results.of(transformer_rtl(counts, prepared.design).stages, READINGS) for counts in prepared.counts]
    comparison, time_s = compare(_joined(model).stages(), _joined(rtl).stages()), np.concatenate(prepared.times_s)
    first_s = float(time_s[comparison.first.sample]) if comparison.first else None
    return Verification(len(time_s), sum(comparison.mismatches.values()), comparison, first_s, prepared.warnings, None)


def transformer_counts(record: Record | None, settings: MeterSettings, warnings: list[str]) -> Ints:
    """The record's first unbroken run, or else a simulated fault inside this transformer."""
    if record is None:
        scenario, settings = fault_for(settings)
        record = simulate_transformer(scenario)
    prepared = prepare_transformer(record, settings)
    warnings += prepared.warnings
    return prepared.counts[0]


def _joined(runs: list[Results]) -> Results:
    return Results(
        {name: np.concatenate([run.readings[name] for run in runs]) for name in runs[0].readings},
        {name: np.concatenate([run.findings[name] for run in runs]) for name in runs[0].findings},
    )


def _in_units(results: Results, cycle: int) -> dict[str, Floats]:
    units = {"second_harmonic": ("_percent", 2**FRACTION_BITS / 100), "flux_count": ("_cycles", cycle)}
    units |= {"fifth_harmonic": units["second_harmonic"], "inrush_score": ("", ONE)}
    scaled = ((name, values, *units.get(name, ("_pu", PER_UNIT))) for name, values in results.readings.items())
    return {name + suffix: values / unit for name, values, suffix, unit in scaled}

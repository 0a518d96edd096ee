"""The main job: a record goes through the relay."""

from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..model.design import RelayDesign, Scale, design_relay
from ..model.formats import CHANNELS, RECEIVED, Complexes, Flags, Ints, Parameters
from ..model.loops import loop_quantities
from ..model.relay import all_columns
from ..model.settings import Settings
from ..model.trip import Status
from .acquire import Run, acquire, digitise
from .analysis import Fault, find_fault
from .ancillary import in_primary_units
from .channels import Input, parallel_input, received_signal, relay_inputs
from .engines import Engine, run_relay
from .location import Window
from .phasors import Phasors, run_phasors
from .plausibility import check_filter, check_plausible
from .records.record import Record
from .remarks import remarks
from .trace import Trace, Trip, latest_rows

if TYPE_CHECKING:
    from .rtl.bench import Capture


@dataclass(frozen=True)
class Prepared:
    """A record as the relay's converter sees it."""

    design: RelayDesign
    parameters: Parameters
    inputs: list[Input]
    runs: list[Run]
    counts: list[Ints]
    clipped: Flags
    phasors: list[Phasors]
    warnings: list[str]


@dataclass(frozen=True)
class Replay:
    record: Record
    settings: Settings
    engine: Engine
    inputs: list[Input]
    trip: Trip | None
    """The first."""
    fault: Fault | None
    trace: Trace
    warnings: list[str]
    captures: "list[Capture]"
    """The RTL's streams, if they were asked for."""
    window: Window | None
    """The phasors that the distance came from."""

    def relay_rows(self, time_s: NDArray[np.float64] | float) -> NDArray[np.int64]:
        return latest_rows(self.trace.time_s, time_s, self.settings.rate_hz)

    def tilt(self, loop: int, row: int) -> complex:
        """The turn that an adaptive zone's top takes for this loop, from the phasors at a row of the trace."""
        phasors = self.trace.phasors[row]
        turn = phasors[3:].sum() * np.conj(loop_quantities(phasors, self.settings.line.k0)[1][loop])
        return complex(turn / abs(turn)) if loop < 3 and turn else 1


def prepare(record: Record, settings: Settings, parameters: Parameters | None = None) -> Prepared:
    """For a build with these parameters, or else for the smallest standard one that can run the settings."""
    design, warnings = design_relay(settings), list(record.warnings)
    check_filter(design.fir, settings, warnings)
    inputs = phase_inputs = relay_inputs(record, settings.channels, warnings)
    if settings.mutual.enabled:
        inputs = [*inputs, parallel_input(record, settings.channels, inputs, warnings)]
    runs = acquire(
        record, inputs, settings, design.fir.settle + design.logic.security, warnings, settings.sampling.oversampling
    )
    digitised = digitise(runs, inputs, Scale.of(settings).per_channel(len(inputs)), warnings)
    counts = [all_columns(each) for each, _ in digitised]
    runs = [replace(run, values=run.values[:, : len(CHANNELS)]) for run in runs]
    phasors = [run_phasors(run, settings) for run in runs]
    check_plausible(record, phase_inputs, phasors, settings, warnings)
    if settings.teleprotection.enabled:
        received = received_signal(record, settings.channels, warnings)
        for run, columns in zip(runs, counts, strict=True):
            columns[:, RECEIVED] = received[np.searchsorted(record.time_s, run.time_s + 1e-9, side="right") - 1]
    clipped = np.concatenate([flags for _, flags in digitised]).max(axis=1)
    return Prepared(design, parameters or design.fitting_parameters(), inputs, runs, counts, clipped, phasors, warnings)


def replay(
    record: Record,
    settings: Settings,
    engine: Engine = "rtl",
    *,
    keep_streams: bool = False,
    parameters: Parameters | None = None,
) -> Replay:
    prepared, scale = prepare(record, settings, parameters), Scale.of(settings)
    outputs = [
        run_relay(engine, counts, prepared.design, prepared.parameters, every_stage=keep_streams)
        for counts in prepared.counts
    ]
    time_s = np.concatenate([run.time_s for run in prepared.runs])

    def joined(part: str, field: str) -> NDArray:
        return np.concatenate([getattr(getattr(output, part), field) for output in outputs])

    ancillary = [output.verdicts.ancillary for output in outputs if output.verdicts.ancillary]
    trace = Trace(
        time_s=time_s,
        phasors=standing_rms(joined("measurements", "phasors"), time_s, scale, settings.system.frequency_hz),
        impedance=np.multiply(joined("measurements", "impedance"), scale.ohms),
        filling=joined("measurements", "filling"),
        clipped=prepared.clipped,
        **{field: joined("verdicts", field) for field in ("selected", "pickup", "trip")},
        status=Status(
            *(
                np.concatenate([getattr(output.verdicts.status, each.name) for output in outputs])
                for each in fields(Status)
            )
        ),
        growth_ohm=joined("verdicts", "growth") * scale.ohms,
        ancillary=in_primary_units(ancillary, settings) if ancillary else None,
    )
    trip = next(iter(trace.trips()), None)
    fault, window = _find_fault(record, settings, prepared, trace) or (None, None)
    warnings = prepared.warnings + list(remarks(trace, trip, fault, joined("measurements", "saturated"), settings))
    captures = [output.capture for output in outputs if output.capture and keep_streams]
    return Replay(record, settings, engine, prepared.inputs, trip, fault, trace, warnings, captures, window)


def standing_rms(phasors: Complexes, time_s: NDArray, scale: Scale, frequency_hz: float) -> Complexes:
    turning = np.exp(2j * np.pi * frequency_hz * time_s)[:, None]
    return phasors * scale.per_channel(phasors.shape[1]) / np.sqrt(2) / turning


def _find_fault(
    record: Record, settings: Settings, prepared: Prepared, trace: Trace
) -> tuple[Fault, Window | None] | None:
    runs = list(zip(prepared.runs, prepared.phasors, strict=True))
    if not trace.trip.any():
        faults = (
            find_fault(record, prepared.inputs[: len(CHANNELS)], run, phasors, settings, None) for run, phasors in runs
        )
        if (found := next(filter(None, faults), None)) or not trace.pickup.any():
            return found
    sample, zone = (int(each[0]) for each in np.nonzero(trace.trip if trace.trip.any() else trace.pickup))
    pickup = int(np.flatnonzero(~trace.pickup[:sample, zone])[-1]) + 1
    run, phasors = next(each for each in runs if each[0].time_s[-1] >= trace.time_s[sample])
    offset = int(np.searchsorted(trace.time_s, run.time_s[0]))
    if trace.status.fast_trip[sample]:
        # The phasors show the fault only later, about when they would have tripped for it.
        pickup = sample = min(sample + 3 * settings.sampling.samples_per_cycle // 4, offset + len(run.time_s) - 1)
    return find_fault(
        record, prepared.inputs[: len(CHANNELS)], run, phasors, settings, (pickup - offset, sample - offset)
    )

"""The main job: a record goes through the relay."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..model.design import RelayDesign, Scale, design_relay
from ..model.formats import CHANNELS, Complexes, Flags, Ints, Parameters
from ..model.settings import Settings
from .acquire import Run, acquire, digitise
from .analysis import Fault, find_fault
from .channels import Input, relay_inputs
from .engines import Engine, run_relay
from .phasors import Phasors, run_phasors
from .plausibility import check_plausible
from .records.record import Record

if TYPE_CHECKING:
    from .rtl.bench import Capture


@dataclass(frozen=True)
class Trip:
    zone: int
    time_s: float


@dataclass(frozen=True)
class Trace:
    """A row for each of the relay's samples, in primary units."""

    time_s: NDArray[np.float64]
    phasors: Complexes
    """RMS VA VB VC IA IB IC. At the rated frequency a steady one stands still."""
    impedance: Complexes
    """AG BG CG AB BC CA, in ohms. NaN where there is no measurement."""
    filling: Flags
    clipped: Flags
    selected: Flags
    """Per loop."""
    pickup: Flags
    """Per zone."""
    trip: Flags


@dataclass(frozen=True)
class Prepared:
    """A record as the relay's converter sees it."""

    design: RelayDesign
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

    def relay_rows(self, time_s: NDArray[np.float64] | float) -> NDArray[np.int64]:
        """The trace's latest row at each time, or -1 where the relay was not running."""
        rows = np.searchsorted(self.trace.time_s, time_s + 1e-9, side="right") - 1
        return np.where((rows >= 0) & (time_s - self.trace.time_s[rows] < 1 / self.settings.rate_hz), rows, -1)


def prepare(record: Record, settings: Settings) -> Prepared:
    design, warnings = design_relay(settings), list(record.warnings)
    inputs = relay_inputs(record, settings.channels, warnings)
    runs = acquire(record, inputs, settings, design.fir.settle + design.trip.security, warnings)
    phasors = [run_phasors(run, settings) for run in runs]
    check_plausible(record, phasors, settings, warnings)
    counts, clipped = zip(*digitise(runs, inputs, Scale.of(settings).per_channel(len(CHANNELS)), warnings), strict=True)
    return Prepared(design, inputs, runs, list(counts), np.concatenate(clipped).max(axis=1), phasors, warnings)


def replay(record: Record, settings: Settings, engine: Engine = "rtl", *, keep_streams: bool = False) -> Replay:
    prepared, scale = prepare(record, settings), Scale.of(settings)
    outputs = [
        run_relay(engine, counts, prepared.design, Parameters(), every_stage=keep_streams) for counts in prepared.counts
    ]
    time_s = np.concatenate([run.time_s for run in prepared.runs])

    def joined(part: str, field: str) -> NDArray:
        return np.concatenate([getattr(getattr(output, part), field) for output in outputs])

    trace = Trace(
        time_s=time_s,
        phasors=standing_rms(joined("measurements", "phasors"), time_s, scale, settings.system.frequency_hz),
        impedance=np.multiply(joined("measurements", "impedance"), scale.ohms),
        filling=joined("measurements", "filling"),
        clipped=prepared.clipped,
        **{field: joined("verdicts", field) for field in ("selected", "pickup", "trip")},
    )
    trip, fault = _conclude(record, settings, prepared, trace)
    warnings = prepared.warnings + _remarks(trace, fault, joined("measurements", "saturated"), settings)
    captures = [output.capture for output in outputs if output.capture and keep_streams]
    return Replay(record, settings, engine, prepared.inputs, trip, fault, trace, warnings, captures)


def standing_rms(phasors: Complexes, time_s: NDArray, scale: Scale, frequency_hz: float) -> Complexes:
    turning = np.exp(2j * np.pi * frequency_hz * time_s)[:, None]
    return phasors * scale.per_channel(phasors.shape[1]) / np.sqrt(2) / turning


def _conclude(record: Record, settings: Settings, prepared: Prepared, trace: Trace) -> tuple[Trip | None, Fault | None]:
    runs = list(zip(prepared.runs, prepared.phasors, strict=True))
    if not trace.trip.any():
        faults = (find_fault(record, prepared.inputs, run, phasors, settings, None) for run, phasors in runs)
        return None, next(filter(None, faults), None)
    sample, zone = (int(each[0]) for each in np.nonzero(trace.trip))
    trip = Trip(zone + 1, float(trace.time_s[sample]))
    pickup = int(np.flatnonzero(~trace.pickup[:sample, zone])[-1]) + 1
    run, phasors = next(each for each in runs if each[0].time_s[-1] >= trip.time_s)
    offset = int(np.searchsorted(trace.time_s, run.time_s[0]))
    return trip, find_fault(record, prepared.inputs, run, phasors, settings, (pickup - offset, sample - offset))


def _remarks(trace: Trace, fault: Fault | None, saturated: Flags, settings: Settings) -> list[str]:
    remarks = []
    least_a = settings.security.min_current_percent / 100 * settings.system.current_a
    most_a = np.abs(trace.phasors[~trace.filling, 3:]).max()
    if np.isnan(trace.impedance).all() and not saturated.all():
        remarks.append("No measurement: there is no current in the record, so there is no impedance.")
    elif most_a < least_a:
        remarks.append(f"The current is at most {most_a:.3g} A, and the relay needs {least_a:.4g} A to act.")
    if saturated.any():
        remarks.append(
            f"The arithmetic saturated in {saturated.sum()} samples, first at {trace.time_s[saturated][0]:.4f} s; "
            "they give no measurement. Raise the ranges under [sampling]."
        )
    if fault and fault.inception_s is None:
        remarks.append("The fault began before the filters had filled, so its type and distance are less sure.")
    if fault and fault.direction == "forward" and fault.distance_km is None:
        remarks.append("The fault is too brief in this record to give a distance.")
    if trace.pickup[-1].any() and not trace.trip.any():
        zones = " and ".join(str(zone + 1) for zone in np.flatnonzero(trace.pickup[-1]))
        remarks.append(f"The record ends while zone {zones} is still picked up and timing.")
    return remarks

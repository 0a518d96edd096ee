"""Runs one voltage and one current through the impedance meter."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model.design import Scale, design_fir
from ..model.formats import Complexes, Flags
from ..model.frontend import FULL_SCALE
from ..model.meter import MeterCore
from ..model.settings import MeterSettings
from .acquire import acquire, digitise
from .channels import Input
from .engines import Engine, run_meter
from .records.record import Record
from .replaying import standing_rms


@dataclass(frozen=True)
class Reading:
    """A row per sample."""

    time_s: NDArray[np.float64]
    phasors: Complexes
    """RMS voltage and current."""
    impedance: Complexes
    """NaN where there is no measurement."""
    filling: Flags
    clipped: Flags


def measure(
    record: Record,
    inputs: list[Input],
    settings: MeterSettings,
    engine: Engine,
    warnings: list[str],
    *,
    auto_range: bool,
    core: MeterCore = "fir",
) -> Reading:
    """With `auto_range`, each channel's peak sets the converter's range, and the ratings in `settings` are not used."""
    design = design_fir(settings)
    runs = acquire(record, inputs, settings, design.settle + 1, warnings)
    peaks = np.max([np.abs(run.values).max(axis=0) for run in runs], axis=0)
    scale = Scale(*np.where(peaks > 1e-30, peaks, 1) / FULL_SCALE) if auto_range else Scale.of(settings)
    converted = digitise(runs, inputs, scale.per_channel(2), warnings)
    outputs = [run_meter(engine, counts, settings, core) for counts, _ in converted]
    time_s = np.concatenate([run.time_s for run in runs])
    phasors = np.concatenate([output.phasors for output in outputs])
    measured_hz = settings.system.frequency_hz * settings.filter.harmonic
    return Reading(
        time_s=time_s,
        phasors=standing_rms(phasors, time_s, scale, measured_hz)
        / abs(settings.analogue_filter().response(measured_hz)),
        impedance=np.concatenate([output.impedance[:, 0] for output in outputs]) * scale.ohms,
        filling=np.concatenate([output.filling for output in outputs]),
        clipped=np.concatenate([clipped.any(axis=1) for _, clipped in converted]),
    )

"""Runs converter counts through the float model, the bit-true model or the RTL."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, get_args

import numpy as np

from ..model.design import RelayDesign, RelayWords, design_fir, meter_words
from ..model.errors import InputError
from ..model.formats import Ints, Parameters
from ..model.meter import Measurements, MeterCore, meter_fixed, meter_float, read_measurements
from ..model.relay import Verdicts, read_relay, relay_fixed, relay_float
from ..model.settings import MeterSettings
from ..model.walsh import WalshWords

if TYPE_CHECKING:
    from .rtl.bench import Capture

Engine = Literal["rtl", "fixed", "float"]
_READ_STAGES = ("phasors", "guard", "inside", "decision", "status", "impedance", "adaptation", "readings", "findings")


@dataclass(frozen=True)
class RelayOutput:
    measurements: Measurements
    verdicts: Verdicts
    capture: "Capture | None" = None


def run_relay(
    engine: Engine, counts: Ints, design: RelayDesign, parameters: Parameters, *, every_stage: bool = False
) -> RelayOutput:
    # Every engine refuses what the hardware cannot hold, so that a study in float can be built.
    words = design.quantise(parameters, only_to_check=checked_engine(engine) == "float")
    if engine == "float":
        return RelayOutput(*relay_float(counts, design))
    if engine == "fixed":
        return RelayOutput(*read_relay(relay_fixed(counts, words, parameters), design, parameters))
    capture = relay_rtl(counts, words, parameters, None if every_stage else _READ_STAGES)
    return RelayOutput(*read_relay(capture.stages, design, parameters), capture)


def run_meter(engine: Engine, counts: Ints, settings: MeterSettings, core: MeterCore) -> Measurements:
    design = design_fir(settings)
    parameters = design.fitting_parameters()
    words = meter_words(settings, core, parameters)
    if checked_engine(engine) == "float":
        return meter_float(counts, design)
    if engine == "fixed":
        stages = meter_fixed(counts, words, parameters, core)
    else:
        from ..hw.registers import meter_writes
        from .rtl.bench import meter_bench

        stages = meter_bench(parameters, core).run(meter_writes(words), counts).stages
    result = read_measurements(stages, parameters)
    # The two special cores' phasors differ from the FIR's by a known factor, which their impedances do not hold.
    factor = words.gain if isinstance(words, WalshWords) else 1
    if core == "recursive":
        factor = np.exp(-2j * np.pi * np.arange(len(counts)) / settings.sampling.samples_per_cycle)[:, None]
    return replace(result, phasors=result.phasors / factor)


def relay_rtl(
    counts: Ints, words: RelayWords, parameters: Parameters, watch: Collection[str] | None = None
) -> "Capture":
    # Amaranth is imported only by the engine that needs it.
    from ..hw.registers import relay_writes
    from .rtl.bench import relay_bench

    return relay_bench(parameters).run(relay_writes(words), counts, watch)


def checked_engine(engine: Engine) -> Engine:
    if engine not in get_args(Engine):
        raise InputError(f"the engine should be rtl, fixed or float, not {engine!r}")
    return engine

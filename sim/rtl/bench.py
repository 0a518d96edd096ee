"""Feeds samples to an instrument on the fastest simulator at hand, and collects what each of its cores gives."""

import functools
import logging
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from amaranth.lib import data
from numpy.typing import NDArray

from ...hw.instrument import Instrument
from ...hw.meter import Meter
from ...hw.pipeline import Pipeline
from ...hw.registers import Write
from ...hw.relay import Relay
from ...hw.wave.element import WaveElement
from ...model.errors import ToolError
from ...model.formats import SAMPLE_BITS, Ints, Parameters, Stage
from ...model.meter import MeterCore
from .compiled import compile_probe, find_compiler, run_compiled
from .interpreted import run_interpreted
from .probe import Probe, unpack_fields

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Capture:
    """Each watched stream's content, named and shaped as the bit-true model's."""

    samples: Ints
    stages: dict[str, Stage]
    clocks: dict[str, NDArray[np.uint16]]
    """When each item came, in clocks from its sample's arrival."""
    layouts: dict[str, data.Layout]
    parameters: Parameters | None
    """The wave element has none."""


class Bench:
    def __init__(self, instrument: Pipeline) -> None:
        self._probe = Probe(instrument)
        compiler = find_compiler()
        self._program = compile_probe(self._probe, compiler) if compiler else None
        if not compiler:
            log.warning(
                "No C++ compiler was found, so Amaranth's own simulator runs the RTL, hundreds of times slower. "
                "Install g++ or clang++, or name one in CXX."
            )

    def run(self, writes: list[Write], samples: Ints, watch: Collection[str] | None = None) -> Capture:
        """Runs from reset. `watch` names the stages to keep; the default is all."""
        known = self._probe.instrument.stages
        samples = np.pad(samples, ((0, 0), (0, len(self._probe.sample) // SAMPLE_BITS - samples.shape[1])))
        names = [name for name in known if watch is None or name in watch]
        numbers = [list(known).index(name) for name in names]
        if self._program:
            logs = run_compiled(self._program, writes, samples, numbers)
        else:
            logs = run_interpreted(self._probe, writes, samples, numbers)
        instrument = self._probe.instrument
        capture = Capture(samples, {}, {}, {}, instrument.parameters if isinstance(instrument, Instrument) else None)
        for name, transfers in zip(names, logs, strict=True):
            stream, items = known[name]
            if len(transfers.payloads) != len(samples) * items:
                raise ToolError(
                    f"the RTL hung or lost count: its {name} stream gave {len(transfers.payloads)} items "
                    f"for {len(samples)} samples, not {len(samples) * items}"
                )
            capture.layouts[name] = stream.payload.shape()
            capture.stages[name] = unpack_fields(transfers.payloads.reshape(-1, items), capture.layouts[name])
            capture.clocks[name] = transfers.clocks.reshape(-1, items)
        return capture


@functools.cache
def relay_bench(parameters: Parameters) -> Bench:
    return Bench(Relay(parameters))


@functools.cache
def meter_bench(parameters: Parameters, core: MeterCore = "fir") -> Bench:
    return Bench(Meter(parameters, core))


@functools.cache
def wave_bench() -> Bench:
    return Bench(WaveElement())

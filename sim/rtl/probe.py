"""Brings every stream inside an instrument out to ports that any simulator can read."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from amaranth import Cat, Module, Mux, Shape
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out
from numpy.typing import NDArray

from ...hw import registers
from ...hw.core import Core, fires
from ...hw.pipeline import Pipeline
from ...model.formats import SAMPLE_BITS, Ints, Stage

PATIENCE_CLOCKS = 1 << 16
"""Far more than any sample needs. A design that takes longer has hung."""


@dataclass(frozen=True)
class Transfers:
    """What one stream carried, in order."""

    payloads: NDArray[np.uint64]
    clocks: NDArray[np.uint16]
    """When, counted from the clock on which the sample was first offered."""


class Probe(Core):
    """Takes the instrument's outputs at once. Bit n of `fired` marks a transfer on `stage_n`.

    `sample` has a word for each channel, and then one for each of the instrument's extra inputs.
    """

    def __init__(self, instrument: Pipeline) -> None:
        self.instrument = instrument
        self.streams = [stream for stream, _ in instrument.stages.values()]
        self.items = [items for _, items in instrument.stages.values()]
        super().__init__(
            {
                "registers": In(registers.port),
                "sample": In(instrument.samples.payload.shape().size + SAMPLE_BITS * len(instrument.extras)),
                "offered": In(1),
                "taken": Out(1),
                "idle": Out(1),
                "fired": Out(len(self.streams)),
                **{f"stage_{index}": Out(stream.payload.shape().size) for index, stream in enumerate(self.streams)},
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        instrument = m.submodules.instrument = self.instrument
        wiring.connect(m, wiring.flipped(self.registers), instrument.registers)
        m.d.comb += [
            instrument.samples.payload.eq(self.sample),
            instrument.samples.valid.eq(self.offered),
            self.taken.eq(fires(instrument.samples)),
            self.idle.eq(instrument.front.idle),
            # Without a gate, two streams that fire together become a wire that feeds itself, which CXXRTL cannot order.
            self.fired.eq(Mux(self.registers.write, 0, Cat(fires(stream) for stream in self.streams))),
        ]
        for column, port in enumerate(instrument.extras.values(), len(instrument.samples.payload)):
            m.d.comb += [] if port is None else port.eq(self.sample.word_select(column, SAMPLE_BITS))
        m.d.comb += [getattr(self, f"stage_{index}").eq(stream.payload) for index, stream in enumerate(self.streams)]
        m.d.comb += [getattr(instrument, name).ready.eq(1) for name in instrument.outputs]
        return m


def leaves(layout: data.Layout, offset: int = 0) -> Iterator[tuple[str, int, Shape]]:
    """Each number in a payload: its name, its lowest bit and its shape."""
    for name, field in layout:
        if isinstance(field.shape, data.Layout):
            yield from leaves(field.shape, offset + field.offset)
        else:
            yield str(name), offset + field.offset, Shape.cast(field.shape)


def unpack_fields(payloads: NDArray[np.uint64], layout: data.Layout) -> Stage:
    def extract(offset: int, shape: Shape) -> Ints:
        at_top = payloads << np.uint64(64 - offset - shape.width)
        return ((at_top.view(np.int64) if shape.signed else at_top) >> (64 - shape.width)).astype(np.int64)

    return {name: extract(offset, shape) for name, offset, shape in leaves(layout)}

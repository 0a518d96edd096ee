"""A single core behind a `host` port."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..model.fir import METER_BANKS
from ..model.formats import Parameters
from ..model.wave.formats import POINTS
from . import register_map as named
from .core import Core, fires
from .fir import Fir
from .instrument import Instrument
from .peripheral import host_port, select
from .pipeline import Pipeline
from .register_map import Block, Register
from .wave.element import LEVELS, WaveElement
from .wave.projection import ROW_WORDS

_MOST_IN_HAND = 2


class BarePeripheral(Core):
    """A bare core with one result: its settings are write-only, and CONTROL starts it.

    A write waits until the results of the sample in hand have been taken, so none that is offered is taken back.
    `blocks` gives each block of settings that it has, with the bits of an index into it.
    """

    def __init__(
        self, instrument: Pipeline, singles: Sequence[Register], blocks: dict[Block, int], levels: Sequence[str] = ()
    ) -> None:
        self.instrument, self._singles, self._blocks, self._levels = instrument, singles, blocks, levels
        ((self._result, inner),) = instrument.outputs.items()
        super().__init__(
            {
                "host": In(host_port),
                "samples": In(stream.Signature(instrument.samples.payload.shape())),
                self._result: Out(stream.Signature(inner.payload.shape())),
                **{name: Out(1) for name in levels},
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, host, result = Module(), self.host, getattr(self, self._result)
        instrument = m.submodules.instrument = self.instrument
        wiring.connect(m, getattr(instrument, self._result), wiring.flipped(result))
        m.d.comb += [getattr(self, name).eq(getattr(instrument, name)) for name in self._levels]
        items, bus = instrument.stages[self._result][1], instrument.registers
        owed = Signal(range(_MOST_IN_HAND * items + 1))
        m.d.sync += owed.eq(owed + Mux(fires(self.samples) & instrument.enabled, items, 0) - fires(result))

        is_writable = Cat(
            *(host.address == register.address for register in (named.CONTROL, *self._singles)),
            *(host.address[bits:] == block.base >> bits for block, bits in self._blocks.items()),
        ).any()
        readable = {named.IDENTITY: named.MHO, named.VERSION: named.MAP_VERSION, named.STATE: instrument.enabled}
        word, is_readable = select(m, host.address, readable)
        asks = host.request & ~host.done
        writes = asks & host.write & is_writable
        m.d.comb += [
            bus.address.eq(host.address),
            bus.data.eq(host.data),
            bus.write.eq(writes & (owed == 0)),
            host.word.eq(word),
            instrument.samples.payload.eq(self.samples.payload),
            instrument.samples.valid.eq(self.samples.valid & ~writes),
            self.samples.ready.eq(instrument.samples.ready & ~writes),
        ]
        m.d.sync += [
            host.done.eq(bus.write | (asks & ~writes)),
            host.refused.eq(~Mux(host.write, is_writable, is_readable)),
        ]
        return m


def fir_peripheral(parameters: Parameters) -> BarePeripheral:
    """Filters a voltage and a current."""
    fir, index_bits = Fir(parameters, METER_BANKS), (2 * parameters.max_taps - 1).bit_length()
    singles = (named.LAST_TAP, named.TAP_SHIFT, named.SETTLE)
    return BarePeripheral(Instrument(fir, {"phasors": fir.phasors}), singles, dict.fromkeys(named.TAPS, index_bits))


def wave_peripheral() -> BarePeripheral:
    singles = [named.WAVE[index] for index in range(len(named.WAVE.names))]
    return BarePeripheral(
        WaveElement(), singles, {named.WAVE_PLANES: (2 * POINTS * ROW_WORDS - 1).bit_length()}, LEVELS
    )

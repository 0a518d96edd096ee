"""The FIR core alone, behind a `host` port."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..model.fir import METER_BANKS
from ..model.formats import Parameters
from . import register_map as named
from .core import Core, fires
from .fir import Fir
from .instrument import Instrument
from .peripheral import host_port, select


class FirPeripheral(Core):
    """Filters a voltage and a current. It is a bare core: settings are write-only, and CONTROL starts it.

    A write waits until the phasors of the sample in hand have been taken, so none that is offered is taken back.
    """

    def __init__(self, parameters: Parameters) -> None:
        fir = Fir(parameters, METER_BANKS)
        self.instrument = Instrument(fir, {"phasors": fir.phasors})
        super().__init__(
            {
                "host": In(host_port),
                "samples": In(stream.Signature(fir.samples.payload.shape())),
                "phasors": Out(stream.Signature(fir.phasors.payload.shape())),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, host = Module(), self.host
        instrument = m.submodules.instrument = self.instrument
        wiring.connect(m, instrument.phasors, wiring.flipped(self.phasors))
        channels, bus = instrument.fir.channels, instrument.registers
        owed = Signal(range(2 * channels + 1))
        m.d.sync += owed.eq(owed + Mux(fires(self.samples) & instrument.enabled, channels, 0) - fires(self.phasors))

        index_bits = (2 * instrument.parameters.max_taps - 1).bit_length()
        singles = (named.CONTROL, named.LAST_TAP, named.TAP_SHIFT, named.SETTLE)
        is_writable = Cat(
            *(host.address == register.address for register in singles),
            *(host.address[index_bits:] == block.base >> index_bits for block in named.TAPS),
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

"""An instrument behind a UART. docs/hardware.md describes the frames."""

from typing import Any

from amaranth import Array, Cat, Const, Module, Mux, Signal
from amaranth.lib import crc, data
from amaranth.lib.wiring import In, Out

from ..model.formats import CHANNELS, SAMPLE_BITS
from . import register_map
from .bank import bank_of
from .core import Core
from .formats import View, delayed, held
from .instrument import Instrument
from .kept_results import KeptResults
from .pipeline import Pipeline
from .relay import Relay
from .uart import Receiver, Transmitter

WRITE, SAMPLE, EXTRAS, READING = 0x1, 0x2, 0x3, 0x4
HEAD = data.StructLayout({"loop": 4, "kind": 4})
STATUS = data.StructLayout({"enabled": 1, "damaged": 1, "measured": 1, "tripped": 1, "unused": 4})
BODY_BYTES = len(CHANNELS) * SAMPLE_BITS // 8
REQUEST_BYTES = 1 + BODY_BYTES + 2
REPLY_BYTES = 12
"""Fewer than a request's, so no host can send faster than it is answered, and the UART never holds up a trip."""
SILENCE_BITS = 1 << 14
"""A pause this long ends a partial request."""

_CRC = crc.catalog.CRC16_IBM_3740(data_width=8)


class Link(Core):
    """Passes requests to an instrument's registers and sample stream, and answers each.

    A damaged request may have been a setting or a sample, and running without either could trip falsely. So it stops
    the instrument, which stays stopped until a new load begins.

    A bank outlasts the start of a sample's reply, so its results are asked for afterwards.
    `trip` has a bit for each zone, and `tripped` counts the bank's trip too.
    """

    def __init__(self, instrument: Pipeline, clocks_per_bit: int) -> None:
        self.instrument, self._clocks_per_bit, self.bank = instrument, clocks_per_bit, bank_of(instrument)
        ports = {
            "rx": In(1, init=1),
            "tx": Out(1, init=1),
            "received": In(1),
            "enabled": Out(1),
            "trip": Out(instrument.parameters.zones if isinstance(instrument, Instrument) else 0),
        }
        super().__init__(ports)
        self.tripped = self.trip.any() | self.bank.found.trip if self.bank else self.trip.any()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        instrument = m.submodules.instrument = self.instrument
        head, body, intact, broken = self._receive(m)
        status: View = Signal(STATUS)
        bus, samples = instrument.registers, instrument.samples
        is_write, is_sample = intact & (head.kind == WRITE), intact & (head.kind == SAMPLE)
        is_extras = intact & (head.kind == EXTRAS) & (isinstance(instrument, Relay) or bool(self.bank))
        is_unknown, is_reading = intact & ~is_write & ~is_sample & ~is_extras, intact & (head.kind == READING)
        address, word = body[:16], body[16:32]
        begins_load = delayed(m, (address == register_map.CONTROL.address) & ~word[0])
        # At the default size a sample is done well before the next request arrives. A far longer filter can overrun.
        is_busy = ~instrument.fir.idle if isinstance(instrument, Instrument) else Const(0)
        if kept := self.bank and KeptResults(m, instrument, self.bank):
            is_busy, is_unknown = is_busy | kept.is_owed, is_unknown & ~is_reading
        damage = delayed(m, broken | is_unknown | (samples.valid & is_busy), reset_less=False)

        with m.If(is_write & begins_load):
            m.d.sync += status.damaged.eq(0)
        with m.If(damage):
            m.d.sync += status.damaged.eq(1)
        m.d.sync += bus.write.eq(is_write & ~status.damaged)
        m.d.comb += [
            instrument.halt.eq(damage),
            bus.address.eq(address),
            bus.data.eq(word),
            samples.payload.eq(body),
            status.enabled.eq(instrument.enabled),
            self.enabled.eq(instrument.enabled),
        ]
        with m.If(samples.ready | is_sample):
            m.d.sync += samples.valid.eq(is_sample)
        with m.If(intact | broken):
            m.d.sync += status.measured.eq(is_sample & instrument.enabled if isinstance(instrument, Instrument) else 0)

        pickup, impedance, measured = Const(0), Const(0), Const(0)
        if isinstance(instrument, Instrument):
            impedance, measured = self._keep_impedance(m, head.loop, is_sample)
        else:
            # The transformer's voltages come as extras. Its program may take the currents after the body has moved on.
            voltages = delayed(m, body[: samples.payload.shape().size - len(body)], is_extras, reset_less=False)
            m.d.comb += samples.payload.eq(Cat(voltages, delayed(m, body, is_sample)))
        if isinstance(instrument, Relay):
            m.d.comb += [instrument.decision.ready.eq(1), self.trip.eq(instrument.trip)]
            pickup = instrument.decision.payload.pickup
            impedance = self._extras(m, instrument, body, is_extras, intact | broken, impedance)
        unmeasured = delayed(m, intact | broken, reset_less=False) & ~status.measured
        if self.bank and kept:
            m.d.comb += status.tripped.eq(self.bank.found.trip)
            with m.If(is_reading):
                m.d.sync += status.measured.eq(kept.is_whole)
            result = kept.read(delayed(m, body[:8], is_reading))
            impedance = Mux(delayed(m, is_reading, intact | broken), result, impedance)
            unmeasured |= delayed(m, is_reading, reset_less=False)
        fields = [(status, 8), (pickup, 8), (self.trip, 8), (impedance, 56)]
        self._answer(m, Cat(Cat(field, Const(0, bits))[:bits] for field, bits in fields), measured | unmeasured)
        return m

    def _extras(self, m: Module, relay: Relay, body: View, is_extras: View, ends: View, impedance: View) -> View:
        """Keeps the inputs that a sample has no room for. Its reply holds the status where the impedance would be."""
        if (parallel := relay.extras["parallel"]) is not None:
            m.d.comb += parallel.eq(delayed(m, body[:SAMPLE_BITS], is_extras, reset_less=False))
        if (received := relay.extras["received"]) is not None:
            m.d.comb += received.eq(self.received | delayed(m, body[SAMPLE_BITS], is_extras, reset_less=False))
        status, shown = relay.status.as_value(), impedance.as_value()
        return Cat(Mux(delayed(m, is_extras, ends), status, shown[: len(status)]), shown[len(status) :])

    def _receive(self, m: Module) -> tuple[View, View, View, View]:
        """A request's head and body, and a pulse for each that ends intact or broken."""
        receiver = m.submodules.receiver = Receiver(self._clocks_per_bit)
        check = m.submodules.check = _CRC.create()
        request = held(8 * (1 + BODY_BYTES), "request")
        count, silence = Signal(range(REQUEST_BYTES)), Signal(range(SILENCE_BITS + 1))
        m.d.comb += [
            receiver.line.eq(self.rx),
            check.data.eq(receiver.byte),
            check.valid.eq(receiver.received),
            check.start.eq(receiver.received & (count == 0)),
        ]
        abandoned, ended = silence[-1], Signal()
        m.d.sync += ended.eq(receiver.received & (count == REQUEST_BYTES - 1))
        with m.If(receiver.tick & (count != 0)):
            m.d.sync += silence.eq(silence + 1)
        with m.If(receiver.received):
            m.d.sync += [count.eq(Mux(count == REQUEST_BYTES - 1, 0, count + 1)), silence.eq(0)]
            with m.If(count <= BODY_BYTES):
                m.d.sync += request.eq(Cat(request[8:], receiver.byte))
        with m.If(abandoned):
            m.d.sync += [count.eq(0), silence.eq(0)]
        intact = delayed(m, ended & check.match_detected, reset_less=False)
        broken = delayed(m, (ended & ~check.match_detected) | abandoned, reset_less=False)
        return HEAD(request[:8]), request[8:], intact, broken

    def _keep_impedance(self, m: Module, loop: View, starts: View) -> tuple[View, View]:
        """The impedance of the loop that was asked for, and a pulse when the sample's last has come."""
        stream, loops = self.instrument.impedance, self.instrument.stages["impedance"][1]
        wanted, index, kept = delayed(m, loop, starts), Signal(range(loops + 1)), held(stream.payload.shape(), "kept")
        m.d.comb += stream.ready.eq(1)
        with m.If(stream.valid):
            m.d.sync += index.eq(index + 1)
            with m.If((index == wanted) | (index == 0)):
                m.d.sync += kept.eq(stream.payload)
        with m.If(starts):
            m.d.sync += index.eq(0)
        return kept, stream.valid & (index == loops - 1)

    def _answer(self, m: Module, content: View, starts: View) -> None:
        transmitter = m.submodules.transmitter = Transmitter(self._clocks_per_bit)
        check = m.submodules.seal = _CRC.create()
        out, index = transmitter.bytes, Signal(range(REPLY_BYTES))
        reply = Array(
            [*(content.word_select(byte, 8) for byte in range(REPLY_BYTES - 2)), check.crc[8:], check.crc[:8]]
        )
        m.d.comb += [
            self.tx.eq(transmitter.line),
            out.payload.eq(delayed(m, reply[index])),
            check.data.eq(out.payload),
            check.start.eq(~out.valid),
            check.valid.eq(out.valid & out.ready & (index < REPLY_BYTES - 2)),
        ]
        # The pause lets the status show what this request did.
        for _ in range(4):
            starts = delayed(m, starts, reset_less=False)
        with m.If(starts):
            m.d.sync += out.valid.eq(1)
        with m.If(out.valid & out.ready):
            m.d.sync += index.eq(index + 1)
            with m.If(index == REPLY_BYTES - 1):
                m.d.sync += [index.eq(0), out.valid.eq(0)]

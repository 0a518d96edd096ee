"""A whole relay at its pins: converter, relay, event recorder, self-supervision and host link."""

from collections.abc import Iterable
from typing import Any

from amaranth import Cat, Module, Mux, ResetInserter, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..model.checksum import CHECKSUM_BITS, CHECKSUM_START
from ..model.decimator import CLOCK_HZ
from ..model.formats import Parameters
from . import register_map as named
from .ad7606 import Ad7606, pins
from .audit import checksum_step
from .core import Core, fires
from .decimator import Decimator
from .formats import Stream, View, delayed, held
from .host_link import HostLink
from .peripheral import RECORDING, Peripheral, select
from .recorder import Recorder
from .register_map import WORD_BITS, Write
from .relay import Relay

BAUD = 1_000_000
MOST_ZONES = named.SUMMARY.fields["trip"]
_SOUND_SAMPLES = 64


class Device(Core):
    """Needs a 24 MHz clock. `startup` gives the writes that it protects with until a host loads others.

    Every output is a register. `trip`, `poles` and `send` are low unless it is `healthy`, which it is not while a
    host feeds it samples. `received` may be asynchronous only behind a synchroniser.

    An ancillary element's trip raises `tripped` and all of `poles`, and no zone's `trip`.
    """

    def __init__(
        self,
        parameters: Parameters | None = None,
        startup: Iterable[Write] | None = None,
        clocks_per_bit: int = CLOCK_HZ // BAUD,
    ) -> None:
        self.parameters = parameters = parameters or Parameters()
        if parameters.zones > MOST_ZONES:
            raise ValueError(f"a device has at most {MOST_ZONES} zones, not {parameters.zones}")
        self.relay = Relay(parameters)
        self.peripheral, self.link = Peripheral(self.relay, startup, checked=True), HostLink(clocks_per_bit)
        self.converter, self.decimator = Ad7606(), Decimator(self.relay.fir.channels)
        self.recorder = Recorder(has_ancillary=self.relay.ancillary is not None)
        super().__init__(
            {
                "adc": Out(pins),
                "rx": In(1, init=1),
                "tx": Out(1, init=1),
                "received": In(1),
                "healthy": Out(1),
                "tripped": Out(1),
                "trip": Out(parameters.zones),
                "poles": Out(3),
                "send": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, peripheral, link, recorder = Module(), self.peripheral, self.link, self.recorder
        m.submodules.peripheral, m.submodules.link, m.submodules.recorder = peripheral, link, recorder
        host_fed = named.SOURCE.storage(m, peripheral.store.registers, 1)
        peripheral.watch.register("source", host_fed)
        pushes, clears, overrun = Signal(), Signal(named.CLEAR.layout), Signal()
        converts = peripheral.store.loaded & ~host_fed
        bad_samples = self._convert(m, converts, overrun)
        is_wary = self._wary(m, converts, bad_samples)
        # A trip that was kept from the pins would stay latched, and reach them later.
        restarts = delayed(m, is_wary & self._any_trip(self.relay), reset_less=False)

        # The relay's filter stores a channel on each clock that a sample is valid, so it can take a word at a time.
        word = Mux(host_fed, link.host.data, self.decimator.word)[:16]
        has_word = Mux(host_fed, pushes, self.decimator.valid & ~bad_samples)
        m.d.comb += [
            peripheral.samples.payload.eq(word.replicate(len(peripheral.samples.payload))),
            peripheral.samples.valid.eq(has_word),
            peripheral.block.eq(Mux(host_fed, overrun, bad_samples | restarts)),
            peripheral.decision.ready.eq(1),
            peripheral.impedance.ready.eq(1),
        ]
        m.d.sync += overrun.eq(has_word & peripheral.healthy & ~peripheral.accepting & ~peripheral.store.waiting)
        for name, value in (("parallel", word), ("received", self.received)):
            if self.relay.extras[name] is not None:
                m.d.comb += getattr(peripheral, name).eq(value)

        concluded = peripheral.decision.valid
        if self.relay.ancillary:
            m.d.comb += [peripheral.readings.ready.eq(1), peripheral.findings.ready.eq(1)]
            concluded = delayed(m, peripheral.findings.valid, reset_less=False)

        protects = peripheral.healthy & ~host_fed & ~is_wary
        outputs = {"trip": peripheral.trip, "poles": peripheral.status.poles, "send": peripheral.status.send}
        for name, value in (outputs | {"tripped": self._any_trip(peripheral), "healthy": 1}).items():
            m.d.sync += getattr(self, name).eq(Mux(protects, value, 0))
        m.d.comb += [
            link.rx.eq(self.rx),
            self.tx.eq(link.tx),
            recorder.running.eq(protects),
            recorder.has_sample.eq(has_word),
            recorder.sample.eq(word),
            recorder.has_summary.eq(concluded),
            recorder.summary.eq(peripheral.summary),
            recorder.release.eq(clears["event"]),
        ]

        converter = self.converter
        happened = Cat(converter.silent, converter.stuck, converter.garbled, overrun, link.damaged, recorder.missed)
        faults = Signal(len(happened))
        m.d.sync += faults.eq(Mux(clears["faults"], 0, faults) | happened)
        readable = {
            named.FAULTS: Cat(faults, bad_samples & converts, is_wary),
            named.SIGNATURE: self._signature(m, peripheral.impedance),
            named.RECORDER: recorder.state,
            named.EVENT: recorder.event,
        }
        if bank := self.relay.ancillary:
            readable[named.SIGNATURE] ^= self._signature(m, peripheral.readings, peripheral.findings)
            readable |= {named.FINDINGS[half]: bank.found.as_value().word_select(half, WORD_BITS) for half in range(2)}
        self._serve(m, readable, pushes, clears)
        return m

    def _any_trip(self, source: Relay | Peripheral) -> View:
        return source.trip.any() | source.ancillary_trip if self.relay.ancillary else source.trip.any()

    def _convert(self, m: Module, runs: View, overrun: View) -> View:
        """Whether the samples are bad: from any fault until a whole sample has been made without one.

        A read ends 128 clocks after its sixth channel, so this is known before the relay's decision.
        """
        converter, decimator, store = self.converter, self.decimator, self.peripheral.store
        m.submodules.converter, m.submodules.decimator = ResetInserter(~runs)(converter), decimator
        wiring.connect(m, converter.pins, wiring.flipped(self.adc))
        m.d.comb += [
            getattr(decimator, name).eq(getattr(converter, name))
            for name in ("place", "conversion", "reading", "value")
        ]
        m.d.comb += [
            store.fetch.eq(converter.tick | decimator.fetch),
            store.fetch_address.eq(Mux(converter.tick, named.SAMPLE_CLOCKS.address, decimator.address)),
            converter.sample_clocks.eq(store.word),
            decimator.setting.eq(store.word),
        ]
        is_bad, is_whole = Signal(init=1), Signal()
        with m.If(converter.silent | converter.stuck | converter.garbled | overrun | ~runs):
            m.d.sync += [is_bad.eq(1), is_whole.eq(0)]
        with m.Elif(converter.ends & (converter.conversion == 0)):
            m.d.sync += is_whole.eq(1)
        with m.Elif(converter.ends & converter.conversion.all() & is_whole):
            m.d.sync += is_bad.eq(0)
        return is_bad

    def _wary(self, m: Module, runs: View, bad_samples: View) -> View:
        """A relay that starts afresh forgets a blown fuse or a swing, so this holds their block until all is well."""
        status, decision, selection = self.relay.status, self.relay.decision.payload, self.relay.selector.selection
        is_sound = (selection.payload.healthy & ~selection.payload.filling) | status.closing
        is_wary, sound_samples = Signal(), Signal(range(_SOUND_SAMPLES + 1))
        with m.If(~is_wary | bad_samples | decision.as_value().any() | (selection.valid & ~is_sound)):
            m.d.sync += sound_samples.eq(0)
        with m.Elif(fires(selection)):
            m.d.sync += sound_samples.eq(sound_samples + 1)
        with m.If(runs & bad_samples & (status.fuse_blown | status.swing)):
            m.d.sync += is_wary.eq(1)
        with m.Elif(~runs | sound_samples[-1]):
            m.d.sync += is_wary.eq(0)
        return is_wary

    def _signature(self, m: Module, *streams: Stream) -> View:
        """Of streams that never offer together."""
        signature = held(CHECKSUM_BITS, "signature")
        with m.If(~self.relay.enabled):
            m.d.sync += signature.eq(CHECKSUM_START)
        for each in streams:
            with m.Elif(each.valid):
                m.d.sync += signature.eq(checksum_step(signature, each.payload.as_value()))
        return signature

    def _serve(self, m: Module, readable: dict[named.Register, View], pushes: View, clears: View) -> None:
        """Answers for the recording and the device's own registers, and passes on the rest."""
        host, inner, recorder = self.link.host, self.peripheral.host, self.recorder
        word, is_readable = select(m, host.address, readable)
        in_recording, is_own = host.address[-2:] == RECORDING, host.address[3:] == named.FAULTS.address >> 3
        is_sample, is_clear = (is_own & (host.address[:3] == each.address & 7) for each in (named.SAMPLE, named.CLEAR))
        is_here, done = in_recording | is_own, Signal()
        asks = host.request & is_here & ~done
        m.d.sync += done.eq(asks & (recorder.is_free | is_own))
        m.d.comb += [
            *(getattr(inner, name).eq(getattr(host, name)) for name in ("address", "data", "write")),
            inner.request.eq(host.request & ~is_here),
            recorder.address.eq(host.address),
            pushes.eq(asks & host.write & is_sample),
            clears.eq(Mux(asks & host.write & is_clear, host.data, 0)),
            host.done.eq(done | inner.done),
            host.word.eq(Mux(in_recording, recorder.word, Mux(is_own, word, inner.word))),
            host.refused.eq(
                Mux(is_here, ~Mux(host.write, is_sample | is_clear, in_recording | is_readable), inner.refused)
            ),
        ]

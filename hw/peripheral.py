"""An instrument as a processor sees it: registers that read back, settings that apply at once, and self-supervision."""

from collections.abc import Iterable
from functools import reduce
from operator import or_
from typing import Any

from amaranth import Cat, Const, Module, Mux, ResetInserter, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from . import register_map as named
from .audit import Audit, Watch
from .bank import Bank, bank_of
from .core import Core, fires
from .formats import View, delayed
from .image import image_of, pages, transformer_pages
from .instrument import Instrument
from .pipeline import Pipeline
from .register_map import WORD_BITS, Register, Write
from .relay import Relay
from .store import Store

host_port = wiring.Signature(
    {
        "request": Out(1),
        "write": Out(1),
        "address": Out(WORD_BITS),
        "data": Out(WORD_BITS),
        "done": In(1),
        "refused": In(1),
        "word": In(WORD_BITS),
    }
)
"""The host holds its four signals until `done` pulses. `word` and `refused` come with that pulse."""

STAGED, CONTROLS, RUNNING, RECORDING = range(4)
"""What an address's two highest bits choose."""


class Peripheral(Core):
    """Has the instrument's ports, with `host` in place of `registers`.

    Writes go to a staged copy of the settings, until COMMAND applies them between two samples. Samples wait meanwhile,
    and the instrument then starts afresh. `startup` gives the writes to apply after each reset.

    Unless it is `healthy`, samples are dropped and `trip` and `status` are low. That is so with no settings, when one
    has changed by itself, and from a pulse on `block` until the instrument has started afresh after it.

    One sample can be enough for a bank to trip, so its trip is held back until the audit after that sample has passed.

    If it is `checked`, settings must come with their CHECKSUM.
    """

    def __init__(self, instrument: Pipeline, startup: Iterable[Write] | None = None, *, checked: bool = False) -> None:
        self.instrument, self.is_relay, self._bank = instrument, isinstance(instrument, Relay), bank_of(instrument)
        has_sizes = isinstance(instrument, Instrument)
        self.pages = pages(instrument.parameters, is_meter=not self.is_relay) if has_sizes else transformer_pages()
        self.store = Store(self.pages, None if startup is None else image_of(startup, self.pages), checked=checked)
        self.summary: View = Signal(named.SUMMARY.layout)
        self.watch, self.accepting = Watch(), Signal()
        """While `accepting`, a sample that is offered goes in."""
        members = instrument.signature.members
        self._passed_on = [name for name in members if name not in ("registers", "samples", "enabled")]
        super().__init__(
            {
                "host": In(host_port),
                "samples": In(stream.Signature(instrument.samples.payload.shape())),
                "block": In(1),
                "healthy": Out(1),
                **{name: members[name] for name in self._passed_on},
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        instrument, store, audit = self.instrument, self.store, Audit(self.watch)
        instrument.registers.watch = self.watch
        m.submodules.store, m.submodules.instrument = store, instrument
        m.submodules.audit = ResetInserter(~store.loaded)(audit)
        wiring.connect(m, store.registers, instrument.registers)
        for name in self._passed_on:
            outer, inner = getattr(self, name), getattr(instrument, name)
            if name in instrument.outputs:
                wiring.connect(m, inner, wiring.flipped(outer))
            elif name in instrument.extras:
                m.d.comb += inner.eq(outer)
            else:
                m.d.comb += outer.eq(Mux(self.healthy, inner, 0))

        corrupted, stopping, audited, storing = Signal(), Signal(), Signal(), Signal()
        in_flight, offered = self._in_flight(m), instrument.samples.valid
        may_run = store.loaded & ~corrupted & ~stopping
        m.d.sync += [
            corrupted.eq(store.loaded & (corrupted | audit.failed | store.decayed)),
            stopping.eq(self.block | (stopping & instrument.enabled)),
            # No sample is judged unless the settings have been found whole since the last one.
            audited.eq(store.loaded & (audited | (audit.passed & ~in_flight)) & ~fires(instrument.samples)),
            storing.eq(instrument.enabled & (storing | offered) & ~fires(instrument.samples)),
        ]
        drops = ~self.healthy & ~store.busy & ~delayed(m, store.busy)
        m.d.comb += [
            self.healthy.eq(instrument.enabled & may_run & ~self.block),
            self.accepting.eq(self.healthy & audited & ~in_flight & ~store.waiting),
            # Stopping in the middle of a sample would take back an output that has been offered.
            instrument.halt.eq(~may_run & ~in_flight),
            instrument.resume.eq(may_run),
            store.may_copy.eq(~in_flight),
            audit.idle.eq(~in_flight & ~storing & ~offered),
            offered.eq(self.samples.valid & self.accepting),
            instrument.samples.payload.eq(self.samples.payload),
            self.samples.ready.eq((instrument.samples.ready & self.accepting) | drops),
        ]
        if self.is_relay:
            self._summarise(m)
        if self._bank:
            self._hold_back(m, self._bank.found.trip, audited)
        state = Cat(instrument.enabled, self.healthy, store.loaded, store.busy, store.rejected, corrupted)
        self._serve(m, self._constants() | {named.STATE: state, named.SUMMARY: self.summary.as_value()})
        return m

    def _in_flight(self, m: Module) -> View:
        """From a sample's arrival until every core has finished with it."""
        instrument, stages = self.instrument, self.instrument.stages
        calculating = [self._calculating(m, self._bank)] if self._bank else []
        if not isinstance(instrument, Instrument):
            return calculating[0]
        arrives, loops = fires(instrument.samples), stages["impedance"][1]
        owed, unguarded, filtering = Signal(range(loops + 1)), Signal(), Signal()
        with m.If(fires(instrument.impedance)):
            m.d.sync += owed.eq(owed - 1)
        with m.If(arrives):
            m.d.sync += owed.eq(loops)
        if "guard" in stages:
            m.d.sync += unguarded.eq(arrives | (unguarded & ~fires(stages["guard"][0])))
        m.d.sync += filtering.eq(arrives | (filtering & ~instrument.fir.idle))
        return reduce(or_, [owed.any(), unguarded, filtering, *calculating])

    def _calculating(self, m: Module, bank: Bank) -> View:
        """A bank's filter may go on summing after its findings."""
        owed, summing, found = Signal(), Signal(), fires(self.instrument.findings)
        m.d.sync += [
            owed.eq(fires(self.instrument.samples) | (owed & ~found)),
            summing.eq(found | (summing & ~bank.idle)),
        ]
        return owed | summing

    def _hold_back(self, m: Module, trips: View, audited: View) -> None:
        """These assignments come after the plain ones, and so replace them."""
        is_sure = trips & delayed(m, trips & audited, ~trips | audited, reset_less=False) & self.healthy
        m.d.comb += (self.ancillary_trip if self.is_relay else self.trip).eq(is_sure)
        if isinstance(self.instrument, Relay):
            poles = self.instrument.logic.status.payload.poles
            m.d.comb += self.status.poles.eq(Mux(self.healthy, poles, 0) | is_sure.replicate(3))

    def _summarise(self, m: Module) -> None:
        decision, status = self.instrument.decision.payload, self.instrument.status
        for name, _ in named.SUMMARY.layout:
            m.d.comb += self.summary[name].eq((decision if name in ("pickup", "trip") else status)[name])

    def _constants(self) -> dict[Register, View]:
        identity = {named.IDENTITY: named.MHO, named.VERSION: named.MAP_VERSION}
        if not isinstance(self.instrument, Instrument):
            return identity
        built = self.instrument.parameters
        sizes = named.SIZES.pack(
            zones=built.zones,
            log2_taps=built.max_taps.bit_length() - 1,
            log2_comparators=built.comparators.bit_length() - 1,
            lanes=built.lanes,
            is_meter=not self.is_relay,
        )
        lengths = named.WORD_LENGTHS.pack(**{name: getattr(built, name) for name in named.WORD_LENGTHS.fields})
        return identity | {
            named.BUILT: named.element_bits(built.elements) * self.is_relay,
            named.SIZES: sizes,
            named.WORD_LENGTHS: lengths,
        }

    def _serve(self, m: Module, readable: dict[Register, View]) -> None:
        """The settings wait while the store is busy, and so does COMMAND. The rest answer at once."""
        host, store = self.host, self.store
        area, asks = host.address[-2:], host.request & ~host.done
        in_image, is_command = (
            (area == STAGED) | (area == RUNNING),
            host.write & (host.address == named.COMMAND.address),
        )
        word, is_readable = select(m, host.address, readable)
        m.d.comb += [
            store.access.eq(asks & in_image),
            store.write.eq(host.write),
            store.running.eq(area == RUNNING),
            store.address.eq(host.address),
            store.data.eq(host.data),
            store.apply.eq(asks & is_command & ~store.busy & host.data[0]),
            host.word.eq(Mux(in_image, store.word, word)),
        ]
        is_allowed = Mux(
            in_image,
            store.known & (~store.running | (~host.write & store.loaded)),
            Mux(host.write, is_command, is_readable),
        )
        m.d.sync += [
            host.done.eq(Mux(in_image, store.granted, asks & ~(is_command & store.busy))),
            host.refused.eq(~is_allowed),
        ]


def select(m: Module, address: View, readable: dict[Register, View]) -> tuple[View, View]:
    """The word at an address among these, and whether there is one. They differ only in their lowest three bits."""
    word, first = Signal(WORD_BITS), next(iter(readable)).address
    is_known: View = Const(sum(1 << (register.address & 7) for register in readable), 8).bit_select(address[:3], 1)
    with m.Switch(address[:3]):
        for register, value in readable.items():
            with m.Case(register.address & 7):
                m.d.comb += word.eq(value)
    return word, is_known & (address[3:] == first >> 3)

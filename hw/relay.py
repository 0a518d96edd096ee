"""The whole distance relay."""

from typing import Any

from amaranth import Cat, Module, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..model.formats import CHANNELS, LOOPS, SAMPLE_BITS, Parameters
from ..model.loops import sequence_names
from ..model.relay import relay_banks
from . import register_map
from .adapter import Adapter
from .ancillary.bank import SWITCHES, ancillary_bank
from .bank import Bank
from .comparator import Comparator
from .comparator_lanes import ComparatorLanes
from .core import fires
from .divider import Divider
from .fast_zone import FastZone
from .fir import Fir
from .formats import STATUS, View, delayed, held, loop_operands, samples_layout
from .instrument import Instrument
from .loops import LoopFormer
from .registers import LogicSettings
from .selector import Selector
from .supervisor import Supervisor
from .trip import TripLogic


class Relay(Instrument):
    """Takes samples of VA VB VC IA IB IC. For each it gives one `decision`, then the six loops' `impedance`.

    `trip` has a bit per zone. It and `status` hold between samples. Both output streams must be taken: tie `ready`
    high on one that is not wanted. A build with mutual compensation has the input `parallel`, and one with
    teleprotection has `received`; they belong to the sample's payload.

    A build with ancillary elements then gives `readings` and `findings`, which must be taken too. Their trip holds on
    `ancillary_trip`, and takes all three `poles` in `status`.
    """

    def __init__(self, parameters: Parameters | None = None) -> None:
        parameters = parameters or Parameters()
        built = parameters.elements
        self.former, self.selector, self.supervisor = (
            LoopFormer(parameters),
            Selector(parameters),
            Supervisor(parameters),
        )
        self.comparator = (ComparatorLanes if parameters.lanes > 1 else Comparator)(parameters)
        self.logic, self.divider = TripLogic(parameters), Divider(parameters)
        self.fast = FastZone() if "fast_zone" in built else None
        self.adapter = Adapter(parameters) if "adaptive" in built else None
        outputs = {"decision": self.logic.decision, "impedance": (self.adapter or self.divider).impedance}
        ports = {"trip": Out(parameters.zones), "status": Out(STATUS)}
        ports |= {"parallel": In(signed(SAMPLE_BITS))} if "mutual" in built else {}
        ports |= {"received": In(1)} if "teleprotection" in built else {}
        self.ancillary = ancillary_bank(built) if "measurements" in built else None
        if self.ancillary:
            outputs |= {"readings": self.ancillary.readings, "findings": self.ancillary.findings}
            ports |= {"ancillary_trip": Out(1)}
        super().__init__(Fir(parameters, relay_banks("mutual" in built)), outputs, ports, channels=len(CHANNELS))
        self.extras = {name: getattr(self, name) if name in ports else None for name in ("parallel", "received")}
        names = ("former", "selector", "supervisor", "comparator", "logic", "divider", "adapter", "fast", "ancillary")
        self.cores |= {name: core for name in names if (core := getattr(self, name))}
        self.stages |= {
            "loops": (self.former.loops, loop_operands(parameters) * len(LOOPS)),
            "inside": (self.comparator.inside, len(LOOPS)),
            **({"fast": (self.fast.operates, 1)} if self.fast else {}),
            "decision": (self.logic.decision, 1),
            "status": (self.logic.status, 1),
            "sequence": (self.former.sequence, len(sequence_names(built))),
            "selection": (self.selector.selection, 1),
            "guard": (self.supervisor.guard, 1),
            "measured": (self.former.measured, 2 * len(LOOPS)),
            "impedance": (self.divider.impedance, len(LOOPS)),
        }
        if self.adapter:
            self.stages |= {"currents": (self.former.currents, 2), "adaptation": (self.adapter.adaptation, 1)}
        if self.ancillary:
            self.stages |= self.ancillary.stages

    def elaborate(self, platform: Any) -> Module:
        m = super().elaborate(platform)
        wiring.connect(m, self.fir.phasors, self.former.phasors)
        wiring.connect(m, self.former.loops, self.comparator.loops)
        wiring.connect(m, self.comparator.inside, self.logic.inside)
        wiring.connect(m, self.former.sequence, self.selector.sequence)
        wiring.connect(m, self.selector.selection, self.supervisor.selection)
        wiring.connect(m, self.selector.steering, self.former.steering)
        wiring.connect(m, self.former.measured, self.divider.operands)
        m.d.comb += [
            self.trip.eq(self.decision.payload.trip),
            self.status.eq(self.logic.status.payload),
            self.logic.status.ready.eq(1),
        ]
        if self.extras["parallel"] is not None:
            m.d.comb += self.fir.samples.payload[-1].eq(self.parallel)
        if self.fast:
            # It is always ready by then, and has had its six words before any seventh comes.
            m.d.comb += [
                self.fast.words.payload.eq(self.fir.word),
                self.fast.words.valid.eq(self.fir.samples.valid & self.fir.idle),
            ]
            wiring.connect(m, self.fast.operates, self.logic.fast)
        if self.adapter:
            self._connect_adapter(m, self.adapter)
        else:
            wiring.connect(m, self.supervisor.guard, self.logic.guard)
        if self.ancillary:
            self._connect_ancillary(m, self.ancillary)
        return m

    def refuses(self, m: Module) -> View:
        """The settings switch on an element that is not built."""
        bus, refused = self.registers, Signal(reset_less=True)
        with m.If(bus.write & (bus.address == register_map.ELEMENTS.address)):
            m.d.sync += refused.eq((bus.data & ~register_map.element_bits(self.parameters.elements)).any())
        return refused

    def is_full(self, m: Module) -> View:
        """`received` and the fast zone hold a sample until its decision, so the next has to wait for that.

        Ancillary elements hold it until their findings.
        """
        waiting = Signal()
        last = self.findings if self.ancillary else self.decision
        if self.extras["received"] is not None:
            m.d.comb += self.logic.received.eq(delayed(m, self.received, ~waiting))
        m.d.sync += waiting.eq(self.enabled & (waiting | fires(self.samples)) & ~fires(last))
        return waiting

    def _connect_ancillary(self, m: Module, bank: Bank) -> None:
        """They begin once the zones have decided, so they add nothing to a zone's latency."""
        setting, status = LogicSettings(m, self.registers, self.parameters), self.logic.status
        # A device offers one word at a time, so they are taken as the filter stores them.
        kept = held(samples_layout(self.fir.channels), "kept")
        with m.If(self.fir.samples.valid & self.fir.idle):
            m.d.sync += kept.eq(Cat(kept.as_value()[SAMPLE_BITS:], self.fir.word))
        words = [*list(kept)[: len(CHANNELS)], status.payload.fuse_blown]
        words += [setting.on(name) for name in SWITCHES]
        m.d.comb += [port.eq(word) for port, word in zip(bank.samples.payload, words, strict=True)]
        m.d.sync += bank.samples.valid.eq(self.enabled & (fires(status) | (bank.samples.valid & ~bank.samples.ready)))
        m.d.comb += [
            self.ancillary_trip.eq(bank.found.trip),
            self.status.poles.eq(status.payload.poles | bank.found.trip.replicate(3)),
        ]

    def _connect_adapter(self, m: Module, adapter: Adapter) -> None:
        """The next sample cannot begin until the guard is taken, so the growth that goes with it is there in time."""
        wiring.connect(m, self.former.currents, adapter.currents)
        wiring.connect(m, self.divider.impedance, adapter.quotients)
        guard, adaptation, joined = self.supervisor.guard, adapter.adaptation, self.logic.guard
        m.d.comb += [
            joined.payload.eq(guard.payload),
            joined.valid.eq(guard.valid & adaptation.valid),
            guard.ready.eq(joined.ready & adaptation.valid),
            adaptation.ready.eq(joined.ready & guard.valid),
            self.logic.transfer.eq(adaptation.payload.transfer),
        ]
        with m.If(~self.enabled):
            m.d.sync += self.comparator.growth.eq(0)
        with m.Elif(fires(adaptation)):
            m.d.sync += self.comparator.growth.eq(adaptation.payload.growth)

"""A design with the flat ports that vendors' tools recognise by name."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from amaranth import ClockDomain, Module, Mux, Shape, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..model.formats import Parameters
from . import axi_stream
from .axi import AxiLite
from .bare_peripheral import fir_peripheral, wave_peripheral
from .core import Core, fires
from .divider import Divider
from .formats import View
from .meter import Meter
from .peripheral import Peripheral
from .register_map import Write
from .relay import Relay
from .transformer.element import TransformerRelay
from .wave.element import LEVELS
from .wishbone import Wishbone

Design = Literal["relay", "meter", "wave", "transformer", "fir", "divider"]
Bus = Literal["axi", "wishbone"]

WITH_STARTUP = ("relay", "meter", "transformer")

_LEVELS = {"block_in": "block"} | {name: name for name in ("healthy", "trip", "ancillary_trip", "status", *LEVELS)}
"""Each plain pin's name outside and inside. `block` is a reserved word in VHDL."""


@dataclass(frozen=True)
class AxiStream:
    name: str
    prefix: str
    layout: data.Layout
    packet: int = 1
    """Transfers from one `tlast` to the next."""


class IpCore(Core):
    """Has one stream in, its `source`, and gives its `results`. The divider has no registers, and so no bus."""

    def __init__(
        self, design: Design, parameters: Parameters, bus: Bus = "axi", startup: Iterable[Write] | None = None
    ) -> None:
        if startup is not None and design not in WITH_STARTUP:
            raise ValueError(f"only the {', '.join(WITH_STARTUP)} carry start-up settings, and the {design} does not")
        self.design: Design = design
        self.parameters, self.has_startup = parameters, startup is not None
        self.bus = None if design == "divider" else bus
        self._bridge = {"axi": AxiLite, "wishbone": Wishbone}[bus]() if self.bus else None
        if design == "divider":
            self._inner, packets = Divider(parameters), {"impedance": 1}
            self.source = AxiStream("operands", "s_axis_operands", axi_stream.PHASOR)
        else:
            if design in ("fir", "wave"):
                self._inner = fir_peripheral(parameters) if design == "fir" else wave_peripheral()
            elif design == "transformer":
                self._inner = Peripheral(TransformerRelay(), startup)
            else:
                self._inner = Peripheral((Relay if design == "relay" else Meter)(parameters), startup)
            instrument = self._inner.instrument
            packets = {name: instrument.stages[name][1] for name in instrument.outputs}
            has_extras = any(port is not None for port in instrument.extras.values())
            layout = axi_stream.SAMPLES_WITH_EXTRAS if has_extras else axi_stream.SAMPLES
            layouts = {"relay": layout, "wave": layout, "transformer": axi_stream.TRANSFORMER_SAMPLES}
            self.source = AxiStream("samples", "s_axis_samples", layouts.get(design, axi_stream.PAIR))
        self.results = [
            AxiStream(name, f"m_axis_{name}", axi_stream.result_layout(name, self._payload(name)), packet)
            for name, packet in packets.items()
        ]

        ports = {"aclk": In(1), "aresetn": In(1)} | (self._bridge.pins if self._bridge else {})
        pins = {"tdata": In(self.source.layout.size), "tvalid": In(1), "tready": Out(1)}
        ports |= {f"{self.source.prefix}_{name}": member for name, member in pins.items()}
        for result in self.results:
            pins = {"tdata": Out(result.layout.size), "tlast": Out(1), "tvalid": Out(1), "tready": In(1)}
            ports |= {f"{result.prefix}_{name}": member for name, member in pins.items()}
        members = self._inner.signature.members
        self._levels = {outer: inner for outer, inner in _LEVELS.items() if inner in members}
        ports |= {outer: members[inner].flow(Shape.cast(members[inner].shape)) for outer, inner in self._levels.items()}
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        domain = m.domains.sync = ClockDomain("sync")
        m.d.comb += [domain.clk.eq(self.aclk), domain.rst.eq(~self.aresetn)]
        inner = m.submodules.core = self._inner
        if self._bridge:
            m.submodules.bridge = self._bridge
            wiring.connect(m, self._bridge.host, inner.host)
            self._pass_on(m, self._bridge, {name: name for name in self._bridge.pins})
        self._pass_on(m, inner, self._levels)
        self._take(m, getattr(inner, self.source.name))
        for result in self.results:
            self._give(m, getattr(inner, result.name), result)
        return m

    def _payload(self, stream: str) -> data.Layout:
        return getattr(self._inner, stream).payload.shape()

    def _pass_on(self, m: Module, core: Core, names: dict[str, str]) -> None:
        for name, inner_name in names.items():
            outer, inner = getattr(self, name), getattr(core, inner_name)
            m.d.comb += inner.eq(outer) if self.signature.members[name].flow == In else outer.eq(inner)

    def _pins(self, port: AxiStream, *names: str) -> list[View]:
        return [getattr(self, f"{port.prefix}_{name}") for name in names]

    def _take(self, m: Module, sink: View) -> None:
        tdata, tvalid, tready = self._pins(self.source, "tdata", "tvalid", "tready")
        fields: View = self.source.layout(tdata)
        m.d.comb += [sink.valid.eq(tvalid), tready.eq(sink.ready)]
        if self.design == "divider":
            m.d.comb += [inner.eq(outer) for inner, outer in axi_stream.matched(sink.payload, fields)]
            return
        m.d.comb += sink.payload.eq(tdata)
        extras = self._inner.instrument.extras
        m.d.comb += [getattr(self._inner, name).eq(fields[name]) for name, port in extras.items() if port is not None]

    def _give(self, m: Module, source: View, port: AxiStream) -> None:
        tdata, tlast, tvalid, tready = self._pins(port, "tdata", "tlast", "tvalid", "tready")
        fields, count = Signal(port.layout), Signal(range(port.packet))
        m.d.comb += [outer.eq(inner) for inner, outer in axi_stream.matched(source.payload, fields)]
        m.d.comb += [tdata.eq(fields), tlast.eq(count == port.packet - 1), tvalid.eq(source.valid)]
        m.d.comb += source.ready.eq(tready)
        with m.If(fires(source)):
            m.d.sync += count.eq(Mux(tlast, 0, count + 1))

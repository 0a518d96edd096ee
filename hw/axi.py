"""An AXI4-Lite subordinate in front of a `host` port."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from .bridge import ADDRESS_BITS, DATA_BITS, STRIDE, Bridge

OKAY, SLVERR = 0b00, 0b10
_CHANNELS = (
    {"awaddr": In(ADDRESS_BITS), "awprot": In(3), "awvalid": In(1), "awready": Out(1)},
    {"wdata": In(DATA_BITS), "wstrb": In(STRIDE), "wvalid": In(1), "wready": Out(1)},
    {"bresp": Out(2), "bvalid": Out(1), "bready": In(1)},
    {"araddr": In(ADDRESS_BITS), "arprot": In(3), "arvalid": In(1), "arready": Out(1)},
    {"rdata": Out(DATA_BITS), "rresp": Out(2), "rvalid": Out(1), "rready": In(1)},
)


class AxiLite(Bridge):
    """No input reaches an output within a clock. When a read and a write both wait, they take turns."""

    def __init__(self) -> None:
        super().__init__({f"s_axi_{name}": member for channel in _CHANNELS for name, member in channel.items()})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        busy, writes, starts = Signal(), Signal(), Signal()
        has_write, has_read = self.s_axi_awvalid & self.s_axi_wvalid, self.s_axi_arvalid
        address = Mux(writes, self.s_axi_awaddr, self.s_axi_araddr)
        answer = self.carry(m, starts, writes, address, self.s_axi_wdata, self.s_axi_wstrb)

        m.d.sync += starts.eq(0)
        with m.If(~busy & (has_write | has_read)):
            m.d.sync += [busy.eq(1), starts.eq(1), writes.eq(has_write & ~(has_read & writes))]
        with m.If(answer.ends):
            m.d.sync += [self.s_axi_bvalid.eq(writes), self.s_axi_rvalid.eq(~writes)]
        with m.If((self.s_axi_bvalid & self.s_axi_bready) | (self.s_axi_rvalid & self.s_axi_rready)):
            m.d.sync += [self.s_axi_bvalid.eq(0), self.s_axi_rvalid.eq(0), busy.eq(0)]

        response = Mux(answer.failed, SLVERR, OKAY)
        m.d.comb += [
            self.s_axi_awready.eq(starts & writes),
            self.s_axi_wready.eq(starts & writes),
            self.s_axi_arready.eq(starts & ~writes),
            self.s_axi_bresp.eq(response),
            self.s_axi_rresp.eq(response),
            self.s_axi_rdata.eq(answer.word),
        ]
        return m

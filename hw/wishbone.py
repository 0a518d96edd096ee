"""A Wishbone B4 slave, for classic cycles, in front of a `host` port."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib.wiring import In, Out

from .bridge import ADDRESS_BITS, DATA_BITS, STRIDE, Bridge


class Wishbone(Bridge):
    """The address counts bytes. An access that its master abandons still takes place, and gets no answer."""

    def __init__(self) -> None:
        inputs = {"cyc": 1, "stb": 1, "we": 1, "adr": ADDRESS_BITS, "sel": STRIDE, "dat": DATA_BITS}
        outputs = {"dat": DATA_BITS, "ack": 1, "err": 1}
        super().__init__(
            {f"wb_{name}_i": In(bits) for name, bits in inputs.items()}
            | {f"wb_{name}_o": Out(bits) for name, bits in outputs.items()}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        busy, wanted, asks = Signal(), Signal(), self.wb_cyc_i & self.wb_stb_i
        starts = asks & ~busy
        answer = self.carry(m, starts, self.wb_we_i, self.wb_adr_i, self.wb_dat_i, self.wb_sel_i)
        # A late answer must not be taken for that of the next cycle.
        m.d.sync += [busy.eq(starts | (busy & ~answer.ends)), wanted.eq(starts | (wanted & asks))]
        answers = answer.ends & wanted & asks
        m.d.comb += [
            self.wb_ack_o.eq(answers & ~answer.failed),
            self.wb_err_o.eq(answers & answer.failed),
            self.wb_dat_o.eq(answer.word),
        ]
        return m

"""What the bridges from a processor's bus to a `host` port share."""

from dataclasses import dataclass
from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib.wiring import Out

from .core import Core
from .formats import View
from .peripheral import host_port
from .register_map import WORD_BITS

STRIDE = 4
"""Bytes from one register to the next. Each is the low half of a 32-bit word."""
DATA_BITS = 8 * STRIDE
_OFFSET_BITS = (STRIDE - 1).bit_length()
ADDRESS_BITS = WORD_BITS + _OFFSET_BITS


@dataclass(frozen=True)
class Answer:
    """`ends` pulses, and the others then hold until the next access starts."""

    ends: View
    failed: View
    word: View


class Bridge(Core):
    """Carries one access at a time.

    A write must select both of a register's bytes, or it fails and changes nothing. One that selects no byte at all
    succeeds and changes nothing, because width converters make those.
    """

    def __init__(self, pins: dict[str, Any]) -> None:
        self.pins = pins
        super().__init__(pins | {"host": Out(host_port)})

    def carry(self, m: Module, starts: View, write: View, address: View, value: View, selected: View) -> Answer:
        """Keeps its own copy of the access, so the host port sees it through whatever the bus does meanwhile."""
        host, ends, failed, word = self.host, Signal(), Signal(), Signal(WORD_BITS)
        is_whole: View = ~write | selected[: WORD_BITS // 8].all()
        m.d.sync += ends.eq(0)
        with m.If(starts):
            m.d.sync += [host.write.eq(write), host.address.eq(address[_OFFSET_BITS:]), host.request.eq(is_whole)]
            m.d.sync += [host.data.eq(Mux(write, value, 0)), ends.eq(~is_whole), failed.eq(write & selected.any())]
        with m.If(host.request & host.done):
            m.d.sync += [host.request.eq(0), ends.eq(1), failed.eq(host.refused)]
            m.d.sync += word.eq(Mux(host.refused | host.write, 0, host.word))
        return Answer(ends, failed, word)

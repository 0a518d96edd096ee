"""A UART: eight data bits, no parity, one stop bit."""

from typing import Any

from amaranth import Cat, Module, Signal
from amaranth.lib import cdc, stream
from amaranth.lib.wiring import In, Out

from .core import Core


def _check(clocks_per_bit: int) -> int:
    if clocks_per_bit < 4:
        raise ValueError(f"a bit needs at least 4 clocks, not {clocks_per_bit}")
    return clocks_per_bit


class Receiver(Core):
    """`received` is high for one clock with each `byte`. `tick` pulses once per bit time, also on a silent line."""

    def __init__(self, clocks_per_bit: int) -> None:
        self._clocks_per_bit = _check(clocks_per_bit)
        super().__init__({"line": In(1, init=1), "byte": Out(8), "received": Out(1), "tick": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        line, timer, bits_left = Signal(init=1), Signal(range(self._clocks_per_bit)), Signal(range(11))
        m.submodules.synchroniser = cdc.FFSynchronizer(self.line, line, init=1)
        m.d.comb += self.tick.eq(timer == 0)
        m.d.sync += [timer.eq(timer - 1), self.received.eq(0)]
        with m.If(self.tick):
            m.d.sync += timer.eq(self._clocks_per_bit - 1)
        with m.If(bits_left == 0):
            with m.If(~line):
                m.d.sync += [bits_left.eq(10), timer.eq(self._clocks_per_bit // 2 - 1)]
        with m.Elif(self.tick):
            m.d.sync += bits_left.eq(bits_left - 1)
            with m.If((bits_left == 10) & line):  # a spike, not a start bit
                m.d.sync += bits_left.eq(0)
            with m.If(bits_left == 1):
                m.d.sync += self.received.eq(1)
            with m.Else():
                m.d.sync += self.byte.eq(Cat(self.byte[1:], line))
        return m


class Transmitter(Core):
    def __init__(self, clocks_per_bit: int) -> None:
        self._clocks_per_bit = _check(clocks_per_bit)
        super().__init__({"bytes": In(stream.Signature(8)), "line": Out(1, init=1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        timer, bits_left, waiting = Signal(range(self._clocks_per_bit)), Signal(range(10)), Signal(8)
        m.d.sync += timer.eq(timer - 1)
        with m.If(timer == 0):
            m.d.sync += timer.eq(self._clocks_per_bit - 1)
            with m.If(bits_left != 0):
                m.d.sync += [Cat(self.line, waiting).eq(Cat(waiting, 1)), bits_left.eq(bits_left - 1)]
            with m.Else():
                m.d.comb += self.bytes.ready.eq(1)
                with m.If(self.bytes.valid):
                    m.d.sync += [self.line.eq(0), waiting.eq(self.bytes.payload), bits_left.eq(9)]
        return m

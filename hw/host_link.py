"""A peripheral's host port behind a UART. docs/device.md describes the frames."""

from typing import Any

from amaranth import Array, Cat, Module, Mux, Signal
from amaranth.lib import crc
from amaranth.lib.wiring import In, Out

from .core import Core, fires
from .formats import View, delayed, held
from .peripheral import host_port
from .uart import Receiver, Transmitter

READ, WRITE = 0xA2, 0xA3
DONE, REFUSED = 0x5A, 0x5B
REQUEST_BYTES, REPLY_BYTES = 7, 5
SILENCE_BITS = 1 << 10
"""A pause this long ends a partial request, and the deafness after a damaged one."""

_CRC = crc.catalog.CRC16_IBM_3740(data_width=8)


class HostLink(Core):
    """Answers each sound request. Any other pulses `damaged` and changes nothing, and neither does what follows it
    until the line has been silent, since a request's start can no longer be told.
    """

    def __init__(self, clocks_per_bit: int) -> None:
        self._clocks_per_bit = clocks_per_bit
        super().__init__({"rx": In(1, init=1), "tx": Out(1, init=1), "host": Out(host_port), "damaged": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m, host = Module(), self.host
        receiver = m.submodules.receiver = Receiver(self._clocks_per_bit)
        check = m.submodules.check = _CRC.create()
        count, silence, deaf = Signal(range(REQUEST_BYTES)), Signal(range(SILENCE_BITS + 1)), Signal()
        takes, is_first, is_last = receiver.received & ~deaf, count == 0, count == REQUEST_BYTES - 1
        m.d.comb += [
            receiver.line.eq(self.rx),
            check.data.eq(receiver.byte),
            check.valid.eq(takes),
            check.start.eq(takes & is_first),
        ]
        with m.If(receiver.received):
            m.d.sync += silence.eq(0)
        with m.Elif(receiver.tick & ~silence[-1]):
            m.d.sync += silence.eq(silence + 1)

        body, writes = held(32, "body"), held(1, "writes")
        m.d.comb += [Cat(host.address, host.data).eq(body), host.write.eq(writes)]
        ended = delayed(m, takes & is_last, reset_less=False)
        # A request that is still waiting would have its address shifted away under it.
        is_unwanted = takes & is_first & ((receiver.byte[1:] != READ >> 1) | host.request)
        abandoned = silence[-1] & ~is_first
        m.d.comb += self.damaged.eq(is_unwanted | (ended & ~check.match_detected) | abandoned)
        with m.If(silence[-1] & ~receiver.received):
            m.d.sync += [deaf.eq(0), count.eq(0)]
        with m.Elif(self.damaged):
            m.d.sync += [deaf.eq(1), count.eq(0)]
        with m.Elif(takes):
            m.d.sync += count.eq(Mux(is_last, 0, count + 1))
            with m.If(is_first):
                m.d.sync += writes.eq(receiver.byte[0])
            with m.Elif(count < REQUEST_BYTES - 2):
                m.d.sync += body.eq(Cat(body[8:], receiver.byte))
        m.d.sync += host.request.eq((ended & check.match_detected) | (host.request & ~host.done))
        self._answer(m)
        return m

    def _answer(self, m: Module) -> None:
        transmitter = m.submodules.transmitter = Transmitter(self._clocks_per_bit)
        seal = m.submodules.seal = _CRC.create()
        host, out, index = self.host, transmitter.bytes, Signal(range(REPLY_BYTES))
        word: View = delayed(m, host.word, host.done)
        head = Mux(delayed(m, host.refused, host.done), REFUSED, DONE)
        m.d.comb += [
            self.tx.eq(transmitter.line),
            out.payload.eq(Array([head, word[:8], word[8:], seal.crc[8:], seal.crc[:8]])[index]),
            seal.data.eq(out.payload),
            seal.start.eq(~out.valid),
            seal.valid.eq(fires(out) & (index < REPLY_BYTES - 2)),
        ]
        with m.If(host.done):
            m.d.sync += out.valid.eq(1)
        with m.If(fires(out)):
            m.d.sync += index.eq(index + 1)
            with m.If(index == REPLY_BYTES - 1):
                m.d.sync += [index.eq(0), out.valid.eq(0)]

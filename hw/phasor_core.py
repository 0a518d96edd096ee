"""What the three phasor cores share: their ports, the samples' history, and the output register."""

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import Any

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from ..model.formats import MAX_TAP_SHIFT, SAMPLE_BITS, SETTLE_BITS, Parameters
from . import registers
from .core import Core, Ram
from .formats import View, delayed, held, phasor_layout, samples_layout, saturate
from .register_map import RELAY_FILTER, FilterRegisters


class PhasorCore(Core):
    """Takes one sample of every channel, and gives each channel's phasor in turn. `idle` is high between samples.

    While a sample is offered and `idle` is high, `word` shows a channel on each clock.
    """

    def __init__(self, parameters: Parameters, channels: int, places: FilterRegisters = RELAY_FILTER) -> None:
        if channels < 1:
            raise ValueError(f"a core needs at least one channel, not {channels}")
        self.parameters, self.channels, self.places = parameters, channels, places
        super().__init__(
            {
                "registers": In(registers.port),
                "samples": In(stream.Signature(samples_layout(channels))),
                "phasors": Out(stream.Signature(phasor_layout(parameters))),
                "idle": Out(1),
                "word": Out(signed(SAMPLE_BITS)),
            }
        )

    def tap_memory(self, m: Module, banks: int) -> Ram:
        bus, index_bits = self.registers, (2 * self.parameters.max_taps - 1).bit_length()
        taps = Ram(m, "taps", signed(self.parameters.tap_bits), 1 << ceil_log2(banks) + index_bits)
        hits = [block.hit(bus, index_bits) for block in self.places.taps[:banks]]
        bank = [
            reduce(or_, (hit for each, hit in enumerate(hits) if each >> bit & 1)) for bit in range(ceil_log2(banks))
        ]
        taps.write(Cat(bus.address[:index_bits], bank), bus.data, Cat(hits).any())
        return taps

    def deliver(self, m: Module, total: View, done: View, imaginary: View, filling: View, advance: View) -> None:
        """Shifts each finished sum by TAP_SHIFT, saturates it, and sends a phasor when it has both parts."""
        shift = self.places.shift.storage(m, self.registers, MAX_TAP_SHIFT.bit_length())
        value, over = saturate(delayed(m, total >> shift, advance), self.parameters.phasor_bits)
        done = delayed(m, done, advance, reset_less=False)
        imaginary, filling = delayed(m, imaginary, advance), delayed(m, filling, advance)
        phasor = held(self.phasors.payload.shape(), "phasor")
        m.d.comb += self.phasors.payload.eq(phasor)
        with m.If(advance):
            m.d.sync += self.phasors.valid.eq(done & imaginary)
            with m.If(done):
                m.d.sync += [phasor.value.eq(Cat(phasor.value.im, value)), phasor.filling.eq(filling)]
                m.d.sync += phasor.saturated.eq(over | (imaginary & phasor.saturated))


class History:
    """Each channel's latest samples, and the count that says whether the filter is still filling."""

    def __init__(self, m: Module, core: PhasorCore, depth: int) -> None:
        self._m, self._core = m, core
        self._ram = Ram(m, "history", signed(SAMPLE_BITS), core.channels * depth)
        self._head, self._settle = Signal(range(depth)), core.places.settle.storage(m, core.registers, SETTLE_BITS)
        self.seen, self.filling = Signal(SETTLE_BITS), Signal()
        """How many samples came before this one. Words older than that are left from before the reset."""

    def store(self, channel: View) -> View:
        """For the waiting state: writes a channel per clock, counting in `channel`. Gives a pulse with the last."""
        m, samples, is_last = self._m, self._core.samples, channel == self._core.channels - 1
        self._ram.write(Cat(self._head, channel), self._core.word, samples.valid)
        m.d.comb += [samples.ready.eq(is_last), self._core.idle.eq(1)]
        m.d.comb += self._core.word.eq(samples.payload[channel])
        m.d.sync += self.filling.eq(self.seen < self._settle)
        with m.If(samples.valid):
            m.d.sync += channel.eq(Mux(is_last, 0, channel + 1))
        return samples.valid & is_last

    def move_on(self) -> None:
        self._m.d.sync += [self._head.eq(self._head + 1), self.seen.eq(self.seen + ~self.seen.all())]

    def read(self, channel: View, age: View, enable: View) -> View:
        return self._ram.read(Cat((self._head - age)[: len(self._head)], channel), enable)


def slot_tag(channels: int) -> data.StructLayout:
    """A slot is one part of one channel's phasor."""
    return data.StructLayout({"slot": range(2 * channels), "newest": 1, "filling": 1})


def step_through(
    m: Module, history: History, step: Signal, channel: View, steps: int, advance: View, at_end: Sequence[Any] = ()
) -> Signal:
    """Stores a sample, counts `step` through its work, then moves on. The result is high while it counts."""
    running = Signal()
    with m.FSM():
        with m.State("store"):
            with m.If(history.store(channel)):
                m.next = "run"
        with m.State("run"):
            m.d.comb += running.eq(1)
            with m.If(advance):
                m.d.sync += step.eq(step + 1)
                with m.If(step == steps - 1):
                    m.d.sync += step.eq(0)
                    m.next = "rest"
        with m.State("rest"):  # the last read and the last sum are a clock behind their step
            with m.If(advance):
                history.move_on()
                m.d.sync += at_end
                m.next = "store"
    return running

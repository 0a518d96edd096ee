"""The phasor filter core."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, signed
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from ..model.formats import MAX_TAP_SHIFT, SAMPLE_BITS, SETTLE_BITS, Parameters
from . import registers
from .core import Core, Ram, has_room
from .formats import View, delayed, held, phasor_layout, samples_layout, saturate
from .mac import Mac


class Fir(Core):
    """Takes one sample of every channel, and gives each channel's phasor in turn.

    One 16×16 multiplier serves all channels. `banks` says which of the two loadable tap vectors each channel uses.
    The older taps are summed between samples, in about 2 · channels · taps clocks, and then `idle` rises. From there
    the first phasor comes `delay` clocks after a sample, whatever the window's length.
    """

    def __init__(self, parameters: Parameters, banks: tuple[int, ...]) -> None:
        if not banks or not set(banks) <= set(range(len(registers.TAPS))):
            raise ValueError(f"give each channel's tap bank, 0 or 1, not {banks!r}")
        self._parameters, self._banks = parameters, banks
        self.delay = len(banks) + 7
        super().__init__(
            {
                "registers": In(registers.port),
                "samples": In(stream.Signature(samples_layout(len(banks)))),
                "phasors": Out(stream.Signature(phasor_layout(parameters))),
                "idle": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bus, max_taps, channels = self.registers, self._parameters.max_taps, len(self._banks)
        last_tap = registers.LAST_TAP.storage(m, bus, (max_taps - 1).bit_length())
        settle = registers.SETTLE.storage(m, bus, SETTLE_BITS)
        advance = has_room(self.phasors)

        history = Ram(m, "history", signed(SAMPLE_BITS), channels * max_taps)
        head, age = Signal(range(max_taps)), Signal(range(max_taps))
        slot = Signal(range(2 * channels))  # one for each part of each phasor
        part, channel = slot[0], slot[1:]
        seen, filling = Signal(SETTLE_BITS), Signal()
        newest, older = Signal(), Signal()
        # Stopping at the oldest sample seen since reset makes the history read as zeros without clearing it.
        sum_ends = newest | (age == last_tap) | (age == seen)
        last_slot = slot == 2 * channels - 1

        with m.FSM():
            with m.State("store"):
                last_channel = channel == channels - 1
                history.write(Cat(head, channel), self.samples.payload[channel], self.samples.valid)
                m.d.comb += [self.samples.ready.eq(last_channel), self.idle.eq(1)]
                m.d.sync += filling.eq(seen < settle)
                with m.If(self.samples.valid):
                    m.d.sync += channel.eq(Mux(last_channel, 0, channel + 1))
                    with m.If(last_channel):
                        m.next = "newest"
            with m.State("newest"):
                m.d.comb += newest.eq(1)
                with m.If(advance & last_slot):
                    m.d.sync += [head.eq(head + 1), age.eq(1), seen.eq(seen + ~seen.all())]
                    m.next = "older"
            with m.State("older"):
                m.d.comb += older.eq(1)
                with m.If(advance):
                    m.d.sync += age.eq(Mux(sum_ends, ~last_slot, age + 1))
                    with m.If(sum_ends & last_slot):
                        m.next = "rest"
            with m.State("rest"):  # lets the last sum reach its memory
                with m.If(advance):
                    m.next = "store"
        with m.If(advance & (newest | older) & sum_ends):
            m.d.sync += slot.eq(Mux(last_slot, 0, slot + 1))

        tag: View = Signal(data.StructLayout({"slot": len(slot), "newest": 1, "filling": 1}))
        mac = m.submodules.mac = Mac(SAMPLE_BITS, max_taps, tag.shape())
        bank = Const(sum(bank << index for index, bank in enumerate(self._banks)), channels).bit_select(channel, 1)
        m.d.comb += [
            tag.slot.eq(slot),
            tag.newest.eq(newest),
            tag.filling.eq(filling),
            mac.advance.eq(advance),
            mac.valid.eq(delayed(m, newest | older, advance, reset_less=False)),
            mac.last.eq(delayed(m, sum_ends, advance)),
            mac.tag.eq(delayed(m, tag, advance)),
            mac.a.eq(history.read(Cat((head - age)[: len(head)], channel), advance)),
            mac.b.eq(self._taps(m).read(Cat(part, age, bank), advance)),
        ]

        older_sums = Ram(m, "older_sums", mac.total_shape, 2 * channels)
        older_sums.write(mac.done_tag.slot, mac.total, mac.done & ~mac.done_tag.newest)
        resumes, resumed_slot = newest & seen.any() & last_tap.any(), slot
        for _ in range(mac.latency - 1):
            resumes, resumed_slot = delayed(m, resumes, advance), delayed(m, resumed_slot, advance)
        m.d.comb += mac.start.eq(Mux(delayed(m, resumes, advance), older_sums.read(resumed_slot, advance), 0))

        self._deliver(m, mac, advance)
        return m

    def _taps(self, m: Module) -> Ram:
        bus, index_bits = self.registers, (2 * self._parameters.max_taps - 1).bit_length()
        taps = Ram(m, "taps", signed(self._parameters.tap_bits), 2 << index_bits)
        first, second = (block.hit(bus, index_bits) for block in registers.TAPS)
        taps.write(Cat(bus.address[:index_bits], second), bus.data, first | second)
        return taps

    def _deliver(self, m: Module, mac: Mac, advance: View) -> None:
        parameters, out = self._parameters, self.phasors
        shift = registers.TAP_SHIFT.storage(m, self.registers, MAX_TAP_SHIFT.bit_length())
        scaled = delayed(
            m, mac.total[parameters.tap_fraction - parameters.phasor_fraction :].as_signed() >> shift, advance
        )
        ready = delayed(m, mac.done & mac.done_tag.newest, advance, reset_less=False)
        tag = delayed(m, mac.done_tag, advance)
        value, over = saturate(scaled, parameters.phasor_bits)
        phasor = held(out.payload.shape(), "phasor")
        m.d.comb += out.payload.eq(phasor)
        with m.If(advance):
            m.d.sync += out.valid.eq(ready & tag.slot[0])
            with m.If(ready & ~tag.slot[0]):
                m.d.sync += [phasor.value.re.eq(value), phasor.saturated.eq(over), phasor.filling.eq(tag.filling)]
            with m.If(ready & tag.slot[0]):
                m.d.sync += [phasor.value.im.eq(value), phasor.saturated.eq(phasor.saturated | over)]

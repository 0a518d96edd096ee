"""The phasor filter core."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal

from ..model.formats import SAMPLE_BITS, Parameters
from .audit import watch_of
from .core import Ram, has_room
from .formats import View, delayed
from .mac import Mac
from .phasor_core import History, PhasorCore, slot_tag
from .register_map import RELAY_FILTER, FilterRegisters


class Fir(PhasorCore):
    """Runs any filter. One 16×16 multiplier serves all channels.

    `banks` says which of the loadable tap vectors each channel uses. The older taps are summed between samples, in
    about 2 · channels · taps clocks, and then `idle` rises. From there the first phasor comes `delay` clocks after a
    sample, whatever the window's length.
    """

    def __init__(self, parameters: Parameters, banks: tuple[int, ...], places: FilterRegisters = RELAY_FILTER) -> None:
        if not banks or not set(banks) <= set(range(len(places.taps))):
            raise ValueError(f"give each channel's tap bank, from 0 to {len(places.taps) - 1}, not {banks!r}")
        self._banks = banks
        self.delay = len(banks) + 7
        super().__init__(parameters, len(banks), places)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        parameters, channels, advance = self.parameters, self.channels, has_room(self.phasors)
        history, age = History(m, self, parameters.max_taps), Signal(range(parameters.max_taps))
        last_tap = self.places.last_tap.storage(m, self.registers, len(age))
        tag: View = Signal(slot_tag(channels))
        slot, newest, older = Signal.like(tag.slot), Signal(), Signal()
        part, channel, last_slot = slot[0], slot[1:], slot == 2 * channels - 1
        # Stopping at the oldest sample seen since reset makes the history read as zeros without clearing it.
        sum_ends = newest | (age == last_tap) | (age == history.seen)

        with m.FSM():
            with m.State("store"):
                with m.If(history.store(channel)):
                    m.next = "newest"
            with m.State("newest"):
                m.d.comb += newest.eq(1)
                with m.If(advance & last_slot):
                    history.move_on()
                    m.d.sync += age.eq(1)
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

        mac = m.submodules.mac = Mac(SAMPLE_BITS, parameters.max_taps, tag.shape(), resumes=True)
        banks = len(self.places.taps)
        bank = [
            Const(sum((bank >> bit & 1) << index for index, bank in enumerate(self._banks)), channels).bit_select(
                channel, 1
            )
            for bit in range((banks - 1).bit_length())
        ]
        m.d.comb += [
            tag.eq(Cat(slot, newest, history.filling)),
            mac.advance.eq(advance),
            mac.valid.eq(delayed(m, newest | older, advance, reset_less=False)),
            mac.last.eq(delayed(m, sum_ends, advance)),
            mac.tag.eq(delayed(m, tag, advance)),
            mac.a.eq(history.read(channel, age, advance)),
            mac.b.eq(watch_of(self.registers).read(self.tap_memory(m, banks), Cat(part, age, bank), advance)),
        ]
        resume_sums(m, mac, slot, resumes=newest & history.seen.any() & last_tap.any(), keeps=~mac.done_tag.newest)
        total = mac.total[parameters.tap_fraction - parameters.phasor_fraction :].as_signed()
        self.deliver(m, total, mac.done & mac.done_tag.newest, mac.done_tag.slot[0], mac.done_tag.filling, advance)
        return m


def resume_sums(m: Module, mac: Mac, slot: View, resumes: View, keeps: View) -> None:
    """Stores each slot's finished sum if `keeps`, and starts a sum from there if `resumes` with its first term."""
    sums = Ram(m, "sums", mac.total_shape, 1 << len(slot))
    sums.write(mac.done_tag.slot, mac.total, mac.done & keeps)
    for _ in range(mac.latency - 1):
        resumes, slot = delayed(m, resumes, mac.advance), delayed(m, slot, mac.advance)
    m.d.comb += mac.start.eq(Mux(delayed(m, resumes, mac.advance), sums.read(slot, mac.advance), 0))

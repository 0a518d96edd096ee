"""The recursive DFT core."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal

from ..model.formats import SAMPLE_BITS
from . import register_map
from .core import has_room
from .fir import resume_sums
from .formats import View, delayed
from .mac import Mac
from .phasor_core import History, PhasorCore, slot_tag, step_through


class RecursiveDft(PhasorCore):
    """Adds the newest sample's product to each sum and takes away the one that is a cycle old. The sums are exact.

    A sample takes 5 · channels + 1 clocks on one 16×16 multiplier, whatever the rate. LAST_TAP holds the samples per
    cycle less one, and the first bank of taps holds the twiddles.
    """

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        parameters, advance = self.parameters, has_room(self.phasors)
        history, place = History(m, self, 2 * parameters.max_taps), Signal(range(parameters.max_taps))
        last_place, is_full = register_map.LAST_TAP.storage(m, self.registers, len(place)), Signal()
        tag: View = Signal(slot_tag(self.channels))
        step = Signal(len(tag.slot) + 1)
        leaving, slot, channel = step[0], step[1:], step[2:]

        wraps = place == last_place
        at_end = [place.eq(Mux(wraps, 0, place + 1)), is_full.eq(is_full | wraps)]
        running = step_through(m, history, step, channel, 4 * self.channels, advance, at_end)

        # Between a sum's two terms the window holds one sample too many.
        mac = m.submodules.mac = Mac(SAMPLE_BITS, parameters.max_taps + 1, tag.shape(), resumes=True)
        sample = history.read(channel, Mux(leaving, last_place + 1, 0), advance)
        m.d.comb += [
            tag.eq(Cat(slot, 1, history.filling)),
            mac.advance.eq(advance),
            mac.valid.eq(delayed(m, running, advance, reset_less=False)),
            mac.last.eq(delayed(m, leaving, advance)),
            mac.negate.eq(mac.last),
            mac.tag.eq(delayed(m, tag, advance)),
            mac.a.eq(Mux(delayed(m, leaving & ~is_full, advance), 0, sample)),
            mac.b.eq(self.tap_memory(m, banks=1).read(Cat(slot[0], place), advance)),
        ]
        resume_sums(m, mac, slot, resumes=history.seen.any(), keeps=1)
        total = mac.total[parameters.tap_fraction - parameters.phasor_fraction :].as_signed()
        self.deliver(m, total, mac.done, mac.done_tag.slot[0], mac.done_tag.filling, advance)
        return m

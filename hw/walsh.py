"""The Walsh core."""

from typing import Any

from amaranth import Array, Cat, Const, Module, Mux, Signal, signed

from ..model.formats import SAMPLE_BITS
from . import register_map
from .core import Ram, has_room
from .formats import View, delayed, held
from .phasor_core import History, PhasorCore, step_through

# As the window slides, a sum changes only where its square wave does: (age in quarter cycles, weight).
_CAL_EDGES = ((0, 1), (1, -2), (3, 2), (4, -1))
_SAL_EDGES = ((0, 1), (2, -2), (4, 1), (0, 0))
_EDGES = _CAL_EDGES + _SAL_EDGES


class Walsh(PhasorCore):
    """The one-cycle Walsh filter with one adder, no multiplier and no taps. A sample takes 9 · channels + 1 clocks.

    LAST_TAP holds the samples per cycle, a multiple of 4, less one.
    """

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        parameters, advance = self.parameters, has_room(self.phasors)
        history = History(m, self, 2 * parameters.max_taps)
        quarter = register_map.LAST_TAP.storage(m, self.registers, (parameters.max_taps - 1).bit_length())[2:] + 1
        step = Signal(range(len(_EDGES) * self.channels))
        edge, slot, channel = step[:3], step[2:], step[3:]

        running = step_through(m, history, step, channel, len(_EDGES) * self.channels, advance)

        def later(value: View, clocks: int, *, reset_less: bool = True) -> View:
            for _ in range(clocks):
                value = delayed(m, value, advance, reset_less=reset_less)
            return value

        ages = [Const(0), quarter, quarter << 1, delayed(m, quarter + (quarter << 1)), quarter << 2]
        age = later(Array(ages[quarters] for quarters, _ in _EDGES)[edge].as_unsigned(), 1)
        sample, exists = history.read(later(channel, 1), age, advance), later(age <= history.seen, 1)
        weight = later(Array(Const(weight, signed(3)) for _, weight in _EDGES)[edge].as_signed(), 2)
        size = Mux(exists & weight.any(), Mux(weight[0], sample, sample << 1), 0)
        term = later(Mux(weight < 0, -size, size), 1)

        # Sums that wrap on the way still end right, so the width need only hold the result.
        total = held(signed(SAMPLE_BITS + parameters.max_taps.bit_length()), "sum")
        sums, done = (
            Ram(m, "sums", total.shape(), 2 * self.channels),
            later(running & edge[:2].all(), 4, reset_less=False),
        )
        earlier = Mux(later(history.seen.any(), 3), sums.read(later(slot, 2), advance), 0)
        with m.If(advance):
            m.d.sync += total.eq(Mux(later(edge[:2] == 0, 3), earlier, total) + term)
        done_slot = later(slot, 4)
        sums.write(done_slot, total, done)
        scaled = Cat(Const(0, parameters.phasor_fraction), total).as_signed()
        self.deliver(m, scaled, done, done_slot[0], later(history.filling, 4), advance)
        return m

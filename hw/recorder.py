"""The event recorder."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from .core import Core, single_port
from .register_map import EVENT, RECORDER, SUMMARY, WORD_BITS

ROW_WORDS = 8
ROWS = 1 << RECORDER.fields["head"]
ROWS_AFTER = 256
"""From the trip's own row on."""


class Recorder(Core):
    """Writes each sample's words and then its `summary` round and round one half of its memory.

    After a trip it holds that half until `release`, and carries on in the other. A trip while it holds one pulses
    `missed`. The rows begin afresh whenever it stops `running`, so no record has a gap. `word` gives what is at
    `address` a clock after any with `is_free`.

    An ancillary element's trip shows in the summary's `poles` alone, so those count too if it `has_ancillary`.
    """

    def __init__(self, *, has_ancillary: bool = False) -> None:
        self._has_ancillary = has_ancillary
        super().__init__(
            {
                **{name: In(1) for name in ("running", "has_sample", "has_summary", "release")},
                "sample": In(WORD_BITS),
                "summary": In(SUMMARY.layout),
                "address": In(range(2 * ROWS * ROW_WORDS)),
                "word": Out(WORD_BITS),
                "is_free": Out(1),
                "missed": Out(1),
                "state": Out(RECORDER.layout),
                "event": Out(EVENT.layout),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, state = Module(), self.state
        column, writes = Signal(range(ROW_WORDS)), self.running & (self.has_sample | self.has_summary)
        own = Cat(Mux(self.has_summary, ROW_WORDS - 1, column), state.head, state.half)
        address, value = Mux(writes, own, self.address), Mux(self.has_summary, self.summary, self.sample)
        m.d.comb += [
            self.word.eq(single_port(m, "rows", WORD_BITS, 2 * ROWS * ROW_WORDS, address, value, writes)),
            self.is_free.eq(~writes),
        ]

        was_tripped, rows_after = Signal(), Signal(range(ROWS_AFTER + 1))
        is_tripped, capturing = self.summary.trip.any(), Signal()
        if self._has_ancillary:
            is_tripped |= self.summary.poles.any()
        trips = self.running & self.has_summary & is_tripped & ~was_tripped
        m.d.comb += self.missed.eq(trips & state.holds)
        with m.If(self.has_sample):
            m.d.sync += column.eq(column + 1)
        with m.If(self.has_summary):
            following = state.head + 1
            m.d.sync += [column.eq(0), was_tripped.eq(is_tripped)]
            m.d.sync += [state.head.eq(following), state.wrapped.eq(state.wrapped | following[-1])]
            with m.If(capturing | (trips & ~state.holds)):
                m.d.sync += [capturing.eq(1), rows_after.eq(rows_after + 1)]
        with m.If(self.release):
            m.d.sync += state.holds.eq(0)
        with m.If(rows_after[-1] | ~self.running):
            m.d.sync += [each.eq(0) for each in (state.head, state.wrapped, column, rows_after, capturing)]
            with m.If(capturing):
                m.d.sync += [
                    self.event.eq(Cat(state.head, state.wrapped)),
                    state.half.eq(~state.half),
                    state.holds.eq(1),
                ]
        with m.If(~self.running):
            m.d.sync += was_tripped.eq(0)
        return m

"""Runs an AD7606 over its serial port at a set rate, and watches that it lives. Times are for a 24 MHz clock."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import cdc, data, wiring
from amaranth.lib.wiring import In, Out

from ..model.decimator import OVERSAMPLING
from ..model.formats import SAMPLE_BITS
from .core import Core
from .formats import View, delayed, held
from .register_map import WORD_BITS

pins = wiring.Signature(
    {
        "reset": Out(1),
        "convst": Out(1, init=1),
        "cs_n": Out(1, init=1),
        "sclk": Out(1, init=1),
        "busy": In(1),
        "dout": In(1),
        "dout_b": In(1),
    }
)
INPUTS = 8
PLACE = data.StructLayout({"phase": 2, "bit": range(SAMPLE_BITS), "channel": range(INPUTS + 1)})
"""Within a read. A bit takes four clocks, and its value is there in the last. One more bit's time ends the read."""
STUCK_REPEATS = 7
"""Less than a sample's worth, so that at most one spoiled sample is ever judged."""
_AGREEMENT_BITS = 8
_SIGNATURE_BITS, _SIGNATURE_POLYNOMIAL = 8, 0x1D


class Ad7606(Core):
    """Reads all channels from DOUTA, at a quarter of the clock, OVERSAMPLING times in each sample.

    A clock after `tick`, `sample_clocks` must hold a sample's length. `silent` pulses when BUSY has not risen and
    fallen in time, and `stuck` when one conversion after another is the same to the last bit. Both reset it.
    `garbled` pulses at the end of a read in which DOUTB did not say the same.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "pins": Out(pins),
                "sample_clocks": In(WORD_BITS),
                "place": Out(PLACE),
                # The converter's reset takes three ticks, so the first conversion begins a sample.
                "conversion": Out(range(OVERSAMPLING), init=OVERSAMPLING - 3),
                **{name: Out(1) for name in ("tick", "reading", "value", "ends", "silent", "stuck", "garbled")},
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, place, busy = Module(), self.place, Signal()
        m.submodules.busy = cdc.FFSynchronizer(self.pins.busy, busy)
        self._keep_time(m)
        is_tail, is_idle = place.channel == INPUTS, Signal()
        shifting = self.reading & ~is_tail
        m.d.comb += self.ends.eq(self.reading & is_tail & place.phase.all())
        has_bit = shifting & place.phase.all()
        self._find_repeats(m, has_bit)
        self._compare_lines(m, has_bit)

        # The pins are registered, so each follows its state by a clock, and so does the data that comes back.
        resets, starts, count = Signal(), Signal(), place.as_value()
        m.d.sync += [
            self.pins.reset.eq(resets),
            self.pins.convst.eq(~starts),
            self.pins.cs_n.eq(~shifting),
            self.pins.sclk.eq(~(shifting & place.phase[1])),
            self.value.eq(self.pins.dout),
            count.eq(Mux(starts | self.reading, count + 1, 0)),
        ]
        with m.FSM():
            for state, following in (("wake", "reset"), ("reset", "idle"), ("idle", "start")):
                with m.State(state):
                    m.d.comb += [is_idle.eq(1), resets.eq(state == "reset")]
                    with m.If(self.tick):
                        m.next = following
            for state, is_over, following in (
                ("start", place.phase.all(), "rise"),
                ("rise", busy, "fall"),
                ("fall", ~busy, "read"),
                ("read", self.ends, "idle"),
            ):
                with m.State(state):
                    m.d.comb += [starts.eq(state == "start"), self.reading.eq(state == "read")]
                    with m.If(self.tick | self.stuck):
                        m.next = "wake"
                    with m.Elif(is_over):
                        m.next = following
        m.d.comb += self.silent.eq(self.tick & ~is_idle)
        return m

    def _keep_time(self, m: Module) -> None:
        """What is left over from dividing a sample's clocks goes, one each, to its first conversions."""
        share = len(self.conversion)
        timer, is_longer = Signal(WORD_BITS - share, init=3), Signal()
        m.d.comb += self.tick.eq(timer == 2)
        m.d.sync += [timer.eq(timer - ~is_longer), is_longer.eq(0)]
        with m.If(self.tick):
            m.d.sync += self.conversion.eq(self.conversion + 1)
        with m.If(delayed(m, self.tick, reset_less=False)):
            m.d.sync += timer.eq(self.sample_clocks[share:])
            m.d.sync += is_longer.eq(self.conversion < self.sample_clocks[:share])

    def _compare_lines(self, m: Module, has_bit: View) -> None:
        """One wrong bit can be a current large enough to trip, and the converter sends no check of its own.

        DOUTB gives the same channels, with the two halves swapped. So each half goes by twice, once on each line, and
        the second time takes out of a ring what the first put in.
        """
        lines, is_swapped = Cat(self.value, delayed(m, self.pins.dout_b)), self.place.channel[2]
        rings = [held(_AGREEMENT_BITS, f"ring_{half}") for half in range(2)]
        for ring, bit in zip(rings, Mux(is_swapped, lines[::-1], lines), strict=True):
            with m.If(~self.reading):
                m.d.sync += ring.eq(0)
            with m.Elif(has_bit):
                m.d.sync += ring.eq(ring.rotate_left(1) ^ bit)
        m.d.comb += self.garbled.eq(self.ends & delayed(m, Cat(rings).any()))

    def _find_repeats(self, m: Module, has_bit: View) -> None:
        """A live converter's own noise changes some bit almost every time."""
        signature, last = held(_SIGNATURE_BITS, "signature"), held(_SIGNATURE_BITS, "last_signature")
        repeats = Signal(range(STUCK_REPEATS + 1))
        with m.If(~self.reading):
            m.d.sync += signature.eq(0)
        with m.Elif(has_bit):
            m.d.sync += signature.eq(Cat(self.value, signature[:-1]) ^ Mux(signature[-1], _SIGNATURE_POLYNOMIAL, 0))
        is_same, is_enough = delayed(m, signature == last), repeats == STUCK_REPEATS - 1
        with m.If(self.ends):
            m.d.sync += [last.eq(signature), repeats.eq(Mux(is_same, repeats + ~is_enough, 0))]
        m.d.comb += self.stuck.eq(self.ends & is_same & is_enough)

"""The multiply-accumulate pipeline inside every arithmetic core."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib.wiring import In, Out

from ..model.formats import NARROW_BITS, WIDE_BITS
from .core import Core
from .formats import View, delayed, held

WIDE_LATENCY = 4


class Mac(Core):
    """Adds up ±a·b, a term per clock, and raises `done` `latency` clocks after a sum's `last` term.

    `b` has 16 bits. Up to 16 bits of `a` take one 16×16 multiplier, and up to 31 take two. Each multiplier has
    registers on both sides, because nextpnr does not time the inside of an iCE40 DSP.

    `tag` travels with a term and comes out as `done_tag`. If it `resumes`, a sum begins at `start`, which is read
    `latency` − 1 clocks after its first term. Nothing moves while `advance` is low.

    If it `wraps`, the total is a bit short, and the one sum in which every operand is at its lowest reads as negative.
    """

    def __init__(self, a_bits: int, terms: int, tag: Any = 0, *, resumes: bool = False, wraps: bool = False) -> None:
        if a_bits > WIDE_BITS:
            raise ValueError(f"two multipliers take at most {WIDE_BITS} bits, not {a_bits}")
        self._is_wide, self._resumes = a_bits > NARROW_BITS, resumes
        self.latency = WIDE_LATENCY if self._is_wide else 3
        bits = a_bits + NARROW_BITS - 1 + terms.bit_length() - wraps
        # Yosys 0.71 packs a 33-bit sum into an iCE40 DSP's 32 bits, and loses its sign.
        self.total_shape = signed(bits + (bits == 33))
        super().__init__(
            {
                "advance": In(1, init=1),
                "valid": In(1),
                "a": In(signed(a_bits)),
                "b": In(signed(NARROW_BITS)),
                "negate": In(1),
                "last": In(1),
                "tag": In(tag),
                "start": In(self.total_shape),
                "total": Out(self.total_shape),
                "done": Out(1),
                "done_tag": Out(tag),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()

        def later(value: View, clocks: int = 1, *, reset_less: bool = True) -> View:
            for _ in range(clocks):
                value = delayed(m, value, self.advance, reset_less=reset_less)
            return value

        b = later(self.b)
        if self._is_wide:
            split = NARROW_BITS - 1
            low = later(later(Cat(self.a[:split], 0).as_signed()) * b)
            high = later(later(self.a[split:].as_signed()) * b)
            term = later(Cat(low[:split], high + low[split:].as_signed())[: len(self.a) + NARROW_BITS].as_signed())
        else:
            term = later(later(self.a) * b)

        # x − y is ~(~x + y). So the sum is kept inverted while terms are taken away, and they need no inverters.
        negate, inverted, ones = later(self.negate, self.latency - 1), held(1, "inverted"), len(self.total)
        valid, last = later(self.valid, self.latency - 1, reset_less=False), later(self.last, self.latency - 1)
        total, fresh = held(self.total_shape, "sum"), Signal(init=1)
        if self._resumes:
            so_far = Mux(fresh, self.start ^ negate.replicate(ones), total ^ (negate ^ inverted).replicate(ones))
        else:
            # What a 0 and a 1 become. Kept apart, they make each bit one look-up table; synthesis alone finds two.
            zero, one = (Signal(name=name, attrs={"keep": 1}) for name in ("zero_becomes", "one_becomes"))
            m.d.comb += [zero.eq(negate ^ (inverted & ~fresh)), one.eq(negate ^ (~inverted & ~fresh))]
            so_far = (total & one.replicate(ones)) | (~total & zero.replicate(ones))
        with m.If(self.advance):
            m.d.sync += self.done.eq(valid & last)
            with m.If(valid):
                m.d.sync += [total.eq(so_far[:ones] + term), inverted.eq(negate), fresh.eq(last)]
        m.d.comb += [self.total.eq(total ^ inverted.replicate(ones)), self.done_tag.eq(later(self.tag, self.latency))]
        return m

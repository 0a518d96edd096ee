"""Keeps the window, and places it in the plane of its two components."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ...model.wave.formats import (
    FRACTION,
    LEAST_SHARE_SHIFT,
    OFFSET_BITS,
    PLANE_BITS,
    POINTS,
    WAVE_BITS,
    WEIGHT_BITS,
    WINDOW,
)
from .. import registers
from ..core import Core, Ram
from ..formats import View, delayed, held
from ..register_map import WAVE_PLANES
from .formats import MODES, PLACE

ROW_WORDS = 32
"""Of WAVE_PLANES, for each component and point: the weights, and then these three."""
_CENTRE, _NORMAL, _OFFSET = range(WINDOW, WINDOW + 3)
_PAIR = data.StructLayout({"arriving": MODES, "leaving": MODES})
_QUOTIENT_BITS = PLANE_BITS - 1
_SUM_BITS = WAVE_BITS + _QUOTIENT_BITS

# The clocks after `start` on which each step is taken.
_FIRST_READ, _FIRST_TERM = 2, 4
_SUMMED = _FIRST_TERM + WINDOW
_DIVIDED = _SUMMED + 1 + _QUOTIENT_BITS
_DONE = _DIVIDED + 7


class Projection(Core):
    """Has four multipliers. `done` pulses 55 clocks after `start`, and the results then stand until the next.

    `mode` and `point` must stand meanwhile, and nothing may be stored.
    """

    def __init__(self) -> None:
        inputs = {"waves": _PAIR, "store": 1, "start": 1, "mode": 1, "point": range(POINTS)}
        outputs = {"done": 1, **PLACE, "is_inside": 1, "is_wave": 1}
        super().__init__(
            {"registers": In(registers.port)}
            | {name: In(shape) for name, shape in inputs.items()}
            | {name: Out(shape) for name, shape in outputs.items()}
        )

    def elaborate(self, platform: Any) -> Module:
        m, running, clock = Module(), Signal(), Signal(range(_DONE + 2))
        m.d.sync += [running.eq(self.start | (running & ~self.done)), clock.eq(Mux(running, clock + 1, 0))]

        def during(first: int, count: int = 1) -> View:
            return delayed(m, running & (clock >= first - 1) & (clock < first - 1 + count), reset_less=False)

        window, head = Ram(m, "window", _PAIR, ROW_WORDS), Signal(range(ROW_WORDS))
        window.write(head, self.waves, self.store)
        m.d.sync += head.eq(head + self.store)
        pair = window.read(head + clock - WINDOW)
        arriving, leaving = (
            delayed(m, Mux(self.mode, each.mode_2, each.mode_1)) for each in (pair.arriving, pair.leaving)
        )
        size, is_negative = self._extreme(m, arriving, leaving, during(_FIRST_READ, WINDOW))

        bus, shares = self.registers, []
        is_adding, is_loading, is_dividing = (
            during(_FIRST_TERM, WINDOW),
            during(_SUMMED),
            during(_SUMMED + 1, _QUOTIENT_BITS),
        )
        index_bits = (POINTS * ROW_WORDS - 1).bit_length()
        for component, place in enumerate((self.first, self.second)):
            planes = Ram(m, f"planes_{component}", signed(OFFSET_BITS), POINTS * ROW_WORDS)
            writes = WAVE_PLANES.hit(bus, index_bits + 1) & (bus.address[index_bits] == component)
            planes.write(delayed(m, bus.address), delayed(m, bus.data), delayed(m, writes))
            word = delayed(m, planes.read(Cat(clock[: (ROW_WORDS - 1).bit_length()], self.point)))
            centre, normal, offset = (
                delayed(m, word, during(_FIRST_READ + each)) for each in (_CENTRE, _NORMAL, _OFFSET)
            )

            total, term = held(signed(_SUM_BITS + 1), "total"), _times(m, arriving, word)
            with m.If(self.start):
                m.d.sync += total.eq(0)
            with m.Elif(is_adding):
                m.d.sync += total.eq(total + term)
            quotient = _divide(m, total, size, is_loading, is_dividing)
            m.d.sync += place.eq(delayed(m, Mux(total[-1] ^ is_negative, -quotient, quotient)) - centre)
            shares.append(delayed(m, _times(m, place, normal) + (offset << FRACTION)))
        m.d.sync += self.is_inside.eq(shares[0] + shares[1] < 0)
        m.d.comb += self.done.eq(during(_DONE))
        return m

    def _extreme(self, m: Module, arriving: View, leaving: View, is_in_window: View) -> tuple[View, View]:
        """The extreme's size and sign. Also finds whether the window holds a true wave."""
        size, is_negative = held(WAVE_BITS, "size"), held(1, "is_negative")
        sums = [held(signed(WAVE_BITS + WINDOW.bit_length()), "sum") for _ in range(2)]
        own_size, own_sign = delayed(m, abs(arriving), is_in_window), delayed(m, arriving[-1], is_in_window)
        with m.If(self.start):
            m.d.sync += [size.eq(0), Cat(sums).eq(0)]
        with m.Else():
            with m.If(is_in_window):
                m.d.sync += [total.eq(total + each) for total, each in zip(sums, (arriving, leaving), strict=True)]
            with m.If(delayed(m, is_in_window) & (own_size > size)):
                m.d.sync += [size.eq(own_size), is_negative.eq(own_sign)]
        lasts, whole = delayed(m, (own_sign == is_negative) & (2 * own_size >= size)), delayed(m, abs(sums[0]))
        parts = [delayed(m, abs(delayed(m, each))) for each in (sums[0] + sums[1], sums[0] - sums[1])]
        m.d.sync += self.is_wave.eq(lasts & Cat(delayed(m, each << LEAST_SHARE_SHIFT >= whole) for each in parts).all())
        return size, is_negative


def _times(m: Module, value: View, word: View) -> View:
    """Two clocks later."""
    return delayed(m, delayed(m, value * word[:WEIGHT_BITS].as_signed()))


def _divide(m: Module, dividend: View, divisor: View, loads: View, steps: View) -> View:
    """|dividend| // divisor, a bit for each clock. No sample exceeds the extreme, so the quotient always fits."""
    state = held(_SUM_BITS, "state")
    rest = state[_QUOTIENT_BITS - 1 :] - divisor
    with m.If(loads):
        m.d.sync += state.eq(abs(dividend))
    with m.Elif(steps):
        m.d.sync += state.eq(Mux(rest[-1], Cat(0, state), Cat(1, state[: _QUOTIENT_BITS - 1], rest)))
    return state[:_QUOTIENT_BITS]

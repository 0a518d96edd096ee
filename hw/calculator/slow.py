"""The calculator's root and quotient, which take a clock for each bit while its program goes on."""

from amaranth import Cat, Module, Mux, Signal, signed

from ...model.formats import WIDE_BITS
from ..divider import divide_step
from ..formats import View, delayed, held
from .steps import QUOTIENT_BITS, ROOT_BITS


def square_root(m: Module, total: View, starts: View) -> View:
    """Rounded down, and held to a word. It stands still from ROOT_BITS + 2 clocks after `starts`."""
    pairs, remainder = held(2 * ROOT_BITS, "pairs"), held(ROOT_BITS + 2, "root_remainder")
    root, is_negative, is_too_large = held(ROOT_BITS, "root"), held(1, "is_negative"), held(1, "is_too_large")
    trial = Cat(pairs[-2:], remainder)
    difference = trial - Cat(1, 0, root)
    with m.If(_counting(m, starts, ROOT_BITS)):
        m.d.sync += [
            remainder.eq(Mux(difference[-1], trial, difference)),
            root.eq(Cat(~difference[-1], root)),
            pairs.eq(pairs << 2),
        ]
    with m.If(starts):
        m.d.sync += [pairs.eq(total), remainder.eq(0), root.eq(0)]
        m.d.sync += [is_negative.eq(total[-1]), is_too_large.eq(total[len(pairs) :].any())]
    return delayed(m, Mux(is_negative, 0, root | is_too_large.replicate(ROOT_BITS)))


def quotient(m: Module, word: View, is_divisor: View, is_dividend: View) -> View:
    """It stands still from QUOTIENT_BITS + 1 clocks after the dividend."""
    divisor = delayed(m, word[:-1], is_divisor)
    remainder, result = held(signed(WIDE_BITS + 2), "remainder"), held(signed(QUOTIENT_BITS), "quotient")
    first = delayed(m, is_dividend)
    with m.If(_counting(m, is_dividend, QUOTIENT_BITS)):
        divide_step(m, remainder, divisor, result, first)
    with m.If(is_dividend):
        m.d.sync += remainder.eq(word)
    return result


def _counting(m: Module, starts: View, clocks: int) -> View:
    """High for this many clocks after `starts`."""
    left, running = Signal(range(clocks)), Signal()
    m.d.sync += [left.eq(Mux(starts, clocks - 1, left - 1)), running.eq(starts | (running & left.any()))]
    return running

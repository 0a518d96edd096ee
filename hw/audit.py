"""Finds a setting that has changed by itself, in the very flip-flops and memories that the cores work from."""

from collections.abc import Hashable
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from ..model.checksum import CHECKSUM_BITS, CHECKSUM_START, POLYNOMIAL
from .core import Core, Ram
from .formats import View, delayed, held


def checksum_step(state: View, words: View) -> View:
    """Shifts once, and takes in `words` a word at a time, side by side."""
    result: View = Cat(0, state[:-1]) ^ Mux(state[-1], POLYNOMIAL, 0)
    for start in range(0, len(words), CHECKSUM_BITS):
        result = result ^ words[start : start + CHECKSUM_BITS]
    return result


class Unwatched:
    """Stands in where there is no audit."""

    def register(self, name: Hashable, value: View) -> None:
        pass

    def read(self, ram: Ram, address: View, enable: View = 1, *, bits: int | None = None) -> View:
        return ram.read(address, enable)


class Watch(Unwatched):
    """Collects every setting as the cores are elaborated."""

    def __init__(self) -> None:
        self.sweeping, self.address = Signal(), Signal(CHECKSUM_BITS)
        self._forget()

    def _forget(self) -> None:
        self._registers: list[View] = []
        self._places: set[tuple[Hashable, int]] = set()
        self._words: list[View] = []
        self._address_bits = 0

    def register(self, name: Hashable, value: View) -> None:
        # Synthesis may make one register of two cores' copies, and in the same bits those would cancel.
        while (place := (name, len(Cat(self._registers)) % CHECKSUM_BITS)) in self._places:
            self._registers.append(Const(0, 1))
        self._places.add(place)
        self._registers.append(value)

    def read(self, ram: Ram, address: View, enable: View = 1, *, bits: int | None = None) -> View:
        """A read port that the audit borrows. The settings are in the lowest `bits` of the address, or in all."""
        bits = bits or ram.address_bits
        word = ram.read(Mux(self.sweeping, self.address[:bits], address), enable | self.sweeping)
        self._address_bits = max(self._address_bits, bits)
        self._words.append(Cat(word, Const(0, CHECKSUM_BITS))[:CHECKSUM_BITS].rotate_left(len(self._words)))
        return word

    def take(self) -> tuple[View, int]:
        """All that is watched, and how many bits of address a sweep needs."""
        if not self._words:
            raise ValueError("the audit must be added after the instrument that it watches")
        watched = Cat(self._words, self._registers), self._address_bits
        self._forget()
        return watched


def watch_of(bus: View) -> Unwatched:
    return getattr(bus, "watch", Unwatched())


class Audit(Core):
    """While `idle`, sweeps the settings again and again. The first sweep after a reset gives the reference.

    `passed` and `failed` pulse at the end of each. The memories are the cores' again a clock after `idle` falls.
    """

    def __init__(self, watch: Watch) -> None:
        self._watch = watch
        super().__init__({"idle": In(1), "passed": Out(1), "failed": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m, watch = Module(), self._watch
        watched, address_bits = watch.take()
        count, known = Signal(address_bits + 1), Signal()
        total, reference = held(CHECKSUM_BITS, "total"), held(CHECKSUM_BITS, "reference")
        m.d.comb += watch.address.eq(count[:-1])
        m.d.sync += [watch.sweeping.eq(self.idle & ~count[-1]), count.eq(Mux(watch.sweeping, count + 1, 0))]
        # The read after the last is of the first word again, and is left out.
        has_word = delayed(m, watch.sweeping & ~count[-1], reset_less=False)
        m.d.sync += total.eq(Mux(has_word, checksum_step(total, watched), CHECKSUM_START))
        judged = delayed(m, watch.sweeping & count[-1], reset_less=False)
        differs = known & (total != reference)
        m.d.sync += [self.passed.eq(judged & ~differs), self.failed.eq(judged & differs)]
        with m.If(judged & ~known):
            m.d.sync += [reference.eq(total), known.eq(1)]
        return m

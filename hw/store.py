"""Holds the staged settings and the running ones, and moves the first to the second all at once."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from ..model.checksum import CHECKSUM_START
from . import registers
from .audit import checksum_step
from .core import Core, read_rom, single_port
from .formats import View, delayed, held
from .image import PAGE, PAGE_BITS, packed
from .register_map import WORD_BITS


class Store(Core):
    """After a reset it fills the staged image from `startup` and applies that, or else with zeros.

    A pulse on `apply` waits for `may_copy`, drops `loaded`, and writes the whole image to `registers`. If `checked`,
    an image that fails its checksum is `rejected` first, and a running one that fails it later pulses `decayed`.

    Three users share the memory, and each finds its word in `word` a clock later. `fetch` reads a running setting
    at once. `access` reads or writes for the host on a clock with `granted`, and never while it is `busy`.
    """

    def __init__(self, pages: Sequence[int], startup: Sequence[int] | None, *, checked: bool) -> None:
        self._pages, self._startup, self._checked = pages, startup, checked
        self._size = len(pages) * PAGE
        flags = ("granted", "known", "busy", "waiting", "copying", "loaded", "rejected", "decayed")
        super().__init__(
            {
                "registers": Out(registers.port),
                **{name: In(1) for name in ("apply", "may_copy", "fetch", "access", "write", "running")},
                "fetch_address": In(2 * PAGE_BITS),
                "address": In(WORD_BITS - 2),
                "data": In(WORD_BITS),
                "word": Out(WORD_BITS),
                **{name: Out(1) for name in flags},
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        index, second, booting = Signal(range(self._size)), Signal(), Signal(init=1)
        is_last, advance = index == self._size - 1, Signal()
        with m.If(advance):
            m.d.sync += index.eq(Mux(is_last, 0, index + 1))
        # A word of the start-up or of the copy takes two clocks: one to read it and one to write it.
        m.d.sync += second.eq((booting | self.copying) & ~second)
        startup_word, has_word = self._unpack(m, index, booting & second)
        boots, copies = booting & second & has_word, self.copying & second

        pending, checking, scans = Signal(), Signal(), Const(0)
        m.d.comb += [
            self.busy.eq(booting | pending | checking | self.waiting | self.copying),
            self.granted.eq(self.access & ~self.busy & ~self.fetch),
        ]
        with m.If(self.apply):
            m.d.sync += (pending if self._checked else self.waiting).eq(1)
        with m.If(boots & is_last):
            m.d.sync += [booting.eq(0), (checking if self._checked else self.waiting).eq(self._startup is not None)]
        if self._checked:
            scans = self._scan(m, is_last, pending, checking, ~booting & ~self.waiting & ~self.copying)
        with m.If(self.waiting & self.may_copy):
            m.d.sync += [self.waiting.eq(0), self.copying.eq(1), self.loaded.eq(0)]
        with m.If(copies & is_last):
            m.d.sync += [self.copying.eq(0), self.loaded.eq(1)]
        m.d.comb += advance.eq(boots | copies | scans)

        is_running = Mux(self.copying, second, ~booting & ~checking)
        address = Mux(self.granted, Cat(self.running, self._index_of(m)), Cat(is_running, index))
        # The lowest pages lie in the image as they do in the map.
        address = Mux(self.fetch & self.loaded, Cat(1, self.fetch_address), address)
        value = Mux(self.copying, self.word, Mux(booting, startup_word, self.data))
        write = boots | copies | (self.granted & self.write & self.known & ~self.running)
        m.d.comb += self.word.eq(single_port(m, "images", WORD_BITS, 2 * self._size, address, value, write))

        bus = self.registers
        m.d.comb += [bus.address[:PAGE_BITS].eq(index), bus.data.eq(self.word), bus.write.eq(copies)]
        with m.Switch(index[PAGE_BITS:]):
            for place, page in enumerate(self._pages):
                with m.Case(place):
                    m.d.comb += bus.address[PAGE_BITS:].eq(page)
        return m

    def _index_of(self, m: Module) -> View:
        place = Signal(range(len(self._pages)))
        with m.Switch(self.address[PAGE_BITS:]):
            for index, page in enumerate(self._pages):
                with m.Case(page):
                    m.d.comb += [place.eq(index), self.known.eq(1)]
        return Cat(self.address[:PAGE_BITS], place)

    def _unpack(self, m: Module, index: View, steps: View) -> tuple[View, View]:
        """The start-up word at `index`, and whether this step gives it. The other steps pass a run's ends."""
        if self._startup is None:
            return Const(0), Const(1)
        words = packed(self._startup)
        pointer, in_run = Signal(range(len(words))), Signal()
        word = read_rom(m, "startup", WORD_BITS, words, pointer)
        turns = Mux(in_run, word == 0, word[: len(index)] == index)
        with m.If(steps):
            m.d.sync += [in_run.eq(in_run ^ turns), pointer.eq(pointer + (in_run | turns))]
        return Mux(in_run, word, 0), ~turns

    def _scan(self, m: Module, is_last: View, pending: View, checking: View, may_scan: View) -> View:
        """Sums the running image over and over, or the staged one once when it is to be applied."""
        got_last, ended, total = Signal(), Signal(), held(WORD_BITS, "total")
        scans = may_scan & ~self.fetch & ~self.granted & ~got_last & ~ended
        m.d.sync += [got_last.eq(scans & is_last), ended.eq(got_last)]
        has_word = delayed(m, scans, reset_less=False)
        with m.If(ended | ~may_scan):
            m.d.sync += total.eq(CHECKSUM_START)
        with m.Elif(has_word):
            m.d.sync += total.eq(checksum_step(total, self.word))
        with m.If(ended & checking):
            m.d.sync += [checking.eq(0), self.rejected.eq(total != 0), self.waiting.eq(total == 0)]
        with m.Elif(ended):
            m.d.comb += self.decayed.eq(self.loaded & (total != 0))
            with m.If(pending):
                m.d.sync += [pending.eq(0), checking.eq(1)]
        return scans

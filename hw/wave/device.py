"""The wave element on its own: it loads its settings after a reset, and reads six serial converters."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from ...model.formats import CHANNELS, SAMPLE_BITS
from ...model.wave.formats import CLOCK_MHZ
from ..core import Core, read_rom
from ..formats import delayed
from ..register_map import WORD_BITS, Write
from .element import LEVELS, WaveElement

_CONVERT_CLOCKS, _BIT_CLOCKS, _LOW_CLOCKS = 10, 5, 2
_READING_CLOCKS = (SAMPLE_BITS + 1) * _BIT_CLOCKS


class WaveDevice(Core):
    """Each microsecond `convert` is high for 10 clocks, and 16 periods of `sclk` follow, of 5 clocks each.

    Each `data` line carries one channel in two's complement: the highest bit once `convert` has fallen, and the next
    after each fall of `sclk`. A bit is read 4 clocks after that.
    """

    def __init__(self, startup: Sequence[Write], clock_mhz: int = CLOCK_MHZ) -> None:
        if clock_mhz <= _CONVERT_CLOCKS + _READING_CLOCKS:
            raise ValueError(
                f"reading a sample takes over {_CONVERT_CLOCKS + _READING_CLOCKS} clocks, and {clock_mhz} MHz has fewer"
            )
        self.clock_mhz = clock_mhz
        self.element, self._startup = WaveElement(), startup
        super().__init__({"data": In(len(CHANNELS)), **{name: Out(1) for name in ("convert", "sclk", *LEVELS)}})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        element = m.submodules.element = self.element
        index, words = (
            Signal(range(len(self._startup) + 1)),
            [address | word << WORD_BITS for address, word in self._startup],
        )
        is_loading, bus = index != len(words), element.registers
        m.d.sync += [
            index.eq(index + is_loading),
            bus.write.eq(delayed(m, is_loading, reset_less=False)),
            Cat(bus.address, bus.data).eq(read_rom(m, "startup", 2 * WORD_BITS, [*words, 0], index)),
        ]

        def pattern(clocks: Sequence[int]) -> Any:
            return delayed(m, clock.matches(*clocks), reset_less=False)

        clock, first = Signal(range(self.clock_mhz)), self.clock_mhz - _READING_CLOCKS
        starts = range(first, self.clock_mhz, _BIT_CLOCKS)
        m.d.sync += clock.eq(Mux(clock == self.clock_mhz - 1, 0, clock + 1))
        m.d.comb += [
            self.convert.eq(pattern(range(_CONVERT_CLOCKS))),
            self.sclk.eq(pattern([start + each for start in starts[:-1] for each in range(_LOW_CLOCKS, _BIT_CLOCKS)])),
            element.samples.valid.eq(pattern([starts[-1]])),
            element.verdict.ready.eq(1),
        ]
        lines = delayed(m, self.data)
        with m.If(pattern([start - 1 for start in starts[1:]])):
            m.d.sync += [count.eq(Cat(line, count)) for count, line in zip(element.samples.payload, lines, strict=True)]
        m.d.sync += [getattr(self, name).eq(getattr(element, name)) for name in LEVELS]
        return m

"""The zero-crossing detector."""

from typing import Any

from amaranth import Module, Mux, Signal, signed
from amaranth.lib.wiring import In, Out

from ...model.formats import SAMPLE_BITS
from ...model.wave.formats import POINTS, STALE_POINTS
from .. import registers
from ..core import Core
from ..formats import delayed
from .formats import setting


class PointOnWave(Core):
    """Its outputs take in a sample three clocks after `taken`."""

    def __init__(self) -> None:
        inputs = {"registers": In(registers.port), "voltage": In(signed(SAMPLE_BITS)), "taken": In(1)}
        super().__init__(inputs | {"point": Out(range(POINTS)), "synchronised": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        hysteresis, point_samples = (setting(m, self.registers, name) for name in ("hysteresis", "point_samples"))
        voltage = delayed(m, self.voltage, self.taken)
        above, below = delayed(m, voltage > hysteresis), delayed(m, voltage < delayed(m, -hysteresis))
        was_above, was_below = Signal(), Signal()
        count, passed = Signal(len(point_samples)), Signal(range(STALE_POINTS + 1), init=STALE_POINTS)
        is_due = delayed(m, count == point_samples)
        with m.If(delayed(m, delayed(m, self.taken, reset_less=False), reset_less=False)):
            m.d.sync += count.eq(count + 1)
            with m.If(above | below):
                m.d.sync += [was_above.eq(above), was_below.eq(below)]
            with m.If((above & was_below) | (below & was_above)):
                m.d.sync += [count.eq(1), passed.eq(0)]
            with m.Elif(is_due & self.synchronised):
                m.d.sync += [count.eq(1), passed.eq(passed + 1)]
        m.d.comb += [
            self.synchronised.eq(passed < STALE_POINTS),
            self.point.eq(Mux(self.synchronised, passed + 1 + was_below * (POINTS // 2), 0)),
        ]
        return m

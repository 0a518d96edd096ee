"""Timers and latches that count samples.

Their inputs stand still for some clocks, and then `tick` ends the sample. Each output is that of the sample in hand, so
logic built from them reads as it does in the model. `staged` cuts a long path, at the cost of a clock.
"""

from amaranth import Cat, Module, Mux, Signal

from .formats import View, delayed


class Timers:
    def __init__(self, m: Module) -> None:
        self._m, self.tick = m, Signal()

    def staged(self, value: View) -> View:
        return delayed(self._m, value)

    def previous(self, value: View) -> View:
        return delayed(self._m, value, self.tick, reset_less=False)

    def latch(self, sets: View, resets: View) -> View:
        """Bit by bit. Setting wins."""
        state = Signal(len(sets))
        now = sets | (state & ~resets)
        with self._m.If(self.tick):
            self._m.d.sync += state.eq(now)
        return now

    def on_delay(self, flags: View, samples: View) -> View:
        return Cat(self._on_delay(flag, samples) for flag in flags)

    def off_delay(self, flag: View, samples: View) -> View:
        return self.latch(flag, self._on_delay(~flag, samples))

    def weighed(self, evidence: View, within: View, limits: list[View]) -> list[View]:
        """For each limit: the evidence has led by that many samples, each one against counting twice."""
        m, lead = self._m, Signal(max(map(len, limits)))
        with m.If(self.tick):
            # It wraps only after it has passed every limit.
            m.d.sync += lead.eq(Mux(~within | (~evidence & (lead[1:] == 0)), 0, lead + Mux(evidence, 1, -2)))
        return [self.latch(within & delayed(m, lead == limit), ~within) for limit in limits]

    def _on_delay(self, flag: View, samples: View) -> View:
        m, count = self._m, Signal(len(samples))
        expired = delayed(m, count == samples)
        with m.If(self.tick & ~flag):
            m.d.sync += count.eq(0)
        with m.Elif(self.tick & ~expired):
            m.d.sync += count.eq(count + 1)
        return flag & expired


def after(m: Module, start: View, clocks: int) -> View:
    """A pulse, this many clocks later."""
    for _ in range(clocks):
        start = delayed(m, start, reset_less=False)
    return start

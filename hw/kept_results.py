"""Keeps a bank's latest results, for a host that asks for them one at a time."""

from amaranth import Module, Mux, Signal, signed

from .bank import Bank
from .core import Ram, fires
from .formats import View, delayed
from .pipeline import Pipeline

READING_BITS = 32


class KeptResults:
    """`is_owed` is high from a sample until its findings, and `is_whole` from then until the next sample."""

    def __init__(self, m: Module, instrument: Pipeline, bank: Bank) -> None:
        self._m, self._bank, self._count = m, bank, len(bank.program.readings)
        self._readings = Ram(m, "readings", signed(READING_BITS), 1 << (self._count - 1).bit_length())
        self.is_owed, self.is_whole = Signal(), Signal()
        readings, findings, index = instrument.readings, instrument.findings, Signal(range(self._count))
        m.d.comb += [readings.ready.eq(1), findings.ready.eq(1)]
        self._readings.write(index, readings.payload.value, readings.valid)
        m.d.sync += index.eq(Mux(self.is_owed, index + readings.valid, 0))
        with m.If(fires(instrument.samples) | findings.valid):
            m.d.sync += [self.is_owed.eq(~findings.valid), self.is_whole.eq(findings.valid)]
        with m.If(~instrument.enabled):
            m.d.sync += [self.is_owed.eq(0), self.is_whole.eq(0)]

    def read(self, number: View) -> View:
        """Two clocks later, the reading with that number, or for any higher one the findings."""
        is_reading, reading = delayed(self._m, number < self._count), self._readings.read(number)
        return delayed(self._m, Mux(is_reading, reading.as_unsigned(), self._bank.found))

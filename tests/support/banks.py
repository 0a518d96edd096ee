"""A stand-in for the transformer differential, small enough for Amaranth's own simulator."""

from amaranth.lib.wiring import Out

from mho.hw import register_map
from mho.hw.bank import Bank
from mho.hw.pipeline import Pipeline
from mho.hw.program import Program


class Threshold(Pipeline):
    """Reads out its nine samples, and trips while the last is at least the setting at ADDRESS."""

    ADDRESS = register_map.TRANSFORMER.base

    def __init__(self):
        p, name = Program(9), next(iter(register_map.TRANSFORMER.names)).removesuffix("_low")
        trips = p.holds(p.samples[-1] - p.setting(register_map.TRANSFORMER, name))
        p.conclude({str(index): word for index, word in enumerate(p.samples)}, {"trip": trips})
        self.bank = Bank(p)
        outputs = {"readings": self.bank.readings, "findings": self.bank.findings}
        super().__init__({"bank": self.bank}, outputs, {"trip": Out(1)}, channels=9)
        self.stages |= self.bank.stages

    def elaborate(self, platform):
        m = super().elaborate(platform)
        m.d.comb += self.trip.eq(self.bank.found.trip)
        return m

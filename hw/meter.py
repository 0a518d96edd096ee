"""The single-phase impedance meter of Pascual, Rapallini and Quijano."""

from typing import Any

from amaranth import Module
from amaranth.lib import wiring

from ..model.fir import METER_BANKS
from ..model.formats import Parameters
from .instrument import Instrument


class Meter(Instrument):
    """Takes samples of one voltage and one current, and gives an impedance for each. Two 16×16 multipliers."""

    def __init__(self, parameters: Parameters | None = None) -> None:
        super().__init__(parameters or Parameters(), METER_BANKS, {})
        self.stages = {"phasors": (self.fir.phasors, len(METER_BANKS)), "impedance": (self.divider.impedance, 1)}

    def elaborate(self, platform: Any) -> Module:
        m = super().elaborate(platform)
        wiring.connect(m, self.fir.phasors, self.divider.operands)
        return m

"""The single-phase impedance meter of Pascual, Rapallini and Quijano."""

from typing import Any, get_args

from amaranth import Module
from amaranth.lib import wiring

from ..model.fir import METER_BANKS
from ..model.formats import Parameters
from ..model.meter import MeterCore
from .divider import Divider
from .fir import Fir
from .instrument import Instrument
from .phasor_core import PhasorCore
from .recursive_dft import RecursiveDft
from .walsh import Walsh


def phasor_core(core: MeterCore, parameters: Parameters) -> PhasorCore:
    """For one voltage and one current."""
    if core not in get_args(MeterCore):
        raise ValueError(f"the core must be one of {', '.join(get_args(MeterCore))}, not {core!r}")
    if core == "fir":
        return Fir(parameters, METER_BANKS)
    return (Walsh if core == "walsh" else RecursiveDft)(parameters, len(METER_BANKS))


class Meter(Instrument):
    """Takes samples of one voltage and one current, and gives an impedance for each."""

    def __init__(self, parameters: Parameters | None = None, core: MeterCore = "fir") -> None:
        parameters = parameters or Parameters()
        self.divider = Divider(parameters)
        super().__init__(phasor_core(core, parameters), {"impedance": self.divider.impedance})
        self.cores["divider"] = self.divider
        self.stages["impedance"] = (self.divider.impedance, 1)

    def elaborate(self, platform: Any) -> Module:
        m = super().elaborate(platform)
        wiring.connect(m, self.fir.phasors, self.divider.operands)
        return m

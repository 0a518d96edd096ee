"""The whole distance relay."""

from typing import Any

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from ..model.fir import RELAY_BANKS
from ..model.formats import LOOPS, Parameters
from ..model.loops import SEQUENCE
from .comparator import Comparator
from .divider import Divider
from .fir import Fir
from .instrument import Instrument
from .loops import LoopFormer
from .selector import Selector
from .trip import TripLogic


class Relay(Instrument):
    """Takes samples of VA VB VC IA IB IC. For each it gives one `decision`, then the six loops' `impedance`.

    `trip` has a bit per zone and holds between samples. Both output streams must be taken: tie `ready` high on one
    that is not wanted. Seven 16×16 multipliers.
    """

    def __init__(self, parameters: Parameters | None = None) -> None:
        parameters = parameters or Parameters()
        self.former, self.selector = LoopFormer(parameters), Selector(parameters)
        self.comparator, self.logic, self.divider = Comparator(parameters), TripLogic(parameters), Divider(parameters)
        outputs = {"decision": self.logic.decision, "impedance": self.divider.impedance}
        super().__init__(Fir(parameters, RELAY_BANKS), outputs, {"trip": Out(parameters.zones)})
        self.cores |= {name: getattr(self, name) for name in ("former", "selector", "comparator", "logic", "divider")}
        self.stages |= {
            "sequence": (self.former.sequence, len(SEQUENCE)),
            "loops": (self.former.loops, 3 * len(LOOPS)),
            "selection": (self.selector.selection, 1),
            "inside": (self.comparator.inside, len(LOOPS)),
            "decision": (self.logic.decision, 1),
            "measured": (self.former.measured, 2 * len(LOOPS)),
            "impedance": (self.divider.impedance, len(LOOPS)),
        }

    def elaborate(self, platform: Any) -> Module:
        m = super().elaborate(platform)
        wiring.connect(m, self.fir.phasors, self.former.phasors)
        wiring.connect(m, self.former.sequence, self.selector.sequence)
        wiring.connect(m, self.former.loops, self.comparator.loops)
        wiring.connect(m, self.former.measured, self.divider.operands)
        wiring.connect(m, self.selector.selection, self.logic.selection)
        wiring.connect(m, self.comparator.inside, self.logic.inside)
        m.d.comb += self.trip.eq(self.decision.payload.trip)
        return m

"""The trip logic core."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream
from amaranth.lib.wiring import In, Out

from ..model.formats import COUNT_BITS, LOOPS, TIMER_BITS, Parameters
from . import registers
from .core import Core, fires
from .formats import View, decision_layout, delayed, held, inside_layout, selection_layout


class TripLogic(Core):
    """Takes six loops' zones and one selection, in any order, and gives each zone's pickup and trip.

    The decision's payload holds between samples, so its bits can drive pins. No multipliers.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._zones = parameters.zones
        super().__init__(
            {
                "registers": In(registers.port),
                "inside": In(stream.Signature(inside_layout(parameters))),
                "selection": In(stream.Signature(selection_layout())),
                "decision": Out(stream.Signature(decision_layout(parameters))),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        inside, loops = held(len(LOOPS) * self._zones, "inside"), Signal(range(len(LOOPS) + 1))
        counting, tripping = Signal(), Signal()
        m.d.comb += self.inside.ready.eq(loops != len(LOOPS))
        with m.If(fires(self.inside)):
            m.d.sync += [inside.eq(Cat(inside[self._zones :], self.inside.payload.zones)), loops.eq(loops + 1)]

        with m.FSM():
            with m.State("collect"):
                with m.If((loops == len(LOOPS)) & self.selection.valid):
                    m.next = "count"
            with m.State("count"):
                m.d.comb += counting.eq(1)
                m.next = "trip"
            with m.State("trip"):
                m.d.comb += [tripping.eq(1), self.selection.ready.eq(1)]
                m.d.sync += loops.eq(0)
                m.next = "deliver"
            with m.State("deliver"):
                m.d.comb += self.decision.valid.eq(1)
                with m.If(self.decision.ready):
                    m.next = "collect"

        security = registers.SECURITY.storage(m, self.registers, COUNT_BITS)
        for zone in range(self._zones):
            self._zone(m, zone, inside[zone :: self._zones], security, counting, tripping)
        return m

    def _zone(self, m: Module, zone: int, inside: View, security: View, counting: View, tripping: View) -> None:
        selection = self.selection.payload
        picked_up, tripped = self.decision.payload.pickup[zone], self.decision.payload.trip[zone]
        believed = inside & selection.selected
        sealed = picked_up & selection.carrying.all()
        seen = delayed(m, ~selection.filling & Mux(selection.polarised, believed.any(), sealed))
        firm_now = Mux(selection.polarised, (believed & selection.steady).any(), sealed & selection.steady.all())
        firm = delayed(m, ~selection.filling & firm_now)

        # `run` is how long the evidence will have disagreed with the pickup, if it does at this sample.
        run, remaining = Signal(COUNT_BITS, init=1), held(TIMER_BITS, "remaining")
        long_enough, expired = delayed(m, run >= security), remaining == 0
        delay = registers.DELAYS[zone].storage(m, self.registers, TIMER_BITS)
        with m.If(counting):
            disagrees = Mux(picked_up, ~seen, firm)
            m.d.sync += run.eq(Mux(disagrees & ~long_enough, run + 1, 1))
            with m.If(disagrees & long_enough):
                m.d.sync += picked_up.eq(~picked_up)
            with m.If(~picked_up):
                m.d.sync += remaining.eq(delay)
            with m.Elif(~expired):
                m.d.sync += remaining.eq(remaining - 1)
        with m.If(tripping):
            m.d.sync += tripped.eq((picked_up & firm & expired) | (tripped & (picked_up | selection.carrying.any())))

"""Several comparators side by side, for a shorter latency."""

from typing import Any

from amaranth import Module, Signal

from ..model.formats import LOOPS, Parameters
from .comparator import Comparator
from .core import Core, fires, has_room
from .formats import delayed, loop_operands
from .registers import connect_registers


class ComparatorLanes(Core):
    """Has a comparator's ports. It deals the loops out to `lanes` of them in turn, and collects in the same order."""

    def __init__(self, parameters: Parameters) -> None:
        self._operands, lanes = loop_operands(parameters), parameters.lanes
        self._lanes = [Comparator(parameters, LOOPS[lane::lanes]) for lane in range(lanes)]
        super().__init__(self._lanes[0].signature)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        dealing, collecting = (Signal(len(self._lanes), init=1, name=name) for name in ("dealing", "collecting"))
        operand = Signal(range(self._operands))
        # A comparator takes two clocks over an operand. Holding it here lets the loop former carry on meanwhile.
        loops = self.loops.signature.flip().create()
        m.d.comb += [
            self.loops.ready.eq(has_room(loops)),
            loops.payload.eq(delayed(m, self.loops.payload, has_room(loops))),
        ]
        with m.If(has_room(loops)):
            m.d.sync += loops.valid.eq(self.loops.valid)
        for index, lane in enumerate(self._lanes):
            m.submodules[f"lane_{index}"] = lane
            connect_registers(m, self.registers, lane)
            m.d.comb += [
                lane.growth.eq(self.growth),
                lane.loops.payload.eq(loops.payload),
                lane.loops.valid.eq(loops.valid & dealing[index]),
                lane.inside.ready.eq(self.inside.ready & collecting[index]),
            ]
            with m.If(dealing[index]):
                m.d.comb += loops.ready.eq(lane.loops.ready)
            with m.If(collecting[index]):
                m.d.comb += [self.inside.valid.eq(lane.inside.valid), self.inside.payload.eq(lane.inside.payload)]
        with m.If(fires(loops)):
            m.d.sync += operand.eq(operand + 1)
            with m.If(operand == self._operands - 1):
                m.d.sync += [operand.eq(0), dealing.eq(dealing.rotate_left(1))]
        with m.If(fires(self.inside)):
            m.d.sync += collecting.eq(collecting.rotate_left(1))
        return m

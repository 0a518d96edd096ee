"""The phase selector core."""

from typing import Any

from amaranth import Cat, Module, Signal, signed
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from ..model.formats import NARROW_BITS, Parameters
from ..model.loops import SEQUENCE
from . import registers
from .core import Core, Ram, read_rom
from .formats import View, delayed, narrow, part_of, selection_layout, sequence_layout
from .mac import Mac

_PARTS = 2 * len(SEQUENCE)
_MIN_CURRENT, _MIN_VOLTAGE = _PARTS, _PARTS + 1
_STEP = data.StructLayout({"a": range(_PARTS + 2), "b": range(_PARTS + 2), "negate": 1, "last": 1})

Products = list[tuple[int, int]]


def _dot(left: str, right: str) -> Products:
    return [(2 * SEQUENCE.index(left) + part, 2 * SEQUENCE.index(right) + part) for part in range(2)]


def _square(name: str) -> Products:
    return _dot(name, name)


# Each test is "the first sum of products is at least the second".
_TESTS: dict[str, list[tuple[Products, Products]]] = {
    "carrying": [(_square(f"I{phase}"), [(_MIN_CURRENT, _MIN_CURRENT)]) for phase in "ABC"],
    "steady": [(_square(f"I{phase}"), _square(f"recent I{phase}")) for phase in "ABC"],
    "grounded": [(_square("3I0"), [(_MIN_CURRENT, _MIN_CURRENT)]), (_square("3I0"), _square("I1/4"))],
    "balanced": [(_square("I1/4"), _square("I2"))],
    "beats_next": [(_dot(f"U2{phase}", "U0"), _dot(f"U2{following}", "U0")) for phase, following in ("AB", "BC", "CA")],
    "spared": [(_dot(f"U2{phase}", f"memory {phase}"), []) for phase in "ABC"],
    "polarised": [(_square("memory A"), [(_MIN_VOLTAGE, _MIN_VOLTAGE)])],
}


def _program() -> list[dict[str, int]]:
    steps = []
    for larger, smaller in (test for group in _TESTS.values() for test in group):
        terms = larger + smaller
        steps += [
            {"a": a, "b": b, "negate": index >= len(larger), "last": index == len(terms) - 1}
            for index, (a, b) in enumerate(terms)
        ]
    return steps


class Selector(Core):
    """Takes the loop former's `sequence` and says which loops may be believed. One 16×16 multiplier."""

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        super().__init__(
            {
                "registers": In(registers.port),
                "sequence": In(stream.Signature(sequence_layout(parameters))),
                "selection": Out(stream.Signature(selection_layout())),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bus, operand, program = self.registers, self.sequence.payload, _program()
        operands = Ram(m, "operands", signed(NARROW_BITS), _PARTS + 2)
        part, counter, running = Signal(range(_PARTS)), Signal(range(len(program))), Signal()
        mac = m.submodules.mac = Mac(NARROW_BITS, terms=4, tag=1)
        holds: View = Signal(data.StructLayout({name: len(group) for name, group in _TESTS.items()}))

        with m.FSM():
            with m.State("load"):
                operands.write(part, narrow(part_of(operand.value, part[0]), self._parameters), self.sequence.valid)
                m.d.comb += self.sequence.ready.eq(part[0])
                with m.If(self.sequence.valid):
                    m.d.sync += [part.eq(part + 1), self.selection.payload.filling.eq(operand.filling)]
                    with m.If(part == _PARTS - 1):
                        m.d.sync += [part.eq(0), counter.eq(0)]
                        m.next = "run"
            with m.State("run"):
                m.d.comb += running.eq(1)
                with m.If(counter == len(program) - 1):
                    m.next = "drain"
                with m.Else():
                    m.d.sync += counter.eq(counter + 1)
            with m.State("drain"):
                with m.If(mac.done & mac.done_tag):
                    m.next = "select"
            with m.State("select"):
                self._select(m, holds)
                m.next = "deliver"
            with m.State("deliver"):
                m.d.comb += self.selection.valid.eq(1)
                with m.If(self.selection.ready):
                    m.next = "load"
        with m.If(registers.THRESHOLDS.hit(bus, 1)):
            operands.write(_MIN_CURRENT + bus.address[0], bus.data)

        step = read_rom(m, "program", _STEP, program, counter)
        m.d.comb += [
            mac.valid.eq(delayed(m, delayed(m, running, reset_less=False), reset_less=False)),
            mac.tag.eq(delayed(m, delayed(m, counter == len(program) - 1))),
            mac.a.eq(operands.read(step.a)),
            mac.b.eq(operands.read(step.b)),
            mac.negate.eq(delayed(m, step.negate)),
            mac.last.eq(delayed(m, step.last)),
        ]
        with m.If(mac.done):
            m.d.sync += holds.eq(Cat(holds.as_value()[1:], mac.total >= 0))
        return m

    def _select(self, m: Module, holds: View) -> None:
        """Bit p of each word stands for phase p, or for the loop from phase p to the next."""
        odd_one = holds.beats_next & ~holds.beats_next.rotate_left(1)
        single = holds.grounded.all().replicate(3) & odd_one & ~holds.spared
        pair = (holds.spared.rotate_left(1) | holds.balanced.replicate(3)) & (single == 0).replicate(3)
        out = self.selection.payload
        m.d.sync += [
            out.selected.eq(Cat(single & holds.carrying, pair & holds.carrying & holds.carrying.rotate_right(1))),
            out.steady.eq(Cat(holds.steady, holds.steady & holds.steady.rotate_right(1))),
            out.carrying.eq(holds.carrying),
            out.polarised.eq(holds.polarised),
        ]

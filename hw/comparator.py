"""The comparator core."""

from itertools import pairwise
from typing import Any

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from ..model.formats import LOOPS, NARROW_BITS, WIDE_BITS, Parameters
from ..model.shapes import Reference
from . import register_map, registers
from .audit import watch_of
from .core import Core, Ram, has_room
from .formats import View, complex_layout, delayed, held, inside_layout, loop_operands, narrow, part_of
from .mac import Mac

_OPERAND_PARTS = 4
_REFERENCE_BITS = 2


class Comparator(Core):
    """Takes V, I and the polarising quantities of each loop in turn, and says which areas that loop is inside.

    For each reference P that the table uses, it forms P·conj V and P·conj I once per loop. Each row is then four terms.
    A loop takes 3 + 8 · references + 4 · rows clocks on two multipliers. `growth` must stand still meanwhile.
    """

    def __init__(self, parameters: Parameters, loops: tuple[str, ...] = LOOPS) -> None:
        self._parameters, self._loops = parameters, loops
        super().__init__(
            {
                "registers": In(registers.port),
                "loops": In(stream.Signature(complex_layout(parameters.phasor_bits))),
                "growth": In(NARROW_BITS - 1),
                "inside": Out(stream.Signature(inside_layout(parameters))),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        parameters, advance = self._parameters, has_room(self.inside)
        # `place` is where a product goes, or the area that a row bounds.
        tag_layout = data.StructLayout({"is_row": 1, "final": 1, "either": 1, "place": 2 + _REFERENCE_BITS})
        mac = m.submodules.mac = Mac(WIDE_BITS, terms=8, tag=tag_layout)

        # The lower half holds V and I, and the upper the products. The next loop loads while this one's rows run.
        words = Ram(m, "words", signed(WIDE_BITS), 2 * _OPERAND_PARTS * len(Reference))
        references, loaded = Ram(m, "references", signed(NARROW_BITS), 2 * len(Reference)), Signal()
        self._load(m, words, references, loaded)
        with m.If(mac.done & ~mac.done_tag.is_row):
            words.write(Cat(mac.done_tag.place, 1), mac.total >> parameters.product_shift)
            with m.If(advance & mac.done_tag.final):
                m.d.sync += loaded.eq(0)

        last_row = register_map.LAST_COMPARATOR.storage(m, self.registers, (parameters.comparators - 1).bit_length())
        last_reference = register_map.LAST_REFERENCE.storage(m, self.registers, _REFERENCE_BITS)
        step, row, term = Signal(3 + _REFERENCE_BITS), Signal(range(parameters.comparators)), Signal(2)
        in_products, in_rows = Signal(), Signal()
        is_phase = Signal(
            len(self._loops), init=sum(("G" not in loop) << index for index, loop in enumerate(self._loops))
        )
        final = Mux(in_rows, term.all() & (row == last_row), step[:3].all() & (step[3:] == last_reference))
        # The first row starts just so early that its last term finds the last product written.
        pauses = [f"pause {index}" for index in range(mac.latency - 2)]
        with m.FSM():
            with m.State("wait"):
                with m.If(advance & loaded):
                    m.next = "products"
            with m.State("products"):
                m.d.comb += in_products.eq(1)
                with m.If(advance):
                    m.d.sync += step.eq(Mux(final, 0, step + 1))
                    with m.If(final):
                        m.next = pauses[0]
            for state, following in pairwise([*pauses, "rows"]):
                with m.State(state):
                    with m.If(advance):
                        m.next = following
            with m.State("rows"):
                m.d.comb += in_rows.eq(1)
                with m.If(advance):
                    m.d.sync += Cat(term, row).eq(Mux(final, 0, Cat(term, row) + 1))
                    with m.If(final):
                        m.d.sync += is_phase.eq(is_phase.rotate_right(1))
                        m.next = "wait"

        # P·conj X = (Xre·Pre + Xim·Pim) + j(Xre·Pim − Xim·Pre). The step's bits are X's part, the product's, X, and P.
        gain, control = self._table(m, term, row, is_phase[0], in_rows, advance)
        was_row = delayed(m, in_rows, advance)
        m.d.comb += [
            mac.advance.eq(advance),
            mac.valid.eq(delayed(m, in_products | in_rows, advance, reset_less=False)),
            mac.a.eq(words.read(Mux(in_rows, Cat(term, control.reference, 1), Cat(step[0], step[2])), advance)),
            mac.b.eq(Mux(was_row, gain, references.read(Cat(step[0] ^ step[1], step[3:]), advance))),
            # Rows are summed negated, so "above zero" is the sign bit alone.
            mac.negate.eq(delayed(m, in_rows | step[:2].all(), advance)),
            mac.last.eq(delayed(m, Mux(in_rows, term.all() & ~control.adds, step[0]), advance)),
            mac.tag.is_row.eq(was_row),
            mac.tag.final.eq(delayed(m, final, advance)),
            mac.tag.either.eq(delayed(m, control.either, advance)),
            mac.tag.place.eq(delayed(m, Mux(in_rows, control.area, step[1:]), advance)),
        ]
        self._collect(m, mac, advance)
        return m

    def _load(self, m: Module, words: Ram, references: Ram, loaded: View) -> None:
        part = Signal(1 + _REFERENCE_BITS)
        value, half = part_of(self.loops.payload, part[0]), 1 << self._parameters.phasor_fraction >> 1
        m.d.comb += self.loops.ready.eq(~loaded & part[0])
        with m.If(~loaded):
            words.write(part[:2], value, self.loops.valid & (part < _OPERAND_PARTS))
            # The stream's V and memory trade places, to be in the order of Reference.
            references.write(
                Cat(part[:2], part[2] ^ ~part[1]), narrow(value + half, self._parameters), self.loops.valid
            )
            with m.If(self.loops.valid):
                m.d.sync += part.eq(part + 1)
                with m.If(part == 2 * loop_operands(self._parameters) - 1):
                    m.d.sync += [part.eq(0), loaded.eq(1)]

    def _table(
        self, m: Module, term: View, row: View, is_phase: View, in_rows: View, advance: View
    ) -> tuple[View, View]:
        """A term's gain, a clock after it is addressed, and the control word of the row in hand."""
        bus, index_bits = self.registers, len(term) + len(row)
        gains = Ram(m, "gains", signed(NARROW_BITS), 2 << index_bits)
        ground, phase = (block.hit(bus, index_bits) for block in register_map.COMPARATOR_GAINS)
        gains.write(Cat(bus.address[:index_bits], phase), bus.data, ground | phase)
        controls = Ram(m, "controls", register_map.ROW.size, self._parameters.comparators)
        controls.write(bus.address[: len(row)], bus.data, register_map.COMPARATOR_ZONES.hit(bus, len(row)))
        control = held(register_map.ROW, "control")
        following = watch_of(bus).read(controls, Mux(in_rows, row + 1, 0), advance)
        with m.If(advance & (~in_rows | term.all())):
            m.d.sync += control.eq(following)
        gain = watch_of(bus).read(gains, Cat(term, row, is_phase), advance)
        if "adaptive" in self._parameters.elements:
            gain = Mux(delayed(m, control.grows & (term == 2), advance), self.growth, gain)
        return gain, control

    def _collect(self, m: Module, mac: Mac, advance: View) -> None:
        areas, tag = self._parameters.areas, mac.done_tag
        bounded, failed, excused = Signal(areas), Signal(areas), Signal()
        this_area = Cat(tag.place[: (areas - 1).bit_length()] == area for area in range(areas))
        holds = (mac.total < 0) | excused
        now_bounded, now_failed = bounded | this_area, failed | Mux(holds | tag.either, 0, this_area)
        with m.If(advance):
            m.d.sync += self.inside.valid.eq(0)
            with m.If(mac.done & tag.is_row):
                m.d.sync += [bounded.eq(now_bounded), failed.eq(now_failed), excused.eq(holds & tag.either)]
                with m.If(tag.final):
                    m.d.sync += [bounded.eq(0), failed.eq(0), self.inside.valid.eq(1)]
                    m.d.sync += self.inside.payload.zones.eq(now_bounded & ~now_failed)

"""The comparator core."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from ..model.formats import LOOPS, NARROW_BITS, WIDE_BITS, Parameters
from . import registers
from .core import Core, Ram, has_room
from .formats import View, complex_layout, delayed, held, inside_layout, narrow, part_of
from .mac import Mac

_OPERAND_PARTS, _LOOP_PARTS, _PRODUCT_TERMS = 4, 6, 8


class Comparator(Core):
    """Takes V, I and the polarising voltage P of each loop in turn, and says which zones that loop is inside.

    It forms P·conj V and P·conj I once per loop. Each row of the table is then four terms, whose sign is the
    comparator's verdict. A loop takes 11 + 4 · rows clocks on two multipliers.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        super().__init__(
            {
                "registers": In(registers.port),
                "loops": In(stream.Signature(complex_layout(parameters.phasor_bits))),
                "inside": Out(stream.Signature(inside_layout(parameters))),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        parameters, advance = self._parameters, has_room(self.inside)
        tag_layout = data.StructLayout({"is_row": 1, "final": 1, "product": 2, "zone": range(parameters.zones)})
        mac = m.submodules.mac = Mac(WIDE_BITS, terms=4, tag=tag_layout)

        # Words 0 to 3 hold V and I, and 4 to 7 the products. The next loop loads while this one's rows run.
        words = Ram(m, "words", signed(WIDE_BITS), 2 * _OPERAND_PARTS)
        polarising, loaded = held(complex_layout(NARROW_BITS), "polarising"), Signal()
        self._load(m, words, polarising, loaded)
        with m.If(mac.done & ~mac.done_tag.is_row):
            words.write(Cat(mac.done_tag.product, 1), mac.total >> parameters.product_shift)
            with m.If(advance & mac.done_tag.product.all()):
                m.d.sync += loaded.eq(0)

        last_row = registers.LAST_COMPARATOR.storage(m, self.registers, (parameters.comparators - 1).bit_length())
        step, row, term = Signal(4), Signal(range(parameters.comparators)), Signal(2)
        loop, in_products, in_rows = Signal(range(len(LOOPS))), Signal(), Signal()
        final = term.all() & (row == last_row)
        with m.FSM():
            with m.State("wait"):
                with m.If(advance & loaded):
                    m.next = "products"
            with m.State("products"):
                m.d.comb += in_products.eq(step < _PRODUCT_TERMS)
                with m.If(advance):
                    m.d.sync += step.eq(step + 1)
                    # The first row starts just so early that its last term finds the last product written.
                    with m.If(step == _PRODUCT_TERMS + mac.latency - 3):
                        m.d.sync += step.eq(0)
                        m.next = "rows"
            with m.State("rows"):
                m.d.comb += in_rows.eq(1)
                with m.If(advance):
                    m.d.sync += Cat(term, row).eq(Mux(final, 0, Cat(term, row) + 1))
                    with m.If(final):
                        m.d.sync += loop.eq(Mux(loop == len(LOOPS) - 1, 0, loop + 1))
                        m.next = "wait"

        # P·conj X = (Xre·Pre + Xim·Pim) + j(Xre·Pim − Xim·Pre). The step's bits are X's part, the product's, and X.
        gain, zone = self._table(m, Cat(term, row, loop >= 3), row, advance)
        was_row = delayed(m, in_rows, advance)
        m.d.comb += [
            mac.advance.eq(advance),
            mac.valid.eq(delayed(m, in_products | in_rows, advance, reset_less=False)),
            mac.a.eq(words.read(Mux(in_rows, Cat(term, 1), Cat(step[0], step[2])), advance)),
            mac.b.eq(Mux(was_row, gain, part_of(polarising, delayed(m, step[0] ^ step[1], advance)))),
            # Rows are summed negated, so "above zero" is the sign bit alone.
            mac.negate.eq(delayed(m, in_rows | step[:2].all(), advance)),
            mac.last.eq(delayed(m, Mux(in_rows, term.all(), step[0]), advance)),
            mac.tag.is_row.eq(was_row),
            mac.tag.final.eq(delayed(m, final, advance)),
            mac.tag.product.eq(delayed(m, step[1:3], advance)),
            mac.tag.zone.eq(zone),
        ]
        self._collect(m, mac, advance)
        return m

    def _load(self, m: Module, words: Ram, polarising: View, loaded: View) -> None:
        part = Signal(range(_LOOP_PARTS))
        value = part_of(self.loops.payload, part[0])
        m.d.comb += self.loops.ready.eq(~loaded & part[0])
        with m.If(~loaded):
            words.write(part[:2], value, self.loops.valid & (part < _OPERAND_PARTS))
            m.d.sync += polarising.as_value().word_select(part[0], NARROW_BITS).eq(narrow(value, self._parameters))
            with m.If(self.loops.valid):
                m.d.sync += part.eq(part + 1)
                with m.If(part == _LOOP_PARTS - 1):
                    m.d.sync += [part.eq(0), loaded.eq(1)]

    def _table(self, m: Module, gain_index: View, row: View, advance: View) -> tuple[View, View]:
        bus, index_bits = self.registers, len(gain_index) - 1
        gains = Ram(m, "gains", signed(NARROW_BITS), 2 << index_bits)
        ground, phase = (block.hit(bus, index_bits) for block in registers.COMPARATOR_GAINS)
        gains.write(Cat(bus.address[:index_bits], phase), bus.data, ground | phase)
        zones = Ram(m, "zones", range(max(self._parameters.zones, 2)), self._parameters.comparators)
        zones.write(bus.address[: len(row)], bus.data, registers.COMPARATOR_ZONES.hit(bus, len(row)))
        return gains.read(gain_index, advance), zones.read(row, advance)

    def _collect(self, m: Module, mac: Mac, advance: View) -> None:
        bounded, failed = Signal(self._parameters.zones), Signal(self._parameters.zones)
        this_zone = (1 << mac.done_tag.zone)[: len(bounded)] if len(bounded) > 1 else 1
        now_bounded, now_failed = bounded | this_zone, failed | Mux(mac.total < 0, 0, this_zone)
        with m.If(advance):
            m.d.sync += self.inside.valid.eq(0)
            with m.If(mac.done & mac.done_tag.is_row):
                m.d.sync += [bounded.eq(now_bounded), failed.eq(now_failed)]
                with m.If(mac.done_tag.final):
                    m.d.sync += [bounded.eq(0), failed.eq(0), self.inside.valid.eq(1)]
                    m.d.sync += self.inside.payload.zones.eq(now_bounded & ~now_failed)
